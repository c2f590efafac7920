"""A tour's shifts in three launches: the table of pieces, the moves' costs, and the word.

Within one person, neighbouring threads have neighbouring starts, moves or days.
"""

from collections.abc import Callable
from math import ceil
from typing import Annotated, Any

import jax.numpy as jnp
import warp as wp
from jax import Array

from sspjax._typing import BREAK, REST
from sspjax.dag.fused.launch import WARP_THREADS, launch, synchronise, team_least, team_size
from sspjax.dag.piece_table import NO_SLOT
from sspjax.dag.run_kernel import RunRules
from sspjax.tours.family import TourFamily
from sspjax.tours.tensors import Shapes, Skills

# The table of pieces holds the best filling, the best that ends in another slot, and the best one's last slot.
_LEAST, _OTHER, _LAST_SLOT, _PLANES = range(4)
STARTS_PER_TEAM = WARP_THREADS


@wp.func
def _entry(table: wp.array2d[Any], length: int, slot: int, is_bounded: int):
    """The cheapest filling of this length that a run in the slot may follow."""
    repeats = is_bounded > 0 and length > 0 and int(table[_LAST_SLOT, length]) == slot
    return table[wp.where(repeats, _OTHER, _LEAST), length]


@wp.func
def _longest_to(longest: wp.array[int], layer: int):
    """The longest run that may end in the layer. Where that does not vary, there is one entry."""
    return longest[wp.min(layer, longest.shape[0] - 1)]


@wp.func
def _last_run(
    table: wp.array2d[Any],
    weights: wp.array[Any],
    change: Any,
    start: int,
    size: int,
    slot: int,
    lengths: wp.vec2i,
    is_task: bool,
    is_bounded: int,
):
    """The cheapest filling of a piece that ends in this slot, and its last run. Among equals the longest wins."""
    zero = type(change)(0.0)
    closed, paid, run = type(change)(wp.inf), type(change)(zero), int(size)
    for length in range(1, wp.min(lengths[1], size) + 1):
        first = size - length
        paid = weights[start + first] + wp.where(is_task, zero, paid)
        total = _entry(table, first, slot, is_bounded) + wp.where(first > 0, change, zero) + paid
        if length >= lengths[0] and total <= closed:
            closed = total
            run = length
    return closed, run


def _fill_pieces(
    weights: wp.array3d[Any],
    unit: wp.array[int],
    longest: wp.array4d[int],
    shortest: wp.array3d[int],
    is_task: wp.array3d[bool],
    change: wp.array[Any],
    most: int,
    is_bounded: int,
    team: int,
    tables: wp.array4d[Any],
    all_closed: wp.array3d[Any],
):
    """A team takes some neighbouring starts, and shares their slots."""
    turn, tile, thread = wp.tid()
    row, own, closed = turn // (unit.shape[0] // change.shape[0]), unit[turn], all_closed[turn]
    far, slots, first = tables.dtype(wp.inf), weights.shape[1], tile * STARTS_PER_TEAM
    starts = wp.min(STARTS_PER_TEAM, tables.shape[3] - first)
    for start in range(first + thread, first + starts, team):
        tables[turn, _LEAST, 0, start] = tables.dtype(0.0)
    for size in range(1, tables.shape[2]):
        synchronise()
        for item in range(thread, slots * starts, team):
            slot, start, value = item // starts, first + item % starts, tables.dtype(far)
            if start + size <= weights.shape[2]:
                lengths = wp.vec2i(
                    shortest[row, own, slot], wp.min(_longest_to(longest[row, own, slot], start + size - 1), most)
                )
                table, fee, is_one = tables[turn, :, :, start], tables.dtype(change[row]), is_task[row, own, slot]
                found, _run = _last_run(table, weights[turn, slot], fee, start, size, slot, lengths, is_one, is_bounded)
                value = found
            closed[slot, start] = value
        synchronise()
        for start in range(first + thread, first + starts, team):
            best, second, last_slot = tables.dtype(far), tables.dtype(far), int(0)
            for slot in range(slots):
                last_slot = wp.where(closed[slot, start] < best, slot, last_slot)
                second = wp.min(second, wp.max(best, closed[slot, start]))
                best = wp.min(best, closed[slot, start])
            tables[turn, _LEAST, size, start] = best
            tables[turn, _OTHER, size, start] = second
            tables[turn, _LAST_SLOT, size, start] = tables.dtype(last_slot)


def _cost_moves(
    tables: wp.array4d[Any],
    unit: wp.array[int],
    of_unit: wp.array2d[int],
    pieces: wp.array4d[int],
    blocked: wp.array4d[bool],
    templates: wp.array4d[int],
    starts: wp.array4d[int],
    placements: int,
    costs: wp.array3d[Any],
    best_placement: wp.array3d[int],
):
    """Where `blocked` is not needed, its last axis has one entry."""
    turn, day, move = wp.tid()
    row, own = turn // (unit.shape[0] // of_unit.shape[0]), unit[turn]
    shapes, least, best = of_unit[row, own], tables.dtype(wp.inf), int(0)
    start, first = starts[row, shapes, day, move], templates[row, shapes, day, move] * placements
    for placement in range(first, wp.where(start < 0, first, first + placements)):
        total = tables.dtype(0.0)
        for field in range(0, pieces.shape[3], 2):
            at, length = start + pieces[row, shapes, placement, field], pieces[row, shapes, placement, field + 1]
            total += tables[turn, _LEAST, length, at]
        if total < least and not (blocked.shape[3] > 1 and blocked[row, shapes, placement, start]):
            least = total
            best = placement
    costs[turn, day, move] = wp.where(start < 0, tables.dtype(0.0), least)
    best_placement[turn, day, move] = best


def _spell_days(
    tables: wp.array4d[Any],
    weights: wp.array3d[Any],
    unit: wp.array[int],
    moves: wp.array2d[int],
    best_placement: wp.array3d[int],
    of_unit: wp.array2d[int],
    longest: wp.array4d[int],
    shortest: wp.array3d[int],
    is_task: wp.array3d[bool],
    change: wp.array[Any],
    pieces: wp.array4d[int],
    starts: wp.array4d[int],
    is_bounded: int,
    team: int,
    words: wp.array2d[int],
):
    """A day's team writes the word from its shift up to the next one; the first day's also what comes before.

    It traces each piece back through the table, and shares the slots of each run.
    """
    turn, day, thread = wp.tid()
    row, own = turn // (unit.shape[0] // of_unit.shape[0]), unit[turn]
    shapes, move, word, fee = of_unit[row, own], moves[turn, day], words[turn], tables.dtype(change[row])
    until = int(words.shape[1])
    for later in range(moves.shape[1] - 1, day, -1):
        if starts[row, shapes, later, moves[turn, later]] >= 0:
            until = starts[row, shapes, later, moves[turn, later]]
    works = starts[row, shapes, day, move] >= 0
    start = wp.where(works, starts[row, shapes, day, move], until)
    for layer in range(wp.where(day == 0, 0, start) + thread, until, team):
        word[layer] = REST
    synchronise()
    ended = int(start)
    for field in range(0, wp.where(works, pieces.shape[3], 0), 2):
        piece = pieces[row, shapes, best_placement[turn, day, move]]
        origin, left, next_slot = start + piece[field], int(piece[field + 1]), int(NO_SLOT)
        for layer in range(ended + thread, wp.where(left > 0, origin, ended), team):
            word[layer] = BREAK
        ended = wp.where(left > 0, origin + left, ended)
        while left > 0:
            least, best_slot, best_run = tables.dtype(wp.inf), int(0), int(left)
            for slot in range(thread, weights.shape[1], team):
                lengths = wp.vec2i(shortest[row, own, slot], _longest_to(longest[row, own, slot], origin + left - 1))
                table, is_one = tables[turn, :, :, origin], is_task[row, own, slot]
                total, run = _last_run(table, weights[turn, slot], fee, origin, left, slot, lengths, is_one, is_bounded)
                if slot != next_slot and total < least:
                    least = total
                    best_slot = slot
                    best_run = run
            cheapest = team_least(least)
            next_slot = team_least(wp.where(least == cheapest, best_slot, weights.shape[1]))
            best_run = team_least(wp.where(least == cheapest and best_slot == next_slot, best_run, left))
            for layer in range(origin + left - best_run + thread, origin + left, team):
                word[layer] = next_slot
            left -= best_run


def fill(
    family: TourFamily,
    rules: RunRules,
    shapes: Shapes,
    skills: Skills,
    unit: Annotated[Array, ""],
    weights: Annotated[Array, "slot layer"],
    old: None,
) -> tuple[Annotated[Array, "day move"], Callable[[Array], Array], None]:
    """As the plain `fill`. It reads the tables of all people, so that pricing many at once copies none."""
    real, unit = weights.dtype, jnp.asarray(unit, jnp.int32)
    count, days, moves = shapes.start.shape
    is_task = jnp.zeros(skills.shortest.shape, bool) if skills.is_task is None else skills.is_task
    longest = skills.reach[:, :, None] if skills.longest is None else skills.longest
    limits = [longest, skills.shortest, is_task, rules.change]
    pieces = shapes.pieces.reshape(count, -1, 2 * family.stages)

    outputs: Any = [((_PLANES, family.piece_layers + 1, family.width), real), ((family.slots, family.width), real)]
    most, is_bounded = (
        (family.piece_layers, True) if family.filling == "single" else (family.run_lengths[1], family.is_bounded)
    )
    tiles, team = ceil(family.width / STARTS_PER_TEAM), team_size()
    tables, _ = launch(_fill_pieces, (tiles,), [weights, unit], outputs, (most, is_bounded, team), limits, team)

    unused = jnp.zeros((1, 1, 1), bool)
    blocked = unused if shapes.blocked is None else shapes.blocked.reshape(count, -1, family.layers)
    shared = [skills.shapes, pieces, blocked, shapes.template, shapes.start]
    outputs = [((days, moves), real), ((days, moves), jnp.int32)]
    costs, placement = launch(_cost_moves, (days, moves), [tables, unit], outputs, (family.placements,), shared)

    def spell(chosen: Annotated[Array, "day"]) -> Annotated[Array, "layer"]:
        own, shared = [tables, weights, unit, chosen, placement], [skills.shapes, *limits, pieces, shapes.start]
        word, warp = [((family.layers,), jnp.int32)], team_size(WARP_THREADS)
        return launch(_spell_days, (days,), own, word, [is_bounded, warp], shared, warp)[0]

    return costs, spell, old
