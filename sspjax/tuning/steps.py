"""The step rule of ascent and rounding. Rates and biases are in price scales, so the unit of cost changes nothing."""

from typing import NamedTuple

from sspjax.tuning.params import Positive, Share, Weight, params


class StepParams(NamedTuple):
    """One job of the default loop. It is passed to the device, so a change of values needs no compiling."""

    steps: Weight
    #: The step size falls from the first to the last, with this power of the share of steps that is left.
    first_rate: Weight
    last_rate: Weight
    decay_power: Weight = 2.0
    #: The inertia of the short average of the subgradient.
    momentum: Share = 0.9
    #: The weight of the long average, which finds the gentle slopes under the zigzag.
    long_weight: Weight = 0.0
    #: The weight of the latest subgradient, which damps the swings that the averages cause.
    optimism: Weight = 0.0
    #: At 1, a multiplier with a far wider box than most starts with steps long enough to cross it.
    wide_box_power: Weight = 0.0
    #: Added to the subgradient's size, which each step is divided by: Adam's epsilon.
    damping: Weight = 1.5
    #: The discount on a unit's own recent words grows to about this. More settles sooner, on a worse roster.
    attraction: Weight = 0.0
    #: It is `first_attraction + progress ** attraction_power` times that size.
    first_attraction: Weight = 0.03
    attraction_power: Weight = 1.4
    #: How fast "recent" fades at first.
    forgetting: Share = 0.0
    #: The factor on the common step of a period's multipliers.
    common_rate: Weight = 1.0
    #: The width of the noise that sets like units apart. A tour's is drawn anew in each turn.
    noise: Weight = 0
    #: The rest is for tours alone. This is the factor on the steps of the prices on their resources.
    own_rate: Weight = 0.3
    #: One person too many raises a price by so much. It goes from the first value to the last.
    first_pull: Weight = 0
    last_pull: Weight = 0
    #: Pull, attraction and step act on the changes from one period to the next, too, with these factors.
    edge_pull: Weight = 0
    edge_attraction: Weight = 0
    edge_rate: Weight = 0
    #: A step grows by this share for each price scale that its multiplier has strayed, so a stubborn miss soon pays.
    escalation: Weight = 0
    #: Step and pull grow by this share for each price scale that a multiplier is away from 0.
    stiffness: Weight = 0
    #: In this last share of a job, noise and attraction fade, and the pull grows by this factor at least.
    quench: Share = 0.05
    quench_pull: Weight = 1


@params
class LoopParams:
    """What all jobs of the default loop share. It is compiled in."""

    #: The inertia of the long averages: of the subgradient, and of its square.
    long_momentum: Share = 0.99
    #: Words enter the pool from this progress on, and the long steps across wide boxes end.
    warm_up: Share = 0.4


@params
class StepProfile:
    """The step rules for one kind of block. `steps` is set for each job."""

    #: From neutral multipliers, and from good ones.
    ascent: StepParams
    refinement: StepParams
    #: At temperature 1 and for a small crew.
    rounding: StepParams
    #: Whether a rounding's pull grows until half a person moves any price across its box.
    ends_at_true_costs: bool = False


_CLIMB = StepParams(steps=0, first_rate=0, last_rate=0, long_weight=7, common_rate=1.5)
_STEADY = _CLIMB._replace(optimism=0.13, damping=1.5)
_SWINGING = _CLIMB._replace(optimism=0.3, damping=3)
_ROUNDING = _CLIMB._replace(
    first_rate=0.17,
    last_rate=0.22,
    decay_power=1,
    momentum=0.85,
    long_weight=2.2,
    optimism=0.21,
    damping=0.22,
    forgetting=0.06,
    common_rate=0,
)

#: Every period's head count is known beforehand.
FIXED_HEAD_COUNT = StepProfile(
    ascent=_STEADY._replace(steps=500, first_rate=1, last_rate=0.001, wide_box_power=1),
    refinement=_STEADY._replace(first_rate=0.25, last_rate=0.0005),
    rounding=_ROUNDING._replace(attraction=1.1, noise=0.045),
)
#: The roster decides the head count, which makes the subgradient swing more, and the common step matter.
FREE_HEAD_COUNT = StepProfile(
    ascent=_SWINGING._replace(steps=1000, first_rate=3, last_rate=0.002, decay_power=3, wide_box_power=1.2),
    refinement=_SWINGING._replace(first_rate=0.1, last_rate=0.0005),
    rounding=_ROUNDING._replace(attraction=1.5, noise=0.08),
)


@params
class CrowdParams:
    """A large crew herds, since all react to the same prices. *Crowding* is its size over that of a small one."""

    #: People at work at once, up to which nothing changes. Up to as many tours return as columns for the set cover.
    small_crew: Positive = 40
    #: The powers of the crowding by which the first rate falls, and noise grows.
    rate_power: Weight = 0.4
    noise_power: Weight = 0.75


@params
class NeighbourhoodParams:
    """A guided round discounts the best roster's words everywhere but in a random neighbourhood.

    Stronger discounts and smaller neighbourhoods give a good roster more often, and a new one less often.
    """

    #: The width of a window of time, as a share of the block; or the share of units or activities that is held.
    share: Share = 0.38
    discounts: tuple[Positive, ...] = (0.25, 0.5, 1.0)


LOOP = LoopParams()
CROWD = CrowdParams()
NEIGHBOURHOOD = NeighbourhoodParams()
