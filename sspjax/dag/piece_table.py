"""The cheapest filling of every piece of one unit, by length and start. Its vectors run over time.

It counts in floats, which hold its whole numbers exactly, and keeps no choices. `traced_run` finds those again.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial, reduce
from math import ceil
from typing import Annotated, Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from sspjax.dag.hints import HINTS, at, computed_once, cut, least, put
from sspjax.dag.padding import LANES, rounded_up

_RUNS_PER_STEP = 6
_TILE = 512  # starts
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
    longest: Annotated[Array, "slot layer"] | None  # of the run that ends there; None where that is always the reach
    shortest: Annotated[Array, "slot"]
    reach: Annotated[Array, "slot"]  # the longest run anywhere; 0 for padding
    is_task: Annotated[Array, "slot"] | None

    @property
    def used(self) -> Annotated[Array, ""]:
        """After so many, all are padding."""
        return jnp.where(self.reach > 0, jnp.arange(1, len(self.reach) + 1, dtype=jnp.int32), 0).max()


class PieceTable(NamedTuple):
    """It may be filled again for another unit, since clearing it would take as long as using it.

    Where runs are bounded, one must follow another slot's, so the table also keeps the best for each last slot.
    """

    best: Plane
    closed: Annotated[Array, "longest_piece+1 slot layer"] | None = None  # the cheapest that ends in the slot
    #: For one tile of starts: the cost up to beginning a run, less the sum of the slot's weights up to there.
    #: Its row is the piece's length with the run's first layer, so row 0 stays infinite.
    opened: Annotated[Array, "slot longest_piece+1 start"] | None = None

    @classmethod
    def blank(cls, lengths: Lengths, slots: int, layers: int, real: Any) -> "PieceTable":
        rows, (tiles, tile) = lengths.longest_piece + 1, _tiles(lengths, layers)
        best = jnp.zeros((rows, max(tiles * tile, layers) if lengths.is_bounded else layers), real)
        if not lengths.is_bounded:
            return cls(best)
        closed, opened = (rows, slots, tiles * tile), (slots, rows, tile)
        return cls(best, jnp.full(closed, jnp.inf, real), jnp.full(opened, jnp.inf, real))


def _tiles(lengths: Lengths, layers: int) -> tuple[int, int]:
    """How many, and of how many starts. A CPU takes so few at once that they stay in its cache."""
    starts = lengths.starts or layers
    tiles = ceil(starts / _TILE) if HINTS.get() else 1
    return tiles, rounded_up(ceil(starts / tiles), LANES)


def _trips(needed: Any, most: int) -> Any:
    """A GPU would ask the host at each turn of a loop whose length varies, so there it runs to the end."""
    return jnp.asarray(needed, jnp.int32) if HINTS.get() else np.int32(most)


def _groups(fewest: Any, most: Any, lengths: Lengths) -> Any:
    """The run lengths from `fewest` to `most` are tried in so many groups."""
    all_groups = (lengths.longest_run - lengths.shortest_run) // _RUNS_PER_STEP + 1
    return _trips((most - fewest) // _RUNS_PER_STEP + 1, all_groups)


def _runs_of(group: Any, fewest: Any, most: Any) -> list[Array]:
    """The last group repeats `most`."""
    return [jnp.minimum(fewest + group * _RUNS_PER_STEP + own, most) for own in range(_RUNS_PER_STEP)]


def table_of_pieces(lengths: Lengths, slots: Slots, change: Array, old: PieceTable) -> PieceTable:
    """F[n, s] = min over the last run's slot and length r of F[n - r, s] + change + that run's weights."""
    return (
        _bounded_table(lengths, slots, change, old) if lengths.is_bounded else _unbounded_table(lengths, slots, change)
    )


def _unbounded_table(lengths: Lengths, slots: Slots, change: Array) -> PieceTable:
    """The best slot of each run is chosen first, so the slots add to the work and do not multiply it."""
    weights, layers, most = slots.weights, slots.weights.shape[1], lengths.longest_run
    padded, nothing = jnp.pad(weights, ((0, 0), (most, 0))), jnp.full(layers, jnp.inf, weights.dtype)

    longest = slots.reach[:, None] if slots.longest is None else slots.longest

    def longer(total: Array, length: Array) -> tuple[Array, Array]:
        total += cut(padded, (0, most + 1 - length), weights.shape)
        fits = (length >= slots.shortest[:, None]) & (length <= longest)
        return total, reduce(least, jnp.where(fits, total, jnp.inf))

    # By length and last layer. The one length too many lets the last slice run over.
    runs = lax.scan(longer, jnp.zeros_like(weights), jnp.arange(1, most + 2))[1].ravel()

    def fill_row(length: Array, before: Array) -> Array:
        def way(run: Array) -> Array:
            last_run = cut(runs, ((run - 1) * layers + length - 1,), (layers,))
            return cut(before, ((length - run) * layers,), (layers,)) + last_run

        def try_runs(group: Array, closed: Array) -> Array:
            return reduce(least, map(way, _runs_of(group, fewest, fitting)), closed)

        fewest, fitting = lengths.shortest_run, jnp.minimum(length, most)
        closed = lax.fori_loop(np.int32(0), _groups(fewest, fitting, lengths), try_runs, nothing)
        return put(before, closed + change, (length * layers,))

    rows = lengths.longest_piece + 1
    before = jnp.where(jnp.arange(rows * layers) < layers, 0, jnp.inf).astype(weights.dtype)
    before = lax.fori_loop(np.int32(lengths.shortest_run), np.int32(rows), fill_row, before)
    return PieceTable(before.reshape(rows, layers) - change * (jnp.arange(rows) > 0)[:, None])


def _bounded_table(lengths: Lengths, slots: Slots, change: Array, old: PieceTable) -> PieceTable:
    """The run kernel, with the starts as its vector axis.

    Each pass writes one row in place, and reads no other row of that array. Otherwise XLA would copy.
    """
    (count, layers), rows = slots.weights.shape, lengths.longest_piece + 1
    tiles, tile = _tiles(lengths, layers)
    margin = (0, 0), (0, max(0, tiles * tile + rows - layers))
    weights, longest = jax.tree.map(lambda table: jnp.pad(table, margin), slots[:2])
    slots = slots._replace(weights=weights, longest=longest)
    used = computed_once(slots.used)
    by_slot = partial(lax.fori_loop, np.int32(0), _trips(used, count))

    def fill_tile(number: Array, table: PieceTable) -> PieceTable:
        def fill_row(length: Array, carry: Any) -> Any:
            best, closed, opened, paid = carry
            row = _Row(lengths, slots, used, length, number * tile, tile)
            paid = by_slot(row.pay, paid)
            opened = by_slot(partial(row.open, change, closed, paid), opened)
            closed = by_slot(partial(row.close, opened, paid), closed)
            ends = (row.of(closed, length, jnp.minimum(slot, used - 1)) for slot in range(count))
            cheapest = reduce(least, ends) + jnp.where(used > 0, 0, jnp.inf)
            return put(best, cheapest[None], (length, row.first)), closed, opened, paid

        paid = jnp.zeros((count, tile), slots.weights.dtype)
        return PieceTable(*lax.fori_loop(np.int32(1), np.int32(rows), fill_row, (*table, paid))[:3])

    return lax.fori_loop(np.int32(0), np.int32(tiles), fill_tile, old)


class _Row(NamedTuple):
    """The pieces of one length, at one tile of starts. `paid` is the sum of each slot's weights so far."""

    lengths: Lengths
    slots: Slots
    used: Annotated[Array, ""]
    length: Annotated[Array, ""]
    first: Annotated[Array, ""]  # start
    tile: int

    def of(self, closed: Array, length: Array, slot: Array) -> Annotated[Array, "start"]:
        return cut(closed, (length, slot, self.first), (1, 1, self.tile))[0, 0]

    def in_last_layer(self, table: Annotated[Array, "slot layer"], slot: Array) -> Annotated[Array, "start"]:
        return cut(table, (slot, self.first + self.length - 1), (1, self.tile))[0]

    def pay(self, slot: Array, paid: Array) -> Array:
        """A task pays only where it begins."""
        weight = self.in_last_layer(self.slots.weights, slot)
        if self.slots.is_task is not None:
            weight = jnp.where(at(self.slots.is_task, slot), 0, weight)
        return put(paid, (at(paid, slot) + weight)[None], (slot, 0))

    def open(self, change: Array, closed: Array, paid: Array, slot: Array, opened: Array) -> Array:
        """Begin a run in the pieces' last layer."""
        before, slots = self.length - 1, self.slots
        others = (self.of(closed, before, own) for own in _other_slots(slot, self.used, len(slots.weights)))
        entry = reduce(least, others) + jnp.where(self.used > 1, change, jnp.inf)
        opening = jnp.where(before > 0, entry, 0) + self.in_last_layer(slots.weights, slot) - at(paid, slot)
        return put(opened, opening[None, None], (slot, self.length, 0))

    def close(self, opened: Array, paid: Array, slot: Array, closed: Array) -> Array:
        """End the slot's best run in the pieces' last layer."""
        slots, length = self.slots, self.length
        fewest, most = at(slots.shortest, slot), jnp.minimum(at(slots.reach, slot), length)

        def way(run: Array, slot: Array) -> Annotated[Array, "start"]:
            begun = at(opened, slot, jnp.where(fewest <= most, length + 1 - run, 0))
            if slots.longest is None:
                return begun
            return jnp.where(run <= self.in_last_layer(slots.longest, slot), begun, jnp.inf)

        def with_best(ways: Iterable[Array], slot: Array, closed: Array) -> Array:
            return put(closed, (reduce(least, ways) + at(paid, slot))[None, None], (length, slot, self.first))

        def try_more(group: Array, closed: Array) -> Array:
            own = jnp.where(group >= 0, slot, 0)  # with the counter in it, XLA leaves the slices inside the loop
            so_far = self.of(closed, length, slot) - at(paid, own)
            return with_best([so_far, *(way(run, own) for run in _runs_of(group, fewest, most))], own, closed)

        closed = with_best((way(run, slot) for run in _runs_of(0, fewest, most)), slot, closed)
        return lax.fori_loop(np.int32(1), _groups(fewest, most, self.lengths), try_more, closed)


def _other_slots(slot: Array, used: Array, count: int) -> list[Array]:
    """Those that are no padding, with repeats."""
    places = (jnp.minimum(own, used - 2) for own in range(max(1, count - 1)))
    return [own + (own >= slot) for own in places]


def traced_run(
    table: PieceTable, slots: Slots, change: Array, start: Array, length: Array, next_slot: Array
) -> tuple[Annotated[Array, ""], Annotated[Array, ""]]:
    """The slot and length of the last run of a piece's cheapest filling that may come before `next_slot`.

    Among equals the first slot and its longest run win, as in the run kernel. Its loops suit only a CPU.
    """

    used, last, slot_numbers = slots.used, start + length - 1, jnp.arange(len(slots.reach), dtype=jnp.int32)

    def ends(length: Array, but: Array) -> Annotated[Array, "_slot"]:
        """The fillings of this length that a run in that slot may follow."""
        if table.closed is None:
            return at(table.best, length, start)[None]
        closed = cut(table.closed, (length, 0, start), (1, len(slot_numbers), 1)).ravel()
        return jnp.where((slot_numbers < used) & (slot_numbers != but), closed, jnp.inf)

    last_runs = computed_once(ends(length, next_slot))
    value = last_runs.min()

    def try_slot(carry: Any) -> Any:
        slot, *best = carry
        fewest, is_task = at(slots.shortest, slot), slots.is_task is not None and at(slots.is_task, slot)

        def try_run(run: Array, carry: tuple[Array, ...]) -> tuple[Array, ...]:
            paid, cheapest, best_run = carry
            paid = at(slots.weights, slot, last + 1 - run) + jnp.where(is_task, 0, paid)
            total = jnp.where(run < length, ends(length - run, slot).min() + change, 0) + paid
            is_better = (run >= fewest) & (total <= cheapest)
            return paid, jnp.where(is_better, total, cheapest), jnp.where(is_better, run, best_run)

        longest = at(slots.reach, slot) if slots.longest is None else at(slots.longest, slot, last)
        most = jnp.where(slot == next_slot, 0, jnp.minimum(longest, length))
        _, total, run = lax.fori_loop(np.int32(1), most + 1, try_run, (jnp.zeros_like(far), far, length))
        return slot + 1, *(jnp.where(total < best[0], new, old) for new, old in zip((total, slot, run), best))

    far = jnp.full_like(value, jnp.inf)
    start_of_search = last_runs.argmin().astype(jnp.int32), far, jnp.int32(0), length
    return lax.while_loop(lambda carry: (carry[0] < used) & (carry[1] > value), try_slot, start_of_search)[2:]
