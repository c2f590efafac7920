"""`presence`: how many people should be at work in each period."""

from collections.abc import Collection, Iterator
from math import inf
from typing import Literal

import numpy as np

from sspjax.rules.rule import Plan
from sspjax.rules.team import Headcount, LimitRule, Staff, TeamMiss, less


class PresenceRule(LimitRule):
    """Each period pays `under_cost` for each person at work below `min`, and `over_cost` for each above `max`.

    Each of the four is a number, or one per period. Any activity or task is work, and a break is not.
    """

    rule: Literal["presence"]

    def in_words(self) -> str:
        return "people at work"

    def problems(self, plan: Plan) -> Iterator[str]:
        return self.limit_problems(plan.periods, "period")

    @property
    def reads_times(self) -> bool:
        return True

    def headcounts(self, free: Collection[str], settled: Staff) -> Iterator[Headcount]:
        """Each limit gets a count of its own, so that every cell has one kink."""
        least, most, under, over = self.limits(settled.plan.periods)
        weights, present = dict.fromkeys(self.free_members(free), 1), settled.among(self.employees).at_work
        if (under * least).any():
            yield Headcount(weights, less(least, present), under * (least > 0), 0 * over)
        if (over * (most < inf)).any():
            yield Headcount(weights, less(np.where(most < inf, most, 0), present), 0 * under, over * (most < inf))

    def misses(self, staff: Staff) -> Iterator[TeamMiss]:
        for periods, miss in self.outside_limits(staff.among(self.employees).at_work):
            yield miss._replace(cost=miss.cost * len(periods), periods=periods)
