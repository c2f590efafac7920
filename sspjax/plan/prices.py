"""What a priority costs. This is the only place that says so."""

from collections.abc import Mapping
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from sspjax._exact import exact
from sspjax.model.instance import Instance

# Where a plan gives no costs: for an hour with one person too few or too many, and for a change of activity.
HOUR_SHORT, HOUR_OVER, TRANSITION = 400, 8, 15
HOUR_OFF_TARGET = 4  # times the square of the hours
#: In hours of missing cover: for one miss, or for one hour of it. `must` is for the rules that cannot be hard.
PRIORITIES = {"must": Fraction(25), "high": Fraction(1, 2), "normal": Fraction(1, 8), "low": Fraction(1, 40)}
SHIFT_SHORT, SHIFT_OVER = Fraction(5, 2), Fraction(1, 40)  # likewise, for one person in `cover`

LAST_RESORT = Fraction(9, 10)  # of the cheapest shortage: above all wishes, and below that
_MISSED_BY_THE_PERIOD = ("steady", "presence", "supervision", "budget")
_ON_TEAMS = ("staffing", "presence", "supervision", "budget", "together")


class Prices:
    """Priorities are measured against the instance's own cost of missing cover."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance

    @cached_property
    def hour_short(self) -> Fraction:
        """What an hour of missing cover costs, typically."""
        wanted = [own for own in self._instance.activities if any(own.demand)]
        costs = sorted(exact(np.max(own.under_cost)) + exact(np.max(own.under_squared_cost)) for own in wanted)
        typical = costs[len(costs) // 2] * 60 / self._instance.period_minutes if costs else Fraction()
        return typical or Fraction(HOUR_SHORT)

    def fields(self, rule: Mapping[str, Any], priority: str | float) -> dict[str, Any]:
        """The costs that give a rule of the instance this priority. A number is the cost as it stands."""
        cost = priority
        if isinstance(priority, str):  # two digits keep the steps between costs coarse
            cost = float(f"{float(PRIORITIES[priority] * self.hour_short * self._share(rule)):.2g}")
        if _is_fair_share(rule):
            return {"target_cost": cost}
        if rule["rule"] not in _ON_TEAMS:
            return {"cost": None if priority == "must" else cost}
        side = "cost" if rule["rule"] in ("supervision", "budget", "together") else "under_cost"
        if side == "under_cost" and rule.get("max") is not None and not np.any(rule.get("min", 0)):
            side = "over_cost"
        return {side: cost, "must": priority == "must"}

    def _share(self, rule: Mapping[str, Any]) -> Fraction:
        """Of a whole miss, or of an hour: what the rule's own unit is."""
        if _is_fair_share(rule):
            return Fraction(1, 2)
        if rule["rule"] not in _MISSED_BY_THE_PERIOD and rule.get("of") != "periods":
            return Fraction(1)
        period = Fraction(self._instance.period_minutes, 60)
        if rule["rule"] != "budget":
            return period
        team = (own for own in self._instance.employees if rule["employees"] is None or own.name in rule["employees"])
        wages = sorted(own.wage for own in team if own.wage) or [1]
        return period / exact(wages[len(wages) // 2])


def _is_fair_share(rule: Mapping[str, Any]) -> bool:
    has_limits = rule.get("min") or rule.get("max") is not None or rule.get("limits") is not None
    return rule["rule"] == "count" and not has_limits
