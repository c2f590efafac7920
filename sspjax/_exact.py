"""Costs as exact fractions, so that a huge one never hides a small one."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np

Cost = Fraction | float  # a float only where it is infinite

_ULPS = 2  # what a multiplication or two may have added to a number
_LARGEST_DENOMINATOR = 1000


@lru_cache(maxsize=1 << 16, typed=True)
def exact(value: float | Fraction) -> Fraction:
    """The number that was meant: 0.1 is a tenth, as is 0.3 / 3, and 100 / 3 is just that."""
    if isinstance(value, Fraction):
        return value
    value = float(value)
    if value.is_integer():
        return Fraction(int(value))
    tolerance, decimal = _ULPS * math.ulp(value), Fraction(f"{value:.15g}")
    if abs(float(decimal) - value) <= tolerance:
        return decimal
    simple = Fraction(value).limit_denominator(_LARGEST_DENOMINATOR)
    is_telling = tolerance * _LARGEST_DENOMINATOR**3 < 1  # near a large number, some fraction would always fit
    return simple if is_telling and abs(float(simple) - value) <= tolerance else Fraction(repr(value))


def exact_sum(formula: Callable[..., Fraction], *tables: np.ndarray | float | Sequence[float]) -> Fraction:
    """The sum of the formula over the tables' entries. It is evaluated once for each distinct combination."""
    rows = np.stack([table.ravel() for table in np.broadcast_arrays(*tables)], 1).astype(float)
    distinct, counts = np.unique(rows.view(f"V{rows.shape[1] * 8}").ravel(), return_counts=True)
    combinations = distinct.view(float).reshape(-1, rows.shape[1]).tolist()
    return sum((times * formula(*map(exact, row)) for row, times in zip(combinations, counts.tolist())), Fraction())
