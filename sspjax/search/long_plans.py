"""The default method for a plan that is cut into stretches. There a round is a sweep through its weeks."""

from math import inf

from sspjax.search.steps import Search, Steps
from sspjax.search.week_rounds import FIRST_ROUND, WeekRounds


def run(search: Search, seed: int = 0) -> Steps[None]:
    weeks, rounds = WeekRounds(search, search.random(seed)), search.options.rounds
    search.state.mark_under_way()
    yield from weeks.sweep(inf if rounds is None else FIRST_ROUND + rounds)


def assist(search: Search, seed: int) -> Steps[None]:
    """Join the sweeps, from another seed."""
    search.state.is_assisted = True
    yield from run(search, seed)


def bound_only(search: Search) -> Steps[None]:
    return WeekRounds(search, search.random(0)).sweep(FIRST_ROUND - 1)
