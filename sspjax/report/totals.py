"""What a manager asks first, and each person's hours."""

from math import floor
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import REST, Ints
from sspjax.model.clock import WEEK
from sspjax.model.derived import counted_by_type, hard_time_off
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee, Workload
from sspjax.model.solution import DayChange
from sspjax.report.view import ShiftView, View
from sspjax.rules.kinds.staffing import StaffingRule
from sspjax.rules.match import Match
from sspjax.rules.team import Staff


class Headline(NamedTuple):
    covered: float  # the share of demand
    hours_short: float
    hours_rostered: float
    shifts_short: float | None = None  # where only staffing rules ask for people

    def in_words(self) -> list[tuple[str, str]]:
        percent = floor(1000 * self.covered + 1e-9) / 10  # never rounded up to 100
        return [
            (f"{percent:g} %", "of demand covered"),
            (f"{self.hours_short:g} h", "short")
            if self.shifts_short is None
            else (f"{self.shifts_short:g}", "shifts short"),
            (f"{self.hours_rostered:g} h", "rostered"),
        ]


def headline(view: View) -> Headline:
    periods = (view.work != REST).sum()
    if counted_by_type(view.instance):
        periods = sum(
            own.diary.periods_matching(Match(), day)
            for own in view.staff.members.values()
            for day in range(view.calendar.days)
        )
    hours = float(periods * view.clock.minutes / 60)
    return headline_of(view.instance, view.cover, None if view.demand.any() else view.staff, hours)


def headline_of(
    instance: Instance, cover: Annotated[Ints, "activity period"], staff: Staff | None, hours: float
) -> Headline:
    """Of demand; or where there is none, of the staffing rules."""
    demand = np.array([own.demand for own in instance.activities]).reshape(cover.shape)
    short = float(np.maximum(demand - cover, 0).sum())
    figures = Headline(
        float(1 - short / (demand.sum() or 1)), round(short * instance.period_minutes / 60, 2), round(hours, 2)
    )
    if demand.any() or staff is None:
        return figures
    rules = [own for own in instance.rules if isinstance(own, StaffingRule)]
    # A row for a group counts people again whom a row for anyone, or for a post, has counted.
    for_anyone = {own.match.types for own in rules if own.employees is None}
    by_posts = {own.match.types for own in rules if own.match.post} - for_anyone
    rules = [
        own
        for own in rules
        if (
            own.employees is None
            if own.match.types in for_anyone
            else own.match.post or own.match.types not in by_posts
        )
    ]
    needs = [(own.limits(staff.plan.days)[0], own.people(staff)) for own in rules]
    if not (needed := sum(need.sum() for need, _ in needs)):
        return figures
    missing = float(sum(np.maximum(need - have, 0).sum() for need, have in needs))
    return figures._replace(covered=float(1 - missing / needed), shifts_short=missing)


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
    """People by days, seven at a time. Time off and contracts are for the planner."""
    found = [
        Week(range(first, min(first + WEEK, view.calendar.days)), []) for first in range(0, view.calendar.days, WEEK)
    ]
    for employee in view.people:
        by_day: dict[int, list[ShiftView]] = {}
        for shift in view.shifts[employee.name]:
            by_day.setdefault(shift.day, []).append(shift)
        time_off = hard_time_off(employee) if view.for_planner else ()
        away = {day for off in time_off for day in view.calendar.day[off.start : off.stop]}
        for week in found:
            week.rows.append(_row(view, employee, week.days, by_day, away))
    found = [week for week in found if week.rows]
    return [week for week in found if any(row.hours or any(row.changes) for row in week.rows)] or found[:1]


def _row(view: View, employee: Employee, days: range, by_day: dict[int, list[ShiftView]], away: set[int]) -> WeekRow:
    clock = view.clock
    times = [", ".join(clock.hours(own.start, own.end) for own in by_day.get(day, ())) for day in days]
    periods = sum(shift.worked for day in days for shift in by_day.get(day, ()))
    workload = employee.contract.workload if employee.contract and view.for_planner else ()
    loads = [own for own in workload if own.days[0] <= days[-1] and own.days[1] >= days[0]]

    def breaches(day: int) -> str:
        found = view.breaches_on(employee.name, range(day, day + 1))
        return view.words_for(own for own in found if day in by_day or len(own.days) == 1)

    return WeekRow(
        employee.name,
        [own or "time off" * (day in away) for day, own in zip(days, times)],
        [view.changes.get((employee.name, day)) for day in days],
        round(periods * clock.minutes / 60, 2),
        "; ".join(filter(None, (_contract(view, employee, load, days) for load in loads))),
        list(map(breaches, days)),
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
