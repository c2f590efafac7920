"""Carry one plan into the next."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime, timedelta
from math import ceil, floor, inf
from typing import NamedTuple

from sspjax import _limits
from sspjax._errors import InputError
from sspjax.model.clock import WEEK, Clock
from sspjax.model.derived import calendar_of, clock_of, reach
from sspjax.model.fair_shares import with_shares_carried
from sspjax.model.instance import Instance
from sspjax.model.parts import History, InstanceFields, PastShift, Shift
from sspjax.model.shifts_worked import periods_by_employee
from sspjax.model.solution import Solution

_LONGEST_BREAK_MINUTES = 240


def end_of(instance: InstanceFields) -> datetime | None:
    """On the wall clock, and without the hours in which its last nights end."""
    clock, days = clock_of(instance), calendar_of(instance).day
    end = instance.periods if instance.last_day is None else bisect_right(days, instance.last_day)
    return clock.time(end).replace(tzinfo=None) if instance.start else None


class EarlierShift(NamedTuple):
    """One shift of the roster before a plan."""

    start: datetime
    end: datetime
    break_minutes: int
    type: str | None


def shifts_before(
    earlier: Solution, clock: Clock, names: Sequence[str]
) -> tuple[datetime, dict[str, list[EarlierShift]]]:
    """When the roster began, and these people's shifts in it. Raises unless it ends where the clock's plan begins."""
    if not (clock.dated and earlier.start):
        raise InputError("both plans need dates, to tell where one lies beside the other")
    then = Clock.of(earlier.start, earlier.period_minutes or 15, earlier.timezone)
    if then.origin >= clock.origin:
        raise InputError(f"it starts at {then.label(0)}, which is not before this plan, {clock.label(0)}")
    worked, found = periods_by_employee(earlier.assignments), {}
    if earlier.assignments and not any(worked[name] for name in names):
        raise InputError(f"it is for another instance ({earlier.instance!r}): no employee is in both")
    listed = defaultdict[str, list[Shift]](list)
    for shift in earlier.shifts:
        listed[shift.employee].append(shift)
    for name in names:
        types, periods = {reach(shift)[0]: shift.type for shift in listed[name]}, set(worked[name])
        found[name] = [
            EarlierShift(
                then.time(start), then.time(end), then.minutes * len({*range(start, end)} - periods), types.get(start)
            )
            for start, end in _reaches(worked[name], listed[name], then)
        ]
    starts = sorted(shift.start for own in found.values() for shift in own)
    _require_adjoining(earlier, starts, clock)
    return then.time(0), found


def _require_adjoining(earlier: Solution, starts: list[datetime], clock: Clock) -> None:
    """A roster that does not say where it ends is taken to end within a week of its last shift."""
    if overlapping := [own for own in starts if own >= clock.origin]:
        cause = f"{len(overlapping)} of its shifts start in this plan, from {overlapping[0]:%Y-%m-%d %H:%M} on"
        raise InputError(f"the two plans overlap: {cause}; begin this plan where that one ends")
    first_day = clock.time(0).date()
    if earlier.end and not 0 <= (earlier.end.date() - first_day).days <= 1:  # it may hold the end of a last night
        raise InputError(f"it ends on {earlier.end.date() - timedelta(1)}, but this plan begins on {first_day}")
    if not earlier.end and starts and (first_day - starts[-1].date()).days > WEEK:
        raise InputError(f"its last shift is on {starts[-1].date()}, but this plan begins on {first_day}")


def carried_over(instance: Instance, earlier: Solution) -> Instance:
    """With each contract's `before` taken from the earlier roster. Fair shares carry over too."""
    clock, people = clock_of(instance), []
    began, found = shifts_before(earlier, clock, [own.name for own in instance.employees])
    for employee in instance.employees:
        shifts = [
            (floor(clock.periods_until(own.start)), ceil(clock.periods_until(own.end)), own.type)
            for own in found[employee.name]
        ]
        if employee.contract and (shifts or instance.rules):
            since = max(clock.day_number(floor(clock.periods_until(began))), -_limits.CONTRACT_DAYS)
            before = _history(shifts, clock, since if instance.rules else None)
            employee = employee.model_copy(update={"contract": employee.contract.model_copy(update={"before": before})})
        people.append(employee)
    return with_shares_carried(instance.model_copy(update={"employees": tuple(people)}), earlier)


def _history(shifts: list[tuple[int, int, str | None]], clock: Clock, since: int | None) -> History:
    """From each shift's start, end and type. It lists them from the day `since` on, for rules to look back at."""
    by_day: dict[int, PastShift] = {}
    for start, end, kind in shifts:
        if (day := clock.day_number(start)) >= -_limits.CONTRACT_DAYS:
            first = by_day[day].start if day in by_day else start  # a day's shifts count as one
            by_day[day] = PastShift(start=first, length=min(end - first, _limits.SHIFT_PERIODS), type=kind)
    in_a_row = next(count for count in range(len(by_day) + 1) if -1 - count not in by_day)
    listed = () if since is None else tuple(shift for day, shift in by_day.items() if day < 0)
    return History(end=shifts[-1][1] if shifts else None, days=in_a_row, shifts=listed, since=since)


def _reaches(periods: list[int], listed: list[Shift], clock: Clock) -> list[list[int]]:
    """The start and end of each shift. A solution does not list fixed ones, so a short gap counts as a break."""
    reaches, starts = list[list[int]](), {reach(shift)[0]: reach(shift)[1] for shift in listed}
    for period in periods:
        gap = period - reaches[-1][1] if reaches else inf
        is_break = gap * clock.minutes <= _LONGEST_BREAK_MINUTES and (gap < 0 or reaches[-1][0] not in starts)
        if period not in starts and is_break:
            reaches[-1][1] = max(reaches[-1][1], period + 1)
        else:
            reaches.append([period, starts.get(period, period + 1)])
    return reaches
