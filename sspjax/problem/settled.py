"""What the rules leave for the solver, beside the people whose days are settled by their given shifts."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from sspjax._errors import refuse
from sspjax.checking.rules import RuleAudit
from sspjax.model.diaries import settled_shifts
from sspjax.model.instance import Instance
from sspjax.problem.cover import CoverCosts
from sspjax.tours.teams import Teams


class Settled(NamedTuple):
    cost: Fraction  # of the settled people's personal rules
    teams: CoverCosts  # by period and headcount
    lumps: tuple[int, ...]
    tallies: CoverCosts  # by day and tally. Wages cost nothing here, since a side rule sums them up
    is_exact: bool = True  # otherwise the blocks' costs may be a little too low


def settled_rules(instance: Instance, frozen_before: int | None) -> Settled:
    """Raises where a settled person breaks a hard rule."""
    fields = len(CoverCosts._fields)
    if not instance.rules:
        nothing = CoverCosts(*np.zeros((fields, instance.periods, 0)))
        return Settled(Fraction(), nothing, (), nothing)
    audit, teams, violations = RuleAudit(instance, frozen_before), Teams(instance), []
    for employee in (own for own in instance.employees if own.name in teams.settled.members):
        violations += audit.personal(employee, settled_shifts(instance, employee))
    refuse([f"{violation}; their given shifts leave no choice" for violation in violations])

    by_period = np.zeros((fields, instance.periods, len(teams.headcounts)))
    for column, count in enumerate(teams.headcounts):
        by_period[:4, :, column] = count.need, count.need, count.under_cost, count.over_cost
    days = teams.settled.plan.days
    by_day = np.zeros((fields, days, len(teams.tally_units)))
    for column, tally in enumerate(teams.tallies):
        by_day[:4, :, column] = tally[1:]
    lumps = tuple(count.lump for count in teams.headcounts)
    is_exact = all(payroll.is_exact for payroll in teams.payrolls)
    return Settled(audit.costs["rule"], CoverCosts(*by_period), lumps, CoverCosts(*by_day), is_exact)
