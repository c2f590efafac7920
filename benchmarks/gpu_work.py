"""How the fused kernels spread their work over threads. The counts follow the bounds of their loops, at the worst."""

from collections.abc import Iterator
from math import ceil
from typing import Any, NamedTuple

import numpy as np

from sspjax.dag.family import Family
from sspjax.dag.fused.launch import BLOCK_THREADS, WARP_THREADS
from sspjax.tours.family import TourFamily
from sspjax.tours.fused.chain import team_of
from sspjax.tours.fused.filling import STARTS_PER_TEAM


class Work(NamedTuple):
    """Candidates in one launch, for one row."""

    kernel: str
    in_all: int
    in_a_row: int  # by the busiest thread


def work_of(family: Family, layers: Any) -> Iterator[Work]:
    """Of fixed pieces, or of tours."""
    if isinstance(family, TourFamily):
        yield from (own._replace(in_all=own.in_all * family.at_once) for own in _of_a_tour(family, layers))
        return
    at_ends = [family.slots * min(family.reach, end) for end in range(1, family.layers + 1)]
    serial = sum(ceil(own / WARP_THREADS) for own in at_ends) + 2 * family.layers  # with the sums, and the word
    yield Work("_price_pieces", family.units * sum(at_ends), serial)


def _of_a_tour(family: TourFamily, layers: Any) -> Iterator[Work]:
    if family.spelt_layers:
        (shortest, longest), slots = family.run_lengths, family.slots
        runs = [min(longest, length) for length in range(1, family.piece_layers + 1)]
        serial = sum(runs) * ceil(slots * STARTS_PER_TEAM / BLOCK_THREADS) + len(runs) * slots
        yield Work("_fill_pieces", family.width * slots * sum(runs), serial)
        pieces = family.placements * family.stages
        yield Work("_cost_moves", family.days * family.moves * pieces, pieces)
        traced = family.stages * sum(runs[::-shortest])
        yield Work("_spell_days", family.days * slots * traced, ceil(slots / WARP_THREADS) * traced)
    graphs, team, lanes = layers.graphs, team_of(family), family.lanes
    sources = (graphs.sources < family.slices - 1).sum(1)  # by graph and state
    arcs = graphs.sizes[:, 0] * family.arcs_per_slice + sources.sum(1)
    of_items = np.pad(sources.repeat(lanes, 1), ((0, 0), (0, -family.states * lanes % team)))
    by_thread = of_items.reshape(len(arcs), -1, team).sum(1)
    by_thread += -(-graphs.sizes[:, :1] * lanes // team) * family.arcs_per_slice + family.chain
    by_thread += ceil(family.sources * family.chain * family.arcs_per_slice / team)  # on the path
    of_openings = family.openings * lanes * (1 + ceil(family.states / team)) * (lanes > 1)
    busiest = max(by_thread[days].sum(0).max() for days in layers.people.graph)
    yield Work("_walk_days", int(arcs[layers.people.graph].sum(1).mean() * lanes), int(busiest + of_openings))
