"""MH: keep every distinct word of the subgradient loop, then solve the set cover on them.

The device finds good solutions of that model by rounding, and the MIP solver goes on from the best.
"""

from functools import partial
from itertools import count
from math import inf

from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.jobs import JobResult, among_words, ascent_job
from sspjax.mip.request import Effort
from sspjax.mip.set_cover import listed, merged, promising, set_cover
from sspjax.problem.block import Columns
from sspjax.search import step_rules
from sspjax.search.perturbation import guide, noise
from sspjax.search.published import Remainder
from sspjax.search.steps import Search, Steps
from sspjax.tuning.search import LENGTHS, MIP, PUBLISHED

# As published.
_LAST_EPSILON = 1e-4
_GAP = 0.02
_SECONDS = 300


def run(search: Search) -> Steps[None]:
    block, state, everything = search.block, search.state, Remainder(search)
    start = everything.starting_multipliers
    found = yield from everything.loop(start, LENGTHS.ascent_share, _LAST_EPSILON, collect=True)
    columns, _ = merged(block, found.columns)
    if not _is_close(search):
        yield from _round_among(search, columns)
    assert state.relaxation
    # The same model, reached in growing steps: over all columns at once the solver often finds nothing in time.
    for most in (size * len(block.units) for size in (*PUBLISHED.mh_columns, len(columns.unit))):
        yield None
        if state.roster is None or _is_close(search):
            return
        is_last = most >= len(columns.unit)
        effort = _effort(search, _GAP if is_last else 0)  # a gap within some columns says little of the whole
        chosen = promising(block, state.relaxation, columns, inf, most)
        state.offer(search.guarded(partial(set_cover, block, chosen, state.roster, search.solver, effort, search.stop)))
        if is_last:
            return


def _is_close(search: Search) -> bool:
    return search.state.gap <= _GAP * search.state.cost


def _round_among(search: Search, columns: Columns) -> Steps[None]:
    """Ascent and rounding as in the default method, but every word is one of the columns."""
    block, state, random = search.block, search.state, search.random(0)
    assert state.relaxation
    packed, profile = search.packed, step_rules.profile(block)
    words = listed(block, state.relaxation.prices, columns, PUBLISHED.mh_words // 2)
    job = ascent_job(packed, Multipliers.neutral(block), profile.ascent)
    found: JobResult = yield among_words(job, *words).within(LENGTHS.ascent_share)
    state.certify(prices := found.multipliers)
    for number in count() if search.options.timed else range(search.options.rounds or 1):
        if _is_close(search) or (search.options.timed and search.seconds_to_come < search.seconds_spent):
            return
        bias = noise(block, random, 1) + (
            guide(block, state.roster, random) if number and state.roster is not None else 0
        )
        job = ascent_job(packed, prices, step_rules.rounding(block, 2 * LENGTHS.rounding.steps, 1), bias)
        found = yield among_words(job, *words).within(LENGTHS.rounding.share)
        state.offer(found.roster)


def _effort(search: Search, gap: float) -> Effort:
    if search.options.rounds:
        return Effort(nodes=MIP.nodes * search.options.rounds, gap=gap)
    return Effort(seconds=min(_SECONDS, search.seconds_to_come / 2), gap=gap)
