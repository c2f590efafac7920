"""What a person's hard rules leave possible."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from dataclasses import replace
from math import inf
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import Bools, Floats
from sspjax.dag.units import Units
from sspjax.tours.counts import Count, Counts
from sspjax.tours.legal import legal_moves
from sspjax.tours.paths import cheapest_fillings
from sspjax.tours.pieces import piece_table
from sspjax.tours.table import table_of
from sspjax.tours.tour import Tour


class Reach(NamedTuple):
    """Tells which variants of one person's tour have a legal word."""

    must_work: Annotated[Bools, "layer"]
    pieces: Floats | None = None  # infinite where a piece has no filling. Without it, all have one

    @classmethod
    def of(cls, unit: Units, tour: Tour) -> "Reach":
        """Under the skills, run limits and pins of this one unit."""
        return cls(
            unit.must_work[0], piece_table(unit, 0, np.where(unit.cost[0] < inf, 0, inf), tour.menu.longest_piece)
        )

    def allows(self, tour: Tour) -> bool:
        tour = with_counts(tour, (count.without_target() for count in tour.counts.counts if count.is_hard))
        table = table_of(tour, self.must_work)
        pieces = np.zeros((tour.menu.longest_piece + 1, len(self.must_work))) if self.pieces is None else self.pieces
        cost = tour.menu.by_choice(cheapest_fillings(tour.menu, table, pieces).min(1), 0) + tour.counts.float_fees
        return legal_moves(tour, table, np.where(cost < inf, 0, inf)[table.choice]) is not None


def with_counts(tour: Tour, counts: Iterable[Count]) -> Tour:
    """The same tour under other rules."""
    return replace(tour, counts=Counts(tuple(counts), tour.menu.first_choice))


def nearest_allowed(given: int, loosest: int, allows: Callable[[int], bool]) -> int:
    """The first value from `given` towards `loosest` that is allowed. All beyond it are, and so is `loosest`."""
    values = range(given, loosest - 1, -1) if loosest <= given else range(given, loosest + 1)
    if allows(given):
        return given
    return values[bisect_left(values, True, 1, max(1, len(values) - 1), key=allows)] if len(values) > 1 else given
