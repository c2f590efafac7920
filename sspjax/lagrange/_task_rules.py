"""The relaxed task rules on the device: at most once, after the predecessors, and in whole teams."""

from typing import Annotated, NamedTuple

import jax.numpy as jnp
from jax import Array, lax


def _running_sum(table: Annotated[Array, "period column"], reverse: bool = False) -> Array:
    return lax.scan(lambda total, row: (total + row,) * 2, jnp.zeros_like(table[0]), table, reverse=reverse)[1]


def _later(table: Annotated[Array, "period mode"], by: Annotated[Array, "mode"]) -> Array:
    row = jnp.arange(len(table))[:, None] + by
    return jnp.where((row >= 0) & (row < len(table)), jnp.take_along_axis(table, row, 0, mode="clip"), 0)


def _spread(table: Annotated[Array, "period row"], incidence: Annotated[Array, "row column"]) -> Array:
    return jnp.matmul(table, incidence, precision="highest")


class TaskRules(NamedTuple):
    skip_cost: Annotated[Array, "task"]
    effort: Annotated[Array, "task"]  # in person-periods: what a task's multiplier is worth beside a period's
    size: Annotated[Array, "mode"]
    length: Annotated[Array, "mode"]
    member: Annotated[Array, "mode task"]
    before: Annotated[Array, "mode precedence"]
    after: Annotated[Array, "mode precedence"]
    order_step: Annotated[Array, "period precedence"]  # 0 where the rule is implied by another period's

    def prices(self, once: Annotated[Array, "task"], order: Annotated[Array, "period precedence"]) -> Array:
        """What one member of a team pays for starting a mode in a period."""
        from_then_on = _running_sum(order, reverse=True)
        ordered = _spread(from_then_on, self.after.T) - _later(_spread(from_then_on, self.before.T), self.length)
        return ((self.member * (once - self.skip_cost)).sum(1) + ordered) / self.size

    def excess(self, starters: Annotated[Array, "period mode"]) -> tuple[Annotated[Array, "task"], Array]:
        """By how much each rule is broken; negative where it has room."""
        started = _running_sum(starters / self.size)
        early = _spread(started, self.after) - _spread(_later(started, -self.length), self.before)
        return (started[-1][:, None] * self.member).sum(0) - 1, jnp.where(self.order_step > 0, early, 0)

    def penalty(self, starters: Annotated[Array, "period mode"], once: Array, order: Array) -> Array:
        """Skip costs, and an estimate of what it takes to repair the broken rules."""
        partial = (starters % self.size > 0).sum(0)
        broken = (partial[:, None] * self.member).sum(0) + jnp.maximum(once, 0)
        broken += ((self.after * (order.max(0) > 0)).sum(1)[:, None] * self.member).max(0)
        return (self.skip_cost * (jnp.maximum(-once, 0) + broken)).sum()
