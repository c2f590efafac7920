"""The form of a tour: a menu of shifts, and what ties its days together.

A tour's word has a *mark* in the layer after each shift, which tells its template, and so its type.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from math import inf
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax._exact import Cost
from sspjax._typing import FIRST_MARK, Bools, Floats, Ints, Words
from sspjax.dag.form import Times
from sspjax.dag.units import Units
from sspjax.tours.counts import Counts, Resource
from sspjax.tours.menu import Menu, Template
from sspjax.tours.overtime import Overtime


class Pick(NamedTuple):
    option: int
    placement: int


@dataclass(frozen=True, eq=False)
class Tour:
    """People who are alike in all that bears on their tours share one."""

    menu: Menu
    rest: int
    earliest: int  # the first time that the rest after an earlier shift allows
    counts: Counts
    tallies: Annotated[np.ndarray, "choice tally"]  # what each choice adds to the counts by day: people, or wages
    first_tally: int  # the block's letter of the first of those
    settled: int = 0  # the start of the last shift that is a fact; earlier ones need no rest after them
    tally_units: tuple[int, ...] = ()  # about the most that a choice adds to each tally
    teams: tuple[int, ...] = ()  # its weight in each count of the people at work. Their letters precede the tallies'
    in_steps: "tuple[Tour, Callable[[np.ndarray], np.ndarray]] | None" = None  # the tour itself, and what counts fees
    overtime: Overtime | None = None  # only of a tour with all the plan's days

    may_rest = has_run_limits = True
    noun = "tour"

    @property
    def days(self) -> int:
        return self.menu.days

    @property
    def resources(self) -> tuple[Resource, ...]:
        return self.counts.resources

    @property
    def shift_fees(self) -> set[Fraction]:
        return self.counts.rates

    @cached_property
    def allowed(self) -> Annotated[Bools, "option"]:
        """Those that no time off or hard request bars."""
        return self.counts.float_fees[self.menu.option_of_choice >= 0] < inf

    def fees(self, change: float) -> Floats:
        return np.array([change])

    def counted(self, count: Callable[[Floats], np.ndarray]) -> "Tour":
        return replace(self, in_steps=(self, count))

    def task_starts(self, span: int, length: int) -> Annotated[Bools, "layer"]:
        return self.menu.covered(self.allowed, span, length)

    def options_in(self, word: Annotated[Words, "layer"]) -> Annotated[Ints, "shift"] | None:
        """By the word's marks; None where one of them is of no option."""
        (ends,) = np.nonzero(word <= FIRST_MARK)
        return self.menu.options_ending(ends, FIRST_MARK - word[ends].astype(int))

    def choices_in(self, word: Annotated[Words, "layer"]) -> Annotated[Ints, "day"]:
        """Of a word that has only marks of its own options."""
        options = self.options_in(word)
        assert options is not None
        return self.menu.choices_with(options)

    def shifts_in(self, word: Annotated[Words, "layer"]) -> Iterator[tuple[int, Template, int]]:
        """Each one's first layer, its own template, and the placement of its breaks."""
        menu = self.menu
        for option in (own for own in menu.option_of_choice[self.choices_in(word)].tolist() if own >= 0):
            start, day = int(menu.start[option]), menu.templates[menu.template[option]]
            for offset, own in day.shifts:
                yield start + offset, own, own.placement_of[(word[start + offset :][: own.length] >= 0).tobytes()]

    def chosen(self, word: Annotated[Words, "layer"]) -> list[Times]:
        return [
            Times(start, own.length, own.breaks(placement), None if own.is_given else own.type)
            for start, own, placement in self.shifts_in(word)
            if own.is_listed
        ]

    def add_tallies(
        self, word: Annotated[Words, "layer"] | None, usage: Annotated[np.ndarray, "period letter"]
    ) -> None:
        if any(self.teams):
            at_work = self.task_starts(len(usage), 1) if word is None else word[: len(usage)] >= 0
            usage[: len(at_work), self._team_letters] += np.outer(at_work, self.teams).astype(usage.dtype)
        if count := self.tallies.shape[1]:
            cells = usage[: self.days, self.first_tally : self.first_tally + count]
            if word is None:
                cells += np.logical_or.reduceat(
                    (self.tallies > 0) & (self.counts.float_fees < inf)[:, None], self.menu.first_choice[:-1]
                )
            else:
                cells += self.tallies_along(word)

    def tallies_along(self, word: Annotated[Words, "layer"]) -> Annotated[np.ndarray, "day tally"]:
        choices = self.choices_in(word)
        return self.tallies[choices] + self.overtime.along(choices) if self.overtime else self.tallies[choices]

    def tally_prices(self, prices: Annotated[Floats, "period letter"]) -> Annotated[Floats, "choice"]:
        """What each choice pays to the team's counts. Their cells are the first rows of their letters, one a day."""
        choice, tally = self._tallied
        paid = prices[self.menu.choice_day[choice], self.first_tally + tally] * self.tallies[choice, tally]
        return np.bincount(choice, paid, len(self.tallies)).astype(float)

    @property
    def _team_letters(self) -> slice:
        return slice(self.first_tally - len(self.teams), self.first_tally)

    def team_prices(self, prices: Annotated[Floats, "period letter"]) -> Annotated[Floats, "period"]:
        """What being at work pays to the counts of people."""
        return prices[:, self._team_letters] @ np.array(self.teams, float)

    @cached_property
    def _tallied(self) -> tuple[Ints, ...]:
        return np.nonzero(self.tallies)

    def amounts(self, resource: Resource, choices: Ints, outcomes: Ints) -> Ints:
        """What each choice, with its outcome in the automaton, adds to the resource."""
        if resource.machine is None:
            return resource.amounts[choices]
        return np.array([outcome.counts[resource.machine] for outcome in self.counts.automaton.outcomes])[outcomes]

    def outcomes_of(self, choices: Annotated[Ints, "day"]) -> Annotated[Ints, "day"] | None:
        """None where the automaton does not allow these choices."""
        return self.counts.automaton.walk(choices - self.menu.first_choice[:-1])

    def fee_of(self, word: Annotated[Words, "layer"]) -> Any:
        """What the word pays for its shifts, and under its rules; infinite where it breaks a hard one."""
        tour, count = self.in_steps or (self, None)
        options = tour.options_in(word)
        fee = inf if options is None else _fee(tour, options.tobytes())
        return count(np.array([fee], object))[0] if count else float(fee)


@lru_cache(maxsize=1 << 15)
def _fee(tour: Tour, option_bytes: bytes) -> Cost:
    menu, options = tour.menu, np.frombuffer(option_bytes, np.intp)
    ends = menu.time[options] + menu.length[options]
    rests = np.where(menu.time[options] < tour.settled, 1, np.minimum(menu.most_rest[options], tour.rest))
    rested = np.append(tour.earliest, ends + rests)
    if (menu.time[options] < rested[:-1]).any() or (np.diff(menu.day[options]) < 1).any():
        return inf
    choices = menu.choices_with(options)
    if (outcomes := tour.outcomes_of(choices)) is None:
        return inf
    fee: Cost = Fraction()
    for rate, times in tour.counts.fees.items():
        fee += rate * paid if (paid := int(times[choices].sum())) else 0
    for outcome, times in zip(tour.counts.automaton.outcomes, np.bincount(outcomes).tolist()):
        fee += outcome.fee * times
    for resource in tour.resources:
        totals = resource.totals(tour.amounts(resource, choices, outcomes))
        fee += sum(window.cost(total * resource.step) for window, total in zip(resource.windows, totals))
    return fee + sum(spread.cost(choices) for spread in tour.counts.spreads)


def tours_of(units: Units) -> list[Tour]:
    """The forms of those units that are tours."""
    return [form for index in units.form if isinstance(form := units.forms[index], Tour)]
