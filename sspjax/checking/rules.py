"""A workplace's rules, checked on each person's diary."""

from bisect import bisect_left
from fractions import Fraction

from sspjax._errors import Problem
from sspjax._exact import exact
from sspjax.checking.verdict import Breach, RuleMiss, TeamBreach
from sspjax.model.derived import calendar_of, clock_of, first_open_day, may_fall_short, plan_of, rules_by_employee
from sspjax.model.diaries import WorkedShift, member_of
from sspjax.model.instance import Instance
from sspjax.model.origins import with_origin
from sspjax.model.parts import Employee
from sspjax.model.times import time_at, times_of_days
from sspjax.rules.diary import Miss
from sspjax.rules.rule import PersonalRule, Rule
from sspjax.rules.team import Member, Staff, TeamMiss, TeamRule


class RuleAudit:
    """Takes each person's shifts, and then counts the teams. It gathers the misses that have a cost."""

    def __init__(self, instance: Instance, frozen_before: int | None = None) -> None:
        self._instance, self._frozen_before, self._clock = instance, frozen_before, clock_of(instance)
        self._rules = rules_by_employee(instance)
        self._members: dict[str, Member] = {}
        self.clear()

    @property
    def staff(self) -> Staff:
        """As each was seen last."""
        return Staff(plan_of(self._instance), dict(self._members))

    def clear(self) -> None:
        self.misses: list[RuleMiss] = []
        self.costs = {"rule": Fraction(), "staffing": Fraction()}

    def personal(self, employee: Employee, shifts: list[WorkedShift]) -> list[str]:
        """Returns a violation for each miss of a hard rule."""
        if not self._rules[employee.name]:
            return []
        member = self._members[employee.name] = member_of(self._instance, employee, shifts)
        violations: list[str] = []
        for rule in (rule for rule in self._rules[employee.name] if isinstance(rule, PersonalRule)):
            for miss in rule.misses(member.diary):
                days = self._clock.days_name(miss.first, miss.last)
                message = f"employee {employee.name!r}, {days}: {miss.cause}, against {rule.label!r}"
                if rule.cost is None and miss.size and not self._is_excused(employee, shifts, miss):
                    span = range(max(miss.first, 0), miss.last + 1)
                    violations.append(
                        Breach(
                            message,
                            employee=employee.name,
                            days=span,
                            rule=rule.label,
                            **times_of_days(self._instance, span),
                        )
                    )
                rate, distance = miss.extra_cost
                cost = exact(rule.cost or 0) * miss.size + exact(rate) * exact(distance) ** 2
                self._pay("rule", cost, rule, employee.name, (miss.first, miss.last), message, miss.cause)
        return violations

    def _is_excused(self, employee: Employee, shifts: list[WorkedShift], miss: Miss) -> bool:
        """In a re-plan the past is a fact, and so is a lack of work that the past or time off has a part in."""
        if self._frozen_before is None:
            return False
        begun = [shift.day for shift in shifts if shift.start < self._frozen_before]
        if miss.last < first_open_day(self._instance, self._frozen_before, begun):
            return True
        return miss.is_lack and may_fall_short(self._instance, employee, (miss.first, miss.last), self._frozen_before)

    def teams(self) -> list[TeamBreach]:
        """Call it once, after everyone's shifts. Returns a violation for each miss of a `must` that is not past."""
        staff, violations = self.staff, []
        for rule in (rule for rule in self._instance.rules if isinstance(rule, TeamRule)):
            for miss in rule.misses(staff):
                days, periods = self._place_of(miss)
                cause, when = miss.cause, self._clock.days_name(days[0], days[-1])
                if miss.periods:
                    when = self._clock.stretch(periods.start, periods.stop)
                    cause += f", {self._clock.hours(periods.start, periods.stop)}"
                message = f"{when}: {miss.cause}, against {rule.label!r}"
                self._pay("staffing", miss.cost, rule, None, (days[0], days[-1]), message, cause)
                if rule.must and not miss.is_side_cost and periods.stop > (self._frozen_before or 0):
                    start, end = (time_at(self._instance, own) for own in (periods.start, periods.stop))
                    violations.append(TeamBreach(message, days=days, rule=rule.label, start=start, end=end))
        return violations

    def _place_of(self, miss: TeamMiss) -> tuple[range, range]:
        """Its days, and its periods."""
        day_of = calendar_of(self._instance).day
        if miss.periods:
            return range(day_of[miss.periods[0]], day_of[miss.periods[-1]] + 1), miss.periods
        assert miss.days
        return miss.days, range(bisect_left(day_of, miss.days.start), bisect_left(day_of, miss.days.stop))

    def _pay(
        self,
        kind: str,
        cost: Fraction,
        rule: Rule,
        employee: str | None,
        days: tuple[int, int],
        message: str,
        cause: str,
    ) -> None:
        if cost:
            self.costs[kind] += cost
            problem = Problem(message, rule=rule.label, employee=employee, days=range(days[0], days[1] + 1))
            source = with_origin(self._instance, problem).source
            self.misses.append(RuleMiss(rule.label, employee, *days, float(cost), message, cause, source))
