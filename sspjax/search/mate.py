"""MATE: after each run of MRL, fix single shifts that follow one another in time."""

import numpy as np

from sspjax._typing import Bools, Ints
from sspjax.problem.block import Block
from sspjax.search.published import fix_in_batches
from sspjax.search.steps import Search, Steps


def run(search: Search) -> Steps[None]:
    return fix_in_batches(search, shifts_in_a_row)


def shifts_in_a_row(block: Block, waiting: Bools) -> Ints:
    """Sweep from period 0: take the unit that starts soonest, and go on from its end."""
    units, now, chosen = block.units, 0, []
    for unit in np.argsort(units.start, kind="stable"):
        if waiting[unit] and units.start[unit] >= now:
            chosen.append(unit)
            now = units.start[unit] + units.span[unit]
    return np.array(chosen)
