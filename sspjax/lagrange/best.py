"""The best bound and the best roster that a loop has seen."""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.pricing import Priced


class Best(NamedTuple):
    bound: Annotated[Array, ""]  # an estimate that only picks the multipliers; the host recomputes it
    multipliers: Multipliers
    cost: Annotated[Array, ""]
    words: tuple[Array, ...]  # by layer and unit; the other way round for tours
    roster_multipliers: Multipliers

    def updated(self, bound: Array, cost: Array, multipliers: Multipliers, priced: Sequence[Priced]) -> "Best":
        words = tuple(part.words.astype(old.dtype) for part, old in zip(priced, self.words))
        return Best(
            *_either(bound > self.bound, (bound, multipliers), self[:2]),
            *_either(cost < self.cost, (cost, words, multipliers), self[2:]),
        )


def _either(condition: Array, first: Any, second: Any) -> Any:
    return jax.tree.map(lambda a, b: jnp.where(condition, a, b), first, second)
