"""The cheapest filling of every piece of one unit, by length and start. Its vectors run over time.

It counts in floats, which hold its whole numbers exactly, and keeps no choices. `traced_run` finds those again.
"""

from dataclasses import dataclass
from functools import partial, reduce
from math import ceil
from typing import Annotated, Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from sspjax.dag.hints import HINTS, at, cut, least, put
from sspjax.dag.padding import LANES, rounded_up

_RUNS_PER_STEP = 5
_TILE = 256  # starts
NO_SLOT = -1

Plane = Annotated[Array, "longest_piece+1 layer"]  # a piece that would run past the last layer has a meaningless value


@jax.tree_util.register_static
@dataclass(frozen=True)
class Lengths:
    """What the table tries. They are compiled in."""

    longest_piece: int
    shortest_run: int
    longest_run: int
    #: Whether a run limit bears on some piece. Otherwise two runs of one slot may follow each other, which is quicker.
    is_bounded: bool
    starts: int | None = None  # only so many layers can begin a piece


class Slots(NamedTuple):
    """One unit's weights and run limits, from which its pieces are filled."""

    weights: Annotated[Array, "slot layer"]
    longest: Annotated[Array, "slot layer"]  # of the run that ends there
    shortest: Annotated[Array, "slot"]
    reach: Annotated[Array, "slot"]  # the longest run anywhere; 0 for padding
    is_task: Annotated[Array, "slot"] | None

    @property
    def used(self) -> Annotated[Array, ""]:
        """After so many, all are padding."""
        return jnp.where(self.reach > 0, jnp.arange(1, len(self.reach) + 1, dtype=jnp.int32), 0).max()


class PieceTable(NamedTuple):
    """Where runs are bounded, one must follow another slot's. So the table then keeps the two best last slots."""

    best: Plane
    second: Plane | None = None  # the cheapest that ends in another slot
    last_slot: Plane | None = None  # of the best


def _trips(needed: Any, most: int) -> Any:
    """A GPU would ask the host at each turn of a loop whose length varies, so there it runs to the end."""
    return jnp.asarray(needed, jnp.int32) if HINTS.get() else np.int32(most)


def _least_over_runs(way: Any, fewest: Any, most: Any, lengths: Lengths, nothing: Array) -> Array:
    """The least `way(run)` for the lengths from `fewest` to `most`. Beyond those it is asked for `most` again."""

    def try_runs(group: Array, closed: Array) -> Array:
        runs = (jnp.minimum(fewest + group * _RUNS_PER_STEP + own, most) for own in range(_RUNS_PER_STEP))
        return reduce(least, map(way, runs), closed)

    all_groups = (lengths.longest_run - lengths.shortest_run) // _RUNS_PER_STEP + 1
    return lax.fori_loop(np.int32(0), _trips((most - fewest) // _RUNS_PER_STEP + 1, all_groups), try_runs, nothing)


def table_of_pieces(lengths: Lengths, slots: Slots, change: Array) -> PieceTable:
    """F[n, s] = min over the last run's slot and length r of F[n - r, s] + change + that run's weights."""
    return (_bounded_table if lengths.is_bounded else _unbounded_table)(lengths, slots, change)


def _unbounded_table(lengths: Lengths, slots: Slots, change: Array) -> PieceTable:
    """The best slot of each run is chosen first, so the slots add to the work and do not multiply it."""
    weights, layers, most = slots.weights, slots.weights.shape[1], lengths.longest_run
    padded, nothing = jnp.pad(weights, ((0, 0), (most, 0))), jnp.full(layers, jnp.inf, weights.dtype)

    def longer(total: Array, length: Array) -> tuple[Array, Array]:
        total += cut(padded, (0, most + 1 - length), weights.shape)
        fits = (length >= slots.shortest[:, None]) & (length <= slots.longest)
        return total, reduce(least, jnp.where(fits, total, jnp.inf))

    # By length and last layer. The one length too many lets the last slice run over.
    runs = lax.scan(longer, jnp.zeros_like(weights), jnp.arange(1, most + 2))[1].ravel()

    def fill_row(length: Array, before: Array) -> Array:
        def way(run: Array) -> Array:
            last_run = cut(runs, ((run - 1) * layers + length - 1,), (layers,))
            return cut(before, ((length - run) * layers,), (layers,)) + last_run

        closed = _least_over_runs(way, lengths.shortest_run, jnp.minimum(length, most), lengths, nothing)
        return put(before, closed + change, (length * layers,))

    rows = lengths.longest_piece + 1
    before = jnp.where(jnp.arange(rows * layers) < layers, 0, jnp.inf).astype(weights.dtype)
    before = lax.fori_loop(np.int32(lengths.shortest_run), np.int32(rows), fill_row, before)
    return PieceTable(before.reshape(rows, layers) - change * (jnp.arange(rows) > 0)[:, None])


class _Tile(NamedTuple):
    """What some neighbouring starts need while their pieces grow. All are flattened."""

    paid: Annotated[Array, "slot start"]  # the sum of the weights so far
    opened: Annotated[Array, "slot longest_piece+1 start"]  # the cost up to beginning a run, less that sum there
    closed: Annotated[Array, "slot start"]  # the cheapest filling of the present length that ends in the slot


def _bounded_table(lengths: Lengths, slots: Slots, change: Array) -> PieceTable:
    """The run kernel, with the starts as its vector axis. A CPU takes so few at once that they stay in its cache."""
    (count, layers), real, rows = slots.weights.shape, slots.weights.dtype, lengths.longest_piece + 1
    starts = lengths.starts or layers
    tiles = ceil(starts / _TILE) if HINTS.get() else 1
    width = rounded_up(ceil(starts / tiles), LANES)
    margin = (0, 0), (0, max(0, tiles * width + rows - layers))
    slots = slots._replace(weights=jnp.pad(slots.weights, margin), longest=jnp.pad(slots.longest, margin))

    def fill_tile(number: Array, carry: tuple[PieceTable, _Tile]) -> tuple[PieceTable, _Tile]:
        def fill_row(length: Array, carry: tuple[PieceTable, _Tile]) -> tuple[PieceTable, _Tile]:
            table, tile = carry
            before = jax.tree.map(lambda plane: cut(plane, (length - 1, number * width), (1, width))[0], table)
            close = partial(_close_runs, lengths, slots, change, before, length, number * width + length - 1)
            tile = lax.fori_loop(np.int32(0), _trips(slots.used, count), close, tile)
            row = _two_best(tile.closed.reshape(count, width))
            return jax.tree.map(lambda plane, own: put(plane, own[None], (length, number * width)), table, row), tile

        return lax.fori_loop(np.int32(1), np.int32(rows), fill_row, carry)

    table = PieceTable(*(jnp.zeros((rows, max(tiles * width, layers)), own) for own in (real, real, jnp.int32)))
    tile = _Tile(*(jnp.full(count * width * own, jnp.inf, real) for own in (1, rows, 1)))
    return lax.fori_loop(np.int32(0), np.int32(tiles), fill_tile, (table, tile))[0]


def _close_runs(
    lengths: Lengths,
    slots: Slots,
    change: Array,
    before: PieceTable,
    length: Array,
    last: Array,
    slot: Array,
    tile: _Tile,
) -> _Tile:
    """Grow one slot's pieces to this length. The first of them then has this last layer."""
    width, rows = len(before.best), lengths.longest_piece + 1
    weight, limit = (cut(own, (slot, last), (1, width))[0] for own in (slots.weights, slots.longest))

    def row(table: Array, number: Array) -> Array:
        return cut(table, (number * width,), (width,))

    running = weight if slots.is_task is None else jnp.where(at(slots.is_task, slot), 0, weight)
    paid = lax.optimization_barrier(jnp.where(length > 1, row(tile.paid, slot), 0) + running)
    opening = _entry(before, slot, length - 1, change) + weight - paid
    opened = put(tile.opened, opening, ((slot * rows + length - 1) * width,))
    fewest, most = at(slots.shortest, slot), jnp.minimum(at(slots.reach, slot), length)

    def way(run: Array) -> Array:
        begun = jnp.where(run < fewest, rows - 1, length - run)  # the last row stays infinite
        return jnp.where(run <= limit, row(opened, slot * rows + begun), jnp.inf)

    closed = _least_over_runs(way, fewest, most, lengths, jnp.full_like(paid, jnp.inf)) + paid
    return _Tile(put(tile.paid, paid, (slot * width,)), opened, put(tile.closed, closed, (slot * width,)))


def _two_best(closed: Annotated[Array, "slot start"]) -> PieceTable:
    best, second, last_slot = closed[0], jnp.full_like(closed[0], jnp.inf), jnp.zeros(closed.shape[1], jnp.int32)
    for slot, own in enumerate(closed[1:], 1):
        second, last_slot = least(second, jnp.where(own < best, best, own)), jnp.where(own < best, slot, last_slot)
        best = least(best, own)
    return PieceTable(best, second, last_slot)


def _entry(before: PieceTable, slot: Array, length: Array, change: Array) -> Array:
    """The cost up to beginning a run in this slot, after these entries of the table, which are of this length."""
    best = before.best if before.second is None else jnp.where(before.last_slot == slot, before.second, before.best)
    return best + jnp.where(length > 0, change, 0)


def traced_run(
    table: PieceTable, slots: Slots, change: Array, start: Array, length: Array, next_slot: Array
) -> tuple[Annotated[Array, ""], Annotated[Array, ""]]:
    """The slot and length of the last run of a piece's cheapest filling that may come before `next_slot`.

    Among equals the first slot and its longest run win, as in the run kernel. Its loops suit only a CPU.
    """

    def entries(length: Array) -> PieceTable:
        return jax.tree.map(lambda plane: at(plane, length, start), table)

    value, used, last = _entry(entries(length), next_slot, 0, change), slots.used, start + length - 1

    def try_slot(carry: tuple[Array, ...]) -> tuple[Array, ...]:
        slot, *best = carry
        fewest, is_task = at(slots.shortest, slot), slots.is_task is not None and at(slots.is_task, slot)

        def try_run(run: Array, carry: tuple[Array, ...]) -> tuple[Array, ...]:
            paid, cheapest, best_run = carry
            paid = at(slots.weights, slot, last + 1 - run) + jnp.where(is_task, 0, paid)
            total = _entry(entries(length - run), slot, length - run, change) + paid
            is_better = (run >= fewest) & (total <= cheapest)
            return paid, jnp.where(is_better, total, cheapest), jnp.where(is_better, run, best_run)

        most = jnp.where(slot == next_slot, 0, jnp.minimum(at(slots.longest, slot, last), length))
        _, total, run = lax.fori_loop(np.int32(1), most + 1, try_run, (jnp.zeros_like(far), far, length))
        return slot + 1, *(jnp.where(total < best[0], new, old) for new, old in zip((total, slot, run), best))

    far = jnp.full_like(value, jnp.inf)
    start_of_search = jnp.int32(0), far, jnp.int32(0), length
    return lax.while_loop(lambda carry: (carry[0] < used) & (carry[1] > value), try_slot, start_of_search)[2:]
