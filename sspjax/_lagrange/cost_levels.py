"""The costs that a block's rosters can have, which lets a bound be rounded up to the next of them.

Costs differ by multiples of `cost_step`. Often far fewer are possible: where the total work is fixed and misses cost
the same everywhere, a roster with s person-periods short costs `base + s × shortage` plus a multiple of the words' own
step. A *tilted* relaxation, with the under cost changed by δ, shows that cost + δ·s is at least its value. Two tilts
usually leave one s, and with it only every few steps.
"""

from dataclasses import replace
from math import inf
from typing import Annotated

import numpy as np

from sspjax._problem.block import Block
from sspjax._typing import Floats

_SAFETY = 1e-4  # of a step: a bound that a solver's tolerance lifted just past a cost does not rule that cost out


class CostLevels:
    def __init__(self, block: Block) -> None:
        self._block, self._step = block, block.cost_step
        usable = block.usable[:, : block.activities]
        under, over = np.unique(block.under[usable]), np.unique(block.over[usable])
        self._shortages: Annotated[Floats, "case"] = np.zeros(1)
        self._bases = np.array([block.miss_cost(block.whole_demand * usable).sum() + block.constant])
        self.tilts: tuple[float, ...] = ()
        if (
            0 < 1.5 * block.cost_step < block.own_step
            and block.own_step < 100 * block.cost_step  # so that _SAFETY stays well below one cost_step
            and block.demand[usable].sum() < 10**6
            and len(under) == len(over) == 1
            and block.has_fixed_head_count
            and not block.has_rules
            and (block.demand == block.whole_demand)[usable].all()
        ):
            surplus, needed = block.head_count.sum() - block.demand[usable].sum(), block.demand[usable].sum()
            self._shortages = np.arange(max(0, -surplus), needed + 1)
            self._bases = self._bases + surplus * over[0] + self._shortages * (under[0] + over[0])
            self._step = block.own_step
            tilt = min(block.own_step, (under[0] + over[0]) / 2)
            self.tilts = (-tilt, tilt)
        self._floors = np.full_like(self._bases, -inf)

    def tilted(self, tilt: float) -> Block:
        return replace(self._block, under=self._block.under + tilt * self._block.usable[:, : self._block.activities])

    def add(self, bound: float, tilt: float = 0.0) -> None:
        self._floors = np.maximum(self._floors, bound - tilt * self._shortages)

    def _lowest_costs(self) -> Annotated[Floats, "case"]:
        if not self._step:
            return self._floors
        return self._bases + self._step * np.ceil((self._floors - self._bases) / self._step - _SAFETY)

    @property
    def bound(self) -> float:
        return float(self._lowest_costs().min())

    def ceiling_below(self, cost: float) -> float:
        """A number just above the highest possible cost below `cost`. Only rosters under it can be better."""
        if not self._step or cost == inf:
            return cost + 1e-7 * abs(cost) + 1e-7 * self._block.price_scale
        below = self._bases + self._step * (np.ceil((cost - self._bases) / self._step - _SAFETY) - 1)
        possible = below[below >= self._lowest_costs() - _SAFETY * self._step]
        return float(possible.max(initial=-inf)) + 0.1 * self._block.cost_step
