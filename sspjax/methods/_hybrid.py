"""The default method: ascend, round, and then improve roster and bound in turn until they meet."""

import time
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from itertools import count
from math import inf

from sspjax.methods import _host_moves, _schedules
from sspjax.methods._device_moves import DeviceMoves
from sspjax.methods._narrowed import is_worth_narrowing
from sspjax.methods._search import Search, Steps

_HOST_SHARE, _FAVOURED_SHARE = 0.025, 0.3  # of a block's time, for each kind of MIP while it brings nothing
_FIRST_ARCS, _MORE_ARCS = 3_000, 400  # that a proof may use: at once, and more per second or per round


def bound(search: Search) -> Steps[None]:
    moves = DeviceMoves(search, search.random(0))
    yield from moves.ascend(_schedules.ascent(search.block, 1000))
    yield from moves.ascend(_schedules.refinement(search.block, 1000))


def run(search: Search) -> Steps[None]:
    """The engine stops asking for steps as soon as the block is proven."""
    block, moves = search.block, DeviceMoves(search, search.random(0))
    fixed, host = _schedules.has_fixed_head_count(block), _HostTime(search)
    yield from moves.ascend(_schedules.ascent(block, 500 if fixed else 1000))
    if not fixed:
        search.under_way = True
        yield from moves.ascend(_schedules.refinement(block, moves.affordable(1500, 0.15)))
    if host.is_favoured and not fixed:
        yield None
        host.run(partial(_host_moves.dive, search, _arcs(search, 0)))
    first_steps = 500 if fixed and block.shifts.layers <= 20 else 1000
    yield from moves.round(moves.affordable(first_steps, 0.5))
    if search.cost - search.bound < 40 * block.grain:
        yield from moves.tilt(250)
    search.under_way = True

    rounds = search.setting.options.rounds
    for number in count(1) if rounds is None else range(1, rounds + 1):
        yield from _round(moves, number)
        if number in (1, 4, 16, 128):
            steps = moves.affordable(500 * number**0.6, 0.06)
            yield from moves.ascend(_schedules.refinement(block, steps))
            yield from moves.tilt(moves.affordable(500, 0.04))
        for move in _host_turns(moves, number, last=number == rounds):
            yield None
            host.run(move)


def _arcs(search: Search, number: int) -> int:
    return int(_FIRST_ARCS + _MORE_ARCS * (search.seconds if search.setting.timed else number))


def _host_turns(moves: DeviceMoves, number: int, last: bool) -> Iterator[partial[None]]:
    """The MIPs that follow a round. Each takes the seconds that it may use."""
    search, favoured = moves.search, _host_moves.suits_the_mip(moves.block)
    if favoured or last or number % 4 == 3:
        yield partial(_host_moves.cover, search, [part for found in moves.columns for part in found])
    if favoured:
        yield partial(_host_moves.dive, search, _arcs(search, number))
    elif last or number % 2 == 0:
        yield partial(_host_moves.prove, search, _arcs(search, number))
    if number % 8 == 6 and not favoured:
        yield partial(_host_moves.sub_mip, search, moves.random)


def assist(search: Search, strand: int) -> Steps[None]:
    """More rounding, from other seeds."""
    moves = DeviceMoves(search, search.random(strand))
    for number in count(1):
        yield from _round(moves, number)


def _round(moves: DeviceMoves, number: int) -> Steps[None]:
    search, block = moves.search, moves.block
    heat = float(moves.random.choice([0.7, 1, 1, 1.4]))
    crowd = _schedules.crowding(block) ** 0.5
    whole_every = 4 if moves.is_large_crew else 16
    if moves.has_parts and search.roster is not None and number % whole_every != 1:
        days = 3 if moves.days > 3 and not moves.is_large_crew and number > 8 and number % 2 else 1
        return moves.round_part(1500 if days > 1 else 1000, heat, number > 8 and moves.random.random() < 0.4, days)
    if is_worth_narrowing(block) and search.roster is not None and number > 2 and number % 8 not in (1, 5):
        return moves.round_narrowed(1500, heat, guided=moves.random.random() < 0.5)
    far = search.cost - search.bound > 0.1 * search.cost
    if far and search.cost < inf:  # the misses that are left may be of a far dearer kind than the grain
        heat *= max(1, (search.cost - search.bound) / (2000 * block.grain)) ** moves.random.random()
    if far or moves.is_large_crew or number % 8 == 1:
        return moves.round(moves.affordable(min(750 + 250 * number, 6000) * crowd, 0.4), heat if number > 1 else 1)
    return moves.round(moves.affordable(1000, 0.5), heat, guided=True)


class _HostTime:
    """Keeps the MIP solver from crowding out the device, whose rounds usually find more per second."""

    def __init__(self, search: Search) -> None:
        self._search = search
        self._wasted = defaultdict[object, float](float)  # seconds, by kind of move
        self.is_favoured = _host_moves.suits_the_mip(search.block)

    def run(self, move: partial[None]) -> None:
        search = self._search
        share = _FAVOURED_SHARE if self.is_favoured else _HOST_SHARE
        allowed = share * search.seconds + 0.15 - self._wasted[move.func]
        if search.setting.timed and allowed <= 0:
            return
        began, gap = time.monotonic(), search.cost - search.bound
        move(max(1.0, 2 * allowed))
        self._wasted[move.func] += (time.monotonic() - began) * (search.cost - search.bound >= gap)
