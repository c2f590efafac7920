"""The min-plus kernel of a tour, for one person. Its vectors run over the plan's periods, and then over hours.

It counts in floats, since it needs no tags: the forward pass finds each choice again. Its pieces are spelt by the run
kernel.
"""

from functools import reduce
from typing import Annotated, Any, NamedTuple, cast

import jax
import jax.numpy as jnp
from jax import Array, lax

from sspjax.dag.hints import cut, least, put
from sspjax.dag.piece_table import Lengths, Slots, table_of_pieces
from sspjax.dag.run_kernel import RunLayers, RunRules
from sspjax.dag.tours.chain import OPTIONS_PER_SLICE
from sspjax.dag.tours.family import TourFamily
from sspjax._typing import BREAK, REST

jax.tree_util.register_static(TourFamily)


class ChainTensors(NamedTuple):
    """A `Chain` and its menu. A day's choices go from its last gate to its first; padding has an infinite fee."""

    pieces: Annotated[Array, "template placement stage 2"]  # offset and length
    blocked: Annotated[Array, "template placement layer"] | None  # where a break would take a period that is due
    template: Annotated[Array, "day choice"]
    start: Annotated[Array, "day choice"]
    fee: Annotated[Array, "day choice"]
    hours: Annotated[Array, "day choice"]
    exit: Annotated[Array, "day choice"]
    gate: Annotated[Array, "day choice"]
    restarts: Annotated[Array, "day slice"]  # where a new segment begins
    last_slice: Annotated[Array, "day gate"]
    segment: Annotated[Array, "day gate"]
    off: Annotated[Array, "day gate"]
    hour_step: Annotated[Array, ""]


class Person(NamedTuple):
    menu: Annotated[Array, ""]  # the index of its chain
    shortest: Annotated[Array, "slot"]
    is_task: Annotated[Array, "slot"] | None
    longest: Annotated[Array, "slot layer"]  # of the run that ends there
    unfillable: Annotated[Array, "piece_layers+1 width"] | None  # infinite where a piece has no filling, else 0
    on: Annotated[Array, "day pattern"]
    off: Annotated[Array, "day pattern"]
    load: Annotated[Array, "day"]
    opens: Annotated[Array, "day"]  # the first day of a load
    hour_cost: Annotated[Array, "load hours"]  # steep, but finite, outside the limits


class PricedTour(NamedTuple):
    value: Annotated[Array, ""]  # of the word under the weights, with its fees and the cost of its hours
    word: Annotated[Array, "layer"]
    hours: Annotated[Array, "day"]


def _pieces_of(
    family: TourFamily, person: Person, change: Array, weights: Annotated[Array, "slot layer"]
) -> Annotated[Array, "piece_layers+1 width"]:
    weights, longest = (jnp.pad(own, ((0, 0), (0, family.width - family.layers))) for own in (weights, person.longest))
    lengths = Lengths(family.piece_layers, *family.run_lengths, family.by_slot)
    table = table_of_pieces(lengths, Slots(weights, longest, person.shortest, person.is_task), change)
    return table if family.by_slot or person.unfillable is None else table + person.unfillable


def _shift_costs(family: TourFamily, chain: ChainTensors, table: Array) -> Annotated[Array, "template layer"]:
    """The cheapest filling of each template at each start, over the places of its breaks."""

    def of_template(own: tuple[Array, Array | None]) -> Array:
        def place(best: Array, placement: Any) -> tuple[Array, None]:
            pieces, blocked = placement
            total = reduce(jnp.add, (cut(table, (length, offset), (1, family.layers))[0] for offset, length in pieces))
            return least(best, total if blocked is None else jnp.where(blocked, jnp.inf, total)), None

        return lax.scan(place, jnp.full(family.layers, jnp.inf, table.dtype), own)[0]

    return lax.map(of_template, (chain.pieces, chain.blocked))


def _best_pieces(
    chain: ChainTensors, table: Array, choice: Annotated[Array, "day"]
) -> tuple[Annotated[Array, "day stage"], Array]:
    """The starts and lengths of each day's pieces."""
    day = jnp.arange(len(choice))
    template, start = chain.template[day, choice], chain.start[day, choice]
    offset, length = jnp.moveaxis(chain.pieces[template], 3, 0)
    totals = reduce(jnp.add, jnp.moveaxis(table[length, start[:, None, None] + offset], 2, 0))
    totals = totals if chain.blocked is None else jnp.where(chain.blocked[template, :, start], jnp.inf, totals)
    best = totals.argmin(1)
    return start[:, None] + offset[day, best], length[day, best] * (choice >= 0)[:, None]


class _Day(NamedTuple):
    """What the backward pass and the forward pass need of one day."""

    chain: ChainTensors
    cost: Annotated[Array, "choice"]
    shift: Annotated[Array, "choice"]  # from the hours of a state to those of the next, in the padded values
    shift_off: Annotated[Array, ""]
    on: Annotated[Array, "pattern"]
    off: Annotated[Array, "pattern"]
    opens: Annotated[Array, ""]
    hour_cost: Annotated[Array, "band"]


def _costs_to_go(family: TourFamily, days: _Day) -> tuple[Annotated[Array, "day gate+1 pattern+1 _"], Array]:
    """Returns the values that follow each day, and the best hours of each state on the first day of a load."""
    gates, patterns, band, margin = family.gates, family.patterns, family.band, family.margin
    nowhere = jnp.full((gates + 1, patterns + 1, band + 2 * margin), jnp.inf, days.cost.dtype)  # the last ones are DEAD
    is_done = jnp.arange(band) == 0

    def day(values: Array, own: _Day) -> tuple[Array, tuple[Array, Array]]:
        following = lax.optimization_barrier(put(nowhere, values, (0, 0, margin)))

        def take(running: Array, inputs: tuple[Array, ...]) -> tuple[Array, Array]:
            restarts, exit, shift, cost = inputs
            ways = (
                cut(following, (exit[k], 0, shift[k]), (1, patterns, band))[0] + cost[k]
                for k in range(OPTIONS_PER_SLICE)
            )
            running = reduce(least, ways, running + jnp.where(restarts, jnp.inf, 0).astype(running.dtype))
            return running, running

        sliced = (part.reshape(-1, OPTIONS_PER_SLICE) for part in (own.chain.exit, own.shift, own.cost))
        worked = lax.scan(take, nowhere[0, :patterns, :band], (own.chain.restarts, *sliced))[1]

        def of_gate(gate: tuple[Array, Array]) -> Array:
            on = (
                cut(worked, (gate[0], k, 0), (1, 1, band)) + jnp.where(k < patterns, 0, jnp.inf).astype(worked.dtype)
                for k in own.on
            )
            off = (cut(following, (gate[1], k, own.shift_off), (1, 1, band)) for k in own.off)
            return jnp.concatenate([least(*pair)[0] for pair in zip(on, off)])

        values = lax.map(of_gate, (own.chain.last_slice, own.chain.off))
        hours = jnp.zeros((gates, patterns), jnp.int32)

        def chosen(values: Array) -> tuple[Array, Array]:
            totals = values + own.hour_cost
            return jnp.where(is_done, totals.min(2, keepdims=True), jnp.inf), totals.argmin(2).astype(jnp.int32)

        if band > 1:
            values, hours = lax.cond(own.opens, chosen, lambda values: (values, hours), values)
        return values, (following, hours)

    end = jnp.broadcast_to(jnp.where(is_done, 0, jnp.inf).astype(nowhere.dtype), (gates, patterns, band))
    return lax.scan(day, end, days, reverse=True)[1]


def _choices(
    family: TourFamily, days: _Day, following: Array, best_hours: Array
) -> tuple[Annotated[Array, "day"], Array]:
    """Each day's choice, or -1 for a day off; and whether there was a way through at all."""

    def day(state: Any, inputs: tuple[_Day, Array, Array]) -> tuple[Any, tuple[Array, Array]]:
        (gate, pattern, hours), (own, values, best), chain = state, inputs, inputs[0].chain
        hours, on, off = jnp.where(own.opens, best[gate, pattern], hours), own.on[pattern], own.off[pattern]
        is_open = (chain.gate >= gate) & (chain.segment[chain.gate] == chain.segment[gate])
        working = jnp.where(is_open, own.cost + values.at[chain.exit, on, hours + own.shift].get(mode="clip"), jnp.inf)
        choice, resting = working.argmin().astype(jnp.int32), values[chain.off[gate], off, hours + own.shift_off]
        works = working[choice] < resting
        hours += jnp.where(works, own.shift[choice], own.shift_off) - family.margin
        state = jnp.where(works, chain.exit[choice], chain.off[gate]), jnp.where(works, on, off), hours
        return state, (jnp.where(works, choice, -1), works | (resting < jnp.inf))

    choices, found = lax.scan(day, (jnp.int32(0),) * 3, (days, following, best_hours))[1]
    return choices, found.all()


def _spelt(
    family: TourFamily,
    person: Person,
    rules: RunRules,
    weights: Array,
    start: Annotated[Array, "day stage"],
    length: Annotated[Array, "day stage"],
) -> tuple[Array, Array]:
    """The value and the word of these pieces. The periods between two pieces of one day are breaks."""
    integer, size = rules.change.dtype, family.piece_layers

    def by_piece(table: Array) -> Annotated[Array, "layer slot piece"]:
        padded = jnp.pad(table, ((0, 0), (0, size)))
        return lax.map(lambda at: cut(padded, (0, at), (len(table), size)), start.ravel()).T

    rules = rules._replace(
        shortest=person.shortest[:, None], is_task=None if person.is_task is None else person.is_task[:, None]
    )
    values, words = RunLayers(rules, by_piece(person.longest), length.ravel()).cheapest(
        by_piece(weights.astype(integer))
    )
    layer, end = jnp.arange(family.shift_layers), jnp.where(length > 0, start + length, 0).max(1, keepdims=True)
    words = jnp.pad(words.T, ((0, 0), (0, family.shift_layers - size))).astype(jnp.int32)

    def place(word: Array, piece: tuple[Array, ...]) -> tuple[Array, None]:
        at, own, shift_end, spelt = piece
        around = jnp.where((own > 0) & (at + layer < shift_end), BREAK, cut(word, (at,), layer.shape))
        return put(word, jnp.where(layer < own, spelt, around), (at,)), None

    blank = jnp.full(family.layers + family.shift_layers, REST, jnp.int32)
    inputs = start.ravel(), length.ravel(), jnp.broadcast_to(end, start.shape).ravel(), words
    return values.astype(weights.dtype).sum(), lax.scan(place, blank, inputs)[0][: family.layers]


def cheapest_tour(
    family: TourFamily,
    chain: ChainTensors,
    person: Person,
    rules: RunRules,
    weights: Annotated[Array, "slot layer"],
    hour_prices: Annotated[Array, "load"],
    present: Annotated[Array, "day"],
) -> PricedTour:
    """`hour_prices` are per period, and apply where hours are not tracked. `present` are the hours to keep near."""
    table, day, is_counted = (
        _pieces_of(family, person, rules.change.astype(weights.dtype), weights),
        jnp.arange(family.days),
        person.load >= 0,
    )
    filled = (
        _shift_costs(family, chain, table)
        .ravel()
        .at[chain.template * family.layers + chain.start]
        .get(mode="promise_in_bounds")
    )
    hours = chain.hours * is_counted[:, None]
    cost = lax.optimization_barrier(filled + chain.fee)

    low, drift = band_of(family, person, present)
    shift_off = family.margin + drift
    shift = shift_off[:, None] - hours
    if family.band == 1:
        cost += hours * chain.hour_step * hour_prices[person.load, None]
        shift = 0 * shift
    hour_cost = jax.vmap(lambda load, first: cut(person.hour_cost, (load, first), (1, family.band))[0])(
        person.load, low
    )
    days = _Day(
        chain._replace(blocked=None, pieces=cast(Any, None), hour_step=cast(Any, None)),
        cost,
        shift,
        shift_off,
        person.on,
        person.off,
        person.opens,
        hour_cost,
    )
    choice, found = _choices(family, days, *_costs_to_go(family, days))

    works = choice >= 0
    value, word = _spelt(family, person, rules, weights, *_best_pieces(chain, table, choice))
    worked = hours[day, choice] * works
    value += jnp.where(works, chain.fee[day, choice], 0).sum() + cost_of_hours(person, worked)
    return PricedTour(jnp.where(found, value, jnp.inf), word, worked)


def band_of(
    family: TourFamily, person: Person, present: Annotated[Array, "day"]
) -> tuple[Annotated[Array, "day"], Annotated[Array, "day"]]:
    """The hours of each day's first state; and by how many states a day off moves one on the way to the next day."""
    if family.band == 1 or family.band >= family.hours:
        return (jnp.zeros(family.days, jnp.int32),) * 2
    day, same_load = jnp.arange(family.days), (person.load == person.load[:, None]) & (person.load >= 0)
    to_go = ((same_load & (day >= day[:, None])) * present).sum(1, dtype=jnp.int32)
    low = jnp.clip(to_go - family.band // 2, 0, family.hours - family.band)
    return low, low - jnp.append(jnp.where(person.opens, 0, low)[1:], jnp.int32(0))


def cost_of_hours(person: Person, hours: Annotated[Array, "day"]) -> Annotated[Array, ""]:
    return person.hour_cost.at[jnp.arange(len(person.hour_cost)), by_load(person, hours)].get(mode="clip").sum()


def by_load(person: Person, hours: Annotated[Array, "day"]) -> Annotated[Array, "load"]:
    return ((person.load == jnp.arange(len(person.hour_cost))[:, None]) * hours).sum(1, dtype=jnp.int32)
