"""Typical jobs, for testing and timing a device."""

from typing import Any

import numpy as np

from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.jobs import Job, Outset, ascent_job, subgradient_job
from sspjax.lagrange.shape import shape_for
from sspjax.lagrange.subgradient import LAST_EPSILON, Ending
from sspjax.lagrange.tensors import Packed
from sspjax.model.generate import generate
from sspjax.model.instance import Instance
from sspjax.pricing.exact import best_words
from sspjax.problem.block import Block
from sspjax.problem.split import split
from sspjax.tuning.steps import FREE_HEAD_COUNT

_STEPS = 250
_GRAMMAR = """Day -> Work rest rest Work
Work ->[8,24] Run | Run Work @15
Run ->[4,] A | B
A -> "A0" | "A0" A
B -> "A1" | "A1" B"""


def with_grammar(people: int, seed: int = 0) -> Instance:
    """A generated day whose shifts all follow one grammar."""
    data: dict[str, Any] = generate(1, people, 2, seed).model_dump() | {"grammars": {"day": _GRAMMAR}}
    for employee in data["employees"]:
        employee["shifts"] = [own | {"breaks": (), "grammar": "day"} for own in employee["shifts"]]
    return Instance(**data)


def largest_block(instance: Instance) -> Block:
    return max(split(instance).blocks, key=lambda block: len(block.units))


def ascent_of(instance: Instance, side_by_side: bool = False) -> Job:
    """Of the largest block. `side_by_side` gives it the shape that it has where there is an accelerator."""
    block = largest_block(instance)
    params, shape = FREE_HEAD_COUNT.ascent._replace(steps=_STEPS), shape_for([block])
    packed = Packed(block, shape.side_by_side() if side_by_side else shape)
    outset = (
        Outset(best_words(block.units, block.units.cost)[1], 0, np.random.default_rng(0)) if shape.has_tours else None
    )
    return ascent_job(packed, Multipliers.neutral(block), params, outset=outset)


def published_of(instance: Instance) -> Job:
    block = largest_block(instance)
    packed, demand = Packed(block, shape_for([block])._replace(wide=True)), block.cover.demand
    everyone = np.ones(len(block.units), bool)
    return subgradient_job(packed, -demand, Ending(_STEPS, LAST_EPSILON), demand, everyone, collect=True)
