"""How a long plan is cut into stretches of a few weeks, and handed out to the seeds that sweep through them."""

import threading
from math import ceil
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import Floats
from sspjax.model.clock import WEEK
from sspjax.problem.block import Block
from sspjax.tours.tour import tours_of
from sspjax.tuning.device import MEMORY
from sspjax.tuning.tours import TURNS

MONTH = 5 * WEEK  # at its longest
_MOMENT = 0.01  # in seconds. A worker that waited longer might keep the seed that it waits for from its turn


def fits_the_device(block: Block) -> bool:
    """Whether a job may take all of the block."""
    return block.units.cost.size <= 2 * MEMORY.open_cells


def stretches_of(block: Block) -> list[range]:
    """None where the plan is better taken whole.

    That is where it is short or small, or its shifts need no filling; or where tasks or long sums tie it together.
    Neighbours come far apart in the list, so that seeds seldom wait for one another.
    """
    days, people = int(block.units.days.max()), len(block.units)
    if days <= MONTH or days * people <= 2 * WEEK * TURNS.stretch_size:
        return []
    if (block.units.days < days).any() or not block.has_period_prices:
        return []
    windows = (own for tour in tours_of(block.units) for resource in tour.resources for own in resource.windows)
    if fits_the_device(block) and (block.modes or any(own.last - own.first > MONTH for own in windows)):
        return []
    size = WEEK * ceil(TURNS.stretch_size / people)
    stretches = [range(first, min(first + size, days)) for first in range(0, days, size)]
    return stretches[::2] + stretches[1::2]


class Turn(NamedTuple):
    """One stretch of one sweep."""

    sweep: int
    days: range
    left: int  # in this sweep, with this one


class Weeks:
    """What all seeds of a block share."""

    def __init__(self, block: Block) -> None:
        self.stretches = stretches_of(block)
        self.prices: Annotated[Floats, "period activity"] = np.zeros_like(block.cover.demand)  # of the latest ascents
        self.latest_prices: Annotated[Floats, "_period activity"] | None = None  # of one stretch
        self._begun = self._climbed = 0
        self._unfinished: list[Turn] = []  # in the order in which they were handed out
        self._changed = threading.Condition()

    def next_turn(self, last_sweep: float) -> Turn | None:
        """None once that sweep is handed out. Its seed must `finish` it."""
        with self._changed:
            sweep, place = divmod(self._begun, len(self.stretches))
            if sweep > last_sweep:
                return None
            self._begun += 1
            self._unfinished.append(turn := Turn(sweep, self.stretches[place], len(self.stretches) - place))
        return turn

    def may_begin(self, turn: Turn) -> bool:
        """Whether all earlier turns on or beside its days are finished. It waits a moment for that.

        New shifts fit the days beside them as those were at the cut. Whoever's have changed since would lose theirs.
        """

        def is_clear() -> bool:
            earlier = self._unfinished[: self._unfinished.index(turn)]
            return all(own.days.stop < turn.days.start or turn.days.stop < own.days.start for own in earlier)

        with self._changed:
            return self._changed.wait_for(is_clear, _MOMENT)

    def finish(self, turn: Turn) -> None:
        with self._changed:
            self._unfinished.remove(turn)
            self._changed.notify_all()

    def note_ascent(self) -> bool:
        """Returns whether every stretch now has new prices."""
        with self._changed:
            self._climbed += 1
            return self._climbed % len(self.stretches) == 0
