"""What the methods ask of the device, and what comes back."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import jax
import numpy as np
from jax import Array

from sspjax._dag.padding import fitted
from sspjax._lagrange import ascent, subgradient
from sspjax._lagrange.best import Best
from sspjax._lagrange.bound import Multipliers
from sspjax._lagrange.pool import Pool
from sspjax._lagrange.shape import weight_capacity
from sspjax._lagrange.tensors import Packed
from sspjax._problem.block import Columns, Roster
from sspjax._tuning.device import BATCH
from sspjax._tuning.search import PUBLISHED
from sspjax._tuning.steps import StepParams
from sspjax._typing import REST, Bools, Floats


class Loop(NamedTuple):
    """A loop that runs on the device. `given.params.steps` is its greatest length, and 0 leaves a row idle."""

    step: Callable[[Any, Any], Any]  # (given, state) -> state
    finished: Callable[[Any, Any], Array]


_ASCENT = Loop(ascent.step, ascent.finished)
_SUBGRADIENT = Loop(subgradient.step, subgradient.finished)


class JobResult(NamedTuple):
    multipliers: Multipliers  # of the best bound
    roster: Roster  # the cheapest; it may break a side rule
    roster_multipliers: Multipliers
    columns: list[Columns]


@dataclass(eq=False)
class Job:
    """One row of a batch. Jobs with equal keys can run together."""

    loop: Loop
    packed: Packed
    given: Any
    state: Any

    @property
    def steps(self) -> float:
        return float(self.given.params.steps)

    @property
    def key(self) -> tuple:
        return self.loop, self.packed.shape, len(self.state.pools[0].keys)

    def result(self, best: Best, pools: tuple[Pool, ...]) -> JobResult:
        packed, columns = self.packed, []
        for members, pool in zip(packed.members, pools):
            unit, place = np.nonzero(pool.keys.T[: len(members)])
            words = fitted(np.asarray(pool.words[unit, place]), (len(unit), packed.block.units.layers), REST, np.int16)
            columns.append(Columns(members[unit], words))
        roster = packed.roster(best.words)
        return JobResult(packed.to_host(best.multipliers), roster, packed.to_host(best.roster_multipliers), columns)


def _nothing_yet(packed: Packed, multipliers: Multipliers) -> Best:
    words: Any = tuple(np.zeros((family.layers, family.units), np.int16) for family in packed.shape.families)
    return Best(packed.real(-np.inf), multipliers, packed.real(np.inf), words, multipliers)


def ascent_job(
    packed: Packed,
    start: Multipliers,
    params: StepParams,
    bias: Annotated[Floats, "unit layer slot"] | None = None,
) -> Job:
    """The default loop, from the multipliers `start`. `bias` is added to the weights throughout, in price scales."""
    # Outside the box the loop would overrate its first bound, and never replace it.
    multipliers = packed.to_device(start._replace(cover=np.clip(start.cover, -packed.block.under, packed.block.over)))
    zeros = jax.tree.map(np.zeros_like, multipliers)
    recent: Any = tuple(np.zeros_like(family.cost) for family in packed.tensors.families)
    noise = recent if bias is None else tuple(packed.by_family(bias * packed.block.price_scale / packed.quantum))
    pools = tuple(Pool.empty(family, BATCH.pool_places) for family in packed.shape.families)
    averages = ascent.Ascent(multipliers, zeros, zeros, zeros, zeros.cover[0])
    state = ascent.State(packed.real(0), averages, recent, pools, _nothing_yet(packed, multipliers))
    return Job(_ASCENT, packed, ascent.Given(packed.tensors, jax.tree.map(packed.real, params), noise), state)


def subgradient_job(
    packed: Packed,
    start: Annotated[Floats, "period activity"],
    ending: subgradient.Ending,
    demand: Annotated[Floats, "period activity"],
    active: Annotated[Bools, "unit"],
    collect: bool,
) -> Job:
    """The published loop on the active units and the demand left for them."""
    block, families, real = packed.block, packed.shape.families, packed.real
    multipliers = packed.to_device(Multipliers.neutral(block)._replace(cover=start))
    tensors = packed.tensors._replace(
        demand=packed.cells(demand),
        under=packed.cells(block.under / packed.quantum),
        over=packed.cells(block.over / packed.quantum),
        heaviest=real(weight_capacity(block, packed.shape)),
    )
    masks = tuple(fitted(active[members], (family.units,)) for members, family in zip(packed.members, families))
    employees = packed.cells(np.full(demand.shape, len(np.unique(block.units.employee[active]))))
    given = subgradient.Given(tensors, jax.tree.map(real, ending), masks, employees)
    room = BATCH.published_pool_bytes // sum(family.units * family.layers for family in families)
    places = min(BATCH.published_pool_places, max(room, BATCH.pool_places)) if collect else 1
    pools = tuple(Pool.empty(family, places) for family in families)
    state = subgradient.State(
        real(0), multipliers, real(PUBLISHED.first_epsilon), real(0), pools, _nothing_yet(packed, multipliers)
    )
    return Job(_SUBGRADIENT, packed, given, state)
