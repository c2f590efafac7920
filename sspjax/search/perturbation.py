"""Changes to the weights, in price scales, which make a round end on another roster or keep it within a leaf."""

from typing import Annotated

import numpy as np

from sspjax._typing import Floats
from sspjax.lagrange.shape import heaviest_weight
from sspjax.problem.block import Block, Roster
from sspjax.search.step_rules import crowding, profile
from sspjax.search.tree import Leaf
from sspjax.tuning.steps import CROWD, NEIGHBOURHOOD

Perturbation = Annotated[Floats, "unit layer slot"]


def noise(block: Block, random: np.random.Generator, temperature: float) -> Perturbation:
    """Sets identical units apart."""
    width = profile(block).rounding.noise * temperature * crowding(block) ** CROWD.noise_power
    return width * random.random(block.units.cost.shape)


def guide(block: Block, roster: Roster, random: np.random.Generator) -> Perturbation:
    """A discount on the roster's own words everywhere but in a random neighbourhood, which is then rounded afresh."""
    units, params, draw = block.units, NEIGHBOURHOOD, random.random()
    if draw < params.window_chance:
        period = units.start[:, None] + np.arange(units.layers)
        width = random.uniform(*params.window_widths) * len(block.periods)
        first = random.uniform(
            -params.window_overhang * width, len(block.periods) - (1 - params.window_overhang) * width
        )
        held, discount = (period < first) | (period > first + width), random.choice(params.window_discounts)
    elif draw < params.window_chance + params.units_chance:
        held, discount = random.random((len(units), 1)) < params.held_share, random.choice(params.units_discounts)
    else:
        held_letters = random.random(len(block.letter_ids) + 1) < params.held_share
        held, discount = held_letters[block.letters(roster)], params.activities_discount
    return -discount * (units.slots_of(roster) & (units.charged(roster) & held)[:, :, None])


def fines(block: Block, leaf: Leaf) -> Annotated[Floats, "period letter"]:
    """A cost on each barred cell, beyond what a word could gain there. Any size leaves the leaf's bound true."""
    weight_range = 2 * heaviest_weight(block)
    return np.pad(leaf.barred, ((0, 0), (block.activities, 0))) * weight_range * int(block.units.span.max())


def barring(block: Block, leaf: Leaf) -> Perturbation:
    """The fines as a bias, so that all leaves share the block's tensors."""
    return block.units.priced(fines(block, leaf)) / block.price_scale
