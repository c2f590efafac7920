"""What the methods ask of the device, and what comes back."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import ceil
from typing import Annotated, Any, NamedTuple

import jax
import numpy as np
from jax import Array

from sspjax._typing import REST, Bools, Floats, Words
from sspjax.dag.family import Family
from sspjax.dag.listed_kernel import ListedLayers
from sspjax.dag.padding import fitted
from sspjax.lagrange import ascent, subgradient
from sspjax.lagrange.best import Best
from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.crew import crew_of, held_but_for, turns_of, with_tracking
from sspjax.lagrange.pool import Pool
from sspjax.lagrange.shape import weight_capacity
from sspjax.lagrange.tensors import Packed
from sspjax.problem.block import Columns, Roster
from sspjax.tours.bands import Tracking
from sspjax.tuning.device import BATCH
from sspjax.tuning.params import Allowance
from sspjax.tuning.search import PUBLISHED
from sspjax.tuning.steps import CROWD, StepParams

_LARGEST_POOL = 50_000_000  # bytes


class Loop(NamedTuple):
    """A loop that runs on the device. `given.params.steps` is its greatest length, and 0 leaves a row idle."""

    step: Callable[[Any, Any], Any]  # (given, state) -> state
    finished: Callable[[Any, Any], Array]
    read: Callable[[Packed, Any], Any]  # makes the job's result of its last state
    #: (given, attempt) -> given, with other noise for each attempt but the first, whose number is 0.
    varied: Callable[[Any, Array], Any] = lambda given, attempt: given
    #: Whether a CPU can take all steps in one native routine, which saves copying the state for each.
    is_one_routine: Callable[[Any], bool] = lambda given: False


class JobResult(NamedTuple):
    """What a job brings back, in the block's own costs and sizes."""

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
    variant: str = ""  # of the kernels, where that is not the shape's own
    floor: Allowance | None = None  # for so many rounds, it may take this larger share
    seconds: float = 0.0  # that it took, without compiling

    def within(self, share: float, floor: Allowance | None = None) -> "Job":
        return replace(self, share=share, floor=floor)

    def lasting(self, steps: float) -> "Job":
        """The same job, with this length."""
        params = self.given.params._replace(steps=self.packed.real(steps))
        return replace(self, given=self.given._replace(params=params))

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

    @property
    def is_rounding(self) -> bool:
        """Whether only its roster counts, so that the best of several attempts is better than one."""
        return self.loop is _ASCENT and bool(self.given.params.attraction > 0)

    def result(self, state: Any) -> Any:
        return self.loop.read(self.packed, state)


def _result(packed: Packed, state: Any, own_prices: Any = None) -> JobResult:
    best, columns = state.best, []
    for family, (members, pool) in enumerate(zip(packed.members, state.pools)):
        unit, place = np.nonzero(pool.keys.T[: len(members)])
        columns.append(Columns(members[unit], packed.words(family, unit, np.asarray(pool.words[unit, place]))))
    multipliers = packed.to_host(best.multipliers, own_prices)
    return JobResult(multipliers, packed.roster(best.words), packed.to_host(best.roster_multipliers), columns)


def _ascent_result(packed: Packed, state: Any) -> JobResult:
    block = packed.block
    mode_usage = fitted(state.mode_usage.T, (len(block.periods), block.modes), 0, float)
    return _result(packed, state, state.crew and state.crew.own_prices)._replace(mode_usage=mode_usage)


_ASCENT = Loop(ascent.step, ascent.finished, _ascent_result, ascent.varied, ascent.has_no_scatter)
_SUBGRADIENT = Loop(subgradient.step, subgradient.finished, _result)


def _nothing_yet(packed: Packed, multipliers: Multipliers) -> Best:
    def blank(family: Family) -> Any:
        by_unit = np.zeros((family.units, family.word_length), np.promote_types(family.word_type, np.int16))
        return by_unit if family.takes_turns else by_unit.T

    words = tuple(map(blank, packed.shape.families))
    return Best(packed.real(-np.inf), multipliers, packed.real(np.inf), words, multipliers)


class Outset(NamedTuple):
    """Where the tours of a job begin."""

    roster: Roster  # its tours must be legal
    memory: float  # how far they are drawn to it at first, from 0 to 1
    random: np.random.Generator
    free_days: Sequence[int] | None = None  # on all others, each person keeps the shift or day off that they have
    tracking: Tracking = "all"
    heeds_spreads: bool = False  # in an ascent; a rounding always does


def ascent_job(
    packed: Packed,
    start: Multipliers,
    params: StepParams,
    bias: Annotated[Floats, "unit layer slot"] | None = None,
    outset: Outset | None = None,
    pools_tours: bool = True,
) -> Job:
    """The default loop, from the multipliers `start`. A block with tours needs an `outset`.

    `bias` is added to the weights of all other units throughout, in price scales. `params.steps` counts rounds, in
    which each unit is priced once. `pools_tours` is whether a small crew's distinct tours return as columns.
    """
    # Outside the box the loop would overrate its first bound, and never replace it.
    multipliers = packed.to_device(start._replace(cover=np.clip(start.cover, *packed.block.box)))
    zeros, families = jax.tree.map(np.zeros_like, multipliers), packed.shape.families
    recent: Any = tuple(np.zeros_like(own.cost) for own in packed.tensors.families if not own.takes_turns)
    noise = recent
    if bias is not None and recent:
        noise = tuple(packed.by_family(bias * packed.block.price_scale / packed.quantum))[: len(recent)]
    places = [BATCH.pool_places] * len(families)
    turns = crew = crew_usage = None
    tensors, pace = packed.tensors, 1.0
    if packed.shape.has_tours:
        assert outset
        tours, chunk = packed.tour_family, packed.shape.chunk_length
        turns, (crew, crew_usage) = (
            turns_of(packed, outset.random, outset.heeds_spreads),
            crew_of(packed, outset.roster, start.own, outset.memory),
        )
        tensors = with_tracking(outset.tracking, tensors)
        if outset.free_days is not None:
            tensors = held_but_for(outset.free_days, tensors, crew)
        pace = min(1.0, tours.at_once * tours.batches / len(packed.tours))
        params = params._replace(steps=chunk * ceil(params.steps / pace / chunk))
        places[-1] = 2 * BATCH.pool_places if pools_tours and tours.units <= CROWD.small_crew else 0
    pools = tuple(map(Pool.empty, families, places))
    averages = ascent.Ascent(multipliers, zeros, zeros, zeros, zeros.cover[0])
    mode_usage: Any = np.zeros_like(packed.tensors.unpriced)
    best = _nothing_yet(packed, multipliers)
    state = ascent.State(packed.real(0), averages, recent, pools, best, crew, crew_usage, mode_usage)
    given = ascent.Given(tensors, jax.tree.map(packed.real, params), noise, turns, packed.real(pace), multipliers.cover)
    return Job(_ASCENT, packed, given, state)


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
    room = _LARGEST_POOL // sum(family.units * family.layers for family in families)
    places = min(PUBLISHED.mh_words, max(room, BATCH.pool_places)) if collect else 1
    pools = tuple(Pool.empty(family, places) for family in families)
    state = subgradient.State(
        real(0), multipliers, real(subgradient.FIRST_EPSILON), real(0), pools, _nothing_yet(packed, multipliers)
    )
    return Job(_SUBGRADIENT, packed, given, state)
