"""The difference between two rosters."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any, NamedTuple

from sspjax.model.clock import Clock
from sspjax.model.solution import Assignment, DayChange

Worked = tuple[str | None, str | None]  # activity and task


class Change(NamedTuple):
    """One person's period. None is time off."""

    employee: str
    period: int
    was: Worked | None
    now: Worked | None


def changes_between(before: Iterable[Assignment], after: Iterable[Assignment], periods: int) -> list[Change]:
    """By employee and time, within the first so many periods."""
    was, now = (
        {
            (run.employee, period): (run.activity, run.task)
            for run in runs
            for period in range(run.start, min(run.start + run.length, periods))
        }
        for runs in (before, after)
    )
    differing = sorted({key for key, _ in was.items() ^ now.items()})
    return [Change(*key, was.get(key), now.get(key)) for key in differing]


def day_changes(changes: list[Change], clock: Clock) -> Iterator[DayChange]:
    """Changes that follow one another through midnight stay with the first day."""
    days: dict[tuple[str, int], list[Change]] = defaultdict(list)
    for _, stretch in groupby(enumerate(changes), lambda pair: (pair[1].employee, pair[1].period - pair[0])):
        own = [change for _, change in stretch]
        days[own[0].employee, clock.day_number(own[0].period)] += own
    for (employee, day), own in days.items():
        was, now = (_in_words([(change.period, change[side]) for change in own], clock) for side in (2, 3))
        yield DayChange(employee=employee, day=max(day, 0), was=was, now=now)


def _in_words(periods: list[tuple[int, Any]], clock: Clock) -> str:
    parts = []
    for (work, _), run in groupby(enumerate(periods), lambda pair: (pair[1][1], pair[1][0] - pair[0])):
        times = [period for _, (period, _) in run]
        parts += [f"{work[0] or work[1]} {clock.hours(times[0], times[-1] + 1)}"] if work else []
    return ", ".join(parts) or "off"
