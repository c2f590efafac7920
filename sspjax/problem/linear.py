"""A mixed-integer model as plain arrays, so that it is written once for every solver."""

from collections.abc import Callable
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax._typing import Bools, Floats, Ints
from sspjax.problem.cost_grid import Counts


class Matrices(NamedTuple):
    """Minimise cost·x with 0 ≤ x ≤ upper, each row equal to its side or at most that. Terms are sorted by row."""

    cost: Annotated[np.ndarray, "variable"]
    upper: Annotated[Floats, "variable"]
    integer: Annotated[Bools, "variable"]
    side: Annotated[Floats, "row"]
    equal: Annotated[Bools, "row"]
    row: Annotated[Ints, "term"]
    column: Annotated[Ints, "term"]
    value: Annotated[Floats, "term"]


class Work(NamedTuple):
    """The runs that each variable stands for."""

    variable: Annotated[Ints, "run"]
    unit: Annotated[Ints, "run"]  # the first of its identical units
    letter: Annotated[Ints, "run"]
    start: Annotated[Ints, "run"]
    length: Annotated[Ints, "run"]
    amount: Annotated[Ints, "run"]  # that it adds to each of its cells

    @classmethod
    def nothing(cls) -> "Work":
        return cls(*np.zeros((len(cls._fields), 0), int))

    @classmethod
    def joined(cls, parts: "list[Work]") -> "Work":
        return cls(*map(np.concatenate, zip(*parts)))

    def where(self, chosen: Annotated[Bools, "run"]) -> "Work":
        return Work(*(column[chosen] for column in self))


# Completes a start solution in place, from the usage of its roster.
Filler = Callable[[Annotated[Floats, "variable"], Annotated[Ints, "period letter"]], None]


class Model:
    """Collects variables, rows and terms in bulk. Each method returns the indices of what it added.

    Costs are whole numbers of a grid's steps.
    """

    def __init__(self) -> None:
        self.offset = 0
        self.size = self._height = 0
        self._variables: list[Any] = [(np.zeros(0), np.zeros(0), np.zeros(0, bool))]
        self._rows: list[Any] = [(np.zeros(0), np.zeros(0, bool))]
        self._terms: list[Any] = [(np.zeros(0, int), np.zeros(0, int), np.zeros(0))]

    def variables(self, cost: Counts, upper: np.ndarray | float, integer: Bools | bool = True) -> Ints:
        self._variables.append(np.broadcast_arrays(cost, upper, integer))
        self.size += len(cost)
        return np.arange(self.size - len(cost), self.size)

    def rows(self, side: Floats | Ints, equal: bool) -> Ints:
        self._rows.append(np.broadcast_arrays(side, equal))
        self._height += len(side)
        return np.arange(self._height - len(side), self._height)

    def add(self, rows: Ints, variables: Ints, values: Floats | Ints | float) -> None:
        self._terms.append(np.broadcast_arrays(rows, variables, values))

    def matrices(self) -> Matrices:
        """With the costs as Python's integers, which never round."""
        cost, upper, integer = map(np.concatenate, zip(*self._variables))
        row, column, value = map(np.concatenate, zip(*self._terms))
        keys, place = np.unique(row * self.size + column, return_inverse=True)
        sums = np.bincount(place, value, len(keys))
        row, column = np.divmod(keys[sums != 0], max(self.size, 1))
        side, equal = map(np.concatenate, zip(*self._rows))
        return Matrices(
            np.array([int(own) for own in cost], object), upper, integer, side, equal, row, column, sums[sums != 0]
        )
