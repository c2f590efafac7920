"""`steady`: a person's shifts should start at about the same time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import StrictBool

from sspjax._record import Count, Length, Pair
from sspjax._typing import Ints
from sspjax.rules.diary import Diary, Miss
from sspjax.rules.match import Choices, Match, in_words
from sspjax.rules.rule import PersonalRule, Plan
from sspjax.rules.terms import Term, Window
from sspjax.rules.windows import Windows


@dataclass(frozen=True)
class _Jumps:
    """Counts how far a start lies from yesterday's, beyond `within`. The state is yesterday's letter."""

    within: int
    start = 0

    def step(self, state: int, letter: int) -> tuple[int, int]:
        return letter, max(abs(letter - state) - self.within, 0) if state and letter else 0


class SteadyRule(PersonalRule):
    """In each window, one miss for each period by which a matching shift starts outside the best band.

    The band is `within` periods wide. So there is no miss if the earliest and latest start differ by that at most.
    Of a day's matching shifts the first counts, and `excused` days are left out.
    """

    rule: Literal["steady"]
    within: Count
    match: Match = Match()
    days: Pair | None = None
    per: Length = 7
    rolling: StrictBool = False

    @property
    def windows(self) -> Windows:
        return Windows(self.days, self.per, self.rolling)

    def in_words(self) -> str:
        return f"starts of {in_words(self.match)} within {self.within} periods{self.windows.in_words()}"

    def problems(self, plan: Plan) -> Iterator[str]:
        if self.match.off:
            yield "a day off has no start"
        yield from self.windows.problems(plan.days)

    @property
    def reads_times(self) -> bool:
        return True

    def terms(self, plan: Plan) -> list[Term]:
        """From one day to the next an automaton can tell the misses, which also gives them to the bound."""
        first, last = self.days or (0, plan.days - 1)

        def starts(choices: Choices) -> Annotated[Ints, "choice"]:
            is_counted = (first <= choices.day) & (choices.day <= last) & ~np.isin(choices.day, self.excused)
            return (choices.first_start(self.match) + 1) * is_counted

        if self.rolling and self.per == 2:
            return [Term(starts, _Jumps(self.within), self.miss_cost)]
        hands = (
            tuple(Window(days[0], days[-1], miss_cost=self.miss_cost) for days in hand)
            for hand in self.windows.dealt(plan.days)
        )
        return [Term(starts, windows=windows, within=self.within) for windows in hands]

    def misses(self, diary: Diary) -> Iterator[Miss]:
        for window in self.windows.listed(diary.days.stop):
            days = (day for day in window if day not in self.excused)
            shifts = [(day, shift.start) for day in days for shift in diary.matching_shifts(self.match, day)[:1]]
            starts = [start for _, start in shifts]
            # Outermost first, each pair of starts is outside any band by as much as it is wider than that.
            size = sum(max(late - early - self.within, 0) for early, late in zip(sorted(starts), sorted(starts)[::-1]))
            if size:
                widths = (max(starts[:count]) - min(starts[:count]) for count in range(1, len(starts) + 1))
                broken_on = next(day for (day, _), width in zip(shifts, widths) if width > self.within)
                hours = (max(starts) - min(starts)) * diary.period_minutes / 60
                yield Miss(window.start, broken_on, size, f"the starts differ by {hours:g} h", is_lack=False)
