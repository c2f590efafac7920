"""`request`: one day should match, or should not."""

from collections.abc import Iterator
from typing import Literal

from pydantic import StrictBool

from sspjax._record import Count
from sspjax.rules.diary import Diary, Miss
from sspjax.rules.match import Match, in_words
from sspjax.rules.rule import PersonalRule, Plan
from sspjax.rules.terms import Term


class RequestRule(PersonalRule):
    """One miss if the `day` does not match; or with `want=False`, if it does."""

    rule: Literal["request"]
    day: Count
    match: Match = Match()
    want: StrictBool = True

    def in_words(self) -> str:
        return f"a request {'for' if self.want else 'against'} {in_words(self.match)} on day {self.day}"

    def problems(self, plan: Plan) -> Iterator[str]:
        if self.day >= plan.days:
            yield f"it is for day {self.day}, but the last day is {plan.days - 1}"

    def terms(self, plan: Plan) -> list[Term]:
        day = range(self.day, self.day + 1)
        return [Term(lambda choices: choices.matching(self.match) != self.want, cost=self.miss_cost, days=day)]

    def misses(self, diary: Diary) -> Iterator[Miss]:
        if diary.matches(self.match, self.day) != self.want and self.day not in self.excused:
            yield Miss(self.day, self.day, 1, "it is not granted", diary.has_day_off(self.day, self.day))
