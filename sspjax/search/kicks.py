"""Kicks move shifts and hours between days, where no single day can improve the best roster.

A kick is a short rounding of several days. What it gives is seldom better until its days have been rounded singly.
"""

from math import ceil, sqrt
from typing import cast

import numpy as np

from sspjax.lagrange.jobs import JobResult, Outset, ascent_job
from sspjax.model.clock import WEEK
from sspjax.problem.block import Block, Roster
from sspjax.problem.rules import repaired
from sspjax.problem.tour_parts import some_days
from sspjax.search import step_rules
from sspjax.search.day_rounds import DayRounds
from sspjax.search.steps import Search, Steps
from sspjax.search.week_rounds import packed_weeks
from sspjax.tuning.search import LENGTHS, ROUNDS


def has_kicks(block: Block) -> bool:
    """Days can be cut out only where all units are tours of the same days."""
    return bool(np.ptp(block.units.days) == 0)


def kick(search: Search, day_rounds: DayRounds, random: np.random.Generator) -> Steps[None]:
    """Round one week of the best roster, or a few of its days, which need not be neighbours."""
    block, best = search.block, cast(Roster, search.state.roster)
    all_days = int(block.units.days[0])
    week = _any_week(all_days, random)
    packed, start, origin = search.packed, search.state.multipliers, best
    part = None
    if len(week) < all_days:
        if (part := some_days(block, best, week)) is None:
            return
        packed, start, origin = packed_weeks(search, part.block), start.for_part(part.block, part.periods), part.origin

    count = random.choice([*range(2, ROUNDS.days_at_once + 1), WEEK])
    free_days = random.permutation(len(week))[:count].tolist()
    heat = sqrt(count) if count < WEEK else 1  # among few days, whole shifts have to move
    params = step_rules.rounding(packed.block, LENGTHS.rounding.steps / 2, heat * random.choice(ROUNDS.temperatures))
    job = ascent_job(packed, start, step_rules.reheating(params, random), outset=Outset(origin, 1, random, free_days))
    found: JobResult = yield job.within(LENGTHS.rounding.share)

    if (own := repaired(packed.block, found.roster, search.stop)) is not None:
        yield from day_rounds.catch_up(part.within(best, own) if part else own, [week[day] for day in free_days])


def _any_week(days: int, random: np.random.Generator) -> range:
    """The last one overlaps the one before, rather than be short."""
    end = min(WEEK * int(1 + random.integers(ceil(days / WEEK))), days)
    return range(max(0, end - WEEK), end)
