"""The default method: ascend, round, and then improve roster and bound in turn until they meet."""

import time
from collections.abc import Callable
from functools import partial
from itertools import count

from sspjax.methods import _host_moves, _schedules
from sspjax.methods._device_moves import DeviceMoves
from sspjax.methods._narrowed import is_worth_narrowing
from sspjax.methods._search import Search, Steps

_HOST_SHARE = 0.05  # of a block's time, for MIPs that bring nothing
_FIRST_ARCS, _MORE_ARCS = 2_000, 400  # that a proof may use: at once, and more per second or per round


def bound(search: Search) -> Steps[None]:
    moves = DeviceMoves(search, search.random(0))
    yield from moves.ascend(_schedules.ascent(search.block, 1000))
    yield from moves.ascend(_schedules.refinement(search.block, 1000, first_time=True))


def run(search: Search) -> Steps[None]:
    """The engine stops asking for steps as soon as the block is proven."""
    block, moves = search.block, DeviceMoves(search, search.random(0))
    fixed = _schedules.has_fixed_head_count(block)
    yield from moves.ascend(_schedules.ascent(block, 500 if fixed else 1000))
    if not fixed:
        search.wants_help = True
        yield from moves.ascend(_schedules.refinement(block, moves.affordable(1500, 0.15), first_time=True))
    yield from moves.round(
        moves.affordable((500 if block.shifts.layers <= 20 and fixed else 1000) * _schedules.crowding(block), 0.5)
    )
    if search.cost - search.bound < 40 * block.grain:
        yield from moves.tilt(250)
    search.wants_help = True

    host = _HostTime(search)
    rounds = search.setting.options.rounds
    for number in count(1) if rounds is None else range(1, rounds + 1):
        yield from _round(moves, number)
        if number in (1, 16, 128):
            yield from moves.ascend(
                _schedules.refinement(block, moves.affordable(500 * number**0.6, 0.06), first_time=False)
            )
            yield from moves.tilt(moves.affordable(500, 0.04))
        if number == rounds or number % 2 == 0:
            yield None
            effort = search.seconds if search.setting.timed else number
            host.run(partial(_host_moves.prove, search, int(_FIRST_ARCS + _MORE_ARCS * effort)))
        if number == rounds or number % 4 == 3:
            yield None
            host.run(lambda seconds: _host_moves.cover(search, [c for found in moves.columns for c in found], seconds))
        if number % 8 == 6:
            yield None
            host.run(lambda seconds: _host_moves.sub_mip(search, moves.random, seconds))


def assist(search: Search, strand: int) -> Steps[None]:
    """More rounding, from other seeds."""
    moves = DeviceMoves(search, search.random(strand))
    for number in count(1):
        yield from _round(moves, number)


def _round(moves: DeviceMoves, number: int) -> Steps[bool]:
    search, block = moves.search, moves.block
    heat = float(moves.random.choice([0.7, 1, 1, 1.4]))
    crowd = _schedules.crowding(block) ** 0.5
    if moves.has_parts and search.roster is not None and number % 16 != 1:
        days = 3 if moves.days > 3 and not moves.is_large_crew and number > 8 and number % 2 else 1
        return moves.round_part(1500 if days > 1 else 1000, heat, number > 8 and moves.random.random() < 0.4, days)
    if is_worth_narrowing(block) and search.roster is not None and number > 2 and number % 8 not in (1, 5):
        return moves.round_narrowed(1500, heat, guided=moves.random.random() < 0.5)
    far = search.cost - search.bound > 0.1 * search.cost
    if far or number % 8 == 1:
        return moves.round(moves.affordable(min(750 + 250 * number, 6000) * crowd, 0.4), heat if number > 1 else 1)
    return moves.round(moves.affordable(1000, 0.5), heat, guided=True)


class _HostTime:
    """Keeps the MIP solver from crowding out the device, whose rounds usually find more per second."""

    def __init__(self, search: Search) -> None:
        self._search, self._wasted = search, 0.0

    def run(self, move: Callable[[float], object]) -> None:
        search = self._search
        allowed = _HOST_SHARE * search.seconds + 0.3 - self._wasted
        if search.setting.timed and allowed <= 0:
            return
        began, gap = time.monotonic(), search.cost - search.bound
        move(max(1.0, 2 * allowed))
        self._wasted += (time.monotonic() - began) * (search.cost - search.bound >= gap)
