"""Step sizes and lures for ascent and rounding. All are in grains, so the unit of cost changes nothing."""

from typing import Annotated

import numpy as np

from sspjax._block import Block, Roster
from sspjax._typing import Floats
from sspjax.lagrange._anneal import Schedule

_CHUNK = 250  # every length of a chunk divides this
_SMALL_CREW = 60  # people at work at once

Lure = Annotated[Floats, "shift layer slot"]


def _whole_chunks(steps: float) -> int:
    return _CHUNK * max(1, round(steps / _CHUNK))


def has_fixed_head_count(block: Block) -> bool:
    return not np.isnan(block.head_count).any()


def crowding(block: Block) -> float:
    """1 for a small crew. A large one herds, since all react to the same prices, and needs gentler steps."""
    shifts = block.shifts
    return max(1.0, float(shifts.span.sum()) / len(block.periods) / _SMALL_CREW * 1.5)


def _climb(block: Block, steps: float, first_rate: float, last_rate: float, **rest: float) -> Schedule:
    """A head count that can change makes the subgradient swing more, and the common step matter."""
    manner = {"optimism": 0.13, "calm": 1.5} if has_fixed_head_count(block) else {"optimism": 0.3, "calm": 3}
    return Schedule(_whole_chunks(steps), first_rate, last_rate, drift=7, slide_rate=1.5, **manner, **rest)


def ascent(block: Block, steps: float) -> Schedule:
    """From nothing."""
    if has_fixed_head_count(block):
        return _climb(block, steps, 1, 0.001, leaping=1)
    return _climb(block, steps, 3, 0.002, bend=3, leaping=1.2, task_rate=1.5)


def refinement(block: Block, steps: float) -> Schedule:
    """From good multipliers."""
    return _climb(block, steps, 0.25 if has_fixed_head_count(block) else 0.1, 0.0005)


def tilt(block: Block, steps: float) -> Schedule:
    """From good multipliers, for an under cost that has moved."""
    return _climb(block, steps, 0.5, 0.001)


def rounding(block: Block, steps: float, heat: float = 1.0) -> Schedule:
    """Keep ascending while each shift is drawn ever harder toward its own recent words."""
    pull = (1.1 if has_fixed_head_count(block) else 1.5) * heat
    rate = 0.17 * heat / crowding(block) ** 0.4
    averages = {"inertia": 0.85, "drift": 2.2, "optimism": 0.21, "calm": 0.22}
    return Schedule(_whole_chunks(steps), rate, 1.3 * rate, 1, pull=pull, forgetting=0.075, slide_rate=0, **averages)


def noise(block: Block, random: np.random.Generator, heat: float = 1.0) -> Lure:
    """Sets identical shifts apart."""
    size = (0.045 if has_fixed_head_count(block) else 0.08) * heat * crowding(block) ** 0.75
    return size * random.random(block.shifts.cost.shape)


def guide(block: Block, roster: Roster, random: np.random.Generator) -> Lure:
    """A discount on the roster's own words everywhere but in a random neighbourhood, which is then rounded afresh."""
    shifts, kind = block.shifts, random.random()
    if kind < 0.55:
        period, width = shifts.start[:, None] + np.arange(shifts.layers), random.uniform(0.3, 0.5) * len(block.periods)
        first = random.uniform(-0.1 * width, len(block.periods) - 0.9 * width)
        held, strength = (period < first) | (period > first + width), random.choice([0.25, 0.5])
    elif kind < 0.8:
        held, strength = random.random((len(shifts), 1)) < 0.35, random.choice([0.2, 1.0])
    else:
        held, strength = (random.random(block.cells[1] + 1) < 0.35)[block.letters(roster)], 1.0
    return -strength * (shifts.slots_of(roster) & (shifts.charged(roster) & held)[:, :, None])


def part_ascent(part: Block) -> Schedule:
    """From the multipliers of the whole block."""
    return _climb(part, 500, 1 if len(part.tasks) else 0.3, 0.002, task_rate=2)
