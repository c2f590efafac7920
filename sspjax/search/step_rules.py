"""The step rule for each kind of job, fitted to a block."""

from sspjax.problem.block import Block
from sspjax.problem.narrowed import is_worth_narrowing
from sspjax.tuning.device import BATCH
from sspjax.tuning.search import ROUNDS
from sspjax.tuning.steps import CROWD, FIXED_HEAD_COUNT, FREE_HEAD_COUNT, StepParams, StepProfile


def profile(block: Block) -> StepProfile:
    return FIXED_HEAD_COUNT if block.has_fixed_head_count else FREE_HEAD_COUNT


def crowding(block: Block) -> float:
    """The people at work at once, over those of a small crew; and at least 1."""
    return max(1.0, float(block.units.span.sum()) / len(block.periods) / CROWD.small_crew)


def lasting(params: StepParams, steps: float) -> StepParams:
    """About so many steps, in whole chunks."""
    chunk = BATCH.chunk_lengths[0]
    return params._replace(steps=chunk * max(1, round(steps / chunk)))


def rounding(block: Block, steps: float, temperature: float) -> StepParams:
    """Keep ascending while each unit is drawn ever harder toward its own recent words."""
    usual = profile(block).rounding
    return lasting(usual, steps)._replace(
        first_rate=usual.first_rate * temperature / crowding(block) ** CROWD.rate_power,
        last_rate=usual.last_rate * temperature,
        forgetting=usual.forgetting / crowding(block) ** CROWD.forgetting_power,
        attraction=usual.attraction * temperature * (ROUNDS.many_starts_attraction if is_worth_narrowing(block) else 1),
    )


def part_ascent(part: Block) -> StepParams:
    return profile(part).part_with_rules if part.has_rules else profile(part).part
