"""Best response: re-price each unit against everyone else's cover."""

import time
from math import inf
from typing import Annotated

import numpy as np

from sspjax._typing import Floats
from sspjax.model.stop import Stop
from sspjax.pricing.exact import best_words, word_costs
from sspjax.problem.block import Block, Roster
from sspjax.problem.marginal import marginal_prices
from sspjax.tours.paths import TourPrices

_ROUNDING_ERROR = 1e-6  # price scales; a smaller gain is none


def polish(block: Block, roster: Roster, stop: Stop, seconds: float = inf) -> Roster:
    """A roster in which no single unit can gain, as far as time allows. Tasks stay where they are.

    No sweep but the first begins after `seconds`.
    """
    if block.units.days.any():
        return _in_turn(block, roster, stop)
    roster, everyone, began = roster.copy(), np.arange(len(roster)), time.monotonic()
    units, cost = block.units.with_tasks(roster), block.cost(roster)
    while stop.seconds_left:
        weights = units.cost + marginal_prices(block, roster, everyone)
        values, words = best_words(units, weights)
        if not _take_gains(block, roster, words, word_costs(units, roster, weights) - values):
            break
        before, cost = cost, block.cost(roster)  # exact: beside huge costs, rounding can feign gains for ever
        if cost >= before or time.monotonic() - began > seconds:
            break
    return roster


def _take_gains(block: Block, roster: Roster, words: Roster, gains: Annotated[Floats, "unit"]) -> bool:
    """Give each unit its new word, in place, if it still gains after those with greater gains. Whether any did."""
    least = _ROUNDING_ERROR * block.price_scale
    movers = np.argsort(-gains, kind="stable")[: (gains > least).sum()]
    old, new = block.letters(roster), block.letters(words)
    cover = np.pad(block.usage(roster), ((0, 0), (0, 1)))  # the last letter is rest
    margins = np.zeros((2, *cover.shape))  # of the last person in a cell, and of the next

    def update_margins() -> None:
        counts = cover[:, : block.activities]
        margins[:, :, : block.activities] = block.cover.marginal(counts - 1), block.cover.marginal(counts)

    update_margins()
    first = margins.copy()
    for unit in movers:
        layer = np.flatnonzero(old[unit] != new[unit])
        left, joined = ((block.units.start[unit] + layer, letters[unit, layer]) for letters in (old, new))
        if gains[unit] + (margins[0][left] - first[0][left] - margins[1][joined] + first[1][joined]).sum() > least:
            roster[unit] = words[unit]
            cover[left] -= 1
            cover[joined] += 1
            update_margins()
    return len(movers) > 0


def _in_turn(block: Block, roster: Roster, stop: Stop) -> Roster:
    """Once through the units. Tours are slow to price on the host, and their moves nearly always touch one another."""
    roster, cover = roster.copy(), block.usage(roster)
    for unit in np.arange(len(roster))[:, None]:
        if not stop.seconds_left:
            break
        units = block.units[unit].with_tasks(roster[unit])
        others = cover - units.usage(roster[unit], block.cells)
        prices = np.pad(block.cover.marginal(others[:, : block.activities]), ((0, 0), (0, block.modes + 1)))
        value, word = best_words(units, units.weights(prices), TourPrices(prices))
        if value[0] < inf:
            roster[unit], cover = word, others + units.usage(word, block.cells)
    return roster
