"""The plain kernel of a tour's shifts: what filling each would cost, and then the word of those chosen.

It counts in floats, with vectors over the plan's periods. A CPU spells the chosen pieces by tracing the table back.
"""

from functools import reduce
from typing import Annotated, Any, cast

import jax
import jax.numpy as jnp
from jax import Array, lax

from sspjax._typing import BREAK, REST
from sspjax.dag.hints import HINTS, at, computed_once, cut, least, mapped, put
from sspjax.dag.piece_table import NO_SLOT, Lengths, PieceTable, Slots, table_of_pieces, traced_run
from sspjax.dag.run_kernel import RunLayers, RunRules
from sspjax.tours.family import TourFamily
from sspjax.tours.tensors import Shapes, Skills

Pieces = Annotated[Array, "piece_layers+1 width"]  # the cheapest filling, by length and start
_PLACEMENTS_PER_PASS = 8


def slots_of(family: TourFamily, skills: Skills, weights: Annotated[Array, "slot layer"]) -> Slots:
    """One person's, as wide as the table of pieces."""
    margin = (0, 0), (0, family.width - family.layers)
    weights, longest = jax.tree.map(lambda table: jnp.pad(table, margin), (weights, skills.longest))
    return Slots(weights, longest, skills.shortest, skills.reach, skills.is_task)


def _lengths(family: TourFamily) -> Lengths:
    is_bounded = family.is_bounded and family.filling == "table"
    return Lengths(family.piece_layers, *family.run_lengths, is_bounded, family.starts)


def blank_table(family: TourFamily, real: Any) -> PieceTable | None:
    """For the first pricing. Each later one fills the table of the one before."""
    return PieceTable.blank(_lengths(family), family.slots, family.width, real) if family.spelt_layers else None


def pieces_of(family: TourFamily, skills: Skills, slots: Slots, change: Array, old: PieceTable) -> PieceTable:
    """The cheapest filling of every piece."""
    if family.filling == "table":
        return table_of_pieces(_lengths(family), slots, change, old)
    padded = jnp.pad(slots.weights[0], (0, family.piece_layers))

    def longer(total: Array, length: Array) -> tuple[Array, Array]:
        return total + cut(padded, (length,), total.shape), total

    sums = lax.scan(longer, jnp.zeros_like(slots.weights[0]), jnp.arange(family.piece_layers + 1))[1]
    return PieceTable(jnp.where(cast(Array, skills.unfillable), jnp.inf, sums))


def filling_costs(family: TourFamily, shapes: Shapes, table: Pieces) -> Annotated[Array, "day move"]:
    """The cheapest filling of each move's shift, over the places of its breaks."""

    def of_template(own: tuple[Array, Array | None]) -> Array:
        def place(best: Array, placement: Any) -> tuple[Array, None]:
            pieces, blocked = placement
            total = reduce(jnp.add, (cut(table, (length, offset), (1, family.starts))[0] for offset, length in pieces))
            return least(best, total if blocked is None else jnp.where(blocked[: family.starts], jnp.inf, total)), None

        return lax.scan(place, jnp.full(family.starts, jnp.inf, table.dtype), own, unroll=_PLACEMENTS_PER_PASS)[0]

    costs = lax.map(of_template, (shapes.pieces, shapes.blocked)).ravel()
    places = (shapes.template * family.starts + jnp.maximum(shapes.start, 0)).astype(jnp.uint32)
    return jnp.where(shapes.start < 0, 0, costs.at[places].get(mode="promise_in_bounds"))  # a day off costs nothing


def best_pieces(
    shapes: Shapes, table: Pieces, move: Annotated[Array, "day"]
) -> tuple[Annotated[Array, "day stage"], Annotated[Array, "day stage"]]:
    """The starts and lengths of each day's pieces."""
    place = jnp.arange(len(move), dtype=jnp.int32), move

    def of_day(own: tuple[Array, Array]) -> tuple[Array, Array]:
        template, start = computed_once((at(shapes.template, *own), at(shapes.start, *own)))
        offset, length = computed_once(at(shapes.pieces, template)).transpose(2, 1, 0)
        first = jnp.maximum(start, 0) + offset
        totals = reduce(jnp.add, table.at[length, first].get(mode="promise_in_bounds"))
        if shapes.blocked is not None:
            totals = jnp.where(shapes.blocked[template, :, jnp.maximum(start, 0)], jnp.inf, totals)
        best = computed_once(totals).argmin()
        return at(first.T, best), at(length.T, best) * (start >= 0)

    return mapped(of_day, place)


def spelt(
    family: TourFamily,
    table: PieceTable,
    slots: Slots,
    rules: RunRules,
    start: Annotated[Array, "day stage"],
    length: Annotated[Array, "day stage"],
) -> Annotated[Array, "layer"]:
    """The word of these pieces. The periods between two pieces of one day are breaks."""
    layer = jnp.arange(family.shift_layers, dtype=jnp.int32)
    shift_end = jnp.broadcast_to(jnp.where(length > 0, start + length, 0).max(1, keepdims=True), start.shape)
    is_traced = HINTS.get() and family.filling == "table"
    words = None if is_traced or family.filling == "single" else _by_run_kernel(family, slots, rules, start, length)

    def written(word: Array, first: Array, count: Array, letters: Any) -> Array:
        return put(word, jnp.where(layer < count, letters, cut(word, (first,), layer.shape)), (first,))

    def place(word: Array, piece: Any) -> tuple[Array, None]:
        first, size, end, letters = piece
        word = written(word, first + size, jnp.where(size > 0, end - first - size, 0), BREAK)
        if not is_traced:
            return written(word, first, size, 0 if letters is None else letters), None

        def last_run(carry: Any) -> Any:
            left, next_slot, word = carry
            slot, run = traced_run(table, slots, rules.change.astype(table.best.dtype), first, left, next_slot)
            return left - run, slot, written(word, first + left - run, run, slot)

        return lax.while_loop(lambda carry: carry[0] > 0, last_run, (size, jnp.int32(NO_SLOT), word))[2], None

    blank = jnp.full(family.layers + family.shift_layers, REST, jnp.int32)
    return lax.scan(place, blank, (start.ravel(), length.ravel(), shift_end.ravel(), words))[0][: family.layers]


def _by_run_kernel(
    family: TourFamily, slots: Slots, rules: RunRules, start: Array, length: Array
) -> Annotated[Array, "piece shift_layers"]:
    """The same words as tracing gives, but with all pieces side by side."""
    size = family.piece_layers

    def by_piece(table: Array) -> Annotated[Array, "layer slot piece"]:
        return jax.vmap(lambda first: cut(table, (0, first), (len(table), size)))(start.ravel()).T

    is_task = None if slots.is_task is None else slots.is_task[:, None]
    longest = jnp.broadcast_to(slots.reach[:, None], slots.weights.shape) if slots.longest is None else slots.longest
    own_rules = rules._replace(shortest=slots.shortest[:, None], is_task=is_task)
    layers = RunLayers(own_rules, by_piece(longest), length.ravel())
    words = layers.cheapest(by_piece(slots.weights.astype(rules.change.dtype)))[1]
    return jnp.pad(words.T, ((0, 0), (0, family.shift_layers - size))).astype(jnp.int32)
