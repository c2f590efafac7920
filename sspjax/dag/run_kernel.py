"""The min-plus kernel of the standard run rules. Layer t holds "a run in this slot ends here", and needs no gathers.

Units lie on the last axis, so each operation is a vector over them.
"""

from dataclasses import dataclass
from typing import Annotated, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from sspjax._typing import REST
from sspjax.dag.fixed_point import bits_for, infinity


@dataclass(frozen=True)
class Tag:
    """The low bits of a cost: its last run's slot, then that run's first layer."""

    layers: int
    slots: int

    @property
    def bits(self) -> int:
        return bits_for(self.layers) + bits_for(self.slots)

    def of(self, slot: Array | int, first: Array | int) -> Array | int:
        return (slot << bits_for(self.layers)) + first

    def slot(self, tagged: Array) -> Array:
        return (tagged >> bits_for(self.layers)) & ((1 << bits_for(self.slots)) - 1)

    def first(self, tagged: Array) -> Array:
        return tagged & ((1 << bits_for(self.layers)) - 1)

    def cleared(self, tagged: Array) -> Array:
        return tagged >> self.bits << self.bits


class RunRules(NamedTuple):
    """What all kernels for runs need beside weights: the least lengths, and the cost of a change."""

    ring: Annotated[Array, "reach"]  # counts from the longest run down to 1
    shortest: Annotated[Array, "slot unit"]
    is_task: Annotated[Array, "slot unit"] | None  # a task's weight is paid once, in the layer where it begins
    change: Annotated[Array, ""]


class Table(NamedTuple):
    """The two cheapest ways to end a run in each layer, in different slots. A run must follow another slot's."""

    best: Annotated[Array, "layer unit"]
    second: Annotated[Array, "layer unit"]


def forward(
    rules: RunRules,
    weights: Annotated[Array, "layer slot unit"],
    longest: Annotated[Array, "layer slot unit"],
    entry: Annotated[Array, "layer unit"] | None = None,
) -> Table:
    """`longest` limits the run that ends in a layer. `entry` is the cost up to beginning there; by default layer 0."""
    layers, slots, units = weights.shape
    tag, far, reach = Tag(layers, slots), infinity(weights), len(rules.ring)
    slot = jnp.arange(slots, dtype=weights.dtype)[:, None]

    # `opened` is a ring of the last layers' costs to open a run, less the prefix sum there: closing is one addition.
    def layer(carry: tuple[Array, Array, Table], inputs: tuple) -> tuple[tuple[Array, Array, Table], Table]:
        (opened, prefix, last), (index, weight, limit, entered) = carry, inputs
        before = tag.cleared(jnp.where(tag.slot(last.best) == slot, last.second, last.best)) + (
            rules.change << tag.bits
        )
        before = before if entered is None else jnp.minimum(before, entered)
        running = weight = weight << tag.bits
        if rules.is_task is not None:
            before, running = before + jnp.where(rules.is_task, weight, 0), jnp.where(rules.is_task, 0, weight)
        opening, place = before - prefix + tag.of(slot, index), lax.rem(index.astype(jnp.int32), np.int32(reach))
        opened = lax.dynamic_update_index_in_dim(opened, opening, place, 0, allow_negative_indices=False)
        prefix += running
        length = lax.rem(place + rules.ring, np.int32(reach))[:, None, None] + 1
        closed = jnp.minimum(
            jnp.where((length >= rules.shortest) & (length <= limit), opened, far).min(0) + prefix, far
        )
        best = closed.min(0)
        row = Table(best, jnp.where(tag.slot(best) == slot, far, closed).min(0))
        return (opened, prefix, row), row

    start = jnp.full(units, -(rules.change << tag.bits) if entry is None else far, weights.dtype)
    carry = jnp.full((reach, slots, units), far, weights.dtype), jnp.zeros_like(weights[0]), Table(start, start)
    return lax.scan(layer, carry, (jnp.arange(layers, dtype=weights.dtype), weights, longest, entry))[1]


def backward(
    rules: RunRules,
    table: Table,
    end: Annotated[Array, "unit"],
    entry: Annotated[Array, "layer unit"] | None = None,
) -> Annotated[Array, "layer unit"]:
    """The best word that ends at boundary `end`, with REST outside it."""
    layers = len(table.best)
    tag, dtype = Tag(layers, len(rules.shortest)), table.best.dtype

    def layer(carry: tuple[Array, Array], inputs: tuple) -> tuple[tuple[Array, Array], Array]:
        (slot, first), (index, row, entered) = carry, inputs
        run = jnp.where(tag.slot(row.best) == slot, row.second, row.best)
        earlier_slot, earlier_first = tag.slot(run), tag.first(run)
        if entered is not None:
            began = (slot != REST) & (entered <= tag.cleared(run) + (rules.change << tag.bits))
            earlier_slot, earlier_first = jnp.where(began, REST, earlier_slot), jnp.where(began, 0, earlier_first)
        ends_here = first == index + 1
        slot = jnp.where(ends_here, earlier_slot, slot)
        return (slot, jnp.where(ends_here, earlier_first, first)), slot

    inputs = jnp.arange(layers, dtype=dtype), table, None if entry is None else jnp.roll(entry, -1, 0)
    return lax.scan(layer, (jnp.full(len(end), REST, dtype), end.astype(dtype)), inputs, reverse=True)[1]


class RunLayers(NamedTuple):
    """Fixed pieces. One of length 0 is padding."""

    rules: RunRules
    longest: Annotated[Array, "layer slot unit"]
    length: Annotated[Array, "unit"]

    def cheapest(self, weights: Annotated[Array, "layer slot unit"]) -> tuple[Array, Annotated[Array, "layer unit"]]:
        table = forward(self.rules, weights, self.longest)
        last = jnp.take_along_axis(table.best, jnp.maximum(self.length - 1, 0)[None], 0, mode="clip")[0]
        values = jnp.where(self.length > 0, last >> Tag(*weights.shape[:2]).bits, 0)
        return values, backward(self.rules, table, self.length)
