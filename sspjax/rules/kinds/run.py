"""`run`: how many days, or weekends, may match in a row."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Annotated, Literal, NamedTuple

import numpy as np

from sspjax._record import Count
from sspjax._typing import Ints
from sspjax.rules.diary import Diary, Miss
from sspjax.rules.match import USUAL_WEEKEND, WEEKDAYS, Choices, Match, Weekend, in_words
from sspjax.rules.rule import PersonalRule, Plan, limits_in_words
from sspjax.rules.terms import Term

# The bits of a letter. An *item* is a day or a weekend.
_MATCHES, _ENDS_ITEM = 1, 2


class _Stretch(NamedTuple):
    length: int  # of the present stretch, counted as far as it matters
    has_beginning: bool  # whether an item before it is known not to match
    item_matches: bool  # whether an earlier day of the present item did


@dataclass(frozen=True)
class _Stretches:
    """Counts each item too many as it comes, and those too few once their stretch has ended."""

    least: int
    most: int | None
    start = _Stretch(0, False, False)

    def step(self, state: _Stretch, letter: int) -> tuple[_Stretch, int]:
        length, has_beginning, item_matches = state
        misses = 0
        if letter & _MATCHES and not item_matches:
            misses = int(self.most is not None and length >= self.most)
            length = min(length + 1, max(self.least, self.most or 0))
            item_matches = True
        if letter & _ENDS_ITEM and not item_matches:
            misses = max(self.least - length, 0) if length and has_beginning else 0
            length = 0
            has_beginning = self.least > 1  # otherwise it never matters
        return _Stretch(length, has_beginning, item_matches and not letter & _ENDS_ITEM), misses


class RunRule(PersonalRule):
    """Each longest stretch of matching days or weekends has `min` to `max` of them.

    One whose beginning or end is not known is held to `max` only.
    """

    rule: Literal["run"]
    match: Match = Match()
    of: Literal["days", "weekends"] = "days"
    min: Count = 0
    max: Count | None = None
    weekend: Weekend = USUAL_WEEKEND

    def in_words(self) -> str:
        what = in_words(self.match) if self.of == "days" else f"weekends with {in_words(self.match)}"
        return f"{limits_in_words(self.min, self.max)} {what} in a row"

    def problems(self, plan: Plan) -> Iterator[str]:
        if self.max is None and not self.min:
            yield "it needs `min` or `max`"
        elif self.max is not None and self.max < self.min:
            yield f"max {self.max} is below min {self.min}"

    def terms(self, plan: Plan) -> list[Term]:
        def letters(choices: Choices) -> Annotated[Ints, "choice"]:
            matches = choices.matching(self.match)
            if self.of == "days":
                return _MATCHES * matches + _ENDS_ITEM
            weekdays = [WEEKDAYS.index(name) for name in self.weekend]
            ends = (choices.weekday == weekdays[-1]) | (choices.day == plan.days - 1)
            return np.where(np.isin(choices.weekday, weekdays), _MATCHES * matches + _ENDS_ITEM * ends, 0)

        return [Term(letters, _Stretches(self.min, self.max), self.miss_cost)]

    def misses(self, diary: Diary) -> Iterator[Miss]:
        items = [[day] for day in diary.days] if self.of == "days" else diary.weekends(diary.days, self.weekend)
        matching = [[day for day in item if diary.matches(self.match, day)] for item in items]
        for is_stretch, group in groupby(range(len(items)), lambda place: bool(matching[place])):
            places = list(group)
            if not is_stretch:
                continue
            first, cause = items[places[0]][0], f"{len(places)} in a row"
            beyond = [] if self.max is None else places[self.max :]
            days_beyond = (matching[place][0] for place in beyond)
            if too_many := [day for day in days_beyond if day >= 0 and day not in self.excused]:
                yield Miss(first, too_many[-1], len(too_many), cause, self.match.off)
            is_known = places[0] > 0 and places[-1] + 1 < len(items)
            if (
                is_known
                and len(places) < self.min
                and (ended := items[places[-1] + 1][-1]) >= 0
                and ended not in self.excused
            ):
                yield Miss(first, ended, self.min - len(places), f"only {cause}", not self.match.off)
