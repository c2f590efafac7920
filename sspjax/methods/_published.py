"""What the four published methods share: the subgradient loop, and fixing shifts one batch at a time."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated

import numpy as np

from sspjax._block import Block
from sspjax._typing import Bools, Floats, Ints
from sspjax.lagrange._jobs import Found, subgradient
from sspjax.lagrange._subgradient import Schedule
from sspjax.lagrange._tensors import Packed
from sspjax.methods._search import Search, Steps

_MOST_STEPS = 20_000
_FEWEST_STEPS = 25
_PROBE_STEPS = 25

Choose = Callable[[Block, Annotated[Bools, "shift"]], Annotated[Ints, "chosen"]]


class Remainder:
    """The shifts not yet fixed, and the demand left for them."""

    def __init__(self, search: Search) -> None:
        assert search.shape
        self.search, self.block = search, search.block
        self.packed = Packed(self.block, search.shape._replace(wide=True))  # free multipliers grow large
        self.active = np.ones(len(self.block.shifts), bool)
        self.roster = np.zeros((len(self.active), self.block.shifts.layers), np.int16)
        self.demand = self.block.demand

    @property
    def starting_multipliers(self) -> Annotated[Floats, "period activity"]:
        return -self.block.under * np.maximum(self.demand, 0)

    def loop(self, start: Floats, share: float, last_epsilon: float = 1e-5, collect: bool = False) -> Steps[Found]:
        """Run the subgradient loop to its end, or for a share of the block's time."""
        search, steps = self.search, _MOST_STEPS
        job = subgradient(self.packed, start, Schedule(_PROBE_STEPS, last_epsilon), self.demand, self.active, collect)
        if search.setting.timed:
            if not search.setting.pace(job.packed.shape):
                yield job
            seconds = 0.9 * share * search.setting.share()
            steps = int(np.clip(seconds / max(search.setting.pace(job.packed.shape), 1e-9), _FEWEST_STEPS, steps))
        schedule = Schedule(*map(self.packed.real, (steps, last_epsilon)))
        found: Found = yield replace(job, given=job.given._replace(schedule=schedule))
        if self.active.all():
            search.certify(found.multipliers)
        self.roster = np.where(self.active[:, None], found.roster, self.roster)
        search.offer(self.roster)
        return found

    def fix(self, chosen: Ints) -> Annotated[Bools, "period activity"]:
        """Keep the chosen shifts' current words. Returns the cells that they cover."""
        cover = self.block.shifts[chosen].usage(self.roster[chosen], self.block.cells)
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
        found = yield from remainder.loop(multipliers, max(1 / (len(batches) - index), 0.15 * (index == 0)))
        covered = remainder.fix(chosen)  # their cheapest words under the best roster's multipliers are that roster's
        multipliers = np.where(covered, remainder.starting_multipliers, found.roster_multipliers.cover)
