"""The relaxed task rules on the device: at most once, after the predecessors, and in whole teams."""

from typing import Annotated, NamedTuple

import jax.numpy as jnp
import numpy as np
from jax import Array

from sspjax._typing import Bools, Ints
from sspjax.dag.hints import running_sum
from sspjax.dag.padding import fitted
from sspjax.problem.block import Block, Padded, RuleMultipliers
from sspjax.problem.tasks.table import Tasks


def _later(table: Annotated[Array, "period mode"], by: Annotated[Array, "mode"]) -> Array:
    row = jnp.arange(len(table))[:, None] + by
    return jnp.where((row >= 0) & (row < len(table)), jnp.take_along_axis(table, row, 0, mode="clip"), 0)


def _spread(table: Annotated[Array, "period row"], incidence: Annotated[Array, "row column"]) -> Array:
    return jnp.matmul(table, incidence, precision="highest")


class RelaxedTasks(NamedTuple):
    """The overall multipliers are on "at most once", the timed ones on "started only if the predecessor has ended"."""

    skip_cost: Annotated[Array, "task"]
    effort: Annotated[Array, "task"]  # in person-periods: what a task's multiplier is worth beside a period's
    size: Annotated[Array, "mode"]
    length: Annotated[Array, "mode"]
    member: Annotated[Array, "mode task"]
    before: Annotated[Array, "mode precedence"]
    after: Annotated[Array, "mode precedence"]
    order_step: Annotated[Array, "period precedence"]  # 0 where the rule is implied by another period's

    @property
    def step_scales(self) -> RuleMultipliers:
        return RuleMultipliers(self.effort, self.order_step)

    @property
    def ceilings(self) -> RuleMultipliers:
        return RuleMultipliers(np.inf, np.inf)

    def prices(self, multipliers: RuleMultipliers, onto: Annotated[Array, "letter period"]) -> Array:
        """One member of a team pays its share of the price for starting a mode in a period."""
        once, order = multipliers
        from_then_on = running_sum(order, reverse=True)
        ordered = _spread(from_then_on, self.after.T) - _later(_spread(from_then_on, self.before.T), self.length)
        starting = ((self.member * (once - self.skip_cost)).sum(1) + ordered) / self.size
        return jnp.vstack([onto[: -len(self.size)], onto[-len(self.size) :] + starting.T])

    def _starters(self, usage: Annotated[Array, "letter period"]) -> Annotated[Array, "period mode"]:
        return usage[-len(self.size) :].T

    def excess(self, usage: Annotated[Array, "letter period"]) -> RuleMultipliers:
        started = running_sum(self._starters(usage) / self.size)
        early = _spread(started, self.after) - _spread(_later(started, -self.length), self.before)
        return RuleMultipliers(
            (started[-1][:, None] * self.member).sum(0) - 1, jnp.where(self.order_step > 0, early, 0)
        )

    def constant(self, multipliers: RuleMultipliers) -> Array:
        return (self.skip_cost - multipliers.overall).sum()

    def penalty(self, usage: Annotated[Array, "letter period"], excess: RuleMultipliers) -> Array:
        """Skip costs, and one more for each way in which a task breaks a rule."""
        once, order = excess
        partial_teams = (self._starters(usage) % self.size > 0).sum(0)
        broken = (partial_teams[:, None] * self.member).sum(0) + jnp.maximum(once, 0)
        broken += ((self.after * (order.max(0) > 0)).sum(1)[:, None] * self.member).max(0)
        return (self.skip_cost * (jnp.maximum(-once, 0) + broken)).sum()


def relaxed_tasks(block: Block, tasks: Tasks, padded: Padded) -> RelaxedTasks:
    (count, precedences), modes, real = padded.sizes, padded.modes, padded.real
    member = tasks.task[:, None] == np.arange(len(tasks))
    effort = np.array([(tasks.length * tasks.size)[own].min() for own in member.T])
    binding = _binding(block, tasks, member)
    order_step = binding * effort[tasks.after] / np.sqrt(np.maximum(binding.sum(0), 1))
    return RelaxedTasks(
        skip_cost=fitted(tasks.skip_cost / padded.quantum, (count,), 0, real),
        effort=fitted(effort, (count,), 0, real),
        size=fitted(tasks.size, (modes,), 1, real),
        length=fitted(tasks.length, (modes,), 0, np.int32),
        member=fitted(member, (modes, count), 0, real),
        before=fitted(member[:, tasks.before], (modes, precedences), 0, real),
        after=fitted(member[:, tasks.after], (modes, precedences), 0, real),
        order_step=fitted(order_step, (padded.periods, precedences), 0, real),
    )


def _binding(block: Block, tasks: Tasks, member: Annotated[Bools, "mode task"]) -> Annotated[Ints, "period precedence"]:
    """The periods at which a precedence needs a multiplier: the last start before each new end of its predecessor."""
    starts = block.usable[:, block.activities :]
    binding = np.zeros((len(starts), len(tasks.after)), int)
    for edge, (before, after) in enumerate(zip(tasks.before, tasks.after)):
        period, mode = np.nonzero(starts & member[:, before])
        begins = np.flatnonzero((starts & member[:, after]).any(1))
        ended = np.searchsorted(np.sort(period + tasks.length[mode]), begins, "right")
        binding[begins[np.diff(ended, append=np.inf) > 0], edge] = 1
    return binding
