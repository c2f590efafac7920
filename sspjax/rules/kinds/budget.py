"""`budget`: the most that wages should come to in each window."""

from collections.abc import Iterator
from typing import Literal

from pydantic import StrictBool

from sspjax._exact import exact
from sspjax._record import Amount, Length, Pair
from sspjax.rules.rule import Plan
from sspjax.rules.team import Staff, TeamMiss, TeamRule
from sspjax.rules.windows import Windows


class BudgetRule(TeamRule):
    """Each window pays `cost` for each unit of money above `max`.

    A period worked costs the person's `wage` times the shift type's `pay`, on the day that the shift starts.
    """

    rule: Literal["budget"]
    max: Amount
    cost: Amount
    days: Pair | None = None
    per: Length | None = None
    rolling: StrictBool = False

    @property
    def windows(self) -> Windows:
        return Windows(self.days, self.per, self.rolling)

    def in_words(self) -> str:
        return f"wages of at most {self.max:.10g}{self.windows.in_words()}"

    def problems(self, plan: Plan) -> Iterator[str]:
        return self.windows.problems(plan.days)

    @property
    def reads_times(self) -> bool:
        return True

    def misses(self, staff: Staff) -> Iterator[TeamMiss]:
        for days in self.windows.listed(staff.plan.days):
            if (over := staff.among(self.employees).wages_in(days) - exact(self.max)) > 0:
                yield TeamMiss(over * exact(self.cost), f"wages are {float(over):.2f} over", days=days)
