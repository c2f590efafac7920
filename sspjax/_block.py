"""A block: shifts that share demand or task rules with one another and with no other shift."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import gcd, lcm
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import REST, Bools, Floats, Ints, Words
from sspjax.dag._exact import word_costs
from sspjax.dag._shifts import Shifts
from sspjax.dag._unfold import GrammarDag

Roster = Annotated[Words, "shift layer"]


class Columns(NamedTuple):
    """Words, each with the shift that it fills."""

    shift: Annotated[Ints, "column"]
    words: Annotated[Words, "column layer"]

    @classmethod
    def of(cls, roster: Roster) -> "Columns":
        return cls(np.arange(len(roster)), roster)

    def where(self, chosen: np.ndarray) -> "Columns":
        return Columns(self.shift[chosen], self.words[chosen])


@dataclass(frozen=True, eq=False)
class Tasks:
    """Tasks in an order that puts predecessors first. A *mode* is a task with one team size."""

    index: Annotated[Ints, "task"]  # in the instance
    skip_cost: Annotated[Floats, "task"]
    task: Annotated[Ints, "mode"]
    size: Annotated[Ints, "mode"]
    length: Annotated[Ints, "mode"]
    before: Annotated[Ints, "precedence"]
    after: Annotated[Ints, "precedence"]

    def __len__(self) -> int:
        return len(self.index)

    def times(self, starters: Annotated[Ints, "period mode"]) -> tuple[Floats, Floats]:
        """Each task's start and end; infinite where it is left undone."""
        start, end = np.full((2, len(self)), np.inf)
        period, mode = np.nonzero(starters)
        start[self.task[mode]], end[self.task[mode]] = period, period + self.length[mode]
        return start, end

    def obeyed_by(self, starters: Annotated[Ints, "period mode"]) -> bool:
        mode = np.nonzero(starters)[1]
        start, end = self.times(starters)
        whole_teams = (starters[starters > 0] == self.size[mode]).all()
        return bool(
            whole_teams and len(set(self.task[mode])) == len(mode) and (end[self.before] <= start[self.after]).all()
        )


@dataclass(frozen=True, eq=False)
class Block:
    """Its letters are the instance's activities, then its own modes. Periods in which nobody works are left out."""

    periods: Annotated[Ints, "period"]  # in the instance
    demand: Annotated[Floats, "period activity"]
    under: Annotated[Floats, "period activity"]
    over: Annotated[Floats, "period activity"]
    shifts: Shifts
    tasks: Tasks
    constant: float = 0.0

    @property
    def activities(self) -> int:
        return self.demand.shape[1]

    @property
    def cells(self) -> tuple[int, int]:
        return len(self.periods), self.activities + len(self.tasks.task)

    def miss_cost(self, cover: Annotated[Floats | Ints, "period activity"]) -> Annotated[Floats, "period activity"]:
        return np.maximum((cover - self.demand) * self.over, (self.demand - cover) * self.under)

    @cached_property
    def whole_demand(self) -> Annotated[Floats, "period activity"]:
        return np.floor(self.demand)

    @cached_property
    def kink(self) -> Annotated[Floats, "period activity"]:
        """The cost of the first person above `whole_demand`. People come whole, which tightens fractional demand."""
        return np.clip(
            self.miss_cost(self.whole_demand + 1) - self.miss_cost(self.whole_demand), -self.under, self.over
        )

    def cost(self, roster: Roster) -> float:
        """Infinite where the roster breaks a task rule."""
        cover, starters = np.hsplit(self.shifts.usage(roster, self.cells), [self.activities])
        if not self.tasks.obeyed_by(starters):
            return np.inf
        skipped = self.tasks.skip_cost[np.isinf(self.tasks.times(starters)[0])].sum()
        return float(self.miss_cost(cover).sum() + word_costs(self.shifts, roster).sum() + skipped + self.constant)

    @cached_property
    def usable(self) -> Annotated[Bools, "period letter"]:
        """The cells in which some shift may pay."""
        shift, layer, slot = np.nonzero(np.isfinite(self.shifts.cost))
        usable = np.zeros(self.cells, bool)
        usable[self.shifts.start[shift] + layer, self.shifts.letter[shift, slot]] = True
        return usable

    @cached_property
    def _own_costs(self) -> Floats:
        """The distinct costs that a word can incur."""
        rules = [form.cost for form in self.shifts.forms if isinstance(form, GrammarDag)]
        change = [self.shifts.change] * (not self.shifts.is_grammar.all())
        return np.unique(np.concatenate([change, self.shifts.cost[np.isfinite(self.shifts.cost)], *rules]))

    @cached_property
    def own_step(self) -> float:
        """The words' own costs are multiples of this; 0 where there is no such number."""
        return _common_divisor(np.unique(np.abs(self._own_costs)))

    @cached_property
    def cost_step(self) -> float:
        """Any two rosters' costs differ by a multiple of this; 0 where there is no such number."""
        cells = self.usable[:, : self.activities]
        rates = (self._own_costs, self.under[cells], self.over[cells], self.kink[cells], self.tasks.skip_cost)
        return _common_divisor(np.unique(np.abs(np.concatenate(rates))))

    @cached_property
    def grain(self) -> float:
        """The size of the price differences that decide between words. All step sizes are multiples of it."""
        boxes = (self.under + self.over)[self.usable[:, : self.activities]]
        own = np.abs(self._own_costs)
        scales = [(boxes, 55), (own, 7.5), (self.tasks.skip_cost, 55)]
        return min((float(np.median(c[c > 0])) / ratio for c, ratio in scales if (c > 0).any()), default=1.0)

    @cached_property
    def head_count(self) -> Annotated[Floats, "period"]:
        """The number of people on activities; NaN where the roster decides it."""
        shifts, count = self.shifts, np.zeros(len(self.periods))
        shift, layer = np.nonzero(np.arange(shifts.layers) < shifts.span[:, None])
        np.add.at(count, shifts.start[shift] + layer, np.where(shifts.is_fixed[shift], 1.0, np.nan))
        for period, mode in zip(*np.nonzero(self.usable[:, self.activities :])):
            count[period : period + self.tasks.length[mode]] = np.nan
        return count

    def letters(self, roster: Roster) -> Annotated[Ints, "shift layer"]:
        return np.where(roster == REST, REST, np.take_along_axis(self.shifts.letter, np.maximum(roster, 0), 1))


def _common_divisor(values: Annotated[Floats, "ascending"]) -> float:
    values = values[values > 0]
    if not len(values):
        return 0.0
    parts, multiples = 1, []
    for ratio in (values / values[0]).tolist():
        multiples.append(Fraction(ratio).limit_denominator(1000))
        parts = lcm(parts, multiples[-1].denominator)
        if abs(float(multiples[-1]) - ratio) > 1e-13 * ratio or parts > 1000 or ratio > 1e8:
            return 0.0
    return float(values[0]) * gcd(*(int(multiple * parts) for multiple in multiples)) / parts
