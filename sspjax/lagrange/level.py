"""A first bound for squared costs: the least work that the contracts allow, spread as evenly as it can be."""

from dataclasses import replace
from math import inf

import numpy as np

from sspjax.lagrange.bound import Multipliers
from sspjax.pricing.exact import best_words
from sspjax.problem.block import Block
from sspjax.tours.family import widest
from sspjax.tours.tour import tours_of

_BISECTIONS = 60


def level_multipliers(block: Block) -> Multipliers:
    """One price for all cells, at which they ask for just that work. Neutral where demand can take it all."""
    units, usable, neutral = (
        block.units,
        block.usable[:, : block.activities] & block.is_work,
        Multipliers.neutral(block),
    )
    counting = np.where(np.isfinite(units.cost), 1.0 * ~units.is_task[:, None], inf)
    work = (best_words(replace(units, change=0.0), counting)[1] >= 0).sum()
    low, high = 0.0, float(block.box[1][usable].max(initial=0))
    for _ in range(_BISECTIONS):
        price = (low + high) / 2
        asked = block.cover.best_cover(np.minimum(price, block.box[1]))[usable].sum()
        low, high = (price, high) if asked < work else (low, price)
    hours = np.zeros_like(neutral.own)
    for unit, tour in zip(np.flatnonzero(units.is_tour), tours_of(units)):
        if (wide := widest(tour)) is not None:
            hours[unit, wide] = tour.resources[wide].step
    # The hours' own prices cancel it, so that the device's tours begin with neither too many hours nor too few.
    return neutral._replace(cover=neutral.cover + high * usable, own=neutral.own - high * hours)
