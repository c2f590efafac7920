"""What the methods ask of the device, and what comes back."""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import jax
import numpy as np

from sspjax._block import Columns, Roster
from sspjax._bound import Multipliers
from sspjax._typing import REST, Bools, Floats
from sspjax.dag._layers import fitted
from sspjax.lagrange import _anneal, _subgradient
from sspjax.lagrange._pool import Pool
from sspjax.lagrange._programs import Loop
from sspjax.lagrange._record import Best
from sspjax.lagrange._shape import weight_capacity
from sspjax.lagrange._tensors import Packed

_ANNEAL = Loop(_anneal.step, _anneal.finished)
_SUBGRADIENT = Loop(_subgradient.step, _subgradient.finished)
_POOL_PLACES = 16
_PUBLISHED_POOL_BYTES = 50_000_000


class Found(NamedTuple):
    multipliers: Multipliers  # of the best bound
    roster: Roster  # the cheapest; it may break a task rule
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
        return float(self.given.schedule.steps)

    @property
    def key(self) -> tuple:
        return self.loop, self.packed.shape, len(self.state.pools[0].keys)

    def found(self, best: Best, pools: tuple[Pool, ...]) -> Found:
        packed, columns = self.packed, []
        for members, pool in zip(packed.members, pools):
            shift, place = np.nonzero(pool.keys.T[: len(members)])
            words = fitted(
                np.asarray(pool.words[shift, place]), (len(shift), packed.block.shifts.layers), REST, np.int16
            )
            columns.append(Columns(members[shift], words))
        roster = packed.roster(best.words)
        return Found(packed.to_host(best.multipliers), roster, packed.to_host(best.roster_multipliers), columns)


def _nothing_yet(packed: Packed, multipliers: Multipliers) -> Best:
    words: Any = tuple(np.zeros((family.layers, family.shifts), np.int16) for family in packed.shape.families)
    return Best(packed.real(-np.inf), multipliers, packed.real(np.inf), words, multipliers)


def anneal(
    packed: Packed,
    start: Multipliers,
    schedule: _anneal.Schedule,
    lure: Annotated[Floats, "shift layer slot"] | None = None,
) -> Job:
    """`lure` is added to the weights throughout, in grains."""
    # Outside the box the loop would overrate its first bound, and never replace it.
    multipliers = packed.to_device(start._replace(cover=np.clip(start.cover, -packed.block.under, packed.block.over)))
    zeros = jax.tree.map(np.zeros_like, multipliers)
    habit: Any = tuple(np.zeros_like(family.cost) for family in packed.tensors.families)
    noise = habit if lure is None else tuple(packed.by_family(lure * packed.block.grain / packed.quantum))
    pools = tuple(Pool.empty(family, _POOL_PLACES) for family in packed.shape.families)
    ascent = _anneal.Ascent(multipliers, zeros, zeros, zeros, zeros.cover[0])
    state = _anneal.State(packed.real(0), ascent, habit, pools, _nothing_yet(packed, multipliers))
    return Job(_ANNEAL, packed, _anneal.Given(packed.tensors, jax.tree.map(packed.real, schedule), noise), state)


def subgradient(
    packed: Packed,
    start: Annotated[Floats, "period activity"],
    schedule: _subgradient.Schedule,
    demand: Annotated[Floats, "period activity"],
    active: Annotated[Bools, "shift"],
    collect: bool,
) -> Job:
    """The published loop on the active shifts and the demand left for them."""
    block, families, real = packed.block, packed.shape.families, packed.real
    multipliers = packed.to_device(Multipliers.neutral(block)._replace(cover=start))
    tensors = packed.tensors._replace(
        demand=packed.cells(demand),
        under=packed.cells(block.under / packed.quantum),
        over=packed.cells(block.over / packed.quantum),
        heaviest=real(weight_capacity(block, packed.shape)),
    )
    masks = tuple(fitted(active[members], (family.shifts,)) for members, family in zip(packed.members, families))
    employees = packed.cells(np.full(demand.shape, len(np.unique(block.shifts.employee[active]))))
    given = _subgradient.Given(tensors, jax.tree.map(real, schedule), masks, employees)
    room = _PUBLISHED_POOL_BYTES // sum(family.shifts * family.layers for family in families)
    pools = tuple(Pool.empty(family, min(1024, max(room, 16)) if collect else 1) for family in families)
    state = _subgradient.State(real(0), multipliers, real(2), real(0), pools, _nothing_yet(packed, multipliers))
    return Job(_SUBGRADIENT, packed, given, state)
