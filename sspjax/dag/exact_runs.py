"""Float64 passes over units under the standard run rules, on the host. Bounds and proofs rest on these.

A *lane* is a unit with one of its start times.
"""

from typing import Annotated

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sspjax._typing import REST, Floats, Ints, Words
from sspjax.dag.network import NONE, Arcs
from sspjax.dag.units import Units


def least_of_others(values: Annotated[Floats, "slot lane"]) -> Annotated[Floats, "slot lane"]:
    """For each slot, the least value among all other slots."""
    is_least = np.arange(len(values))[:, None] == values.argmin(0)
    return np.where(is_least, np.where(is_least, np.inf, values).min(0), values.min(0))


def _moved(values: Annotated[Floats, "boundary lane"], by: Annotated[Ints, "lane"], size: int) -> Floats:
    """Row i holds values[i + by], and is infinite off either end."""
    row = np.arange(size)[:, None] + by
    inside = (row >= 0) & (row < len(values))
    return np.where(inside, np.take_along_axis(values, row * inside, 0), np.inf)


class _Piece:
    """One stage of all lanes. Each run pays `change`, and entering a piece pays it back once."""

    def __init__(self, paths: "RunPaths", index: int) -> None:
        units, unit = paths.units, paths.unit
        begin, first_end, last_end, _, may_be_empty = paths.stages[unit, index].T
        self.origin, self.handover, self.may_be_empty = paths.start + begin, first_end - begin, may_be_empty > 0
        self.size = max(1, int((last_end - begin).max()))
        self.change = units.change
        boundary = np.arange(self.size + 1)[:, None]
        gate = paths.gates[unit, index, np.minimum(self.origin + boundary, units.layers)]
        self.may_end = gate & (boundary >= self.handover) & (boundary <= last_end - begin)

        weights = paths.weights[unit, np.minimum(self.origin + boundary[:-1], units.layers - 1)].transpose(0, 2, 1)
        shortest, longest = units.shortest[unit].T, units.longest[unit].T
        self.reach = reach = int(np.clip(longest.max(), 1, self.size))
        beyond = np.full((reach, *weights.shape[1:]), np.inf)
        running = np.concatenate([np.where(units.is_task[unit].T, 0.0, weights), beyond])
        self.run: Annotated[Floats, "first length slot lane"] = np.empty((self.size, reach, *weights.shape[1:]))
        total = weights + self.change
        for length in range(1, reach + 1):
            self.run[:, length - 1] = total + np.where((shortest <= length) & (length <= longest), 0.0, np.inf)
            total = total + running[length : length + self.size]

    def backward(self, onward: Annotated[Floats, "boundary lane"]) -> Annotated[Floats, "boundary lane"]:
        """From the cost after leaving at each boundary, the cost after entering at each."""
        self.leave = np.where(self.may_end, onward, np.inf)
        self.after_run = np.full((self.size + self.reach + 1, *self.run.shape[2:]), np.inf)
        self.after_run[self.size] = self.leave[-1]
        self.enter = np.full_like(self.leave, np.inf)
        for first in reversed(range(self.size)):
            opened = (self.run[first] + self.after_run[first + 1 : first + 1 + self.reach]).min(0)
            self.after_run[first] = np.minimum(least_of_others(opened), self.leave[first])
            self.enter[first] = opened.min(0) - self.change
        return np.minimum(self.enter, np.where(self.may_be_empty, self.leave, np.inf))

    def forward(self, entry: Annotated[Floats, "boundary lane"]) -> Annotated[Floats, "boundary lane"]:
        """From the cost up to entering at each boundary, the cost up to leaving at each."""
        self.entry = entry
        closed = np.full_like(self.after_run, np.inf)
        self.before_run = np.empty_like(closed[: self.size])
        for first in range(self.size):
            self.before_run[first] = np.minimum(least_of_others(closed[first]), entry[first] - self.change)
            ends = closed[first + 1 : first + 1 + self.reach]
            np.minimum(ends, self.before_run[first] + self.run[first], out=ends)
        self.ended = closed[: self.size + 1].min(1)
        return np.where(self.may_end, np.minimum(self.ended, np.where(self.may_be_empty, entry, np.inf)), np.inf)

    def spell(self, lane: int, at: int, word: Annotated[Words, "layer"]) -> int:
        """Write the best filling from boundary `at` into the word, and return where it ends."""
        if self.may_be_empty[lane] and self.leave[at, lane] <= self.enter[at, lane]:
            return at
        slot = None
        while slot is None or self.leave[at, lane] > self.after_run[at, slot, lane]:
            options = self.run[at, :, :, lane] + self.after_run[at + 1 : at + 1 + self.reach, :, lane]
            if slot is not None:
                options[:, slot] = np.inf
            extra, slot = divmod(int(options.argmin()), options.shape[1])
            word[self.origin[lane] + at :][: extra + 1] = slot
            at += extra + 1
        return at


class RunPaths:
    """Exact values, words and arcs of units that are filled with runs."""

    def __init__(self, units: Units, weights: Annotated[Floats, "unit layer slot"]) -> None:
        self.units, self.weights = units, weights
        stages = max(len(outline.stages) for outline in units.outlines)
        self.starts = max(outline.starts for outline in units.outlines)
        self.stages = np.array([outline.padded(stages) for outline in units.outlines], int)
        self.gates = units.gates(self.stages)
        self.unit, self.start = np.nonzero(units.legal_starts(self.starts))
        self.pieces = [_Piece(self, index) for index in range(stages)]
        onward = np.zeros((units.layers + 1, len(self.unit)))
        for piece in reversed(self.pieces):
            onward = piece.backward(_moved(onward, -piece.handover, piece.size + 1))
        self.lane_values = onward[0]
        self.values = np.full(len(units), np.inf)
        np.minimum.at(self.values, self.unit, self.lane_values)

    def words(self) -> Annotated[Words, "unit layer"]:
        words = np.full((len(self.units), self.units.layers), REST, np.int16)
        best = np.flatnonzero(np.isfinite(self.lane_values) & (self.lane_values == self.values[self.unit]))
        for lane in best[np.unique(self.unit[best], return_index=True)[1]]:
            at = 0
            for piece in self.pieces:
                at = piece.spell(lane, at, words[self.unit[lane]]) - piece.handover[lane]
        return words

    def arcs(self, slack: float, most: int) -> tuple[Arcs, float]:
        """The arcs of all words that are at most `slack` dearer than their unit's best."""
        best = self.values[self.unit]
        reduced_cost = self.lane_values - best
        (lane,) = np.nonzero(np.isfinite(reduced_cost) & (reduced_cost <= slack))
        parts = [Arcs.of(self.unit[lane], tail=0, head=self._door(0, 0, lane), reduced_cost=reduced_cost[lane])]
        entry = -best[None, :]  # so that every sum along a word is a reduced cost
        shift_by = np.zeros_like(self.unit)
        for index, piece in enumerate(self.pieces):
            entry = piece.forward(_moved(entry, shift_by, piece.size + 1))
            shift_by = piece.handover
            parts += [self._run_arcs(index, slack), *self._link_arcs(index, slack)]
        return Arcs.joined(parts), slack

    def _door(self, stage: int, boundary: Ints | int, lane: Ints) -> Ints:
        """The node at which a stage is entered. The node after it joins the stage's runs at the same boundary."""
        return 1 + 2 * ((stage * (self.units.layers + 1) + boundary) * self.starts + self.start[lane])

    def _run_arcs(self, stage: int, slack: float) -> Arcs:
        piece, units = self.pieces[stage], self.units
        after = sliding_window_view(piece.after_run[1:], piece.reach, 0)[: piece.size].transpose(0, 3, 1, 2)
        reduced_cost = piece.before_run[:, None] + piece.run + after
        first, extra, slot, lane = found = np.nonzero(reduced_cost <= min(slack, np.finfo(float).max))
        unit, offset, length = self.unit[lane], piece.origin[lane] + first, extra + 1
        is_task = units.is_task[unit, slot]
        # Where a run may fill the piece, two in a row are merely a dearer spelling of a legal word.
        label = np.where(is_task | (units.longest[unit, slot] >= piece.size), NONE, slot)
        tail, head = self._door(stage, first, lane) + 1, self._door(stage, first + length, lane) + 1
        ends = {"tail": tail, "head": head, "tail_label": label, "head_label": label}
        return Arcs.of(
            unit, **ends, slot=slot, offset=offset, length=length, fee=units.change, reduced_cost=reduced_cost[found]
        )

    def _link_arcs(self, stage: int, slack: float) -> list[Arcs]:
        """Into the piece, out of it, and past it where it may be empty."""
        piece, link = self.pieces[stage], self.units.cost.shape[2]

        def within(reduced_cost: Floats) -> tuple[Ints, Ints, Ints, Floats]:
            at, lane = np.nonzero(np.isfinite(reduced_cost) & (reduced_cost <= slack))
            onward = self._door(stage + 1, at - piece.handover[lane], lane)
            last = stage == len(self.pieces) - 1
            return self.unit[lane], self._door(stage, at, lane), np.where(last, NONE, onward), reduced_cost[at, lane]

        unit, door, _, reduced_cost = within(piece.entry + piece.enter)
        into = Arcs.of(unit, tail=door, head=door + 1, head_label=link, fee=-piece.change, reduced_cost=reduced_cost)
        unit, door, onward, reduced_cost = within(piece.ended + piece.leave)
        out = Arcs.of(unit, tail=door + 1, head=onward, tail_label=link, reduced_cost=reduced_cost)
        unit, door, onward, reduced_cost = within(np.where(piece.may_be_empty, piece.entry + piece.leave, np.inf))
        return [into, out, Arcs.of(unit, tail=door, head=onward, reduced_cost=reduced_cost)]
