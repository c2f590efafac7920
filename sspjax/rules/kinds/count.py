"""`count`: how many days, periods or weekends may match in each window."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Annotated, Literal

import numpy as np
from pydantic import StrictBool

from sspjax._exact import exact
from sspjax._record import Amount, Count, Length, Pair
from sspjax._typing import Ints
from sspjax.rules.diary import Diary, Miss
from sspjax.rules.match import SATURDAY, SUNDAY, Choices, Match, in_words
from sspjax.rules.rule import PersonalRule, Plan, limits_in_words
from sspjax.rules.terms import Term, Window
from sspjax.rules.windows import Windows

# The bits of a letter, where weekends are counted.
_MATCHES, _IS_SATURDAY, _JOINS_SATURDAY = 1, 2, 4


@dataclass(frozen=True)
class _Weekends:
    """Counts a weekend on its first matching day. The state is whether yesterday was a matching Saturday."""

    start = False

    def step(self, state: bool, letter: int) -> tuple[bool, int]:
        matches = bool(letter & _MATCHES)
        is_counted_already = state and letter & _JOINS_SATURDAY
        return matches and bool(letter & _IS_SATURDAY), int(matches and not is_counted_already)


class CountRule(PersonalRule):
    """In each window, `min` to `max` days, periods worked or weekends match; and `target_cost` × (count − `target`)².

    Windows cut `days` into stretches of `per` days; with `rolling`, every `per` days in a row are one. `already` is
    added in the first. A window that is cut short is held to `max` only.
    """

    rule: Literal["count"]
    match: Match = Match()
    of: Literal["days", "periods", "weekends"] = "days"
    days: Pair | None = None
    per: Length | None = None
    rolling: StrictBool = False
    min: Count = 0
    max: Count | None = None
    target: Amount = 0.0
    target_cost: Amount = 0.0
    already: Count = 0

    @property
    def windows(self) -> Windows:
        return Windows(self.days, self.per, self.rolling)

    @property
    def is_fair_share(self) -> bool:
        """Whether it only draws the count of the whole plan towards a target, so that a surplus can carry over."""
        return bool(self.target_cost) and not (self.min or self.days or self.per) and self.max is None

    def total(self, diary: Diary, days: range | None = None) -> int:
        """Over these days, or else the whole plan; without `already`."""
        return sum(self._counts(diary, range(diary.days.stop) if days is None else days).values())

    def in_words(self) -> str:
        what = {"days": "", "periods": "periods in ", "weekends": "weekends with "}[self.of] + in_words(self.match)
        limits = limits_in_words(self.min, self.max) if self.min or self.max is not None else f"about {self.target:g}"
        return f"{limits} {what}{self.windows.in_words()}"

    def problems(self, plan: Plan) -> Iterator[str]:
        if self.max is None and not (self.min or self.target_cost):
            yield "it needs `min`, `max` or `target_cost`"
        if self.max is not None and self.max < self.min:
            yield f"max {self.max} is below min {self.min}"
        if self.of == "periods" and self.match.off:
            yield "a day off has no periods to count"
        yield from self.windows.problems(plan.days)

    @property
    def reads_times(self) -> bool:
        return self.of == "periods" or super().reads_times

    def terms(self, plan: Plan) -> list[Term]:
        hands, length = self.windows.dealt(plan.days), self.windows.length(plan.days)
        return [self._term(tuple(self._window(days, length, days is hands[0][0]) for days in hand)) for hand in hands]

    def _window(self, days: range, length: int, is_first: bool) -> Window:
        already = self.already * is_first
        most = inf if self.max is None else self.max - already
        if len(days) < length:
            return Window(days[0], days[-1], 0, most, self.miss_cost)
        target = exact(self.target) - already
        return Window(days[0], days[-1], self.min - already, most, self.miss_cost, target, exact(self.target_cost))

    def _term(self, windows: tuple[Window, ...]) -> Term:
        if self.of == "weekends":
            return Term(partial(self._weekend_letters, windows), _Weekends(), windows=windows)
        return Term(self._amounts, windows=windows)

    def _amounts(self, choices: Choices) -> Annotated[Ints, "choice"]:
        return choices.matching(self.match) * (choices.worked if self.of == "periods" else 1)

    def _weekend_letters(self, windows: tuple[Window, ...], choices: Choices) -> Annotated[Ints, "choice"]:
        matches = choices.matching(self.match) & (choices.weekday >= SATURDAY)
        joins = (choices.weekday == SUNDAY) & ~np.isin(choices.day, [window.first for window in windows])
        return matches * (_MATCHES + _IS_SATURDAY * (choices.weekday == SATURDAY) + _JOINS_SATURDAY * joins)

    def misses(self, diary: Diary) -> Iterator[Miss]:
        windows, length = self.windows.listed(diary.days.stop), self.windows.length(diary.days.stop)
        for window in windows:
            counts, is_whole = self._counts(diary, window), len(window) == length
            total = sum(counts.values()) + self.already * (window is windows[0])
            first, last = window[0], window[-1]
            cause = f"{total * diary.period_minutes / 60:g} h" if self.of == "periods" else f"{total}"
            if self.max is not None and total > self.max:
                latest = max((day for day in counts if counts[day]), default=first)
                yield Miss(first, latest, total - self.max, f"there are {cause}", self.match.off)
            if is_whole and total < self.min:
                yield Miss(first, last, self.min - total, f"there are only {cause}", not self.match.off)
            if is_whole and self.target_cost and total != self.target:
                distance = exact(self.target) - total
                yield Miss(first, last, 0, f"there are {cause}", False, (self.target_cost, float(distance)))

    def _counts(self, diary: Diary, window: range) -> dict[int, int]:
        """By day. A weekend counts on its first matching day."""
        if self.of == "periods":
            return {day: sum(shift.worked for shift in diary.matching_shifts(self.match, day)) for day in window}
        items = diary.weekends(window) if self.of == "weekends" else [[day] for day in window]
        matching = ([day for day in item if diary.matches(self.match, day)] for item in items)
        return {days[0]: 1 for days in matching if days}
