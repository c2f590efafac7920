"""The float64 twin: the backward pass over a table, on the host. Bounds and proofs rest on it.

A resource is either *tracked*, as one more axis of every state, or *priced*. Pricing relaxes its limits, so the pass
then gives a lower bound, whatever the prices are.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import inf, prod
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import Floats, Ints
from sspjax.tours.amounts import move_amounts
from sspjax.tours.counts import Resource
from sspjax.tours.table import Day, Slices, Table
from sspjax.tours.tour import Tour

FEW_AXES = 3  # short of all resources, so many do nearly as well as more, and are far quicker
_CACHED_VALUES = 1 << 15  # as many as stay in a core's own cache

Values = Annotated[Floats, "state *lane"]
Lane = tuple[int, ...]  # a place on each axis


class Axis(NamedTuple):
    """A tracked resource. Lane i of a day stands for `low + i` steps still to come in the day's window."""

    resource: int
    low: Annotated[Ints, "day"]
    size: Annotated[Ints, "day"]

    @classmethod
    def whole(cls, tours: Sequence[Tour], number: int) -> "Axis":
        """Every sum that one of these tours can have. Their resources differ in their limits at most."""
        resource = tours[0].resources[number]
        ceilings = np.max([[*tour.resources[number].ceilings, 0] for tour in tours], 0)
        most = np.minimum(still_to_come(resource, resource.largest), ceilings[resource.window_of_day])
        return cls(number, 0 * most, most + 1)


def band(tour: Tour, number: int, centre: Annotated[np.ndarray, "day"], shifts: int) -> Axis:
    """So many shifts wide, around these sums that are still to come."""
    whole = Axis.whole([tour], number)
    size = np.minimum(whole.size, 1 + shifts * tour.resources[number].largest.max(initial=1))
    return Axis(number, np.clip(np.rint(centre).astype(int) - size // 2, 0, whole.size - size), size)


def still_to_come(resource: Resource, by_day: Annotated[np.ndarray, "day"]) -> Annotated[np.ndarray, "day"]:
    """From each day to the end of its window; 0 between windows."""
    sums = np.zeros_like(by_day)
    for window in resource.windows:
        days = slice(window.first, window.last + 1)
        sums[days] = by_day[days][::-1].cumsum()[::-1]
    return sums


def work_of(table: Table, axes: Sequence[Axis]) -> float:
    """The candidates that a pass compares. A day without arcs still has its lanes to fill."""
    return float(prod((axis.size for axis in axes), start=np.maximum(table.arcs, 1.0)).sum())  # type: ignore[union-attr, arg-type]


def relaxed(tour: Tour, table: Table, number: int, prices: Annotated[Floats, "_window"]) -> tuple[Floats, float]:
    """A priced resource: what each move pays, and the constant min over sums of (cost - price × sum)."""
    resource, constant = tour.resources[number], 0.0
    for place, ceiling in enumerate(resource.ceilings):
        sums = np.arange(ceiling + 1)
        constant += (resource.costs(place, sums) - prices[place] * sums).min()
    by_day = np.append(prices[: len(resource.windows)], 0)[resource.window_of_day]
    return by_day[table.day] * move_amounts(tour, table, resource), constant


class BackwardPass:
    """From one day's values to those of the day before. Tours that differ only in windows from day 0 can share it."""

    values: list[Values]  # a subclass finds them, from day 0 on

    def __init__(self, tour: Tour, table: Table, cost: Annotated[Floats, "move"], axes: Sequence[Axis]) -> None:
        self.tour, self.table, self.cost, self.axes = tour, table, cost, axes
        self._size = np.array([axis.size for axis in axes], int).reshape(len(axes), tour.days).T.tolist()
        self._opening: list[list[tuple[int, int]]] = [[] for _ in table.days]  # pairs of axis and window
        self._shift: list[Ints] = []  # for each axis and move: from a lane to the next day's
        for number, axis in enumerate(axes):
            resource, following = tour.resources[axis.resource], np.append(axis.low[1:], 0)
            for place, window in enumerate(resource.windows):
                self._opening[window.first].append((number, place))
                following[window.first - 1] = 0
            self._shift.append((axis.low - following)[table.day] - move_amounts(tour, table, resource))

    @property
    def _at_the_end(self) -> Values:
        return np.zeros((1,) * (1 + len(self.axes)))

    def _day(self, number: int, following: Values) -> tuple[Values, Values]:
        """The day's values, and those with which it is entered."""
        values = self._step(number, following)
        if not (opening := tuple(1 + axis for axis, _ in self._opening[number])):
            return values, values
        return values, (values + self._opening_costs(self.tour, number)).min(opening, keepdims=True)

    def _opening_costs(self, tour: Tour, day: int) -> Annotated[Floats, "*lane"]:
        """Of the sums of the windows that open on this day."""
        total = np.zeros((1,) * len(self.axes))
        for number, place in self._opening[day]:
            axis = self.axes[number]
            costs = tour.resources[axis.resource].costs(place, axis.low[day] + np.arange(axis.size[day]))
            total = total + costs.reshape([-1 if own == number else 1 for own in range(len(self.axes))])
        return total

    def _moves(self, number: int) -> slice:
        return slice(self.table.first_move[number], self.table.first_move[number + 1])

    def _seen_from(self, number: int, following: Values) -> tuple[Floats, Floats, tuple[slice, ...], list[Ints]]:
        """Next day's values with a margin; their windows by head and shift; their place in it; each move's shift."""
        shifts, size = [shift[self._moves(number)] for shift in self._shift], self._size[number]
        before = [max(0, -int(own.min())) for own in shifts]
        lengths = [b + max(n, int(own.max()) + s) for b, n, own, s in zip(before, following.shape[1:], shifts, size)]
        inside = (slice(None), *(slice(b, b + n) for b, n in zip(before, following.shape[1:])))
        padded = np.full((len(following), *lengths), inf)
        padded[inside] = following
        shape = (len(padded), *(length - own + 1 for length, own in zip(lengths, size)), *size)
        windows = np.ndarray(shape, float, padded, 0, padded.strides + padded.strides[1:])
        return padded, windows, inside, [own + b for own, b in zip(shifts, before)]

    def _step(self, number: int, following: Values) -> Values:
        """It takes all lanes of a state as one row, margins and all, since NumPy is slow along a short axis."""
        day, size = self.table.days[number], self._size[number]
        if not len(day.head):
            return np.full((len(day.sources), *size), inf)
        padded, _, _, shifts = self._seen_from(number, following)
        item, (state_stride, *strides) = padded.itemsize, (own // padded.itemsize for own in padded.strides)
        width = 1 + sum((lanes - 1) * stride for lanes, stride in zip(size, strides))
        rows = np.ndarray((padded.size - width + 1, width), float, padded, 0, (item, item))
        first_lane = day.head * state_stride + sum(own[day.move] * stride for own, stride in zip(shifts, strides))
        slices, cost = _sliced(day), self.cost[self._moves(number)][day.move]
        links = np.empty((len(slices.arc) + 1, width))
        at_once = max(1, _CACHED_VALUES // (slices.arc.shape[1] * width))
        for first in range(0, len(slices.arc), at_once):
            arcs = slices.arc[first : first + at_once].T
            ways = rows[first_lane[arcs]]
            ways += cost[arcs][:, :, None]
            np.minimum.reduce(ways, out=links[first : first + arcs.shape[1]])
        links[-1] = inf  # so that DEAD is an index
        for later, earlier in _doublings(day):
            links[later] = np.minimum(links[later], links[earlier])
        values = links[slices.sources[:, 0]]
        for sources in slices.sources.T[1:]:
            np.minimum(values, links[sources], out=values)
        return np.ndarray((len(values), *size), float, values, 0, (values.strides[0], *padded.strides[1:]))

    def value(self, tour: Tour) -> float:
        """Without the constants of the priced resources."""
        return float((self.values[0][0] + self._opening_costs(tour, 0)).min())


class CostsToGo(BackwardPass):
    """The cheapest way on from every state."""

    def __init__(self, tour: Tour, table: Table, cost: Annotated[Floats, "move"], axes: Sequence[Axis]) -> None:
        super().__init__(tour, table, cost, axes)
        # `entered[day]` is `values[day]`, but where a window opens, its sum is still to be chosen.
        self.values, self.entered = [], [self._at_the_end]
        for number in reversed(range(tour.days)):
            values, entered = self._day(number, self.entered[-1])
            self.values.append(values)
            self.entered.append(entered)
        self.values.reverse()
        self.entered.reverse()

    def moves(self, tour: Tour) -> Annotated[Ints, "day"]:
        """Of a cheapest path, which must exist."""
        moves, state, lane = [], 0, (0,) * len(self.axes)
        for number in range(tour.days):
            move, state, lane = self._best_move(tour, number, state, lane)
            moves.append(move)
        return self.table.first_move[:-1] + moves

    def _best_move(self, tour: Tour, number: int, state: int, lane: Lane) -> tuple[int, int, Lane]:
        """Counted from the day's first; with the state and the lane that it leads to."""
        if self._opening[number]:
            totals = self.values[number][state] + self._opening_costs(tour, number)
            opening = [axis for axis, _ in self._opening[number]]
            totals = totals[tuple(slice(None) if axis in opening else own for axis, own in enumerate(lane))]
            chosen = dict(zip(opening, np.unravel_index(totals.argmin(), totals.shape)))
            lane = tuple(int(chosen.get(axis, own)) for axis, own in enumerate(lane))
        day, following = self.table.days[number], self.entered[number + 1]
        arcs = day.arcs_of(state)
        move = self.table.first_move[number] + day.move[arcs]
        totals, lanes = self.cost[move], [own + shift[move] for own, shift in zip(lane, self._shift)]
        for own, size in zip(lanes, following.shape[1:]):
            outside = (own < 0) | (own >= size)
            totals[outside], own[outside] = inf, 0
        best = (totals + following[(day.head[arcs], *lanes)]).argmin()
        return int(day.move[arcs[best]]), int(day.head[arcs[best]]), tuple(int(own[best]) for own in lanes)

    def through_arcs(self) -> list[Annotated[Floats, "arc"]]:
        """For each day and arc: the cheapest path that takes it. This is the forward pass."""
        reached, found = np.zeros((1,) * (1 + len(self.axes))), []
        for number, day in enumerate(self.table.days):
            before = self._at_links(day, reached + self._opening_costs(self.tour, number), self._size[number])[day.link]
            before += self.cost[self._moves(number)][day.move].reshape((-1,) + (1,) * len(self.axes))
            padded, windows, inside, shifts = self._seen_from(number, self.entered[number + 1])
            place = (day.head, *(own[day.move] for own in shifts))
            found.append((before + windows[place]).reshape(len(before), -1).min(1))
            padded[...] = inf
            for at, values in zip(zip(*(own.tolist() for own in place)), before):
                windows[at] = np.minimum(windows[at], values)
            reached = padded[inside]
        return found

    @staticmethod
    def _at_links(day: Day, reached: Values, size: list[int]) -> Annotated[Floats, "link *lane"]:
        links = np.full((len(day.link_end) + 1, *size), inf)
        for sources in day.sources.T:
            np.minimum.at(links, sources, reached)
        for deeper in reversed(_by_depth(day.first_link)):
            links[deeper - 1] = np.minimum(links[deeper - 1], links[deeper])
        return links


def _sliced(day: Day) -> Slices:
    """A slice has the arcs of a usual link, so that few are padding and few continue another."""
    return day.sliced(round(len(day.head) / len(day.link_end)))


@lru_cache(maxsize=4096)
def _doublings(day: Day) -> list[tuple[Ints, Ints]]:
    """Pairs of slices in one chain: 1 apart, then 2, 4 and so on. Taken in turn, each slice sees all before it."""
    first = _sliced(day).first
    depth = np.arange(len(first)) - first
    distances = (1 << power for power in range(int(depth.max(initial=0)).bit_length()))
    return [(later := np.flatnonzero(depth >= distance), later - distance) for distance in distances]


def _by_depth(first: Annotated[Ints, "link"]) -> list[Ints]:
    """The links that continue one other, then those that continue two, and so on."""
    depth = np.arange(len(first)) - first
    if not depth.any():
        return []
    order = depth.argsort(kind="stable")
    return [*np.split(order, np.bincount(depth).cumsum()[:-1])[1:]]
