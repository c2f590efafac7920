"""One pricing of a family: prices in; words, their cells and their own cost out."""

from typing import Annotated, NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from sspjax._typing import REST
from sspjax.dag._hints import folded, native
from sspjax.lagrange._tensors import FamilyTensors, Tensors


class Priced(NamedTuple):
    value: Annotated[Array, "shift"]  # under the weights
    own_cost: Annotated[Array, "shift"]  # without prices or lure
    words: Annotated[Array, "layer shift"]
    paid: Annotated[Array, "layer shift"]  # the slot that pays in a layer, or REST
    cells: Annotated[Array, "layer shift"]  # in the flattened prices; past their end where nothing pays


def one_hot(slots: Annotated[Array, "layer shift"], family: FamilyTensors) -> Annotated[Array, "layer slot shift"]:
    return slots[:, None] == jnp.arange(len(family.cell), dtype=slots.dtype)[:, None]


def _picked(slots: Annotated[Array, "layer shift"], table: Annotated[Array, "layer slot shift"], rest: int) -> Array:
    """Each slot's entry of the table, or `rest`."""
    chosen = slots[:, None] == jnp.arange(table.shape[1], dtype=slots.dtype)[:, None]
    return rest + folded("sum", jnp.where(chosen, table - rest, 0), 1)


@native
def weights_of(
    family: FamilyTensors,
    prices: Annotated[Array, "letter*period"],
    lure: tuple[Array, Array, Array] | None,
    heaviest: Array,
) -> Annotated[Array, "layer slot shift"]:
    """`lure` is (noise, pull, habit): it sets identical shifts apart, and holds each to its recent words."""
    slices = lax.GatherDimensionNumbers(offset_dims=(0,), collapsed_slice_dims=(), start_index_map=(0,))
    weights = lax.gather(prices, family.cell[:, :, None], slices, (len(family.cost),), mode="promise_in_bounds")
    periods = 1 if family.task_length is None else jnp.maximum(family.task_length, 1)
    weights += family.cost if lure is None else family.cost + (lure[0] - lure[1] * lure[2]) * periods
    weights = jnp.rint(jnp.clip(weights, -heaviest * periods, heaviest * periods))
    return weights.astype(jnp.int64 if prices.dtype == jnp.float64 else jnp.int32)


def flattened(tensors: Tensors, prices: Annotated[Array, "letter period"]) -> Annotated[Array, "letter*period"]:
    """A slot's prices are one slice of this. The padding lets the last slice run over."""
    return jnp.pad(prices.ravel(), (0, max(len(family.cost) for family in tensors.families)))


def price(family: FamilyTensors, weights: Annotated[Array, "layer slot shift"], cell_count: int) -> Priced:
    values, words = family.layers.cheapest(weights)

    paid = words
    if family.task_length is not None:
        continues = words == jnp.pad(words[:-1], ((1, 0), (0, 0)), constant_values=REST)
        paid = jnp.where(continues & (_picked(words, family.task_length[None], 0) > 0), REST, words)
    own_cost = values + _picked(paid, family.cost - weights, 0).sum(0)
    cells = _picked(paid, family.cell[None], cell_count) + jnp.arange(len(words), dtype=jnp.int32)[:, None]
    return Priced(values.astype(own_cost.dtype), own_cost, words, paid, jnp.minimum(cells, cell_count))


def usage(cells: list[Array], like: Annotated[Array, "letter period"]) -> Annotated[Array, "letter period"]:
    """Counted in integers, so a GPU's order of scattering changes nothing."""
    counts = jnp.zeros(like.size + 1, jnp.int32)
    for part in cells:
        counts = counts.at[part.ravel()].add(1, mode="promise_in_bounds")
    return counts[:-1].reshape(like.shape).astype(like.dtype)


def miss_cost(tensors: Tensors, cover: Array, demand: Array) -> Annotated[Array, "activity period"]:
    return jnp.maximum((cover - demand) * tensors.over, (demand - cover) * tensors.under)
