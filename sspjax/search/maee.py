"""MAEE: after each run of MRL, fix as many employees as possible whose shifts do not overlap one another."""

import numpy as np

from sspjax._typing import Bools, Ints
from sspjax.problem.block import Block
from sspjax.search.published import fix_in_batches
from sspjax.search.steps import Search, Steps


def run(search: Search) -> Steps[None]:
    return fix_in_batches(search, employees_apart)


def employees_apart(block: Block, waiting: Bools) -> Ints:
    """Greedy by earliest end, which finds the most where each employee works one stretch of the block."""
    units, taken, chosen = block.units, np.zeros(len(block.periods), bool), []
    own = [np.flatnonzero(units.employee == employee) for employee in np.unique(units.employee[waiting])]
    for pieces in sorted(own, key=lambda pieces: (units.start + units.span)[pieces].max()):
        periods = np.concatenate([units.start[piece] + np.arange(units.span[piece]) for piece in pieces])
        if not taken[periods].any():
            taken[periods] = True
            chosen.append(pieces)
    return np.concatenate(chosen)
