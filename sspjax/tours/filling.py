"""The plain kernel of a tour's shifts: what filling each would cost, and then the word of those chosen.

It counts in floats, with vectors over the plan's periods. The chosen pieces are spelt by the run kernel.
"""

from functools import reduce
from typing import Annotated, Any

import jax.numpy as jnp
from jax import Array, lax

from sspjax._typing import BREAK, REST
from sspjax.dag.hints import cut, least, put
from sspjax.dag.piece_table import Lengths, Slots, table_of_pieces
from sspjax.dag.run_kernel import RunLayers, RunRules
from sspjax.tours.family import TourFamily
from sspjax.tours.tensors import Shapes, Skills

Pieces = Annotated[Array, "piece_layers+1 width"]  # the cheapest filling, by length and start


def pieces_of(family: TourFamily, skills: Skills, change: Array, weights: Annotated[Array, "slot layer"]) -> Pieces:
    weights, longest = (jnp.pad(own, ((0, 0), (0, family.width - family.layers))) for own in (weights, skills.longest))
    if family.filling == "single":
        padded = jnp.pad(weights[0], (0, family.piece_layers))

        def longer(total: Array, length: Array) -> tuple[Array, Array]:
            return total + cut(padded, (length,), total.shape), total

        table = lax.scan(longer, jnp.zeros_like(weights[0]), jnp.arange(family.piece_layers + 1))[1]
    else:
        lengths = Lengths(family.piece_layers, *family.run_lengths, family.by_slot)
        table = table_of_pieces(lengths, Slots(weights, longest, skills.shortest, skills.is_task), change)
    return table if skills.unfillable is None else jnp.where(skills.unfillable, jnp.inf, table)


def filling_costs(family: TourFamily, shapes: Shapes, table: Pieces) -> Annotated[Array, "day move"]:
    """The cheapest filling of each move's shift, over the places of its breaks."""

    def of_template(own: tuple[Array, Array | None]) -> Array:
        def place(best: Array, placement: Any) -> tuple[Array, None]:
            pieces, blocked = placement
            total = reduce(jnp.add, (cut(table, (length, offset), (1, family.layers))[0] for offset, length in pieces))
            return least(best, total if blocked is None else jnp.where(blocked, jnp.inf, total)), None

        return lax.scan(place, jnp.full(family.layers, jnp.inf, table.dtype), own)[0]

    costs = lax.map(of_template, (shapes.pieces, shapes.blocked)).ravel()
    filled = costs.at[shapes.template * family.layers + jnp.maximum(shapes.start, 0)].get(mode="promise_in_bounds")
    return jnp.where(shapes.start < 0, 0, filled)


def best_pieces(
    shapes: Shapes, table: Pieces, move: Annotated[Array, "day"]
) -> tuple[Annotated[Array, "day stage"], Annotated[Array, "day stage"]]:
    """The starts and lengths of each day's pieces."""
    day = jnp.arange(len(move))
    template, works, start = (
        shapes.template[day, move],
        shapes.start[day, move] >= 0,
        jnp.maximum(shapes.start[day, move], 0),
    )
    offset, length = jnp.moveaxis(shapes.pieces[template], 3, 0)
    totals = reduce(jnp.add, jnp.moveaxis(table[length, start[:, None, None] + offset], 2, 0))
    totals = totals if shapes.blocked is None else jnp.where(shapes.blocked[template, :, start], jnp.inf, totals)
    best = totals.argmin(1)
    return start[:, None] + offset[day, best], length[day, best] * works[:, None]


def spelt(
    family: TourFamily,
    skills: Skills,
    rules: RunRules,
    weights: Array,
    start: Annotated[Array, "day stage"],
    length: Annotated[Array, "day stage"],
) -> Annotated[Array, "layer"]:
    """The word of these pieces. The periods between two pieces of one day are breaks."""
    integer, size = rules.change.dtype, family.piece_layers

    def by_piece(table: Array) -> Annotated[Array, "layer slot piece"]:
        padded = jnp.pad(table, ((0, 0), (0, size)))
        return lax.map(lambda at: cut(padded, (0, at), (len(table), size)), start.ravel()).T

    rules = rules._replace(
        shortest=skills.shortest[:, None], is_task=None if skills.is_task is None else skills.is_task[:, None]
    )
    if family.filling == "single":
        words = jnp.zeros((size, length.size), jnp.int32)
    else:
        layers = RunLayers(rules, by_piece(skills.longest), length.ravel())
        words = layers.cheapest(by_piece(weights.astype(integer)))[1]
    layer, end = jnp.arange(family.shift_layers), jnp.where(length > 0, start + length, 0).max(1, keepdims=True)
    words = jnp.pad(words.T, ((0, 0), (0, family.shift_layers - size))).astype(jnp.int32)

    def place(word: Array, piece: tuple[Array, ...]) -> tuple[Array, None]:
        at, own, shift_end, spelt = piece
        around = jnp.where((own > 0) & (at + layer < shift_end), BREAK, cut(word, (at,), layer.shape))
        return put(word, jnp.where(layer < own, spelt, around), (at,)), None

    blank = jnp.full(family.layers + family.shift_layers, REST, jnp.int32)
    inputs = start.ravel(), length.ravel(), jnp.broadcast_to(end, start.shape).ravel(), words
    return lax.scan(place, blank, inputs)[0][: family.layers]
