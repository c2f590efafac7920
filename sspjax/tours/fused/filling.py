"""A tour's shifts in three launches: the table of pieces, the moves' costs, and the word.

Within one person, neighbouring threads have neighbouring starts, moves or days.
"""

from collections.abc import Callable
from typing import Annotated, Any

import jax.numpy as jnp
import warp as wp
from jax import Array

from sspjax._typing import BREAK, REST
from sspjax.dag.fused.launch import kernel, launch
from sspjax.dag.fused.runs import TABLE_ROWS, backward, enter_at_start, forward, tag_sizes
from sspjax.dag.run_kernel import RunRules
from sspjax.tours.family import TourFamily
from sspjax.tours.tensors import Shapes, Skills

# The table of pieces holds the best filling, the best that ends in another slot, and the best one's last slot.
_LEAST, _OTHER, _LAST_SLOT, _PLANES = range(4)


@kernel
def _fill_pieces(
    weights: wp.array3d[Any],
    unit: wp.array[int],
    longest: wp.array4d[int],
    shortest: wp.array3d[int],
    is_task: wp.array3d[bool],
    change: wp.array[Any],
    fewest: int,
    most: int,
    by_slot: int,
    tables: wp.array4d[Any],
):
    turn, start = wp.tid()
    row, own, table = turn // (unit.shape[0] // change.shape[0]), unit[turn], tables[turn, :, :, start]
    zero, far = tables.dtype(0.0), tables.dtype(wp.inf)
    table[_LEAST, 0] = zero
    for size in range(1, table.shape[1]):
        best, second, last_slot = tables.dtype(far), tables.dtype(far), int(0)
        for slot in range(wp.where(start + size <= weights.shape[2], weights.shape[1], 0)):
            closed, paid = tables.dtype(far), tables.dtype(zero)
            for length in range(1, wp.min(wp.min(longest[row, own, slot, start + size - 1], most), size) + 1):
                first, before = size - length, tables.dtype(zero)
                paid = weights[turn, slot, start + first] + wp.where(is_task[row, own, slot], zero, paid)
                if first > 0:
                    repeats = by_slot > 0 and int(table[_LAST_SLOT, first]) == slot
                    before = table[wp.where(repeats, _OTHER, _LEAST), first] + tables.dtype(change[row])
                if length >= wp.max(shortest[row, own, slot], fewest):
                    closed = wp.min(closed, before + paid)
            last_slot = wp.where(closed < best, slot, last_slot)
            second = wp.min(second, wp.max(best, closed))
            best = wp.min(best, closed)
        table[_LEAST, size] = best
        table[_OTHER, size] = second
        table[_LAST_SLOT, size] = tables.dtype(last_slot)


@kernel
def _cost_moves(
    tables: wp.array4d[Any],
    unit: wp.array[int],
    of_unit: wp.array2d[int],
    unfillable: wp.array4d[bool],
    pieces: wp.array4d[int],
    blocked: wp.array4d[bool],
    templates: wp.array4d[int],
    starts: wp.array4d[int],
    placements: int,
    costs: wp.array3d[Any],
    best_placement: wp.array3d[int],
):
    """Where `unfillable` or `blocked` is not needed, its last axis has one entry."""
    turn, day, move = wp.tid()
    row, own = turn // (unit.shape[0] // of_unit.shape[0]), unit[turn]
    shapes, least, best = of_unit[row, own], tables.dtype(wp.inf), int(0)
    start, first = starts[row, shapes, day, move], templates[row, shapes, day, move] * placements
    for placement in range(first, wp.where(start < 0, first, first + placements)):
        total = tables.dtype(0.0)
        for field in range(0, pieces.shape[3], 2):
            at, length = start + pieces[row, shapes, placement, field], pieces[row, shapes, placement, field + 1]
            total += tables[turn, _LEAST, length, at]
            if unfillable.shape[3] > 1 and unfillable[row, own, length, at]:
                total = tables.dtype(wp.inf)
        if total < least and not (blocked.shape[3] > 1 and blocked[row, shapes, placement, start]):
            least = total
            best = placement
    costs[turn, day, move] = wp.where(start < 0, tables.dtype(0.0), least)
    best_placement[turn, day, move] = best


@kernel
def _spell_days(
    weights: wp.array3d[Any],
    longest: wp.array3d[int],
    unit: wp.array[int],
    moves: wp.array2d[int],
    best_placement: wp.array3d[int],
    of_unit: wp.array2d[int],
    shortest: wp.array3d[int],
    is_task: wp.array3d[bool],
    change: wp.array[Any],
    pieces: wp.array4d[int],
    starts: wp.array4d[int],
    first_bits: int,
    tag_bits: int,
    far_bit: int,
    tables: wp.array4d[Any],
    words: wp.array2d[int],
):
    """A day's thread writes the word from its shift up to the next one; the first day's also what comes before."""
    turn, day = wp.tid()
    row, own, tag = turn // (unit.shape[0] // of_unit.shape[0]), unit[turn], wp.vec3i(first_bits, tag_bits, far_bit)
    shapes, move, word, table = of_unit[row, own], moves[turn, day], words[turn], tables[turn, :, :, day]
    until = int(words.shape[1])
    for later in range(moves.shape[1] - 1, day, -1):
        if starts[row, shapes, later, moves[turn, later]] >= 0:
            until = starts[row, shapes, later, moves[turn, later]]
    works = starts[row, shapes, day, move] >= 0
    start = wp.where(works, starts[row, shapes, day, move], until)
    for layer in range(wp.where(day == 0, 0, start), until):
        word[layer] = REST
    ended = int(start)
    enter_at_start(table, tag)
    for field in range(0, wp.where(works, pieces.shape[3], 0), 2):
        piece = pieces[row, shapes, best_placement[turn, day, move]]
        origin, size = start + piece[field], piece[field + 1]
        if size > 0:
            for layer in range(ended, origin):
                word[layer] = BREAK
            own_weights, limits = weights[turn], longest[turn]
            forward(own_weights, limits, shortest[row, own], is_task[row, own], change[row], origin, size, tag, table)
            backward(table, change[row], origin, size, tag, word)
            ended = origin + size


def fill(
    family: TourFamily,
    rules: RunRules,
    shapes: Shapes,
    skills: Skills,
    unit: Annotated[Array, ""],
    weights: Annotated[Array, "slot layer"],
) -> tuple[Annotated[Array, "day move"], Callable[[Array], Array]]:
    """As the plain `fill`. It reads the tables of all people, so that pricing many at once copies none."""
    real, integer, unit = weights.dtype, rules.change.dtype, jnp.asarray(unit, jnp.int32)
    count, days, moves = shapes.start.shape
    is_task = jnp.zeros(skills.shortest.shape, bool) if skills.is_task is None else skills.is_task
    limits, pieces = [skills.shortest, is_task, rules.change], shapes.pieces.reshape(count, -1, 2 * family.stages)

    outputs: Any = [((_PLANES, family.piece_layers + 1, family.width), real)]
    numbers = (1, family.piece_layers, True) if family.filling == "single" else (*family.run_lengths, family.is_bounded)
    (tables,) = launch(_fill_pieces, (family.width,), [weights, unit], outputs, numbers, [skills.longest, *limits])

    unused = jnp.zeros((1, 1, 1), bool)
    blocked = unused if shapes.blocked is None else shapes.blocked.reshape(count, -1, family.layers)
    shared = [skills.shapes, unused if skills.unfillable is None else skills.unfillable, pieces, blocked]
    shared += [shapes.template, shapes.start]
    outputs = [((days, moves), real), ((days, moves), jnp.int32)]
    costs, placement = launch(_cost_moves, (days, moves), [tables, unit], outputs, (family.placements,), shared)

    def spell(chosen: Annotated[Array, "day"]) -> Annotated[Array, "layer"]:
        outputs: Any = [((TABLE_ROWS, family.piece_layers + 1, days), integer), ((family.layers,), jnp.int32)]
        own = [weights.T.astype(integer), skills.longest[unit].T, unit, chosen, placement]
        tag, shared = (
            tag_sizes(family.piece_layers, family.slots, integer),
            [skills.shapes, *limits, pieces, shapes.start],
        )
        return launch(_spell_days, (days,), own, outputs, tag, shared)[1]

    return costs, spell
