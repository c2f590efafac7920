"""How tours are compiled, and how they take turns."""

from dataclasses import dataclass

from sspjax.tuning.search import Allowance
from sspjax.tuning.steps import StepParams, StepProfile


@dataclass(frozen=True)
class StateParams:
    """More states make pricing more exact, and slower."""

    #: Sums with few values go into the automaton, while together they multiply its states by at most this.
    fold_budget: int = 4
    #: The device tracks the widest resource in a band of so many shifts, and so many others in bands of so many days.
    band_shifts: int = 2
    narrow_bands: int = 1
    narrow_band: int = 3
    #: Fewer sums than this are no quicker, so the widest band grows to fill them.
    fewest_lanes: int = 32
    #: The candidates that the host compares for one bound, for one pass, and for one legal word.
    bound_work: float = 1e9
    pass_work: float = 2e8
    word_work: float = 1e6
    #: Where that is too little for a legal word, it takes bands, at first of so many shifts.
    host_band_shifts: int = 4


@dataclass(frozen=True)
class TurnParams:
    """The multipliers move once in a step, which prices some of the tours."""

    #: More steps for each round of the crew follow its cover more closely, at more work on the cells.
    steps_per_round: int = 4
    fewest_per_step: int = 8
    #: An accelerator prices one person at once for each so many in the crew, up to a limit. More would herd.
    crew_per_lane: int = 20
    most_at_once: int = 4
    #: Beside priced periods, a cell of a staffing rule has so many price scales.
    tally_scale: float = 8
    #: So many distinct tours of each person return for the set cover, where people × days are at most so many.
    pool_places: int = 32
    pooled_days: int = 1200
    #: A rounding from the best roster begins with a share of its attraction that is drawn from this range.
    reheat_attraction: tuple[float, float] = (0.04, 0.6)
    #: A rounding from the best roster has so many rounds of the crew. Fresh ones have ever more.
    rounding: Allowance = Allowance(2000, 0.9)
    untimed_rounds: int = 250


@dataclass(frozen=True)
class DayParams:
    """Rounding one day of the tours."""

    #: Beside these, a rounding of the whole plan takes at most this share of the time left.
    whole_share: float = 0.5
    most_people: int = 160
    ascent_rounds: int = 100
    rounds: int = 500
    #: A day is rounded once for so many price scales of its own gap, up to so many times.
    gap_per_attempt: float = 3
    most_attempts: int = 4
    #: So often it begins drawn to the day's present shifts, with a share of its attraction from this range.
    guided_chance: float = 0.6
    first_attraction: tuple[float, float] = (0.0, 0.3)
    temperatures: tuple[float, float] = (0.35, 0.85)


STATES = StateParams()
TURNS = TurnParams()
DAYS = DayParams()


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
_ROUNDING = StepParams(steps=0, first_rate=0, last_rate=0, decay_power=1, common_rate=0, quench=0.04, quench_pull=30)

#: Demand in each period, with the same cost for each person who is missing or too many, as in a shop.
LINEAR_PERIODS = StepProfile(
    ascent=_ASCENT._replace(wide_box_power=1.2),
    refinement=_REFINEMENT,
    rounding=_ROUNDING._replace(
        first_rate=0.42,
        last_rate=0.42,
        momentum=0.18,
        long_weight=0.42,
        optimism=0.4,
        damping=0.34,
        attraction=1.35,
        attraction_power=1.05,
        forgetting=0.11,
        first_pull=0.068,
        last_pull=1.15,
        noise=0.24,
    ),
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
        forgetting=0.085,
        first_pull=0.13,
        last_pull=0.6,
        noise=0.29,
        quench_pull=15,
    ),
)
_FOR_WHOLE_SHIFTS = {"momentum": 0.5, "optimism": 0, "damping": 1.5, "common_rate": 0, "own_rate": 0.5}
#: Only staffing rules ask for people, as on a ward. One cell is then a whole shift, and prices must move far.
WHOLE_SHIFTS = StepProfile(
    ascent=_ASCENT._replace(steps=1000, first_rate=30, decay_power=4, long_weight=1, first_pull=1, **_FOR_WHOLE_SHIFTS),
    refinement=_REFINEMENT._replace(first_rate=2, long_weight=3, **_FOR_WHOLE_SHIFTS),
    rounding=_ROUNDING._replace(
        first_rate=3.5,
        last_rate=0.4,
        momentum=0.4,
        damping=0.8,
        attraction=3.3,
        attraction_power=3.5,
        forgetting=0.02,
        first_pull=0.4,
        last_pull=0.7,
        noise=0.3,
        stiffness=0.018,
        own_rate=0.27,
        quench=0.06,
    ),
)
