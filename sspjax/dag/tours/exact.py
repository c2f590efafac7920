"""The second layer on the host, in float64 and over all hours. Bounds and proofs rest on it."""

import hashlib
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import replace
from math import inf
from typing import Annotated, Any, cast

import numpy as np

from sspjax import _limits
from sspjax.dag.tours.chain import Chain, chain_of
from sspjax.dag.tours.day_rules import DEAD
from sspjax.dag.tours.pieces import piece_table
from sspjax.dag.tours.tour import NO_LOAD, Pick, Tour
from sspjax.dag.units import Units
from sspjax._typing import Floats, Ints

Values = Annotated[Floats, "gate pattern hours"]  # the cheapest way on, with so many hours still to work in the load


class CostsToGo:
    """The backward pass for one person. Those who differ only in the load that begins on day 0 can share it."""

    def __init__(self, tour: Tour, chain: Chain, table: Floats, hours: int) -> None:
        menu = tour.menu
        self.tour, self.chain, self.table, self._hours = tour, chain, table, hours
        filled = table[menu.pieces[..., 1], menu.pieces[..., 0]].sum(2)
        self.placements: Annotated[Floats, "option placement"] = np.where(chain.placed, filled, inf)
        self.cost: Annotated[Floats, "option"] = self.placements.min(1) + menu.float_fee
        self.hours: Annotated[Ints, "option"] = menu.worked // menu.hour_step * (tour.load_of_day[menu.day] != NO_LOAD)
        patterns = tour.patterns.on.shape[1]
        states = sum(len(day.off) for day in chain.days) * patterns * hours
        _limits.require(states, _limits.TOUR_STATES, "days × ends of the last shift × patterns of days × hours")
        # `entered[day]` is `values[day]`, but for the first day of a load, where its hours are still to be chosen.
        self.values: list[Values] = []
        self.entered: list[Values] = [np.zeros((1, patterns, 1))]
        for day in reversed(range(tour.days)):
            self.values.insert(0, self._step(day, self.entered[0]))
            costs = self.hour_costs(tour, day)
            self.entered.insert(0, self.values[0] if costs is None else (self.values[0] + costs).min(2, keepdims=True))

    def hour_costs(self, tour: Tour, day: int) -> Annotated[Floats, "hours"] | None:
        """Of the load that begins on this day, if one does."""
        load = next((load for load in tour.loads if load.first == day), None)
        return None if load is None else tour.hour_costs(load, self.values[day - tour.days].shape[2])

    def _step(self, number: int, following: Values) -> Values:
        day, patterns = self.chain.days[number], self.tour.patterns
        own, reach = self.hours[day.option], following.shape[2]
        hours = min(self._hours, reach + own.max(initial=0))
        following = np.pad(following, ((0, 1), (0, 1), (0, 0)), constant_values=inf)  # so that DEAD is an index
        worked = np.full((len(day.off), following.shape[1], hours), inf)
        for size in np.unique(own[own < hours]).tolist():
            (choice,) = np.nonzero(own == size)
            taken = following[day.exit[choice], :, : hours - size] + self.cost[day.option[choice], None, None]
            gates, first = np.unique(day.gate[choice], return_index=True)
            taken = (
                taken if len(gates) == len(choice) else np.stack([part.min(0) for part in np.split(taken, first[1:])])
            )
            place = gates, slice(None), slice(size, size + reach)
            worked[place] = np.minimum(worked[place], taken)
        for gate in np.flatnonzero(np.diff(day.segment) == 0)[::-1]:
            np.minimum(worked[gate], worked[gate + 1], out=worked[gate])
        values = worked[:, patterns.on[number]]
        values[:, :, :reach] = np.minimum(values[:, :, :reach], following[day.off][:, patterns.off[number]])
        return values

    def onward(self, day: int, gate: Any, pattern: Any, hours: Any) -> Floats:
        """The cheapest way on from states of this day; infinite for those that do not exist."""
        values = self.entered[day]
        exists = (gate != DEAD) & (pattern != DEAD) & (hours >= 0) & (hours < values.shape[2])
        return np.where(exists, values[gate * exists, pattern * exists, hours * exists], inf)

    def value(self, tour: Tour) -> float:
        costs = self.hour_costs(tour, 0)
        return float((self.values[0][0, 0] + (0 if costs is None else costs)).min())

    def picks(self, tour: Tour) -> list[Pick]:
        picks, gate, pattern, hours = [], 0, 0, 0
        for number, day in enumerate(self.chain.days):
            if (costs := self.hour_costs(tour, number)) is not None:
                hours = int((self.values[number][gate, pattern] + costs).argmin())
            on, off = (table[number, pattern] for table in tour.patterns)
            working = self.cost[day.option] + self.onward(number + 1, day.exit, on, hours - self.hours[day.option])
            working = np.where(day.open_from(gate), working, inf)
            if working.min(initial=inf) < self.onward(number + 1, day.off[gate], off, np.array(hours)):
                option = day.option[choice := working.argmin()]
                picks.append(Pick(option, int(self.placements[option].argmin())))
                gate, pattern, hours = day.exit[choice], on, hours - self.hours[option]
            else:
                gate, pattern = day.off[gate], off
        return picks


def passes_of(units: Units, weights: Annotated[Floats, "unit layer slot"]) -> Iterator[tuple[list[int], CostsToGo]]:
    """Each backward pass, with the units that share it. One table of pieces serves all with equal slots and weights."""
    tours, alike = units.tours, defaultdict[bytes, dict[Hashable, list[int]]](lambda: defaultdict(list))
    for unit, tour in enumerate(tours):
        fillings = b"".join(
            part[unit].tobytes() for part in (weights, units.span, units.shortest, units.longest, units.is_task)
        )
        loads = tuple(load[:2] if load.first == 0 else load for load in tour.loads)
        alike[hashlib.sha256(fillings).digest()][
            replace(tour, loads=cast(Any, loads)), units.must_work[unit].tobytes()
        ].append(unit)
    for groups in (list(own.values()) for own in alike.values()):
        leaders = [members[0] for members in groups]
        table = piece_table(
            units, leaders[0], weights[leaders[0]], max(tours[unit].menu.longest_piece for unit in leaders)
        )
        for leader, members in zip(leaders, groups):
            chain, hours = (
                chain_of(tours[leader], units.must_work[leader]),
                max(tours[unit].hour_states for unit in members),
            )
            yield members, CostsToGo(tours[leader], chain, table, hours)
