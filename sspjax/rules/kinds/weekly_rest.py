"""`weekly_rest`: each whole week holds so long a stretch without work."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

from sspjax._record import Length, Signed
from sspjax._typing import Ints
from sspjax.rules.diary import Diary, Miss
from sspjax.rules.gaps import Gaps, gap_letters
from sspjax.rules.match import Choices
from sspjax.rules.rule import PersonalRule, Plan
from sspjax.rules.terms import Term

_BEGINS_WEEK, _ENDS_WEEK = 1, 2


@dataclass(frozen=True)
class _LongestRest:
    """The state is the rest up to this midnight, negative under a night; and whether the week has had its own."""

    length: int
    start = 0, True

    def step(self, state: tuple[int, bool], letter: int) -> tuple[tuple[int, bool], int]:
        today, (rest, is_met) = Gaps.of(letter), state
        if today.mark == _BEGINS_WEEK:
            rest, is_met = min(rest, 0), False
        longest = rest + (today.day if today.is_off else today.before)
        rest = longest if today.is_off else today.after
        is_met = is_met or max(longest, rest) >= self.length
        if is_met or today.mark == _ENDS_WEEK:
            return (min(rest, 0), True), int(not is_met)
        return (rest, False), 0


class WeeklyRestRule(PersonalRule):
    """One miss for each week that is known whole, and has no `length` periods in a row free of work within it.

    One of the weeks begins on the day `week_starts`. The time between a day's two shifts is no rest.
    """

    rule: Literal["weekly_rest"]
    length: Length
    week_starts: Signed = 0

    def in_words(self) -> str:
        return f"{self.length} periods of rest in a row in each week"

    @property
    def reads_times(self) -> bool:
        return True

    def terms(self, plan: Plan) -> list[Term]:
        def letters(choices: Choices) -> Annotated[Ints, "choice"]:
            weekday = (choices.day - self.week_starts) % 7
            return gap_letters(choices, plan, _BEGINS_WEEK * (weekday == 0) + _ENDS_WEEK * (weekday == 6))

        return [Term(letters, _LongestRest(self.length), self.miss_cost)]

    def misses(self, diary: Diary) -> Iterator[Miss]:
        for last in range((self.week_starts + 6) % 7, diary.days.stop, 7):
            if (first := last - 6) not in diary.days or last in self.excused:
                continue
            free_from, longest = diary.midnight(first), 0
            for shifts in filter(None, map(diary.shifts.get, range(first - 3, last + 1))):
                longest = max(longest, shifts[0].at - free_from)
                free_from = max(free_from, shifts[-1].until)
            if (longest := max(longest, diary.midnight(last + 1) - free_from)) < self.length:
                yield Miss(first, last, 1, f"the longest rest is {longest * diary.period_minutes / 60:g} h", False)
