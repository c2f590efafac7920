"""How tours are compiled, and how they take turns."""

from sspjax.tuning.params import Allowance, Positive, Whole, params
from sspjax.tuning.steps import StepParams, StepProfile


@params
class StateParams:
    """More states make pricing more exact, and slower."""

    #: Sums with few values go into the automaton, while together they multiply its states by at most this.
    fold_budget: Whole = 4
    #: The widest resource is tracked in a band of so many shifts, and one other in a band of so many days; or in
    #: twice those, where that is cheap.
    band_shifts: Whole = 2
    narrow_band: Whole = 3
    #: The candidates that the host compares for one bound, for one pass, and for one legal word.
    bound_work: Positive = 1e9
    pass_work: Positive = 2e8
    word_work: Positive = 1e6
    #: However large the crew and long the plan, a pass may compare so many for each day.
    day_work: Positive = 5e4


@params
class TurnParams:
    """The multipliers move once in a step, which prices some of the tours."""

    #: More steps for each round of the crew follow its cover more closely, at more work on the cells.
    steps_per_round: Whole = 4
    #: An accelerator prices one person at once for each so many in the crew, up to a limit. More would herd.
    crew_per_lane: Whole = 20
    most_at_once: Whole = 4
    #: Beside priced periods, a cell of a staffing rule has so many price scales.
    tally_scale: Positive = 8
    #: A long plan is taken in stretches of about so many people × weeks.
    stretch_size: Whole = 80
    #: A rounding from the best roster begins with a further share of its attraction, drawn from this range.
    reheat_attraction: tuple[Positive, Positive] = (0.04, 0.6)
    #: A rounding from the best roster has so many rounds of the crew. Fresh ones have ever more.
    rounding: Allowance = Allowance(steps=2000, share=0.9)


@params
class HostTurnParams:
    """The rounding on the host."""

    #: A band moves a sum by a shift or two in each, so fewer leave some sums short of their targets.
    sweeps: Whole = 30
    seconds: Positive = 1.5
    #: The candidates that a pass may compare for each day. That sets the width of its bands.
    day_work: Positive = 4e4
    #: In price scales for each person too many; and a multiplier's step, as a share of the pull.
    first_pull: Positive = 2
    rate: Positive = 0.5


STATES = StateParams()
HOST_TURNS = HostTurnParams()
TURNS = TurnParams()


_ASCENT = StepParams(
    steps=500,
    first_rate=1.5,
    last_rate=0.004,
    decay_power=3,
    momentum=0.8,
    long_weight=3,
    optimism=0.3,
    damping=3,
    common_rate=1.5,
    first_pull=0.12,
    last_pull=0.003,
    noise=0.01,
)
_REFINEMENT = _ASCENT._replace(first_rate=0.25, last_rate=0.001, long_weight=5, first_pull=0.03)
_ROUNDING = StepParams(steps=0, first_rate=0, last_rate=0, decay_power=1, common_rate=0, quench_pull=30)

#: Demand in each period, with the same cost for each person who is missing or too many, as in a shop.
LINEAR_PERIODS = StepProfile(
    ascent=_ASCENT._replace(wide_box_power=1.2, decay_power=2.5, first_pull=0.03, last_pull=0.0005),
    refinement=_REFINEMENT._replace(first_rate=0.5, decay_power=2, first_pull=0.008, last_pull=0.0003),
    rounding=_ROUNDING._replace(
        first_rate=0.25,
        last_rate=0.25,
        momentum=0.2,
        long_weight=0.75,
        optimism=0.13,
        damping=0.45,
        attraction=0.5,
        first_attraction=0.16,
        attraction_power=1.3,
        forgetting=0.065,
        first_pull=0.026,
        last_pull=0.33,
        noise=0.25,
        quench=0.22,
        edge_pull=8,
        edge_attraction=1.3,
        edge_rate=0.35,
        escalation=0.25,
    ),
    ends_at_true_costs=True,
)
#: With squared costs the pull alone comes near the true costs, so little attraction is needed.
CURVED_PERIODS = StepProfile(
    ascent=_ASCENT._replace(first_rate=0.4, decay_power=2, long_weight=2),
    refinement=_REFINEMENT._replace(first_rate=0.1, long_weight=2),
    rounding=_ROUNDING._replace(
        first_rate=0.27,
        last_rate=0.06,
        momentum=0.3,
        long_weight=0.2,
        damping=0.75,
        attraction=0.095,
        forgetting=0.07,
        first_pull=0.13,
        last_pull=0.6,
        noise=0.29,
        quench_pull=15,
    ),
)
_FOR_WHOLE_SHIFTS = {"momentum": 0.5, "optimism": 0, "damping": 1.5, "common_rate": 0, "own_rate": 0.5}
#: The units of the next profile: an ascent's is a missing person's cost over the first, and a rounding's is a personal
#: rule's fee over the second.
SCALES_PER_SHORTAGE, SCALES_PER_FEE = 100, 10
#: Only staffing rules ask for people, as on a ward. One cell is then a whole shift, and prices must move far.
WHOLE_SHIFTS = StepProfile(
    ascent=_ASCENT._replace(
        steps=1000, first_rate=48, decay_power=4, long_weight=1, first_pull=0.4, **_FOR_WHOLE_SHIFTS
    ),
    refinement=_REFINEMENT._replace(first_rate=2, long_weight=3, **_FOR_WHOLE_SHIFTS),
    rounding=_ROUNDING._replace(
        first_rate=2.8,
        last_rate=0.46,
        momentum=0.35,
        damping=0.7,
        attraction=3.3,
        attraction_power=3.5,
        forgetting=0.048,
        first_pull=0.45,
        last_pull=1.3,
        noise=0.3,
        stiffness=0.018,
        own_rate=0.27,
    ),
    ends_at_true_costs=True,
)
