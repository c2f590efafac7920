"""Best response: re-price each unit against everyone else's cover."""

from math import inf

import numpy as np

from sspjax._dag.exact import best_words, word_costs
from sspjax._model.stop import Stop
from sspjax._problem.block import Block, Roster
from sspjax._problem.marginal import marginal_prices
from sspjax._tuning.search import REPAIR


def polish(block: Block, roster: Roster, stop: Stop) -> Roster:
    """A roster in which no single unit can gain, as far as time allows. Tasks stay where they are.

    Moves that touch different cells are made together.
    """
    if block.units.days.any():
        return _in_turn(block, roster, stop)
    roster, everyone = roster.copy(), np.arange(len(roster))
    units = block.units.with_tasks(roster)
    for _ in range(REPAIR.polish_sweeps):
        if not stop.seconds_left:
            break
        weights = units.cost + marginal_prices(block, roster, everyone)
        values, words = best_words(units, weights)
        gain = word_costs(units, roster, weights) - values
        movers = np.argsort(-gain, kind="stable")[: (gain > REPAIR.least_gain * block.price_scale).sum()]
        if not len(movers):
            break
        old, new = block.letters(roster), block.letters(words)
        touched = np.zeros((len(block.periods), block.cells[1] + 1), bool)
        for unit in movers:
            layer = np.flatnonzero(old[unit] != new[unit])
            cells = units.start[unit] + layer, np.stack([old[unit, layer], new[unit, layer]])
            if not touched[cells].any():
                roster[unit], touched[cells] = words[unit], True
                touched[:, -1] = False  # rest is nobody's cell
    return roster


def _in_turn(block: Block, roster: Roster, stop: Stop) -> Roster:
    """Once through the units. Tours are slow to price on the host, and their moves nearly always touch one another."""
    roster, cover = roster.copy(), block.usage(roster)
    for unit in np.arange(len(roster))[:, None]:
        if not stop.seconds_left:
            break
        units = block.units[unit].with_tasks(roster[unit])
        others = cover - units.usage(roster[unit], block.cells)
        prices = np.pad(block.cover.marginal(others[:, : block.activities]), ((0, 0), (0, block.modes + 1)))
        value, word = best_words(units, units.weights(prices))
        if value[0] < inf:
            roster[unit], cover = word, others + units.usage(word, block.cells)
    return roster
