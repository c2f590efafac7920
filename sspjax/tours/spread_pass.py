"""A backward pass that also pays for a tour's spread: each of its windows is passed once for each band."""

from collections.abc import Sequence
from math import inf
from typing import Annotated, Any

import numpy as np

from sspjax._typing import Floats, Ints
from sspjax.model.stop import give_way
from sspjax.tours.exact import Axis, BackwardPass, Values
from sspjax.tours.spreads import Spread
from sspjax.tours.table import Table
from sspjax.tours.tour import Tour


def heeded_spread(tour: Tour) -> Spread | None:
    """The dearest. The windows of two would multiply their bands, and leaving one out only lowers a cost."""
    return max(tour.counts.spreads, key=lambda spread: spread.miss_cost, default=None)


def possible_bands(tour: Tour) -> Annotated[Ints, "band"]:
    """Whatever the choices, one of these is best: it begins or ends at a value, and does not reach past them all."""
    spread = heeded_spread(tour)
    if spread is None or not len(values := spread.values[(spread.values > 0) & (tour.counts.float_fees < inf)]):
        return np.zeros(1, int)
    highest = max(values.min(), values.max() - spread.within)
    return np.unique(np.clip([values, values - spread.within], values.min(), highest))


class SpreadPass(BackwardPass):
    """It keeps the values of day 0 alone, so it gives a bound and no path."""

    def __init__(self, tour: Tour, table: Table, cost: Annotated[Floats, "move"], axes: Sequence[Axis]) -> None:
        super().__init__(tour, table, cost, axes)
        spread, following, end = heeded_spread(tour), self._at_the_end, tour.days
        assert spread
        by_band = [cost + spread.fees_in(band)[table.choice] for band in possible_bands(tour).tolist()]
        ending_at = {window.last + 1: window for window in spread.windows}
        while end:
            window = ending_at.get(end)
            days = range(window.first if window else end - 1, end)
            values, following = self._best_of(by_band if window else [cost], days, following)
            end = days.start
        self.values = [values]

    def _best_of(self, costs: list[Floats], days: range, following: Values) -> tuple[Values, Values]:
        """As `_day`, for the first of these days. One of the `costs` holds on them all."""
        least: Any = (inf, inf)
        for self.cost in costs:
            give_way()
            entered = following
            for number in reversed(days):
                values, entered = self._day(number, entered)
            least = np.minimum(least[0], values), np.minimum(least[1], entered)
        return least
