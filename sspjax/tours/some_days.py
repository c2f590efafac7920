"""Some days of a tour as a tour of their own, with the other days held."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np

from sspjax._typing import Ints
from sspjax.rules.terms import Window
from sspjax.tours.counts import Count, Counts, Resource
from sspjax.tours.one_day import are_rested
from sspjax.tours.spreads import Spread
from sspjax.tours.tour import Tour


def tour_within(tour: Tour, choices: Annotated[Ints, "day"], days: range, first_layer: int) -> Tour:
    """`choices` are those of a legal tour. The new one counts its layers from `first_layer`.

    Each of its tours is legal among the held days, and no dearer beside `choices` than it says.
    """
    whole, (menu, origin) = tour.menu, tour.menu.on(days, first_layer)
    own = slice(whole.first_choice[days.start], whole.first_choice[days.stop])
    counts = [Count(None, times[own], rate) for rate, times in tour.counts.fees.items()]
    counts.append(Count(None, menu.by_choice(~are_rested(tour, choices, days), False)))
    counts += (count for spread in tour.counts.spreads for count in _of_spread(tour, spread, choices, days, own))

    outcomes = tour.outcomes_of(choices)
    assert outcomes is not None
    resources = (
        _left_of(resource, tour.amounts(resource, choices, outcomes), days, own) for resource in tour.resources
    )
    automaton = tour.counts.automaton.on(days, choices - whole.first_choice[:-1])
    cut_out = automaton, tuple(resource for resource in resources if resource.windows)
    return replace(
        tour,
        menu=menu,
        earliest=0,
        settled=max(0, tour.settled - origin),
        counts=Counts(tuple(counts), menu.first_choice, cut_out),
        tallies=tour.tallies[own],
        overtime=None,
    )


def _moved(window: Window, days: range) -> Window:
    """Its days among these, counted from their first."""
    first, last = max(window.first, days.start), min(window.last, days.stop - 1)
    return window._replace(first=first - days.start, last=last - days.start)


def _left_of(resource: Resource, by_day: Annotated[Ints, "day"], days: range, own: slice) -> Resource:
    """With what the held days count taken off its limits."""
    by_day[days.start : days.stop] = 0
    largest, windows, ceilings = resource.largest[days.start : days.stop], [], []
    for window, ceiling, held in zip(resource.windows, resource.ceilings, resource.totals(by_day)):
        if window.first < days.stop and days.start <= window.last:
            window, spent = _moved(window, days), held * resource.step
            windows.append(
                window._replace(least=window.least - spent, most=window.most - spent, target=window.target - spent)
            )
            ceilings.append(min(ceiling - held, int(largest[window.first : window.last + 1].sum())))
    return Resource(resource.amounts[own], resource.machine, resource.step, tuple(windows), tuple(ceilings), largest)


def _of_spread(tour: Tour, spread: Spread, choices: Annotated[Ints, "day"], days: range, own: slice) -> Iterator[Count]:
    """A window that has held days too keeps its present band."""
    values, day, misses = spread.values[own], tour.menu.choice_day[own], np.zeros(own.stop - own.start, int)
    inside = []
    for window, band in zip(spread.windows, spread.best_bands(choices)):
        if window.first in days and window.last in days:
            inside.append(_moved(window, days))
        else:
            misses += spread.outside(values, band) * ((window.first <= day) & (day <= window.last))
    yield Count(None, misses, spread.miss_cost)
    if inside:
        yield Count(None, values, windows=tuple(inside), within=spread.within)
