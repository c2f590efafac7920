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
    units, share = block.units, NEIGHBOURHOOD.share
    kind, discount = random.choice(["time", "time", "units", "activities"]), random.choice(NEIGHBOURHOOD.discounts)
    if kind == "time":
        place = (units.start[:, None] + np.arange(units.layers)) / len(block.periods)
        held = np.abs(place - random.uniform(share / 3, 1 - share / 3)) > share / 2
    elif kind == "units":
        held = random.random((len(units), 1)) < share
    else:
        held = (random.random(len(block.letter_ids) + 1) < share)[block.letters(roster)]
    return -discount * (units.slots_of(roster) & (units.charged(roster) & held)[:, :, None])


def fines(block: Block, leaf: Leaf) -> Annotated[Floats, "period letter"]:
    """A cost on each barred cell, beyond what a word could gain there. Any size leaves the leaf's bound true."""
    weight_range = 2 * heaviest_weight(block)
    return np.pad(leaf.barred, ((0, 0), (block.activities, 0))) * weight_range * int(block.units.span.max())


def barring(block: Block, leaf: Leaf) -> Perturbation:
    """The fines as a bias, so that all leaves share the block's tensors."""
    return block.units.priced(fines(block, leaf)) / block.price_scale
