"""How rest, and the periods that must be worked, link one day's options to the next day's.

On each day a tour stands at a *gate*: the earliest start that it may still use. An option leads from its own gate, or
any earlier one, to a gate of the next day. No period that must be worked may fall between two shifts. So time is cut
into *segments* at those periods, and a shift must start in the segment in which the last one ended.
"""

import sys
from collections.abc import Hashable
from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated

import numpy as np

from sspjax._typing import Bools, Ints
from sspjax.tours.machines import DEAD
from sspjax.tours.menu import Menu


@dataclass(frozen=True, eq=False)
class Gates:
    """One day's. Days that are alike share one object."""

    segment: Annotated[Ints, "gate"]  # counted from the day's first
    off: Annotated[Ints, "gate"]  # the next day's gate after a day off, or DEAD
    option: Annotated[Ints, "way"]  # counted from the day's first
    gate: Annotated[Ints, "way"]  # the latest from which it may be taken
    exit: Annotated[Ints, "way"]


@dataclass(frozen=True, eq=False)
class Chain:
    """Day 0 has at most gate 0, as has the end."""

    days: list[Gates]
    placed: Annotated[Bools, "option placement"]  # where no break takes a period that must be worked


@lru_cache(maxsize=2048)
def chain_of(menu: Menu, rest: int, settled: int, earliest: int, due_layers: bytes) -> Chain:
    """`due_layers` are the bytes of an array of the layers that must be worked."""
    segment = np.frombuffer(due_layers, np.intp).searchsorted
    start, length = np.moveaxis(menu.pieces, 3, 0)
    placed = (segment(start + length) - segment(start)).sum(2) == (segment(menu.end) - segment(menu.start))[:, None]

    # A gate is a place in the list of all starts. One more stands for the end of the plan.
    times, first, own_start = np.unique(menu.time, return_index=True, return_inverse=True)
    segment_of = segment(np.append(menu.start[first], sys.maxsize))
    first_start = np.full(menu.days + 1, len(times))
    np.minimum.at(first_start, menu.day, own_start)
    first_start = np.minimum.accumulate(first_start[::-1])[::-1]  # on each day or a later one

    def within(gates: Ints, own_segment: Ints) -> Ints:
        return np.where(segment_of[gates] == own_segment, gates, DEAD)

    rested = np.maximum(times.searchsorted(menu.rested(rest, settled)), first_start[menu.day + 1])
    leads_to = np.where(placed.any(1), within(rested, segment(menu.end)), DEAD)
    gates = within(np.maximum(times.searchsorted([earliest]), first_start[0]), np.zeros(1, int))
    gates, days, known = gates[gates != DEAD], [], dict[Hashable, Gates]()
    for day in range(menu.days):
        options = slice(*menu.first_option[day : day + 2])
        starts, exits, segments = own_start[options], leads_to[options], segment_of[gates]
        gate = gates.searchsorted(starts, "right") - 1
        (kept,) = np.nonzero((np.append(segments, DEAD)[gate] == segment_of[starts]) & (exits != DEAD))
        off = within(np.maximum(gates, first_start[day + 1]), segments)
        gates = np.unique(np.concatenate([exits[kept], off[off != DEAD]]))
        off = np.where(off == DEAD, DEAD, gates.searchsorted(off))
        fields = segments - segments[:1], off, kept, gate[kept], gates.searchsorted(exits[kept])
        days.append(known.setdefault(tuple(own.tobytes() for own in fields), Gates(*fields)))
    return Chain(days, placed)
