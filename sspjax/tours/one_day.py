"""One day of a tour as a tour of its own. With the other days held, every rule is just a fee on that day's choices."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from math import inf
from typing import Annotated

import numpy as np

from sspjax._typing import Floats, Ints
from sspjax.tours.counts import Count, Counts
from sspjax.tours.tour import Tour


def fees_on(tour: Tour, choices: Annotated[Ints, "day"], day: int) -> Annotated[Floats, "_choice"]:
    """For each choice of the day, what the tour would pay with it, up to a constant. Infinite where it is illegal."""
    first, end = tour.menu.first_choice[day : day + 2]
    fees, letters = tour.counts.float_fees[first:end].copy(), tour.counts.automaton.days[day].letter
    fees[:-1][~are_rested(tour, choices, range(day, day + 1))] = inf
    for letter in np.unique(letters[fees < inf]).tolist():
        (alike,), changed = np.nonzero(letters == letter), choices.copy()
        changed[day] = first + alike[0]
        outcomes = tour.outcomes_of(changed)
        fees[alike] += inf if outcomes is None else _cost_of_counts(tour, changed, outcomes, day, first + alike)
    for spread in tour.counts.spreads:
        fees += spread.costs_of_changing(choices, day, np.arange(first, end))
    return fees


def are_rested(tour: Tour, choices: Annotated[Ints, "day"], days: range) -> np.ndarray:
    """For each option of these days: whether it leaves enough rest to the shifts of the others."""
    menu, today = tour.menu, tour.menu.options_on(days)
    options, rested = menu.option_of_choice[choices], menu.rested(tour.rest, tour.settled)
    before, after = (own[own >= 0] for own in (options[: days.start], options[days.stop :]))
    earliest = rested[before[-1]] if len(before) else tour.earliest
    return (menu.time[today] >= earliest) & (rested[today] <= (menu.time[after[0]] if len(after) else inf))


def _cost_of_counts(tour: Tour, choices: Ints, outcomes: Ints, day: int, alike: Annotated[Ints, "_choice"]) -> Floats:
    """For choices of the day that the automaton does not tell from the one in `choices`."""
    cost = np.full(len(alike), tour.counts.outcome_fees[outcomes].sum())
    for resource in tour.resources:
        more = resource.amounts[alike] - resource.amounts[choices[day]]
        for place, total in enumerate(resource.totals(tour.amounts(resource, choices, outcomes))):
            cost += resource.costs(place, total + more.astype(int) * (resource.window_of_day[day] == place))
    return cost


def tour_on(tour: Tour, day: int, first_layer: int, fees: Annotated[Floats, "_choice"], step: Fraction) -> Tour:
    """The day under these fees, which differ by whole multiples of `step`. It counts its layers from `first_layer`."""
    return _tour_on(tour, day, first_layer, np.rint((fees - fees.min()) / float(step)).tobytes(), step)


@lru_cache(maxsize=1 << 11)  # most fees recur, and much is kept with a tour
def _tour_on(tour: Tour, day: int, first_layer: int, fee_steps: bytes, step: Fraction) -> Tour:
    menu, steps = tour.menu.on(range(day, day + 1), first_layer)[0], np.frombuffer(fee_steps)
    counts = (Count(None, (steps == own) * 1, own if own == inf else int(own) * step) for own in set(steps.tolist()))
    tallies = tour.tallies[slice(*tour.menu.first_choice[day : day + 2])]
    return replace(
        tour,
        menu=menu,
        rest=1,
        earliest=0,
        settled=0,
        counts=Counts(tuple(counts), menu.first_choice),
        tallies=tallies,
        overtime=None,
    )
