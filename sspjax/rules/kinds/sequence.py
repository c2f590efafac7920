"""`sequence`: some days should not follow one another."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, Literal

from pydantic import Field

from sspjax._typing import Ints
from sspjax.rules.diary import Diary, Miss
from sspjax.rules.match import Choices, Match, in_words
from sspjax.rules.rule import PersonalRule, Plan
from sspjax.rules.terms import Term


@dataclass(frozen=True)
class _Finder:
    """Bit k of a letter: the day fits place k. Bit k of the state: the latest days fit the places 0 to k."""

    places: int
    start = 0

    def step(self, state: int, letter: int) -> tuple[int, int]:
        fitting = (2 * state + 1) & letter
        whole, unfinished = divmod(fitting, 2 ** (self.places - 1))
        return unfinished, whole


class SequenceRule(PersonalRule):
    """One miss at each place where consecutive days match the `pattern`, in order."""

    rule: Literal["sequence"]
    pattern: Annotated[tuple[Match, ...], Field(min_length=2, max_length=7)]

    def in_words(self) -> str:
        return "no " + " followed by ".join(map(in_words, self.pattern))

    def terms(self, plan: Plan) -> list[Term]:
        return [Term(self._letters, _Finder(len(self.pattern)), self.miss_cost)]

    def _letters(self, choices: Choices) -> Annotated[Ints, "choice"]:
        letters = 0 * choices.day
        for place, match in enumerate(self.pattern):
            letters += choices.matching(match) * 2**place
        return letters

    def misses(self, diary: Diary) -> Iterator[Miss]:
        for last in range(diary.days.stop):
            first = last - len(self.pattern) + 1
            if last in self.excused or first not in diary.days:
                continue
            if all(diary.matches(own, day) for day, own in enumerate(self.pattern, first)):
                yield Miss(first, last, 1, "it happens", diary.has_day_off(first, last))
