"""MAEE: after each run of MRL, fix as many employees as possible whose shifts do not overlap one another."""

import numpy as np

from sspjax._block import Block
from sspjax._typing import Bools, Ints
from sspjax.methods._published import fix_in_batches
from sspjax.methods._search import Search, Steps


def run(search: Search) -> Steps[None]:
    return fix_in_batches(search, employees_apart)


def employees_apart(block: Block, waiting: Bools) -> Ints:
    """Greedy by earliest end, which finds the most where each employee works one stretch of the block."""
    shifts, taken, chosen = block.shifts, np.zeros(len(block.periods), bool), []
    own = [np.flatnonzero(shifts.employee == employee) for employee in np.unique(shifts.employee[waiting])]
    for pieces in sorted(own, key=lambda pieces: (shifts.start + shifts.span)[pieces].max()):
        periods = np.concatenate([shifts.start[piece] + np.arange(shifts.span[piece]) for piece in pieces])
        if not taken[periods].any():
            taken[periods] = True
            chosen.append(pieces)
    return np.concatenate(chosen)
