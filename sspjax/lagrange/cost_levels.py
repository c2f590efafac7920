"""The costs that a block's rosters can have, which lets a bound be rounded up to the next of them.

Costs differ by whole steps of its grid. Often far fewer are possible: where the total work is fixed and misses cost
the same everywhere, a roster with s person-periods short costs `base + s × shortage` plus a multiple of the words' own
step. A *tilted* relaxation, with the under cost changed by δ, shows that cost + δ·s is at least its value. Two tilts
usually leave one s, and with it only every few steps.
"""

from dataclasses import replace
from fractions import Fraction
from math import ceil, gcd, inf, isfinite
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._exact import Cost
from sspjax._typing import Floats
from sspjax.problem.block import Block

_MOST_CASES = 10**6  # of shortage
_MOST_STEPS = 10**10  # in the cost of a case, so that floats count them well within `_SAFETY`
_SAFETY = 1e-4  # of a step


class CostLevels:
    """Collects bounds, and gives the lowest cost that they leave possible. Inside, costs are steps above the base."""

    def __init__(self, block: Block) -> None:
        self._block = block
        self._floor: Cost = -inf
        self._cases = _Cases.of(block)
        self.tilts = (-self._cases.tilt, self._cases.tilt) if self._cases else ()

    def tilted(self, tilt: float) -> Block:
        block = self._block
        under = block.cover.under + tilt * block.usable[:, : block.activities]
        return replace(block, cover=block.cover._replace(under=under))

    def _steps(self, cost: Cost) -> Cost:
        return (cost - self._block.base) / self._block.grid.step

    def _cost(self, steps: Cost) -> Cost:
        return self._block.base + self._block.grid.step * steps

    def add(self, bound: Cost, tilt: float = 0.0) -> None:
        """No roster costs less than the bound, with the under cost changed by `tilt`."""
        if not tilt:
            self._floor = max(self._floor, bound if abs(bound) == inf else ceil(self._steps(bound)))
        if cases := self._cases:
            floors = float(self._steps(bound)) - tilt / float(self._block.grid.step) * cases.shortages
            lowest = cases.bases + cases.stride * np.ceil((floors - _SAFETY - cases.bases) / cases.stride)
            self._cases = cases._replace(lowest=np.maximum(cases.lowest, lowest))
            if isfinite(least := self._cases.lowest.min()):
                self._floor = max(self._floor, int(least))

    @property
    def bound(self) -> Cost:
        return self._cost(self._floor)

    def ceiling_below(self, cost: Cost) -> Cost:
        """Half a step above the highest possible cost below `cost`. Only rosters under it can be better."""
        if cost == inf:
            return inf
        highest: int | float = ceil(self._steps(cost)) - 1
        if cases := self._cases:
            below = cases.bases + cases.stride * ((highest - cases.bases) // cases.stride)
            possible = below[below >= cases.lowest]
            highest = int(possible.max()) if len(possible) else -inf
        return self._cost(highest + Fraction(1, 2))


class _Cases(NamedTuple):
    """With so many person-periods short, a roster costs its base plus a multiple of the stride."""

    shortages: Annotated[Floats, "case"]
    bases: Annotated[Floats, "case"]
    lowest: Annotated[Floats, "case"]  # that the bounds so far leave possible
    stride: int
    tilt: float  # as a cost

    @classmethod
    def of(cls, block: Block) -> "_Cases | None":
        usable = block.usable[:, : block.activities]
        demand = block.cover.demand
        if block.has_rules or not block.has_fixed_head_count or not block.cover.is_linear or (demand % 1)[usable].any():
            return None
        under, over = (np.unique(block.miss_steps(demand + people)[usable]) for people in (-1, 1))
        stride, needed = gcd(*map(int, block.grid.count(block.units.own_costs))), demand[usable].sum()
        if not (stride > 1 and len(under) == len(over) == 1 and needed < _MOST_CASES):
            return None
        surplus, box = block.head_count.sum() - needed, float(under[0] + over[0])
        if (
            max(box, float(block.units.own_costs.max() / block.grid.step)) * (needed + block.head_count.sum())
            > _MOST_STEPS
        ):
            return None
        shortages = np.arange(max(0, -surplus), needed + 1)
        tilt = min(stride, box / 2) * float(block.grid.step)
        return cls(shortages, surplus * float(over[0]) + shortages * box, np.full(len(shortages), -inf), stride, tilt)
