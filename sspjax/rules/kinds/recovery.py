"""`recovery`: so long a rest once a stretch of matching days ends."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from sspjax._record import Length
from sspjax.rules.diary import Diary, Miss
from sspjax.rules.gaps import Gaps, gap_letters
from sspjax.rules.match import Match, in_words
from sspjax.rules.rule import PersonalRule, Plan
from sspjax.rules.terms import Term


@dataclass(frozen=True)
class _RestDue:
    """The state is the rest that is still due at this midnight, and whether yesterday matched."""

    length: int
    start = 0, False

    def step(self, state: tuple[int, bool], letter: int) -> tuple[tuple[int, bool], int]:
        today, (due, is_in_stretch) = Gaps.of(letter), state
        is_missed = not today.is_off and today.before < due and not (is_in_stretch and today.mark)
        due = max(0, self.length - today.after if today.mark else due - today.day)
        return (due, bool(today.mark and due)), int(is_missed)


class RecoveryRule(PersonalRule):
    """One miss for each day whose work starts within `length` periods of the end of the latest matching day's.

    A matching day that directly follows another goes on with the stretch, and is no miss.
    """

    rule: Literal["recovery"]
    match: Match = Match()
    length: Length

    def in_words(self) -> str:
        return f"{self.length} periods of rest after {in_words(self.match)}"

    def problems(self, plan: Plan) -> Iterator[str]:
        yield from ["a day off needs no rest after it"] * self.match.off

    @property
    def reads_times(self) -> bool:
        return True

    def terms(self, plan: Plan) -> list[Term]:
        return [
            Term(lambda own: gap_letters(own, plan, own.matching(self.match)), _RestDue(self.length), self.miss_cost)
        ]

    def misses(self, diary: Diary) -> Iterator[Miss]:
        latest = None
        for day in sorted(diary.shifts):
            matches = diary.matches(self.match, day)
            if latest is not None and day >= 0 and day not in self.excused and not (matches and latest == day - 1):
                rest = diary.shifts[day][0].at - diary.shifts[latest][-1].until
                if rest < self.length:
                    yield Miss(latest, day, 1, f"there are only {rest * diary.period_minutes / 60:g} h of rest", False)
            latest = day if matches else latest
