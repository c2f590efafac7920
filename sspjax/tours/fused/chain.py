"""A tour's days in one launch, with a team of threads for each person.

The team is cut into *groups*, with one thread for each lane that is not margin. A group takes one slice or state at a
time. On the way back through the days, each state and lane notes its best *step*, so that one thread can follow them.
A step is a move and the *place* that it leads to on the next day, which is state × lanes + lane.
"""

from math import prod
from typing import Annotated, Any

import jax.numpy as jnp
import warp as wp
from jax import Array

from sspjax.dag.fused.launch import MOST_THREADS, PAIR, WARP_THREADS, launch, synchronise, team_size
from sspjax.dag.padding import power_of_two
from sspjax.tours.family import TourFamily
from sspjax.tours.tensors import Days, Graphs

_CANDIDATES_PER_THREAD = 200  # in a usual tour


@wp.func
def _sums_of(number: int, bands: wp.vec3i):
    """The place in each band of the lane with this number among those that are not margin."""
    return wp.vec3i(number // (bands[1] * bands[2]), number // bands[2] % bands[1], number % bands[2])


@wp.func
def _best_arcs(
    heads: wp.array2d[int],
    moves: wp.array2d[int],
    costs: wp.array[Any],
    shifts: wp.array[int],
    values: wp.array[Any],
    part: int,
    arcs: int,
    lane: int,
    lanes: int,
):
    """The value and the step of the best of a slice's first `arcs`. Among equals the first wins."""
    least, best_move, best_place = costs.dtype(wp.inf), int(0), int(0)
    for arc in range(arcs):
        move = moves[arc, part]
        onward = lane + shifts[move]
        place = heads[arc, part] * lanes + wp.clamp(onward, 0, lanes - 1)
        total = values[place] + costs[move]
        if onward >= 0 and onward < lanes and total < least:
            least = total
            best_move = move
            best_place = place
    return least, wp.vec2i(best_move, best_place)


@wp.func
def _carry_along(
    slices: wp.array[Any],
    steps: wp.array[wp.vec2i],
    firsts: wp.array[int],
    first: int,
    used: int,
    lane: int,
    lanes: int,
):
    """Give each slice of the chain that begins at `first` the best of those up to it."""
    least = slices[first * lanes + lane]
    best = steps[first * lanes + lane]
    part = first + 1
    while part < used and firsts[part] == first:
        place = part * lanes + lane
        if slices[place] < least:
            least = slices[place]
            best = steps[place]
        slices[place] = least
        steps[place] = best
        part += 1


@wp.func
def _best_source(sources: wp.array[int], count: int, slices: wp.array[Any], lane: int, lanes: int):
    """The value of the best of a state's first `count` sources, and its place among the slices."""
    least, best = slices.dtype(wp.inf), int(0)
    for source in range(count):
        place = sources[source] * lanes + lane
        if slices[place] < least:
            least = slices[place]
            best = place
    return least, best


@wp.func
def _choose_sums(
    values: wp.array[Any],
    steps: wp.array[wp.vec2i],
    costs: wp.array2d[Any],
    first: int,
    extent: wp.vec3i,
    lanes_per_step: wp.vec3i,
):
    """Where windows open, any sum may be to come. The place `first` gets the best one with its cost, the others none.

    `extent` is the band of each axis that opens, and 1 for the others.
    """
    least, best = values.dtype(wp.inf), int(first)
    for number in range(extent[0] * extent[1] * extent[2]):
        sums = _sums_of(number, extent)
        place = first + wp.dot(sums, lanes_per_step)
        total = values[place]
        for axis in range(3):
            if extent[axis] > 1:
                total += costs[axis, sums[axis]]
        values[place] = values.dtype(wp.inf)
        if total < least:
            least = total
            best = place
    values[first] = least
    steps[first] = steps[best]


def _walk_days(
    graph_of: wp.array2d[int],
    costs: wp.array3d[Any],
    shifts: wp.array3d[int],
    opens: wp.array3d[bool],
    opening_costs: wp.array4d[Any],
    heads: wp.array4d[int],
    moves: wp.array4d[int],
    firsts: wp.array3d[int],
    sources: wp.array4d[int],
    sizes: wp.array3d[int],
    arc_counts: wp.array3d[wp.int8],
    by_sources: wp.array4d[int],
    team: int,
    width: int,
    groups: int,
    is_chained: int,
    lanes: int,
    live: int,
    wide: int,
    first_narrow: int,
    second_narrow: int,
    wide_step: int,
    first_narrow_step: int,
    all_values: wp.array2d[Any],
    all_steps: wp.array3d[wp.vec2i],
    all_slices: wp.array2d[Any],
    all_slice_steps: wp.array2d[wp.vec2i],
    chosen: wp.array2d[int],
    exists: wp.array[bool],
):
    """`values` are the cheapest ways on from one day, by place; their last state is dead.

    A group is `width` threads wide, and `live` lanes are not margin. The host works these out, which saves registers.
    """
    turn, thread = wp.tid()
    row = turn // (graph_of.shape[0] // heads.shape[0])
    values, slices, slice_steps = all_values[turn], all_slices[turn], all_slice_steps[turn]
    bands = wp.vec3i(wide, first_narrow, second_narrow)
    lanes_per_step = wp.vec3i(wide_step, first_narrow_step, 1)
    group = thread // width
    first_number = wp.where(group < groups, thread % width, live)  # a thread beyond the last group has no lane

    for place in range(thread, values.shape[0], team):
        values[place] = wp.where(place == 0, values.dtype(0.0), values.dtype(wp.inf))
    for day in range(costs.shape[1] - 1, -1, -1):
        graph, steps = graph_of[turn, day], all_steps[turn, day]
        used, states = sizes[row, graph, 0], sizes[row, graph, 1]
        synchronise()
        for number in range(first_number, live, width):
            lane = wp.dot(_sums_of(number, bands), lanes_per_step)
            for part in range(group, used, groups):
                arcs, fees, moved = int(arc_counts[row, graph, part]), costs[turn, day], shifts[turn, day]
                least, step = _best_arcs(
                    heads[row, graph], moves[row, graph], fees, moved, values, part, arcs, lane, lanes
                )
                slices[part * lanes + lane] = least
                slice_steps[part * lanes + lane] = step
        synchronise()
        if is_chained > 0:
            for number in range(first_number, live, width):
                lane = wp.dot(_sums_of(number, bands), lanes_per_step)
                for part in range(group, used, groups):
                    if firsts[row, graph, part] == part:
                        _carry_along(slices, slice_steps, firsts[row, graph], part, used, lane, lanes)
            synchronise()
        for number in range(first_number, live, width):
            lane = wp.dot(_sums_of(number, bands), lanes_per_step)
            for deal in range((states + groups - 1) // groups):  # to and fro, so that all groups get equal work
                rank = deal * groups + wp.where(deal % 2 == 0, group, groups - 1 - group)
                if rank < states:
                    state, count = by_sources[row, graph, rank, 0], by_sources[row, graph, rank, 1]
                    least, best = _best_source(sources[row, graph, :, state], count, slices, lane, lanes)
                    values[state * lanes + lane] = least
                    steps[state * lanes + lane] = slice_steps[best]
        extent = wp.vec3i(1)
        for axis in range(3):
            extent[axis] = wp.where(opens[turn, day, axis], bands[axis], 1)
        if wp.max(extent) > 1:
            synchronise()
            kept = wp.cw_div(bands, extent)
            for item in range(thread, states * kept[0] * kept[1] * kept[2], team):
                first = item % states * lanes + wp.dot(_sums_of(item // states, kept), lanes_per_step)
                _choose_sums(values, steps, opening_costs[turn, day], first, extent, lanes_per_step)
    synchronise()
    if thread == 0:
        exists[turn] = values[0] < values.dtype(wp.inf)
        at = int(0)
        for day in range(costs.shape[1]):
            taken = wp.where(exists[turn], all_steps[turn, day, at], wp.vec2i(0))
            chosen[turn, day] = taken[0]
            at = taken[1]


def team_of(family: TourFamily) -> int:
    """As many threads as keep each one's share of the arcs short, but no more than the largest day has work for."""
    live = prod(family.bands)
    wanted = min(family.days * family.arcs * live // _CANDIDATES_PER_THREAD, family.slices * live)
    return min(power_of_two(max(wanted, 1), WARP_THREADS), MOST_THREADS)


def cheapest_moves(
    family: TourFamily, graphs: Graphs, days: Days, scratch: None
) -> tuple[Annotated[Array, "day"], Annotated[Array, ""], None]:
    """As the plain `cheapest_moves`."""
    real, of_slices = days.cost.dtype, (family.slices * family.lanes,)
    outputs: Any = [(((family.states + 1) * family.lanes,), real), ((family.days, family.states * family.lanes), PAIR)]
    outputs += [(of_slices, real), (of_slices, PAIR), ((family.days,), jnp.int32), ((), jnp.bool_)]
    team = team_size(team_of(family))
    live = prod(family.bands)
    width = min(live, team)
    numbers = (
        team,
        width,
        team // width,
        family.chain > 1,
        family.lanes,
        live,
        *family.bands,
        *family.lanes_per_step[:2],
    )
    *_, moves, exists = launch(_walk_days, (), days, outputs, numbers, graphs, team)
    return moves, exists, None
