"""One pricing of a long family. Its units are priced one after another, and may take turns over the steps."""

from typing import Annotated, Any, NamedTuple, cast

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from sspjax._dag.family import Family
from sspjax._dag.hints import FUSED, folded
from sspjax._dag.kernel import OwnPrices
from sspjax._lagrange.pricing import Bias, Priced
from sspjax._lagrange.tensors import FamilyTensors
from sspjax._typing import REST


class Latest(NamedTuple):
    """Each unit's last pricing, with the fields of `Priced`. The unit is the first axis."""

    value: Any
    excess: Any
    own_cost: Any
    word: Any

    @classmethod
    def none(cls, family: Family, real: Any) -> "Latest":
        zeros, words = np.zeros(family.units, real), np.full((family.units, family.layers), REST, np.int16)
        return cls(zeros, np.zeros((family.units, family.own_limits), real), zeros, words)


class Turn(NamedTuple):
    """A unit is priced in one of `turns` steps, and every unit in step 0."""

    step: Annotated[Array, ""]
    turns: Annotated[Any, ""]

    def includes(self, unit: Array) -> Array:
        return (self.step == 0) | ((unit + self.step.astype(jnp.int32)) % self.turns.astype(jnp.int32) == 0)


class _Unit(NamedTuple):
    number: Annotated[Array, ""]
    cell: Annotated[Array, "slot"]
    cost: Annotated[Array, "slot layer"]
    task_length: Annotated[Array, "slot"] | None
    noise: Annotated[Array, "slot layer"]
    recent: Annotated[Array, "slot layer"]
    latest: Latest

    def pays(self, word: Annotated[Array, "layer"]) -> Annotated[Array, "slot layer"]:
        pays = lax.optimization_barrier(word) == jnp.arange(len(self.cell))[:, None]
        if self.task_length is None:
            return pays
        return pays & ((self.task_length[:, None] == 0) | (word != jnp.pad(word[:-1], (1, 0), constant_values=REST)))


def price_long(
    family: FamilyTensors,
    prices: Annotated[Array, "letter*period"],
    bias: Bias,
    own: OwnPrices,
    heaviest: Array,
    forgetting: Array,
    latest: Latest,
    turn: Turn,
) -> tuple[Priced, Annotated[Array, "unit slot layer"], Latest]:
    """Also returns the new average of recent words. Fused kernels take all units at once, and so need no turns."""
    layers = family.cost.shape[2]

    def priced(unit: _Unit) -> tuple[Array, Array, Latest]:
        periods = 1 if unit.task_length is None else jnp.maximum(unit.task_length, 1)[:, None]
        if FUSED.get():
            weights = prices[unit.cell[:, None] + jnp.arange(layers)]
        else:
            weights = jnp.stack([lax.dynamic_slice_in_dim(prices, at, layers) for at in unit.cell])
        weights += unit.cost + (unit.noise - bias.attraction * unit.recent) * periods
        weights = lax.optimization_barrier(jnp.rint(jnp.clip(weights, -heaviest * periods, heaviest * periods)))
        value, word, relaxed, excess = cast(Any, family.layers).cheapest(unit.number, weights, own)
        pays = unit.pays(word)
        own_cost = value + folded("sum", jnp.where(pays, unit.cost - weights, 0)).sum()
        return (
            pays,
            unit.recent + forgetting * (pays - unit.recent),
            Latest(relaxed, excess, own_cost, word.astype(jnp.int16)),
        )

    def in_this_step(unit: _Unit) -> tuple[Array, Array, Latest]:
        return lax.cond(
            turn.includes(unit.number), priced, lambda own: (own.pays(own.latest.word), own.recent, own.latest), unit
        )

    def count(counts: Array, slot: tuple[Array, Array]) -> tuple[Array, None]:
        added = lax.dynamic_slice_in_dim(counts, slot[0], layers) + slot[1]
        return lax.dynamic_update_slice_in_dim(counts, added, slot[0], 0), None

    def in_turn(counts: Array, unit: _Unit) -> tuple[Array, tuple[Array, Latest]]:
        pays, recent, latest = in_this_step(unit)
        return lax.scan(count, counts, (unit.cell, pays))[0], (recent, latest)

    task_length = None if family.task_length is None else family.task_length.T
    numbers: Any = jnp.arange(len(family.cost), dtype=jnp.int32)
    units = _Unit(numbers, family.cell.T, family.cost, task_length, bias.noise, bias.recent, latest)
    counts = jnp.zeros(len(prices), jnp.int32)
    if FUSED.get():
        pays, recent, latest = jax.vmap(priced)(units)
        counts = counts.at[family.cell.T[:, :, None] + jnp.arange(layers)].add(pays.astype(jnp.int32))
    else:
        counts, (recent, latest) = lax.scan(in_turn, counts, units)
    return Priced(latest.value, latest.excess.T, latest.own_cost, latest.word.T, None, None, counts), recent, latest
