"""What comes before the rounds: a good roster soon, a first bound, and a first rounding from its multipliers."""

from math import sqrt

from sspjax.problem.block import Block
from sspjax.problem.narrowed import is_worth_narrowing
from sspjax.search import mip_moves
from sspjax.search.neighbourhoods import tour_rounding
from sspjax.search.seed import Seed
from sspjax.search.step_rules import crowding
from sspjax.search.steps import Steps
from sspjax.tuning.params import Allowance
from sspjax.tuning.search import LENGTHS, MIP, ROUNDS


def opening(seed: Seed) -> Steps[None]:
    if seed.weeks:
        seed.state.mark_under_way()
        return seed.weeks.sweep(0)
    return _of_first_seed(seed) if seed.is_first else _of_further_seed(seed)


def first_bound(seed: Seed) -> Steps[None]:
    """For a block whose bound alone is wanted."""
    if seed.weeks:
        yield from seed.weeks.sweep(0)
    else:
        yield from seed.device.ascend(LENGTHS.first_refinement)
        yield from seed.device.refine(LENGTHS.first_refinement)


def _of_first_seed(seed: Seed) -> Steps[None]:
    search, state, block, moves = seed.search, seed.state, seed.block, seed.device
    if moves.has_tours:
        state.mark_under_way()
        if search.options.timed:
            yield from moves.round_whole(LENGTHS.quick.times(1 / 2))  # so that there is a good roster early
        moves.bound_by_scarcity()
    yield from moves.ascend(LENGTHS.quick if _is_easy(block) else None)
    if not block.has_fixed_head_count:
        state.mark_under_way()
        has_dear_steps = moves.has_tours or is_worth_narrowing(block)
        if not has_dear_steps:  # those go to a roster before a tight bound
            yield from moves.refine(LENGTHS.first_refinement)
        if mip_moves.is_small(block):
            yield None
            seconds = max(MIP.least_seconds, MIP.small_share * search.seconds_spent)
            mip_moves.dive(search, mip_moves.arcs_allowed(search, 0), seconds)
    if moves.day_rounds and state.is_assisted:  # the other seed is at work on the roster
        yield from moves.refine(LENGTHS.first_refinement)
    else:
        yield from _first_rounding(seed)


def _of_further_seed(seed: Seed) -> Steps[None]:
    """One that comes before the first bound tries an ascent at another speed."""
    state, moves = seed.state, seed.device
    if not moves.has_tours:
        if state.relaxation is None:
            yield from moves.ascend(speed=moves.random.lognormal())
        return
    while seed.exact and state.roster is not None and not state.has_rounded:  # the first seed is compiling
        seed.exact.some_days()
        yield None
    if moves.day_rounds:  # there a rounding finds its own multipliers, so the bound is left to the first seed
        yield from moves.day_rounds.prepare()
    else:
        while not state.has_ascended:
            yield from moves.round_whole(LENGTHS.quick, guided=state.is_rounded)
        yield from moves.refine(LENGTHS.first_refinement)
    yield from _first_rounding(seed)


def _is_easy(block: Block) -> bool:
    """A few fixed pieces, which a quick ascent and a quick rounding mostly solve."""
    return block.has_fixed_head_count and len(block.units) <= LENGTHS.few_units


def _first_rounding(seed: Seed) -> Steps[None]:
    """Fixed pieces settle sooner, and a few of them sooner still."""
    block, moves, length = seed.block, seed.device, LENGTHS.rounding
    if moves.has_tours:
        length = tour_rounding(seed, 1)
    elif block.has_fixed_head_count:
        steps = LENGTHS.quick.steps if _is_easy(block) else length.steps / 2
        length = Allowance(steps=steps * sqrt(crowding(block)), share=length.share)
    yield from moves.round_whole(length)
    if seed.state.gap < ROUNDS.tilt_gap * block.price_scale:
        yield from moves.tilt(LENGTHS.quick)
