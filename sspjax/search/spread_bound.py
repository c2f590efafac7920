"""A second bound for tours with spreads, such as steady starts, which the usual one leaves out.

Its multipliers are far from the usual ones, and prove little without the spreads. So it keeps its own.
"""

from functools import cached_property
from math import inf

import numpy as np

from sspjax._exact import Cost
from sspjax.lagrange.bound import Multipliers, bound_with_spreads
from sspjax.lagrange.jobs import JobResult, Outset, ascent_job
from sspjax.problem.block import Block
from sspjax.search import step_rules
from sspjax.search.steps import Search, Steps
from sspjax.tours.bands import Tracking
from sspjax.tours.paths import TourPaths, TourPrices
from sspjax.tours.tour import tours_of
from sspjax.tuning.params import Allowance


def has_spreads(block: Block) -> bool:
    return any(tour.counts.spreads for tour in tours_of(block.units))


class SpreadBound:
    """One seed's best multipliers for it."""

    def __init__(self, search: Search, random: np.random.Generator) -> None:
        self._search, self._random = search, random
        self._multipliers: Multipliers | None = None
        self._bound: Cost = -inf

    @cached_property
    def _tracking(self) -> Tracking:
        block = self._search.block
        units, no_prices = block.units[self._search.packed.tours], np.zeros(block.usable.shape)
        return TourPaths(units, units.cost, TourPrices(no_prices, heeds_spreads=True)).trackings()[0]

    def climb(self, allowance: Allowance) -> Steps[None]:
        """Ascend from the best roster, with each person's bands drawn as in a rounding."""
        state, block = self._search.state, self._search.block
        if state.roster is None:
            return
        outset = Outset(state.roster, 0, self._random, tracking=self._tracking, heeds_spreads=True)
        params = step_rules.lasting(step_rules.profile(block).refinement, allowance.steps)
        job = ascent_job(self._search.packed, self._multipliers or state.multipliers, params, outset=outset)
        found: JobResult = yield job.within(allowance.share)
        bound = bound_with_spreads(block, found.multipliers)
        state.raise_bound(bound)
        if bound > self._bound:
            self._bound, self._multipliers = bound, found.multipliers
