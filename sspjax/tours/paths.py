"""Exact values, words and arcs of tours, in the form that the other kinds of unit give them."""

import hashlib
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Set
from functools import cached_property
from math import inf
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import BREAK, FIRST_MARK, REST, Floats, Ints, Words
from sspjax.dag.exact_runs import RunPaths
from sspjax.dag.network import Arcs
from sspjax.dag.padding import fitted
from sspjax.dag.units import Units
from sspjax.model.stop import give_way
from sspjax.tours.bands import Tracking, may_be_banded, may_be_narrow, widest
from sspjax.tours.exact import Axis, BackwardPass, CostsToGo, relaxed
from sspjax.tours.legal import legal_moves, whole_axes
from sspjax.tours.menu import Menu
from sspjax.tours.network import TourNetwork
from sspjax.tours.pieces import Pieces, piece_table
from sspjax.tours.spread_pass import SpreadPass, heeded_spread, possible_bands
from sspjax.tours.table import Table, table_of
from sspjax.tours.tour import Pick, Tour, tours_of
from sspjax.tuning.device import MEMORY
from sspjax.tuning.tours import STATES


class TourPrices(NamedTuple):
    """What tours pay beside their weights."""

    cells: Annotated[Floats, "period letter"]  # of which they read the team's counts
    own: Annotated[Floats, "unit resource window"] | None = None  # per step, for the resources that are not tracked
    share: float = 1  # of all units of the block, and so of the work that its bound may take
    heeds_spreads: bool = False  # in `values`. Arcs never do, so their reduced costs are not measured from such values

    def of(self, units: Ints) -> "TourPrices":
        return self._replace(own=None if self.own is None else self.own[units])


class Group(NamedTuple):
    """Units that can share a backward pass."""

    members: list[int]
    table: Table
    placements: Annotated[Floats, "option placement"]  # the cheapest filling of each
    cost: Annotated[Floats, "move"]

    def picks(self, tour: Tour, moves: Annotated[Ints, "day"]) -> list[Pick]:
        """The shifts of these moves, each with the cheapest placement of its breaks."""
        options = tour.menu.option_of_choice[self.table.choice[moves]]
        options = options[options >= 0]
        return list(map(Pick, options.tolist(), self.placements[options].argmin(1).tolist()))


class TourPaths:
    """A pass can be large, so none is kept."""

    def __init__(self, units: Units, weights: Annotated[Floats, "unit layer slot"], prices: TourPrices | None) -> None:
        self.units, self.weights, self.prices = units, weights, prices
        self.tours, self._heeds_spreads = tours_of(units), bool(prices and prices.heeds_spreads)
        if prices and any(any(tour.teams) for tour in self.tours):
            self.weights = weights + self._team_weights(prices.cells)

    def _team_weights(self, prices: Annotated[Floats, "period letter"]) -> Annotated[Floats, "unit layer slot"]:
        """Any work pays for being at work. A task does so at its start, for all of its length."""
        layers = self.units.layers
        at_work = np.array([fitted(tour.team_prices(prices), (layers,)) for tour in self.tours])
        weights = np.repeat(at_work[:, :, None], self.units.cost.shape[2], 2)
        for unit, slot in zip(*np.nonzero(self.units.is_task)):
            length = self.units.longest[unit, slot]
            weights[unit, :, slot] = np.convolve(at_work[unit], np.ones(length))[length - 1 :]
        return weights

    @cached_property
    def _alike(self) -> list[list[list[int]]]:
        """The units by their table of pieces, and within that by their pass."""
        units, alike = self.units, defaultdict[bytes, dict[Hashable, list[int]]](lambda: defaultdict(list))
        for unit, tour in enumerate(self.tours):
            fillings = _digest(
                *(own[unit] for own in (self.weights, units.span, units.shortest, units.longest, units.is_task))
            )
            arrays = (own for resource in tour.resources for own in (resource.amounts, resource.largest))
            windows = tuple(tuple(own[:2] if own.first == 0 else own for own in r.windows) for r in tour.resources)
            steps = tuple((resource.step, resource.machine) for resource in tour.resources)
            spread = heeded_spread(tour) if self._heeds_spreads else None
            key = (
                spread and (_digest(spread.values), spread.within, spread.windows),
                table_of(tour, units.must_work[unit]),
                _digest(tour.counts.float_fees, tour.tallies, *arrays),
                windows,
                steps,
            )
            alike[fillings][key].append(unit)
        return [list(own.values()) for own in alike.values()]

    def groups(self) -> Iterator[Group]:
        for groups in self._alike:
            longest = max(self.tours[members[0]].menu.longest_piece for members in groups)
            pieces = piece_table(self.units, groups[0][0], self.weights[groups[0][0]], longest)
            for members in groups:
                give_way()
                tour = self.tours[members[0]]
                menu, table = tour.menu, table_of(tour, self.units.must_work[members[0]])
                placements = cheapest_fillings(menu, table, pieces)
                cost = menu.by_choice(placements.min(1), 0) + tour.counts.float_fees
                cost += tour.tally_prices(self.prices.cells) if self.prices else 0
                yield Group(members, table, placements, cost[table.choice] + tour.counts.outcome_fees[table.outcome])

    def _work_for(self, members: list[int]) -> float:
        """Their part of a bound's budget, for one pass."""
        tour, share = self.tours[members[0]], len(members) / len(self.units) * (self.prices.share if self.prices else 1)
        passes = len(possible_bands(tour)) if self._heeds_spreads else 1
        return min(max(share * STATES.bound_work / passes, tour.days * STATES.day_work), STATES.pass_work)

    def _shared_axes(self, members: list[int]) -> list[Axis] | None:
        """For a pass that tracks all resources of these units, if their part of a bound's budget allows that."""
        tours, table = (
            [self.tours[unit] for unit in members],
            table_of(self.tours[members[0]], self.units.must_work[members[0]]),
        )
        axes = whole_axes(tours, table, self._work_for(members))
        return axes if len(axes) == len(tours[0].resources) else None

    def _own_axes(self, unit: int, table: Table) -> list[Axis]:
        """For a pass of one unit alone, within its part of that budget."""
        prices = None if self.prices is None or self.prices.own is None else self.prices.own[unit]
        return whole_axes([self.tours[unit]], table, self._work_for([unit]), prices)

    def trackings(self) -> list[Tracking]:
        """The ways in which the device may climb, so that `values` gain by it. The likeliest is first.

        The device learns no price for what it tracks, so the host must track that too. Where several resources share
        the narrow band, pricing them all is the safer way.
        """
        if all(sum(may_be_narrow(tour)) <= 1 for tour in self.tours) and self._tracks(may_be_banded):
            return ["all"]
        return ["wide", "all"] if self._tracks(lambda tour: {widest(tour)}) else ["none"]

    def _tracks(self, resources: Callable[[Tour], Set[int | None]]) -> bool:
        """Whether `values` need no price for any of these resources of each tour."""
        unshared = (own for groups in self._alike for own in groups if self._shared_axes(own) is None)
        for unit in (members[0] for members in unshared):
            axes = self._own_axes(unit, table_of(self.tours[unit], self.units.must_work[unit]))
            if not resources(self.tours[unit]) <= {None, *(axis.resource for axis in axes)}:
                return False
        return True

    def _passes(self) -> Iterator[tuple[int, Group, BackwardPass, float]]:
        """For each unit, with the constant of its priced resources. All passes together stay within a budget."""
        for group in self.groups():
            tours = [self.tours[unit] for unit in group.members]
            kind = SpreadPass if self._heeds_spreads and tours[0].counts.spreads else CostsToGo
            if (axes := self._shared_axes(group.members)) is not None:
                costs = kind(tours[0], group.table, group.cost, axes)
                yield from ((unit, group, costs, 0.0) for unit in group.members)
                continue
            for unit, tour in zip(group.members, tours):
                axes = self._own_axes(unit, group.table)
                priced = set(range(len(tour.resources))) - {axis.resource for axis in axes}
                terms = [relaxed(tour, group.table, own, self._own_prices(unit, own)) for own in sorted(priced)]
                costs = kind(tour, group.table, group.cost + sum(paid for paid, _ in terms), axes)
                yield unit, group, costs, sum(constant for _, constant in terms)

    def _own_prices(self, unit: int, resource: int) -> Annotated[Floats, "_window"]:
        if self.prices is None or self.prices.own is None:
            return np.zeros(self.tours[unit].days)
        return self.prices.own[unit, resource]

    @cached_property
    def values(self) -> Annotated[Floats, "unit"]:
        """No legal word is cheaper. One is that cheap where all resources can be tracked, and all spreads heeded."""
        values = np.empty(len(self.units))
        for unit, _, costs, constant in self._passes():
            values[unit] = costs.value(self.tours[unit]) + constant
        return values

    def legal_words(self) -> tuple[Annotated[Floats, "unit"], Annotated[Words, "unit layer"]]:
        """The values and words of legal tours, as `legal_moves` finds them. Without one the value is infinite."""
        values, picks = np.full(len(self.units), inf), [list[Pick]()] * len(self.units)
        for group in self.groups():
            table, tours = group.table, [self.tours[unit] for unit in group.members]
            axes = whole_axes(tours, table, min(STATES.word_work * len(tours), STATES.pass_work))
            shared = CostsToGo(tours[0], table, group.cost, axes) if len(axes) == len(tours[0].resources) else None
            found: dict[Tour, Ints | None] = {}
            for unit, tour in zip(group.members, tours):
                if tour not in found and shared and not tour.counts.spreads:
                    found[tour] = shared.moves(tour) if shared.value(tour) < inf else None
                elif tour not in found:
                    found[tour] = legal_moves(tour, table, group.cost)
                if (moves := found[tour]) is not None:
                    picks[unit] = group.picks(tour, moves)
                    values[unit] = group.cost[moves].sum() + _cost_of_sums(tour, table, moves)
        return values, spelt(self.units, self.weights, np.arange(len(picks)), picks)

    def arcs(self, slack: float, most: int) -> tuple[Arcs, float]:
        """The arcs of all words within a slack: the one given, or a lower one where that allows too many."""
        arcs = Arcs.joined([])
        for unit, group, costs, _ in self._passes():
            assert isinstance(costs, CostsToGo)  # arcs heed no spreads
            if costs.tour is not (tour := self.tours[unit]):
                costs = CostsToGo(tour, group.table, costs.cost, costs.axes)
            if costs.value(tour) == inf:
                continue
            network = TourNetwork(costs, group.placements, slack, most)
            arcs, slack = Arcs.joined([arcs, network.with_runs(self.units, unit, self.weights)]).within(
                network.slack, most
            )
            if slack < 0:
                break
        return arcs, slack


def cheapest_fillings(menu: Menu, table: Table, pieces: Floats) -> Annotated[Floats, "option placement"]:
    """From the table of pieces."""
    return np.where(table.placed, pieces[menu.pieces[..., 1], menu.pieces[..., 0]].sum(2), inf)


def _digest(*arrays: np.ndarray) -> bytes:
    return hashlib.sha256(b"".join(array.tobytes() for array in arrays)).digest()


def _cost_of_sums(tour: Tour, table: Table, moves: Annotated[Ints, "day"]) -> float:
    total = float(sum(spread.cost(table.choice[moves]) for spread in tour.counts.spreads))
    for resource in tour.resources:
        total += resource.cost_of(tour.amounts(resource, table.choice[moves], table.outcome[moves]))
    return total


def spelt(
    units: Units,
    weights: Annotated[Floats, "unit layer slot"],
    owners: Annotated[Ints, "word"],
    picks: list[list[Pick]],
) -> Annotated[Words, "word layer"]:
    """The cheapest words of these shifts, each for the unit that owns it."""
    words, tours, rows = np.full((len(picks), units.layers), REST, np.int16), tours_of(units), []
    for row, (unit, own) in enumerate(zip(owners.tolist(), picks)):
        menu, has_choice = tours[unit].menu, units.slots[unit] > 1
        for option, placement in own:
            words[row, menu.start[option] : menu.end[option]] = BREAK
            for start, length in menu.pieces[option, placement].tolist():
                words[row, start : start + length] = 0
                rows += [(row, start, length)] * bool(length and has_choice)
        options = [pick.option for pick in own]
        words[row, menu.end[options]] = FIRST_MARK - menu.template[options]
    longest = max((length for *_, length in rows), default=1)
    at_once = max(1, MEMORY.host_cells // (longest**2 * weights.shape[2]))
    for first in range(0, len(rows), at_once):
        of_word, start, length = np.array(rows[first : first + at_once]).T
        pieces = Pieces(owners[of_word], start, length)
        filled = RunPaths(pieces.as_units(units), pieces.cut(weights, inf)).words()
        for row, begin, size, word in zip(of_word, start, length, filled):
            words[row, begin : begin + size] = word[:size]
    return words
