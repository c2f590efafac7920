"""What the four published methods share: the subgradient loop, and fixing units one batch at a time."""

from collections.abc import Callable
from typing import Annotated

import numpy as np

from sspjax._typing import Bools, Floats, Ints
from sspjax.lagrange.jobs import JobResult, subgradient_job
from sspjax.lagrange.subgradient import LAST_EPSILON, Ending
from sspjax.lagrange.tensors import Packed
from sspjax.problem.block import Block
from sspjax.search.steps import Search, Steps
from sspjax.tuning.search import LENGTHS, PUBLISHED

Choose = Callable[[Block, Annotated[Bools, "unit"]], Annotated[Ints, "chosen"]]


class Remainder:
    """The units not yet fixed, and the demand left for them."""

    def __init__(self, search: Search) -> None:
        self.search, self.block = search, search.block
        self.packed = Packed(self.block, search.shape._replace(wide=True))  # free multipliers grow large
        self.active = np.ones(len(self.block.units), bool)
        self.roster = np.zeros((len(self.active), self.block.units.layers), np.int16)
        self.demand = self.block.cover.demand

    @property
    def starting_multipliers(self) -> Annotated[Floats, "period activity"]:
        return -self.block.cover.under * np.maximum(self.demand, 0)

    def loop(
        self, start: Floats, share: float, last_epsilon: float = LAST_EPSILON, collect: bool = False
    ) -> Steps[JobResult]:
        """Run the subgradient loop to its end, or for a share of the block's time."""
        search, ending = self.search, Ending(PUBLISHED.most_steps, last_epsilon)
        job = subgradient_job(self.packed, start, ending, self.demand, self.active, collect)
        found: JobResult = yield job.within(share)
        if self.active.all():
            search.state.certify(found.multipliers)
        self.roster = np.where(self.active[:, None], found.roster, self.roster)
        search.state.offer(self.roster)
        return found

    def fix(self, chosen: Ints) -> Annotated[Bools, "period activity"]:
        """Keep the chosen units' current words. Returns the cells that they cover."""
        cover = self.block.units[chosen].usage(self.roster[chosen], self.block.cells)
        self.demand = self.demand - cover
        self.active[chosen] = False
        return cover > 0


def fix_in_batches(search: Search, choose: Choose) -> Steps[None]:
    remainder = Remainder(search)
    batches, waiting = [], remainder.active.copy()
    while waiting.any():
        batches.append(choose(search.block, waiting))
        waiting[batches[-1]] = False
    multipliers = remainder.starting_multipliers
    for index, chosen in enumerate(batches):
        # The first loop gives the bound, so it gets more than its turn.
        share = max(1 / (len(batches) - index), LENGTHS.ascent_share if index == 0 else 0)
        found = yield from remainder.loop(multipliers, share)
        covered = remainder.fix(chosen)  # their cheapest words under the best roster's multipliers are that roster's
        multipliers = np.where(covered, remainder.starting_multipliers, found.roster_multipliers.cover)
