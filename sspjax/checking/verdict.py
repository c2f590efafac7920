"""What a check finds."""

from dataclasses import dataclass, field

from sspjax.model.exact import exact


@dataclass(frozen=True)
class Verdict:
    """Every violation, and the cost by kind: under, over, transition, activity, grammar and skip.

    With contracts or time off there are three more: shift, wish and target.
    """

    violations: list[str] = field(default_factory=list)
    costs: dict[str, float] = field(default_factory=dict)

    @property
    def cost(self) -> float:
        return float(sum(map(exact, self.costs.values())))

    @property
    def ok(self) -> bool:
        return not self.violations
