"""The second layer of a tour, with a team of threads for each person. Neighbouring threads have neighbouring hours."""

from typing import Annotated, Any

import jax.numpy as jnp
import warp as wp
from jax import Array

from sspjax.dag.fused.launch import kernel, launch, synchronise, team_size
from sspjax.dag.tours.chain import OPTIONS_PER_SLICE
from sspjax.dag.tours.family import TourFamily
from sspjax.dag.tours.kernel import ChainTensors, Person


@wp.func
def _onward(values: wp.array2d[Any], patterns: int, gate: int, pattern: int, hours: int):
    """`values` are by gate and pattern together, and by hours. A state outside them is dead."""
    if pattern < patterns and gate * patterns < values.shape[0] and hours >= 0 and hours < values.shape[1]:
        return values[gate * patterns + pattern, hours]
    return values.dtype(wp.inf)


@kernel
def _chain_days(
    costs: wp.array3d[Any],
    unit: wp.array[int],
    low: wp.array2d[int],
    drift: wp.array2d[int],
    menus: wp.array2d[int],
    pattern_on: wp.array4d[int],
    pattern_off: wp.array4d[int],
    load: wp.array3d[int],
    opens: wp.array3d[bool],
    hour_cost: wp.array4d[Any],
    fee: wp.array4d[Any],
    hours: wp.array4d[int],
    exits: wp.array4d[int],
    entries: wp.array4d[int],
    restarts: wp.array4d[bool],
    last_slice: wp.array4d[int],
    segment: wp.array4d[int],
    gate_off: wp.array4d[int],
    team: int,
    all_values: wp.array4d[Any],
    all_worked: wp.array3d[Any],
    best_hours: wp.array3d[int],
    choices: wp.array2d[int],
    hours_worked: wp.array2d[int],
    fees: wp.array[Any],
):
    turn, thread = wp.tid()
    row, own = turn // (unit.shape[0] // menus.shape[0]), unit[turn]
    menu, values, worked = menus[row, own], all_values[turn], all_worked[turn]
    days, patterns, states, band = costs.shape[1], pattern_on.shape[3], values.shape[1], values.shape[2]
    far, zero, slices = costs.dtype(wp.inf), costs.dtype(0.0), restarts.shape[3]

    for item in range(thread, states * band, team):
        values[days, item // band, item % band] = wp.where(item % band == 0, zero, far)
    for day in range(days - 1, -1, -1):
        tracked, following = int(band > 1 and load[row, own, day] >= 0), values[day + 1]
        synchronise()
        for item in range(thread, slices * patterns * band, team):  # the best option of each slice
            part, least = item // band // patterns, costs.dtype(far)
            for choice in range(part * OPTIONS_PER_SLICE, (part + 1) * OPTIONS_PER_SLICE):
                left = item % band + drift[turn, day] - tracked * hours[row, menu, day, choice]
                after = _onward(following, patterns, exits[row, menu, day, choice], item // band % patterns, left)
                least = wp.min(least, after + costs[turn, day, choice])
            worked[item // band, item % band] = least
        synchronise()
        for item in range(thread, patterns * band, team):  # and of all slices from a gate on
            for part in range(1, slices):
                state, at = part * patterns + item // band, item % band
                if not restarts[row, menu, day, part]:
                    worked[state, at] = wp.min(worked[state, at], worked[state - patterns, at])
        synchronise()
        for item in range(thread, states * band, team):  # or a day off
            gate, pattern, at = item // band // patterns, item // band % patterns, item % band
            on = pattern_on[row, own, day, pattern]
            off = pattern_off[row, own, day, pattern]
            values[day, item // band, at] = wp.min(
                _onward(worked, patterns, last_slice[row, menu, day, gate], on, at),
                _onward(following, patterns, gate_off[row, menu, day, gate], off, at + drift[turn, day]),
            )
        synchronise()
        for state in range(thread, wp.where(band > 1 and opens[row, own, day], states, 0), team):  # a load's hours
            least, best = costs.dtype(far), int(0)
            for at in range(band):
                total = values[day, state, at] + hour_cost[row, own, load[row, own, day], low[turn, day] + at]
                best = wp.where(total < least, at, best)
                least = wp.min(least, total)
                values[day, state, at] = far
            values[day, state, 0] = least
            best_hours[turn, day, state] = best
    synchronise()

    now_gate, now_pattern, to_go, paid = int(0), int(0), int(0), costs.dtype(zero)
    for day in range(wp.where(thread == 0, days, 0)):
        taken, counted, following = int(-1), int(load[row, own, day] >= 0), values[day + 1]
        if paid < far:
            if band > 1 and opens[row, own, day]:
                to_go = best_hours[turn, day, now_gate * patterns + now_pattern]
            to_go += drift[turn, day]
            on = pattern_on[row, own, day, now_pattern]
            off = pattern_off[row, own, day, now_pattern]
            least = costs.dtype(_onward(following, patterns, gate_off[row, menu, day, now_gate], off, to_go))
            for choice in range(costs.shape[2]):
                gate = entries[row, menu, day, choice]
                left = to_go - int(band > 1) * counted * hours[row, menu, day, choice]
                total = costs[turn, day, choice] + _onward(following, patterns, exits[row, menu, day, choice], on, left)
                is_open = gate >= now_gate and segment[row, menu, day, gate] == segment[row, menu, day, now_gate]
                if is_open and total < least:
                    least = total
                    taken = choice
            if taken >= 0:
                paid += fee[row, menu, day, taken]
                to_go -= int(band > 1) * counted * hours[row, menu, day, taken]
                now_gate = exits[row, menu, day, taken]
                now_pattern = on
            else:
                paid = wp.where(least < far, paid, far)
                now_gate = gate_off[row, menu, day, now_gate]
                now_pattern = off
        choices[turn, day] = taken
        hours_worked[turn, day] = wp.where(taken >= 0, counted * hours[row, menu, day, wp.max(taken, 0)], 0)
        fees[turn] = paid


def chosen_options(
    family: TourFamily,
    chains: ChainTensors,
    people: Person,
    unit: Annotated[Array, ""],
    costs: Annotated[Array, "day choice"],
    low: Annotated[Array, "day"],
    drift: Annotated[Array, "day"],
) -> list[Array]:
    """Each day's choice, or -1; each day's hours; and the sum of the fees, which is infinite where there is no tour."""
    days, states, real = family.days, family.gates * family.patterns, costs.dtype
    shared = [people.menu, people.on, people.off, people.load, people.opens, people.hour_cost]
    shared += [chains.fee, chains.hours, chains.exit, chains.gate, chains.restarts, chains.last_slice]
    shared += [chains.segment, chains.off]
    scratch = [((days + 1, states, family.band), real), ((family.slices * family.patterns, family.band), real)]
    outputs = [*scratch, ((days, states), jnp.int32), ((days,), jnp.int32), ((days,), jnp.int32), ((), real)]
    return launch(_chain_days, (), [costs, unit, low, drift], outputs, [team_size()], shared, in_teams=True)[3:]
