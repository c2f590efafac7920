"""A person's shifts as the rules see them."""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sspjax._exact import exact
from sspjax.model.derived import (
    calendar_of,
    clock_of,
    counted_by_type,
    length_range,
    plan_of,
    reach,
    working_periods,
)
from sspjax.model.history import past_days
from sspjax.model.parts import Employee, InstanceFields
from sspjax.model.pay import Rates
from sspjax.rules.diary import Diary, Entry
from sspjax.rules.team import Member


class WorkedShift(NamedTuple):
    """One shift as it is worked."""

    day: int
    start: int
    end: int
    periods: Sequence[int]  # without breaks
    type: str | None = None
    post: str | None = None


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
    clock, plan, calendar = clock_of(instance), plan_of(instance), calendar_of(instance)
    counted = counted_by_type(instance)
    past = past_days(employee.contract.before if employee.contract else None, clock, counted)
    entries = defaultdict(list, {day: [entry] for day, entry in past.items() if entry})
    at_work, wages = np.zeros(instance.periods, bool), [Fraction()] * calendar.days
    for shift in sorted(shifts, key=lambda shift: shift.start):
        days_late = calendar.day[shift.start] - shift.day  # a flexible shift may start after its day's midnight
        start = calendar.time_of_day[shift.start] + days_late * (24 * 60 // clock.minutes)
        end = start + shift.end - shift.start
        worked = counted.get(shift.type, len(shift.periods))
        entries[shift.day].append(Entry(shift.type, start, end, worked, shift.start, shift.post))
        at_work[shift.periods] = True
    diary = Diary(
        range(min(past, default=0), plan.days), plan.first_weekday, dict(entries), clock.minutes, plan.midnight
    )
    if employee.wage:
        rates = Rates(instance)
        for paid in (own for own in rates.paid(diary) if own.day >= 0):
            wages[paid.day] += exact(employee.wage) * rates.in_wages(paid)
    return Member(diary, at_work, wages)
