"""A grammar's DAG with a team of threads for each unit. Neighbouring threads have neighbouring nodes of one level."""

from typing import Annotated, Any

import jax.numpy as jnp
import warp as wp
from jax import Array

from sspjax._typing import REST
from sspjax.dag.fused.launch import launch, synchronise, team_size
from sspjax.dag.grammar_kernel import TAG_BITS, GrammarLayers
from sspjax.dag.slices import DEAD, FAN_IN, FIRST_LEAF, NOTHING, WIDTH


def _inside(
    weights: wp.array4d[Any],
    allowed: wp.array4d[bool],
    target: wp.array2d[int],
    left: wp.array3d[int],
    right: wp.array3d[int],
    cost: wp.array3d[Any],
    owner: wp.array2d[int],
    by_level: wp.array2d[int],
    level_ends: wp.array2d[int],
    far_bit: int,
    team: int,
    tables: wp.array3d[Any],
):
    row, unit, thread = wp.tid()
    table, layers, bits = tables[row, unit], allowed.shape[1], tables.dtype(TAG_BITS)
    far = tables.dtype(1) << tables.dtype(far_bit)
    for node in range(thread, FIRST_LEAF + layers * allowed.shape[2], team):
        value, slot, layer = tables.dtype(0), (node - FIRST_LEAF) // layers, (node - FIRST_LEAF) % layers
        if node >= DEAD and (node < FIRST_LEAF or not allowed[row, layer, slot, unit]):
            value = far
        elif node >= FIRST_LEAF and slot < weights.shape[2]:
            value = weights[row, layer, slot, unit] << bits
        table[node] = value
    for level in range(1, level_ends.shape[1]):
        synchronise()
        for item in range(WIDTH * level_ends[row, level - 1] + thread, WIDTH * level_ends[row, level], team):
            own, place = by_level[row, item // WIDTH], item % WIDTH
            if owner[row, target[row, own] + place] == own:  # a band's last slice may be short
                least = tables.dtype(far)
                for choice in range(FAN_IN):
                    total = cost[row, own, choice] + (table[left[row, own, choice] + place] >> bits)
                    total += table[right[row, own, choice] + place] >> bits
                    least = wp.min(least, (total << bits) + tables.dtype(choice))
                table[target[row, own] + place] = least


def _spell(
    tables: wp.array3d[Any],
    root: wp.array2d[int],
    target: wp.array2d[int],
    left: wp.array3d[int],
    right: wp.array3d[int],
    owner: wp.array2d[int],
    position: wp.array2d[int],
    letters: int,
    values: wp.array2d[Any],
    words: wp.array3d[int],
):
    """Walk the derivation from the left. A right child waits in the word, at its position, until the walk is there."""
    row, unit = wp.tid()
    table, word, layers = tables[row, unit], words[row, :, unit], words.shape[1]
    values[row, unit] = table[root[row, unit]] >> tables.dtype(TAG_BITS)
    for layer in range(layers):
        word[layer] = wp.where(layer == 0, root[row, unit], NOTHING)
    for layer in range(layers):
        node = int(word[layer])
        while node >= FIRST_LEAF + layers * letters:
            own, choice = owner[row, node], int(table[node] & tables.dtype(FAN_IN - 1))
            place = node - target[row, own]
            waiting = right[row, own, choice] + place
            if waiting >= FIRST_LEAF:
                word[position[row, waiting]] = waiting
            node = left[row, own, choice] + place
        slot = (node - FIRST_LEAF) // layers
        word[layer] = wp.where(node < FIRST_LEAF or slot == letters - 1, REST, slot)


def cheapest_derivations(
    dag: GrammarLayers, weights: Annotated[Array, "layer slot unit"]
) -> tuple[Annotated[Array, "unit"], Annotated[Array, "layer unit"]]:
    """Each grammar shift's least value and its word, as the plain kernel gives them."""
    (layers, letters, units), integer = dag.allowed.shape, weights.dtype
    given = [weights, dag.allowed, dag.target, dag.left, dag.right, dag.cost, dag.owner, dag.by_level, dag.level_ends]
    numbers = jnp.iinfo(integer).bits - 3, team_size()  # two children may both be infinite
    (tables,) = launch(_inside, (units,), given, [((units, len(dag.owner)), integer)], numbers, team=team_size())
    given = [tables, dag.root, dag.target, dag.left, dag.right, dag.owner, dag.position]
    values, words = launch(_spell, (units,), given, [((units,), integer), ((layers, units), jnp.int32)], [letters])
    return values, words.astype(integer)
