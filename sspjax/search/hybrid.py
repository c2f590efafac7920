"""The default method: ascend, round, and then improve roster and bound in turn until they meet."""

from collections.abc import Iterator
from functools import partial
from itertools import count
from math import ceil, log2, sqrt

from sspjax.problem.block import Block
from sspjax.problem.narrowed import is_worth_narrowing
from sspjax.search import mip_moves
from sspjax.search.day_rounds import DayRounds
from sspjax.search.device_moves import DeviceMoves
from sspjax.search.kicks import has_kicks, kick
from sspjax.search.step_rules import crowding
from sspjax.search.steps import Search, Steps
from sspjax.tuning.params import Allowance
from sspjax.tuning.search import BRANCHING, LENGTHS, ROUNDS
from sspjax.tuning.tours import TURNS


def run(search: Search) -> Steps[None]:
    """The steps of `docs/method.md`. The scheduler stops asking for more as soon as the block is proven."""
    moves, mips = DeviceMoves(search, seed=0), mip_moves.MipTime(search, mip_moves.is_small(search.block))
    yield from _first_bound(moves, mips)
    if moves.day_rounds and search.state.is_assisted:  # the other seed is at work on the roster
        yield from moves.refine(LENGTHS.first_refinement)
    else:
        yield from _first_round(moves)
    search.state.mark_under_way()
    rounds = search.options.rounds
    for number in count(1) if rounds is None else range(1, rounds + 1):
        yield from _round(moves, number)
        if log2(number) % 2 == 0:  # ever more rarely
            yield from _refine_bound(moves, number)
        for mip in _mips_after(moves, number, last=number == rounds):
            yield from mips.run(mip)
        yield from _branch(moves, number)


def assist(search: Search, seed: int) -> Steps[None]:
    """More rounds, from another seed. One that comes before the first bound tries an ascent at another speed."""
    search.state.is_assisted = True
    moves = DeviceMoves(search, seed)
    if moves.day_rounds:  # there a rounding finds its own multipliers, so the bound is left to the first seed
        yield from _first_round(moves)
    elif moves.has_tours:
        while not search.state.has_ascended:  # their first roster is poor, and the ascent slow
            yield from moves.round_whole(LENGTHS.quick, guided=search.state.is_rounded)
        yield from moves.refine(LENGTHS.first_refinement)
        yield from _first_round(moves)
    elif search.state.relaxation is None:
        yield from moves.ascend(speed=moves.random.lognormal())
    for number in count(1):
        yield from _round(moves, number)
        yield from _branch(moves, number)


def bound_only(search: Search) -> Steps[None]:
    moves = DeviceMoves(search, seed=0)
    yield from moves.ascend(LENGTHS.first_refinement)
    yield from moves.refine(LENGTHS.first_refinement)


def _first_bound(moves: DeviceMoves, mips: mip_moves.MipTime) -> Steps[None]:
    search = moves.search
    if moves.has_tours:
        search.state.mark_under_way()
        moves.bound_by_scarcity()
    if moves.day_rounds and search.options.timed:
        if search.timing.cores > 1:  # while the other seed compiles the whole plan's program
            yield from moves.day_rounds.prepare()
        yield from moves.round_whole(LENGTHS.quick.times(1 / 2))  # so that there is a usable roster early
    yield from moves.ascend(LENGTHS.quick if _is_easy(search.block) else None)
    if not search.block.has_fixed_head_count:
        search.state.mark_under_way()
        has_dear_steps = moves.has_tours or is_worth_narrowing(search.block)
        if not has_dear_steps:  # those go to a roster before a tight bound
            yield from moves.refine(LENGTHS.first_refinement)
        if mip_moves.is_small(search.block):
            yield from mips.run(partial(mip_moves.dive, search, mip_moves.arcs_allowed(search, 0)))


def _is_easy(block: Block) -> bool:
    """A few fixed pieces, which a quick ascent and a quick rounding mostly solve."""
    return block.has_fixed_head_count and len(block.units) <= LENGTHS.few_units


def _first_rounding(block: Block) -> Allowance:
    """Fixed pieces settle sooner, and a few of them sooner still."""
    if not block.has_fixed_head_count:
        return LENGTHS.rounding
    steps = LENGTHS.quick.steps if _is_easy(block) else LENGTHS.rounding.steps / 2
    return Allowance(steps=steps * sqrt(crowding(block)), share=LENGTHS.rounding.share)


def _first_round(moves: DeviceMoves) -> Steps[None]:
    block = moves.block
    yield from moves.round_whole(_tour_rounding(moves, 1) if moves.has_tours else _first_rounding(block))
    if moves.state.gap < ROUNDS.tilt_gap * block.price_scale:
        yield from moves.tilt(LENGTHS.quick)


def _round(moves: DeviceMoves, number: int) -> Steps[None]:
    """Round a part where the block has parts, a narrowed block where shifts have many starts, or else the whole."""
    temperature = float(moves.random.choice(ROUNDS.temperatures))
    if moves.has_tours:
        return _round_tours(moves, number, temperature)
    if moves.state.roster is not None:
        whole = ROUNDS.whole_every if moves.is_large_crew else ROUNDS.all_days_every
        if (moves.is_large_crew or len(moves.days) > 1) and number % whole != 1:
            return _part_round(moves, number, temperature)
        if is_worth_narrowing(moves.block) and number % ROUNDS.whole_every:
            guided = moves.random.random() < ROUNDS.guided_chance
            return moves.round_narrowed(LENGTHS.rounding, temperature, guided)
    return _whole_round(moves, number, temperature)


def _round_tours(moves: DeviceMoves, number: int, temperature: float) -> Steps[None]:
    """Fresh roundings, ever longer, take turns with ones from the best roster. Tasks and given shifts get their own."""
    if (moves.block.modes or not moves.block.units.is_tour.all()) and number % 2 == 0:
        yield from moves.round_held_shifts()
    if moves.day_rounds and moves.state.has_rounded:
        yield from moves.day_rounds.while_they_pay()
        if has_kicks(moves.block) and moves.state.roster is not None:
            yield from _kicks(moves, moves.day_rounds)
            if number % ROUNDS.whole_every == 0:
                yield from moves.round_whole(_tour_rounding(moves, sqrt(number / ROUNDS.whole_every)), temperature)
            return
    guided = number % 2 == 1 and moves.state.has_rounded
    yield from moves.round_whole(_tour_rounding(moves, 1 if guided else number), temperature, guided)


def _kicks(moves: DeviceMoves, day_rounds: DayRounds) -> Steps[None]:
    """One for each day, but fewer where the days themselves take more effort. Without a clock, one."""
    days = moves.block.units.days.max()
    for _ in range(ceil(days / moves.state.day_effort) if moves.search.options.timed else 1):
        yield from kick(moves.search, day_rounds, moves.random)


def _tour_rounding(moves: DeviceMoves, length: float) -> Allowance:
    """It gains more from its time than anything after it could, except for rounds of single days."""
    steps = TURNS.rounding.steps * length if moves.search.options.timed else LENGTHS.quick.steps
    return Allowance(steps=steps, share=(LENGTHS if moves.day_rounds else TURNS).rounding.share)


def _part_round(moves: DeviceMoves, number: int, temperature: float) -> Steps[None]:
    is_late = number > len(moves.days)  # each has had a round of its own
    guided = is_late and moves.random.random() < ROUNDS.guided_chance
    has_many_days = len(moves.days) > ROUNDS.days_at_once and not moves.is_large_crew
    if has_many_days and is_late and number % 2:
        return moves.round_part(
            LENGTHS.rounding.times(sqrt(ROUNDS.days_at_once)), temperature, guided, ROUNDS.days_at_once
        )
    return moves.round_part(LENGTHS.rounding, temperature, guided, days=1)


def _whole_round(moves: DeviceMoves, number: int, temperature: float) -> Steps[None]:
    state = moves.state
    is_far = state.gap > ROUNDS.far_gap * state.cost
    if is_far:  # the misses that are left may be of a far dearer kind than the price scale
        temperature *= max(1, state.gap / (ROUNDS.far_scales * state.block.price_scale)) ** moves.random.random()
    if not (is_far or moves.is_large_crew or number % ROUNDS.fresh_every == 1):
        return moves.round_whole(LENGTHS.rounding, temperature, guided=True)
    length = LENGTHS.rounding.times(sqrt(number * crowding(state.block)))
    return moves.round_whole(length, temperature if number > 1 else 1)


def _refine_bound(moves: DeviceMoves, number: int) -> Steps[None]:
    yield from moves.refine(LENGTHS.resumed.times(sqrt(number)))
    yield from moves.tilt(LENGTHS.resumed)


def _branch(moves: DeviceMoves, number: int) -> Steps[None]:
    """The tree's turn, if it is due. A far gap is the roster's fault rather than the bound's."""
    state = moves.state
    if moves.has_tours or not moves.block.modes or state.gap > ROUNDS.far_gap * state.cost:
        return
    has_parts = moves.is_large_crew or len(moves.days) > 1 or is_worth_narrowing(moves.block)
    between = BRANCHING.part_rounds_between if has_parts else 1
    if number % (between * 2 ** (state.tree.fruitless // BRANCHING.patience)):
        return
    for _ in range(BRANCHING.ascents):
        yield from moves.branch()
    if not has_parts:
        yield from moves.round_leaf(LENGTHS.rounding)


def _mips_after(moves: DeviceMoves, number: int, last: bool) -> Iterator[partial[None]]:
    search = moves.search
    if mip_moves.is_small(search.block):
        yield partial(mip_moves.cover, search, moves.columns)
        yield partial(mip_moves.dive, search, mip_moves.arcs_allowed(search, number))
        return
    turn = ("sub-MIP", "proof", "set cover", "proof")[(number - 1) % 4] if number > 1 else None
    if last or turn == "set cover":
        yield partial(mip_moves.cover, search, moves.columns)
    if (last or turn == "proof") and mip_moves.may_be_proven(search.block):
        yield partial(mip_moves.prove, search, mip_moves.arcs_allowed(search, number))
    if turn == "sub-MIP" and not moves.has_tours:
        yield partial(mip_moves.sub_mip, search, moves.random)
