"""The step that all of a block's costs are whole multiples of. Counted in it, sums and comparisons are exact."""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from math import gcd, inf, lcm

import numpy as np

from sspjax._exact import Cost, exact
from sspjax._typing import Floats

# Whole numbers: float64 where all their sums stay below 2⁵³, and else Python's own integers in an array of objects.
Counts = np.ndarray

_WHOLE_IN_FLOAT64 = 2**53
# Costs that were all multiplied by one odd factor keep their ratios only as closely as floats can.
_RATIO_PRECISION, _LARGEST_RATIO, _MOST_PARTS = 2e-15, 10**8, 1000


class CostGrid:
    def __init__(self, costs: Iterable[Fraction], most_terms: int) -> None:
        """No sum holds more than `most_terms` of the costs."""
        sizes = sorted({abs(cost) for cost in costs} - {0})
        self.step = max(_divisor(sizes), _divisor_of_ratios(sizes)) or Fraction(1)
        self._type = float if max(sizes, default=0) / self.step * most_terms < _WHOLE_IN_FLOAT64 else object

    def steps(self, cost: Fraction) -> int:
        return round(cost / self.step)

    def array(self, steps: Iterable[int | float]) -> Counts:
        return np.array(list(steps), self._type)

    def count(self, costs: Floats) -> Counts:
        """The grid's own costs, in steps. What is infinite stays so."""
        if costs.dtype == object:  # fractions are slow to sort
            return self.array(map(cache(self._counted), costs.flat)).reshape(costs.shape)
        distinct = np.unique(costs)
        return self.array(map(self._counted, distinct.tolist()))[np.searchsorted(distinct, costs)]

    def _counted(self, cost: Cost) -> int | float:
        return self.steps(exact(cost)) if cost < inf else inf


def _divisor(values: list[Fraction]) -> Fraction:
    return Fraction(gcd(*(value.numerator for value in values)), lcm(*(value.denominator for value in values)))


def _divisor_of_ratios(ascending: list[Fraction]) -> Fraction:
    """0 where the values are in no simple ratio."""
    simple = []
    for ratio in (value / ascending[0] for value in ascending):
        simple.append(ratio.limit_denominator(_MOST_PARTS))
        if ratio > _LARGEST_RATIO or abs(simple[-1] - ratio) > _RATIO_PRECISION * ratio:
            return Fraction()
    share = _divisor(simple)
    return ascending[0] * share if simple and share.denominator <= _MOST_PARTS else Fraction()
