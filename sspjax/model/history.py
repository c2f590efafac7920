"""What a contract's `before` says about the days before the plan."""

from collections.abc import Mapping
from typing import NamedTuple

from sspjax.model.clock import Clock
from sspjax.model.parts import History
from sspjax.rules.diary import Entry

_LONG_AGO = 100_000  # periods; it keeps dates within the calendar


class LastShift(NamedTuple):
    """The last shift before the plan."""

    day: int
    end: int  # a period; long ago where it is not known
    days_in_a_row: int  # up to day -1


def last_shift(before: History | None, clock: Clock) -> LastShift | None:
    """From `end` and `days`, or from the listed shifts, whichever says more. None where no shift is known."""
    if before is None:
        return None
    days = {clock.day_number(shift.start) for shift in before.shifts}
    listed_end = max((shift.start + shift.length for shift in before.shifts), default=-_LONG_AGO)
    end = listed_end if before.end is None else max(before.end, listed_end)
    in_a_row = max(before.days, next(count for count in range(len(days) + 1) if -1 - count not in days))
    if in_a_row:
        return LastShift(-1, end, in_a_row)
    if days and end == listed_end:
        return LastShift(max(days), end, 0)
    if before.end is None:
        return None
    return LastShift(min(-2, clock.day_number(end - 1)), end, 0)  # one that ends on a day off began the day before


def past_days(before: History | None, clock: Clock, counted: Mapping[str | None, int]) -> dict[int, Entry | None]:
    """The days that the listed shifts cover, in order, each with its shift. `counted` is by type."""
    shifts = {}
    for shift in before.shifts if before else ():
        start = clock.time_of_day(shift.start)
        worked = counted.get(shift.type, shift.length - sum(pause.length for pause in shift.breaks))
        shifts[clock.day_number(shift.start)] = Entry(shift.type, start, start + shift.length, worked, shift.start)
    since = before.since if before and before.since is not None else min(shifts, default=0)
    return {day: shifts.get(day) for day in range(since, 0)}
