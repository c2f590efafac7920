"""A block: units that share demand or side rules with one another and with no other unit."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from math import inf
from typing import Annotated, Any, NamedTuple, Protocol

import numpy as np

from sspjax._exact import Cost, exact
from sspjax._typing import REST, Bools, Floats, Ints, Words
from sspjax.dag.padding import fitted
from sspjax.dag.units import Units
from sspjax.model.instance import Instance
from sspjax.model.stop import Stop
from sspjax.pricing.exact import word_costs
from sspjax.pricing.from_instance import UnitSpec
from sspjax.problem.cost_grid import CostGrid, Counts
from sspjax.problem.cover import CoverCosts, ExactCover
from sspjax.problem.linear import Filler, Model, Work
from sspjax.tours.tour import tours_of
from sspjax.tuning.device import PRICE_SCALE
from sspjax.tuning.tours import TURNS

DETERRENT = 4  # a price of so many times the usual ones outweighs them all

TEAM = REST - 1  # in place of a letter of the instance

Roster = Annotated[Words, "unit layer"]


class Columns(NamedTuple):
    """Words, each with the unit that it fills."""

    unit: Annotated[Ints, "column"]
    words: Annotated[Words, "column layer"]

    @classmethod
    def of(cls, roster: Roster) -> "Columns":
        return cls(np.arange(len(roster)), roster)

    def where(self, chosen: np.ndarray) -> "Columns":
        return Columns(self.unit[chosen], self.words[chosen])


class RuleMultipliers(NamedTuple):
    """One number for each inequality of a side rule: its multiplier, its excess or its step size."""

    overall: Annotated[Any, "_row"]
    timed: Annotated[Any, "period _timed_row"]


class RuleSizes(NamedTuple):
    """How many inequalities a rule has for the whole block, and for each period."""

    overall: int = 0
    timed: int = 0


class Padded(NamedTuple):
    """The sizes and numbers that a rule's device tensors must have. On the device, costs are divided by `quantum`."""

    periods: int
    activities: int
    modes: int
    sizes: RuleSizes
    real: Any
    quantum: float


class DeviceRule(Protocol):
    """A side rule inside the compiled loop: a NamedTuple of arrays. Padding must have no effect."""

    @property
    def step_scales(self) -> RuleMultipliers:
        """How far each multiplier moves, beside one of demand. 0 holds it still."""

    @property
    def ceilings(self) -> RuleMultipliers:
        """The highest that each multiplier may be."""

    def prices(self, multipliers: RuleMultipliers, onto: Annotated[Any, "letter period"]) -> Any:
        """`onto`, plus what the rule charges in each cell."""

    def excess(self, usage: Annotated[Any, "letter period"]) -> RuleMultipliers:
        """The subgradient: by how much each inequality is broken; negative where it has room."""

    def constant(self, multipliers: RuleMultipliers) -> Any:
        """The part of the Lagrangian that no word changes."""

    def penalty(self, usage: Annotated[Any, "letter period"], excess: RuleMultipliers) -> Any:
        """The rule's cost, and an estimate of what a repair would add. It only ranks rosters."""


class Preparation(NamedTuple):
    """What a kind of rule needs of an instance's blocks."""

    links: list[Annotated[Ints, "_linked"]]  # units that must share a block
    # For a block's units and periods: its rule, and the instance's letters that the rule brings into the block.
    rule_for: Callable[[Annotated[Ints, "_member"], Annotated[Ints, "period"]], tuple["SideRule", Ints]]
    constant: Fraction = Fraction()  # a cost that no roster avoids
    warnings: Sequence[str] = ()


class SideRule(ABC):
    """The second seam: inequalities that tie units together, linear in their *usage*.

    Usage counts the words that pay in each cell. Every block has one rule of each kind in `rules.KINDS`, which may be
    empty. `docs/add-a-rule.md` works through an example.
    """

    prices_periods = True  # whether it can matter to the rule how a shift is filled

    @classmethod
    @abstractmethod
    def prepare(cls, instance: Instance, specs: list[UnitSpec]) -> Preparation:
        """Read the rule from the instance, before there are blocks. It may add slots to the units."""

    @property
    @abstractmethod
    def sizes(self) -> RuleSizes:
        """All 0 where the rule is empty."""

    @abstractmethod
    def cost(self, block: "Block", usage: Annotated[Ints, "period letter"]) -> int | float:
        """What the rule adds to a roster's cost, in steps of `block.grid`; infinite where the roster breaks it."""

    @abstractmethod
    def prices(self, block: "Block", multipliers: RuleMultipliers) -> Annotated[Floats, "period letter"]:
        """What a word pays in each cell, under multipliers of 0 or more."""

    @abstractmethod
    def terms(self, multipliers: RuleMultipliers) -> list[Floats]:
        """Their sum, plus prices × usage, is at most `cost` for every legal roster."""

    @abstractmethod
    def add_rows(self, model: Model, block: "Block", work: Work) -> Filler | None:
        """State the rule exactly in a MIP, with costs in steps. If it adds variables, return what fills them in."""

    @abstractmethod
    def on_device(self, block: "Block", padded: Padded) -> DeviceRule:
        """Import JAX here and not before, since the first roster comes without it."""

    @abstractmethod
    def in_part(self, part: "Block", periods: Ints, held: Annotated[Ints, "_period _letter"] | None) -> "Block":
        """`part` has some units, on these periods of the block, and still this rule. Return it with its own.

        `held` is the usage of all other units, on the whole block. Without it, give the largest rule that can arise.
        """

    @abstractmethod
    def repaired(self, block: "Block", roster: Roster, stop: Stop) -> Roster | None:
        """A roster near this one that keeps the rule, or None. It may use the time left to lower the cost."""

    @property
    def costs(self) -> Floats:
        """Its typical costs, which bear on the block's price scale."""
        return np.zeros(0)

    def rates(self, block: "Block") -> set[Fraction]:
        """`cost` is a sum of whole multiples of these. Some may only show how large it can be."""
        return set(map(exact, self.costs.tolist()))

    @property
    def heaviest_price(self) -> float:
        """About the most that the rule charges or pays per period."""
        return 0.0

    def neutral(self, block: "Block") -> RuleMultipliers:
        """Multipliers under which no cell has a price."""
        return RuleMultipliers(np.zeros(self.sizes.overall), np.zeros((len(block.periods), self.sizes.timed)))

    def kept_together(self, block: "Block", roster: Roster, free: Annotated[Bools, "unit"]) -> Annotated[Bools, "unit"]:
        """`free`, and the units that cannot be held while those move."""
        return free

    def branches(
        self, block: "Block", barred: Annotated[Bools, "period mode"], usage: Annotated[Floats, "period mode"]
    ) -> list[Annotated[Bools, "period mode"]]:
        """Ways to bar more cells, each of which rules out this mean usage of the relaxation; or none.

        Every legal roster that avoids the cells barred so far must avoid all cells of at least one way.
        """
        return []


@dataclass(frozen=True, eq=False)
class Block:
    """Its letters are the instance's activities, then its teams, then its tallies, then its own modes.

    A *team* is a weighted count of the people at work. A *tally* counts the people whose day matches a staffing rule,
    or their wages, with day d in the place of period d. Both are covered like an activity, and count among the
    `activities`. Periods in which nobody works are left out.
    """

    periods: Annotated[Ints, "period"]  # in the instance
    letter_ids: Annotated[Ints, "letter"]  # in the instance; TEAM for a team, and REST for a tally
    cover: CoverCosts
    units: Units
    rules: tuple[SideRule, ...]
    constant: Fraction = Fraction()
    team_lumps: tuple[int, ...] = ()  # an excess in a team's count is rounded up to a multiple of its lump
    first_day: int = 0  # of a part: the whole block's day that its tallies begin with

    @property
    def activities(self) -> int:
        return self.cover.demand.shape[1]

    @property
    def tallies(self) -> int:
        return int((self.letter_ids == REST).sum())

    @property
    def is_work(self) -> Annotated[Bools, "activity"]:
        """Which are true activities."""
        return self.letter_ids[: self.activities] >= 0

    @cached_property
    def lumps(self) -> Annotated[Ints, "activity"]:
        lumps = np.ones(self.activities, int)
        lumps[self.letter_ids[: self.activities] == TEAM] = self.team_lumps
        return lumps

    @cached_property
    def letter_units(self) -> Annotated[Ints, "letter"]:
        """About the most that one word adds to a cell."""
        units = np.ones(len(self.letter_ids), int)
        units[: self.activities] = self.lumps
        for tour in tours_of(self.units):
            units[tour.first_tally :][: len(tour.tally_units)] = tour.tally_units
        return units

    def paid_cover(self, usage: Annotated[Ints, "period letter"]) -> Annotated[Ints, "period activity"]:
        """With each excess in whole lumps."""
        cover = usage[:, : self.activities]
        if max(self.team_lumps, default=1) == 1:
            return cover
        return cover + np.minimum(self.cover.whole_demand.astype(int) - cover, 0) % self.lumps

    def cut_from_whole(self, table: Annotated[Floats, "_period activity"], periods: Ints) -> Floats:
        """The rows of this part, which has these periods of the whole block."""
        own, tallies = table[periods], slice(self.activities - self.tallies, None)
        own[:, tallies] = fitted(table[self.first_day :, tallies], own[:, tallies].shape)
        return own

    @cached_property
    def has_period_prices(self) -> bool:
        """Whether it can matter to the cover, or to a side rule, how a shift is filled."""
        of_activities = slice(self.activities - self.tallies)
        by_rules = any(rule.prices_periods and any(rule.sizes) for rule in self.rules)
        return by_rules or any(side[:, of_activities][self.usable[:, of_activities]].any() for side in self.box)

    @property
    def column_scale(self) -> Annotated[Floats, "activity"]:
        """A factor on the price scale. Beside priced periods, one cell of a tally stands for a whole shift.

        A team that is dearer to miss than demand has further to move its prices, up to as far as a tally.
        """
        letters, widths = self.letter_ids[: self.activities], (self.cover.under + self.cover.over).max(0, initial=0)
        dearness = np.clip(widths / (widths[self.is_work].max(initial=0) or np.inf), 1, TURNS.tally_scale)
        of_periods = np.where(letters == TEAM, dearness, 1) / self.lumps
        return np.where((letters == REST) & self.has_period_prices, TURNS.tally_scale, of_periods)

    @property
    def modes(self) -> int:
        return len(self.letter_ids) - self.activities

    @property
    def cells(self) -> tuple[int, int]:
        return len(self.periods), len(self.letter_ids)

    @property
    def has_rules(self) -> bool:
        return any(any(rule.sizes) for rule in self.rules)

    def with_rule(self, rule: SideRule) -> "Block":
        """In place of the one of its kind."""
        return replace(self, rules=tuple(rule if type(own) is type(rule) else own for own in self.rules))

    def usage(self, roster: Roster) -> Annotated[Ints, "period letter"]:
        return self.units.usage(roster, self.cells)

    @cached_property
    def box(self) -> tuple[Annotated[Floats, "period activity"], Annotated[Floats, "period activity"]]:
        """The range of the multipliers on demand."""
        return self.cover.box(len(self.units))

    def cost(self, roster: Roster) -> Cost:
        """Exact; and infinite where the roster breaks a side rule."""
        usage = self.usage(roster)
        steps = sum(rule.cost(self, usage) for rule in self.rules) + word_costs(self.counted_units, roster).sum()
        if steps == inf:
            return inf
        steps += self.miss_steps(self.paid_cover(usage)).sum()
        return self.base + self.grid.step * int(steps)

    @cached_property
    def usable(self) -> Annotated[Bools, "period letter"]:
        """The cells in which some unit may pay."""
        usable = np.zeros(self.cells, bool)
        for start, letter, cost in zip(self.units.start, self.units.letter, self.units.cost):  # singly, to save memory
            layer, slot = np.nonzero(np.isfinite(cost))
            usable[start + layer, letter[slot]] = True
        for tour in set(tours_of(self.units)):
            tour.add_tallies(None, usable)
        return usable

    @cached_property
    def unavoidable(self) -> Fraction:
        """The constant, and the demand that nobody can cover."""
        return self.constant + self.cover.at(~self.usable[:, : self.activities]).exact_cost(0)

    @cached_property
    def base(self) -> Fraction:
        """Every roster costs this plus a whole number of the grid's steps."""
        cells = self.cover.at(self.usable[:, : self.activities] & (self.cover.demand != self.cover.whole_demand))
        return self.unavoidable + cells.exact_cost(cells.whole_demand)

    @cached_property
    def _exact_cover(self) -> ExactCover:
        return ExactCover(self.cover, self.usable[:, : self.activities])

    @cached_property
    def grid(self) -> CostGrid:
        others = self.units.own_costs
        people = np.abs(self.cover.demand) + len(self.units) * self.lumps
        # A grammar's derivation has a few nodes for each period.
        terms = 100 * self.units.span.sum() + (people ** (1 if self.cover.is_linear else 2)).sum() + len(others)
        terms += sum(len(rule.costs) + sum(rule.sizes) for rule in self.rules)
        rates = [*self._exact_cover.rates(), *map(exact, np.unique(others).tolist()), *self.units.shift_fees]
        rates += [rate for rule in self.rules for rate in rule.rates(self)]
        return CostGrid(rates, int(terms))

    @cached_property
    def counted_units(self) -> Units:
        return self.units.counted(self.grid.count)

    def miss_steps(self, cover: Annotated[Any, "period activity"]) -> Annotated[Counts, "period activity"]:
        """Each cell's cost above that of its whole demand, in steps; 0 where nobody can work."""
        return self._exact_cover.steps(cover * self.usable[:, : self.activities], self.grid)

    @cached_property
    def price_scale(self) -> float:
        """The size of the price differences that decide between words. All step sizes are multiples of it."""
        counted = self.usable[:, : self.activities] & (self.box[1] > self.box[0])
        but_teams = counted & (self.letter_ids[: self.activities] != TEAM)  # whose costs are of any size
        cells = self.cover.at(but_teams if but_teams.any() else counted)
        under, over = cells.under + cells.under_squared, cells.over + cells.over_squared
        can_change = self.units.slots.max(initial=0) > 1 or not self.units.is_tour.any()
        own_costs = (self.units if can_change else replace(self.units, change=0.0)).own_costs
        kinds = [(under + over, PRICE_SCALE.miss_divisor), (np.abs(own_costs), PRICE_SCALE.own_cost_divisor)]
        kinds += [(under, 1), (over, 1)]  # so that a huge one does not drown the other
        kinds += [(rule.costs, PRICE_SCALE.miss_divisor) for rule in self.rules]
        scales = (float(np.median(costs[costs > 0])) / divisor for costs, divisor in kinds if (costs > 0).any())
        return min(scales, default=1.0)

    @cached_property
    def head_count(self) -> Annotated[Floats, "period"]:
        """The number of people on activities; NaN where the roster decides it."""
        units, count = self.units, np.zeros(len(self.periods))
        unit, layer = np.nonzero(units.inside)
        np.add.at(count, units.start[unit] + layer, np.where(units.may_rest[unit], np.nan, 1.0))
        length = np.zeros(len(self.letter_ids), int)
        length[units.letter[units.is_task]] = units.longest[units.is_task]
        for period, mode in zip(*np.nonzero(self.usable[:, self.activities :])):
            count[period : period + length[self.activities + mode]] = np.nan
        return count

    @cached_property
    def has_fixed_head_count(self) -> bool:
        return not (self.units.may_rest.any() or np.isnan(self.head_count).any())

    def letters(self, roster: Roster) -> Annotated[Ints, "unit layer"]:
        """The roster with letters in place of slots."""
        return np.where(roster < 0, REST, np.take_along_axis(self.units.letter, np.maximum(roster, 0), 1))
