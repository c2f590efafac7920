"""Sweep through a long plan a few weeks at a time. Each core can take its own, and they fit its cache."""

from functools import partial
from math import ceil, log, sqrt
from typing import cast

import numpy as np

from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.jobs import JobResult, Outset, ascent_job
from sspjax.lagrange.shape import Shape, shape_for
from sspjax.lagrange.tensors import Packed
from sspjax.problem.block import Block, Roster
from sspjax.problem.rules import repaired
from sspjax.problem.tour_parts import SomeDays, some_days
from sspjax.search import step_rules
from sspjax.search.steps import Search, Steps
from sspjax.search.weeks import Turn
from sspjax.tours.family import TourFamily
from sspjax.tuning.search import LENGTHS, ROUNDS
from sspjax.tuning.tours import TURNS

_FIRST_LOOK, _ASCENT, FIRST_ROUND = range(3)


class WeekRounds:
    """One seed's part in the sweeps.

    A brief rounding comes first, for a usable roster. Then come an ascent and a full rounding. Those three must reach
    every stretch in time. Later sweeps go as far as they get; ever more rarely, one of them ascends.
    """

    def __init__(self, search: Search, random: np.random.Generator) -> None:
        self._search, self._state, self._weeks, self._random = search, search.state, search.state.weeks, random

    def sweep(self, last: float) -> Steps[None]:
        """Take stretches until none is left, up to this sweep's."""
        while self._state.roster is not None and (turn := self._weeks.next_turn(last)):
            yield None
            part = some_days(self._search.block, self._state.roster, turn.days)
            is_ascent = turn.sweep > _FIRST_LOOK and log(turn.sweep, 4) % 1 == 0
            if part:
                yield from (self._ascend if is_ascent else self._round)(part, turn)
            if is_ascent and self._weeks.note_ascent():
                self._state.certify(Multipliers.neutral(self._search.block)._replace(cover=self._weeks.prices.copy()))
                self._state.mark_ascended()

    def _share(self, turn: Turn, of_sweep: float) -> float:
        """Of the time that is left, for a stretch of a sweep that has this share of the time at its start."""
        if turn.sweep > FIRST_ROUND:
            return of_sweep
        seeds = self._search.timing.cores if self._state.is_assisted else 1
        left, in_all = (ceil(stretches / seeds) for stretches in (turn.left, len(self._weeks.stretches)))
        return of_sweep / (of_sweep * left + (1 - of_sweep) * in_all)

    def _start(self, part: SomeDays) -> Multipliers:
        return Multipliers.neutral(part.block)._replace(
            cover=part.block.cut_from_whole(self._weeks.prices, part.periods)
        )

    def _ascend(self, part: SomeDays, turn: Turn) -> Steps[None]:
        profile = step_rules.profile(part.block)
        params = profile.ascent if turn.sweep == _ASCENT else profile.refinement._replace(steps=LENGTHS.resumed.steps)
        job = ascent_job(
            packed_weeks(self._search, part.block),
            self._start(part),
            params,
            outset=Outset(part.origin, 0, self._random),
        )
        found: JobResult = yield job.within(self._share(turn, LENGTHS.ascent_share))
        part.put_prices(found.multipliers.cover, self._weeks.prices)
        self._offer(part, found.roster)

    def _round(self, part: SomeDays, turn: Turn) -> Steps[None]:
        """After the first full rounding, guided ones take turns with fresh ones that are ever longer."""
        is_late, is_brief = turn.sweep > FIRST_ROUND, turn.sweep == _FIRST_LOOK
        temperature, guided = self._random.choice(ROUNDS.temperatures) if is_late else 1, turn.sweep % 2 == 1
        steps = TURNS.rounding.steps * (1 if guided else sqrt(turn.sweep / FIRST_ROUND))
        steps = LENGTHS.quick.steps if is_brief or not self._search.options.timed else steps
        share = self._share(turn, (LENGTHS.resumed if is_brief else TURNS.rounding).share)
        params = step_rules.rounding(part.block, steps, temperature)
        params = step_rules.reheating(params, self._random) if guided else params
        outset = Outset(part.origin, guided, self._random)
        job = ascent_job(packed_weeks(self._search, part.block), self._start(part), params, outset=outset)
        found: JobResult = yield job.within(share)
        self._offer(part, found.roster)

    def _offer(self, part: SomeDays, roster: Roster) -> None:
        own = repaired(part.block, roster, self._search.stop)
        if own is not None and part.block.cost(own) <= part.block.cost(part.origin):
            self._state.amend(partial(part.within, own=own))
        self._state.has_rounded = True


def packed_weeks(search: Search, part: Block) -> Packed:
    """Some weeks of the search's block, in a shape that suits any others too."""

    def for_any_stretch() -> Shape:
        shape = shape_for([part])
        own, whole = (cast(TourFamily, each.families[-1]) for each in (shape, search.shape))
        return shape._replace(families=(own.for_any_days_of(whole),))

    return search.packed_part("weeks", part, for_any_stretch)
