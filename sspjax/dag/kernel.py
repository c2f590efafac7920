"""What the kernel of a long family is given beside its weights, and what it returns."""

from typing import Annotated, NamedTuple

from jax import Array


class OwnPrices(NamedTuple):
    """Multipliers on limits of the units' own, for a kernel that relaxes them."""

    prices: Annotated[Array, "limit unit"]
    step: Annotated[Array, ""]  # about how far they move at a time


class Cheapest(NamedTuple):
    value: Annotated[Array, ""]  # of the word, under the weights
    word: Annotated[Array, "layer"]
    relaxed: Annotated[Array, ""]  # the unit's part in the Lagrangian
    excess: Annotated[Array, "limit"]  # the subgradient of its own prices
