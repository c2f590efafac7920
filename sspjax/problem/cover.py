"""What the cover of each cell costs: in floats for the search, and exactly for proofs."""

from fractions import Fraction
from functools import lru_cache
from math import floor
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax._exact import exact, exact_sum
from sspjax._typing import Bools, Floats, Ints
from sspjax.dag.padding import fitted
from sspjax.model.derived import max_demand_of
from sspjax.model.instance import Instance
from sspjax.problem.cost_grid import CostGrid, Counts

Table = Annotated[Floats, "*cell"]  # by period and activity; or some cells in a row
_AROUND_A_KINK = (-2, -1, 0, 1, 2)  # further out, marginal costs only repeat the differences of these


def miss_cost(cover: Any, demand: Any, most: Any, under: Any, over: Any, under_squared: Any, over_squared: Any) -> Any:
    """For numbers, NumPy arrays and JAX arrays alike. It is convex in the cover."""
    short, excess = (demand - cover) * (demand > cover), (cover - most) * (cover > most)
    return short * (under + under_squared * short) + excess * (over + over_squared * excess)


class CoverCosts(NamedTuple):
    demand: Table
    most: Table  # only cover above this is too much
    under: Table
    over: Table
    under_squared: Table
    over_squared: Table

    @classmethod
    def of(cls, instance: Instance) -> "CoverCosts":
        tables = np.empty((len(cls._fields), instance.periods, len(instance.activities)))
        for column, own in enumerate(instance.activities):
            rows = (
                own.demand,
                max_demand_of(own),
                own.under_cost,
                own.over_cost,
                own.under_squared_cost,
                own.over_squared_cost,
            )
            for table, row in zip(tables, rows):
                table[:, column] = row
        return cls(*tables)

    def at(self, index: Any) -> "CoverCosts":
        return CoverCosts(*(table[index] for table in self))

    def beside(self, more: "CoverCosts") -> "CoverCosts":
        """With more columns, which may have fewer rows."""
        return CoverCosts(
            *(np.hstack([own, fitted(other, (len(own), other.shape[1]))]) for own, other in zip(self, more))
        )

    def less(self, cover: Annotated[Ints, "period activity"]) -> "CoverCosts":
        """What is left for others."""
        return self._replace(demand=self.demand - cover, most=self.most - cover)

    @property
    def is_linear(self) -> bool:
        """Whether each cell has just one kink."""
        return not (self.under_squared.any() or self.over_squared.any() or (self.most != self.demand).any())

    @property
    def whole_demand(self) -> Table:
        return np.floor(self.demand)

    def cost(self, cover: Any) -> Table:
        return miss_cost(cover, *self)

    def exact_cost(self, cover: Any) -> Fraction:
        """Of all cells together."""
        return exact_sum(miss_cost, cover, *self)

    def marginal(self, cover: Any) -> Table:
        """The cost of one more person."""
        return self.cost(cover + 1) - self.cost(cover)

    def box(self, people: int) -> tuple[Table, Table]:
        """The lowest and highest useful multiplier: what the first person saves, and the last one costs."""
        short, excess = np.maximum(np.ceil(self.demand), 0), np.maximum(people - self.most, 0)
        return -(self.under + 2 * self.under_squared * short), self.over + 2 * self.over_squared * excess

    def best_cover(self, prices: Table) -> Table:
        """The whole n that minimises cost(n) - price × n, for prices in the box. That tightens fractional demand."""
        with np.errstate(divide="ignore", invalid="ignore"):
            short = np.where(self.under_squared > 0, (-prices - self.under) / (2 * self.under_squared), 0)
            excess = np.where(self.over_squared > 0, (prices - self.over) / (2 * self.over_squared), 0)
        below = np.floor(np.where(prices > 0, self.most + np.maximum(excess, 0), self.demand - np.maximum(short, 0)))
        return below + (prices > self.marginal(below))


class ExactCover:
    """The usable cells' costs as fractions. Cells with equal numbers are of one *kind*, and are costed once."""

    def __init__(self, costs: CoverCosts, usable: Annotated[Bools, "period activity"]) -> None:
        rows = np.stack(costs, 2) * usable[:, :, None] + 0.0
        distinct, kind = np.unique(rows.view(f"V{8 * len(costs)}").ravel(), return_inverse=True)
        self._kinds = [tuple(row) for row in distinct.view(float).reshape(-1, len(costs)).tolist()]
        self._kind = kind.reshape(usable.shape)

    def rates(self) -> set[Fraction]:
        """Every difference between two costs of a cell is a sum of whole multiples of these."""
        return {rate for kind in self._kinds for rate in _rates(kind)}

    def steps(self, cover: Annotated[Any, "period activity"], grid: CostGrid) -> Annotated[Counts, "period activity"]:
        """Each cell's cost above that of its whole demand."""
        cover = np.asarray(cover, int)
        low, width = cover.min(initial=0), np.ptp(np.append(cover, 0)) + 1
        pairs, place = np.unique(self._kind * width + (cover - low), return_inverse=True)
        kinds, people = np.divmod(pairs, width)
        own = (_steps(self._kinds[kind], n, grid.step) for kind, n in zip(kinds.tolist(), (people + low).tolist()))
        return grid.array(own)[place].reshape(cover.shape)


@lru_cache(maxsize=1 << 14)
def _rates(kind: tuple[float, ...]) -> set[Fraction]:
    numbers = tuple(map(exact, kind))
    near = {floor(kink) + step for kink in kind[:2] for step in _AROUND_A_KINK}
    return {miss_cost(n + 1, *numbers) - miss_cost(n, *numbers) for n in near}


@lru_cache(maxsize=1 << 16)
def _steps(kind: tuple[float, ...], cover: int, step: Fraction) -> int:
    numbers = tuple(map(exact, kind))
    return round((miss_cost(cover, *numbers) - miss_cost(floor(kind[0]), *numbers)) / step)
