"""The rows that every model shares: demand, and the side rules."""

from collections.abc import Iterator
from math import inf
from typing import Annotated

import numpy as np

from sspjax._typing import REST, Floats, Ints
from sspjax.dag.units import Units
from sspjax.problem.block import TEAM, Block
from sspjax.problem.cost_grid import Counts
from sspjax.problem.linear import Model, Work
from sspjax.tours.tour import tours_of


def at_work(units: Units, runs: Work) -> Work:
    """What the runs add to the teams of their tours."""
    parts = [Work.nothing()]
    for unit, tour in zip(np.flatnonzero(units.is_tour), tours_of(units)):
        for letter, weight in enumerate(tour.teams, tour.first_tally - len(tour.teams)):
            if weight:
                own = runs.where(runs.unit == unit)
                parts.append(own._replace(letter=0 * own.letter + letter, amount=weight * own.amount))
    return Work.joined(parts)


class SharedRows:
    """With `prices` and `slack`, a miss whose reduced cost alone would exceed the slack is ruled out."""

    def __init__(
        self, model: Model, block: Block, work: Work, prices: Floats | None = None, slack: float = inf
    ) -> None:
        self.model, self.block = model, block
        # A cell that nobody can cover is part of the block's base.
        self.usable = block.usable[:, : block.activities] & (block.box[1] > block.box[0]).any(0)
        self.whole = block.cover.whole_demand * self.usable
        teams = at_work(block.units, work.where(block.letter_ids[work.letter] >= 0))
        self._demand(Work.joined([work.where(work.letter < block.activities), teams]), prices, slack)
        self._fillers = [rule.add_rows(model, block, work) for rule in block.rules]

    def _demand(self, work: Work, prices: Floats | None, slack: float) -> None:
        """An activity's row says how cover changes from one period to the next, so a run has two terms however long.

        A tally's row is its cover. An activity whose misses are free has no rows.
        """
        model, block, whole = self.model, self.block, self.whole
        is_tally = block.letter_ids[: block.activities] == REST
        has_row = np.where(is_tally, self.usable, self.usable.any(0))
        rows = np.full(whole.shape, -1)
        rows[has_row] = model.rows(np.where(is_tally, whole, np.diff(whole, axis=0, prepend=0))[has_row], equal=True)

        def add(variable: Ints, activity: Ints, start: Ints, end: Ints, amount: Ints) -> None:
            begins = has_row[start, activity]
            model.add(rows[start[begins], activity[begins]], variable[begins], amount[begins])
            ends = begins & (end < len(rows)) & ~is_tally[activity]
            model.add(rows[end[ends], activity[ends]], variable[ends], -amount[ends])

        add(work.variable, work.letter, work.start, work.start + work.length, work.amount)
        self.misses = []
        for sign in (-1, 1):
            lumps = np.broadcast_to(block.lumps if sign > 0 else 1, whole.shape)
            for cover, width, steps in self._segments(sign):
                most = width
                if prices is not None and slack < inf:
                    reduced_cost = steps.astype(float) * float(block.grid.step) - sign * prices
                    affordable = np.divide(slack, reduced_cost, np.full(whole.shape, inf), where=reduced_cost > 0)
                    most = np.minimum(most, np.floor(affordable / lumps))
                period, activity = cells = np.nonzero(most)
                variables = model.variables(steps[cells] * lumps[cells], most[cells], integer=lumps[cells] > 1)
                add(variables, activity, period, period + 1, -sign * lumps[cells])
                self.misses.append((variables, cells, sign, cover[cells], width[cells]))

    def _segments(self, sign: int) -> Iterator[tuple[Floats, Floats, Counts]]:
        """Away from the whole demand, down or up: where each stretch of one slope begins, its width, and that slope."""
        block, costs, cover, open_cells = self.block, self.block.cover, self.whole, self.usable
        is_signed = block.letter_ids[: block.activities] == TEAM  # its weights may be negative
        while (open_cells := open_cells & ((cover > 0) | is_signed if sign < 0 else cover < len(block.units))).any():
            is_tail = costs.under_squared == 0 if sign < 0 else (cover >= costs.most) & (costs.over_squared == 0)
            flat = np.where((sign > 0) & (cover >= costs.demand), np.floor(costs.most) - cover, 0)
            width = np.where(open_cells, np.where(is_tail, inf, np.maximum(flat, 1)), 0)
            yield cover, width, block.miss_steps(cover + sign) - block.miss_steps(cover)
            open_cells = open_cells & ~is_tail
            cover = cover + sign * np.where(open_cells, width, 0)

    def fill(self, values: Annotated[Floats, "variable"], usage: Annotated[Ints, "period letter"]) -> None:
        """Complete a start solution from its roster's usage."""
        paid = self.block.paid_cover(usage)
        for variables, cells, sign, begin, width in self.misses:
            missed = np.clip(sign * (paid[cells] - begin), 0, width)
            # What a lump has beyond the true excess is taken back as a shortage, which is free there.
            values[variables] = missed / self.block.lumps[cells[1]] if sign > 0 else missed + paid[cells] - usage[cells]
        for fill in filter(None, self._fillers):
            fill(values, usage)
