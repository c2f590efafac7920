"""The min-plus kernel of a general and/or DAG. All units share the DAG, so each node is a vector over them."""

from functools import reduce
from typing import Annotated, NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from sspjax._typing import REST
from sspjax.dag.fixed_point import bits_for, infinity
from sspjax.dag.slices import DEAD, FAN_IN, FIRST_LEAF, NOTHING, WIDTH

TAG_BITS = bits_for(FAN_IN - 1)  # the tag is the chosen and-node


class GrammarLayers(NamedTuple):
    """`Slices` on the device, with each unit's root and letters."""

    target: Annotated[Array, "slice"]
    left: Annotated[Array, "slice choice"]
    right: Annotated[Array, "slice choice"]
    cost: Annotated[Array, "slice choice"]
    owner: Annotated[Array, "row"]
    position: Annotated[Array, "row"]
    descent: Annotated[Array, "step"]  # as many steps as the largest derivation has nodes
    by_level: Annotated[Array, "slice"]  # these two are for the fused kernel
    level_ends: Annotated[Array, "level"]
    root: Annotated[Array, "unit"]
    allowed: Annotated[Array, "layer slot+1 unit"]  # the last slot is REST

    def cheapest(self, weights: Annotated[Array, "layer slot unit"]) -> tuple[Array, Annotated[Array, "layer unit"]]:
        table = self._inside(weights)
        return table[self.root, jnp.arange(len(self.root))] >> TAG_BITS, self._words(table)

    def _inside(self, weights: Array) -> Annotated[Array, "row unit"]:
        far, units = infinity(weights) // 2, weights.shape[2]  # two children may both be infinite
        leaves = jnp.where(self.allowed, jnp.pad(weights, ((0, 0), (0, 1), (0, 0))) << TAG_BITS, far)
        ends = jnp.where(jnp.arange(FIRST_LEAF * units) < DEAD * units, 0, far).astype(weights.dtype)
        table = jnp.zeros(len(self.owner) * units, weights.dtype)
        table = lax.dynamic_update_slice(table, jnp.concatenate([ends, leaves.transpose(1, 0, 2).ravel()]), (0,))

        def stretch(table: Array, row: Array) -> Array:
            return lax.dynamic_slice(table, (row * units,), (WIDTH * units,), allow_negative_indices=False) & -FAN_IN

        # A slice is written one step after it is computed. Reading and writing in one operation would not vectorise.
        def fill(
            carry: tuple[Array, Array, Array], inputs: tuple[Array, ...]
        ) -> tuple[tuple[Array, Array, Array], None]:
            table, (target, left, right, cost) = write(*carry), inputs
            sums = (stretch(table, left[k]) + stretch(table, right[k]) + cost[k] for k in range(FAN_IN))
            return (table, jnp.minimum(reduce(jnp.minimum, sums), far), target), None

        def write(table: Array, values: Array, row: Array) -> Array:
            return lax.dynamic_update_slice(table, values, (row * units,), allow_negative_indices=False)

        cost = (self.cost << TAG_BITS) + jnp.arange(FAN_IN, dtype=weights.dtype)
        carry = table, jnp.zeros(WIDTH * units, weights.dtype), jnp.int32(NOTHING)
        return write(*lax.scan(fill, carry, (self.target, self.left, self.right, cost))[0]).reshape(-1, units)

    def _words(self, table: Annotated[Array, "row unit"]) -> Annotated[Array, "layer unit"]:
        """Walk each derivation from the left. A right child waits at its position until the walk gets there."""
        layers, letters, units = self.allowed.shape
        unit, layer = jnp.arange(units), jnp.arange(layers + 1, dtype=jnp.int32)

        # Children are placed one step after they are looked up, or XLA would repeat each lookup for every layer.
        def step(carry: tuple, _: Array) -> tuple[tuple, None]:
            waiting, at, left, left_at, right, right_at = carry
            waiting = jnp.where(layer == right_at[:, None], right[:, None], waiting)
            waiting = jnp.where(layer == left_at[:, None], left[:, None], waiting)
            node = waiting[unit, at]
            inner, owner, choice = node >= FIRST_LEAF + layers * letters, self.owner[node], table[node, unit] % FAN_IN
            left, right = (rows[owner, choice] + node - self.target[owner] for rows in (self.left, self.right))
            right_at = jnp.where(inner & (right >= FIRST_LEAF), self.position[right], -1)
            return (waiting, at + (~inner & (node != NOTHING)), left, jnp.where(inner, at, -1), right, right_at), None

        zeros = jnp.zeros_like(self.root)
        carry = jnp.full((units, layers + 1), NOTHING, zeros.dtype), zeros, self.root, zeros, zeros, zeros - 1
        leaves = lax.scan(step, carry, self.descent)[0][0].T
        slot = (leaves[:-1] - FIRST_LEAF) // layers
        return jnp.where((leaves[:-1] == NOTHING) | (slot == letters - 1), REST, slot).astype(table.dtype)
