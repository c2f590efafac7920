"""The rules of people whose days are settled: given shifts, on which no choice of the solver's bears."""

from fractions import Fraction

import numpy as np

from sspjax._errors import refuse
from sspjax._exact import exact
from sspjax.checking.contracts import Worked
from sspjax.checking.rules import RuleAudit
from sspjax.model.derived import calendar_of, has_say, length_range, reach, rules_by_employee
from sspjax.model.instance import Instance
from sspjax.problem.cover import CoverCosts
from sspjax.rules.kinds.staffing import StaffingRule


def settled_rules(instance: Instance, frozen_before: int | None) -> tuple[Fraction, CoverCosts]:
    """What their misses cost; and by day and staffing rule, what they leave for everyone else to cover."""
    if not instance.rules:
        return Fraction(), CoverCosts(*np.zeros((len(CoverCosts._fields), 0, 0)))
    audit, rules, calendar = RuleAudit(instance, frozen_before), rules_by_employee(instance), calendar_of(instance)
    violations = []
    for employee in (own for own in instance.employees if not has_say(own, rules[own.name])):
        shifts = []
        for shift in employee.shifts:
            start, length = reach(shift)[0], length_range(shift)[0]
            worked = length - sum(pause.length for pause in shift.breaks)
            shifts.append(Worked(calendar.day[start], start, start + length, worked, shift.type))
        violations += audit.personal(employee, shifts)
    refuse([f"{violation}; their given shifts leave no choice" for violation in violations])
    staffing = [rule for rule in instance.rules if isinstance(rule, StaffingRule)]
    tables = np.zeros((len(CoverCosts._fields), calendar.days, len(staffing)))
    for column, rule in enumerate(staffing):
        (least, most, under, over), present = rule.by_day(calendar.days), np.array(audit.people(rule))
        over = over * (most < len(instance.employees))
        most = np.where(over > 0, most, least)  # which keeps the cell to one kink
        tables[:4, :, column] = _less(least, present), _less(most, present), under, over
    return audit.costs["rule"], CoverCosts(*tables)


def _less(need: np.ndarray, present: np.ndarray) -> list[float]:
    """Through fractions, since in floats 1.1 less 1 is no tenth."""
    return [float(exact(own) - people) if people else own for own, people in zip(need.tolist(), present.tolist())]
