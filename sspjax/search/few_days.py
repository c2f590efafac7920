"""Round two or three days of a small crew together, so that shifts and hours can move between them.

They need not be neighbours. The whole plan's program does it, with every other day's choices held.
"""

from collections.abc import Callable
from functools import partial
from math import ceil, inf, sqrt

import numpy as np

from sspjax.lagrange.jobs import JobResult, Outset, ascent_job
from sspjax.model.clock import WEEK
from sspjax.problem.block import Block, Roster
from sspjax.problem.tour_parts import with_days_of
from sspjax.search import step_rules
from sspjax.search.steps import Search, Steps
from sspjax.tuning.search import LENGTHS, ROUNDS
from sspjax.tuning.tours import TURNS


def has_few_day_rounds(block: Block) -> bool:
    """In a larger crew, or a longer plan, so short a rounding seldom beats the best roster."""
    days = block.units.days
    return bool(np.ptp(days) == 0 and days[0] > ROUNDS.days_at_once and days.sum() <= WEEK * TURNS.small_crew)


def improve(search: Search, random: np.random.Generator) -> Steps[None]:
    """One try on the best roster."""
    assert search.state.roster is not None
    change = yield from _rounded(search, search.state.roster, random)
    search.state.amend(change)


def wander(search: Search, random: np.random.Generator, tries: int) -> Steps[None]:
    """Leave the best roster through ones that are dearer, by up to a day's share of the gap.

    It ends once the best roster is better.
    """
    state, roster, cost = search.state, search.state.roster, search.state.cost
    assert roster is not None
    for _ in range(tries):
        change = yield from _rounded(search, roster, random)
        if search.block.cost(new := change(roster)) <= cost + state.gap / WEEK:
            state.offer(roster := new)
        if state.cost < cost:
            return


def _rounded(search: Search, roster: Roster, random: np.random.Generator) -> Steps[Callable[[Roster], Roster]]:
    """Some days of one week. Returns what puts their new shifts into a roster."""
    block, all_days = search.block, int(search.block.units.days[0])
    assert search.state.relaxation
    first = min(WEEK * int(random.integers(ceil(all_days / WEEK))), max(0, all_days - WEEK))
    week = np.arange(all_days)[first : first + WEEK]
    days = random.permutation(week)[: random.integers(2, ROUNDS.days_at_once + 1)].tolist()
    temperature = sqrt(len(days)) * random.choice(ROUNDS.temperatures)  # whole shifts have to move
    params = step_rules.rounding(block, LENGTHS.quick.steps, temperature)
    if guided := random.random() < ROUNDS.guided_chance:
        params = step_rules.reheating(params, random)
    start, outset = search.state.relaxation.multipliers, Outset(roster, guided, random, days)
    found: JobResult = yield ascent_job(search.packed, start, params, outset=outset)
    return partial(with_days_of, found.roster if block.cost(found.roster) < inf else roster, days, block)
