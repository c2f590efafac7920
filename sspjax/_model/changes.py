"""The difference between two rosters."""

from collections.abc import Iterable
from typing import NamedTuple

from sspjax._model.solution import Assignment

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
