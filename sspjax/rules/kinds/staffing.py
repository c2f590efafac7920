"""`staffing`: how many people should match on each day."""

from collections.abc import Iterator, Sequence
from math import inf
from typing import Annotated, Literal

import numpy as np

from sspjax._record import OneOrMany
from sspjax._typing import Floats
from sspjax.rules.diary import Diary
from sspjax.rules.match import Match, in_words
from sspjax.rules.rule import Plan, Rule

_BY_DAY = ("min", "max", "under_cost", "over_cost")


class StaffingRule(Rule):
    """Each day pays `under_cost` for each matching person below `min`, and `over_cost` for each above `max`.

    Each of the four is a number, or one per day. Like demand, it never rules a roster out.
    """

    rule: Literal["staffing"]
    match: Match = Match()
    min: OneOrMany = 0.0
    max: OneOrMany | None = None
    under_cost: OneOrMany | None = None
    over_cost: OneOrMany = 0.0

    def in_words(self) -> str:
        return f"staffing of {in_words(self.match)}"

    def problems(self, plan: Plan) -> Iterator[str]:
        rows = {field: row for field in _BY_DAY if isinstance(row := getattr(self, field), tuple)}
        if wrong := [field for field, row in rows.items() if len(row) != plan.days]:
            yield f"{wrong[0]} has {len(rows[wrong[0]])} numbers, but there are {plan.days} days"
            return
        least, most, *_ = self.by_day(plan.days)
        if (most < least).any():
            yield f"max is below min on day {(most < least).argmax()}"
        if least.any() and self.under_cost is None:
            yield "`min` needs an `under_cost`"

    def by_day(self, days: int) -> Annotated[Floats, "field day"]:
        """`min`, `max`, `under_cost` and `over_cost`. Without a `max` it is infinite."""
        values = self.min, inf if self.max is None else self.max, self.under_cost or 0, self.over_cost
        return np.array([np.broadcast_to(value, days) for value in values], float)

    def people(self, diaries: Sequence[Diary], days: int) -> list[int]:
        """For the check: how many of these people match on each day."""
        return [sum(diary.matches(self.match, day) for diary in diaries) for day in range(days)]
