"""How the fused kernels spread their work over threads. The counts follow the bounds of their loops, at the worst."""

from collections.abc import Iterator
from math import ceil, prod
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
    graphs, days = layers.graphs, layers.people.graph
    live, team = prod(family.bands), team_of(family)
    groups, lanes_each = max(1, team // live), ceil(live / team)
    sources = graphs.by_sources[:, :, 1]
    by_group = _dealt(graphs.arc_counts, groups, to_and_fro=False).max(1) + _dealt(
        sources, groups, to_and_fro=True
    ).max(1)
    chained = _chained(graphs.first, groups)
    of_openings = family.openings * live * ceil(family.states / team) * (live > 1)
    busiest = lanes_each * (by_group + chained)[days].sum(1).max() + of_openings + family.days  # the last is the path
    yield Work("_walk_days", int((graphs.arc_counts.sum(1) + sources.sum(1))[days].sum(1).mean() * live), int(busiest))


def _dealt(counts: np.ndarray, groups: int, to_and_fro: bool) -> np.ndarray:
    """For each graph and group: the sum of the counts that it is dealt. Each day, all wait for the busiest."""
    deals = np.pad(counts, ((0, 0), (0, -counts.shape[1] % groups))).reshape(len(counts), -1, groups).astype(int)
    if to_and_fro:
        deals[:, 1::2] = deals[:, 1::2, ::-1]
    return deals.sum(1)


def _chained(firsts: np.ndarray, groups: int) -> np.ndarray:
    """For each graph: the most slices that one group carries a minimum along."""
    lengths = np.array([np.bincount(own, minlength=len(own)) for own in firsts])
    return _dealt(np.maximum(lengths - 1, 0), groups, to_and_fro=False).max(1)
