"""One tour's states and shifts as arcs, for the flow model.

A state's arc leads to the next day's state, and with its second head to its option. An option leads to one placement
of its breaks, that to its pieces, and each piece to its runs.
"""

import sys
from fractions import Fraction
from math import inf
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax.dag.exact_runs import RunPaths
from sspjax.dag.network import NONE, Arcs, lowered
from sspjax.dag.tours.day_rules import DEAD
from sspjax.dag.tours.exact import CostsToGo
from sspjax.dag.tours.pieces import Pieces
from sspjax.dag.units import Units
from sspjax._typing import BREAK, Floats, Ints


class _States(NamedTuple):
    gate: Annotated[Ints, "state"]
    pattern: Annotated[Ints, "state"]
    hours: Annotated[Ints, "state"]
    node: Annotated[Ints, "state"]
    reduced_cost: Annotated[Floats, "state"]  # of the best tour through it


class TourNetwork:
    def __init__(self, costs: CostsToGo, slack: float, most: int) -> None:
        """`slack` comes down where it would allow more than `most` arcs; below 0 if even the best tours have more."""
        self._costs, self._tour, self._most = costs, costs.tour, most
        self.slack, self._parts = min(slack, sys.float_info.max), list[Arcs]()
        self._option_cost = np.full(len(costs.cost), inf)  # reduced
        self._nodes = 1 + len(costs.cost)  # the root, then the options
        zero = np.zeros(1, int)
        states = _States(zero, zero, zero, zero, np.zeros(1))
        for day in range(self._tour.days):
            states = self._through_day(day, self._with_hours(day, states))
        self._add(states.node, head=NONE, reduced_cost=states.reduced_cost)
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

    def _states(self, keys: list[Ints], reduced_cost: Floats) -> tuple[_States, Ints]:
        """The distinct states that some arcs lead to, and each arc's head."""
        distinct, place = np.unique(np.stack(keys, 1), axis=0, return_inverse=True)
        least, nodes = np.full(len(distinct), inf), self._new_nodes(len(distinct))
        np.minimum.at(least, place.ravel(), reduced_cost)
        return _States(distinct[:, 0], distinct[:, 1], distinct[:, 2], nodes, least), nodes[place.ravel()]

    def _with_hours(self, day: int, states: _States) -> _States:
        """On the first day of a load, each state chooses its hours."""
        if (hour_costs := self._costs.hour_costs(self._tour, day)) is None:
            return states
        totals = self._costs.values[day][states.gate, states.pattern] + hour_costs
        with np.errstate(invalid="ignore"):
            reduced_cost = states.reduced_cost[:, None] + (totals - totals.min(1, keepdims=True))
        state, hours = kept = self._kept(reduced_cost)
        chosen, head = self._states([states.gate[state], states.pattern[state], hours], reduced_cost[kept])
        load = self._tour.loads[self._tour.load_of_day[day]]
        fee = np.array([load.cost(own * self._tour.menu.hour_step) for own in hours.tolist()], object)
        self._add(states.node[state], head=head, fee=fee, reduced_cost=reduced_cost[kept])
        return chosen

    def _through_day(self, number: int, states: _States) -> _States:
        """The last column stands for the day off."""
        costs, day, rows = self._costs, self._costs.chain.days[number], len(states.node)
        works = np.arange(len(day.option) + 1) < len(day.option)
        on, off = (table[number, states.pattern, None] for table in self._tour.patterns)
        gate = np.hstack([np.where(day.open_from(states.gate[:, None]), day.exit, DEAD), day.off[states.gate, None]])
        pattern, hours = np.where(works, on, off), states.hours[:, None] - np.append(costs.hours[day.option], 0)
        totals = np.append(costs.cost[day.option], 0) + costs.onward(number + 1, gate, pattern, hours)
        with np.errstate(invalid="ignore"):
            reduced_cost = states.reduced_cost[:, None] + (totals - totals.min(1).reshape(rows, 1))
        state, choice = kept = self._kept(reduced_cost)
        following, head = self._states([gate[kept], pattern[kept], hours[kept]], reduced_cost[kept])
        option = np.append(day.option, NONE)[choice]
        np.minimum.at(self._option_cost, option[works[choice]], reduced_cost[kept][works[choice]])
        second_head = np.where(works[choice], 1 + option, NONE)
        self._add(states.node[state], head=head, second_head=second_head, reduced_cost=reduced_cost[kept])
        return following

    def _place_breaks(self) -> dict[tuple[int, int], tuple[int, float]]:
        """Returns each piece's node and reduced cost, by its start and length."""
        menu, placements = self._tour.menu, self._costs.placements
        counts = np.array([len(own.pieces) for own in menu.templates], int)[menu.template]
        with np.errstate(invalid="ignore"):
            reduced = self._option_cost[:, None] + (placements - placements.min(1, keepdims=True))
        pieces, rows = dict[tuple[int, int], tuple[int, float]](), []
        for option, placement in zip(
            *self._kept(np.where(np.arange(reduced.shape[1]) < counts[:, None], reduced, inf))
        ):
            own = [(start, length) for start, length in menu.pieces[option, placement].tolist() if length]
            tail, fee, cost = 1 + option, menu.fee[option], reduced[option, placement]
            for piece, following in zip(own, [*own[1:], None]):
                node, least = pieces.get(piece) or (self._new_nodes(1)[0], inf)
                pieces[piece] = node, min(least, cost)
                onward, pause = (self._new_nodes(1)[0], following[0] - sum(piece)) if following else (NONE, 0)
                rows.append((tail, node, onward, sum(piece) * bool(pause), pause, fee, cost))
                tail, fee = onward, Fraction()
        if rows:
            tail, head, onward, offset, length, fees, costs = (np.array(column) for column in zip(*rows))
            self._add(
                tail,
                head=head,
                second_head=onward,
                slot=BREAK,
                offset=offset,
                length=length,
                fee=fees,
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
