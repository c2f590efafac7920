"""Typical jobs, for testing and timing a device."""

import numpy as np

from sspjax.dag.exact import best_words
from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.jobs import Job, ascent_job, subgradient_job, sweep_job
from sspjax.lagrange.shape import shape_for
from sspjax.lagrange.subgradient import Ending
from sspjax.lagrange.tensors import Packed
from sspjax.model.instance import Instance
from sspjax.problem.block import Block
from sspjax.problem.split import split
from sspjax.tuning.search import PUBLISHED
from sspjax.tuning.steps import FREE_HEAD_COUNT, SweepParams

_STEPS = 250


def _largest_block(instance: Instance) -> Block:
    return max(split(instance).blocks, key=lambda block: len(block.units))


def ascent_of(instance: Instance) -> Job:
    block = _largest_block(instance)
    params = FREE_HEAD_COUNT.ascent._replace(steps=_STEPS)
    return ascent_job(Packed(block, shape_for([block])), Multipliers.neutral(block), params)


def published_of(instance: Instance) -> Job:
    block = _largest_block(instance)
    packed, demand = Packed(block, shape_for([block])._replace(wide=True)), block.cover.demand
    everyone = np.ones(len(block.units), bool)
    return subgradient_job(packed, -demand, Ending(_STEPS, PUBLISHED.last_epsilon), demand, everyone, collect=True)


def sweep_of(instance: Instance) -> Job:
    """Everyone in the instance must have a contract."""
    block = _largest_block(instance)
    packed, roster = Packed(block, shape_for([block]).for_sweeps()), best_words(block.units, block.units.cost)[1]
    prices = Multipliers.neutral(block).cover
    return sweep_job(packed, prices, roster, SweepParams(_STEPS), -np.inf, np.random.default_rng(0))
