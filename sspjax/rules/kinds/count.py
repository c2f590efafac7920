"""`count`: how many days, periods or weekends may match in each window."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import StrictBool

from sspjax import _limits
from sspjax._exact import exact
from sspjax._record import Amount, Count, Length, Many, Pair
from sspjax._typing import Ints
from sspjax.rules.diary import Diary, Miss
from sspjax.rules.match import USUAL_WEEKEND, WEEKDAYS, Choices, Match, Weekend, in_words
from sspjax.rules.rule import PersonalRule, Plan, limits_in_words
from sspjax.rules.terms import Term, Window
from sspjax.rules.windows import Windows

# The bits of a letter, where weekends are counted.
_MATCHES, _JOINS_YESTERDAY, _ENDS_WEEKEND = 1, 2, 4


@dataclass(frozen=True)
class _Weekends:
    """Counts a weekend on its first matching day. The state is whether the present one has been counted."""

    start = False

    def step(self, state: bool, letter: int) -> tuple[bool, int]:
        matches = bool(letter & _MATCHES)
        is_counted_already = state and bool(letter & _JOINS_YESTERDAY)
        return (matches or is_counted_already) and not letter & _ENDS_WEEKEND, int(matches and not is_counted_already)


class Limit(NamedTuple):
    """One window with limits of its own. It may begin before the plan, where `already` has been counted."""

    first: int
    last: int
    min: int
    max: int | None
    already: int = 0


class CountRule(PersonalRule):
    """In each window, `min` to `max` days, periods worked or weekends match; and `target_cost` × (count − `target`)².

    Windows cut `days` into stretches of `per` days; with `rolling`, every `per` days in a row are one. `already` is
    added in the first. A window that is cut short is held to `max` only. `limits` stand in for all those windows.
    """

    rule: Literal["count"]
    match: Match = Match()
    of: Literal["days", "shifts", "periods", "weekends"] = "days"
    days: Pair | None = None
    per: Length | None = None
    rolling: StrictBool = False
    min: Count = 0
    max: Count | None = None
    target: Amount = 0.0
    target_cost: Amount = 0.0
    already: Count = 0
    weekend: Weekend = USUAL_WEEKEND
    limits: Many[Limit] | None = None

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
        what = {"periods": "periods in ", "weekends": "weekends with "}.get(self.of, "") + in_words(self.match)
        limits = limits_in_words(self.min, self.max) if self.min or self.max is not None else f"about {self.target:g}"
        return f"{limits} {what}{self.windows.in_words()}"

    def problems(self, plan: Plan) -> Iterator[str]:
        for own in self.limits or ():
            is_placed = -_limits.PERIODS < own.first <= own.last and 0 <= own.last < plan.days
            if not is_placed or not all(0 <= (number or 0) <= 10**9 for number in own[2:]) or self.target_cost:
                yield f"the limit {list(own)} must end within the plan, have no negative count, and no target beside it"
        if self.max is None and not (self.min or self.target_cost or self.limits is not None):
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
        if self.limits is not None:
            return [
                self._term(tuple(map(self._limited, hand)), [own.first for own in hand]) for hand in _dealt(self.limits)
            ]
        hands, length = self.windows.dealt(plan.days), self.windows.length(plan.days)
        return [
            self._term(
                tuple(self._window(days, length, days is hands[0][0]) for days in hand), [own[0] for own in hand]
            )
            for hand in hands
        ]

    def _limited(self, limit: Limit) -> Window:
        most = inf if limit.max is None else limit.max - limit.already
        return Window(max(limit.first, 0), limit.last, limit.min - limit.already, most, self.miss_cost)

    def _window(self, days: range, length: int, is_first: bool) -> Window:
        already = self.already * is_first
        most = inf if self.max is None else self.max - already
        if len(days) < length:
            return Window(days[0], days[-1], 0, most, self.miss_cost)
        target = exact(self.target) - already
        return Window(days[0], days[-1], self.min - already, most, self.miss_cost, target, exact(self.target_cost))

    def _term(self, windows: tuple[Window, ...], first_days: list[int]) -> Term:
        if self.of == "weekends":
            return Term(partial(self._weekend_letters, first_days), _Weekends(), windows=windows)
        return Term(self._amounts, windows=windows)

    def _amounts(self, choices: Choices) -> Annotated[Ints, "choice"]:
        amounts = {"periods": choices.periods_matching, "shifts": choices.shifts_matching}
        return 1 * amounts.get(self.of, choices.matching)(self.match)

    def _weekend_letters(self, first_days: list[int], choices: Choices) -> Annotated[Ints, "choice"]:
        weekdays = [WEEKDAYS.index(name) for name in self.weekend]
        matches = choices.matching(self.match) & np.isin(choices.weekday, weekdays)
        joins = np.isin(choices.weekday, weekdays[1:]) & ~np.isin(choices.day, first_days)
        ends = choices.weekday == weekdays[-1]
        return (matches | ~ends) * (_MATCHES * matches + _JOINS_YESTERDAY * joins + _ENDS_WEEKEND * ends)

    def listed_limits(self, days: int) -> list[Limit]:
        """Every window of a plan of so many days."""
        if self.limits is not None:
            return list(self.limits)
        windows, length = self.windows.listed(days), self.windows.length(days)
        return [
            Limit(own[0], own[-1], self.min * (len(own) == length), self.max, self.already * (own is windows[0]))
            for own in windows
        ]

    def misses(self, diary: Diary) -> Iterator[Miss]:
        length = self.windows.length(diary.days.stop)
        for first, last, least, most, already in self.listed_limits(diary.days.stop):
            counts = {day: own for day, own in self._counts(diary, range(first, last + 1)).items() if day >= 0}
            total = sum(counts.values()) + already
            cause = f"{total * diary.period_minutes / 60:g} h" if self.of == "periods" else f"{total}"
            if most is not None and total > most:
                latest = max((day for day in counts if counts[day]), default=max(first, 0))
                yield Miss(first, latest, total - most, f"there are {cause}", self.match.off)
            if total < least:
                yield Miss(first, last, least - total, f"there are only {cause}", not self.match.off)
            if last - first + 1 == length and self.target_cost and total != self.target:
                distance = exact(self.target) - total
                yield Miss(first, last, 0, f"there are {cause}", False, (self.target_cost, float(distance)))

    def _counts(self, diary: Diary, window: range) -> dict[int, int]:
        """By day. A weekend counts on its first matching day."""
        if self.of == "periods":
            return {day: diary.periods_matching(self.match, day) for day in window if day in diary.shifts}
        if self.of == "shifts":
            return {day: len(diary.matching_shifts(self.match, day)) for day in window if day in diary.shifts}
        items = diary.weekends(window, self.weekend) if self.of == "weekends" else [[day] for day in window]
        matching = ([day for day in item if diary.matches(self.match, day)] for item in items)
        return {days[0]: 1 for days in matching if days}


def _dealt(limits: Sequence[Limit]) -> list[list[Limit]]:
    """Into as few hands as can be, in none of which two windows overlap within the plan."""
    hands: list[list[Limit]] = []
    for limit in sorted(limits, key=lambda own: own[:2]):
        hand = next((own for own in hands if own[-1].last < limit.first), None)
        if hand is None:
            hands.append(hand := [])
        hand.append(limit)
    return hands
