"""The cells' costs on the device, in quanta."""

from typing import Annotated, NamedTuple

import jax.numpy as jnp
from jax import Array


class Curvature(NamedTuple):
    """What a block has beyond one kink in each cell."""

    most: Annotated[Array, "activity period"]
    under_squared: Annotated[Array, "activity period"]
    over_squared: Annotated[Array, "activity period"]
    lowest: Annotated[Array, "activity period"]  # multiplier
    highest: Annotated[Array, "activity period"]


class Cells(NamedTuple):
    demand: Annotated[Array, "activity period"]
    under: Annotated[Array, "activity period"]
    over: Annotated[Array, "activity period"]
    tipping_cost: Annotated[Array, "activity period"]  # of the first person above the whole demand
    curvature: Curvature | None

    @property
    def box(self) -> tuple[Array, Array]:
        return (self.curvature.lowest, self.curvature.highest) if self.curvature else (-self.under, self.over)

    def cost(self, cover: Array) -> Annotated[Array, "activity period"]:
        if (bend := self.curvature) is None:
            return jnp.maximum((cover - self.demand) * self.over, (self.demand - cover) * self.under)
        short, excess = jnp.maximum(self.demand - cover, 0), jnp.maximum(cover - bend.most, 0)
        return short * (self.under + bend.under_squared * short) + excess * (self.over + bend.over_squared * excess)

    def marginal(self, cover: Array) -> Annotated[Array, "activity period"]:
        return self.cost(cover + 1) - self.cost(cover)

    def best_cover(self, prices: Array) -> Annotated[Array, "activity period"]:
        """The twin of `CoverCosts.best_cover`."""
        if (bend := self.curvature) is None:
            whole = jnp.floor(self.demand)
            return whole + ((self.demand > whole) & (prices > self.tipping_cost))
        short = jnp.where(bend.under_squared > 0, (-prices - self.under) / (2 * bend.under_squared), 0)
        excess = jnp.where(bend.over_squared > 0, (prices - self.over) / (2 * bend.over_squared), 0)
        below = jnp.floor(
            jnp.where(prices > 0, bend.most + jnp.maximum(excess, 0), self.demand - jnp.maximum(short, 0))
        )
        return below + (prices > self.marginal(below))

    def excess(self, cover: Array, prices: Array, step: Array) -> Annotated[Array, "activity period"]:
        """The subgradient. Within a step of a kink, a multiplier rests while the cover lies between its two sides."""
        if self.curvature is None:
            return cover - self.best_cover(prices)
        lowest, highest = self.box
        fewest, most = (self.best_cover(jnp.clip(prices + side, lowest, highest)) for side in (-step, step))
        return cover - jnp.clip(cover, fewest, most)
