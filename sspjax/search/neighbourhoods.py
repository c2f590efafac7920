"""The neighbourhoods that suit a block. Each holds a part of the best roster, and rounds or solves what is free."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from math import ceil, sqrt

from sspjax.problem.narrowed import is_worth_narrowing
from sspjax.search import mip_moves
from sspjax.search.exact_moves import ExactMoves
from sspjax.search.kicks import has_kicks, kick
from sspjax.search.seed import Seed
from sspjax.search.spread_bound import SpreadBound, has_spreads
from sspjax.search.step_rules import crowding
from sspjax.search.steps import Steps
from sspjax.tuning.params import Allowance
from sspjax.tuning.search import BRANCHING, LENGTHS, MIP, ROUNDS, SHARING
from sspjax.tuning.tours import TURNS

_AT_ONCE = 0.999  # the head start of one whose first turn is in the first round


@dataclass(frozen=True, eq=False)
class Neighbourhood:
    """Raising the bound counts as one too, since the gap is what all of them close."""

    name: str
    turn: Callable[[], Steps[None]]
    frequency: Callable[[], float] = lambda: 1  # its usual turns in a round
    head_start: float = 0  # in turns
    idle_share: float = 1  # of the block's time: the most that its fruitless turns may take
    is_final: bool = False  # whether it has a turn in the last of a fixed number of rounds


def neighbourhoods_of(seed: Seed) -> list[Neighbourhood]:
    """In the order of their turns within a round. The bound and the MIPs on it are left to the first seed."""
    if weeks := seed.weeks:
        return [Neighbourhood("stretches", lambda: weeks.sweep(seed.round))]
    found = list(_of_tours(seed) if seed.device.has_tours else _of_given_shifts(seed))
    if seed.exact:
        found += _exact(seed, seed.exact)
    if seed.is_first:
        found += _of_bounds(seed)
        found += _of_mips(seed)
    if seed.block.modes and not seed.device.has_tours:
        found.append(Neighbourhood("tree", partial(_branch, seed), partial(_branchings, seed)))
    return found


def _of_given_shifts(seed: Seed) -> Iterator[Neighbourhood]:
    """Where a block has parts, or its shifts have many starts, a rounding of all of it is dear and rare."""
    moves, whole = seed.device, 1.0

    def is_guided() -> bool:
        return seed.round > len(moves.days) * _has_parts(seed) and seed.random.random() < ROUNDS.guided_chance

    def part(days: int) -> Steps[None]:
        length = LENGTHS.rounding.times(sqrt(days))
        return _from_a_roster(seed, lambda: moves.round_part(length, seed.temperature(), is_guided(), days))

    def narrowed() -> Steps[None]:
        return _from_a_roster(seed, lambda: moves.round_narrowed(LENGTHS.rounding, seed.temperature(), is_guided()))

    def of_several_days() -> float:
        """Once each day has had a round of its own."""
        return (len(moves.days) > ROUNDS.days_at_once and not moves.is_large_crew and seed.round > len(moves.days)) / 2

    if _has_parts(seed):
        whole = 1 / (ROUNDS.whole_every if moves.is_large_crew else ROUNDS.all_days_every)
        yield Neighbourhood("a day, or a group", partial(part, 1), lambda: 1 - whole - of_several_days())
        yield Neighbourhood("several days", partial(part, ROUNDS.days_at_once), of_several_days)
    if is_worth_narrowing(seed.block):
        few_starts = whole if _has_parts(seed) else 1 - 1 / ROUNDS.whole_every
        yield Neighbourhood("few starts", narrowed, lambda: few_starts, _AT_ONCE)
        whole -= few_starts
    yield Neighbourhood(
        "all", partial(_round_all, seed), lambda: whole, _AT_ONCE * (not is_worth_narrowing(seed.block))
    )


def _has_parts(seed: Seed) -> bool:
    return seed.device.is_large_crew or len(seed.device.days) > 1


def _from_a_roster(seed: Seed, turn: Callable[[], Steps[None]]) -> Steps[None]:
    """Side rules can leave a block without any."""
    return _round_all(seed) if seed.state.roster is None else turn()


def _round_all(seed: Seed) -> Steps[None]:
    state, moves, number, temperature = seed.state, seed.device, seed.round, seed.temperature()
    is_far = state.gap > ROUNDS.far_gap * state.cost
    if is_far:  # the misses that are left may be of a far dearer kind than the price scale
        temperature *= max(1, state.gap / (ROUNDS.far_scales * state.block.price_scale)) ** seed.random.random()
    if not (is_far or _has_parts(seed) or number % ROUNDS.fresh_every == 1):
        return moves.round_whole(LENGTHS.rounding, temperature, guided=True)
    length = LENGTHS.rounding.times(sqrt(number * crowding(state.block)))
    return moves.round_whole(length, temperature if number > 1 else 1)


def _of_tours(seed: Seed) -> Iterator[Neighbourhood]:
    """Fresh roundings grow ever longer. Where kicks take their place, they are rare."""
    moves, state, block, days = seed.device, seed.state, seed.block, seed.device.day_rounds
    if block.modes or not block.units.is_tour.all():
        yield Neighbourhood("fillings", moves.round_held_shifts, lambda: 1 / 2)
    if days:
        yield Neighbourhood("a day", days.while_they_pay)

    if seed.is_first and seed.search.options.timed and block.units.is_tour.all() and moves.in_more_bands:
        more_bands = Neighbourhood(
            "all, in more bands", lambda: moves.climb_and_round_in_more_bands(seed.temperature())
        )
        yield replace(more_bands, frequency=lambda: 1 / 2, head_start=_AT_ONCE)

    def afresh(growth: Callable[[], float]) -> Steps[None]:
        return moves.round_whole(tour_rounding(seed, growth()), seed.temperature())

    def guided() -> Steps[None]:
        return moves.round_whole(tour_rounding(seed, 1), seed.temperature(), guided=state.has_rounded)

    def kicks() -> float:
        """One for each day, but fewer where the days themselves take more effort. Without a clock, one."""
        return ceil(block.units.days.max() / state.day_effort) if seed.search.options.timed else 1

    if days and has_kicks(block):
        turn = partial(_from_a_roster, seed, partial(kick, seed.search, days, seed.random))
        yield Neighbourhood("a few days", turn, kicks)
        turn = partial(afresh, lambda: max(1, sqrt(seed.round / ROUNDS.whole_every)))
        yield Neighbourhood("all", turn, lambda: 1 / ROUNDS.whole_every)
    else:
        yield Neighbourhood("all, guided", guided, lambda: 1 / 2, _AT_ONCE)
        yield Neighbourhood("all", partial(afresh, lambda: seed.round), lambda: 1 / 2)


def tour_rounding(seed: Seed, length: float) -> Allowance:
    """It gains more from its time than anything after it could, except for rounds of single days."""
    steps = TURNS.rounding.steps * length if seed.search.options.timed else LENGTHS.quick.steps
    return Allowance(steps=steps, share=(LENGTHS if seed.device.day_rounds else TURNS).rounding.share)


def _on_host(seed: Seed, move: Callable[[], None]) -> Steps[None]:
    yield None
    if seed.state.roster is not None:
        move()


def _exact(seed: Seed, moves: ExactMoves) -> Iterator[Neighbourhood]:
    """Without a clock they get no turn, since nothing then fits their size to the solver."""

    def crossing() -> None:
        other, seed.device.latest = seed.device.latest, None
        if other is not None:
            moves.crossing(other)

    kinds = {"crossing": crossing, "days, exactly": moves.some_days, "people, exactly": moves.some_people}
    for name, move in kinds.items() if seed.search.options.timed else ():
        yield Neighbourhood(name, partial(_on_host, seed, move), idle_share=MIP.share)


def _of_bounds(seed: Seed) -> Iterator[Neighbourhood]:
    """Their ascents grow ever longer and rarer."""

    def length() -> Allowance:
        return LENGTHS.resumed.times(sqrt(seed.round))

    def refine() -> Steps[None]:
        yield from seed.device.refine(length())
        yield from seed.device.tilt(LENGTHS.resumed)

    usual = Neighbourhood("bound", refine, lambda: 1 / (2 + seed.round), _AT_ONCE, SHARING.idle_bound)
    yield usual
    if has_spreads(seed.block):
        with_spreads = SpreadBound(seed.search, seed.random)
        yield replace(usual, name="bound, with spreads", turn=lambda: with_spreads.climb(length()))


def _of_mips(seed: Seed) -> Iterator[Neighbourhood]:
    """A small block gets the set cover and the flow model in every round."""
    search, is_small = seed.search, mip_moves.is_small(seed.block)
    share = MIP.small_share if is_small else MIP.share

    def mip(name: str, move: Callable[[float], None], frequency: float, is_final: bool = True) -> Neighbourhood:
        def turn() -> Steps[None]:
            yield None
            move(max(MIP.least_seconds, seed.allowance(name, share)))

        return Neighbourhood(name, turn, lambda: frequency, 1 / 4 * (not is_small), share, is_final)

    def arcs() -> int:
        return mip_moves.arcs_allowed(search, seed.round)

    yield mip(
        "set cover", lambda seconds: mip_moves.cover(search, seed.device.columns, seconds), 1 if is_small else 1 / 4
    )
    if is_small:
        yield mip("cheapest arcs", lambda seconds: mip_moves.dive(search, arcs(), seconds), 1)
        return
    if mip_moves.may_be_proven(seed.block):
        yield mip("proof", lambda seconds: mip_moves.prove(search, arcs(), seconds), 1 / 2)
    if not seed.device.has_tours:
        sub_mip = mip("a few shifts, exactly", partial(mip_moves.sub_mip, search, seed.random), 1 / 4, is_final=False)
        yield replace(sub_mip, head_start=-1 / 4)


def _branchings(seed: Seed) -> float:
    """The tree's turns in a round. A far gap is the roster's fault rather than the bound's."""
    state = seed.state
    if state.gap > ROUNDS.far_gap * state.cost:
        return 0
    between = BRANCHING.part_rounds_between if _has_parts(seed) or is_worth_narrowing(seed.block) else 1
    return 1 / (between * 2 ** (state.tree.fruitless // BRANCHING.patience))


def _branch(seed: Seed) -> Steps[None]:
    for _ in range(BRANCHING.ascents):
        yield from seed.device.branch()
    if not (_has_parts(seed) or is_worth_narrowing(seed.block)):
        yield from seed.device.round_leaf(LENGTHS.rounding)
