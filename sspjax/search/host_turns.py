"""A short rounding of tours on the host, so that there is a useful roster before the device's program is compiled.

As on the device, people take turns, and each sees a cell's multiplier pulled towards its true cost by everyone else's
cover. This is the method of multipliers, with a penalty that grows until it reaches the true costs.
"""

import time
from collections.abc import Iterator
from functools import cache
from itertools import product
from math import inf
from typing import Annotated, cast

import numpy as np

from sspjax._typing import Floats, Ints, Words
from sspjax.dag.units import Units
from sspjax.model.stop import Stop
from sspjax.pricing.exact import word_costs
from sspjax.problem.block import Block, Roster
from sspjax.search.state import BlockState
from sspjax.tours.bands import widest
from sspjax.tours.counts import Resource
from sspjax.tours.exact import FEW_AXES, Axis, CostsToGo, band, relaxed, still_to_come, work_of
from sspjax.tours.paths import TourPaths, TourPrices, spelt
from sspjax.tours.table import Table, table_of
from sspjax.tours.tour import Tour, tours_of
from sspjax.tuning.tours import HOST_TURNS, STATES

_OVERRUN = 1.25  # of its seconds, at which even the first sweep is cut short


class _Person:
    """One tour. Its resources are tracked in bands around its present sums; or priced, where they are too many."""

    def __init__(self, units: Units, has_period_prices: bool) -> None:
        self.units, (self._tour,) = units, tours_of(units)
        self._unpriced = None if has_period_prices else next(TourPaths(units, units.cost, None).groups())
        self._prices = [np.zeros(len(own.windows)) for own in self._tour.resources]
        self._widths = _band_widths(self._tour, table_of(self._tour, units.must_work[0]))

    def response(
        self, prices: Annotated[Floats, "period letter"], word: Annotated[Words, "layer"], pull: float
    ) -> Annotated[Words, "layer"]:
        """The cheapest word under these prices; or their present one, where that breaks a hard limit."""
        tour, weights = self._tour, self.units.weights(prices)
        group = self._unpriced or next(TourPaths(self.units, weights, TourPrices(prices)).groups())
        table = group.table
        cost = group.cost + (tour.tally_prices(prices)[table.choice] if self._unpriced else 0)
        choices = tour.choices_in(word)
        outcomes = cast(Ints, tour.outcomes_of(choices))
        to_come = [still_to_come(own, tour.amounts(own, choices, outcomes)) for own in tour.resources]
        axes = [band(tour, own, to_come[own], shifts) for own, shifts in self._widths.items()]
        priced = sorted(set(range(len(tour.resources))) - {axis.resource for axis in axes})
        cost = cost + sum(relaxed(tour, table, own, self._prices[own])[0] for own in priced)
        for spread in tour.counts.spreads:
            cost = cost + spread.fees(spread.best_bands(choices), tour.menu.choice_day)[table.choice]
        moves = CostsToGo(tour, table, cost, axes).moves(tour)
        for number in priced:
            by_day = tour.amounts(tour.resources[number], table.choice[moves], table.outcome[moves])
            _move_prices(self._prices[number], tour.resources[number], by_day, pull)
        words = spelt(self.units, weights, np.zeros(1, int), [group.picks(tour, moves)])
        if priced and word_costs(self.units, words)[0] == inf:
            return word
        return words[0]


def _band_widths(tour: Tour, table: Table) -> dict[int, int]:
    """In shifts, by resource. Where the work does not allow a band for each, a few get one."""
    narrowest, nowhere = STATES.band_shifts, np.zeros(tour.days)

    @cache
    def with_margin(number: int, shifts: int) -> Axis:
        axis = band(tour, number, nowhere, shifts)
        return axis._replace(size=axis.size + tour.resources[number].largest)

    def fits(widths: dict[int, int]) -> bool:
        return work_of(table, [with_margin(*own) for own in widths.items()]) <= HOST_TURNS.day_work * tour.days

    order = sorted(range(len(tour.resources)), key=lambda own: own != widest(tour))
    if not fits(widths := dict.fromkeys(order, narrowest)):
        widths, order = {}, order[:FEW_AXES]
    for times, number in product((1, 2, 4), order):
        if fits(wider := widths | {number: times * narrowest}):
            widths = wider
    return widths


def _move_prices(
    prices: Annotated[Floats, "window"], resource: Resource, by_day: Annotated[Ints, "day"], pull: float
) -> None:
    """In place, by the pull for each shift between a window's sum and the one that its price and its cost ask for."""
    strength = pull / max(1, resource.largest.max()) ** 2
    for place, total in enumerate(resource.totals(by_day)):
        sums = np.arange(resource.ceilings[place] + 1)
        costs = resource.costs(place, sums) - prices[place] * sums + strength / 2 * (sums - total) ** 2
        prices[place] += strength * (total - costs.argmin())


def gains_on_host(state: BlockState) -> bool:
    """Not a long plan, in which the host could do little."""
    has_tours = bool(state.block.units.is_tour.any())
    return has_tours and state.roster is not None and not state.proven and not state.weeks.stretches


def round_on_host(state: BlockState, random: np.random.Generator, seconds: float, stop: Stop) -> None:
    """Offer each sweep's roster, until the device has one of its own."""
    assert state.roster is not None
    for roster in rounded_on_host(state.block, state.roster, random, seconds, stop):
        state.offer(roster)
        if state.has_rounded:
            return


def rounded_on_host(
    block: Block, roster: Roster, random: np.random.Generator, seconds: float, stop: Stop
) -> Iterator[Roster]:
    """The roster after each sweep through the crew. Only tours without tasks change, and a side rule may be broken.

    It makes a few sweeps, or fewer where those would take longer than `seconds`.
    """
    units, cover, began = block.units, block.cover, time.monotonic()
    is_free = units.is_tour & ~(units.slots_of(roster) & units.is_task[:, None]).any((1, 2))
    person_of = cache(lambda unit: _Person(units[np.array([unit])].with_tasks(roster[[unit]]), block.has_period_prices))
    roster, usage, multipliers = roster.copy(), block.usage(roster), np.zeros_like(cover.demand)
    first_pull = HOST_TURNS.first_pull * block.price_scale * block.column_scale
    last_pull = 2 * np.maximum(cover.under + cover.over, first_pull)
    progress, sweeps = 0.0, 0
    while progress < 1 and is_free.any() and stop.seconds_left:
        sweeps += 1
        pace = (time.monotonic() - began) / seconds * sweeps / max(1, sweeps - 1)  # as it will stand after this sweep
        progress = min(1.0, max(progress, (sweeps - 1) / (HOST_TURNS.sweeps - 1), pace))
        pull = first_pull * (last_pull / first_pull) ** progress**2
        for unit in random.permutation(np.flatnonzero(is_free)).tolist():
            if not stop.seconds_left or time.monotonic() - began > _OVERRUN * seconds:
                progress = 1.0
                break
            person = person_of(unit)
            usage -= person.units.usage(roster[[unit]], block.cells)
            slopes = _slopes(block, usage[:, : block.activities], multipliers, pull if progress < 1 else None)
            prices = np.pad(slopes, ((0, 0), (0, block.modes + 1)))
            roster[unit] = person.response(prices, roster[unit], float(np.median(pull)))
            usage += person.units.usage(roster[[unit]], block.cells)
        present = usage[:, : block.activities]
        excess = np.where(multipliers < 0, present - cover.demand, present - np.clip(present, cover.demand, cover.most))
        multipliers = np.clip(multipliers + HOST_TURNS.rate * pull * excess, *block.box)
        yield roster.copy()


def _slopes(
    block: Block,
    others: Annotated[Ints, "period activity"],
    multipliers: Annotated[Floats, "period activity"],
    pull: Annotated[Floats, "period activity"] | None,
) -> Annotated[Floats, "period activity"]:
    """What one more person pays in each cell. Without a pull, that is the true cost."""
    cover, halfway = block.cover, others + 0.5
    true = cover.marginal(others)
    if pull is None:
        return true
    pulled = multipliers + pull * (halfway - np.clip(halfway, cover.demand, cover.most))
    return np.clip(pulled, np.minimum(true, -cover.under), np.maximum(true, cover.over))
