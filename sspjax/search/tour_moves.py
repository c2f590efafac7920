"""The default method's moves on a block with tours. Each offers what it finds to the block's state."""

from dataclasses import replace
from math import inf
from typing import Any, cast

import numpy as np

from sspjax.dag.tours.windows import layers_of_days
from sspjax.lagrange.bound import Multipliers, relax
from sspjax.lagrange.jobs import JobResult, ascent_job, sweep_job
from sspjax.lagrange.shape import Shape, shape_for
from sspjax.lagrange.tensors import Packed
from sspjax.problem.block import Block, Roster
from sspjax.problem.part import block_of
from sspjax.problem.rules import repaired
from sspjax.problem.tour_parts import days_part, held_shifts
from sspjax.search.device_moves import DeviceMoves
from sspjax.search.perturbation import Perturbation, guide
from sspjax.search.state import BlockState
from sspjax.search.steps import Search, Steps
from sspjax.tuning.device import PADDING
from sspjax.tuning.search import Allowance
from sspjax.tuning.steps import StepParams, SweepParams
from sspjax.tuning.tours import ASCENT_IN_TURNS, CURVED, LINEAR, REFINEMENT_IN_TURNS, TOURS
from sspjax._typing import REST


def _gentler(params: StepParams, people: int, speed: float) -> StepParams:
    """A large crew herds, so it moves more gently."""
    share = speed * float(np.clip((people / TOURS.small_crew) ** -TOURS.crew_power, TOURS.gentlest, 1))
    return params._replace(
        first_rate=params.first_rate * share, last_rate=params.last_rate * share, attraction=params.attraction * share
    )


def _in_turns(params: StepParams, turns: int, foresight: float) -> StepParams:
    """Taking turns makes for more and shorter steps, so the multipliers move more often for the same work."""
    return params._replace(
        steps=params.steps * turns,
        turns=turns,
        longest_wait=params.longest_wait * turns,
        foresight=min(foresight, TOURS.most_foresight),
    )


def _rounding_in_turns(params: StepParams, turns: int) -> StepParams:
    force = max(1, turns / TOURS.settling_turns) ** TOURS.settling_power
    return _in_turns(params, turns, foresight=turns)._replace(
        first_rate=params.first_rate / force, last_rate=params.last_rate * force, attraction=params.attraction * force
    )


class TourMoves:
    def __init__(self, search: Search, seed: int) -> None:
        self.search, self.state, self.block = search, search.state, search.block
        self.random = search.random(seed)
        self.tours = np.flatnonzero(self.block.units.days)
        self.days = int(self.block.units.days.max())
        self._profile = LINEAR if self.block.cover.is_linear else CURVED
        self._family = next(family for family in search.shape.families if family.is_long)
        self._next_window = seed * (self.days // 2 + 1)
        self._window_shapes: dict[int, Shape] = {}

    @property
    def prices_hours(self) -> bool:
        """Whether rounding may miss limits on hours, so that sweeps must follow it."""
        return self._family.relaxes_limits

    @property
    def multipliers(self) -> Multipliers:
        return self.state.relaxation.multipliers if self.state.relaxation else Multipliers.neutral(self.block)

    def _steps(self, shape: Shape, allowance: Allowance, untimed: float = TOURS.untimed_steps) -> int:
        """In whole chunks."""
        steps = allowance.steps if self.search.options.timed else min(allowance.steps, untimed)
        return shape.chunk_length * max(1, round(steps / shape.chunk_length))

    def _turns(self, power: float) -> int:
        return round((len(self.tours) / TOURS.turn_crew) ** power) if self._profile is LINEAR else 1

    def ascend(self) -> Steps[None]:
        return self._climb(self._profile.ascent, ASCENT_IN_TURNS, TOURS.ascent)

    def refine(self) -> Steps[None]:
        return self._climb(self._profile.refinement, REFINEMENT_IN_TURNS, TOURS.refinement)

    def _climb(self, at_once: StepParams, in_turns: StepParams, allowance: Allowance) -> Steps[None]:
        steps, turns = self._steps(self.search.shape, allowance), self._turns(TOURS.ascent_turn_power)
        params = (
            _in_turns(in_turns._replace(steps=steps), turns, turns - 1) if turns > 1 else at_once._replace(steps=steps)
        )
        found: JobResult = yield ascent_job(self.search.packed, self.multipliers, params).within(allowance.share)
        self.state.certify(found.multipliers)
        self.state.offer(found.roster)

    def _rounding(
        self, packed: Packed, start: Multipliers, params: StepParams, noise: float, share: float, guiding: Roster | None
    ) -> Steps[Roster | None]:
        block = packed.block
        found: JobResult = yield ascent_job(packed, start, params, self._bias(block, noise, guiding)).within(share)
        return repaired(block, found.roster, self.search.stop)

    def _bias(self, block: Block, noise: float, guiding: Roster | None) -> Perturbation:
        bias = noise * self.random.random(block.units.cost.shape)
        return bias if guiding is None else bias + guide(block, guiding, self.random)

    def round_whole(self, allowance: Allowance, guided: bool = False) -> Steps[Roster | None]:
        """Returns its roster, which may miss limits on hours."""
        params = self._profile.rounding._replace(steps=self._steps(self.search.shape, allowance))
        if self._profile is LINEAR:
            params = _rounding_in_turns(
                params, max(self._turns(TOURS.rounding_turn_power), TOURS.fewest_rounding_turns)
            )
        guiding, noise = self.state.roster if guided else None, self._profile.whole_noise
        roster = yield from self._rounding(
            self.search.packed, self.multipliers, params, noise, allowance.share, guiding
        )
        self.state.offer(roster)
        return roster

    def sweep(self, roster: Roster | None, params: SweepParams, allowance: Allowance = TOURS.sweeps) -> Steps[None]:
        """Over the tours, with their tasks and all other units held."""
        if roster is None:
            return
        held = np.where(self.block.units.days[:, None] > 0, REST, roster)
        units, people = self.block.units[self.tours].with_tasks(roster[self.tours]), len(self.tours)
        block, periods = block_of(self.block, units, self.block.usage(held))
        shape = shape_for([block]).for_sweeps()
        steps = self._steps(shape, allowance._replace(steps=allowance.steps * people), TOURS.untimed_sweeps * people)
        steps = max(steps, people)
        params = params._replace(steps=steps, greedy_steps=min(TOURS.greedy_sweeps * people, steps // 2))
        prices = self.multipliers.cover[periods]
        enough = float(self.state.bound - self.block.unavoidable) if len(self.tours) == len(roster) else -inf
        job = sweep_job(Packed(block, shape), prices, roster[self.tours], params, enough, self.random)
        held[self.tours] = yield job.within(allowance.share)
        self.state.offer(held)

    def round_window(self, width: int, attempts: int) -> Steps[None]:
        """Round the next few days of all tours, or of a group in a large crew."""
        if (roster := self.state.roster) is None:
            return
        width = min(width, self.days)
        self._next_window += width
        first = min(self._next_window % self.days, self.days - width)
        whole = self.tours[self.block.units.days[self.tours] == self.days]
        members = np.sort(self.random.permutation(whole)[: TOURS.window_people])
        part = days_part(self.block, roster, members, range(first, first + width))
        if not (shape := self._window_shapes.get(width)) or not shape.holds(part.block):
            shape = self._window_shapes[width] = self._window_shape(part.block, width, len(members))
        packed, start = Packed(part.block, shape), self.multipliers.for_part(part.block, part.periods)
        params = self._profile.ascent._replace(
            steps=self._steps(shape, TOURS.window_ascent), first_rate=TOURS.window_rate
        )
        found: JobResult = yield ascent_job(packed, start, params).within(TOURS.window_ascent.share)
        bound, own = relax(part.block, found.multipliers).bound, part.own(roster)
        for attempt in range(attempts):  # they vary widely, so the wider the gap, the more are worth making
            if part.block.cost(own) - bound <= (attempt + 1) * TOURS.gap_per_attempt * self.block.price_scale:
                return
            guiding = own if self.random.random() < TOURS.guided_chance else None
            speed = self.random.uniform(*TOURS.window_speeds)
            params = self._profile.window_rounding._replace(steps=self._steps(shape, TOURS.window_rounding))
            params = _gentler(params, len(members), speed) if part.block.cover.is_linear else params
            noise, share = self._profile.noise, TOURS.window_rounding.share
            new = yield from self._rounding(packed, found.multipliers, params, noise, share, guiding)
            if new is not None and part.block.cost(new) <= part.block.cost(own):
                self.state.offer(part.within(cast(Roster, self.state.roster), own := new))

    def _window_shape(self, part: Block, width: int, people: int) -> Shape:
        """One for all windows of a width, so that they need only one more program."""
        if self.search.shape.work <= PADDING.tiny_work and self.search.shape.holds(part):
            return self.search.shape
        units = self.block.units[self.tours]
        layers = max(len(layers_of_days(units, range(day, day + width))) for day in range(self.days))
        family = replace(cast(Any, self._family), units=people).on_days(width, layers)
        shape = self.search.shape._replace(families=(family,), periods=family.layers)
        return shape if shape.holds(part) else shape_for([part])

    def round_held_shifts(self) -> Steps[None]:
        """Round breaks, fillings and tasks, for the given shifts too."""
        if (roster := self.state.roster) is None or not (roster >= 0).any():
            return
        part = held_shifts(self.block, roster)
        block, known = part.block, self._window_shapes.get(0)
        shape = self._window_shapes[0] = known if known and known.holds(block) else shape_for([block])
        state = BlockState(block)
        state.offer(part.own(roster))
        state.certify(self.multipliers.for_part(block, part.periods))
        moves = DeviceMoves(replace(self.search, state=state, shape=shape), int(self.random.integers(2**32)))
        yield from moves.refine(TOURS.held_ascent)
        for guided in TOURS.held_guided:
            yield from moves.round_whole(TOURS.held_rounding, guided=guided)
            self.state.offer(part.within(roster, cast(Roster, state.roster)))
