"""A block whose flexible shifts may start only near a roster's starts, which makes it quicker to price."""

from dataclasses import replace
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import REST, Ints
from sspjax.dag.narrowing import moved, start_counts, with_few_starts
from sspjax.problem.block import Block, Roster
from sspjax.tuning.search import ROUNDS


class Narrowed(NamedTuple):
    """It is used in the same way as a `Part`."""

    block: Block
    delay: Annotated[Ints, "unit"]  # of each unit's earliest start

    @property
    def periods(self) -> Annotated[Ints, "period"]:
        return np.arange(len(self.block.periods))

    def own(self, whole: Roster) -> Roster:
        return moved(whole, self.delay, REST)

    def within(self, whole: Roster, own: Roster) -> Roster:
        return moved(own, -self.delay, REST)


def is_worth_narrowing(block: Block) -> bool:
    """Whether shifts have so many starts that pricing only a few is much quicker."""
    return bool(start_counts(block.units).mean() > 2 * ROUNDS.few_starts)


def narrowed(block: Block, roster: Roster, random: np.random.Generator) -> Narrowed:
    """The block with each shift held to a few starts around the roster's."""
    starts = ROUNDS.few_starts
    first = (roster != REST).argmax(1) - random.binomial(starts - 1, 0.5, len(roster))
    units, delay = with_few_starts(block.units, first, starts)
    return Narrowed(replace(block, units=units), delay)
