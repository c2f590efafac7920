"""Round one day of the tours at a time. A rounding of the whole plan is seldom at its best on all days at once."""

from dataclasses import replace
from functools import partial
from typing import cast

import numpy as np

from sspjax.lagrange.bound import relax
from sspjax.lagrange.jobs import JobResult, Outset, ascent_job
from sspjax.lagrange.shape import Shape, shape_for
from sspjax.model.clock import WEEK
from sspjax.problem.block import Block, Roster
from sspjax.problem.rules import repaired
from sspjax.problem.tour_parts import SomeDays, one_day
from sspjax.search import few_days, step_rules
from sspjax.search.steps import Search, Steps
from sspjax.tuning.search import LENGTHS, ROUNDS
from sspjax.tuning.tours import DAYS, LINEAR_PERIODS


def has_day_rounds(block: Block) -> bool:
    """Squared costs are evened out between days, which one day alone cannot do."""
    return step_rules.profile(block) is LINEAR_PERIODS and block.units.days.max() > 1


class DayRounds:
    """One seed's walk through the days."""

    def __init__(self, search: Search, random: np.random.Generator) -> None:
        self._search, self._state, self._random = search, search.state, random
        self._days = int(search.block.units.days.max())
        self._order = [*range(0, self._days, 2), *range(1, self._days, 2)]  # seeds then seldom meet on next days
        self._has_few_days = few_days.has_few_day_rounds(search.block)

    def while_they_pay(self) -> Steps[None]:
        """Pass over the days until that brings nothing. Without a clock, once."""
        while self._state.roster is not None and self._state.relaxation is not None:
            cost = self._state.cost
            for _ in range(self._days):
                yield None
                if part := self._part(self._order[next(self._state.day_turns) % self._days]):
                    yield from self._round(part)
                for _ in range(2 * self._has_few_days):
                    yield from few_days.improve(self._search, self._random)
            if self._state.cost >= cost and self._has_few_days and self._search.options.timed:
                yield from few_days.wander(self._search, self._random, self._days**2)
            if self._state.cost >= cost or not self._search.options.timed:
                return

    def _part(self, day: int) -> SomeDays | None:
        block = self._search.block
        tours = np.flatnonzero(block.units.days == self._days)
        group = np.sort(self._random.permutation(tours)[: ROUNDS.large_crew])
        return one_day(block, cast(Roster, self._state.roster), group, day)

    def _shape_for_days(self, day: Block) -> Shape:
        """It should hold any other day too, on which more people may be free."""
        week = filter(None, map(self._part, range(min(self._days, WEEK))))
        shape = shape_for([day, *(own.block for own in week)])
        people = min(len(self._search.block.units), ROUNDS.large_crew)
        return shape._replace(families=(replace(shape.families[0], units=people),))

    def _round(self, part: SomeDays) -> Steps[None]:
        """Roundings vary widely, so the wider the day's own gap, the more are worth making."""
        assert self._state.relaxation
        block, random = part.block, self._random
        packed = self._search.packed_part("day", block, partial(self._shape_for_days, block))
        start = self._state.relaxation.multipliers.for_part(block, part.periods)
        best, params = part.origin, LINEAR_PERIODS.refinement._replace(steps=LENGTHS.quick.steps / 2)
        found: JobResult = yield ascent_job(packed, start, params, outset=Outset(best, 0, random))
        start, bound = found.multipliers, relax(block, found.multipliers).bound
        for attempt in range(1, 1 + DAYS.most_attempts):
            if block.cost(best) - bound <= attempt * DAYS.gap_per_attempt * block.price_scale:
                return
            temperature = random.choice(ROUNDS.temperatures)
            params = step_rules.rounding(block, LENGTHS.rounding.steps / 2, temperature)
            if guided := random.random() < ROUNDS.guided_chance:
                params = step_rules.reheating(params, random)
            found = yield ascent_job(packed, start, params, outset=Outset(best, guided, random))
            new = repaired(block, found.roster, self._search.stop)
            if new is not None and block.cost(new) <= block.cost(best):
                best = new
                self._state.amend(partial(part.within, own=best))
