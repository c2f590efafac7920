"""Carry one plan into the next."""

from collections import defaultdict
from datetime import timedelta
from math import ceil

from sspjax._errors import InputError
from sspjax.model.clock import Clock
from sspjax.model.derived import clock_of, reach
from sspjax.model.instance import Instance
from sspjax.model.parts import History, Shift
from sspjax.model.shifts_worked import periods_by_employee
from sspjax.model.solution import Solution

_LONGEST_BREAK_MINUTES = 240


def carried_over(instance: Instance, earlier: Solution) -> Instance:
    """With each contract's `before` taken from the earlier roster's shifts that start before this plan."""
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
    for employee in instance.employees:
        shifts = [
            own
            for own in _reaches(worked[employee.name], listed[employee.name], then)
            if then.time(own[0]) < clock.origin
        ]
        if employee.contract and shifts:
            days = {(then.time(start).date() - clock.time(0).date()).days for start, _ in shifts}
            in_a_row = next(count for count in range(len(days) + 1) if -1 - count not in days)
            end = ceil((then.time(shifts[-1][1]) - clock.origin) / timedelta(minutes=clock.minutes))
            contract = employee.contract.model_copy(update={"before": History(end=end, days=in_a_row)})
            employee = employee.model_copy(update={"contract": contract})
        people.append(employee)
    return instance.model_copy(update={"employees": tuple(people)})


def _reaches(periods: list[int], listed: list[Shift], clock: Clock) -> list[list[int]]:
    """The start and end of each shift. A solution does not list fixed ones, so a short gap counts as a break."""
    reaches, starts = list[list[int]](), {reach(shift)[0]: reach(shift)[1] for shift in listed}
    for period in periods:
        if reaches and period not in starts and (period - reaches[-1][1]) * clock.minutes <= _LONGEST_BREAK_MINUTES:
            reaches[-1][1] = max(reaches[-1][1], period + 1)
        else:
            reaches.append([period, starts.get(period, period + 1)])
    return reaches
