"""One tour's table as arcs, for the flow model.

States and links are nodes. A move's arc leads to the next day's state, and with its second head to its option. An
option leads to one placement of its breaks, that to its pieces, and each piece to its runs. Resources are left to rows.
"""

import sys
from collections.abc import Iterator
from math import inf
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax._typing import BREAK, FIRST_MARK, REST, Floats, Ints
from sspjax.dag.exact_runs import RunPaths
from sspjax.dag.network import NONE, Arcs, lowered
from sspjax.dag.units import Units
from sspjax.rules.terms import Window
from sspjax.tours.amounts import move_amounts
from sspjax.tours.exact import CostsToGo
from sspjax.tours.machines import DEAD
from sspjax.tours.pieces import Pieces
from sspjax.tours.spreads import Spread
from sspjax.tours.table import Day, table_of
from sspjax.tours.tour import Tour


class TourNetwork:
    def __init__(
        self, costs: CostsToGo, placements: Annotated[Floats, "option placement"], slack: float, most: int
    ) -> None:
        """`slack` comes down where it would allow more than `most` arcs; below 0 if even the best tours have more."""
        self._table, self._tour, self._placements, self._most = costs.table, costs.tour, placements, most
        self.slack, self._parts = min(slack, sys.float_info.max), list[Arcs]()
        self._option_cost = np.full(len(placements), inf)  # reduced
        self._nodes = 1 + len(placements)  # the root, then the options
        through = costs.through_arcs()
        reduced = [own - own.min() for own in through]  # every path takes one arc a day
        self._kept(np.concatenate(reduced))
        states = np.zeros(1, int)
        for number, day in enumerate(self._table.days):
            states = self._through_day(number, day, states, reduced[number])
        self._pieces = self._place_breaks()
        self.slack = slack if self.slack == sys.float_info.max else self.slack

    def _add(self, tail: Ints, **columns: Any) -> None:
        self._parts.append(Arcs.of(np.zeros(len(tail), int), tail=tail, **columns))

    def _new_nodes(self, count: int) -> Ints:
        self._nodes += count
        return np.arange(self._nodes - count, self._nodes)

    def _kept(self, reduced_cost: Floats) -> tuple[Ints, ...]:
        known = np.concatenate([reduced_cost.ravel(), *(part.reduced_cost for part in self._parts)])
        self.slack = lowered(known, self.slack, self._most)
        return np.nonzero(reduced_cost <= self.slack)

    def _through_day(self, number: int, day: Day, states: Ints, reduced: Annotated[Floats, "arc"]) -> Ints:
        """`states` are the nodes of the day's states, or NONE for those out of reach. Returns the next day's."""
        (arcs,), links = np.nonzero(reduced <= self.slack), self._new_nodes(len(day.link_end))
        of_link = np.full(len(links) + 1, inf)  # the least of the arcs that each offers; the last stands for DEAD
        np.minimum.at(of_link, day.link[arcs], reduced[arcs])
        for later in np.flatnonzero(day.continues).tolist():
            of_link[later] = min(of_link[later], of_link[later - 1])
        (link,) = np.nonzero(day.continues & (np.roll(of_link, 1)[:-1] < inf))
        self._add(links[link], head=links[link - 1], reduced_cost=of_link[link - 1])
        state, source = np.nonzero((of_link[day.sources] < inf) & (day.sources != DEAD) & (states != NONE)[:, None])
        taken = day.sources[state, source]
        self._add(states[state], head=links[taken], reduced_cost=of_link[taken])

        is_last, heads = number + 1 == self._tour.days, np.unique(day.head[arcs])
        following = np.full(1 if is_last else len(self._table.days[number + 1].sources), NONE)
        following[heads] = NONE if is_last else self._new_nodes(len(heads))
        menu, move = self._tour.menu, self._table.first_move[number] + day.move[arcs]
        option = menu.option_of_choice[self._table.choice[move]]
        works = option >= 0
        np.minimum.at(self._option_cost, option[works], reduced[arcs][works])
        self._add(
            links[day.link[arcs]],
            head=following[day.head[arcs]],
            second_head=np.where(works, 1 + option, NONE),
            slot=np.where(works, FIRST_MARK - np.append(menu.template, 0)[option], REST),
            offset=np.append(menu.end, 0)[option],
            length=works * 1,
            move=move,
            fee=self._fees(move),
            reduced_cost=reduced[arcs],
        )
        return following

    def _fees(self, moves: Ints) -> Annotated[np.ndarray, "move"]:
        """As fractions."""
        counts, choices = self._tour.counts, self._table.choice[moves]
        fees = np.array([outcome.fee for outcome in counts.automaton.outcomes], object)[self._table.outcome[moves]]
        for rate, times in counts.fees.items():
            pays = times[choices] > 0
            fees[pays] += times[choices][pays].astype(object) * rate
        return fees

    def _place_breaks(self) -> dict[tuple[int, int], tuple[int, float]]:
        """Returns each piece's node and reduced cost, by its start and length."""
        menu, placements = self._tour.menu, self._placements
        counts = np.array([len(own.pieces) for own in menu.templates], int)[menu.template]
        with np.errstate(invalid="ignore"):
            reduced = self._option_cost[:, None] + (placements - placements.min(1, keepdims=True))
        pieces, rows = dict[tuple[int, int], tuple[int, float]](), []
        for option, placement in zip(
            *self._kept(np.where(np.arange(reduced.shape[1]) < counts[:, None], reduced, inf))
        ):
            own = [(start, length) for start, length in menu.pieces[option, placement].tolist() if length]
            tail, cost = 1 + option, reduced[option, placement]
            for piece, following in zip(own, [*own[1:], None]):
                node, least = pieces.get(piece) or (self._new_nodes(1)[0], inf)
                pieces[piece] = node, min(least, cost)
                onward, pause = (self._new_nodes(1)[0], following[0] - sum(piece)) if following else (NONE, 0)
                rows.append((tail, node, onward, sum(piece) * bool(pause), pause, cost))
                tail = onward
        if rows:
            tail, head, onward, offset, length, costs = (np.array(column) for column in zip(*rows))
            self._add(
                tail,
                head=head,
                second_head=onward,
                slot=BREAK,
                offset=offset,
                length=length,
                reduced_cost=costs,
            )
        return pieces

    def with_runs(self, units: Units, unit: int, weights: Annotated[Floats, "unit layer slot"]) -> Arcs:
        """All arcs of the unit."""
        if self._pieces and self.slack >= 0:
            start, length = np.array(list(self._pieces)).T
            node, reduced_cost = map(np.array, zip(*self._pieces.values()))
            pieces = Pieces(np.full(len(start), unit), start, length)
            runs, _ = RunPaths(pieces.as_units(units), pieces.cut(weights, inf)).arcs(self.slack, self._most)
            first = self._nodes + runs.unit * (1 + max(runs.head.max(), runs.tail.max()))
            self._parts.append(
                runs._replace(
                    tail=np.where(runs.tail == 0, node[runs.unit], first + runs.tail),
                    head=np.where(runs.head == NONE, NONE, first + runs.head),
                    offset=runs.offset + start[runs.unit],
                    reduced_cost=runs.reduced_cost + reduced_cost[runs.unit],
                )
            )
        arcs = Arcs.joined(self._parts)
        return arcs._replace(unit=np.full(len(arcs.unit), unit))


class Sum(NamedTuple):
    """One window of a resource, over some arcs of a flow model."""

    arc: Annotated[Ints, "term"]
    amount: Annotated[Ints, "term"]  # in steps
    window: Window
    step: int
    ceiling: int  # in steps


def sums_over(tour: Tour, must_work: np.ndarray, move: Annotated[Ints, "arc"]) -> Iterator[Sum]:
    """The tour's resources. `move` is that of each of its arcs, or NONE."""
    table, (arcs,) = table_of(tour, must_work), np.nonzero(move != NONE)
    for resource in tour.resources:
        amounts, places = move_amounts(tour, table, resource)[move[arcs]], resource.window_of_day[table.day[move[arcs]]]
        for place, (window, ceiling) in enumerate(zip(resource.windows, resource.ceilings)):
            inside = (places == place) & (amounts > 0)
            yield Sum(arcs[inside], amounts[inside], window, resource.step, ceiling)


def tallies_over(tour: Tour, must_work: np.ndarray, move: Annotated[Ints, "arc"]) -> tuple[Ints, Ints, Ints, Ints]:
    """The arc, period, letter and amount of each cell of a tally that one of these arcs adds to."""
    table, (arcs,) = table_of(tour, must_work), np.nonzero(move != NONE)
    amounts = tour.tallies[table.choice[move[arcs]]]
    place, tally = np.nonzero(amounts)
    return arcs[place], table.day[move[arcs[place]]], tour.first_tally + tally, amounts[place, tally].astype(int)


def values_over(
    tour: Tour, must_work: np.ndarray, move: Annotated[Ints, "arc"], spread: Spread
) -> tuple[Ints, Ints, Ints]:
    """The arc, day and value of each of these arcs that has one in the spread."""
    table, (arcs,) = table_of(tour, must_work), np.nonzero(move != NONE)
    arcs = arcs[spread.values[table.choice[move[arcs]]] > 0]
    return arcs, table.day[move[arcs]], spread.values[table.choice[move[arcs]]]
