"""The kernel of units that may only choose among listed words, as in a set cover."""

from functools import reduce
from typing import Annotated, NamedTuple

import jax.numpy as jnp
from jax import Array

from sspjax.dag.hints import folded, mapped


class ListedLayers(NamedTuple):
    """Units that may only pick among some listed words."""

    words: Annotated[Array, "place layer unit"]
    fee: Annotated[Array, "place unit"]  # what a word costs beside its weights

    def cheapest(self, weights: Annotated[Array, "layer slot unit"]) -> tuple[Array, Annotated[Array, "layer unit"]]:
        def value(word: Annotated[Array, "layer unit"]) -> Annotated[Array, "unit"]:
            paid = (jnp.where(word == slot, weights[:, slot], 0) for slot in range(weights.shape[1]))
            return folded("sum", reduce(jnp.add, paid))

        values = mapped(value, self.words) + self.fee
        words = jnp.take_along_axis(self.words, values.argmin(0)[None, None], 0, mode="clip")[0]
        return values.min(0), words.astype(weights.dtype)
