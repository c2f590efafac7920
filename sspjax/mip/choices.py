"""A MIP over the tours' daily choices, for a block in which it does not matter how a shift is filled.

Each tour is a path of steps, and only some steps are open. What they leave no choice in adds no variable.
"""

from math import inf
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import Bools, Floats, Ints, Words
from sspjax.mip.rows import SharedRows
from sspjax.problem.block import Block, Roster
from sspjax.problem.linear import Model, Work
from sspjax.tours.amounts import move_amounts
from sspjax.tours.paths import Group, TourPaths, spelt
from sspjax.tours.table import Table, table_of
from sspjax.tours.tour import Tour, tours_of
from sspjax.tours.unrolled import Unrolled, unrolled
from sspjax.tuning.tours import STATES


class TourGraph(NamedTuple):
    """One unit's steps, and what their moves cost."""

    tour: Tour
    group: Group
    steps: Unrolled

    @property
    def table(self) -> Table:
        return self.group.table

    @property
    def choice(self) -> Annotated[Ints, "step"]:
        return self.table.choice[self.steps.move]

    @property
    def day(self) -> Annotated[Ints, "step"]:
        return self.table.day[self.steps.move]

    def agreeing_with(self, word: Annotated[Words, "layer"]) -> Annotated[Bools, "step"]:
        """The steps that make a legal word's choice for their day, from whichever state."""
        return self.choice == self.tour.choices_in(word)[self.day]


def has_graphs(block: Block) -> bool:
    """Whether its tours choose whole shifts, in tables that are small enough to unroll."""
    units = block.units
    if not units.is_tour.all() or block.has_period_prices:
        return False
    tables = {table_of(*own) for own in zip(tours_of(units), units.must_work)}
    return sum(int(own.arcs.sum()) for own in tables) <= STATES.word_work


def graphs_of(block: Block) -> list[TourGraph]:
    """By unit."""
    paths, graphs = TourPaths(block.units, block.units.cost, None), dict[int, TourGraph]()
    for group in paths.groups():
        graphs |= {unit: TourGraph(paths.tours[unit], group, unrolled(group.table)) for unit in group.members}
    return [graphs[unit] for unit in range(len(graphs))]


class _Free(NamedTuple):
    """A unit's steps in the model."""

    steps: Annotated[Ints, "step"]
    variables: Annotated[Ints, "step"]


class ChoiceModel:
    """Its costs only guide a search: a spread keeps its present bands, and overtime is left out."""

    def __init__(
        self, block: Block, graphs: list[TourGraph], roster: Roster, is_open: dict[int, Annotated[Bools, "step"]]
    ) -> None:
        """Units that are not in `is_open` are held. The roster's own choices are always open."""
        self.model, self._block, self._graphs, self._roster = Model(), block, graphs, roster
        self._step = float(block.grid.step)
        self._free: dict[int, _Free] = {}
        self._start: list[tuple[Ints, Floats | float]] = []
        self._one = self.model.variables(np.zeros(1), 1)  # stands for every step that must be taken
        self.model.add(self.model.rows(np.ones(1), equal=True), self._one, 1)
        work = [self._add_unit(unit, is_open.get(unit)) for unit in range(len(graphs))]
        self._shared = SharedRows(self.model, block, Work.joined(work))

    def start(self) -> Annotated[Floats, "variable"]:
        """The roster as a solution."""
        values = np.zeros(self.model.size)
        for variables, own in [(self._one, 1.0), *self._start]:
            values[variables] = own
        self._shared.fill(values, self._block.usage(self._roster))
        return values

    def roster(self, values: Annotated[Ints, "variable"]) -> Roster:
        roster, picks = self._roster.copy(), {}
        for unit, free in self._free.items():
            graph = self._graphs[unit]
            steps = free.steps[values[free.variables] > 0]
            if not graph.agreeing_with(roster[unit])[steps].all():
                picks[unit] = graph.group.picks(graph.tour, graph.steps.move[steps])
        units = self._block.units
        roster[list(picks)] = spelt(units, units.cost, np.array(list(picks), int), list(picks.values()))
        return roster

    def _add_unit(self, unit: int, is_open: Annotated[Bools, "step"] | None) -> Work:
        """Returns what it adds to the tallies."""
        tour = self._graphs[unit].tour
        choices = tour.choices_in(self._roster[unit])
        variables = self._one.repeat(tour.days)
        if is_open is not None:
            free = self._free[unit] = self._add_paths(unit, choices, is_open)
            choices, variables = self._graphs[unit].choice[free.steps], free.variables
        amounts = tour.tallies[choices].astype(int)
        place, tally = np.nonzero(amounts)
        day = tour.menu.choice_day[choices[place]]
        return Work(
            *np.broadcast_arrays(variables[place], unit, tour.first_tally + tally, day, 1, amounts[place, tally])
        )

    def _add_paths(self, unit: int, choices: Annotated[Ints, "day"], is_open: Annotated[Bools, "step"]) -> _Free:
        graph, model = self._graphs[unit], self.model
        tour, cost, agrees = graph.tour, graph.group.cost, graph.agreeing_with(self._roster[unit])
        path = graph.steps.on_paths(agrees)
        for spread in tour.counts.spreads:
            cost = cost + spread.fees(spread.best_bands(choices), tour.menu.choice_day)[graph.table.choice]
        steps = graph.steps.on_paths((is_open | agrees) & (cost < inf)[graph.steps.move])
        moves = graph.steps.move[steps]
        day = graph.table.day[moves]
        has_rival = np.bincount(day)[day] > 1
        variables = self._one.repeat(len(steps))
        variables[has_rival] = model.variables(np.rint(cost[moves[has_rival]] / self._step), 1)
        self._start.append((variables[steps.searchsorted(path)], 1.0))

        tails, heads = graph.steps.tail[steps], graph.steps.head[steps]
        states = np.union1d(tails[has_rival], heads[has_rival])
        side = (states == 0).astype(int) - (states == graph.steps.head[-1])
        rows = model.rows(side, equal=True)
        for ends, sign in ((tails, 1), (heads, -1)):
            has_row = np.isin(ends, states)
            model.add(rows[states.searchsorted(ends[has_row])], variables[has_row], sign)
        for number in range(len(tour.resources)):
            self._add_sums(unit, number, moves, variables, graph.steps.move[path])
        return _Free(steps, variables)

    def _add_sums(
        self,
        unit: int,
        number: int,
        moves: Annotated[Ints, "step"],
        variables: Annotated[Ints, "step"],
        present: Annotated[Ints, "day"],
    ) -> None:
        """A window's sum is its lowest value plus one variable for each stretch of one slope. The cost is convex."""
        graph, model = self._graphs[unit], self.model
        resource = graph.tour.resources[number]
        by_move, day = move_amounts(graph.tour, graph.table, resource), graph.table.day[moves]
        amounts, firsts = by_move[moves], day.searchsorted(np.arange(graph.tour.days))
        least, most = (resource.totals(own.reduceat(amounts, firsts)) for own in (np.minimum, np.maximum))
        for place, total in enumerate(resource.totals(by_move[present])):
            if least[place] == most[place]:
                continue
            sums = np.arange(least[place], most[place] + 1)
            costs = resource.costs(place, sums)
            lowest = sums[costs < inf][0]
            slopes, widths = np.unique(np.rint(np.diff(costs[costs < inf]) / self._step), return_counts=True)
            row, stretches = model.rows(np.array([lowest]), equal=True), model.variables(slopes, widths, integer=False)
            inside = (resource.window_of_day[day] == place) & (amounts > 0)
            model.add(row, variables[inside], amounts[inside])
            model.add(row, stretches, -1)
            self._start.append((stretches, np.clip(total - lowest - (widths.cumsum() - widths), 0, widths)))
