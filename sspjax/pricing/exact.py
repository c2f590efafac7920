"""Exact pricing of any mixture of units on the host, in portions of bounded memory."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from sspjax._typing import REST, Floats, Ints, Words
from sspjax.dag.exact_grammar import GrammarPaths
from sspjax.dag.exact_runs import RunPaths
from sspjax.dag.network import Arcs
from sspjax.dag.units import Units
from sspjax.tours.paths import TourPaths, TourPrices
from sspjax.tours.tour import tours_of
from sspjax.tuning.device import MEMORY

Weights = Annotated[Floats, "unit layer slot"]


def _portions(members: Ints, cells_each: int, most_cells: int | None = None) -> list[Ints]:
    size = max(1, (most_cells or MEMORY.host_cells) // max(1, cells_each))
    return [members[first : first + size] for first in range(0, len(members), size)]


def in_portions(units: Units, members: Ints) -> list[Ints]:
    """So few of them at a time that their weights fit the memory."""
    return _portions(members, units.cost[0].size, MEMORY.open_cells)


def _passes(
    units: Units, weights: Weights, prices: TourPrices | None
) -> Iterator[tuple[Ints, RunPaths | GrammarPaths | TourPaths]]:
    if len(tours := np.flatnonzero(units.is_tour)):
        yield tours, TourPaths(units[tours], weights[tours], prices and prices.of(tours))
    for dag, members in units.by_grammar():
        for portion in _portions(members, dag.nodes):
            yield portion, GrammarPaths(dag, units[portion], weights[portion])
    for kind in (units.is_fixed, units.is_flexible):
        if kind.any():
            starts = max(outline.starts for outline in units[kind].outlines)
            cells = starts * weights[0].size * min(int(units.longest[kind].max()), units.layers)
            for portion in _portions(np.flatnonzero(kind), cells):
                yield portion, RunPaths(units[portion], weights[portion])


def least_values(units: Units, weights: Weights, prices: TourPrices | None = None) -> Annotated[Floats, "unit"]:
    """No word is cheaper, and but for tours with many resources one is that cheap. Infinite only if there is none."""
    values = np.empty(len(units), weights.dtype)
    for members, paths in _passes(units, weights, prices):
        values[members] = paths.values
    return values


def best_words(
    units: Units, weights: Weights, prices: TourPrices | None = None
) -> tuple[Annotated[Floats, "unit"], Annotated[Words, "unit layer"]]:
    """Legal words with their values: the cheapest, but for tours with many resources. Infinite where there is none."""
    values, words = np.empty(len(units)), np.empty((len(units), units.layers), np.int16)
    for members, paths in _passes(units, weights, prices):
        values[members], words[members] = (
            paths.legal_words() if isinstance(paths, TourPaths) else (paths.values, paths.words())
        )
    return values, words


def arcs_within(
    units: Units, weights: Weights, slack: float, most: int, prices: TourPrices | None = None
) -> tuple[Arcs, float]:
    """All arcs of reduced cost up to a limit, and that limit: `slack`, or less where that gives over `most` arcs."""
    arcs = Arcs.joined([])
    for members, paths in _passes(units, weights, prices):
        found, slack = paths.arcs(slack, most)
        arcs, slack = Arcs.joined([arcs, found._replace(unit=members[found.unit])]).within(slack, most)
    return arcs, slack


def word_costs(units: Units, words: Words, weights: Weights | None = None) -> Annotated[Floats, "unit"]:
    """What each unit's word costs, with its transitions and fees. Infinite for a tour that breaks its contract."""
    weights = units.cost if weights is None else weights
    paid = np.take_along_axis(weights, np.maximum(words, 0)[:, :, None], 2)[:, :, 0]
    before, after = words[:, :-1], words[:, 1:]
    changes = ((before != after) & (before >= 0) & (after >= 0)).sum(1)
    costs = (
        np.where(units.charged(words), paid, 0).sum(1) + (changes * ~units.is_grammar).astype(paid.dtype) * units.change
    )
    for unit, tour in zip(np.flatnonzero(units.is_tour), tours_of(units)):
        costs[unit] += tour.fee_of(words[unit])
    for dag, members in units.by_grammar():
        if dag.cost.any():
            spelt = words[members]
            only = np.where(units.slots_of(spelt), np.zeros((), paid.dtype), np.inf)
            costs[members] += least_values(units[members].working(spelt != REST), only)
    return costs


def resource_sizes(units: Units) -> tuple[int, int]:
    """The most resources that one unit has, and the most windows that one of those has."""
    resources = [tour.resources for tour in tours_of(units)]
    return max(map(len, resources), default=0), max(
        (len(own.windows) for of_tour in resources for own in of_tour), default=0
    )
