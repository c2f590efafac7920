"""A person's shifts as the rules see them."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sspjax._exact import exact
from sspjax.model.derived import calendar_of, clock_of, length_range, pay_by_type, plan_of, reach, working_periods
from sspjax.model.history import past_days
from sspjax.model.parts import Employee, InstanceFields
from sspjax.rules.diary import Diary, Entry
from sspjax.rules.team import Member


class WorkedShift(NamedTuple):
    """One shift as it is worked."""

    day: int
    start: int
    end: int
    periods: Sequence[int]  # without breaks
    type: str | None = None


def settled_shifts(instance: InstanceFields, employee: Employee) -> list[WorkedShift]:
    """The given shifts, each at its earliest and shortest."""
    day, shifts = calendar_of(instance).day, []
    for shift in employee.shifts:
        start = reach(shift)[0]
        shifts.append(
            WorkedShift(day[start], start, start + length_range(shift)[0], working_periods(shift), shift.type)
        )
    return shifts


def member_of(instance: InstanceFields, employee: Employee, shifts: Sequence[WorkedShift]) -> Member:
    """The person with their history, and then these shifts."""
    clock, plan, calendar, pay = clock_of(instance), plan_of(instance), calendar_of(instance), pay_by_type(instance)
    past = past_days(employee.contract.before if employee.contract else None, clock)
    entries = defaultdict(list, {day: [entry] for day, entry in past.items() if entry})
    at_work, wages = np.zeros(instance.periods, bool), [Fraction()] * calendar.days
    for shift in shifts:
        days_late = calendar.day[shift.start] - shift.day  # a flexible shift may start after its day's midnight
        start = calendar.time_of_day[shift.start] + days_late * (24 * 60 // clock.minutes)
        end = start + shift.end - shift.start
        entries[shift.day].append(Entry(shift.type, start, end, len(shift.periods), shift.start))
        at_work[shift.periods] = True
        if employee.wage:
            wages[shift.day] += exact(employee.wage) * pay.get(shift.type, 1) * len(shift.periods)
    diary = Diary(range(min(past, default=0), plan.days), plan.first_weekday, dict(entries), clock.minutes)
    return Member(diary, at_work, wages)
