"""Exact values, words and arcs of tours, in the form that the other kinds of unit give them."""

from functools import cached_property
from math import inf
from typing import Annotated

import numpy as np

from sspjax.dag.exact_runs import RunPaths
from sspjax.dag.network import Arcs
from sspjax.dag.tours.exact import passes_of
from sspjax.dag.tours.network import TourNetwork
from sspjax.dag.tours.pieces import Pieces
from sspjax.dag.tours.tour import Pick
from sspjax.dag.units import Units
from sspjax.tuning.device import MEMORY
from sspjax._typing import BREAK, REST, Floats, Words


class TourPaths:
    """A pass can be large, so none is kept."""

    def __init__(self, units: Units, weights: Annotated[Floats, "unit layer slot"]) -> None:
        self.units, self.weights = units, weights

    @cached_property
    def _best(self) -> tuple[Annotated[Floats, "unit"], list[list[Pick]]]:
        values, picks = np.empty(len(self.units)), [list[Pick]()] * len(self.units)
        for members, costs in passes_of(self.units, self.weights):
            for unit in members:
                values[unit] = costs.value(tour := self.units.tours[unit])
                picks[unit] = costs.picks(tour) if values[unit] < inf else []
        return values, picks

    @property
    def values(self) -> Annotated[Floats, "unit"]:
        return self._best[0]

    def words(self) -> Annotated[Words, "unit layer"]:
        words, rows = np.full((len(self.units), self.units.layers), REST, np.int16), []
        for unit, (tour, picks) in enumerate(zip(self.units.tours, self._best[1])):
            for option, placement in picks:
                words[unit, tour.menu.start[option] : tour.menu.end[option]] = BREAK
                rows += [(unit, *piece) for piece in tour.menu.pieces[option, placement].tolist() if piece[1]]
        for first in range(0, len(rows), MEMORY.host_pieces):
            pieces = Pieces(*np.array(rows[first : first + MEMORY.host_pieces]).T)
            spelt = RunPaths(pieces.as_units(self.units), pieces.cut(self.weights, inf)).words()
            for (unit, start, length), word in zip(zip(*pieces), spelt):
                words[unit, start : start + length] = word[:length]
        return words

    def arcs(self, slack: float, most: int) -> tuple[Arcs, float]:
        """The arcs of all words within a slack: the one given, or a lower one where that allows too many."""
        parts: list[Arcs] = []
        for unit in range(len(self.units)):
            ((_, costs),) = passes_of(self.units[np.array([unit])], self.weights[[unit]])
            network = TourNetwork(costs, slack, most)
            parts.append(network.with_runs(self.units, unit, self.weights))
            arcs, slack = Arcs.joined(parts).within(network.slack, most)
            parts = [arcs]
            if slack < 0:
                break
        return parts[0], slack
