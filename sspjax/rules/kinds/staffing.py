"""`staffing`: how many people should match on each day."""

from collections.abc import Collection, Iterator
from typing import Annotated, Literal

import numpy as np

from sspjax._typing import Ints
from sspjax.rules.match import Match, in_words
from sspjax.rules.rule import Plan
from sspjax.rules.team import LimitRule, Staff, Tally, TeamMiss, less


class StaffingRule(LimitRule):
    """Each day pays `under_cost` for each matching person below `min`, and `over_cost` for each above `max`.

    Each of the four is a number, or one per day. Like demand, it never rules a roster out.
    """

    rule: Literal["staffing"]
    match: Match = Match()

    def in_words(self) -> str:
        return f"staffing of {in_words(self.match)}"

    def problems(self, plan: Plan) -> Iterator[str]:
        return self.limit_problems(plan.days, "day")

    def people(self, staff: Staff) -> Annotated[Ints, "day"]:
        """How many of the rule's people match on each day."""
        people = np.zeros(staff.plan.days, int)
        for member in staff.among(self.employees).members.values():
            people += member.days_matching(self.match)
        return people

    def tallies(self, free: Collection[str], settled: Staff) -> Iterator[Tally]:
        (least, most, under, over), present = self.limits(settled.plan.days), self.people(settled)
        members = set(self.free_members(free))
        over = over * (most < len(free) + len(settled.members))
        most = np.where(over > 0, most, least)  # which keeps the cell to one kink
        yield Tally(
            lambda name, choices: name in members and choices.matching(self.match),
            less(least, present),
            less(most, present),
            under,
            over,
        )

    def misses(self, staff: Staff) -> Iterator[TeamMiss]:
        for days, miss in self.outside_limits(self.people(staff)):
            yield from (miss._replace(days=range(day, day + 1)) for day in days)
