"""The default method: an opening, and then rounds in which neighbourhoods take turns until roster and bound meet."""

import time
from itertools import count
from math import inf

from sspjax.search.neighbourhoods import Neighbourhood, neighbourhoods_of
from sspjax.search.opening import first_bound, opening
from sspjax.search.seed import Seed
from sspjax.search.steps import Search, Steps


def run(search: Search, number: int = 0) -> Steps[None]:
    """The steps of `docs/method.md`, from the seed of this number. The scheduler stops asking once the block is proven.

    In each round a neighbourhood earns its `frequency` in turns; under a clock, more or less by what it has gained.
    """
    seed, options, ledger = Seed(search, number), search.options, search.state.ledger
    search.state.is_assisted |= not seed.is_first
    yield from opening(seed)
    search.state.mark_under_way()
    neighbourhoods = neighbourhoods_of(seed)
    turns = {own: own.head_start for own in neighbourhoods}
    for seed.round in count(1) if options.rounds is None else range(1, options.rounds + 1):
        yield None
        for own in neighbourhoods:
            turns[own] += own.frequency() * (ledger.boost(own.name) if options.timed else 1)
            due, turns[own] = divmod(turns[own], 1)
            for _ in range(max(int(due), own.is_final and seed.round == options.rounds)):
                if not options.timed or seed.allowance(own.name, own.idle_share) >= 0:
                    yield from _accounted(own, search)


def bound_only(search: Search) -> Steps[None]:
    return first_bound(Seed(search, 0))


def _accounted(neighbourhood: Neighbourhood, search: Search) -> Steps[None]:
    """One turn. It is charged with its own work alone, and credited with what it changed between two jobs."""
    state, steps = search.state, neighbourhood.turn()
    result, seconds, gain, is_over = None, 0.0, 0.0, False
    while not is_over:
        began, gap, job = time.monotonic(), state.gap, None
        try:
            job = steps.send(result)
        except StopIteration:
            is_over = True
        seconds += time.monotonic() - began
        gain += max(0.0, 1 - state.gap / gap) if 0 < gap < inf else 0
        result = yield job
        seconds += job.seconds if job else 0
    state.ledger.note(neighbourhood.name, gain, seconds)
