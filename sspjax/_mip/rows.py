"""The rows that every model shares: demand, and the side rules."""

from math import inf
from typing import Annotated, Any

import numpy as np

from sspjax._problem.block import Block
from sspjax._problem.linear import Model, Work
from sspjax._typing import Floats, Ints


class SharedRows:
    """With `prices` and `slack`, a miss whose reduced cost alone would exceed the slack is ruled out."""

    def __init__(
        self, model: Model, block: Block, work: Work, prices: Floats | None = None, slack: float = inf
    ) -> None:
        self.model, self.block = model, block
        # A cell that nobody can cover is part of the block's base.
        self.usable = block.usable[:, : block.activities]
        self.whole = block.whole_demand * self.usable
        self._demand(work.where(work.letter < block.activities), prices, slack)
        self._fillers = [rule.add_rows(model, block, work) for rule in block.rules]

    def _demand(self, work: Work, prices: Floats | None, slack: float) -> None:
        """A row says how cover changes from one period to the next, so a run has two terms whatever its length."""
        model, block = self.model, self.block
        whole = self.whole
        rows = model.rows(np.diff(whole, axis=0, prepend=0).ravel(), equal=True).reshape(whole.shape)

        def add(variable: Ints, activity: Ints, start: Ints, end: Ints, sign: int) -> None:
            model.add(rows[start, activity], variable, sign)
            inside = end < len(rows)
            model.add(rows[end[inside], activity[inside]], variable[inside], -sign)

        add(work.variable, work.letter, work.start, work.start + work.length, 1)
        self.misses = []
        # People short, the one who tips a fractional demand over, and people beyond that.
        kinds: Any = (
            (block.under, 1, inf),
            (block.tipping_cost, -1, 1.0 * (block.demand > whole)),
            (block.over, -1, inf),
        )
        for (cost, sign, most), steps in zip(kinds, block.counted_rates):
            if prices is not None and slack < inf:
                reduced_cost = cost + sign * prices
                most = np.minimum(
                    most, np.floor(np.divide(slack, reduced_cost, np.full(whole.shape, inf), where=reduced_cost > 0))
                )
            period, activity = cells = np.nonzero(most := np.where(self.usable, most, 0))
            self.misses.append((model.variables(steps[cells], most[cells], integer=False), cells))
            add(self.misses[-1][0], activity, period, period + 1, sign)

    def fill(self, values: Annotated[Floats, "variable"], usage: Annotated[Ints, "period letter"]) -> None:
        """Complete a start solution from its roster's usage."""
        block = self.block
        excess = usage[:, : block.activities] - block.whole_demand
        tipped = (excess > 0) & (block.demand > block.whole_demand)
        for (variables, cells), amount in zip(self.misses, (-excess, tipped, excess - tipped)):
            values[variables] = np.maximum(amount[cells], 0)
        for fill in filter(None, self._fillers):
            fill(values, usage)
