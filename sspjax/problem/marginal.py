"""Prices under which a unit's cheapest word is its best response to all others."""

from typing import Annotated

import numpy as np

from sspjax._typing import Floats, Ints
from sspjax.problem.block import Block, Roster


def marginal_prices(block: Block, roster: Roster, chosen: Ints) -> Annotated[Floats, "chosen layer slot"]:
    """What one more person changes in each cell's miss cost, with the unit itself taken out."""
    cover = block.usage(roster)[:, : block.activities]
    units, tasks = block.units[chosen], ((0, 0), (0, block.modes + 1))
    joining, staying = np.pad(block.cover.marginal(cover), tasks), np.pad(block.cover.marginal(cover - 1), tasks)
    return np.where(units.slots_of(roster[chosen]), units.priced(staying), units.priced(joining))
