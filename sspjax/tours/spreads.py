"""Counts that keep some values, such as starts, within one band in each window.

Once its bands are chosen, such a count is just a fee on each choice.
"""

from dataclasses import dataclass
from math import inf
from typing import Annotated

import numpy as np

from sspjax._exact import Cost
from sspjax._typing import Floats, Ints
from sspjax.rules.terms import Window


@dataclass(frozen=True, eq=False)
class Spread:
    """A *band* is known by its lowest value, and reaches `within` above that."""

    values: Annotated[Ints, "choice"]  # 0 where a choice has none
    within: int
    windows: tuple[Window, ...]

    @property
    def miss_cost(self) -> Cost:
        return self.windows[0].miss_cost

    def outside(self, values: Ints, band: Ints | int) -> Ints:
        """How far each value lies from the band."""
        return (np.maximum(band - values, 0) + np.maximum(values - band - self.within, 0)) * (values > 0)

    def best_bands(self, choices: Annotated[Ints, "day"]) -> Annotated[Ints, "window"]:
        """A median of the values, and of those less `within`, is best."""
        by_window = (self.values[choices[own.first : own.last + 1]] for own in self.windows)
        present = (own[own > 0] for own in by_window)
        return np.array([np.sort([*own, *own - self.within])[len(own)] if len(own) else 0 for own in present], int)

    def misses(self, choices: Annotated[Ints, "day"]) -> int:
        pairs = zip(self.windows, self.best_bands(choices))
        return sum(int(self.outside(self.values[choices[own.first : own.last + 1]], band).sum()) for own, band in pairs)

    def cost(self, choices: Annotated[Ints, "day"]) -> Cost:
        return self.miss_cost * misses if (misses := self.misses(choices)) else 0

    def fees(self, bands: Annotated[Ints, "window"], day: Annotated[Ints, "choice"]) -> Annotated[Floats, "choice"]:
        """What each choice pays under these bands. `day` is each one's."""
        misses = np.zeros(len(day), int)
        for window, band in zip(self.windows, bands):
            inside = slice(*day.searchsorted([window.first, window.last + 1]))
            misses[inside] = self.outside(self.values[inside], band)
        return self._paid(misses)

    def fees_in(self, band: int) -> Annotated[Floats, "choice"]:
        """What each choice pays if its day has this band."""
        return self._paid(self.outside(self.values, band))

    def costs_of_changing(self, choices: Annotated[Ints, "day"], day: int, others: Ints) -> Floats:
        """For each of some other choices on this day: what its window would then pay."""
        for window in (own for own in self.windows if own.first <= day <= own.last):
            held = self.values[np.delete(choices[window.first : window.last + 1], day - window.first)]
            bands = np.arange(1 + self.values.max())[:, None]
            misses = self.outside(held, bands).sum(1, keepdims=True) + self.outside(self.values[others], bands)
            return self._paid(misses.min(0))
        return np.zeros(len(others))

    def _paid(self, misses: Ints) -> Floats:
        return np.where(misses > 0, inf, 0.0) if self.miss_cost == inf else float(self.miss_cost) * misses.astype(float)
