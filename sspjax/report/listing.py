"""The roster as a list with clock times."""

from collections.abc import Sequence
from functools import cache, partial
from typing import Any

from sspjax.formats.edited import SHIFT_COLUMNS
from sspjax.formats.sheets import csv_bytes
from sspjax.model.clock import Clock
from sspjax.model.derived import reach
from sspjax.report.view import View
from sspjax.report.words import change_in_words

_COLUMNS = ("employee", "date", "start", "end", "minutes", "activity", "task")


def when(clock: Clock, start: int, end: int) -> list[Any]:
    """A real date and times; but text where there are no dates, or a time occurs twice."""
    times = (
        hour if len(hour := clock.hour(period)) > len("00:00") else clock.time(period).time() for period in (start, end)
    )
    return [clock.time(start).date() if clock.dated else clock.day(start), *times]


def roster_rows(view: View) -> list[Sequence[Any]]:
    """A re-plan has a column `change`, filled once for each changed day. A day now off gets a row without times.

    Where shifts are chosen, two more columns tell each run's shift. Agreed breaches come last.
    """
    clock, changes, times = view.clock, dict(view.changes), cache(partial(when, view.clock))
    chosen = {
        (shift.employee, period): (times(reach(shift)[0], reach(shift)[0])[0], shift.type)
        for shift in view.solution.shifts
        if shift.type
        for period in range(*reach(shift))
    }
    records: list[dict[str, Any]] = []
    for run in view.runs:
        day, values = view.calendar.day[run.start], (run.employee, *times(run.start, run.start + run.length))
        change = changes.pop((run.employee, day), None)
        records.append(
            dict(zip(_COLUMNS, (*values, run.length * clock.minutes, run.activity, run.task)))
            | dict(zip(SHIFT_COLUMNS, chosen.get((run.employee, run.start), ())))
            | {"change": change and change_in_words(change)}
            | {"breach": view.words_for(view.breaches_on(run.employee, range(day, day + 1))) or None}
        )
    for (name, day), change in changes.items():
        period = view.calendar.day.index(day)
        records.append(
            {"employee": name, "date": times(period, period)[0], "minutes": 0, "change": change_in_words(change)}
        )
    shown = "; ".join(filter(None, (record.get("breach") for record in records)))
    unshown = [own for own in (*view.breaches, *view.broken_musts) if view.for_planner and own not in shown]
    records += [{"employee": own.employee, "minutes": 0, "breach": str(own)} for own in unshown]
    header = [
        *_COLUMNS,
        *["change"] * bool(view.changes),
        *SHIFT_COLUMNS * bool(chosen),
        *["breach"] * any(record.get("breach") for record in records),
    ]
    return [header, *([record.get(column) for column in header] for record in records)]


def render(view: View, suffix: str) -> bytes:
    return csv_bytes(roster_rows(view))
