"""A tour that keeps every hard rule, however many resources it has."""

from math import inf
from typing import Annotated

import numpy as np

from sspjax._typing import Floats, Ints
from sspjax.tours.amounts import move_amounts
from sspjax.tours.bands import may_be_banded, widest
from sspjax.tours.counts import Resource
from sspjax.tours.exact import FEW_AXES, Axis, CostsToGo, band, relaxed, still_to_come, work_of
from sspjax.tours.fallback import legal_moves_by_mip
from sspjax.tours.table import Table
from sspjax.tours.tour import Tour
from sspjax.tuning.tours import STATES

_REPAIRS = 16  # passes, before the MIP takes over
_MOST_BANDS = 3  # beyond which the MIP is quicker, as under a minimum in rolling windows


def whole_axes(tours: list[Tour], table: Table, work: float, prices: Floats | None = None) -> list[Axis]:
    """As many resources as can be tracked in full within so much work. `prices` are by resource and window.

    First come those that the device can track, from the widest on. Among equals, the dearer goes first, as pricing it
    would lose more. Short of all, one that has no price is left out: its limits have not bound.
    """
    resources, banded, axes = tours[0].resources, may_be_banded(tours[0]), list[Axis]()
    wide = widest(tours[0])

    def rank(axis: Axis) -> tuple[bool, bool, float, int]:
        price = 0.0 if prices is None else np.abs(prices[axis.resource]).sum()
        loss = price * resources[axis.resource].largest.max()
        return axis.resource != wide, axis.resource not in banded, -loss, axis.size.sum()

    for axis in sorted((Axis.whole(tours, own) for own in range(len(resources))), key=rank):
        if work_of(table, [*axes, axis]) <= work:
            axes.append(axis)
    if len(axes) == len(resources):
        return axes
    if prices is not None:
        axes = [axis for axis in axes if axis.resource in banded or prices[axis.resource].any()]
    return axes[:FEW_AXES]


def legal_moves(tour: Tour, table: Table, cost: Annotated[Floats, "move"]) -> Annotated[Ints, "day"] | None:
    """None only if there is no legal tour. It is the cheapest where all resources can be tracked, and else a good one.

    If it misses a hard spread, it is sought again within some bands: its own best ones, then each one in all windows.
    """
    hard = [spread for spread in tour.counts.spreads if spread.miss_cost == inf]
    moves = _within_limits(tour, table, cost)
    if moves is None or not any(spread.misses(table.choice[moves]) for spread in hard):
        return moves
    values = np.unique(hard[0].values[hard[0].values > 0])
    trials = [[spread.best_bands(table.choice[moves]) for spread in hard]]
    trials += [
        [np.full(len(spread.windows), band) for spread in hard] for band in values[:: 1 + len(values) // _REPAIRS]
    ]
    for bands in trials:
        fees = sum(spread.fees(own, tour.menu.choice_day)[table.choice] for spread, own in zip(hard, bands))
        if (moves := _within_limits(tour, table, cost + fees)) is not None:
            return moves
    return legal_moves_by_mip(tour, table, cost < inf)


def _within_limits(tour: Tour, table: Table, cost: Annotated[Floats, "move"]) -> Annotated[Ints, "day"] | None:
    """A tour that keeps the hard limits of all resources, or None if there is none.

    Where the cheapest path is above a limit, the resource's price rises. No price holds a sum between two limits, so a
    resource that has a minimum, or whose price has failed, gets a band around that path instead, drawn towards its
    limits. If that does not help either, a MIP decides.
    """
    resources, whole = tour.resources, whole_axes([tour], table, STATES.word_work)
    whole = whole if len(whole) == len(resources) else []  # the room is better kept for bands
    prices = {own: np.zeros(len(resources[own].windows)) for own in range(len(resources))}
    amounts = [move_amounts(tour, table, resource) for resource in resources]
    spread = (float(np.ptp(cost[cost < inf])) if (cost < inf).any() else 0.0) or 1.0
    centres, shifts = dict[int, Floats](), 2 * STATES.band_shifts
    for _ in range(_REPAIRS):
        axes = [*whole, *(band(tour, own, centre, shifts) for own, centre in centres.items())]
        if work_of(table, axes) > STATES.pass_work or len(centres) > _MOST_BANDS:
            break
        priced = [own for own in prices if own not in {axis.resource for axis in axes}]
        terms = [relaxed(tour, table, own, prices[own]) for own in priced]
        costs = CostsToGo(tour, table, cost + sum(paid for paid, _ in terms), axes)
        if costs.value(tour) + sum(constant for _, constant in terms) == inf:
            if not centres:  # no band has cut anything off
                return None
            shifts *= 2
            continue
        moves = costs.moves(tour)
        misses = {own: _misses(resources[own], amounts[own][moves]) for own in priced}
        if not any(own.any() for own in misses.values()):
            return moves
        for own in (own for own in priced if misses[own].any()):
            has_minimum = any(window.is_hard and window.least > 0 for window in resources[own].windows)
            if has_minimum or (prices[own] * misses[own] > 0).any():
                centres[own], prices[own] = _centre(resources[own], amounts[own][moves], misses[own]), 0 * prices[own]
            else:
                prices[own] += (misses[own] > 0) * 2 * spread
    return legal_moves_by_mip(tour, table, cost < inf)


def _misses(resource: Resource, by_day: Annotated[Ints, "day"]) -> Annotated[Floats, "window"]:
    """In steps: above a hard limit, or negative, below one."""
    totals = np.array(resource.totals(by_day)) * resource.step
    least, most = np.array([own[2:4] if own.is_hard else (0, inf) for own in resource.windows], float).T
    return (totals - np.clip(totals, least, most)) / resource.step


def _centre(
    resource: Resource, by_day: Annotated[Ints, "day"], misses: Annotated[Floats, "window"]
) -> Annotated[Floats, "day"]:
    """What is still to come on a path that sheds its excess where it works, and makes up its lack where it has room."""
    miss = np.append(misses, 0)[resource.window_of_day]
    room = np.where(miss > 0, by_day, resource.largest - by_day)
    room_in_window = np.array([*resource.totals(room), 0])[resource.window_of_day]
    return still_to_come(resource, by_day - miss * room / np.maximum(room_in_window, 1))
