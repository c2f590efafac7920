"""The roster as a list with clock times."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from sspjax.formats.sheets import csv_bytes
from sspjax.model.clock import Clock
from sspjax.report.view import View
from sspjax.report.words import change_in_words


def when(clock: Clock, start: int, end: int) -> list[Any]:
    """A real date and times; but text where there are no dates, or a time occurs twice."""
    times = (
        hour if len(hour := clock.hour(period)) > len("00:00") else clock.time(period).time() for period in (start, end)
    )
    return [clock.time(start).date() if clock.dated else clock.day(start), *times]


def roster_rows(view: View) -> list[Sequence[Any]]:
    """A re-plan has one more column, filled once for each changed day.

    A day that is now off gets a row without times.
    """
    clock, header, changes = (
        view.clock,
        ["employee", "date", "start", "end", "minutes", "activity", "task"],
        dict(view.changes),
    )
    rows: list[list[Any]] = []
    times = cache(partial(when, clock))
    for run in view.runs:
        rows.append(
            [
                run.employee,
                *times(run.start, run.start + run.length),
                run.length * clock.minutes,
                run.activity,
                run.task,
            ]
        )
        if view.changes:
            change = changes.pop((run.employee, view.calendar.day[run.start]), None)
            rows[-1].append(change and change_in_words(change))
    for (name, day), change in changes.items():
        period = view.calendar.day.index(day)
        rows.append([name, when(clock, period, period)[0], None, None, 0, None, None, change_in_words(change)])
    return [header + ["change"] * bool(view.changes), *rows]


def render(view: View, suffix: str) -> bytes:
    return csv_bytes(roster_rows(view))
