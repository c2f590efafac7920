"""The standard run rules with one thread for each unit and start time. Neighbouring threads have neighbouring units."""

from typing import Annotated, Any

import jax.numpy as jnp
import warp as wp
from jax import Array

from sspjax._typing import REST
from sspjax.dag.fixed_point import bits_for
from sspjax.dag.flexible_kernel import FlexibleLayers
from sspjax.dag.fused.launch import kernel, launch
from sspjax.dag.run_kernel import RunLayers, RunRules, Tag

# A piece's table has these rows, by boundary: the cost up to beginning there, and the two best ways to end a run there.
ENTRY, BEST, SECOND, TABLE_ROWS = range(4)


def tag_sizes(layers: int, slots: int, dtype: Any) -> tuple[int, int, int]:
    """The bits of a run's first layer, those of the whole tag, and the bit of infinity."""
    return bits_for(layers), Tag(layers, slots).bits, jnp.iinfo(dtype).bits - 2


@wp.func
def infinity(like: Any, tag: wp.vec3i):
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
def forward(
    weights: wp.array2d[Any],
    longest: wp.array2d[int],
    shortest: wp.array[int],
    is_task: wp.array[bool],
    change: Any,
    origin: int,
    size: int,
    tag: wp.vec3i,
    table: wp.array2d[Any],
):
    """Fill the table of the piece that begins in layer `origin`. The weights are by layer and slot."""
    far, bits, last = infinity(change, tag), type(change)(tag[1]), weights.shape[0] - 1
    table[BEST, 0] = far
    table[SECOND, 0] = far
    for end in range(1, size + 1):
        best, second = type(change)(far), type(change)(far)
        for slot in range(weights.shape[1]):
            closed, paid = type(change)(far), type(change)(0)
            for length in range(1, wp.min(longest[wp.min(origin + end - 1, last), slot], end) + 1):
                first = end - length
                paid = weights[wp.min(origin + first, last), slot] + wp.where(is_task[slot], type(change)(0), paid)
                before = _cleared(_best_but(table, first, slot, tag), tag) + (change << bits)
                before = wp.min(before, table[ENTRY, first])
                if length >= shortest[slot] and before < far:
                    closed = wp.min(closed, before + (paid << bits) + type(change)((slot << tag[0]) + first))
            second = wp.min(second, wp.max(best, closed))
            best = wp.min(best, closed)
        table[BEST, end] = best
        table[SECOND, end] = second


@wp.func
def backward(table: wp.array2d[Any], change: Any, origin: int, end: int, tag: wp.vec3i, word: wp.array[int]):
    """Write the best filling that ends at this boundary into the word. Returns the boundary at which it begins."""
    at, run = int(end), type(change)(table[BEST, end])
    while at > 0 and run < infinity(change, tag):
        slot, first = _slot(run, tag), int(run - _cleared(run, tag)) & ((1 << tag[0]) - 1)
        for layer in range(origin + first, wp.min(origin + at, word.shape[0])):
            word[layer] = slot
        at = first
        run = _best_but(table, at, slot, tag)
        if table[ENTRY, at] <= _cleared(run, tag) + (change << type(change)(tag[1])):
            break
    return at


@wp.func
def enter_at_start(table: wp.array2d[Any], tag: wp.vec3i):
    """Let the first run begin at boundary 0, and nowhere else."""
    table[ENTRY, 0] = table.dtype(0)
    for boundary in range(1, table.shape[1]):
        table[ENTRY, boundary] = infinity(table.dtype(0), tag)


@kernel
def _price_pieces(
    weights: wp.array4d[Any],
    longest: wp.array4d[int],
    shortest: wp.array3d[int],
    is_task: wp.array3d[bool],
    change: wp.array[Any],
    length: wp.array2d[int],
    first_bits: int,
    tag_bits: int,
    far_bit: int,
    tables: wp.array4d[Any],
    values: wp.array2d[Any],
    words: wp.array3d[int],
):
    row, unit = wp.tid()
    tag, size, table = wp.vec3i(first_bits, tag_bits, far_bit), length[row, unit], tables[row, :, :, unit]
    enter_at_start(table, tag)
    own, limits = weights[row, :, :, unit], longest[row, :, :, unit]
    forward(own, limits, shortest[row, :, unit], is_task[row, :, unit], change[row], 0, size, tag, table)
    values[row, unit] = wp.where(size > 0, table[BEST, size] >> table.dtype(tag_bits), table.dtype(0))
    for layer in range(words.shape[1]):
        words[row, layer, unit] = REST
    backward(table, change[row], 0, size, tag, words[row, :, unit])


@wp.func
def _stays_empty(table: wp.array2d[Any], may_be_empty: bool, boundary: int, tag: wp.vec3i):
    return may_be_empty and table[ENTRY, boundary] <= _cleared(table[BEST, boundary], tag)


@kernel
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
    first_bits: int,
    tag_bits: int,
    far_bit: int,
    tables: wp.array4d[Any],
):
    """Each stage's table is followed by the next one's, whose first row holds the cost up to entering it."""
    row, start, unit = wp.tid()
    tag, size = wp.vec3i(first_bits, tag_bits, far_bit), tables.shape[2] - 1
    own, limits, lane = weights[row, :, :, unit], longest[row, :, :, unit], start * weights.shape[3] + unit
    enter_at_start(tables[row, :, :, lane], tag)
    for stage in range(begin.shape[1]):
        table, origin = tables[row, TABLE_ROWS * stage :, :, lane], start + begin[row, stage, unit]
        forward(own, limits, shortest[row, :, unit], is_task[row, :, unit], change[row], origin, size, tag, table)
        for onward in range(size + 1):
            end, leave = onward + handover[row, stage, unit], infinity(change[row], tag)
            if end <= size and in_range[row, stage, end, unit]:  # noqa: SIM102
                if gate[row, stage, wp.min(origin + end, gate.shape[2] - 1), unit]:
                    is_empty = _stays_empty(table, may_be_empty[row, stage, unit], end, tag)
                    leave = wp.where(is_empty, table[ENTRY, end], _cleared(table[BEST, end], tag))
            table[TABLE_ROWS + ENTRY, onward] = leave


@kernel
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
    least, start, at = infinity(change[row], tag), int(0), int(0)
    for own in range(may_start.shape[1]):
        for boundary in range(tables.shape[2]):
            total = tables[row, TABLE_ROWS * stages + ENTRY, boundary, own * units + unit]
            if may_start[row, own, unit] and total < least:
                least = total
                start = own
                at = boundary
    values[row, unit] = least >> tables.dtype(tag_bits)
    for layer in range(words.shape[1]):
        words[row, layer, unit] = REST
    for stage in range(stages - 1, -1, -1):
        table = tables[row, TABLE_ROWS * stage :, :, start * units + unit]
        at = wp.min(at + handover[row, stage, unit], table.shape[1] - 1)
        if not _stays_empty(table, may_be_empty[row, stage, unit], at, tag):
            at = backward(table, change[row], start + begin[row, stage, unit], at, tag, words[row, :, unit])


def _rules(rules: RunRules) -> list[Array]:
    is_task = jnp.zeros(rules.shortest.shape, bool) if rules.is_task is None else rules.is_task
    return [rules.shortest, is_task, rules.change]


def cheapest_pieces(
    layers: RunLayers, weights: Annotated[Array, "layer slot unit"]
) -> tuple[Annotated[Array, "unit"], Annotated[Array, "layer unit"]]:
    """Each fixed piece's least value and its word, as the plain kernel gives them."""
    (size, slots, units), integer = weights.shape, weights.dtype
    outputs = ((TABLE_ROWS, size + 1, units), integer), ((units,), integer), ((size, units), jnp.int32)
    given = [weights, layers.longest, *_rules(layers.rules), layers.length]
    _, values, words = launch(_price_pieces, (units,), given, outputs, tag_sizes(size, slots, integer))
    return values, words.astype(integer)


def cheapest_flexible(
    layers: FlexibleLayers, weights: Annotated[Array, "layer slot unit"]
) -> tuple[Annotated[Array, "unit"], Annotated[Array, "layer unit"]]:
    """Each flexible shift's least value and its word, as the plain kernel gives them."""
    (span, slots, units), integer, starts = weights.shape, weights.dtype, len(layers.may_start)
    stages, boundaries, _ = layers.stages.in_range.shape
    tag, table = tag_sizes(boundaries - 1, slots, integer), (TABLE_ROWS * stages + 1, boundaries, starts * units)
    given = [weights, layers.longest, *_rules(layers.rules), *layers.stages, layers.gate]
    (tables,) = launch(_price_starts, (starts, units), given, [(table, integer)], tag)
    given = [tables, layers.rules.change, *layers.stages[:3], layers.may_start]
    values, words = launch(_spell_best_start, (units,), given, [((units,), integer), ((span, units), jnp.int32)], tag)
    return values, words.astype(integer)
