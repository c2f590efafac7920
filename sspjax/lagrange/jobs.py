"""What the methods ask of the device, and what comes back."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from math import inf
from operator import attrgetter
from typing import Annotated, Any, NamedTuple, cast

import jax
import numpy as np
from jax import Array

from sspjax.dag.exact import word_costs
from sspjax.dag.listed_kernel import ListedLayers
from sspjax.dag.padding import fitted
from sspjax.dag.tours.windows import hours_by_day
from sspjax.lagrange import ascent, subgradient, sweep
from sspjax.lagrange.best import Best
from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.long_pricing import Latest, Memory
from sspjax.lagrange.pool import Pool
from sspjax.lagrange.shape import weight_capacity
from sspjax.lagrange.tensors import Packed
from sspjax.problem.block import Columns, Roster
from sspjax.tuning.device import BATCH
from sspjax.tuning.search import PUBLISHED
from sspjax.tuning.steps import StepParams, SweepParams
from sspjax._typing import REST, Bools, Floats, Words


class Loop(NamedTuple):
    """A loop that runs on the device. `given.params.steps` is its greatest length, and 0 leaves a row idle."""

    step: Callable[[Any, Any], Any]  # (given, state) -> state
    finished: Callable[[Any, Any], Array]
    outputs: Callable[[Any], Any]  # the part of a state that returns to the host
    read: Callable[[Packed, Any], Any]  # makes the job's result of that


class JobResult(NamedTuple):
    multipliers: Multipliers  # of the best bound
    roster: Roster  # the cheapest; it may break a side rule
    roster_multipliers: Multipliers
    columns: list[Columns]
    mode_usage: Annotated[Floats, "period mode"] | None = None  # its mean over the last steps of an ascent


@dataclass(eq=False)
class Job:
    """One row of a batch. Jobs with equal keys can run together."""

    loop: Loop
    packed: Packed
    given: Any
    state: Any
    share: float = 1  # of its block's remaining time. Under a clock, its steps are cut to fit into that
    fewest_steps: float = 0
    variant: str = ""  # of the kernels, where that is not the shape's own

    def within(self, share: float) -> "Job":
        return replace(self, share=share)

    @property
    def steps(self) -> float:
        return float(self.given.params.steps)

    @property
    def key(self) -> tuple:
        return (
            self.loop,
            self.packed.shape,
            self.variant,
            tuple(len(pool.keys) for pool in getattr(self.state, "pools", ())),
        )

    def result(self, outputs: Any) -> Any:
        return self.loop.read(self.packed, outputs)


def _result(packed: Packed, outputs: tuple[Best, tuple[Pool, ...]]) -> JobResult:
    (best, pools), columns = outputs, []
    for members, pool in zip(packed.members, pools):
        unit, place = np.nonzero(pool.keys.T[: len(members)])
        words = fitted(np.asarray(pool.words[unit, place]), (len(unit), packed.block.units.layers), REST, np.int16)
        columns.append(Columns(members[unit], words))
    roster = packed.roster(best.words)
    return JobResult(packed.to_host(best.multipliers), roster, packed.to_host(best.roster_multipliers), columns)


def _ascent_result(packed: Packed, outputs: tuple[Best, tuple[Pool, ...], Any]) -> JobResult:
    block = packed.block
    mode_usage = fitted(outputs[2].T, (len(block.periods), block.modes), 0, float)
    return _result(packed, outputs[:2])._replace(mode_usage=mode_usage)


_ASCENT = Loop(ascent.step, ascent.finished, attrgetter("best", "pools", "mode_usage"), _ascent_result)
_SUBGRADIENT = Loop(subgradient.step, subgradient.finished, attrgetter("best", "pools"), _result)
_SWEEP = Loop(sweep.step, sweep.finished, attrgetter("best_words"), lambda packed, words: packed.roster((words.T,)))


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
    multipliers = packed.to_device(start._replace(cover=np.clip(start.cover, *packed.block.box)))
    zeros = jax.tree.map(np.zeros_like, multipliers)
    recent: Any = tuple(np.zeros_like(family.cost) for family in packed.tensors.families)
    noise = recent if bias is None else tuple(packed.by_family(bias * packed.block.price_scale / packed.quantum))
    # No set cover is solved over whole tours, so they keep no columns.
    pools = tuple(Pool.empty(family, 0 if family.is_long else BATCH.pool_places) for family in packed.shape.families)
    averages = ascent.Ascent(multipliers, zeros, zeros, zeros, zeros.cover[0])
    counts = np.zeros(packed.tensors.cell_count + max(family.layers for family in packed.shape.families), np.int32)
    memories = tuple(
        Memory(Latest.none(family, packed.real), counts) if family.is_long else None for family in packed.shape.families
    )
    cover = zeros.cover if any(memories) else None
    mode_usage: Any = np.zeros_like(packed.tensors.unpriced)
    best = _nothing_yet(packed, multipliers)
    state = ascent.State(packed.real(0), averages, recent, pools, best, memories, cover, mode_usage)
    return Job(_ASCENT, packed, ascent.Given(packed.tensors, jax.tree.map(packed.real, params), noise), state)


def among_words(job: Job, words: Annotated[Words, "unit place layer"], fees: Annotated[Floats, "unit place"]) -> Job:
    """An ascent's job, with each unit held to these words. `fees` are their costs beside the weights."""
    packed, families = job.packed, []
    for tensors, family, members in zip(packed.tensors.families, packed.shape.families, packed.members):
        size, kind = (words.shape[1], family.layers, family.units), family.word_type
        fee = fitted(np.rint(fees[members].T / packed.quantum), size[::2], 0, packed.integer)
        families.append(
            tensors._replace(layers=ListedLayers(fitted(words[members].transpose(1, 2, 0), size, REST, kind), fee))
        )
    given = job.given._replace(tensors=packed.tensors._replace(families=tuple(families)))
    return replace(job, given=given, variant=f"{words.shape[1]} listed words")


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
        cells=packed.cell_costs(np.ones(demand.shape, bool))._replace(demand=packed.cells(demand)),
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


def sweep_job(
    packed: Packed, prices: Floats, roster: Roster, params: SweepParams, enough: float, random: np.random.Generator
) -> Job:
    """Sweeps over a block of one family, from a roster that need not be legal.

    Its result is the best roster met. It ends early at a cost of `enough` above the unavoidable.
    """
    block, (family,), real = packed.block, packed.shape.families, packed.real
    units, activities = block.units, packed.shape.activities
    letter = np.where(units.is_task | (units.letter == REST), activities, units.letter)
    noise = (random.random((family.slots, family.layers + sweep.NOISE_SHIFTS)) - 0.5).astype(real)
    given = sweep.Given(
        layers=packed.tensors.families[0].layers,
        cells=packed.tensors.cells,
        letter=fitted(letter, (family.units, family.slots), activities, np.int32),
        cost=packed.tensors.families[0].cost,
        is_task=fitted(units.is_task, (family.units, family.slots)),
        prices=packed.cells(packed.scaled(prices)),
        order=fitted(random.permutation(len(units)), (family.units,), 0, np.int32),
        people=np.int32(len(units)),
        noise=noise,
        enough=packed.scaled(enough),
        scale=packed.scaled(block.sweep_scale),
        heaviest=packed.tensors.heaviest,
        params=jax.tree.map(real, params),
    )
    words = fitted(roster, (family.units, family.layers), REST, family.word_type)
    own_cost = fitted(packed.scaled(word_costs(units, roster)), (family.units,))
    cover = packed.cells(block.usage(roster)[:, : block.activities])
    hours = fitted(hours_by_day(units, roster), (family.units, cast(Any, family).days), 0, np.int32)
    best = packed.scaled(float(block.cost(roster) - block.unavoidable) if block.cost(roster) < inf else inf)
    state = sweep.State(real(0), words, hours, own_cost, cover, np.zeros_like(cover), best, words)
    return Job(_SWEEP, packed, given, state, fewest_steps=len(units) + params.greedy_steps)
