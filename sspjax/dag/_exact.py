"""Exact pricing of any mixture of shifts on the host, in portions of bounded memory."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np

from sspjax._typing import REST, Floats, Ints, Words
from sspjax.dag._exact_grammar import GrammarPaths
from sspjax.dag._exact_runs import RunPaths
from sspjax.dag._network import Arcs
from sspjax.dag._shifts import Shifts

_CELLS_AT_ONCE = 2_000_000

Weights = Annotated[Floats, "shift layer slot"]


def _portions(members: Ints, cells_each: int) -> list[Ints]:
    size = max(1, _CELLS_AT_ONCE // max(1, cells_each))
    return [members[first : first + size] for first in range(0, len(members), size)]


def _passes(shifts: Shifts, weights: Weights) -> Iterator[tuple[Ints, RunPaths | GrammarPaths]]:
    for dag, members in shifts.by_grammar():
        for portion in _portions(members, dag.nodes):
            yield portion, GrammarPaths(dag, shifts[portion], weights[portion])
    for kind in (shifts.is_fixed, ~shifts.is_fixed & ~shifts.is_grammar):
        if kind.any():
            starts = max(outline.starts for outline in shifts[kind].outlines)
            cells = starts * weights[0].size * min(int(shifts.longest[kind].max()), shifts.layers)
            for portion in _portions(np.flatnonzero(kind), cells):
                yield portion, RunPaths(shifts[portion], weights[portion])


def least_values(shifts: Shifts, weights: Weights) -> Annotated[Floats, "shift"]:
    """Infinite for a shift that has no word."""
    values = np.empty(len(shifts))
    for members, paths in _passes(shifts, weights):
        values[members] = paths.values
    return values


def best_words(shifts: Shifts, weights: Weights) -> tuple[Annotated[Floats, "shift"], Annotated[Words, "shift layer"]]:
    values, words = np.empty(len(shifts)), np.empty((len(shifts), shifts.layers), np.int16)
    for members, paths in _passes(shifts, weights):
        values[members], words[members] = paths.values, paths.words()
    return values, words


def arcs_within(shifts: Shifts, weights: Weights, slack: float, most: int) -> tuple[Arcs, float]:
    """All arcs of regret up to a limit, and that limit: `slack`, or less where there would be over `most` arcs."""
    arcs = Arcs.joined([])
    for members, paths in _passes(shifts, weights):
        found = paths.arcs(slack)
        arcs = Arcs.joined([arcs, found._replace(shift=members[found.shift])])
        if len(arcs.regret) > most:
            slack = min(slack, float(np.partition(arcs.regret, most)[most]) * (1 - 1e-6))
            arcs = arcs.where(arcs.regret <= slack)
    return arcs, slack


def word_costs(shifts: Shifts, words: Words, weights: Weights | None = None) -> Annotated[Floats, "shift"]:
    """What each shift's word costs, transitions or cheapest derivation included."""
    weights = shifts.cost if weights is None else weights
    paid = np.take_along_axis(weights, np.maximum(words, 0)[:, :, None], 2)[:, :, 0]
    before, after = words[:, :-1], words[:, 1:]
    changes = ((before != after) & (before != REST) & (after != REST)).sum(1)
    costs = np.where(shifts.charged(words), paid, 0.0).sum(1) + shifts.change * changes * ~shifts.is_grammar
    for dag, members in shifts.by_grammar():
        if dag.cost.any():
            spelt = words[members]
            only = np.where(shifts.slots_of(spelt), 0.0, np.inf)
            costs[members] += least_values(shifts[members].working(spelt != REST), only)
    return costs
