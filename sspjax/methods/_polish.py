"""Best response: re-price each shift against everyone else's cover."""

from typing import Annotated

import numpy as np

from sspjax._block import Block, Roster
from sspjax._stop import Stop
from sspjax._typing import Floats, Ints
from sspjax.dag._exact import best_words, word_costs

_MOST_SWEEPS = 12


def marginal_prices(block: Block, roster: Roster, chosen: Ints) -> Annotated[Floats, "chosen layer slot"]:
    """What one more person changes in each cell's miss cost, with the shift itself taken out."""
    cover = block.shifts.usage(roster, block.cells)[:, : block.activities]
    shifts, tasks = block.shifts[chosen], ((0, 0), (0, len(block.tasks.task) + 1))
    now = block.miss_cost(cover)
    joining, staying = np.pad(block.miss_cost(cover + 1) - now, tasks), np.pad(now - block.miss_cost(cover - 1), tasks)
    return np.where(shifts.slots_of(roster[chosen]), shifts.priced(staying), shifts.priced(joining))


def polish(block: Block, roster: Roster, stop: Stop) -> Roster:
    """Tasks stay where they are. Moves that touch different cells are made together."""
    roster, everyone = roster.copy(), np.arange(len(roster))
    shifts = block.shifts.with_tasks(roster)
    for _ in range(_MOST_SWEEPS):
        if not stop.seconds_left:
            break
        weights = shifts.cost + marginal_prices(block, roster, everyone)
        values, words = best_words(shifts, weights)
        gain = word_costs(shifts, roster, weights) - values
        movers = np.argsort(-gain, kind="stable")[: (gain > 1e-6 * block.grain).sum()]
        if not len(movers):
            break
        old, new = block.letters(roster), block.letters(words)
        touched = np.zeros((len(block.periods), block.cells[1] + 1), bool)
        for shift in movers:
            layer = np.flatnonzero(old[shift] != new[shift])
            cells = shifts.start[shift] + layer, np.stack([old[shift, layer], new[shift, layer]])
            if not touched[cells].any():
                roster[shift], touched[cells] = words[shift], True
                touched[:, -1] = False  # rest is nobody's cell
    return roster
