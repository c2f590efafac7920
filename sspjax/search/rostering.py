"""The default method where the solver chooses the shifts: ascend, round whole tours, and improve them in parts."""

import time
from functools import partial
from itertools import count

from sspjax.lagrange.level import level_multipliers
from sspjax.model.stop import Stop
from sspjax.problem.block import Roster
from sspjax.search import mip_moves
from sspjax.search.polish import polish
from sspjax.search.steps import Search, Steps
from sspjax.search.tour_moves import TourMoves
from sspjax.tuning.tours import TOURS


def run(search: Search) -> Steps[None]:
    """The steps of "Tours" in `docs/method.md`."""
    moves = TourMoves(search, seed=0)
    is_small = search.shape.work <= TOURS.small_work and len(moves.tours) <= TOURS.small_people
    mips = mip_moves.MipTime(search, is_small)
    search.state.mark_under_way()
    yield from _first_bound(moves)
    if is_small:
        yield from mips.run(partial(mip_moves.dive, search, mip_moves.arcs_allowed(search, 0)))
    yield from _first_round(moves)
    rounds = search.options.rounds
    for number in count(1) if rounds is None else range(1, rounds + 1):
        arcs = mip_moves.arcs_allowed(search, number)
        if is_small:
            yield from mips.run(partial(mip_moves.dive, search, arcs))
        elif len(search.block.units) <= TOURS.proof_people and (TOURS.proof.includes(number) or number == rounds):
            yield from mips.run(partial(mip_moves.prove, search, arcs))
        yield from _round(moves, number)


def assist(search: Search, seed: int) -> Steps[None]:
    """The first helper makes the first roster usable while the device compiles, and later works on the bound."""
    moves, state = TourMoves(search, seed), search.state
    if state.roster is not None and not state.has_ascended:
        state.offer(
            polish(search.block, state.roster, Stop(time.monotonic() + TOURS.polish_share * search.seconds_to_come))
        )
    while not state.has_ascended:
        if state.roster is None:
            yield from _round(moves, 1)
        yield from moves.sweep(state.roster, TOURS.later_sweeps, TOURS.early_sweeps)
    yield from moves.refine()
    yield from _first_round(moves)
    for number in count(1):
        yield from _round(moves, number)


def bound_only(search: Search) -> Steps[None]:
    return _first_bound(TourMoves(search, seed=0))


def _first_bound(moves: TourMoves) -> Steps[None]:
    if not moves.block.cover.is_linear:
        moves.state.certify(level_multipliers(moves.block))
    yield from moves.ascend()
    moves.state.mark_ascended()


def _first_round(moves: TourMoves) -> Steps[None]:
    if moves.prices_hours:
        roster = yield from moves.round_whole(TOURS.rounding_for_sweeps)
        yield from moves.sweep(roster, TOURS.first_sweeps)
    else:
        yield from _finish(moves, (yield from moves.round_whole(TOURS.rounding)))


def _finish(moves: TourMoves, roster: Roster | None) -> Steps[None]:
    return moves.sweep(roster, TOURS.gentle_sweeps, TOURS.finishing_sweeps)


def _is_lumpy(moves: TourMoves) -> bool:
    """In a small crew, single shortages can keep the gap wide. Sweeps move those between days, which windows cannot."""
    state = moves.state
    return state.has_ascended and len(moves.tours) <= TOURS.small_crew and state.gap > TOURS.lumpy_gap * state.cost


def _round(moves: TourMoves, number: int) -> Steps[None]:
    """Tasks and given shifts have rounds of their own. Tours are swept where rounding may miss their hours."""
    yield None
    has_more_than_tours = moves.block.has_rules or len(moves.tours) < len(moves.block.units)
    if has_more_than_tours and TOURS.held_shifts.includes(number):
        yield from moves.round_held_shifts()
    elif moves.state.roster is None:
        yield from _first_round(moves)
    else:
        yield from (_sweep_round if moves.prices_hours else _rounding_round)(moves, number)


def _sweep_round(moves: TourMoves, number: int) -> Steps[None]:
    is_hot = len(moves.tours) <= TOURS.small_crew and TOURS.hot_rounds.includes(number)
    return moves.sweep(moves.state.roster, TOURS.hot_sweeps if is_hot else TOURS.later_sweeps)


def _rounding_round(moves: TourMoves, number: int) -> Steps[None]:
    if TOURS.small_crew_sweeps.includes(number) and _is_lumpy(moves):
        yield from moves.sweep(moves.state.roster, TOURS.first_sweeps, TOURS.short_sweeps)
    elif TOURS.gentle_rounds.includes(number):
        yield from _finish(moves, moves.state.roster)
    elif TOURS.whole.includes(number):
        yield from _finish(moves, (yield from moves.round_whole(TOURS.later_rounding, guided=True)))
    else:
        attempts = TOURS.window_attempts if moves.state.has_ascended else 1
        yield from moves.round_window(TOURS.window_days[number % len(TOURS.window_days)], attempts)
