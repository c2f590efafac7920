"""First bounds with one price for all cells, from the least and from the most work that the contracts allow."""

from dataclasses import replace
from math import inf

import numpy as np

from sspjax.lagrange.bound import Multipliers
from sspjax.pricing.exact import best_words
from sspjax.problem.block import Block
from sspjax.tours.bands import widest
from sspjax.tours.tour import tours_of

_BISECTIONS = 60


def level_multipliers(block: Block) -> Multipliers:
    """For squared costs: the price at which the cells ask for just the least work. 0 where demand can take it all."""
    units, usable = block.units, block.usable[:, : block.activities] & block.is_work
    counting = np.where(np.isfinite(units.cost), 1.0 * ~units.is_task[:, None], inf)
    work = (best_words(replace(units, change=0.0), counting)[1] >= 0).sum()
    low, high = 0.0, float(block.box[1][usable].max(initial=0))
    for _ in range(_BISECTIONS):
        price = (low + high) / 2
        asked = block.cover.best_cover(np.minimum(price, block.box[1]))[usable].sum()
        low, high = (price, high) if asked < work else (low, price)
    return _levelled(block, high)


def scarcity_multipliers(block: Block) -> Multipliers | None:
    """For linear costs: the price at which the cells ask for no more than the most work. None where that is 0."""
    wide = [tour.resources[own] for tour in tours_of(block.units) if (own := widest(tour)) is not None]
    work = sum(sum(own.ceilings) * own.step for own in wide)
    usable = block.usable[:, : block.activities] & block.is_work
    under, demand = block.cover.under[usable], block.cover.demand[usable]
    dearest_first = np.argsort(-under)
    unmet = under[dearest_first][demand[dearest_first].cumsum() > work]
    return _levelled(block, -unmet[0]) if len(wide) == len(block.units) and len(unmet) else None


def _levelled(block: Block, price: float) -> Multipliers:
    """The hours' own prices cancel it, so that the device's tours begin with neither too many hours nor too few."""
    neutral, usable = Multipliers.neutral(block), block.usable[:, : block.activities] & block.is_work
    hours = np.zeros_like(neutral.own)
    for unit, tour in zip(np.flatnonzero(block.units.is_tour), tours_of(block.units)):
        if (wide := widest(tour)) is not None:
            hours[unit, wide] = tour.resources[wide].step
    return neutral._replace(cover=neutral.cover + price * usable, own=neutral.own - price * hours)
