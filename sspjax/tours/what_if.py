"""What each rule would make of another choice on one day, with the person's other days held."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterator
from functools import cached_property
from itertools import accumulate
from math import inf
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import Floats, Ints
from sspjax.rules.terms import Window
from sspjax.tours.counts import Count
from sspjax.tours.one_day import are_rested
from sspjax.tours.spreads import Spread
from sspjax.tours.tour import Tour

REST_RULE = "the rest between shifts"


class Objections(NamedTuple):
    """By the rule's label, for each of the day's choices. What is no rule, such as time off, has the label None."""

    broken: dict[str | None, Annotated[Floats, "_choice"]]  # how many more misses a hard rule has, in shifts
    dearer: dict[str | None, Annotated[Floats, "_choice"]]  # how much more a rule costs


class WhatIf:
    """One person's present choices. Asking about a day takes as long as its change is felt, not as the plan lasts."""

    def __init__(self, tour: Tour, choices: Annotated[Ints, "day"]) -> None:
        self._tour, self.choices = tour, choices
        self._traces = [_Trace(count, choices) for count in tour.counts.counts]

    def objections(self, day: int) -> Objections:
        today = np.arange(*self._tour.menu.first_choice[day : day + 2])
        found = Objections(*(defaultdict(lambda: np.zeros(len(today))) for _ in range(2)))
        found.broken[REST_RULE] += np.append(~are_rested(self._tour, self.choices, range(day, day + 1)), False)
        for trace in self._traces:
            count = trace.count
            if not count.first <= today[0] < count.first + len(count.letters):
                continue
            letters = count.letters[today - count.first].tolist()
            examples = dict(zip(letters, today.tolist()))
            verdicts = {letter: trace.verdict(day, choice) for letter, choice in examples.items()}
            by_choice = np.array([verdicts[letter] for letter in letters], float)
            broken, dearer = (by_choice - by_choice[self.choices[day] - today[0]]).T
            found.broken[count.rule] += np.maximum(broken, 0) / trace.largest_letter
            found.dearer[count.rule] += dearer
        return found


class _Trace:
    """One count along the present choices."""

    def __init__(self, count: Count, choices: Annotated[Ints, "day"]) -> None:
        self.count, self._choices = count, choices
        self.largest_letter = max(1, int(count.letters.max(initial=0)))
        self._window_of_day = {day: own for own in count.windows for day in range(own.first, own.last + 1)}
        self._letters: list[int] = count.letters[choices].tolist() if count.windows or count.automaton else []
        self._states: list[Hashable] = [count.start]  # before each day
        self._added: list[int] = []
        for letter, choice in zip(self._letters, choices.tolist()):
            state, added = self._step(self._states[-1], letter, choice)
            self._states.append(state)
            self._added.append(added)
        self._sums = [0, *accumulate(self._added)]

    def _step(self, state: Hashable, letter: int, choice: int) -> tuple[Hashable, int]:
        count = self.count
        state, added = count.automaton.step(state, letter) if count.automaton else (state, letter)
        is_excused = count.excused is not None and not count.windows and count.excused[choice]
        return state, 0 if is_excused else added

    def _differences(self, day: int, choice: int) -> Iterator[tuple[int, int]]:
        """Each day whose count that choice would change, and by how much."""
        letter = int(self.count.letters[choice - self.count.first])
        if not self._letters:
            yield day, letter
            return
        state, added = self._step(self._states[day], letter, choice)
        yield day, added - self._added[day]
        for later in range(day + 1, len(self._letters)):
            if state == self._states[later]:
                return
            state, added = self._step(state, self._letters[later], self._choices[later])
            yield later, added - self._added[later]

    def verdict(self, day: int, choice: int) -> tuple[float, float]:
        """The count's hard misses and its cost with that choice on that day, each up to a constant of the day."""
        count = self.count
        if count.within is not None:
            return self._verdict_on_spread(day, choice, count.within)
        if not count.windows:
            misses = sum(more for _, more in self._differences(day, choice))
            return (misses, 0) if count.cost == inf else (0, float(count.cost) * misses)
        more_by_first_day = Counter[int]()
        for changed, more in self._differences(day, choice):
            if more and changed in self._window_of_day:
                more_by_first_day[self._window_of_day[changed].first] += more
        broken = cost = 0.0
        for first, more in more_by_first_day.items():
            window = self._window_of_day[first]
            total = self._sums[min(window.last + 1, len(self._added))] - self._sums[first]
            then, now = _verdict_on_sum(window, total), _verdict_on_sum(window, total + more)
            broken += now[0] - then[0]
            cost += now[1] - then[1]
        return broken, cost

    def _verdict_on_spread(self, day: int, choice: int, within: int) -> tuple[float, float]:
        if not (window := self._window_of_day.get(day)):
            return 0, 0
        changed = self._choices.copy()
        changed[day] = choice
        misses = Spread(self._values, within, (window,)).misses(changed)
        return (misses, 0) if window.is_hard else (0, float(window.miss_cost) * misses)

    @cached_property
    def _values(self) -> Annotated[Ints, "choice"]:
        return self.count.letters.astype(int)


def _verdict_on_sum(window: Window, total: int) -> tuple[float, float]:
    outside = max(window.least - total, 0) + max(total - window.most, 0)
    off_target = float(window.target_cost) * (total - float(window.target)) ** 2
    return (outside, off_target) if window.is_hard else (0, off_target + float(window.miss_cost) * outside)
