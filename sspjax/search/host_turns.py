"""A short rounding of tours on the host, so that there is a useful roster before the device's program is compiled.

As on the device, people take turns, and each sees a cell's multiplier pulled towards its true cost by everyone else's
cover. This is the method of multipliers, with a penalty that grows until it reaches the true costs.
"""

import time
from collections.abc import Iterator
from functools import cache, partial
from itertools import product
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

    def __init__(self, units: Units, has_period_prices: bool, random: np.random.Generator) -> None:
        self.units, (self._tour,), self._random = units, tours_of(units), random
        self._unpriced = None if has_period_prices else next(TourPaths(units, units.cost, None).groups())
        self._prices = [np.zeros(len(own.windows)) for own in self._tour.resources]
        self._widths = cache(partial(_band_widths, self._tour, table_of(self._tour, units.must_work[0])))

    def response(
        self, prices: Annotated[Floats, "period letter"], word: Annotated[Words, "layer"], pull: float
    ) -> Annotated[Words, "layer"]:
        """The cheapest word under these prices. It may be far from the limits and targets of a priced resource."""
        tour, weights = self._tour, self.units.weights(prices)
        group = self._unpriced or next(TourPaths(self.units, weights, TourPrices(prices)).groups())
        table, choices = group.table, tour.choices_in(word)
        axes = self._bands_around(choices)
        priced = sorted(set(range(len(tour.resources))) - {axis.resource for axis in axes})
        cost = group.cost + (tour.tally_prices(prices)[table.choice] if self._unpriced else 0)
        cost = cost + sum(relaxed(tour, table, own, self._prices[own])[0] for own in priced)
        for spread in tour.counts.spreads:
            cost = cost + spread.fees(spread.best_bands(choices), tour.menu.choice_day)[table.choice]
        moves = CostsToGo(tour, table, cost, axes).moves(tour)
        for number in priced:
            resource = tour.resources[number]
            by_day = tour.amounts(resource, table.choice[moves], table.outcome[moves])
            _move_prices(self._prices[number], resource, by_day, pull)
        return spelt(self.units, weights, np.zeros(1, int), [group.picks(tour, moves)])[0]

    def _bands_around(self, choices: Annotated[Ints, "day"]) -> list[Axis]:
        """Where the work does not allow a band for each resource, a few get one: mostly those that cost the most."""
        tour, resources = self._tour, self._tour.resources
        outcomes = cast(Ints, tour.outcomes_of(choices))
        by_day = [tour.amounts(resource, choices, outcomes) for resource in resources]
        widths = self._widths(tuple(sorted(range(len(resources)), key=lambda own: own != widest(tour))))
        if len(widths) < len(resources):
            costs = np.array(list(map(Resource.cost_of, resources, by_day)))
            order = np.lexsort((self._random.random(len(costs)), -costs * self._random.random(len(costs))))
            widths = self._widths(tuple(order[:FEW_AXES].tolist()))
        return [band(tour, own, still_to_come(resources[own], by_day[own]), shifts) for own, shifts in widths.items()]


def _band_widths(tour: Tour, table: Table, order: tuple[int, ...]) -> dict[int, int]:
    """In shifts, for as many of these resources as the work allows. The first ones are served first."""
    nowhere, widths = np.zeros(tour.days), dict[int, int]()

    @cache
    def with_margin(number: int, shifts: int) -> Axis:
        axis = band(tour, number, nowhere, shifts)
        return axis._replace(size=axis.size + tour.resources[number].largest)

    for times, number in product((1, 2, 4), order):
        wider = widths | {number: times * STATES.band_shifts}
        if work_of(table, [with_margin(*own) for own in wider.items()]) <= HOST_TURNS.day_work * tour.days:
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
    person_of = cache(
        lambda unit: _Person(units[np.array([unit])].with_tasks(roster[[unit]]), block.has_period_prices, random)
    )
    roster, usage, multipliers = roster.copy(), block.usage(roster), np.zeros_like(cover.demand)
    own_costs = word_costs(units, roster)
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
            present = person.units.usage(roster[[unit]], block.cells)
            usage -= present
            slopes = _slopes(block, usage[:, : block.activities], multipliers, pull if progress < 1 else None)
            prices = np.pad(slopes, ((0, 0), (0, block.modes + 1)))
            word = person.response(prices, roster[unit], float(np.median(pull)))
            offered, own_cost = person.units.usage(word[None], block.cells), word_costs(person.units, word[None])[0]
            if own_cost - own_costs[unit] + ((offered - present) * prices[:, : usage.shape[1]]).sum() <= 0:
                roster[unit], own_costs[unit], present = word, own_cost, offered
            usage += present
        crew = usage[:, : block.activities]
        excess = np.where(multipliers < 0, crew - cover.demand, crew - np.clip(crew, cover.demand, cover.most))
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
