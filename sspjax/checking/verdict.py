"""What a check finds."""

from dataclasses import dataclass, field

from sspjax._errors import Problem
from sspjax._exact import exact

COST_KINDS = {
    "under": "too few people",
    "over": "too many people",
    "transition": "changes of activity",
    "activity": "preferences and pay",
    "grammar": "grammar rules",
    "skip": "tasks left undone",
    "shift": "costs of shifts",
    "wish": "wishes for time off",
    "target": "hours off target",
    "rule": "personal rules",
    "staffing": "rules on teams",
}


def amount(value: float) -> str:
    """A cost for people to read."""
    return f"{value:.10g}" if abs(value) < 1e10 else f"{value:.0f}"


def costs_by_kind(costs: dict[str, float]) -> list[str]:
    """A line for each that is not 0."""
    return [f"  {COST_KINDS[kind]:<21}{amount(cost):>10}" for kind, cost in costs.items() if cost]


class Breach(Problem):
    """A violation of one person's rules, which a planner may overrule."""

    employee: str


class TeamBreach(Problem):
    """A miss of a team's `must`. The solver cannot always avoid one, so such a roster is still written."""


@dataclass(frozen=True)
class RuleMiss:
    """Where a roster misses a rule that has a cost. `employee` is None for a rule on a team."""

    rule: str  # its name, or else the rule in words
    employee: str | None
    first_day: int
    last_day: int
    cost: float
    message: str
    cause: str = ""  # the part of the message that says what is wrong
    source: str = field(default="", compare=False)  # the rule's place in the planner's tables


@dataclass(frozen=True)
class Verdict:
    """Every violation, and the cost by kind: under, over, transition, activity, grammar and skip.

    With contracts or time off there are three more: shift, wish and target. With rules there are `rule`, for the
    personal ones, and `staffing`, for those on teams; `misses` then lists all that those two are paid for.
    """

    violations: list[Problem] = field(default_factory=list)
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

    def in_words(self) -> str:
        """Every miss and violation, and then the costs."""
        outcome = "The roster is legal" if self.ok else f"Violations: {len(self.violations)}"
        broken = set(self.broken_musts)
        misses = [
            f"{own.message}, at a cost of {amount(own.cost)}" + f" ({own.source})" * bool(own.source)
            for own in self.misses
            if own.message not in broken
        ]
        violations = [own + f" ({own.source})" * bool(own.source) for own in self.violations]
        by_rule = [f"  {amount(cost):>10}  {rule}" for rule, cost in self.costs_by_rule.items()]
        total = [f"{outcome}. Cost {amount(self.cost)}", *costs_by_kind(self.costs)]
        return "\n".join([*misses, *violations, *total, *["By rule:"] * bool(by_rule), *by_rule])

    @property
    def broken_musts(self) -> list[Problem]:
        """The violations of rules on teams. They are the only kind that a solver's roster can have."""
        return [own for own in self.violations if isinstance(own, TeamBreach)]

    @property
    def ok(self) -> bool:
        return not self.violations
