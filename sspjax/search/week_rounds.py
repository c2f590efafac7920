"""Sweep through a long plan a few weeks at a time. Each core can take its own, and they fit its cache."""

from functools import partial
from math import ceil, log, sqrt
from typing import cast

import numpy as np

from sspjax.dag.padding import fitted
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
from sspjax.tuning.params import Allowance
from sspjax.tuning.search import LENGTHS, ROUNDS
from sspjax.tuning.tours import TURNS

_FIRST_SWEEP_SHARE = 1 / 2  # of the time. The bound over the whole plan may need most of the rest


class WeekRounds:
    """One seed's part in the sweeps.

    The first sweep ascends and rounds each stretch in one visit, since cutting it out may take as long as either. It
    must reach every stretch in time. Later sweeps go as far as they get; ever more rarely, one of them ascends too.
    """

    def __init__(self, search: Search, random: np.random.Generator) -> None:
        self._search, self._state, self._weeks, self._random = search, search.state, search.state.weeks, random

    def sweep(self, last: float) -> Steps[None]:
        """Take stretches until none is left, up to the sweep of this number. The first is 0."""
        while self._state.roster is not None and (turn := self._weeks.next_turn(last)):
            yield None
            while not self._weeks.may_begin(turn):
                yield None
            ascends = log(1 + turn.sweep, 4) % 1 == 0
            if part := some_days(self._search.block, self._state.roster, turn.days):
                packed = packed_weeks(self._search, part.block)
                if ascends:
                    yield from self._ascend(part, packed, turn)
                yield from self._round(part, packed, turn)
            self._weeks.finish(turn)
            if ascends and self._weeks.note_ascent():
                self._state.certify(Multipliers.neutral(self._search.block)._replace(cover=self._weeks.prices.copy()))
                self._state.mark_ascended()

    def _share(self, turn: Turn, usual: float) -> float:
        """Of the time that is left, for one job. The first two sweeps give each stretch the same."""
        if turn.sweep > 1:
            return usual
        of_sweep = usual if turn.sweep else _FIRST_SWEEP_SHARE
        seeds = self._search.timing.cores if self._state.is_assisted else 1
        left, in_all = (ceil(stretches / seeds) for stretches in (turn.left, len(self._weeks.stretches)))
        jobs = 1 if turn.sweep else 2
        return of_sweep / (of_sweep * left + (1 - of_sweep) * in_all) / jobs

    def _start(self, part: SomeDays) -> Multipliers:
        return Multipliers.neutral(part.block)._replace(
            cover=part.block.cut_from_whole(self._weeks.prices, part.periods)
        )

    def _ascend(self, part: SomeDays, packed: Packed, turn: Turn) -> Steps[None]:
        """Weeks are much alike, so a stretch without prices of its own begins at those of the latest one."""
        profile, start, latest = step_rules.profile(part.block), self._start(part), self._weeks.latest_prices
        if turn.sweep == 0 and latest is not None:
            start = start._replace(cover=fitted(latest, start.cover.shape))
        params = profile.ascent if latest is None else profile.refinement._replace(steps=LENGTHS.resumed.steps)
        job = ascent_job(packed, start, params, outset=Outset(part.origin, 0, self._random))
        found: JobResult = yield job.within(self._share(turn, LENGTHS.ascent_share))
        part.put_prices(found.multipliers.cover, self._weeks.prices)
        self._weeks.latest_prices = found.multipliers.cover

    def _round(self, part: SomeDays, packed: Packed, turn: Turn) -> Steps[None]:
        """The first is brief. After a full one, guided roundings take turns with fresh ones that are ever longer."""
        guided = turn.sweep > 0 and turn.sweep % 2 == 0
        temperature = self._random.choice(ROUNDS.temperatures) if turn.sweep > 1 else 1
        steps = TURNS.rounding.steps * (1 if guided else sqrt((1 + turn.sweep) / 2))
        steps = steps if turn.sweep and self._search.options.timed else LENGTHS.quick.steps
        params = step_rules.rounding(part.block, steps, temperature)
        params = step_rules.reheating(params, self._random) if guided else params
        job = ascent_job(packed, self._start(part), params, outset=Outset(part.origin, guided, self._random))
        # A rounding that is shorter than the first cannot better it, so it is worth more to reach fewer stretches.
        floor = Allowance(steps=LENGTHS.quick.steps, share=LENGTHS.rounding.share) if turn.sweep else None
        found: JobResult = yield job.within(self._share(turn, TURNS.rounding.share), floor)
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
