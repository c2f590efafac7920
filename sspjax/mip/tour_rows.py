"""What tours add to the flow model: rows for each window of a resource or spread, and their tallies."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby, pairwise
from math import ceil, inf
from typing import Annotated

import numpy as np

from sspjax._typing import Ints
from sspjax.dag.network import Arcs
from sspjax.dag.units import Units
from sspjax.problem.block import Block
from sspjax.problem.linear import Model, Work
from sspjax.tours.network import Sum, sums_over, tallies_over, values_over
from sspjax.tours.spreads import Spread
from sspjax.tours.tour import tours_of


def flow_leaders(units: Units) -> Annotated[Ints, "unit"]:
    """The first unit that shares each one's flow. A resource's row holds for one path, so such tours share none."""
    is_alone = np.zeros(len(units), bool)
    is_alone[units.is_tour] = [bool(tour.resources or tour.counts.spreads) for tour in tours_of(units)]
    return np.where(is_alone, np.arange(len(units)), units.representative)


def tour_rows(model: Model, block: Block, arcs: Arcs, flow: Annotated[Ints, "arc"]) -> Iterator[Work]:
    """Adds the rows, and yields the tallies that the arcs stand for."""
    units = block.units
    leads = flow_leaders(units) == np.arange(len(units))
    for unit, tour in zip(np.flatnonzero(units.is_tour), tours_of(units)):
        if leads[unit]:
            (own,) = np.nonzero(arcs.unit == unit)
            for total in sums_over(tour, units.must_work[unit], arcs.move[own]):
                _add_sum(model, block, total, flow[own[total.arc]])
            for spread in tour.counts.spreads:
                arc, day, value = values_over(tour, units.must_work[unit], arcs.move[own], spread)
                _add_spread(model, block, spread, flow[own[arc]], day, value)
            arc, day, letter, amount = tallies_over(tour, units.must_work[unit], arcs.move[own])
            yield Work(flow[own[arc]], np.full(len(arc), unit), letter, day, np.ones(len(arc), int), amount)


def _add_sum(model: Model, block: Block, total: Sum, variables: Ints) -> None:
    """The sum is its lowest value plus one variable for each stretch of one slope. The cost is convex."""
    window = total.window
    lowest = max(0, ceil(window.least / total.step)) if window.is_hard else 0
    costs = [block.grid.steps(window.cost(own * total.step)) for own in range(lowest, total.ceiling + 1)]  # type: ignore[arg-type]
    stretches = [
        (slope, len(list(own))) for slope, own in groupby(later - earlier for earlier, later in pairwise(costs))
    ]
    row = model.rows(np.array([lowest]), equal=True)
    model.add(row, variables, total.amount)
    model.offset += costs[0]
    if stretches:
        slopes, widths = zip(*stretches)
        model.add(row, model.variables(block.grid.array(slopes), np.array(widths)), -1)


def _add_spread(model: Model, block: Block, spread: Spread, variables: Ints, day: Ints, value: Ints) -> None:
    """Each window has a band, and each day a miss: value - band - miss ≤ within, and band - value - miss ≤ 0.

    A day without a value counts as 0 in the first row, and as the highest value in the second.
    """
    top, is_hard = int(spread.values.max()), spread.miss_cost == inf
    rate = 0 if is_hard else block.grid.steps(Fraction(spread.miss_cost))
    for window in spread.windows:
        size, inside = window.last + 1 - window.first, (window.first <= day) & (day <= window.last)
        band = model.variables(block.grid.array([0]), top)
        misses = model.variables(block.grid.array([rate] * size), 0 if is_hard else top)
        for side, sign, amounts in ((spread.within, -1, value), (top, 1, top - value)):
            rows = model.rows(np.full(size, side), equal=False)
            model.add(rows[day[inside] - window.first], variables[inside], amounts[inside])
            model.add(rows, band, sign)
            model.add(rows, misses, -1)
