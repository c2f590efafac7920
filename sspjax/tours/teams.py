"""The rules on teams as the solver counts them: people at work, people on each day, and wages."""

from fractions import Fraction
from functools import cache, cached_property
from math import ceil, floor, gcd, lcm
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._exact import exact
from sspjax._typing import Ints
from sspjax.model.derived import counted_by_type, has_say, length_range, plan_of, rules_by_employee
from sspjax.model.diaries import member_of, settled_shifts
from sspjax.model.parts import Employee, InstanceFields, Shift, ShiftType
from sspjax.model.pay import Rates
from sspjax.model.posts import has_posts
from sspjax.rules.kinds.budget import BudgetRule
from sspjax.rules.match import Choices, Match
from sspjax.rules.team import Headcount, Staff, Tally, TeamRule
from sspjax.tours.overtime import Overtime

_MOST_COINS = 2**18  # for one shift: a MIP solver's tolerances cannot tell more apart


class Payroll(NamedTuple):
    """A budget in whole *coins*: the largest amount of money that all its sums are multiples of."""

    rule: BudgetRule
    coin: Fraction
    wages: dict[str, Fraction]  # of those of its people whose work the solver chooses
    shift_worth: int  # a power of two that no shift costs more coins than
    windows: list[range]
    left: list[int]  # in each window, after the settled people's wages
    overspent: Fraction  # what those alone cost
    is_exact: bool  # otherwise the coin is too large, and every rounding is in the roster's favour


class Teams:
    """Tours count in columns of their block: first the `headcounts`, then the `tallies`, then the `payrolls`."""

    def __init__(self, instance: InstanceFields) -> None:
        self._instance, self.rules = instance, rules_by_employee(instance)
        self._rules = [rule for rule in instance.rules if isinstance(rule, TeamRule)]
        self._rates = Rates(instance)

    @cached_property
    def _free(self) -> dict[str, Employee]:
        return {own.name: own for own in self._instance.employees if has_say(own, self.rules[own.name])}

    @cached_property
    def settled(self) -> Staff:
        """The people under some rule whose work the solver has no say in."""
        instance = self._instance
        people = (own for own in instance.employees if self.rules[own.name] and own.name not in self._free)
        return Staff(
            plan_of(instance), {own.name: member_of(instance, own, settled_shifts(instance, own)) for own in people}
        )

    @cached_property
    def headcounts(self) -> list[Headcount]:
        return [count for rule in self._rules for count in rule.headcounts(self._free, self.settled)]

    @cached_property
    def tallies(self) -> list[Tally]:
        return [tally for rule in self._rules for tally in rule.tallies(self._free, self.settled)]

    @cached_property
    def payrolls(self) -> list[Payroll]:
        return [self._payroll(rule) for rule in self._rules if isinstance(rule, BudgetRule) and rule.cost]

    @property
    def first_tally(self) -> int:
        """The letter of the first tally."""
        return len(self._instance.activities) + len(self.headcounts)

    @property
    def tally_units(self) -> tuple[int, ...]:
        """For each tally and payroll, about the most that one shift adds."""
        return *[1] * len(self.tallies), *(payroll.shift_worth for payroll in self.payrolls)

    def weights_of(self, employee: Employee) -> tuple[int, ...]:
        return tuple(count.weights.get(employee.name, 0) for count in self.headcounts)

    def tallies_of(self, employee: Employee, choices: Choices) -> Annotated[np.ndarray, "choice tally"]:
        """What each of the person's choices adds to the tallies and payrolls."""
        tallies = np.zeros((len(choices.day), len(self.tally_units)), np.int32 if self.payrolls else bool)
        for column, tally in enumerate(self.tallies):
            tallies[:, column] = tally.counts(employee.name, choices)
        for column, payroll in enumerate(self.payrolls, len(self.tallies)):
            tallies[:, column] = self._coins(payroll, employee, choices)
        return tallies

    def _coins(self, payroll: Payroll, employee: Employee, choices: Choices) -> Annotated[Ints, "choice"]:
        wage, coins = payroll.wages.get(employee.name, Fraction()), 0 * choices.day
        for shift in choices.shifts if wage else ():
            pairs, place = np.unique(shift.day * len(shift.type_names) + shift.type, return_inverse=True)
            days, kinds = np.divmod(pairs, len(shift.type_names))
            factors = (self._rates.of(shift.type_names[kind], day) for day, kind in zip(days.tolist(), kinds.tolist()))
            in_coins = cache(lambda factor: floor(wage * factor / payroll.coin))
            coins = coins + np.array(list(map(in_coins, factors)))[place] * shift.worked
        return coins

    def overtime_of(self, employee: Employee, choices: Choices, history: Choices) -> Overtime | None:
        """None where it adds to no payroll."""
        rates, wages = self._rates, [own.wages.get(employee.name, Fraction()) / own.coin for own in self.payrolls]
        coins = [0] * len(self.tallies) + [floor(wage * rates.premium) for wage in wages]
        if rates.overtime_after is None or not any(coins):
            return None
        weeks = np.array([rates.week_of(day) for day in range(choices.day[-1] + 1)])
        before = sum(worked for day, worked in zip(history.day, history.worked) if rates.week_of(day) == weeks[0])
        periods = choices.periods_matching(Match())
        return Overtime(periods, weeks - weeks[0], rates.overtime_after, int(before), np.array(coins))

    def _payroll(self, rule: BudgetRule) -> Payroll:
        instance, settled = self._instance, self.settled.among(rule.employees)
        wages = {name: exact(self._free[name].wage) for name in rule.free_members(self._free)}
        windows = [days for hand in rule.windows.dealt(settled.plan.days) for days in hand]
        left = [exact(rule.max) - settled.wages_in(days) for days in windows]
        overspent = exact(rule.cost) * sum(max(-own, Fraction()) for own in left)

        factors = {*self._rates.all, self._rates.premium}
        rates = {wage * factor for wage in set(wages.values()) for factor in factors}
        shifts: list[Shift | ShiftType] = [shift for name in wages for shift in self._free[name].shifts]
        shifts += instance.shift_types
        longest = max([0, *(length_range(own)[1] for own in shifts), *counted_by_type(instance).values()])
        longest += 2 * 60 // instance.period_minutes * any(own.by_clock for own in instance.shift_types)
        per_day = max(
            (own.contract.shifts_per_day if own.contract else 1 + has_posts(instance) for own in self._free.values()),
            default=1,
        )
        dearest = (
            max(wages.values(), default=Fraction()) * (max(self._rates.all) + self._rates.premium) * longest * per_day
        )
        left = [min(max(own, Fraction()), dearest * len(wages) * len(days)) for own, days in zip(left, windows)]
        amounts = [*rates, *left]
        coin = Fraction(gcd(*(own.numerator for own in amounts)), lcm(*(own.denominator for own in amounts)))
        is_exact = dearest <= _MOST_COINS * coin
        if not is_exact:
            coin = Fraction(2) ** ceil(np.log2(float(dearest / _MOST_COINS)))
        coin = coin or Fraction(1)
        shift_worth = 1 << int(dearest / coin).bit_length()
        return Payroll(rule, coin, wages, shift_worth, windows, [ceil(own / coin) for own in left], overspent, is_exact)
