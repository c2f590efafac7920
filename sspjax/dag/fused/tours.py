"""A tour in four launches: the table of pieces, the options' costs, the chain of days, and the word.

Within one person, neighbouring threads have neighbouring starts, options or hours.
"""

from typing import Annotated, Any

import jax
import jax.numpy as jnp
import warp as wp
from jax import Array

from sspjax.dag.fused.launch import kernel, launch
from sspjax.dag.fused.runs import BEST, TABLE_ROWS, backward, enter_at_start, forward, tag_sizes
from sspjax.dag.fused.tour_chain import chosen_options
from sspjax.dag.tours.family import TourFamily
from sspjax.dag.tours.kernel import ChainTensors, Person, PricedTour, band_of, cost_of_hours
from sspjax._typing import BREAK, REST

# The table of pieces holds the best filling, the best that ends in another slot, and the best one's last slot.
_LEAST, _OTHER, _LAST_SLOT, _PLANES = range(4)


@kernel
def _fill_pieces(
    weights: wp.array3d[Any],
    unit: wp.array[int],
    longest: wp.array4d[int],
    shortest: wp.array3d[int],
    is_task: wp.array3d[bool],
    change: wp.array[Any],
    fewest: int,
    most: int,
    by_slot: int,
    tables: wp.array4d[Any],
):
    turn, start = wp.tid()
    row, own, table = turn // (unit.shape[0] // change.shape[0]), unit[turn], tables[turn, :, :, start]
    zero, far = tables.dtype(0.0), tables.dtype(wp.inf)
    table[_LEAST, 0] = zero
    for size in range(1, table.shape[1]):
        best, second, last_slot = tables.dtype(far), tables.dtype(far), int(0)
        for slot in range(wp.where(start + size <= weights.shape[2], weights.shape[1], 0)):
            closed, paid = tables.dtype(far), tables.dtype(zero)
            for length in range(1, wp.min(wp.min(longest[row, own, slot, start + size - 1], most), size) + 1):
                first, before = size - length, tables.dtype(zero)
                paid = weights[turn, slot, start + first] + wp.where(is_task[row, own, slot], zero, paid)
                if first > 0:
                    repeats = by_slot > 0 and int(table[_LAST_SLOT, first]) == slot
                    before = table[wp.where(repeats, _OTHER, _LEAST), first] + tables.dtype(change[row])
                if length >= wp.max(shortest[row, own, slot], fewest):
                    closed = wp.min(closed, before + paid)
            last_slot = wp.where(closed < best, slot, last_slot)
            second = wp.min(second, wp.max(best, closed))
            best = wp.min(best, closed)
        table[_LEAST, size] = best
        table[_OTHER, size] = second
        table[_LAST_SLOT, size] = tables.dtype(last_slot)


@kernel
def _cost_options(
    tables: wp.array4d[Any],
    unit: wp.array[int],
    hour_prices: wp.array2d[Any],
    menus: wp.array2d[int],
    load: wp.array3d[int],
    unfillable: wp.array4d[Any],
    pieces: wp.array4d[int],
    blocked: wp.array4d[bool],
    templates: wp.array4d[int],
    starts: wp.array4d[int],
    fee: wp.array4d[Any],
    hours: wp.array4d[int],
    hour_step: wp.array2d[int],
    placements: int,
    prices_hours: int,
    costs: wp.array3d[Any],
    best_placement: wp.array3d[int],
):
    """Where `unfillable` or `blocked` is not needed, its last axis has one entry."""
    turn, day, choice = wp.tid()
    row, own = turn // (unit.shape[0] // menus.shape[0]), unit[turn]
    menu, least, best = menus[row, own], tables.dtype(wp.inf), int(0)
    start, first = starts[row, menu, day, choice], templates[row, menu, day, choice] * placements
    for placement in range(first, first + placements):
        total = tables.dtype(0.0)
        for field in range(0, pieces.shape[3], 2):
            at, length = start + pieces[row, menu, placement, field], pieces[row, menu, placement, field + 1]
            total += tables[turn, _LEAST, length, at]
            if unfillable.shape[3] > 1:
                total += unfillable[row, own, length, at]
        if total < least and not (blocked.shape[3] > 1 and blocked[row, menu, placement, start]):
            least = total
            best = placement
    least += fee[row, menu, day, choice]
    if prices_hours > 0 and load[row, own, day] >= 0:
        periods = hours[row, menu, day, choice] * hour_step[row, menu]
        least += tables.dtype(periods) * hour_prices[turn, load[row, own, day]]
    costs[turn, day, choice] = least
    best_placement[turn, day, choice] = best


@kernel
def _spell_days(
    weights: wp.array3d[Any],
    longest: wp.array3d[int],
    unit: wp.array[int],
    choices: wp.array2d[int],
    best_placement: wp.array3d[int],
    menus: wp.array2d[int],
    shortest: wp.array3d[int],
    is_task: wp.array3d[bool],
    change: wp.array[Any],
    pieces: wp.array4d[int],
    starts: wp.array4d[int],
    first_bits: int,
    tag_bits: int,
    far_bit: int,
    tables: wp.array4d[Any],
    values: wp.array2d[Any],
    words: wp.array2d[int],
):
    """A day's thread writes the word from its shift up to the next one; the first day's also what comes before."""
    turn, day = wp.tid()
    row, own, tag = turn // (unit.shape[0] // menus.shape[0]), unit[turn], wp.vec3i(first_bits, tag_bits, far_bit)
    menu, choice, word, table = menus[row, own], choices[turn, day], words[turn], tables[turn, :, :, day]
    until, value = int(words.shape[1]), tables.dtype(0)
    for later in range(choices.shape[1] - 1, day, -1):
        if choices[turn, later] >= 0:
            until = starts[row, menu, later, choices[turn, later]]
    start = int(until)
    if choice >= 0:
        start = starts[row, menu, day, choice]
    for layer in range(wp.where(day == 0, 0, start), until):
        word[layer] = REST
    ended = int(start)
    enter_at_start(table, tag)
    for field in range(0, wp.where(choice >= 0, pieces.shape[3], 0), 2):
        piece = pieces[row, menu, best_placement[turn, day, choice]]
        origin, size = start + piece[field], piece[field + 1]
        if size > 0:
            for layer in range(ended, origin):
                word[layer] = BREAK
            own_weights, limits = weights[turn], longest[turn]
            forward(own_weights, limits, shortest[row, own], is_task[row, own], change[row], origin, size, tag, table)
            backward(table, change[row], origin, size, tag, word)
            value += table[BEST, size] >> tables.dtype(tag_bits)
            ended = origin + size
    values[turn, day] = value


def cheapest_tour(
    family: TourFamily,
    chains: ChainTensors,
    people: Person,
    change: Annotated[Array, ""],
    unit: Annotated[Array, ""],
    weights: Annotated[Array, "slot layer"],
    hour_prices: Annotated[Array, "load"],
    present: Annotated[Array, "day"],
) -> PricedTour:
    """As the plain `cheapest_tour`, but from all chains and people, so that pricing many at once copies none."""
    real, integer, unit = weights.dtype, change.dtype, jnp.asarray(unit, jnp.int32)
    person, (menus, days, choices) = jax.tree.map(lambda table: table[unit], people), chains.fee.shape
    is_task = jnp.zeros(people.shortest.shape, bool) if people.is_task is None else people.is_task
    rules, pieces = [people.shortest, is_task, change], chains.pieces.reshape(menus, -1, 2 * family.stages)

    outputs: Any = [((_PLANES, family.piece_layers + 1, family.width), real)]
    numbers, shared = (*family.run_lengths, family.by_slot), [people.longest, *rules]
    (tables,) = launch(_fill_pieces, (family.width,), [weights, unit], outputs, numbers, shared)

    unfillable = jnp.zeros((1, 1, 1), real) if people.unfillable is None else people.unfillable
    blocked = jnp.zeros((1, 1, 1), bool) if chains.blocked is None else chains.blocked.reshape(menus, -1, family.layers)
    shared = [people.menu, people.load, unfillable, pieces, blocked, chains.template, chains.start, chains.fee]
    shared += [chains.hours, chains.hour_step]
    outputs, own = [((days, choices), real), ((days, choices), jnp.int32)], [tables, unit, hour_prices]
    costs, placement = launch(
        _cost_options, (days, choices), own, outputs, (family.placements, family.band == 1), shared
    )

    choice, hours, fees = chosen_options(family, chains, people, unit, costs, *band_of(family, person, present))

    outputs = [
        ((TABLE_ROWS, family.piece_layers + 1, days), integer),
        ((days,), integer),
        ((family.layers,), jnp.int32),
    ]
    own = [weights.T.astype(integer), person.longest.T, unit, choice, placement]
    tag, shared = tag_sizes(family.piece_layers, family.slots, integer), [people.menu, *rules, pieces, chains.start]
    _, values, word = launch(_spell_days, (days,), own, outputs, tag, shared)
    return PricedTour(values.astype(real).sum() + (fees + cost_of_hours(person, hours)), word, hours)
