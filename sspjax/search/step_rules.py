"""The step rule for each kind of job, fitted to a block."""

from dataclasses import replace
from typing import Annotated
from weakref import WeakKeyDictionary

import numpy as np

from sspjax._typing import Floats
from sspjax.lagrange.shape import CHUNK_LENGTHS
from sspjax.problem.block import Block
from sspjax.problem.narrowed import is_worth_narrowing
from sspjax.tours.tour import tours_of
from sspjax.tuning.search import LENGTHS, ROUNDS
from sspjax.tuning.steps import CROWD, FIXED_HEAD_COUNT, FREE_HEAD_COUNT, StepParams, StepProfile
from sspjax.tuning.tours import CURVED_PERIODS, LINEAR_PERIODS, SCALES_PER_FEE, SCALES_PER_SHORTAGE, TURNS, WHOLE_SHIFTS

_WHOLE_SHIFTS: WeakKeyDictionary[Block, StepProfile] = WeakKeyDictionary()


def profile(block: Block) -> StepProfile:
    if block.units.is_tour.any():
        if not block.has_period_prices:
            return _for_whole_shifts(block)
        return (
            LINEAR_PERIODS if block.cover.at(np.s_[:, : block.activities - block.tallies]).is_linear else CURVED_PERIODS
        )
    return FIXED_HEAD_COUNT if block.has_fixed_head_count else FREE_HEAD_COUNT


def _for_whole_shifts(block: Block) -> StepProfile:
    """An ascent must carry prices up to what a missing person costs. A rounding trades the fees of personal rules.

    Those two can be alike or a hundred times apart, so each gets a scale of its own.
    """
    if block not in _WHOLE_SHIFTS:
        cover, counts = block.cover, [tour.counts for tour in set(tours_of(block.units))]
        shortage = _typical(cover.under[cover.demand > 0], SCALES_PER_SHORTAGE * block.price_scale)
        fees = np.concatenate([fees for own in counts for fees in (own.float_fees, own.outcome_fees)])
        climbing = shortage / SCALES_PER_SHORTAGE
        fee = _typical(fees, default=SCALES_PER_FEE * climbing / 2)  # without any, a rounding is cooler than an ascent
        rounding = min(fee, shortage) / SCALES_PER_FEE
        _WHOLE_SHIFTS[block] = replace(
            WHOLE_SHIFTS,
            ascent=rescaled(WHOLE_SHIFTS.ascent, climbing / block.price_scale),
            refinement=rescaled(WHOLE_SHIFTS.refinement, climbing / block.price_scale),
            rounding=rescaled(WHOLE_SHIFTS.rounding, rounding / block.price_scale),
        )
    return _WHOLE_SHIFTS[block]


def _typical(costs: Annotated[Floats, "_cost"], default: float) -> float:
    """The lower median, since a few dear kinds say little of the others."""
    costs = costs[(costs > 0) & (costs < np.inf)]
    return float(np.quantile(costs, 0.5, method="lower")) if len(costs) else default


def rescaled(params: StepParams, factor: float) -> StepParams:
    """As if the price scale were so many times as large."""
    sizes = ("first_rate", "last_rate", "attraction", "first_pull", "last_pull", "noise")
    scaled = {name: factor * getattr(params, name) for name in sizes}
    return params._replace(**scaled, stiffness=params.stiffness / factor)


def crowding(block: Block) -> float:
    """The people at work at once, over those of a small crew; and at least 1. Tours that take turns do not herd."""
    if block.units.is_tour.any():
        return 1.0
    return max(1.0, float(block.units.span.sum()) / len(block.periods) / CROWD.small_crew)


def lasting(params: StepParams, steps: float) -> StepParams:
    """About so many steps, in whole chunks."""
    chunk = CHUNK_LENGTHS[0]
    return params._replace(steps=chunk * max(1, round(steps / chunk)))


def rounding(block: Block, steps: float, temperature: float, scale: float = 1) -> StepParams:
    """Keep ascending while each unit is drawn ever harder toward its own recent words."""
    usual = rescaled(profile(block).rounding, scale)
    return lasting(usual, steps)._replace(
        quench_pull=max(usual.quench_pull, _quench_to_true_costs(block, usual)),
        first_rate=usual.first_rate * temperature / crowding(block) ** CROWD.rate_power,
        last_rate=usual.last_rate * temperature,
        attraction=usual.attraction * temperature * (ROUNDS.many_starts_attraction if is_worth_narrowing(block) else 1),
    )


def rounding_near(scale: float, block: Block, steps: float, temperature: float) -> tuple[float, StepParams]:
    """A rounding of all units, with its scale. `scale` is that of the latest one that gained.

    No rule of thumb hits the best scale for whole shifts within a factor of three, so there the temperature moves it.
    """
    if block.units.is_tour.any() and not block.has_period_prices:
        scale *= temperature**2
        return scale, rounding(block, steps, 1, scale)
    return scale, rounding(block, steps, temperature)


def _quench_to_true_costs(block: Block, params: StepParams) -> float:
    """The factor on the last pull at which half a person moves any price across its box. Squared costs have none."""
    if not profile(block).ends_at_true_costs:
        return 1.0
    widths = np.where(block.usable[:, : block.activities], block.cover.under + block.cover.over, 0)
    return float(2 * (widths / block.column_scale).max(initial=0) / (params.last_pull * block.price_scale))


def resumed(block: Block, steps: float) -> StepParams:
    """An ascent from multipliers that are good for a problem much like this one."""
    return lasting(profile(block).refinement, steps)._replace(first_rate=LENGTHS.resumed_rate)


def reheating(params: StepParams, random: np.random.Generator) -> StepParams:
    """A rounding of tours that begins at a roster, and is drawn to it from the start."""
    more = np.exp(random.uniform(*np.log(TURNS.reheat_attraction)))
    return params._replace(first_attraction=params.first_attraction + more)
