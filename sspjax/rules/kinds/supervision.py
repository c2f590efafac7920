"""`supervision`: some people should not work without one of some others."""

from collections.abc import Collection, Iterator
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from sspjax._exact import exact
from sspjax._record import Amount, Many, Name
from sspjax.rules.team import Headcount, Staff, TeamMiss, TeamRule


class SupervisionRule(TeamRule):
    """It pays `cost` once for each period in which some of its `employees` work, and none of `by` does."""

    rule: Literal["supervision"]
    by: Annotated[Many[Name], Field(min_length=1)]
    cost: Amount

    def in_words(self) -> str:
        return "no work without a supervisor"

    @property
    def named(self) -> tuple[str, ...]:
        return *super().named, *self.by

    @property
    def reads_times(self) -> bool:
        return True

    def headcounts(self, free: Collection[str], settled: Staff) -> Iterator[Headcount]:
        """Beside a settled trainee, it asks for one supervisor.

        Elsewhere each supervisor outweighs all n trainees, so the count is positive just where the rule is missed. It
        is then at most n, and is paid for as one lump.
        """
        supervisors = [name for name in free if name in self.by]
        trainees = [name for name in self.free_members(free) if name not in self.by]
        is_open = settled.among(self.by).at_work == 0
        is_needed = is_open & (settled.among(self.employees).at_work > 0)
        zeros = np.zeros(settled.plan.periods)
        if is_needed.any():
            yield Headcount(dict.fromkeys(supervisors, 1), 1.0 * is_needed, self.cost * is_needed, zeros)
        if lump := len(trainees):
            weights = dict.fromkeys(trainees, 1) | dict.fromkeys(supervisors, -lump)
            yield Headcount(weights, zeros, zeros, float(exact(self.cost) / lump) * (is_open & ~is_needed), lump)

    def misses(self, staff: Staff) -> Iterator[TeamMiss]:
        is_alone = (staff.among(self.employees).at_work > 0) & (staff.among(self.by).at_work == 0)
        for start, end in np.flatnonzero(np.diff(is_alone, prepend=False, append=False)).reshape(-1, 2).tolist():
            yield TeamMiss(exact(self.cost) * (end - start), "no supervisor is at work", periods=range(start, end))
