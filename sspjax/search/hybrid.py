"""The default method: ascend, round, and then improve roster and bound in turn until they meet."""

from collections.abc import Iterator
from functools import partial
from itertools import count

from sspjax.problem.block import Block
from sspjax.problem.narrowed import is_worth_narrowing
from sspjax.search import mip_moves
from sspjax.search.device_moves import DeviceMoves
from sspjax.search.step_rules import crowding
from sspjax.search.steps import Search, Steps
from sspjax.tuning.search import BRANCHING, MIP, OPENING, ROUNDS, Allowance
from sspjax.tuning.steps import CROWD
from sspjax.tuning.tours import DAYS, TURNS


def run(search: Search) -> Steps[None]:
    """The steps of `docs/method.md`. The scheduler stops asking for more as soon as the block is proven."""
    moves, mips = DeviceMoves(search, seed=0), mip_moves.MipTime(search, mip_moves.is_small(search.block))
    yield from _first_bound(moves, mips)
    yield from _first_round(moves)
    search.state.mark_under_way()
    rounds = search.options.rounds
    for number in count(1) if rounds is None else range(1, rounds + 1):
        yield from _round(moves, number)
        if number in ROUNDS.refine_after:
            yield from _refine_bound(moves, number)
        for mip in _mips_after(moves, number, last=number == rounds):
            yield from mips.run(mip)
        yield from _branch(moves, number)


def assist(search: Search, seed: int) -> Steps[None]:
    """More rounds, from another seed. One that comes before the first bound tries an ascent at another speed."""
    moves = DeviceMoves(search, seed)
    while moves.has_tours and not search.state.has_ascended:  # their first roster is poor, and the ascent slow
        yield from moves.round_whole(OPENING.early_rounding, guided=search.state.is_rounded)
    if moves.has_tours:
        yield from moves.refine(OPENING.refinement)
        yield from _first_round(moves)
    elif search.state.relaxation is None:
        yield from moves.ascend(speed=moves.random.uniform(*OPENING.other_speeds))
    for number in count(1):
        yield from _round(moves, number)
        yield from _branch(moves, number)


def bound_only(search: Search) -> Steps[None]:
    moves = DeviceMoves(search, seed=0)
    yield from moves.ascend(OPENING.bound_only)
    yield from moves.refine(OPENING.bound_only)


def _first_bound(moves: DeviceMoves, mips: mip_moves.MipTime) -> Steps[None]:
    search = moves.search
    if moves.has_tours:
        search.state.mark_under_way()
    yield from moves.ascend()
    if not search.block.has_fixed_head_count:
        search.state.mark_under_way()
        has_dear_steps = moves.has_tours or is_worth_narrowing(search.block)
        if not has_dear_steps:  # those go to a roster before a tight bound
            yield from moves.refine(OPENING.refinement)
        if mip_moves.is_small(search.block):
            yield from mips.run(partial(mip_moves.dive, search, mip_moves.arcs_allowed(search, 0)))


def _first_rounding(block: Block) -> Allowance:
    if not block.has_fixed_head_count:
        return OPENING.rounding
    if len(block.units) <= OPENING.few_units:
        return OPENING.rounding_of_few
    return OPENING.short_rounding if block.units.layers <= OPENING.short_layers else OPENING.rounding


def _first_round(moves: DeviceMoves) -> Steps[None]:
    block = moves.block
    yield from moves.round_whole(_tour_rounding(moves, 1) if moves.has_tours else _first_rounding(block))
    if moves.state.gap < OPENING.tilt_gap * block.price_scale:
        yield from moves.tilt(OPENING.tilt)


def _round(moves: DeviceMoves, number: int) -> Steps[None]:
    """Round a part where the block has parts, a narrowed block where shifts have many starts, or else the whole."""
    temperature = float(moves.random.choice(ROUNDS.temperatures))
    if moves.has_tours:
        return _round_tours(moves, number, temperature)
    if moves.state.roster is not None:
        whole = ROUNDS.whole_of_large_crew if moves.is_large_crew else ROUNDS.whole_of_days
        if (moves.is_large_crew or len(moves.days) > 1) and not whole.includes(number):
            return _part_round(moves, number, temperature)
        if is_worth_narrowing(moves.block) and not ROUNDS.all_starts.includes(number):
            guided = moves.random.random() < ROUNDS.guided_narrowed_chance
            return moves.round_narrowed(ROUNDS.narrowed_length, temperature, guided)
    return _whole_round(moves, number, temperature)


def _round_tours(moves: DeviceMoves, number: int, temperature: float) -> Steps[None]:
    """Fresh roundings, ever longer, take turns with ones from the best roster. Tasks and given shifts get their own."""
    if (moves.block.has_rules or not moves.block.units.is_tour.all()) and number % 2 == 0:
        yield from moves.round_held_shifts()
    if moves.day_rounds and moves.state.has_rounded:
        yield from moves.day_rounds.while_they_pay()
    guided = number % 2 == 1 and moves.state.has_rounded
    yield from moves.round_whole(_tour_rounding(moves, 1 if guided else number), temperature, guided)


def _tour_rounding(moves: DeviceMoves, length: int) -> Allowance:
    steps = TURNS.rounding.steps * length if moves.search.options.timed else TURNS.untimed_rounds
    return Allowance(steps, DAYS.whole_share if moves.day_rounds else TURNS.rounding.share)


def _part_round(moves: DeviceMoves, number: int, temperature: float) -> Steps[None]:
    is_late = number > ROUNDS.early_rounds
    guided = is_late and moves.random.random() < ROUNDS.guided_part_chance
    has_many_days = len(moves.days) > ROUNDS.days_at_once and not moves.is_large_crew
    if has_many_days and is_late and ROUNDS.several_days.includes(number):
        return moves.round_part(ROUNDS.several_days_length, temperature, guided, ROUNDS.days_at_once)
    return moves.round_part(ROUNDS.one_day, temperature, guided, days=1)


def _whole_round(moves: DeviceMoves, number: int, temperature: float) -> Steps[None]:
    state = moves.state
    is_far = state.gap > ROUNDS.far_gap * state.cost
    if is_far:  # the misses that are left may be of a far dearer kind than the price scale
        temperature *= max(1, state.gap / (ROUNDS.far_scales * state.block.price_scale)) ** moves.random.random()
    if not (is_far or moves.is_large_crew or ROUNDS.fresh.includes(number)):
        return moves.round_whole(ROUNDS.guided_length, temperature, guided=True)
    steps = min(ROUNDS.fresh_length.steps + ROUNDS.fresh_extra_steps * number, ROUNDS.fresh_most_steps)
    length = ROUNDS.fresh_length._replace(steps=steps * crowding(state.block) ** CROWD.steps_power)
    return moves.round_whole(length, temperature if number > 1 else 1)


def _refine_bound(moves: DeviceMoves, number: int) -> Steps[None]:
    length = ROUNDS.refinement._replace(steps=ROUNDS.refinement.steps * number**ROUNDS.refinement_growth)
    yield from moves.refine(length)
    yield from moves.tilt(ROUNDS.tilt)


def _branch(moves: DeviceMoves, number: int) -> Steps[None]:
    """The tree's turn, if it is due. A far gap is the roster's fault rather than the bound's."""
    state = moves.state
    if (
        moves.has_tours
        or not moves.block.modes
        or number < BRANCHING.first_round
        or state.gap > ROUNDS.far_gap * state.cost
    ):
        return
    has_parts = moves.is_large_crew or len(moves.days) > 1 or is_worth_narrowing(moves.block)
    between = BRANCHING.part_rounds_between if has_parts else BRANCHING.rounds_between
    if number % (between * 2 ** (state.tree.fruitless // BRANCHING.patience)):
        return
    for _ in range(BRANCHING.ascents):
        yield from moves.branch()
    if not has_parts:
        yield from moves.round_leaf(ROUNDS.guided_length)


def _mips_after(moves: DeviceMoves, number: int, last: bool) -> Iterator[partial[None]]:
    search = moves.search
    if mip_moves.is_small(search.block):
        yield partial(mip_moves.cover, search, moves.columns)
        yield partial(mip_moves.dive, search, mip_moves.arcs_allowed(search, number))
        return
    if last or MIP.set_cover.includes(number):
        yield partial(mip_moves.cover, search, moves.columns)
    if (last or MIP.proof.includes(number)) and mip_moves.may_be_proven(search.block):
        yield partial(mip_moves.prove, search, mip_moves.arcs_allowed(search, number))
    if MIP.sub_mip.includes(number) and not moves.has_tours:
        yield partial(mip_moves.sub_mip, search, moves.random)
