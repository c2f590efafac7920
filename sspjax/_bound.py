"""The Lagrangian bound, recomputed on the host in float64. It is true for any multipliers that the device returns."""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax._block import Block
from sspjax._typing import Floats
from sspjax.dag._exact import least_values


class Multipliers(NamedTuple):
    """NumPy arrays in costs on the host; JAX arrays in quanta on the device, where `cover` is transposed."""

    cover: Annotated[Any, "period activity"]
    once: Annotated[Any, "task"]  # on "done at most once"
    order: Annotated[Any, "period precedence"]  # on "started by then only if the predecessor has ended by then"

    @classmethod
    def neutral(cls, block: Block) -> "Multipliers":
        order = np.zeros((len(block.periods), len(block.tasks.after)))
        return cls(np.zeros_like(block.demand), block.tasks.skip_cost, order)


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Any legal roster costs at least `value` plus the regrets of its words and of its misses."""

    multipliers: Multipliers
    prices: Annotated[Floats, "period letter"]
    least: Annotated[Floats, "shift"]
    value: float
    error: float  # rounding may have raised `value` by this much at most


def relax(block: Block, multipliers: Multipliers) -> Relaxation:
    cover, once, order = (np.nan_to_num(part, posinf=0.0, neginf=0.0) for part in multipliers)
    unusable = ~block.usable[:, : block.activities]
    cover = np.where(unusable, -block.under, np.clip(cover, -block.under, block.over))
    multipliers = Multipliers(cover, np.maximum(once, 0), np.maximum(order, 0))
    prices = np.hstack([cover, _start_prices(block, multipliers)])
    least = least_values(block.shifts, block.shifts.weights(prices))
    target = block.whole_demand + (cover > block.kink)
    terms = (least, block.miss_cost(target), -cover * target, block.tasks.skip_cost, -multipliers.once, block.constant)
    error = 1e-13 * sum(float(np.abs(term).sum()) for term in (*terms, prices))
    return Relaxation(multipliers, prices, least, sum(float(np.sum(term)) for term in terms), error)


def _start_prices(block: Block, multipliers: Multipliers) -> Annotated[Floats, "period mode"]:
    """What one member of a team pays for starting a mode."""
    tasks, periods = block.tasks, len(block.periods)
    from_then_on = np.pad(multipliers.order[::-1].cumsum(0)[::-1], ((0, 1), (0, 0)))
    for_starting, for_ending = np.zeros((2, len(tasks), periods + 1))
    np.add.at(for_starting, tasks.after, from_then_on.T)
    np.add.at(for_ending, tasks.before, from_then_on.T)
    start = np.arange(periods)[:, None]
    ordered = for_starting[tasks.task, start] - for_ending[tasks.task, np.minimum(start + tasks.length, periods)]
    return ((multipliers.once - tasks.skip_cost)[tasks.task] + ordered) / tasks.size
