"""A tour's days in one launch, with a team of threads for each person. Neighbouring threads have neighbouring lanes."""

from typing import Annotated, Any

import jax.numpy as jnp
import warp as wp
from jax import Array

from sspjax.dag.fused.launch import BLOCK_THREADS, MOST_THREADS, launch, synchronise, team_least, team_size
from sspjax.dag.padding import power_of_two
from sspjax.tours.family import TourFamily
from sspjax.tours.tensors import Days, Graphs

_CANDIDATES_PER_THREAD = 500


@wp.func
def _onward(values: wp.array2d[Any], state: int, lane: int):
    """A state or a lane outside the values is dead."""
    if state < values.shape[0] and lane >= 0 and lane < values.shape[1]:
        return values[state, lane]
    return values.dtype(wp.inf)


@wp.func
def _sum_in(lane: int, axis: int, sizes: wp.vec3i):
    """The lane's place in one band."""
    return wp.where(axis == 0, lane // (sizes[1] * sizes[2]), wp.where(axis == 1, lane // sizes[2], lane) % sizes[axis])


@wp.func
def _best_sums(values: wp.array[Any], opens: wp.array[bool], costs: wp.array2d[Any], lane: int, sizes: wp.vec3i):
    """The cheapest lane that differs from this one only where a window opens, and its value with those sums' costs."""
    least, best = values.dtype(wp.inf), int(0)
    for other in range(values.shape[0]):
        total = values[other]
        for axis in range(3):
            if opens[axis]:
                total += costs[axis, _sum_in(other, axis, sizes)]
            elif _sum_in(other, axis, sizes) != _sum_in(lane, axis, sizes):
                total = values.dtype(wp.inf)
        if total < least:
            least = total
            best = other
    return least, best


@wp.func
def _slice_of(last: int, firsts: wp.array[int], link: int):
    """The slice at this place of the chain that ends with `last`."""
    return wp.min(firsts[last] + link, last)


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
    counts: wp.array3d[int],
    team: int,
    chain: int,
    wide: int,
    first_narrow: int,
    second_narrow: int,
    all_values: wp.array4d[Any],
    all_sums: wp.array4d[Any],
    all_slices: wp.array3d[Any],
    chosen: wp.array2d[int],
    exists: wp.array[bool],
):
    """`sums` are the values before any window's sum is chosen, and `values` those after."""
    turn, thread = wp.tid()
    row = turn // (graph_of.shape[0] // heads.shape[0])
    values, sums, slices = all_values[turn], all_sums[turn], all_slices[turn]
    days, lanes, dead, far = costs.shape[1], values.shape[2], slices.shape[0] - 1, costs.dtype(wp.inf)
    sizes = wp.vec3i(wide, first_narrow, second_narrow)

    for lane in range(thread, lanes, team):
        values[days, 0, lane] = wp.where(lane == 0, costs.dtype(0.0), far)
        slices[dead, lane] = far
    for day in range(days - 1, -1, -1):
        graph, following = graph_of[turn, day], values[day + 1]
        used, states = counts[row, graph, 0], counts[row, graph, 1]
        synchronise()
        for item in range(thread, used * lanes, team):  # the best arc of each slice
            least = costs.dtype(far)
            for place in range(heads.shape[2]):
                move = moves[row, graph, place, item // lanes]
                after = _onward(
                    following, heads[row, graph, place, item // lanes], item % lanes + shifts[turn, day, move]
                )
                least = wp.min(least, after + costs[turn, day, move])
            slices[item // lanes, item % lanes] = least
        synchronise()
        for item in range(thread, used * lanes, team):  # the first slice of each chain takes the minimum along it
            first, lane = item // lanes, item % lanes
            part = first + 1
            while part < used and firsts[row, graph, part] == first:
                slices[part, lane] = wp.min(slices[part, lane], slices[part - 1, lane])
                part += 1
        synchronise()
        for item in range(thread, states * lanes, team):  # the best source of each state
            state, lane, least = item // lanes, item % lanes, costs.dtype(far)
            for source in range(sources.shape[2]):
                if sources[row, graph, source, state] == dead:  # as all further ones are
                    break
                least = wp.min(least, slices[sources[row, graph, source, state], lane])
            for axis in range(1, 3):  # a narrow band ends in a lane of margin
                if sizes[axis] > 1 and _sum_in(lane, axis, sizes) == sizes[axis] - 1:
                    least = far
            sums[day, state, lane] = least
            values[day, state, lane] = least
        synchronise()
        is_opening = opens[turn, day, 0] or opens[turn, day, 1] or opens[turn, day, 2]
        for item in range(thread, wp.where(is_opening, states * lanes, 0), team):
            state, lane, least, is_first = item // lanes, item % lanes, costs.dtype(far), int(1)
            for axis in range(3):
                if opens[turn, day, axis] and _sum_in(lane, axis, sizes) > 0:
                    is_first = 0
            if is_first > 0:
                least, _best = _best_sums(sums[day, state], opens[turn, day], opening_costs[turn, day], lane, sizes)
            values[day, state, lane] = least
    synchronise()

    now, at, found = int(0), int(0), int(1)
    places, per_source = heads.shape[2], chain * heads.shape[2]
    for day in range(days):  # all threads follow the path, and share the arcs of each state on it
        today = graph_of[turn, day]
        if opens[turn, day, 0] or opens[turn, day, 1] or opens[turn, day, 2]:
            _least, best = _best_sums(sums[day, now], opens[turn, day], opening_costs[turn, day], at, sizes)
            at = best
        least, winner = costs.dtype(far), int(0)
        for item in range(thread, wp.where(found > 0, sources.shape[2] * per_source, 0), team):
            part = _slice_of(
                sources[row, today, item // per_source, now], firsts[row, today], item % per_source // places
            )
            move = moves[row, today, item % places, part]
            state = heads[row, today, item % places, part]
            total = costs[turn, day, move] + _onward(values[day + 1], state, at + shifts[turn, day, move])
            if total < least:
                least = total
                winner = item
        cheapest = team_least(least)
        winner = team_least(wp.where(least == cheapest, winner, sources.shape[2] * per_source))
        part = _slice_of(
            sources[row, today, winner // per_source, now], firsts[row, today], winner % per_source // places
        )
        found = wp.where(cheapest < far, found, 0)
        now = wp.where(found > 0, heads[row, today, winner % places, part], 0)
        taken = wp.where(found > 0, moves[row, today, winner % places, part], 0)
        at = wp.clamp(at + shifts[turn, day, taken], 0, lanes - 1)
        if thread == 0:
            chosen[turn, day] = taken
            exists[turn] = found > 0


def team_of(family: TourFamily) -> int:
    """As many threads as keep each one's share of the arcs short."""
    wanted = family.days * family.arcs * family.lanes // _CANDIDATES_PER_THREAD
    return min(power_of_two(max(wanted, 1), BLOCK_THREADS), MOST_THREADS)


def cheapest_moves(
    family: TourFamily, graphs: Graphs, days: Days, scratch: None
) -> tuple[Annotated[Array, "day"], Annotated[Array, ""], None]:
    """As the plain `cheapest_moves`."""
    real, values = days.cost.dtype, (family.days + 1, family.states, family.lanes)
    outputs: Any = [(values, real), (values, real), ((family.slices, family.lanes), real)]
    outputs += [((family.days,), jnp.int32), ((), jnp.bool_)]
    team = team_size(team_of(family))
    *_, moves, exists = launch(_walk_days, (), days, outputs, [team, family.chain, *family.strides], graphs, team)
    return moves, exists, None
