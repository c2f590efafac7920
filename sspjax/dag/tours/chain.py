"""How rest, and the periods that must be worked, link one day's options to the next day's.

On each day a tour stands at a *gate*: the earliest start that it may still use. An option leads from its own gate, or
any earlier one, to a gate of the next day. No period that must be worked may fall between two shifts. So time is cut
into *segments* at those periods, and a shift must start in the segment in which the last one ended.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax.dag.tours.day_rules import DEAD
from sspjax.dag.tours.menu import Menu
from sspjax.dag.tours.tour import Tour
from sspjax._typing import Bools, Ints

OPTIONS_PER_SLICE = 6  # the device takes a gate's options so many at a time


class Day(NamedTuple):
    """Options are sorted by gate."""

    segment: Annotated[Ints, "gate"]
    off: Annotated[Ints, "gate"]  # the next day's gate after a day off, or DEAD
    option: Annotated[Ints, "choice"]  # in the menu
    gate: Annotated[Ints, "choice"]  # the latest from which it may be taken
    exit: Annotated[Ints, "choice"]

    @property
    def slices(self) -> Annotated[Ints, "gate"]:
        return np.maximum(1, -(-np.bincount(self.gate, minlength=len(self.off)) // OPTIONS_PER_SLICE))

    def open_from(self, gate: Any) -> Bools:
        """Which choices may be taken from a gate, or from each of a column of them."""
        return (self.gate >= gate) & (self.segment[self.gate] == self.segment[gate])


@dataclass(frozen=True, eq=False)
class Chain:
    """Day 0 has only gate 0, as has the end."""

    days: list[Day]
    placed: Annotated[Bools, "option placement"]  # where no break takes a period that must be worked

    @cached_property
    def slices(self) -> int:
        return max(int(day.slices.sum()) for day in self.days)

    @cached_property
    def gates(self) -> int:
        return max(len(day.off) for day in self.days)


def chain_of(tour: Tour, must_work: Annotated[Bools, "layer"]) -> Chain:
    return _chain(tour.menu, tour.rest, tour.settled, tour.earliest, np.flatnonzero(must_work).tobytes())


@lru_cache(maxsize=2048)
def _chain(menu: Menu, rest: int, settled: int, earliest: int, must_work: bytes) -> Chain:
    due = np.frombuffer(must_work, int)
    segment: Callable[[Ints], Any] = partial(np.searchsorted, due)
    start, length = np.moveaxis(menu.pieces, 3, 0)
    placed = (segment(start + length) - segment(start)).sum(2) == (segment(menu.end) - segment(menu.start))[:, None]
    usable, rested = placed.any(1), menu.rested(rest, settled)

    starts, first = np.unique(menu.start, return_index=True)
    time_of = np.append(menu.time[first], sys.maxsize)

    def gate_at(day: int, time: Ints, own_segment: Ints) -> Ints:
        later = usable & (menu.day >= day)
        times, first = np.unique(menu.time[later], return_index=True)
        found = np.append(menu.start[later][first], sys.maxsize)[np.searchsorted(times, time)]
        return np.where(segment(found) == own_segment, found, DEAD)

    days, gates = [], gate_at(0, np.array([earliest]), np.array([0]))
    for day in range(menu.days):
        option = np.flatnonzero(usable & (menu.day == day))
        if not len(gates := gates[gates != DEAD]):
            days.append(Day(np.zeros(1, int), np.array([DEAD]), *[option[:0]] * 3))
            continue
        gate = np.searchsorted(gates, menu.start[option], "right") - 1
        leads_to = gate_at(day + 1, rested[option], segment(menu.end[option]))
        kept = (gate >= 0) & (segment(gates)[gate] == segment(menu.start[option])) & (leads_to != DEAD)
        off = gate_at(day + 1, time_of[np.searchsorted(starts, gates)], segment(gates))
        following = np.setdiff1d(np.append(leads_to[kept], off), [DEAD])
        off = np.where(off == DEAD, DEAD, np.searchsorted(following, off))
        days.append(Day(segment(gates), off, option[kept], gate[kept], np.searchsorted(following, leads_to[kept])))
        gates = following
    return Chain(days, placed)
