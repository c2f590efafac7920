"""MH: keep every distinct word of the subgradient loop, then solve the set cover on them."""

from functools import partial
from math import inf

from sspjax._mip.request import Effort
from sspjax._mip.set_cover import merged, promising, set_cover
from sspjax._search.published import Remainder
from sspjax._search.steps import Search, Steps
from sspjax._tuning.search import PUBLISHED


def run(search: Search) -> Steps[None]:
    block, state, everything = search.block, search.state, Remainder(search)
    start = everything.starting_multipliers
    found = yield from everything.loop(start, PUBLISHED.mh_loop_share, PUBLISHED.mh_last_epsilon, collect=True)
    columns, _ = merged(block, found.columns)
    assert state.relaxation
    # The same model, reached in growing steps: over all columns at once the solver often has no roster in time.
    for most in (size * len(block.units) for size in (*PUBLISHED.mh_columns, len(columns.unit))):
        yield None
        if state.roster is None or state.gap <= PUBLISHED.mh_gap * state.cost:
            return
        is_last = most >= len(columns.unit)
        effort = _effort(search, PUBLISHED.mh_gap if is_last else PUBLISHED.mh_early_gap)
        chosen = promising(block, state.relaxation, columns, inf, most)
        state.offer(search.guarded(partial(set_cover, block, chosen, state.roster, search.solver, effort, search.stop)))
        if is_last:
            return


def _effort(search: Search, gap: float) -> Effort:
    if search.options.rounds:
        return Effort(nodes=PUBLISHED.mh_nodes_per_round * search.options.rounds, gap=gap)
    return Effort(seconds=min(PUBLISHED.mh_seconds, PUBLISHED.mh_mip_share * search.seconds_to_come), gap=gap)
