"""A workplace's rules, checked on each person's diary."""

from collections import defaultdict
from fractions import Fraction
from math import inf

from sspjax._exact import exact
from sspjax.checking.contracts import Worked
from sspjax.checking.verdict import Breach, RuleMiss
from sspjax.model.derived import calendar_of, clock_of, first_open_day, may_fall_short, plan_of, rules_by_employee
from sspjax.model.history import past_days
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee
from sspjax.rules.diary import Diary, Entry, Miss
from sspjax.rules.kinds.staffing import StaffingRule
from sspjax.rules.rule import PersonalRule, Rule


def diary_of(instance: Instance, employee: Employee, shifts: list[Worked]) -> Diary:
    """The person's history, and then these shifts."""
    clock, plan, calendar = clock_of(instance), plan_of(instance), calendar_of(instance)
    past = past_days(employee.contract.before if employee.contract else None, clock)
    entries = defaultdict(list, {day: [entry] for day, entry in past.items() if entry})
    for shift in shifts:
        days_late = calendar.day[shift.start] - shift.day  # a flexible shift may start after its day's midnight
        start = calendar.time_of_day[shift.start] + days_late * (24 * 60 // clock.minutes)
        entries[shift.day].append(Entry(shift.type, start, start + shift.end - shift.start, shift.periods))
    return Diary(range(min(past, default=0), plan.days), plan.first_weekday, dict(entries), clock.minutes)


class RuleAudit:
    """Takes each person's shifts, and then counts the teams. It gathers the misses that have a cost."""

    def __init__(self, instance: Instance, frozen_before: int | None = None) -> None:
        self._instance, self._frozen_before, self._clock = instance, frozen_before, clock_of(instance)
        self._rules = rules_by_employee(instance)
        self._diaries: dict[str, Diary] = {}
        self.misses: list[RuleMiss] = []
        self.costs = {"rule": Fraction(), "staffing": Fraction()}

    def personal(self, employee: Employee, shifts: list[Worked]) -> list[str]:
        """Returns a violation for each miss of a hard rule."""
        if not self._rules[employee.name]:
            return []
        diary = self._diaries[employee.name] = diary_of(self._instance, employee, shifts)
        violations: list[str] = []
        for rule in (rule for rule in self._rules[employee.name] if isinstance(rule, PersonalRule)):
            for miss in rule.misses(diary):
                days = self._clock.days_name(miss.first, miss.last)
                message = f"employee {employee.name!r}, {days}: {miss.cause}, against {rule.label!r}"
                if rule.cost is None and miss.size and not self._is_excused(employee, shifts, miss):
                    violations.append(Breach(message, employee.name, range(max(miss.first, 0), miss.last + 1)))
                rate, distance = miss.extra_cost
                cost = exact(rule.cost or 0) * miss.size + exact(rate) * exact(distance) ** 2
                self._pay("rule", cost, rule, employee.name, (miss.first, miss.last), message)
        return violations

    def _is_excused(self, employee: Employee, shifts: list[Worked], miss: Miss) -> bool:
        """In a re-plan the past is a fact, and so is a lack of work that the past or time off has a part in."""
        if self._frozen_before is None:
            return False
        begun = [shift.day for shift in shifts if shift.start < self._frozen_before]
        if miss.last < first_open_day(self._instance, self._frozen_before, begun):
            return True
        return miss.is_lack and may_fall_short(self._instance, employee, (miss.first, miss.last), self._frozen_before)

    def people(self, rule: StaffingRule) -> list[int]:
        """How many of those seen so far match on each day."""
        names = self._diaries if rule.employees is None else self._diaries.keys() & rule.employees
        return rule.people([self._diaries[name] for name in names], plan_of(self._instance).days)

    def staffing(self) -> None:
        """Call it once, after everyone's shifts."""
        for rule in (rule for rule in self._instance.rules if isinstance(rule, StaffingRule)):
            people = self.people(rule)
            for day, (least, most, under, over) in enumerate(rule.by_day(len(people)).T.tolist()):
                if least <= people[day] <= most:
                    continue
                short = max(exact(least) - people[day], Fraction())
                excess = max(people[day] - exact(most), Fraction()) if most < inf else Fraction()
                cause = f"{float(short):g} short" if short else f"{float(excess):g} too many"
                message = f"{self._clock.days_name(day, day)}: {cause}, against {rule.label!r}"
                self._pay("staffing", short * exact(under) + excess * exact(over), rule, None, (day, day), message)

    def _pay(
        self, kind: str, cost: Fraction, rule: Rule, employee: str | None, days: tuple[int, int], message: str
    ) -> None:
        if cost:
            self.costs[kind] += cost
            self.misses.append(RuleMiss(rule.label, employee, *days, float(cost), message))
