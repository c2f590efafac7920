"""What the staff ask first: who got how much, beside their fair share; and which wishes were missed."""

from contextlib import suppress
from typing import NamedTuple

import numpy as np

from sspjax._errors import InputError
from sspjax.checking.verdict import RuleMiss, Verdict
from sspjax.model.derived import types_of
from sspjax.model.instance import Instance
from sspjax.model.origins import source_of
from sspjax.model.parts import Employee
from sspjax.plan.absences import days_of_leave
from sspjax.plan.opening import Opening
from sspjax.report.view import View
from sspjax.rules.kinds.budget import BudgetRule
from sspjax.rules.kinds.count import CountRule
from sspjax.rules.kinds.staffing import StaffingRule
from sspjax.rules.match import USUAL_WEEKEND, Match

_NIGHT_HOURS = (2, 4)  # a shift is a night if it works then


class Share(NamedTuple):
    """One thing that is shared out, by person."""

    title: str
    got: dict[str, float]
    fair: dict[str, float]  # not for those who have no part in it


class Spending(NamedTuple):
    rule: str
    when: str
    wages: float
    budget: float | None


def shares(view: View) -> list[Share]:
    """Hours stand beside the contract's. The rest is shared by contracted hours, or as a rule says."""
    if not (view.instance.shift_types and any(own.contract for own in view.instance.employees)):
        return []
    opening, members, hour = Opening(view.instance), view.staff.members, 60 / view.clock.minutes
    people = [own for own in view.instance.employees if own.contract]

    def periods_of(employee: Employee) -> float:
        """By their contract. Without limits, five shifts a week."""
        loads = employee.contract.workload if employee.contract else ()
        stated = [own.target if own.target is not None else own.min or own.max for own in loads]
        if any(own is not None for own in stated):
            return sum(filter(None, stated))
        return opening.usual_length * view.staff.plan.days * 5 / 7

    def counted(*matches: Match, of: str = "days") -> dict[str, float]:
        rules = [CountRule.model_validate({"match": match, "of": of}) for match in matches]
        return {own.name: sum(rule.total(members[own.name].diary) for rule in rules) for own in people}

    def by_hours(title: str, *matches: Match, of: str = "days") -> Share:
        """No share is above what one person could do: a fortnight has only two weekends."""
        got = counted(*matches, of=of)
        options = np.any([opening.options.matching(match) for match in matches], 0)
        types = {opening.options.type_names[own] for own in opening.options.type[options]}
        able = (
            own
            for own in people
            if own.contract and types & {kind.name for kind in types_of(view.instance, own.contract)}
        )
        hours = {own.name: periods_of(own) for own in able}
        each_hour, days = sum(got.values()) / (sum(hours.values()) or 1), range(view.staff.plan.days)
        most = len(members[people[0].name].diary.weekends(days, USUAL_WEEKEND) if of == "weekends" else days)
        return Share(title, got, {name: round(min(each_hour * own, most), 1) for name, own in hours.items() if own})

    worked = {name: round(periods / hour, 2) for name, periods in counted(Match(), of="periods").items()}
    contracted = {
        own.name: round(periods_of(own) / hour, 2) for own in people if own.contract and own.contract.workload
    }
    found = [by_hours("Nights", *_nights(view)), by_hours("Weekends", Match(), of="weekends")]
    with suppress(InputError):  # it never closes
        found.append(by_hours("Closes", opening.edge("closing")))
    for rule in (own for own in view.instance.rules if isinstance(own, CountRule) and own.is_fair_share and own.target):
        got = counted(rule.match, of=rule.of)
        alike = (own for own in found if own.got == got and any(got.values()) and own.title != "Weekends")
        if not (share := next(alike, None) or next((own for own in found if own.title == _title_of(rule)), None)):
            found.append(share := Share(_title_of(rule), got, {}))
        share.fair.update(dict.fromkeys(got if rule.employees is None else rule.employees, rule.target - rule.already))
    return [Share("Hours", worked, contracted), *(own for own in found if any(own.got.values()))]


def _nights(view: View) -> list[Match]:
    """Those that begin after midnight, and those that begin before it."""
    hour, (first, last) = 60 / view.clock.minutes, _NIGHT_HOURS
    return [Match(during=(int((day + first) * hour), int((day + last) * hour) + 1)) for day in (0, 24)]


def burdens(view: View) -> dict[str, dict[str, float]]:
    """By person: what adds up from period to period. Only a plan knows its holidays, and which time off is leave."""
    source, days = source_of(view.instance), range(view.staff.plan.days)
    holidays = {source.scope.time.number(day) for day in source.scope.time.holidays} if source else set()
    leave = days_of_leave(source.scope, view.instance.periods) if source else {}
    weekends, nights = CountRule.model_validate({"of": "weekends"}), _nights(view)
    return {
        name: {
            "hours": sum(member.diary.periods_matching(Match(), day) for day in days) * view.clock.minutes / 60,
            "nights": sum(any(member.diary.matches(night, day) for night in nights) for day in days),
            "weekends": weekends.total(member.diary),
            "holidays": sum(member.diary.matches(Match(), day) for day in days if day in holidays),
            "leave": len(leave.get(name, ())),
        }
        for name, member in view.staff.members.items()
        if view.employee in (None, name)
    }


def _title_of(rule: CountRule) -> str:
    return rule.label.removeprefix("a fair share of ")


def spending(view: View) -> list[Spending]:
    """Wages in each window of each budget; or without any budget, in each week."""
    if view.employee or not any(own.wage for own in view.instance.employees):
        return []
    rules = [own for own in view.instance.rules if isinstance(own, BudgetRule)]
    weekly, staff = BudgetRule.model_validate({"name": "wages", "max": 0, "cost": 0, "per": 7}), view.staff
    return [
        Spending(
            rule.label,
            view.clock.days_name(days[0], days[-1]),
            float(staff.among(rule.employees).wages_in(days)),
            rule.max if rules else None,
        )
        for rule in rules or [weekly]
        for days in rule.windows.listed(staff.plan.days)
    ]


def wishes_missed_in(instance: Instance, verdict: Verdict) -> list[RuleMiss]:
    """The misses of soft rules. Fair shares, broken musts and the need have lists of their own."""
    apart = {
        rule.label
        for rule in instance.rules
        if (isinstance(rule, CountRule) and rule.is_fair_share) or isinstance(rule, StaffingRule)
    }
    broken = set(verdict.broken_musts)
    return [miss for miss in verdict.misses if miss.rule not in apart and miss.message not in broken]


def missed_wishes(view: View) -> dict[str, list[RuleMiss]]:
    """By rule, and in order of person and date. Fair shares and broken musts have lists of their own."""
    fair = {own.label for own in view.instance.rules if isinstance(own, CountRule) and own.is_fair_share}
    found: dict[str, list[RuleMiss]] = {}
    broken = set(view.verdict.broken_musts)
    for miss in (*view.verdict.misses, *_overridden_time_off(view)):
        if miss.rule not in fair and miss.message not in broken and view.employee in (None, miss.employee):
            found.setdefault(miss.rule, []).append(miss)
    return found


def _overridden_time_off(view: View) -> list[RuleMiss]:
    return [
        RuleMiss("wishes for time off", own.name, shift.day, shift.day, off.cost * periods, "they work then")
        for own in view.people
        for off in own.time_off
        for shift in view.shifts[own.name]
        if off.cost and (periods := min(shift.end, off.start + off.length) - max(shift.start, off.start)) > 0
    ]


def when_and_why(view: View, miss: RuleMiss) -> tuple[str, str]:
    """The parts of a miss's message."""
    first, last = (view.clock.day_title(day) for day in (miss.first_day, miss.last_day))
    return first if first == last else f"{first} to {last}", miss.cause or miss.message
