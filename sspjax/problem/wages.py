"""Wage budgets as a side rule. Tours count their wages in a tally, day by day; this sums those over each window."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax import _limits
from sspjax._exact import exact
from sspjax._typing import Bools, Floats, Ints
from sspjax.dag.padding import fitted
from sspjax.model.instance import Instance
from sspjax.model.stop import Stop
from sspjax.pricing.from_instance import UnitSpec
from sspjax.problem.block import Block, DeviceRule, Padded, Preparation, Roster, RuleMultipliers, RuleSizes, SideRule
from sspjax.problem.linear import Filler, Model, Work
from sspjax.tours.teams import Teams
from sspjax.tours.tour import Tour


class Window(NamedTuple):
    """One window of one budget. Money is counted in its payroll's coins, and multipliers are per `shift_worth`."""

    letter: int
    days: range  # rows of the block
    left: int
    rate: Fraction  # for each coin too many
    shift_worth: int

    @property
    def highest_price(self) -> float:
        return float(self.rate * self.shift_worth)

    def spent(self, usage: Annotated[Ints, "period letter"]) -> int:
        return int(usage[self.days.start : self.days.stop, self.letter].sum())


class DeviceWages(NamedTuple):
    """On the device, wages are counted in the worth of a shift."""

    letter: Annotated[Bools, "window letter"]
    inside: Annotated[Bools, "window day"]
    left: Annotated[Any, "window"]
    rate: Annotated[Any, "window"]
    step: Annotated[Any, "window"]
    no_rows: Annotated[Any, "period _timed_row"]  # zeros

    @property
    def step_scales(self) -> RuleMultipliers:
        return RuleMultipliers(self.step, 0)

    @property
    def ceilings(self) -> RuleMultipliers:
        return RuleMultipliers(self.rate, 0)

    def prices(self, multipliers: RuleMultipliers, onto: Any) -> Any:
        import jax.numpy as jnp  # the first roster comes without it

        by_cell = (multipliers.overall[:, None, None] * self.letter[:, :, None] * self.inside[:, None]).sum(0)
        return onto + jnp.pad(by_cell, [(0, whole - own) for whole, own in zip(onto.shape, by_cell.shape)])

    def excess(self, usage: Any) -> RuleMultipliers:
        cells = usage[: self.letter.shape[1], : self.inside.shape[1]]
        spent = (cells * self.letter[:, :, None] * self.inside[:, None]).sum((1, 2))
        return RuleMultipliers(spent - self.left, self.no_rows)

    def constant(self, multipliers: RuleMultipliers) -> Any:
        return -(multipliers.overall * self.left).sum()

    def penalty(self, usage: Any, excess: RuleMultipliers) -> Any:
        return (self.rate * excess.overall.clip(0)).sum()


@dataclass(frozen=True, eq=False)
class WageRule(SideRule):
    windows: tuple[Window, ...] = ()

    prices_periods = False

    @classmethod
    def prepare(cls, instance: Instance, specs: list[UnitSpec]) -> Preparation:
        """All tours that count wages span the plan, and so share a block."""
        teams = Teams(instance)
        windows = tuple(
            Window(letter, days, left, exact(payroll.rule.cost) * payroll.coin, payroll.shift_worth)
            for letter, payroll in enumerate(teams.payrolls, teams.first_tally + len(teams.tallies))
            for days, left in zip(payroll.windows, payroll.left)
        )

        def rule_for(members: Ints, periods: Ints) -> tuple[SideRule, Ints]:
            forms = (specs[unit].form for unit in members)
            has_wages = bool(windows) and any(isinstance(form, Tour) and form.tally_units for form in forms)
            return cls(windows if has_wages else ()), np.zeros(0, int)

        return Preparation([], rule_for, sum((payroll.overspent for payroll in teams.payrolls), Fraction()))

    @property
    def sizes(self) -> RuleSizes:
        return RuleSizes(overall=len(self.windows))

    def rates(self, block: Block) -> set[Fraction]:
        most = (len(block.units) * len(own.days) * own.shift_worth * own.rate for own in self.windows)
        return {*(own.rate for own in self.windows), *most}

    @property
    def heaviest_price(self) -> float:
        return max((own.highest_price for own in self.windows), default=0.0)

    def cost(self, block: Block, usage: Annotated[Ints, "period letter"]) -> int:
        return sum(block.grid.steps(own.rate) * max(own.spent(usage) - own.left, 0) for own in self.windows)

    def _per_coin(self, multipliers: RuleMultipliers) -> Annotated[Floats, "window"]:
        """A price above the rate would prove nothing."""
        pairs = zip(multipliers.overall.tolist(), self.windows)
        return np.array([min(price / own.shift_worth, np.nextafter(float(own.rate), 0)) for price, own in pairs])

    def prices(self, block: Block, multipliers: RuleMultipliers) -> Annotated[Floats, "period letter"]:
        prices = np.zeros(block.cells)
        for price, own in zip(self._per_coin(multipliers), self.windows):
            prices[own.days.start : own.days.stop, own.letter] += price
        return prices

    def terms(self, multipliers: RuleMultipliers) -> list[Floats]:
        return [-self._per_coin(multipliers) * [own.left for own in self.windows]]

    def add_rows(self, model: Model, block: Block, work: Work) -> Filler | None:
        if not self.windows:
            return None
        rows = model.rows(np.array([own.left for own in self.windows]), equal=False)
        over = model.variables(block.grid.array(block.grid.steps(own.rate) for own in self.windows), np.inf, False)
        model.add(rows, over, -1)
        for row, own in zip(rows, self.windows):
            paid = work.where(
                (work.letter == own.letter) & (own.days.start <= work.start) & (work.start < own.days.stop)
            )
            model.add(row, paid.variable, paid.amount)

        def fill(values: Floats, usage: Ints) -> None:
            values[over] = [max(own.spent(usage) - own.left, 0) for own in self.windows]

        return fill

    def on_device(self, block: Block, padded: Padded) -> DeviceRule:
        size, days = padded.sizes.overall, min(padded.periods, _limits.CONTRACT_DAYS)
        letter, inside = np.zeros((size, padded.activities), bool), np.zeros((size, days), bool)
        for row, own in enumerate(self.windows):
            letter[row, own.letter] = inside[row, own.days.start : own.days.stop] = True
        columns = (
            [own.left / own.shift_worth for own in self.windows],
            [own.highest_price / padded.quantum for own in self.windows],
            [block.column_scale[own.letter] for own in self.windows],
        )
        left, rate, step = (fitted(np.array(own), (size,), 0, padded.real) for own in columns)
        return DeviceWages(
            letter, inside, left, rate, step, np.zeros((padded.periods, padded.sizes.timed), padded.real)
        )

    def in_part(self, part: Block, periods: Ints, held: Annotated[Ints, "_period _letter"] | None) -> Block:
        days, windows = int(part.units.days.max()), []
        for own in self.windows:
            inside = range(max(own.days.start - part.first_day, 0), min(own.days.stop - part.first_day, days))
            if inside:
                windows.append(own._replace(days=inside, left=own.left - (0 if held is None else own.spent(held))))
        return part.with_rule(replace(self, windows=tuple(windows)))

    def repaired(self, block: Block, roster: Roster, stop: Stop) -> Roster | None:
        """No roster breaks a budget; it only pays."""
        return roster
