"""The best start of flexible units that have many. One table of pieces serves all of a unit's starts and stages."""

from typing import Annotated, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from sspjax.dag.hints import HINTS, cut, folded, least, put
from sspjax.dag.piece_table import Lengths, PieceTable, Slots, table_of_pieces


class Timing(NamedTuple):
    """Of one unit. Each stage has a few *ends*, counted from its earliest. The next stage is entered at the same."""

    begin: Annotated[Array, "stage"]
    handover: Annotated[Array, "stage"]  # the length of a piece from the earliest beginning to the earliest end
    may_be_empty: Annotated[Array, "stage"]
    may_end: Annotated[Array, "stage end start"]


class StartTables(NamedTuple):
    """The unit is the first axis of all but the first two."""

    lengths: Lengths
    units: Annotated[Array, ""]  # without the padding
    longest: Annotated[Array, "unit slot layer"]
    shortest: Annotated[Array, "unit slot"]
    reach: Annotated[Array, "unit slot"]
    is_task: Annotated[Array, "unit slot"] | None
    timing: Timing

    def best(self, weights: Annotated[Array, "_layer slot unit"], change: Array) -> Annotated[Array, "unit"]:
        """The earliest of each unit's cheapest starts."""
        real = jnp.float64 if weights.dtype == jnp.int64 else jnp.float32
        by_unit = jnp.pad(weights.T.astype(real), ((0, 0), (0, 0), (0, self.longest.shape[2] - len(weights))))
        units = Slots(by_unit, self.longest, self.shortest, self.reach, self.is_task), self.timing

        blank = PieceTable.blank(self.lengths, by_unit.shape[1], by_unit.shape[2], real)

        def best_start(old: PieceTable, slots: Slots, timing: Timing) -> tuple[PieceTable, Array]:
            table = table_of_pieces(self.lengths, slots, change.astype(real), old)
            return table, _start_values(table.best, timing).argmin().astype(jnp.int32)

        if not HINTS.get():
            return jax.vmap(best_start, (None, 0, 0))(blank, *units)[1]

        def fill(unit: Array, carry: tuple[PieceTable, Array]) -> tuple[PieceTable, Array]:
            table, start = best_start(carry[0], *jax.tree.map(lambda table: table[unit], units))
            return table, carry[1].at[unit].set(start)

        return lax.fori_loop(0, self.units, fill, (blank, jnp.zeros(len(by_unit), jnp.int32)))[1]


def _start_values(table: Annotated[Array, "length layer"], timing: Timing) -> Annotated[Array, "start"]:
    """For each start, the least sum of its pieces over the places of its breaks."""
    _, ends, starts = timing.may_end.shape
    table = jnp.pad(table, ((ends, ends), (0, ends + starts)), constant_values=jnp.inf)  # row `ends` is length 0
    nowhere = jnp.full((ends, starts), jnp.inf, table.dtype)

    def piece(carry: tuple[Array, Array], stage: Timing) -> tuple[tuple[Array, Array], None]:
        entry, table = carry
        empty = jnp.where(stage.may_be_empty, 0, jnp.full_like(table[:1], jnp.inf))
        table = put(table, empty, (ends, 0))

        def enter(leave: Array, at: Array) -> tuple[Array, None]:
            filled = cut(table, (ends + stage.handover - at, stage.begin + at), nowhere.shape)
            return least(leave, cut(entry, (at, 0), (1, starts)) + filled), None

        leave = lax.scan(enter, nowhere, jnp.arange(ends, dtype=jnp.int32), unroll=2)[0]  # see `least`
        return (jnp.where(stage.may_end, leave, jnp.inf), table), None

    return folded("min", lax.scan(piece, (nowhere.at[0].set(0), table), timing)[0][0])
