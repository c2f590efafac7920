"""Round one day of the tours at a time. A rounding of the whole plan is seldom at its best on all days at once."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from math import inf
from typing import cast

import numpy as np

from sspjax.lagrange.jobs import Job, JobResult, Outset, ascent_job
from sspjax.lagrange.shape import Shape, shape_for
from sspjax.model.clock import WEEK
from sspjax.problem.block import Block, Roster
from sspjax.problem.rules import repaired
from sspjax.problem.tour_parts import SomeDays, one_day, with_days_of
from sspjax.search import step_rules
from sspjax.search.steps import Search, Steps
from sspjax.tuning.search import LENGTHS, ROUNDS
from sspjax.tuning.tours import LINEAR_PERIODS, TURNS

_MOST_EFFORT = TURNS.rounding.steps / LENGTHS.quick.steps  # longer roundings of days would take the kicks' time


def has_day_rounds(block: Block) -> bool:
    """Squared costs are evened out between days, which one day alone cannot do."""
    return step_rules.profile(block) is LINEAR_PERIODS and block.units.days.max() > 1


class DayRounds:
    """One seed's walk through the days."""

    def __init__(self, search: Search, random: np.random.Generator) -> None:
        self._search, self._state, self._random = search, search.state, random
        self._days = int(search.block.units.days.max())
        self._order = [*range(0, self._days, 2), *range(1, self._days, 2)]  # seeds then seldom meet on next days

    def prepare(self) -> Steps[None]:
        """Have the days' program compiled, by the shortest job."""
        if self._state.roster is not None and (part := self._part(self._state.roster, self._days // 2)):
            yield self._job(part, 1)

    def while_they_pay(self) -> Steps[None]:
        """Pass over the best roster's days until that brings nothing. Without a clock, once."""
        state = self._state
        while state.roster is not None:
            cost = state.cost
            for _ in range(self._days):
                yield None
                part = self._part(state.roster, self._order[next(state.day_turns) % self._days])
                if part and (own := (yield from self._rounded(part))) is not None:
                    state.amend(partial(part.within, own=own))
            if state.cost >= cost or not self._search.options.timed:
                return

    def catch_up(self, roster: Roster, days: Sequence[int] | None = None) -> Steps[None]:
        """Offer a roster that is new on these days, or on all. They are rounded while it may yet become the best."""
        block, state = self._search.block, self._state
        cost, gain = block.cost(roster), inf
        while 0 < cost - state.cost <= gain:
            for day in self._random.permutation(self._days if days is None else days).tolist():
                yield None
                part = self._part(roster, day)
                if part and (own := (yield from self._rounded(part))) is not None:
                    roster = part.within(roster, own)
            before, cost = cost, block.cost(roster)
            gain = float(before - cost)
            if days is not None:  # another seed may have improved the other days
                state.amend(partial(with_days_of, roster, days, block))
        state.offer(roster)

    def _part(self, roster: Roster, day: int) -> SomeDays | None:
        block = self._search.block
        tours = np.flatnonzero(block.units.days == self._days)
        group = np.sort(self._random.permutation(tours)[: ROUNDS.large_crew])
        return one_day(block, roster, group, day)

    def _shape_for_days(self, day: Block) -> Shape:
        """It should hold any other day too, on which more people may be free."""
        roster = cast(Roster, self._state.roster)
        week = filter(None, (self._part(roster, own) for own in range(min(self._days, WEEK))))
        shape = shape_for([day, *(own.block for own in week)])
        people = min(len(self._search.block.units), ROUNDS.large_crew)
        return shape._replace(families=(replace(shape.families[0], units=people),))

    def _job(self, part: SomeDays, rounds: float) -> Job:
        block = part.block
        packed = self._search.packed_part("day", block, partial(self._shape_for_days, block))
        start = self._state.multipliers.for_part(block, part.periods)
        params = step_rules.rounding(block, rounds, 1)._replace(steps=rounds)
        return ascent_job(packed, start, params, outset=Outset(part.origin, 0, self._random), pools_tours=False)

    def _rounded(self, part: SomeDays) -> Steps[Roster | None]:
        """The day's new shifts, unless they are dearer.

        Dearer ones show that the roundings are too short, and equally dear ones that they are long enough. A week of
        either doubles or halves their length.
        """
        state, block = self._state, part.block
        found: JobResult = yield self._job(part, LENGTHS.quick.steps * state.day_effort).within(LENGTHS.rounding.share)
        if (own := repaired(block, found.roster, self._search.stop)) is None:
            return None
        rise = block.cost(own) - block.cost(part.origin)
        if rise >= 0:
            state.day_effort = float(np.clip(state.day_effort * 2 ** ((1 if rise else -1) / WEEK), 1, _MOST_EFFORT))
        return own if rise <= 0 else None
