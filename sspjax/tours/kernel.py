"""The plain min-plus kernel of a tour's days: backwards through the table, and forwards to find the moves again.

Its vectors run over the *lanes* of a state: the sums that the tracked resources have still to come.
"""

from functools import reduce
from typing import Annotated, Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from sspjax.dag.hints import HINTS, at, cut, least, least_along, put
from sspjax.tours.family import TourFamily
from sspjax.tours.tensors import Days, Graphs

_ROWS = lax.GatherDimensionNumbers(offset_dims=(1,), collapsed_slice_dims=(), start_index_map=(0,))


class Scratch(NamedTuple):
    """It passes from one pricing to the next, since clearing it would take as long as using it."""

    #: The cheapest way on, after a margin. Where a window opens, the lanes without any sum to come have the best sum's.
    values: Annotated[Array, "day+1 state+2 _lane"]
    opened: Annotated[Array, "opening state lane"]  # and these are the values of all sums
    slices: Annotated[Array, "slice lane"]  # of one day

    @classmethod
    def of(cls, family: TourFamily, real: Any) -> "Scratch":
        values = family.days + 1, family.states + 2, family.margin + family.lanes
        shapes = values, (family.openings, family.states, family.lanes), (family.slices, family.lanes)
        return cls(*(jnp.full(shape, jnp.inf, real) for shape in shapes))


def _windows(table: Array, starts: Annotated[Array, "row"], size: int) -> Annotated[Array, "row lane"]:
    return lax.gather(table.ravel(), starts[:, None], _ROWS, (size,), mode="promise_in_bounds")


def _taken(table: Array, places: Array) -> Array:
    return table.ravel().at[places].get(mode="promise_in_bounds", wrap_negative_indices=False)


def _arcs(family: TourFamily, days: Days, day: Array, head: Array, move: Array) -> tuple[Array, Array]:
    """For some of a day's arcs: where lane 0 finds its value on the next day, and their costs."""
    row = (day + 1) * (family.states + 2) + head
    shifts, costs = lax.optimization_barrier((at(days.shift, day), at(days.cost, day)))
    shift = _taken(shifts, move) if family.lanes > 1 else 0
    return row * (family.margin + family.lanes) + family.margin + shift, _taken(costs, move)


def _is_looped(family: TourFamily) -> bool:
    """On a CPU, XLA vectorises a slice of many lanes but no gather of them, so rows are then taken one by one."""
    return HINTS.get() and family.lanes > 1


def _best_slices(
    family: TourFamily, graphs: Graphs, days: Days, day: Array, scratch: Scratch
) -> Annotated[Array, "slice lane"]:
    """Each slice's best arc, or that of the slices before it in its chain."""
    graph, values, lanes = at(days.graph, day), scratch.values.ravel(), family.lanes
    places, costs = lax.optimization_barrier(_arcs(family, days, day, at(graphs.head, graph), at(graphs.move, graph)))
    restarts = jnp.where(at(graphs.first, graph) == jnp.arange(family.slices), jnp.inf, 0).astype(values.dtype)
    if not _is_looped(family):
        slices = reduce(least, (_windows(values, place, lanes) + cost[:, None] for place, cost in zip(places, costs)))
        reach = 1
        while reach < family.chain:  # each pass doubles how far back a slice has looked
            is_chained = at(graphs.first, graph) + reach <= jnp.arange(family.slices)
            earlier = jnp.pad(lax.optimization_barrier(slices)[:-reach], ((reach, 0), (0, 0)))
            slices, reach = jnp.where(is_chained[:, None], least(earlier, slices), slices), 2 * reach
        return slices

    def take(number: Array, carry: tuple[Array, Array]) -> tuple[Array, Array]:
        running, slices = carry
        ways = (
            cut(values, (at(places, own, number),), (lanes,)) + at(costs, own, number) for own in range(len(places))
        )
        if family.chain == 1:
            return running, put(slices, reduce(least, ways)[None], (number, 0))
        slices = put(slices, reduce(least, ways, running + at(restarts, number))[None], (number, 0))
        return at(slices, number), slices

    start = jnp.full(lanes, jnp.inf, values.dtype), scratch.slices
    return lax.fori_loop(np.int32(0), at(graphs.sizes, graph, 0), take, start)[1]


def _best_states(family: TourFamily, graphs: Graphs, graph: Array, day: Array, slices: Array, values: Array) -> Array:
    """The values, with each of the day's states at its best source."""
    is_inside = (family.sums_by_lane < np.array(family.bands)[:, None]).all(0)
    in_margin = np.where(is_inside, 0, np.inf).astype(values.dtype)
    if not _is_looped(family):
        ways = (_windows(slices, own * family.lanes, family.lanes) for own in at(graphs.sources, graph))
        return put(values, (reduce(least, ways) + in_margin)[None], (day, 0, family.margin))
    sources = lax.optimization_barrier(at(graphs.sources, graph))

    def take(state: Array, values: Array) -> Array:
        best = reduce(least, (at(slices, at(sources, own, state)) for own in range(family.sources)))
        return put(values, (best if is_inside.all() else best + in_margin)[None, None], (day, state, family.margin))

    return lax.fori_loop(np.int32(0), at(graphs.sizes, graph, 1), take, values)


def _costs_to_go(family: TourFamily, graphs: Graphs, days: Days, scratch: Scratch) -> Scratch:
    real, sums = scratch.values.dtype, family.sums_by_lane

    def one_day(back: Array, carry: tuple[Scratch, Array]) -> tuple[Scratch, Array]:
        (scratch, opening), day = carry, family.days - 1 - back
        slices, opens = _best_slices(family, graphs, days, day, scratch), at(days.opens, day)
        values = _best_states(family, graphs, at(days.graph, day), day, slices, scratch.values)
        if family.lanes == 1:
            return scratch._replace(values=values), opening

        def keep_sums(zero: Array, opened: Array) -> Array:
            every_sum = cut(values, (day, zero, family.margin), (1, family.states, family.lanes))
            return put(opened, every_sum, (opening, 0, 0))

        def choose_sums(zero: Array, values: Array) -> Array:
            every_sum = at(opened, opening)[None]
            own = every_sum.reshape(-1, *family.strides)
            for axis in (axis for axis, band in enumerate(family.bands) if band > 1):
                cost = at(days.opening_cost, day + zero, axis)[sums[axis]].reshape(family.strides)
                is_first = (sums[axis] == 0).reshape(family.strides)
                own = jnp.where(opens[axis], jnp.where(is_first, least_along(own + cost, 1 + axis), jnp.inf), own)
            return put(values, lax.optimization_barrier(own.reshape(every_sum.shape)), (day, 0, family.margin))

        # Unlike a branch, a loop that runs at most once copies nothing, as long as it does not read what it writes.
        # Each uses its counter, on an axis longer than 1, or XLA would move its work out of it.
        is_opening = opens.any().astype(jnp.int32)
        opened = lax.fori_loop(np.int32(0), is_opening, keep_sums, scratch.opened)
        values = lax.fori_loop(np.int32(0), is_opening * (day > 0), choose_sums, values)  # for the day before
        return Scratch(values, opened, slices), opening + is_opening

    end = put(scratch.values, jnp.zeros((1, 1, 1), real), (family.days, 0, family.margin))
    return lax.fori_loop(np.int32(0), np.int32(family.days), one_day, (scratch._replace(values=end), jnp.int32(0)))[0]


def _best_arc(
    family: TourFamily, graphs: Graphs, days: Days, values: Array, day: Array, state: Array, lane: Array
) -> tuple[Array, Array]:
    """A state's best arc, as a place in the flattened graphs, and its value. It compares all that it may have."""
    graph = at(days.graph, day)
    last = cut(graphs.sources, (graph, 0, state), (1, family.sources, 1)).reshape(-1, 1, 1)
    first = _taken(graphs.first, graph * family.slices + last)
    in_chain = jnp.minimum(first + jnp.arange(family.chain, dtype=jnp.int32)[:, None], last)
    in_slice = graph * family.arcs_per_slice + jnp.arange(family.arcs_per_slice, dtype=jnp.int32)
    arcs = (in_slice * family.slices + in_chain).ravel()
    places, costs = _arcs(family, days, day, _taken(graphs.head, arcs), _taken(graphs.move, arcs))
    totals = lax.optimization_barrier(costs + _taken(values, places + lane))
    return arcs[totals.argmin()], totals.min()


def _first_arc_with(
    value: Array, family: TourFamily, graphs: Graphs, days: Days, values: Array, day: Array, state: Array, lane: Array
) -> Array:
    """The same arc, from its known value. A CPU can stop at it, and skips all padding."""
    graph, none = at(days.graph, day), jnp.int32(-1)

    def of_source(source: Array, found: Array) -> Array:
        last = at(graphs.sources, graph, source, state)

        def try_slice(carry: tuple[Array, Array]) -> tuple[Array, Array]:
            number, found = carry
            for place in reversed(range(family.arcs_per_slice)):
                arc = (graph * family.arcs_per_slice + place) * family.slices + number
                head, move = (at(own, graph, place, number) for own in (graphs.head, graphs.move))
                onward = family.margin + lane + (at(days.shift, day, move) if family.lanes > 1 else 0)
                found = jnp.where(at(values, day + 1, head, onward) + at(days.cost, day, move) == value, arc, found)
            return number + 1, found

        start = at(graphs.first, graph, last), found
        return lax.while_loop(lambda carry: (carry[0] <= last) & (carry[1] == none), try_slice, start)[1]

    found = lax.fori_loop(np.int32(0), np.int32(family.sources), of_source, none)
    return jnp.where(found == none, graph * family.arcs_per_slice * family.slices, found)


def _moves(family: TourFamily, graphs: Graphs, days: Days, scratch: Scratch) -> tuple[Annotated[Array, "day"], Array]:
    """Of the cheapest path; and whether there is one. Among equals, the first source and its first arc win."""
    sums = jnp.asarray(family.sums_by_lane)

    def chosen_sums(day: Array, opening: Array, state: Array, lane: Array) -> Array:
        totals = at(scratch.opened, opening, state)
        for axis in (axis for axis, band in enumerate(family.bands) if band > 1):
            kept = jnp.where(sums[axis] == sums[axis, lane], 0, jnp.inf).astype(totals.dtype)
            totals += jnp.where(at(days.opens, day, axis), at(days.opening_cost, day, axis)[sums[axis]], kept)
        return totals.argmin().astype(jnp.int32)

    def one_day(carry: tuple[Array, Array, Array], day: Array) -> tuple[Any, tuple[Array, Array]]:
        opening, state, lane = carry
        if family.lanes > 1:
            is_opening = at(days.opens, day).any()
            opening -= is_opening
            lane = lax.fori_loop(
                np.int32(0), is_opening.astype(jnp.int32), lambda _, lane: chosen_sums(day, opening, state, lane), lane
            )
        if HINTS.get():
            value = at(scratch.values, day, state, family.margin + lane)
            if family.lanes > 1:
                value = jnp.where(is_opening, at(scratch.opened, opening, state, lane), value)
            arc = _first_arc_with(value, family, graphs, days, scratch.values, day, state, lane)
        else:
            arc, value = _best_arc(family, graphs, days, scratch.values, day, state, lane)
        head, move = (at(own.ravel(), arc) for own in (graphs.head, graphs.move))
        lane = jnp.clip(lane + at(days.shift, day, move), 0, family.lanes - 1)  # it only strays without a path
        return (opening, jnp.minimum(head, family.states - 1), lane), (move, value < jnp.inf)

    start = days.opens.any(1).sum(dtype=jnp.int32), jnp.int32(0), jnp.int32(0)
    moves, found = lax.scan(one_day, start, jnp.arange(family.days, dtype=jnp.int32))[1]
    return moves, found.all()


def cheapest_moves(
    family: TourFamily, graphs: Graphs, days: Days, scratch: Scratch
) -> tuple[Annotated[Array, "day"], Annotated[Array, ""], Scratch]:
    """Each day's move on the cheapest path within the bands, and whether there is such a path."""
    scratch = _costs_to_go(family, graphs, days, scratch)
    return (*_moves(family, graphs, days, scratch), scratch)
