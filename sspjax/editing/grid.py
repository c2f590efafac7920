"""A draft as data for a page. Times are periods, and `hours` has each period's time of day."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Annotated, Any

import numpy as np

from sspjax._typing import Ints
from sspjax.checking.verdict import COST_KINDS, Verdict
from sspjax.model.derived import (
    calendar_of,
    clock_of,
    counted_by_type,
    hard_time_off,
    length_range,
    plan_of,
    reach,
    start_range,
)
from sspjax.model.instance import Instance
from sspjax.model.parts import Shift
from sspjax.model.shifts_worked import periods_counted, post_worked
from sspjax.model.solution import Assignment
from sspjax.report.fairness import wishes_missed_in
from sspjax.report.totals import headline_of
from sspjax.report.view import COLOURS
from sspjax.rules.kinds.count import CountRule
from sspjax.rules.kinds.request import RequestRule
from sspjax.rules.kinds.staffing import StaffingRule
from sspjax.rules.match import SATURDAY
from sspjax.rules.team import Member, Staff


def row_data(instance: Instance, shifts: Sequence[Shift], runs: Sequence[Assignment]) -> dict[str, Any]:
    """Of the instance's one person."""
    (employee,), day_of = instance.employees, calendar_of(instance).day
    is_free = np.ones(instance.periods)
    for off in hard_time_off(employee):
        is_free[off.start : off.stop] = 0

    def shown(shift: Shift) -> dict[str, Any]:
        start, end = reach(shift)
        work = [
            [run.start, run.start + run.length, run.activity or run.task] for run in runs if start <= run.start < end
        ]
        post = post_worked(instance, shift, runs)
        return {"day": day_of[start], "start": start, "end": end, "type": shift.type, "work": work} | (
            {"post": post} if post else {}
        )

    periods = sum(run.length for run in runs)
    if counted_by_type(instance):
        periods = sum(periods_counted(instance, shift, runs) for shift in shifts)
    return {
        "name": employee.name,
        "skills": employee.skills,
        "shifts_per_day": employee.contract.shifts_per_day if employee.contract else 1,
        "hours": round(periods * instance.period_minutes / 60, 2),
        "away": np.flatnonzero(np.bincount(day_of, is_free) == 0).tolist(),
        "shifts": list(map(shown, shifts)),
    }


def _for_the_staff(instance: Instance, verdict: Verdict, staff: Staff) -> dict[str, Any]:
    """The wishes that are missed; how many fair shares there are, and how many are off by more than one; the wages."""

    def total(rule: CountRule, member: Member) -> int:
        return int(member.days_matching(rule.match).sum()) if rule.of == "days" else rule.total(member.diary)

    shares = [rule for rule in instance.rules if isinstance(rule, CountRule) and rule.is_fair_share]
    misses = [
        abs(total(rule, member) + rule.already - (rule.target or 0))
        for rule in shares
        for member in staff.among(rule.employees).members.values()
    ]
    has_wages = any(employee.wage for employee in instance.employees)
    return {
        "missed_wishes": len(wishes_missed_in(instance, verdict)),
        "shares": {"count": len(misses), "uneven": sum(miss > 1 for miss in misses)},
        "wages": float(staff.wages_in(range(staff.plan.days))) if has_wages else None,
    }


def grid_data(
    instance: Instance,
    people: list[dict[str, Any]],
    verdict: Verdict,
    cover: Annotated[Ints, "activity period"],
    staff: Staff,
) -> dict[str, Any]:
    clock, plan, calendar = clock_of(instance), plan_of(instance), calendar_of(instance)
    firsts = np.searchsorted(calendar.day, np.arange(plan.days + 1)).tolist()

    def hour(periods: int) -> str:
        return "{:02}:{:02}".format(*divmod(periods * clock.minutes % (24 * 60), 60))

    labels = [hour(own) for own in range(max(calendar.time_of_day) + 1)]
    worked = sum(own["hours"] for own in people)
    return {
        "period_minutes": clock.minutes,
        "hours": [*(labels[own] for own in calendar.time_of_day), clock.hour(instance.periods)[:5]],
        "days": [
            {
                "title": clock.day_title(day),
                "date": str(clock.time(0).date() + timedelta(day)) if clock.dated else None,
                "start": firsts[day],
                "end": firsts[day + 1],
                "is_weekend": (plan.first_weekday + day) % 7 >= SATURDAY,
            }
            for day in range(plan.days)
        ],
        "types": [
            {
                "name": kind.name,
                "start": hour(start_range(kind)[0]),
                "end": hour(start_range(kind)[0] + length_range(kind)[0]),
                "posts": kind.posts,
                "is_fixed": len({*start_range(kind)}) == len({*length_range(kind)}) == 1,
                "colour": "#" + COLOURS[number % len(COLOURS)],
            }
            for number, kind in enumerate(instance.shift_types)
        ],
        "activities": [
            {
                "name": own.name,
                "colour": "#" + COLOURS[number % len(COLOURS)],
                "demand": own.demand,
                "cover": cover[number].tolist(),
            }
            for number, own in enumerate(instance.activities)
        ],
        "people": people,
        "staffing": [
            {
                "name": rule.label,
                "types": rule.match.types,
                "post": rule.match.post,
                "have": rule.people(staff).tolist(),
                "need": rule.limits(plan.days)[0].tolist(),
            }
            for rule in instance.rules
            if isinstance(rule, StaffingRule)
        ],
        "requests": [
            {
                "employee": name,
                "day": rule.day,
                "name": rule.label,
                "is_granted": member.diary.matches(rule.match, rule.day) == rule.want,
            }
            for rule in instance.rules
            if isinstance(rule, RequestRule)
            for name, member in staff.among(rule.employees).members.items()
        ],
        "headline": headline_of(instance, cover, staff, worked).in_words(),
        **_for_the_staff(instance, verdict, staff),
        "cost": verdict.cost,
        "costs": {
            COST_KINDS[kind]: cost for kind, cost in verdict.costs.items() if cost and kind not in ("rule", "staffing")
        }
        | verdict.costs_by_rule,
        "violations": [own.as_data() for own in verdict.violations],
    }
