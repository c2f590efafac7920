"""A person's rules, bound to their menu, and compiled to fees, one automaton and resources."""

from collections.abc import Hashable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import groupby
from math import gcd, inf
from typing import Annotated, NamedTuple

import numpy as np

from sspjax import _limits
from sspjax._errors import InputError
from sspjax._exact import Cost
from sspjax._typing import Bools, Floats, Ints
from sspjax.rules.terms import HARD, Automaton, Window
from sspjax.tours.automaton import Product, TooManyStates, product_of
from sspjax.tours.machines import Charged, Folded, Machine, Summed, machine_of
from sspjax.tours.spreads import Spread
from sspjax.tuning.tours import STATES

_DEAREST_NAMED = 3


class Count(NamedTuple):
    """A rule's `Term` on one menu."""

    rule: str | None  # its label; None for what is no rule, such as time off
    letters: Annotated[Ints, "_choice"]  # from the choice `first` on
    cost: Cost = HARD
    windows: tuple[Window, ...] = ()
    automaton: Automaton | None = None
    start: Hashable = None  # its state after the history
    first: int = 0
    excused: Annotated[Bools, "choice"] | None = None  # where a re-plan's automaton lets hard misses pass
    within: int | None = None

    @property
    def is_hard(self) -> bool:
        return any(window.is_hard for window in self.windows) if self.windows else self.cost == HARD

    def without_target(self) -> "Count":
        return self._replace(windows=tuple(window._replace(target_cost=Fraction()) for window in self.windows))


@dataclass(frozen=True, eq=False)
class Resource:
    """A sum along the tour that is not in the automaton. Walks track it or price it. They count in its `step`."""

    amounts: Annotated[Ints, "choice"]  # in steps
    machine: int | None  # whose counts are added to those
    step: int
    windows: tuple[Window, ...]
    ceilings: tuple[int, ...]  # for each window: the most steps that a legal tour can have
    largest: Annotated[Ints, "day"]  # amount

    @cached_property
    def window_of_day(self) -> Annotated[Ints, "day"]:
        """The number of windows, between them."""
        places = np.full(len(self.largest), len(self.windows))
        for place, window in enumerate(self.windows):
            places[window.first : window.last + 1] = place
        return places

    def costs(self, place: int, steps: Annotated[Ints, "total"]) -> Annotated[Floats, "total"]:
        """Of these sums in one window."""
        window, total = self.windows[place], steps * self.step
        outside = np.maximum(window.least - total, 0) + np.maximum(total - window.most, 0)
        missed = np.where(outside > 0, inf, 0) if window.is_hard else outside * float(window.miss_cost)
        return missed + float(window.target_cost) * (total - float(window.target)) ** 2

    def cost_of(self, by_day: Annotated[Ints, "day"]) -> float:
        """Of these amounts, over all windows."""
        return sum(float(self.costs(place, np.array(total))) for place, total in enumerate(self.totals(by_day)))

    def totals(self, by_day: Annotated[Ints, "day"]) -> list[int]:
        """In steps, for each window."""
        return np.bincount(self.window_of_day, by_day, len(self.windows) + 1)[:-1].astype(int).tolist()


class _Sum(NamedTuple):
    """A count with windows that can bind."""

    counted: Count
    step: int
    ceilings: tuple[int, ...]  # not in steps
    width: int  # about the factor by which folding it in would multiply the patterns


@dataclass(frozen=True, eq=False)
class Counts:
    """All that one person's tour counts. The compiled forms are made when first asked for."""

    counts: tuple[Count, ...]
    first_choice: Annotated[Ints, "day+1"]
    cut_out: tuple[Product, tuple[Resource, ...]] | None = None  # of a longer tour's, in place of compiling

    @cached_property
    def fees(self) -> dict[Cost, Annotated[Ints, "choice"]]:
        """For each rate, how often each choice pays it. An infinite rate bars the choice."""
        fees: dict[Cost, Ints] = {}
        for own in (own for own in self.counts if not own.automaton and not own.windows and own.cost):
            if own.cost not in fees:
                fees[own.cost] = np.zeros(self.first_choice[-1], np.int32)
            fees[own.cost][own.first : own.first + len(own.letters)] += own.letters
        return {rate: compact(times) for rate, times in fees.items()}

    @cached_property
    def float_fees(self) -> Annotated[Floats, "choice"]:
        total = np.zeros(self.first_choice[-1])
        for rate, times in self.fees.items():
            total[times > 0] += float(rate) * times[times > 0]
        return total

    @cached_property
    def spreads(self) -> list[Spread]:
        """Those that some tour could miss."""
        found = (
            Spread(own.letters.astype(int), own.within, own.windows) for own in self.counts if own.within is not None
        )
        return [
            own
            for own in found
            if own.miss_cost and own.values.any() and np.ptp(own.values[own.values > 0]) > own.within
        ]

    @cached_property
    def outcome_fees(self) -> Annotated[Floats, "outcome"]:
        return np.array([float(outcome.fee) for outcome in self.automaton.outcomes])

    @property
    def automaton(self) -> Product:
        return self._compiled[0]

    @property
    def resources(self) -> tuple[Resource, ...]:
        return self._compiled[1]

    @cached_property
    def _compiled(self) -> tuple[Product, tuple[Resource, ...]]:
        if self.cut_out:
            return self.cut_out
        try:
            return self._compile(STATES.fold_budget)
        except InputError:  # folding is a choice, so it is no reason to refuse
            return self._compile(1)

    def _compile(self, budget: int) -> tuple[Product, tuple[Resource, ...]]:
        """The narrowest sums are folded into the automaton, while they multiply its patterns by at most `budget`."""
        days, resources = len(self.first_choice) - 1, []
        machines = [(own.rule, self._charged(own)) for own in self.counts if own.automaton and not own.windows]
        sums = map(self._binding, _merged([own for own in self.counts if own.windows and own.within is None]))
        for own in sorted(filter(None, sums), key=lambda own: own.width):
            count = own.counted
            if own.width <= budget:
                budget //= own.width
                machines.append((count.rule, self._folded(own)))
                continue
            ceilings = tuple(ceiling // own.step for ceiling in own.ceilings)
            amounts = count.letters // own.step * (count.automaton is None)
            machine = len(machines) if count.automaton else None
            resources.append(
                Resource(amounts, machine, own.step, count.windows, ceilings, self._largest(count) // own.step)
            )
            if count.automaton:
                machines.append((count.rule, machine_of(Summed(count.automaton), count.start, days, count.letters)))
        try:
            return product_of([machine for _, machine in machines], self.first_choice), tuple(resources)
        except TooManyStates as error:
            names = list(dict.fromkeys(repr(machines[place][0]) for place in error.dearest))[:_DEAREST_NAMED]
            raise InputError(
                f"their rules tell more than {_limits.RULE_STATES:,} pasts apart on one day, which is too many; the "
                f"dearest {'are' if names[1:] else 'is'} {', '.join(names)}; shorten or remove one"
            ) from None

    def _charged(self, count: Count) -> Machine:
        assert count.automaton
        excused = 0 * count.letters if count.excused is None else count.excused
        days = len(self.first_choice) - 1
        return machine_of(Charged(count.automaton, count.cost), count.start, days, count.letters, excused)

    def _folded(self, own: _Sum) -> Machine:
        count, days = own.counted, len(self.first_choice) - 1
        limits = [(window._replace(first=0, last=0), most) for window, most in zip(count.windows, own.ceilings)]
        distinct = list(dict.fromkeys(limits))
        place, closes = np.full(days, len(distinct)), np.zeros(days, int)
        for window, limit in zip(count.windows, limits):
            place[window.first : window.last + 1], closes[window.last] = distinct.index(limit), 1
        by_choice = (column.repeat(np.diff(self.first_choice)) for column in (place, closes))
        return machine_of(Folded(count.automaton, tuple(distinct)), (count.start, 0), days, count.letters, *by_choice)

    def _largest(self, count: Count) -> Annotated[Ints, "day"]:
        """The most that each day can add."""
        amounts = count.letters
        if count.automaton:
            machine = machine_of(Summed(count.automaton), count.start, len(self.first_choice) - 1, count.letters)
            amounts = np.array([added for _, added in machine.outputs])[machine.output].max(0)[machine.symbol]
        return np.maximum.reduceat(np.where(self.float_fees < inf, amounts, 0), self.first_choice[:-1]).astype(int)

    def _possible(self, count: Count) -> list[int]:
        """The most that each window can sum to, as far as this count alone can tell."""
        if not count.automaton:
            largest = self._largest(count)
            return [int(largest[window.first : window.last + 1].sum()) for window in count.windows]
        letters = [set(own.tolist()) for own in np.split(count.letters, self.first_choice[1:-1])]
        firsts, lasts = ({window[end] for window in count.windows} for end in (0, 1))
        best, found = {count.start: 0}, []
        for day, own in enumerate(letters):
            steps = [
                (count.automaton.step(state, letter), total * (day not in firsts))
                for state, total in best.items()
                for letter in own
            ]
            best = dict(sorted(((state, total + added) for (state, added), total in steps), key=lambda pair: pair[1]))
            found += [max(best.values())] * (day in lasts)
        return found

    def _binding(self, count: Count) -> _Sum | None:
        """Without the windows that no tour can miss; None if that leaves none."""
        step = 1 if count.automaton else gcd(*np.unique(count.letters).tolist()) or 1
        kept, ceilings, widths = [], [], []
        for window, possible in zip(count.windows, self._possible(count)):
            can_miss = window.miss_cost and (window.least > 0 or window.most < possible)
            if not (can_miss or window.target_cost):
                continue
            kept.append(window)
            ceilings.append(int(max(0, min(window.most, possible))) if window.is_hard else possible)
            widths.append(1 + _sums_to_tell_apart(window, possible) // step)
        return _Sum(count._replace(windows=tuple(kept)), step, tuple(ceilings), max(widths)) if kept else None

    @cached_property
    def rates(self) -> set[Fraction]:
        """Every cost of a tour's choices is a sum of whole multiples of these. Some only show how large it can be."""
        rates = {Fraction(rate) * int(times.max(initial=0) > 0) for rate, times in self.fees.items() if rate < inf}
        rates |= {outcome.fee for outcome in self.automaton.outcomes}
        for spread in (own for own in self.spreads if own.miss_cost < inf):
            rates |= {Fraction(spread.miss_cost) * times for times in (1, int(spread.values.max()))}
        for resource in self.resources:
            pairs = zip(resource.windows, resource.ceilings)
            for (window, ceiling), _ in groupby((own._replace(first=0, last=0), most) for own, most in pairs):
                rate, target = window.target_cost, window.target
                rates |= {rate, 2 * rate * target, rate * target**2}
                rates |= set() if window.is_hard else {Fraction(window.miss_cost)}
                rates |= {Fraction(cost) for cost in map(window.cost, (0, ceiling * resource.step)) if cost < inf}
        return rates


def compact(counts: Ints) -> Ints:
    """In as few bytes as hold them, since a year has so many choices. None is negative."""
    return counts.astype(np.min_scalar_type(-1 - int(counts.max(initial=0))))


def _merged(counts: list[Count]) -> list[Count]:
    """Hard limits on one sum over the same windows need only one resource, which may also have one target."""
    merged: list[Count] = []
    for count in counts:
        place = next((place for place, other in enumerate(merged) if _are_one_sum(count, other)), None)
        if place is None:
            merged.append(count)
            continue
        pairs = (sorted(pair, key=lambda own: own.target_cost) for pair in zip(count.windows, merged[place].windows))
        windows = (
            aimed._replace(least=max(plain.least, aimed.least), most=min(plain.most, aimed.most))
            for plain, aimed in pairs
        )
        merged[place] = merged[place]._replace(windows=tuple(windows))
    return merged


def _are_one_sum(first: Count, second: Count) -> bool:
    if first.automaton or second.automaton or len(first.windows) != len(second.windows):
        return False
    return np.array_equal(first.letters, second.letters) and all(
        one[:2] == other[:2] and one.is_hard and other.is_hard and not (one.target_cost and other.target_cost)
        for one, other in zip(first.windows, second.windows)
    )


def _sums_to_tell_apart(window: Window, possible: int) -> int:
    """The widest range of sums so far that lead to different futures, on any day of the window."""
    if not window.is_hard:
        return possible
    most = max(0, min(window.most, possible))
    if window.target_cost:
        return int(most)
    limits = [limit for limit in (window.least, most) if 0 < limit < possible] or [0]
    return int(min(max(limits), possible - min(limits)))
