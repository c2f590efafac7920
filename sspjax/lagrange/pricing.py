"""One pricing of a family: prices in; words, their cells and their own cost out."""

from collections.abc import Sequence
from typing import Annotated, NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from sspjax._typing import REST
from sspjax.dag.hints import folded, native
from sspjax.lagrange.tensors import FamilyTensors, Tensors
from sspjax.pricing.layers import cheapest_words


class Priced(NamedTuple):
    value: Annotated[Array, "unit"]  # in the Lagrangian
    own_cost: Annotated[Array, "unit"]  # without prices or bias
    words: Annotated[Array, "layer unit"]
    paid: Annotated[Array, "layer unit"] | None  # the slot that pays in a layer, or REST
    cells: Annotated[Array, "layer unit"] | None  # in the flattened prices; past their end where nothing pays


def one_hot(slots: Annotated[Array, "layer unit"], family: FamilyTensors) -> Annotated[Array, "layer slot unit"]:
    return slots[:, None] == jnp.arange(len(family.cell), dtype=slots.dtype)[:, None]


def _picked(slots: Annotated[Array, "layer unit"], table: Annotated[Array, "#layer slot unit"], rest: int) -> Array:
    """Each slot's entry of the table, or `rest`."""
    chosen = slots[:, None] == jnp.arange(table.shape[1], dtype=slots.dtype)[:, None]
    return rest + folded("sum", jnp.where(chosen, table - rest, 0), 1)


class Bias(NamedTuple):
    """Rounding adds `noise - attraction × recent` to each weight per period. Both have the axes of the costs."""

    noise: Array  # sets identical units apart
    attraction: Annotated[Array, ""]
    recent: Array  # a moving average of where the unit's words paid


@native
def weights_of(
    family: FamilyTensors,
    prices: Annotated[Array, "letter*period"],
    bias: Bias | None,
    heaviest: Array,
) -> Annotated[Array, "layer slot unit"]:
    """Price plus own cost plus bias, clipped and rounded to the kernel's integers."""
    slices = lax.GatherDimensionNumbers(offset_dims=(0,), collapsed_slice_dims=(), start_index_map=(0,))
    weights = lax.gather(prices, family.cell[:, :, None], slices, (len(family.cost),), mode="promise_in_bounds")
    periods = 1 if family.task_length is None else jnp.maximum(family.task_length, 1)
    weights += family.cost if bias is None else family.cost + (bias.noise - bias.attraction * bias.recent) * periods
    weights = jnp.rint(jnp.clip(weights, -heaviest * periods, heaviest * periods))
    return weights.astype(jnp.int64 if prices.dtype == jnp.float64 else jnp.int32)


def flattened(tensors: Tensors, prices: Annotated[Array, "letter period"]) -> Annotated[Array, "letter*period"]:
    """A slot's prices are one slice of this. The padding lets the last slice run over."""
    return jnp.pad(prices.ravel(), (0, tensors.overhang))


def price(family: FamilyTensors, weights: Annotated[Array, "layer slot unit"], cell_count: int) -> Priced:
    """Each unit's cheapest word under the weights."""
    values, words = cheapest_words(family.layers, weights)

    paid = words
    if family.task_length is not None:
        continues = words == jnp.pad(words[:-1], ((1, 0), (0, 0)), constant_values=REST)
        paid = jnp.where(continues & (_picked(words, family.task_length[None], 0) > 0), REST, words)
    own_cost = values + _picked(paid, family.cost - weights, 0).sum(0)
    cells = _picked(paid, family.cell[None], cell_count) + jnp.arange(len(words), dtype=jnp.int32)[:, None]
    return Priced(
        values.astype(own_cost.dtype),
        own_cost,
        words,
        paid,
        jnp.minimum(cells, cell_count),
    )


def usage(priced: Sequence[Priced], like: Annotated[Array, "letter period"]) -> Annotated[Array, "letter period"]:
    """Counted in integers, so a GPU's order of scattering changes nothing."""
    counts = jnp.zeros(like.size + 1, jnp.int32)
    for part in priced:
        if part.cells is not None:
            counts = counts.at[part.cells.ravel()].add(1, mode="promise_in_bounds")
    return counts[:-1].reshape(like.shape).astype(like.dtype)
