"""`together`: some people should work the same shifts."""

from collections.abc import Collection, Iterator
from functools import partial
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from sspjax._exact import exact
from sspjax._record import Amount, Count, Many
from sspjax._typing import Bools
from sspjax.rules.match import Choices, Match
from sspjax.rules.rule import Plan
from sspjax.rules.team import Staff, Tally, TeamMiss, TeamRule


class TogetherRule(TeamRule):
    """On each of its `days`, it pays `cost` for each of the `shifts` in which someone differs from its first person."""

    rule: Literal["together"]
    shifts: Annotated[Many[Match], Field(min_length=1)]
    days: Many[Count] | None = None
    cost: Amount

    def in_words(self) -> str:
        return "the same shifts"

    def problems(self, plan: Plan) -> Iterator[str]:
        if len({*(self.employees or ())}) < 2:
            yield "it needs two `employees` or more"

    def _pairs(self) -> list[tuple[str, str, Match]]:
        first, *others = dict.fromkeys(self.employees or ())
        return [(first, other, match) for other in others for match in self.shifts]

    def _days(self, plan: Plan) -> list[int]:
        return [day for day in range(plan.days) if self.days is None or day in self.days]

    def tallies(self, free: Collection[str], settled: Staff) -> Iterator[Tally]:
        """The first counts where they match, and the other where they do not. So the two agree where that makes one."""
        days = range(settled.plan.days)
        cost = np.where(np.isin(days, self._days(settled.plan)), self.cost, 0.0)
        for first, other, match in self._pairs():
            need = np.ones(len(days))
            for name, member in settled.among((first, other)).members.items():
                need -= [member.diary.matches(match, day) == (name == first) for day in days]
            yield Tally(partial(_counts, first, other, match), need, need, cost, cost)

    def misses(self, staff: Staff) -> Iterator[TeamMiss]:
        for day in self._days(staff.plan):
            apart = [
                other
                for first, other, match in self._pairs()
                if staff.members[first].diary.matches(match, day) != staff.members[other].diary.matches(match, day)
            ]
            if apart:
                cause = f"{' and '.join(dict.fromkeys([self._pairs()[0][0], *apart]))} have different shifts"
                yield TeamMiss(exact(self.cost) * len(apart), cause, days=range(day, day + 1))


def _counts(first: str, other: str, match: Match, name: str, choices: Choices) -> Annotated[Bools, "choice"] | bool:
    return name in (first, other) and choices.matching(match) == (name == first)
