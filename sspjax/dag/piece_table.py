"""The cheapest filling of every piece of one unit, by length and start. Its vectors run over time.

It counts in floats and keeps no choices, so it can only pick a shift's times. The run kernel then spells the word.
"""

from dataclasses import astuple, dataclass
from functools import reduce
from typing import Annotated, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from sspjax.dag.hints import HINTS, cut, least, put

_RUNS_PER_STEP = 5


@jax.tree_util.register_static
@dataclass(frozen=True)
class Lengths:
    """What the table tries. They are compiled in."""

    longest_piece: int
    shortest_run: int
    longest_run: int
    #: Without it two runs of one slot may follow each other. That changes nothing unless a run limit bears on a piece.
    by_slot: bool


class Slots(NamedTuple):
    """One unit's weights and run limits, from which its pieces are filled."""

    weights: Annotated[Array, "slot layer"]
    longest: Annotated[Array, "slot layer"]  # of the run that ends there
    shortest: Annotated[Array, "slot"]
    is_task: Annotated[Array, "slot"] | None


def _two_least(rows: Annotated[Array, "slot layer"]) -> tuple[Annotated[Array, "layer"], Annotated[Array, "layer"]]:
    """In a loop, or XLA would work them out again for each slot that uses them."""

    def take(pair: tuple[Array, Array], row: Array) -> tuple[tuple[Array, Array], None]:
        best, second = pair
        return (least(best, row), least(second, jnp.where(row < best, best, row))), None

    nothing = jnp.full_like(rows[0], jnp.inf)
    return lax.scan(take, (nothing, nothing), rows)[0]


def table_of_pieces(lengths: Lengths, slots: Slots, change: Array) -> Annotated[Array, "longest_piece+1 layer"]:
    """F[n, s] = min over the last run's length r of F[n - r, s] + change + run[r, s + n].

    A piece that would run past the last layer has a meaningless value.
    """
    longest_piece, fewest, most, by_slot = astuple(lengths)
    weights, layers = slots.weights, slots.weights.shape[1]
    padded = jnp.pad(weights, ((0, 0), (most, 0)))

    def longer(total: Array, length: Array) -> tuple[Array, Array]:
        first = cut(padded, (0, most + 1 - length), weights.shape)
        total = total + first if slots.is_task is None else jnp.where(slots.is_task[:, None], first, total + first)
        run = jnp.where((length >= slots.shortest[:, None]) & (length <= slots.longest), total, jnp.inf)
        return total, run if by_slot else reduce(least, run)[None]

    # By length, slot and last layer. The one length too many lets the last slice run over.
    runs = lax.scan(longer, jnp.zeros_like(weights), jnp.arange(1, most + 2))[1]
    shape, size, runs = runs.shape[1:], runs[0].size, runs.ravel()

    def fill_row(length: Array, tables: tuple[Array, Array]) -> tuple[Array, Array]:
        (before, table), longest = tables, jnp.minimum(length, most)

        def try_runs(group: Array, closed: Array) -> Array:
            last_runs = (jnp.minimum(fewest + group * _RUNS_PER_STEP + own, longest) for own in range(_RUNS_PER_STEP))
            ways = (
                cut(before, ((length - run) * size,), (size,)) + cut(runs, ((run - 1) * size + length - 1,), (size,))
                for run in last_runs
            )
            return reduce(least, ways, closed)

        # A GPU would ask the host at each turn of a loop whose length varies, so there the longest run repeats.
        groups = ((longest if HINTS.get() else np.int32(most)) - fewest) // _RUNS_PER_STEP + 1
        closed = lax.fori_loop(np.int32(0), groups, try_runs, jnp.full(size, jnp.inf, weights.dtype))
        if not by_slot:
            return put(before, closed + change, (length * size,)), table
        best, second = _two_least(closed := closed.reshape(shape))
        # A run follows the best of the other slots.
        follows = lax.map(lambda own: jnp.where(own == best, second, best) + change, closed)
        return put(before, follows.ravel(), (length * size,)), put(table, best, (length * layers,))

    before, table = (
        jnp.where(jnp.arange((longest_piece + 1) * width) < width, 0, jnp.inf).astype(weights.dtype)
        for width in (size, layers)
    )
    before, table = lax.fori_loop(np.int32(fewest), np.int32(longest_piece + 1), fill_row, (before, table))
    if by_slot:
        return table.reshape(-1, layers)
    return before.reshape(-1, size) - change * (jnp.arange(longest_piece + 1) > 0)[:, None]
