"""The form of a tour: a menu of shifts, and the rules that tie its days together."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from math import inf
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax.dag.form import Times
from sspjax.dag.tours.day_rules import DEAD, DayRules, Patterns, patterns_of
from sspjax.dag.tours.menu import Menu
from sspjax.model.exact import Cost
from sspjax._typing import REST, Bools, Floats, Ints, Words

NO_LOAD = -1


class Load(NamedTuple):
    """A workload, in periods worked."""

    first: int
    last: int
    least: int
    most: int
    target: int
    rate: Fraction

    def cost(self, worked: int) -> Cost:
        return self.rate * (worked - self.target) ** 2 if self.least <= worked <= self.most else inf


class Pick(NamedTuple):
    option: int
    placement: int


@dataclass(frozen=True)
class Tour:
    menu: Menu
    rest: int
    earliest: int  # the first time that the rest after an earlier shift allows
    day_rules: DayRules
    loads: tuple[Load, ...]
    settled: int = 0  # the start of the last shift that is a fact; earlier ones need no rest after them
    count: Callable[[np.ndarray], np.ndarray] | None = None  # turns fees into steps

    may_rest = has_run_limits = True
    noun = "tour"

    @property
    def days(self) -> int:
        return self.menu.days

    @cached_property
    def patterns(self) -> Patterns:
        may_work = np.isin(np.arange(self.days), self.menu.day)
        return patterns_of(self.day_rules, tuple(may_work.tolist()), tuple(self.menu.required.tolist()))

    @cached_property
    def load_of_day(self) -> Annotated[Ints, "day"]:
        load = np.full(self.days, NO_LOAD)
        for index, own in enumerate(self.loads):
            load[own.first : own.last + 1] = index
        return load

    @cached_property
    def hour_states(self) -> int:
        return 1 + max((load.most // self.menu.hour_step for load in self.loads), default=0)

    def hour_costs(self, load: Load, states: int) -> Annotated[Floats, "hours"]:
        worked = np.arange(states) * self.menu.hour_step
        return np.where(
            (load.least <= worked) & (worked <= load.most), float(load.rate) * (worked - load.target) ** 2, inf
        )

    def fees(self, change: float) -> Floats:
        return np.array([change])

    @cached_property
    def shift_fees(self) -> set[Fraction]:
        """With the dearest miss of each target, so that they show how large a sum can be."""
        dearest = (load.rate * max(abs(load.target), abs(load.most - load.target)) ** 2 for load in self.loads)
        return {*self.menu.fee[self.menu.float_fee > 0], *(load.rate for load in self.loads), *dearest}

    def counted(self, count: Callable[[Floats], np.ndarray]) -> "Tour":
        return replace(self, count=count)

    def task_starts(self, span: int, length: int) -> Annotated[Bools, "layer"]:
        return self.menu.covered(span, length)

    def picks(self, word: Annotated[Words, "layer"]) -> list[Pick] | None:
        """The word's shifts, each as the cheapest option that fits it; None where one fits none."""
        menu, picks = self.menu, []
        edges = np.flatnonzero(np.diff(word != REST, prepend=False, append=False)).reshape(-1, 2)
        for start, end in edges.tolist():
            worked = (word[start:end] >= 0).tobytes()
            fitting = (
                Pick(option, placement)
                for option in menu.by_times.get((start, end - start), ())
                if (placement := menu.templates[menu.template[option]].placement_of.get(worked)) is not None
            )
            if (pick := next(fitting, None)) is None:
                return None
            picks.append(pick)
        return picks

    def chosen(self, word: Annotated[Words, "layer"]) -> list[Times]:
        pairs = [(self.menu.templates[self.menu.template[pick.option]], pick) for pick in self.picks(word) or ()]
        return [
            Times(int(self.menu.start[pick.option]), own.length, own.breaks(pick.placement), own.name)
            for own, pick in pairs
            if own.is_listed
        ]

    def fee_of(self, word: Annotated[Words, "layer"]) -> Any:
        """What the word pays for its shifts and hours; infinite where it breaks a rule."""
        fee = _fee(replace(self, count=None) if self.count else self, word.astype(np.int16).tobytes())
        return self.count(np.array([fee], object))[0] if self.count else float(fee)


@lru_cache(maxsize=8192)
def _fee(tour: Tour, word: bytes) -> Cost:
    if (picks := tour.picks(np.frombuffer(word, np.int16))) is None:
        return inf
    menu, options = tour.menu, np.array([pick.option for pick in picks], int)
    days, pattern = menu.day[options], 0
    if (menu.time[options] < np.append(tour.earliest, menu.rested(tour.rest, tour.settled)[options])[:-1]).any() or (
        np.diff(days) < 1
    ).any():
        return inf
    for day, works in enumerate(np.isin(np.arange(tour.days), days)):
        if (pattern := tour.patterns[not works][day, pattern]) == DEAD:
            return inf
    hours = (
        load.cost(int(menu.worked[options[tour.load_of_day[days] == index]].sum()))
        for index, load in enumerate(tour.loads)
    )
    return sum(menu.fee[options], Fraction()) + sum(hours)
