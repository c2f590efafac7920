"""The standard run rules with a team of threads for each unit and start time."""

from typing import Annotated, Any

import jax.numpy as jnp
import warp as wp
from jax import Array

from sspjax._typing import REST
from sspjax.dag.fixed_point import bits_for
from sspjax.dag.flexible_kernel import FlexibleLayers
from sspjax.dag.fused.launch import WARP_THREADS, launch, synchronise, team_least, team_size
from sspjax.dag.run_kernel import RunLayers, RunRules, Tag

# A piece's table has these rows, by boundary: the cost up to beginning there, and the two best ways to end a run there.
ENTRY, BEST, SECOND, TABLE_ROWS = range(4)


def _tag_sizes(layers: int, slots: int, dtype: Any) -> tuple[int, int, int]:
    """The bits of a run's first layer, those of the whole tag, and the bit of infinity."""
    return bits_for(layers), Tag(layers, slots).bits, jnp.iinfo(dtype).bits - 2


@wp.func
def _infinity(like: Any, tag: wp.vec3i):
    return type(like)(1) << type(like)(tag[2])


@wp.func
def _cleared(tagged: Any, tag: wp.vec3i):
    return tagged >> type(tagged)(tag[1]) << type(tagged)(tag[1])


@wp.func
def _slot(tagged: Any, tag: wp.vec3i):
    return int(tagged - _cleared(tagged, tag)) >> tag[0]


@wp.func
def _best_but(table: wp.array2d[Any], boundary: int, slot: int, tag: wp.vec3i):
    return table[wp.where(_slot(table[BEST, boundary], tag) == slot, SECOND, BEST), boundary]


@wp.func
def _forward(
    weights: wp.array2d[Any],
    longest: wp.array2d[int],
    shortest: wp.array[int],
    is_task: wp.array[bool],
    change: Any,
    origin: int,
    size: int,
    reach: int,
    tag: wp.vec3i,
    thread: int,
    team: int,
    sums: wp.array2d[Any],
    table: wp.array2d[Any],
):
    """Fill the table of the piece that begins in layer `origin`. The weights are by layer and slot.

    The team shares the slots and lengths of the runs that end at each boundary.
    """
    far, bits, zero = _infinity(change, tag), type(change)(tag[1]), type(change)(0)
    last, slots = weights.shape[0] - 1, weights.shape[1]
    for slot in range(thread, slots, team):
        sums[slot, 0] = zero
        for layer in range(size):
            weight = wp.where(is_task[slot], zero, weights[wp.min(origin + layer, last), slot])
            sums[slot, layer + 1] = sums[slot, layer] + weight
    if thread == 0:
        table[BEST, 0] = far
        table[SECOND, 0] = far
    synchronise()
    for end in range(1, size + 1):
        best, second = type(change)(far), type(change)(far)
        for item in range(thread, slots * wp.min(reach, end), team):
            slot, length = item % slots, item // slots + 1
            first = end - length
            before = _cleared(_best_but(table, first, slot, tag), tag) + (change << bits)
            before = wp.min(before, table[ENTRY, first])
            if length >= shortest[slot] and length <= longest[wp.min(origin + end - 1, last), slot] and before < far:
                paid = sums[slot, end] - sums[slot, first]
                if is_task[slot]:
                    paid = weights[wp.min(origin + first, last), slot]
                closed = before + (paid << bits) + type(change)((slot << tag[0]) + first)
                if _slot(best, tag) != slot:
                    second = wp.min(second, wp.max(best, closed))
                best = wp.min(best, closed)
        winner = team_least(best)
        runner_up = team_least(wp.where(_slot(best, tag) == _slot(winner, tag), second, best))
        if thread == 0:
            table[BEST, end] = winner
            table[SECOND, end] = runner_up
        synchronise()


@wp.func
def _backward(table: wp.array2d[Any], change: Any, origin: int, end: int, tag: wp.vec3i, word: wp.array[int]):
    """Write the best filling that ends at this boundary into the word. Returns the boundary at which it begins."""
    at, run = int(end), type(change)(table[BEST, end])
    while at > 0 and run < _infinity(change, tag):
        slot, first = _slot(run, tag), int(run - _cleared(run, tag)) & ((1 << tag[0]) - 1)
        for layer in range(origin + first, wp.min(origin + at, word.shape[0])):
            word[layer] = slot
        at = first
        run = _best_but(table, at, slot, tag)
        if table[ENTRY, at] <= _cleared(run, tag) + (change << type(change)(tag[1])):
            break
    return at


@wp.func
def _enter_at_start(table: wp.array2d[Any], tag: wp.vec3i, thread: int, team: int):
    """Let the first run begin at boundary 0, and nowhere else."""
    for boundary in range(thread, table.shape[1], team):
        table[ENTRY, boundary] = wp.where(boundary == 0, table.dtype(0), _infinity(table.dtype(0), tag))


def _price_pieces(
    weights: wp.array4d[Any],
    longest: wp.array4d[int],
    shortest: wp.array3d[int],
    is_task: wp.array3d[bool],
    change: wp.array[Any],
    length: wp.array2d[int],
    reach: int,
    team: int,
    first_bits: int,
    tag_bits: int,
    far_bit: int,
    tables: wp.array4d[Any],
    sums: wp.array4d[Any],
    values: wp.array2d[Any],
    words: wp.array3d[int],
):
    row, unit, thread = wp.tid()
    tag, size, table = wp.vec3i(first_bits, tag_bits, far_bit), length[row, unit], tables[row, unit]
    _enter_at_start(table, tag, thread, team)
    for layer in range(thread, words.shape[1], team):
        words[row, layer, unit] = REST
    own, limits = weights[row, :, :, unit], longest[row, :, :, unit]
    fewest, tasks = shortest[row, :, unit], is_task[row, :, unit]
    _forward(own, limits, fewest, tasks, change[row], 0, size, reach, tag, thread, team, sums[row, unit], table)
    if thread == 0:
        values[row, unit] = wp.where(size > 0, table[BEST, size] >> table.dtype(tag_bits), table.dtype(0))
        _backward(table, change[row], 0, size, tag, words[row, :, unit])


@wp.func
def _stays_empty(table: wp.array2d[Any], may_be_empty: bool, boundary: int, tag: wp.vec3i):
    return may_be_empty and table[ENTRY, boundary] <= _cleared(table[BEST, boundary], tag)


def _price_starts(
    weights: wp.array4d[Any],
    longest: wp.array4d[int],
    shortest: wp.array3d[int],
    is_task: wp.array3d[bool],
    change: wp.array[Any],
    begin: wp.array3d[int],
    handover: wp.array3d[int],
    may_be_empty: wp.array3d[bool],
    in_range: wp.array4d[bool],
    gate: wp.array4d[bool],
    reach: int,
    team: int,
    first_bits: int,
    tag_bits: int,
    far_bit: int,
    tables: wp.array4d[Any],
    all_sums: wp.array4d[Any],
):
    """Each stage's table is followed by the next one's, whose first row holds the cost up to entering it."""
    row, lane, thread = wp.tid()
    start, unit = lane // weights.shape[3], lane % weights.shape[3]
    tag, size, sums = wp.vec3i(first_bits, tag_bits, far_bit), tables.shape[3] - 1, all_sums[row, lane]
    own, limits = weights[row, :, :, unit], longest[row, :, :, unit]
    fewest, tasks = shortest[row, :, unit], is_task[row, :, unit]
    _enter_at_start(tables[row, lane], tag, thread, team)
    for stage in range(begin.shape[1]):
        table, origin = tables[row, lane, TABLE_ROWS * stage :, :], start + begin[row, stage, unit]
        _forward(own, limits, fewest, tasks, change[row], origin, size, reach, tag, thread, team, sums, table)
        for onward in range(thread, size + 1, team):
            end, leave = onward + handover[row, stage, unit], _infinity(change[row], tag)
            if end <= size and in_range[row, stage, end, unit]:  # noqa: SIM102
                if gate[row, stage, wp.min(origin + end, gate.shape[2] - 1), unit]:
                    is_empty = _stays_empty(table, may_be_empty[row, stage, unit], end, tag)
                    leave = wp.where(is_empty, table[ENTRY, end], _cleared(table[BEST, end], tag))
            table[TABLE_ROWS + ENTRY, onward] = leave


def _spell_best_start(
    tables: wp.array4d[Any],
    change: wp.array[Any],
    begin: wp.array3d[int],
    handover: wp.array3d[int],
    may_be_empty: wp.array3d[bool],
    may_start: wp.array3d[bool],
    first_bits: int,
    tag_bits: int,
    far_bit: int,
    values: wp.array2d[Any],
    words: wp.array3d[int],
):
    row, unit = wp.tid()
    tag, units, stages = wp.vec3i(first_bits, tag_bits, far_bit), values.shape[1], begin.shape[1]
    least, start, at = _infinity(change[row], tag), int(0), int(0)
    for own in range(may_start.shape[1]):
        for boundary in range(tables.shape[3]):
            total = tables[row, own * units + unit, TABLE_ROWS * stages + ENTRY, boundary]
            if may_start[row, own, unit] and total < least:
                least = total
                start = own
                at = boundary
    values[row, unit] = least >> tables.dtype(tag_bits)
    for layer in range(words.shape[1]):
        words[row, layer, unit] = REST
    for stage in range(stages - 1, -1, -1):
        table = tables[row, start * units + unit, TABLE_ROWS * stage :, :]
        at = wp.min(at + handover[row, stage, unit], table.shape[1] - 1)
        if not _stays_empty(table, may_be_empty[row, stage, unit], at, tag):
            at = _backward(table, change[row], start + begin[row, stage, unit], at, tag, words[row, :, unit])


def _rules(rules: RunRules) -> list[Array]:
    is_task = jnp.zeros(rules.shortest.shape, bool) if rules.is_task is None else rules.is_task
    return [rules.shortest, is_task, rules.change]


def cheapest_pieces(
    layers: RunLayers, weights: Annotated[Array, "layer slot unit"]
) -> tuple[Annotated[Array, "unit"], Annotated[Array, "layer unit"]]:
    """Each fixed piece's least value and its word, as the plain kernel gives them."""
    (size, slots, units), integer = weights.shape, weights.dtype
    outputs: Any = [((units, rows, size + 1), integer) for rows in (TABLE_ROWS, slots)]
    outputs += [((units,), integer), ((size, units), jnp.int32)]
    team = team_size(WARP_THREADS)
    numbers = len(layers.rules.ring), team, *_tag_sizes(size, slots, integer)
    given = [weights, layers.longest, *_rules(layers.rules), layers.length]
    *_, values, words = launch(_price_pieces, (units,), given, outputs, numbers, team=team)
    return values, words.astype(integer)


def cheapest_flexible(
    layers: FlexibleLayers, weights: Annotated[Array, "layer slot unit"]
) -> tuple[Annotated[Array, "unit"], Annotated[Array, "layer unit"]]:
    """Each flexible shift's least value and its word, as the plain kernel gives them."""
    (span, slots, units), integer, starts = weights.shape, weights.dtype, len(layers.may_start)
    stages, boundaries, _ = layers.stages.in_range.shape
    tag, team = _tag_sizes(boundaries - 1, slots, integer), team_size(WARP_THREADS)
    outputs = [((starts * units, rows, boundaries), integer) for rows in (TABLE_ROWS * stages + 1, slots)]
    given = [weights, layers.longest, *_rules(layers.rules), *layers.stages, layers.gate]
    tables, _ = launch(
        _price_starts, (starts * units,), given, outputs, (len(layers.rules.ring), team, *tag), team=team
    )
    given = [tables, layers.rules.change, *layers.stages[:3], layers.may_start]
    values, words = launch(_spell_best_start, (units,), given, [((units,), integer), ((span, units), jnp.int32)], tag)
    return values, words.astype(integer)
