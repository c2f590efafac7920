"""The default method's moves on the device. Each offers what it finds to the block's state."""

from collections import deque
from functools import cached_property
from math import inf
from typing import Annotated, cast

import numpy as np

from sspjax._typing import Bools, Floats
from sspjax.lagrange.bound import Multipliers, relax
from sspjax.lagrange.jobs import JobResult, Outset, ascent_job
from sspjax.lagrange.level import level_multipliers, scarcity_multipliers
from sspjax.lagrange.shape import Shape, shape_for
from sspjax.lagrange.tensors import Packed
from sspjax.pricing.exact import best_words
from sspjax.pricing.families import for_any_few
from sspjax.problem.block import Block, Columns, Roster
from sspjax.problem.days import days_of
from sspjax.problem.narrowed import Narrowed, is_worth_narrowing, narrowed
from sspjax.problem.part import Part, near_in_time, part_of
from sspjax.problem.rules import repaired
from sspjax.problem.tour_parts import HeldShifts, held_shifts
from sspjax.search import step_rules
from sspjax.search.day_rounds import DayRounds, has_day_rounds
from sspjax.search.perturbation import Perturbation, barring, fines, guide, noise
from sspjax.search.polish import polish
from sspjax.search.state import BlockState
from sspjax.search.steps import Search, Steps
from sspjax.tours.bands import Tracking, has_several_targets
from sspjax.tours.paths import TourPaths
from sspjax.tours.tour import tours_of
from sspjax.tuning.device import BATCH
from sspjax.tuning.params import Allowance
from sspjax.tuning.search import BRANCHING, LENGTHS, MIP, ROUNDS
from sspjax.tuning.steps import StepParams
from sspjax.tuning.tours import CURVED_PERIODS, LINEAR_PERIODS, TURNS

# A first rounding, or one of tours, that is shorter is worse than later moves can mend, so it gets most of the time.
_SHORT_ROUNDING = Allowance(steps=LENGTHS.rounding.steps / 2, share=TURNS.rounding.share)


class DeviceMoves:
    """One seed's moves, with its random numbers and its latest columns."""

    def __init__(self, search: Search, random: np.random.Generator) -> None:
        self.search, self.state, self.block = search, search.state, search.block
        self.random = random
        self.days = days_of(self.block.units)
        self.has_tours = search.shape.has_tours
        self.is_large_crew = not self.has_tours and any(day.sum() > ROUNDS.large_crew for day in self.days)
        self.day_rounds = DayRounds(search, self.random) if has_day_rounds(self.block) else None
        self._packed = search.packed
        self._profile = step_rules.profile(self.block)
        self._pooled: deque[list[Columns]] = deque(maxlen=MIP.pooled_jobs)
        self.latest: Roster | None = None  # of the latest rounding of all units
        self._part_shapes: dict[int, Shape] = {}
        self._next_day = int(self.random.integers(len(self.days)))

    @property
    def columns(self) -> list[Columns]:
        return [part for of_job in self._pooled for part in of_job]

    def bound_by_scarcity(self) -> None:
        """Where hours are only priced and too few, an ascent would take long to raise all their prices."""
        is_priced = self._profile is LINEAR_PERIODS and "none" in self._trackings
        if is_priced and (start := scarcity_multipliers(self.block)):
            relaxation = relax(self.block, start)
            if relaxation.bound > 0:
                self.state.adopt(relaxation)

    def ascend(self, allowance: Allowance | None = None, speed: float = 1) -> Steps[None]:
        """Find a first bound, from neutral multipliers."""
        if self._profile is CURVED_PERIODS and self.state.relaxation is None:
            self.state.certify(level_multipliers(self.block))
        params = self._profile.ascent._replace(first_rate=speed * self._profile.ascent.first_rate)
        return self._climb(params, allowance or Allowance(steps=params.steps, share=LENGTHS.ascent_share))

    def refine(self, allowance: Allowance) -> Steps[None]:
        """Raise the bound with small steps from the best multipliers."""
        return self._climb(self._profile.refinement, allowance)

    @cached_property
    def _trackings(self) -> deque[Tracking]:
        """The ways to climb with tours. The next is the first; they change places whenever one brings nothing."""
        units = self.block.units[self._packed.tours]
        return deque(TourPaths(units, units.cost, None).trackings())

    def _climb(self, params: StepParams, allowance: Allowance, packed: Packed | None = None) -> Steps[None]:
        """`packed` stands in for the usual tensors, and all its bands are used."""
        outset, takes_turns = self._outset(0), self.has_tours and packed is None
        if outset and takes_turns:
            outset = outset._replace(tracking=self._trackings[0])
        params = step_rules.lasting(params, allowance.steps)
        job = ascent_job(packed or self._packed, self.state.multipliers, params, outset=outset)
        found: JobResult = yield job.within(allowance.share)
        before = self.state.relaxation
        self.state.certify(found.multipliers)
        if takes_turns and (before is None or self.state.relaxation is before):
            self._trackings.rotate()
        self.state.mark_ascended()
        self._pooled.append(found.columns)
        self.state.offer(found.roster)

    @cached_property
    def in_more_bands(self) -> Packed | None:
        """The tensors under a slower program that tracks one more resource, where that is worth having."""
        if not self.has_tours or not any(map(has_several_targets, tours_of(self.block.units))):
            return None
        family = self._packed.tour_family.with_second_narrow_band()
        return self._packed.with_tour_family(family) if family.work <= BATCH.chunk_work else None

    def climb_and_round_in_more_bands(self, temperature: float) -> Steps[None]:
        """Exact pricing needs far fewer steps."""
        yield from self._climb(self._profile.refinement, LENGTHS.quick, self.in_more_bands)
        allowance = Allowance(steps=LENGTHS.quick.steps, share=LENGTHS.rounding.share)
        yield from self._round_all(self.state.multipliers, None, allowance, temperature, packed=self.in_more_bands)

    def _outset(self, memory: float) -> Outset | None:
        """Tours begin at the best roster; or without one, each at its cheapest."""
        if not self.has_tours:
            return None
        units, roster = self.block.units, self.state.roster
        return Outset(best_words(units, units.cost)[1] if roster is None else roster, memory, self.random)

    def branch(self) -> Steps[None]:
        """Ascend in the tree's lowest leaf, and split it."""
        state, params = self.state, self._profile.refinement
        with state.tree.next_leaf(state.ceiling) as leaf:
            if leaf is None:
                return
            params = params if leaf.stalls else params._replace(first_rate=LENGTHS.resumed_rate)
            params = step_rules.lasting(params, BRANCHING.ascent.steps * (1 + leaf.stalls))
            job = ascent_job(
                self._packed, leaf.multipliers or self.state.multipliers, params, barring(self.block, leaf)
            )
            found: JobResult = yield job.within(BRANCHING.ascent.share)
            if not leaf.barred.any():
                state.certify(found.multipliers)
            bound = relax(self.block, found.multipliers, fines(self.block, leaf)).bound
            state.tree.split(leaf, bound, found.multipliers, cast(Floats, found.mode_usage), state.cost)
        state.raise_bound(state.tree.bound)
        self._pooled.append(found.columns)

    def round_leaf(self, allowance: Allowance) -> Steps[None]:
        """Round all units within one of the tree's lower leaves, whose relaxation is closer to a roster."""
        if leaves := self.state.tree.leaves_below(self.state.ceiling):
            leaf = leaves[self.random.integers(len(leaves), size=2).min()]
            bias = noise(self.block, self.random, 1) + barring(self.block, leaf)
            yield from self._round_all(leaf.multipliers or self.state.multipliers, bias, allowance, 1)

    def tilt(self, allowance: Allowance) -> Steps[None]:
        """Bound the rosters with more shortage than the relaxation has, and those with less."""
        for tilt in self.state.levels.tilts:
            packed = Packed(self.state.levels.tilted(tilt), self._packed.shape)
            params = step_rules.resumed(self.block, allowance.steps)
            found: JobResult = yield ascent_job(packed, self.state.multipliers, params).within(allowance.share)
            self.state.certify(found.multipliers, tilt)

    def round_whole(self, allowance: Allowance, temperature: float = 1.0, guided: bool = False) -> Steps[None]:
        """Round all units: afresh, or guided by the best roster."""
        bias = self._bias(self.block, temperature, self.state.roster if guided else None)
        yield from self._round_all(self.state.multipliers, bias, allowance, temperature, guided)

    def _round_all(
        self,
        start: Multipliers,
        bias: Perturbation | None,
        allowance: Allowance,
        temperature: float,
        guided: bool = False,
        packed: Packed | None = None,
    ) -> Steps[None]:
        scale, params = step_rules.rounding_near(self.state.rounding_scale, self.block, allowance.steps, temperature)
        if guided and self.has_tours:
            params = step_rules.reheating(params, self.random)
        job = ascent_job(packed or self._packed, start, params, bias, self._outset(memory=guided))
        is_long = (self.has_tours or not self.state.has_rounded) and allowance.steps >= _SHORT_ROUNDING.steps
        found: JobResult = yield job.within(allowance.share, _SHORT_ROUNDING if is_long else None)
        self._pooled.append(found.columns)
        self.latest = roster = self._finished(self.block, found.roster)
        if self._offer(roster):
            self.state.rounding_scale = scale
        if self.day_rounds and roster is not None:
            yield from self.day_rounds.catch_up(roster)

    def round_part(self, allowance: Allowance, temperature: float, guided: bool, days: int) -> Steps[None]:
        """Round some days of a block that side rules link, or a group of a large crew, against everyone else."""
        roster, choices = self.state.roster, self._days_in_a_row(days)
        assert roster is not None
        self._next_day += 1
        free = choices[self._next_day % len(choices)]
        if self.is_large_crew:
            free = near_in_time(self.block, free, ROUNDS.group, self.random)
        if days not in self._part_shapes:
            self._part_shapes[days] = self._shape_for_parts(days)
        part = part_of(self.block, roster, free)
        shape = self._part_shapes[days]
        packed = Packed(part.block, shape if shape.holds(part.block) else self._packed.shape)
        yield from self._ascend_and_round(part, packed, allowance, temperature, roster if guided else None)

    def round_narrowed(self, allowance: Allowance, temperature: float, guided: bool) -> Steps[None]:
        """Round all units, each with a few starts near its present one. The whole block's multipliers suit that."""
        roster = self.state.roster
        assert roster is not None
        part = narrowed(self.block, roster, self.random)
        packed = Packed(part.block, shape_for([part.block]))
        return self._round_within(
            part, packed, self.state.multipliers, allowance, temperature, roster if guided else None
        )

    def round_held_shifts(self) -> Steps[None]:
        """Hold each tour to its shifts, and round their breaks, fillings and tasks with those of the given shifts."""
        if (roster := self.state.roster) is None or not (roster >= 0).any():
            return
        part = held_shifts(self.block, roster)
        known = self._part_shapes.get(0)
        shape = self._part_shapes[0] = known if known and known.holds(part.block) else shape_for([part.block])
        yield from self._ascend_and_round(part, Packed(part.block, shape), LENGTHS.rounding, 1.0, roster)

    def _ascend_and_round(
        self, part: Part | HeldShifts, packed: Packed, allowance: Allowance, temperature: float, guiding: Roster | None
    ) -> Steps[None]:
        start = self.state.multipliers.for_part(part.block, part.periods)
        job = ascent_job(packed, start, step_rules.resumed(part.block, LENGTHS.resumed.steps))
        found: JobResult = yield job.within(LENGTHS.ascent_share)
        yield from self._round_within(part, packed, found.multipliers, allowance, temperature, guiding)

    def _round_within(
        self,
        part: Part | Narrowed | HeldShifts,
        packed: Packed,
        start: Multipliers,
        allowance: Allowance,
        temperature: float,
        guiding: Roster | None,
    ) -> Steps[None]:
        block = part.block
        bias = self._bias(block, temperature, None if guiding is None else part.own(guiding))
        params = step_rules.rounding(block, allowance.steps, temperature)
        found: JobResult = yield ascent_job(packed, start, params, bias).within(allowance.share)
        own = self._finished(block, found.roster)
        if own is not None and self.state.roster is not None:
            self._offer(part.within(self.state.roster, own))

    def _bias(self, block: Block, temperature: float, guiding: Roster | None) -> Perturbation | None:
        if block.units.is_tour.all():  # they draw their own noise
            return None
        bias = noise(block, self.random, temperature)
        return bias if guiding is None else bias + guide(block, guiding, self.random)

    def _finished(self, block: Block, roster: Roster) -> Roster | None:
        """Repaired, and polished unless it is optimal."""
        legal = repaired(block, roster, self.search.stop)
        if legal is None or block.units.is_tour.any():  # tours end their rounding at the true costs
            return legal
        if block is self.block and block.cost(legal) <= self.state.bound:
            return legal
        seconds = LENGTHS.quick.share * self.search.seconds_to_come if self.search.options.timed else inf
        if not is_worth_narrowing(block):
            return polish(block, legal, self.search.stop, seconds)
        near = narrowed(block, legal, self.random)  # the host is slow to try all starts
        return near.within(legal, polish(near.block, near.own(legal), self.search.stop, seconds))

    def _offer(self, roster: Roster | None) -> bool:
        """Returns whether it is cheaper than the best."""
        is_cheaper = self.state.offer(roster)
        self.state.has_rounded = True
        if roster is not None and len(self.days) > 1:
            cross_over(self.state, roster, self.days)
        return is_cheaper

    def _days_in_a_row(self, days: int) -> list[Bools]:
        return [np.any(self.days[first : first + days], 0) for first in range(max(1, len(self.days) - days + 1))]

    def _shape_for_parts(self, days: int) -> Shape:
        """One shape for all such parts, so that they need only one more program."""
        if self.is_large_crew:
            return self._packed.shape._replace(families=for_any_few(self._packed.shape.families, ROUNDS.group))
        return shape_for([part_of(self.block, None, free).block for free in self._days_in_a_row(days)])


def cross_over(state: BlockState, roster: Roster, days: list[Annotated[Bools, "unit"]]) -> None:
    """Try each short stretch of the roster's days within the best roster."""
    if (best := state.roster) is None:
        return
    changed = [day for day in days if (roster[day] != best[day]).any()]
    for width in range(1, min(len(changed), ROUNDS.days_at_once + 1)):
        for first in range(len(changed) - width + 1):
            taken = np.any(changed[first : first + width], 0)
            state.offer(np.where(taken[:, None], roster, cast(Roster, state.roster)))
