"""What a manager asks first, and each person's hours."""

from math import floor
from typing import NamedTuple

import numpy as np

from sspjax._typing import REST
from sspjax.model.derived import hard_time_off
from sspjax.model.parts import Employee, Workload
from sspjax.model.solution import DayChange
from sspjax.report.view import View

_WEEK = 7


class Headline(NamedTuple):
    covered: float  # the share of demand
    hours_short: float
    hours_rostered: float

    def in_words(self) -> list[tuple[str, str]]:
        percent = floor(1000 * self.covered + 1e-9) / 10  # never rounded up to 100
        return [
            (f"{percent:g} %", "of demand covered"),
            (f"{self.hours_short:g} h", "short"),
            (f"{self.hours_rostered:g} h", "rostered"),
        ]


def headline(view: View) -> Headline:
    hour, short = view.clock.minutes / 60, np.maximum(view.demand - view.cover, 0).sum()
    covered = 1 - short / view.demand.sum() if view.demand.any() else 1.0
    return Headline(float(covered), round(float(short * hour), 2), round(float((view.work != REST).sum() * hour), 2))


class WeekRow(NamedTuple):
    employee: str
    shifts: list[str]  # for each day
    changes: list[DayChange | None]
    hours: float
    contract: str
    breaches: list[str]  # for each day, in words; those of longer windows mark its days of work


class Week(NamedTuple):
    days: range
    rows: list[WeekRow]


def weeks(view: View) -> list[Week]:
    """People by days, seven at a time."""
    found = []
    for first in range(0, view.calendar.days, _WEEK):
        days = range(first, min(first + _WEEK, view.calendar.days))
        if rows := [_row(view, employee, days) for employee in view.people]:
            found.append(Week(days, rows))
    return [week for week in found if any(row.hours or any(row.changes) for row in week.rows)] or found[:1]


def _row(view: View, employee: Employee, days: range) -> WeekRow:
    clock, shifts = view.clock, [shift for shift in view.shifts[employee.name] if shift.day in days]
    times = [", ".join(clock.hours(own.start, own.end) for own in shifts if own.day == day) for day in days]
    away = {
        view.calendar.day[min(period, view.instance.periods - 1)]
        for off in hard_time_off(employee)
        if off.start < view.instance.periods
        for period in off[: view.instance.periods]
    }
    loads = [
        own
        for own in (employee.contract.workload if employee.contract else ())
        if own.days[0] <= days[-1] and own.days[1] >= days[0]
    ]
    return WeekRow(
        employee.name,
        [own or "time off" * (day in away) for day, own in zip(days, times)],
        [view.changes.get((employee.name, day)) for day in days],
        round(sum(shift.worked for shift in shifts) * clock.minutes / 60, 2),
        "; ".join(filter(None, (_contract(view, employee, load, days) for load in loads))),
        [
            "; ".join(
                own for own in view.breaches_on(employee.name, range(day, day + 1)) if worked or len(own.days) == 1
            )
            for day, worked in zip(days, times)
        ],
    )


def _contract(view: View, employee: Employee, load: Workload, days: range) -> str:
    hours, last = view.clock.duration, min(load.days[1], view.calendar.days - 1)
    limits = (
        f"at least {hours(load.min)}" * bool(load.min)
        if load.max is None
        else f"{hours(load.min)[:-2]}–{hours(load.max)}"
    )
    text = ", ".join(filter(None, [limits, "" if load.target is None else f"target {hours(load.target)[:-2]}"]))
    if not text or (load.days[0], last) == (days[0], days[-1]):
        return text
    worked = sum(shift.worked for shift in view.shifts[employee.name] if load.days[0] <= shift.day <= last)
    return f"{hours(worked)} of {text} {view.clock.days_name(load.days[0], last)}"
