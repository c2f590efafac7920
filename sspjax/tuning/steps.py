"""The step rule of ascent and rounding. Rates and biases are in price scales, so the unit of cost changes nothing."""

from dataclasses import dataclass
from typing import NamedTuple


class StepParams(NamedTuple):
    """One job of the default loop. It is passed to the device, so a change of values needs no compiling."""

    steps: float
    #: The step size falls from the first to the last, with this power of the share of steps that is left.
    first_rate: float
    last_rate: float
    decay_power: float = 2.0
    #: The inertia of the short average of the subgradient.
    momentum: float = 0.9
    #: The weight of the long average, which finds the gentle slopes under the zigzag.
    long_weight: float = 0.0
    #: The weight of the latest subgradient, which damps the swings that the averages cause.
    optimism: float = 0.0
    #: At 1, a multiplier with a far wider box than most starts with steps long enough to cross it.
    wide_box_power: float = 0.0
    #: Added to the subgradient's size, which each step is divided by: Adam's epsilon.
    damping: float = 1.5
    #: The discount on a unit's own recent words grows to about this. More settles sooner, on a worse roster.
    attraction: float = 0.0
    #: It is `first_attraction + progress ** attraction_power` times that size.
    first_attraction: float = 0.03
    #: How fast "recent" fades at first.
    forgetting: float = 0.0
    #: Factors on the common step of a period's multipliers, and on the steps of the side rules' multipliers.
    common_rate: float = 1.0
    rule_rate: float = 1.0
    attraction_power: float = 1.4
    #: The width of the noise that sets like units apart. A tour's is drawn anew in each turn.
    noise: float = 0
    #: The share of the tours that one step prices. Rates and averages are per round, so they are scaled by it.
    pace: float = 1.0
    #: The rest is for tours alone. This is the factor on the steps of the prices on their resources.
    own_rate: float = 0.3
    #: One person too many raises a price by so much. It goes from the first value to the last.
    first_pull: float = 0
    last_pull: float = 0
    #: Step and pull grow by this share for each price scale that a multiplier is away from 0.
    stiffness: float = 0
    #: In this last share of a job, noise and attraction fade, and the pull grows by that factor.
    quench: float = 0.06
    quench_pull: float = 1


@dataclass(frozen=True)
class LoopParams:
    """What all jobs of the default loop share. It is compiled in."""

    #: The inertia of the long average of the subgradient, and of the average of its square.
    long_momentum: float = 0.988
    size_momentum: float = 0.99
    own_size_momentum: float = 0.97
    #: The share by which forgetting slows over a job.
    forgetting_decay: float = 0.4
    #: Words enter the pool from this progress on. Earlier ones come from poor prices.
    pool_from: float = 0.3
    #: The long steps across wide boxes end at this progress.
    wide_box_until: float = 0.5
    #: A multiplier within so many steps of a kink counts as on it.
    kink_width: float = 0.5


@dataclass(frozen=True)
class StepProfile:
    """The step rules for one kind of block. `steps` is set for each job."""

    #: From neutral multipliers, and from good ones.
    ascent: StepParams
    refinement: StepParams
    #: At temperature 1 and for a small crew.
    rounding: StepParams


_CLIMB = StepParams(0, 0, 0, long_weight=7, common_rate=1.5)
_STEADY = _CLIMB._replace(optimism=0.13, damping=1.5)
_SWINGING = _CLIMB._replace(optimism=0.3, damping=3)
_ROUNDING = StepParams(
    0, 0.17, 0.17 * 1.3, 1, momentum=0.85, long_weight=2.2, optimism=0.21, damping=0.22, forgetting=0.075, common_rate=0
)

#: Every period's head count is known beforehand.
FIXED_HEAD_COUNT = StepProfile(
    ascent=_STEADY._replace(steps=500, first_rate=1, last_rate=0.001, wide_box_power=1),
    refinement=_STEADY._replace(first_rate=0.25, last_rate=0.0005),
    rounding=_ROUNDING._replace(attraction=1.1, noise=0.045),
)
#: The roster decides the head count, which makes the subgradient swing more, and the common step matter.
FREE_HEAD_COUNT = StepProfile(
    ascent=_SWINGING._replace(
        steps=1000, first_rate=3, last_rate=0.002, decay_power=3, wide_box_power=1.2, rule_rate=1.5
    ),
    refinement=_SWINGING._replace(first_rate=0.1, last_rate=0.0005),
    rounding=_ROUNDING._replace(attraction=1.5, noise=0.08),
)


@dataclass(frozen=True)
class CrowdParams:
    """A large crew herds, since all react to the same prices. *Crowding* is its size over that of a small one."""

    #: People at work at once, up to which nothing changes.
    small_crew: float = 40
    #: The powers of the crowding by which the first rate and forgetting fall, and noise and the number of steps grow.
    rate_power: float = 0.4
    forgetting_power: float = 0.15
    noise_power: float = 0.75
    steps_power: float = 0.5


@dataclass(frozen=True)
class NeighbourhoodParams:
    """A guided round discounts the best roster's words everywhere but in a random neighbourhood.

    Stronger discounts and smaller neighbourhoods give a good roster more often, and a new one less often.
    """

    #: A window of time: its chance, its width as a share of the block, how far it may overhang, and the discounts.
    window_chance: float = 0.55
    window_widths: tuple[float, float] = (0.3, 0.5)
    window_overhang: float = 0.1
    window_discounts: tuple[float, ...] = (0.25, 0.5)
    #: A set of units.
    units_chance: float = 0.25
    units_discounts: tuple[float, ...] = (0.2, 1.0)
    #: Otherwise a set of activities.
    activities_discount: float = 1.0
    #: The share of units or activities that is held.
    held_share: float = 0.35


LOOP = LoopParams()
CROWD = CrowdParams()
NEIGHBOURHOOD = NeighbourhoodParams()
