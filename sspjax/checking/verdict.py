"""What a check finds."""

from dataclasses import dataclass, field

from sspjax._exact import exact


class Breach(str):
    """A violation of one person's rules, which a planner may overrule. It is its own message."""

    employee: str
    days: range

    def __new__(cls, message: str, employee: str = "", days: range = range(0)) -> "Breach":
        breach = super().__new__(cls, message)
        breach.employee, breach.days = employee, days
        return breach


@dataclass(frozen=True)
class RuleMiss:
    """Where a roster misses a rule that has a cost. `employee` is None for a rule on a team."""

    rule: str  # its name, or else the rule in words
    employee: str | None
    first_day: int
    last_day: int
    cost: float
    message: str


@dataclass(frozen=True)
class Verdict:
    """Every violation, and the cost by kind: under, over, transition, activity, grammar and skip.

    With contracts or time off there are three more: shift, wish and target. With rules there are `rule`, for the
    personal ones, and `staffing`; `misses` then lists all that those two are paid for.
    """

    violations: list[str] = field(default_factory=list)
    costs: dict[str, float] = field(default_factory=dict)
    misses: list[RuleMiss] = field(default_factory=list)

    @property
    def costs_by_rule(self) -> dict[str, float]:
        """The cost of each rule's misses, by its name."""
        costs: dict[str, float] = {}
        for miss in self.misses:
            costs[miss.rule] = float(exact(costs.get(miss.rule, 0)) + exact(miss.cost))
        return costs

    @property
    def cost(self) -> float:
        return float(sum(map(exact, self.costs.values())))

    @property
    def ok(self) -> bool:
        return not self.violations
