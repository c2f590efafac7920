"""MATE: after each run of MRL, fix single shifts that follow one another in time."""

import numpy as np

from sspjax._block import Block
from sspjax._typing import Bools, Ints
from sspjax.methods._published import fix_in_batches
from sspjax.methods._search import Search, Steps


def run(search: Search) -> Steps[None]:
    return fix_in_batches(search, shifts_in_a_row)


def shifts_in_a_row(block: Block, waiting: Bools) -> Ints:
    """Sweep from period 0: take the shift that starts soonest, and go on from its end."""
    shifts, now, chosen = block.shifts, 0, []
    for shift in np.argsort(shifts.start, kind="stable"):
        if waiting[shift] and shifts.start[shift] >= now:
            chosen.append(shift)
            now = shifts.start[shift] + shifts.span[shift]
    return np.array(chosen)
