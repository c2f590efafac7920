"""Carry one plan into the next."""

from collections import defaultdict
from collections.abc import Callable
from math import ceil, floor, inf

from sspjax import _limits
from sspjax._errors import InputError
from sspjax.model.clock import Clock
from sspjax.model.derived import clock_of, reach
from sspjax.model.fair_shares import with_shares_carried
from sspjax.model.instance import Instance
from sspjax.model.parts import History, PastShift, Shift
from sspjax.model.shifts_worked import periods_by_employee
from sspjax.model.solution import Solution

_LONGEST_BREAK_MINUTES = 240


def carried_over(instance: Instance, earlier: Solution, warn: Callable[[str], None]) -> Instance:
    """With each contract's `before` taken from the earlier roster's shifts that start before this plan.

    Fair shares carry over too.
    """
    if not (instance.start and earlier.start):
        raise InputError("both plans need dates, to tell where one lies beside the other")
    clock, then = clock_of(instance), Clock.of(earlier.start, earlier.period_minutes or 15, earlier.timezone)
    if then.origin >= clock.origin:
        raise InputError(f"it starts at {then.label(0)}, which is not before this plan, {clock.label(0)}")
    worked, people = periods_by_employee(earlier.assignments), []
    if earlier.assignments and not any(worked[employee.name] for employee in instance.employees):
        raise InputError(f"it is for another instance ({earlier.instance!r}): no employee is in both")
    listed = defaultdict[str, list[Shift]](list)
    for shift in earlier.shifts:
        listed[shift.employee].append(shift)
    overlapping: list[int] = []
    for employee in instance.employees:
        types = {reach(shift)[0]: shift.type for shift in listed[employee.name]}
        shifts = []
        for start, end in _reaches(worked[employee.name], listed[employee.name], then):
            first, stop = (clock.periods_until(then.time(period)) for period in (start, end))
            overlapping += [start] * (first >= 0)
            shifts += [(floor(first), ceil(stop), types.get(start))] * (first < 0)
        if employee.contract and (shifts or instance.rules):
            since = max(clock.day_number(floor(clock.periods_until(then.time(0)))), -_limits.CONTRACT_DAYS)
            before = _history(shifts, clock, since if instance.rules else None)
            employee = employee.model_copy(update={"contract": employee.contract.model_copy(update={"before": before})})
        people.append(employee)
    if overlapping:
        warn(
            f"the two plans overlap: the roster before has {len(overlapping)} shifts that start in this plan, from "
            f"{then.label(min(overlapping))} on. They are left out, and those days are planned anew"
        )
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
