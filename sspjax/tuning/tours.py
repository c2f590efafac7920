"""The default method on blocks with tours."""

from dataclasses import dataclass

from sspjax.tuning.search import Allowance, Every
from sspjax.tuning.steps import FREE_HEAD_COUNT, StepParams, SweepParams


@dataclass(frozen=True)
class TourProfile:
    """The step rules for one kind of block. `steps` is set for each job."""

    ascent: StepParams
    refinement: StepParams
    rounding: StepParams
    window_rounding: StepParams
    noise: float
    whole_noise: float


#: Misses cost the same for each person, as in a shop. Rounding does most of the work.
LINEAR = TourProfile(
    ascent=FREE_HEAD_COUNT.ascent._replace(first_rate=1),
    refinement=FREE_HEAD_COUNT.refinement._replace(first_rate=0.2),
    rounding=StepParams(0, 0.2, 0.18, 1, 0.78, 0.7, 0.28, damping=0.1, common_rate=0)._replace(
        attraction=1.7, forgetting=0.065, patience=0.25, longest_wait=10, first_pull=0.1, last_pull=0.1
    ),
    window_rounding=StepParams(
        0, 0.24, 0.42, 1, 0.78, 2.0, 0.28, damping=0.25, attraction=4.3, forgetting=0.065, common_rate=0
    ),
    noise=0.065,
    whole_noise=0.033,
)
#: The ascent and refinement of a crew that takes turns.
ASCENT_IN_TURNS = LINEAR.ascent._replace(first_rate=0.5, long_weight=3, first_pull=0.12, last_pull=0.003)
REFINEMENT_IN_TURNS = LINEAR.refinement._replace(first_rate=0.1, long_weight=5, first_pull=0.03)
_CURVED_ROUNDING = StepParams(
    0, 0.14, 0.12, 1, 0.85, 1.2, 0.2, damping=0.35, attraction=0.8, forgetting=0.09, common_rate=0, own_rate=0.2
)
#: With squared costs the multipliers rest on kinks, and sweeps do most of the work.
CURVED = TourProfile(
    ascent=StepParams(0, 0.2, 0.002, momentum=0.7, long_weight=2, optimism=0.3, damping=3),
    refinement=StepParams(0, 0.05, 0.001, momentum=0.7, long_weight=2, optimism=0.3, damping=3),
    rounding=_CURVED_ROUNDING,
    window_rounding=_CURVED_ROUNDING,
    noise=0.1,
    whole_noise=0.1,
)


@dataclass(frozen=True)
class TourParams:
    """A step over whole tours is dear, so under a clock each job gets a share of the time that is left."""

    ascent: Allowance = Allowance(500, 0.16)
    refinement: Allowance = Allowance(1000, 0.35)
    #: While the first ascent compiles and runs, a helper polishes on the host for this share of the time, then sweeps.
    polish_share: float = 0.03
    early_sweeps: Allowance = Allowance(20, 0.03)
    #: The first rounding, shorter where sweeps do most of the work. Without a clock a job has at most `untimed_steps`.
    rounding: Allowance = Allowance(6000, 0.7)
    rounding_for_sweeps: Allowance = Allowance(1500, 0.25)
    #: Beyond so many people, a window's rate and attraction fall with this power of the crew, down to this share.
    small_crew: int = 25
    crew_power: float = 0.5
    gentlest: float = 0.25
    #: Whole tours take (people / `turn_crew`) ** power turns, in rounding at least two.
    turn_crew: float = 12
    rounding_turn_power: float = 0.52
    ascent_turn_power: float = 0.67
    fewest_rounding_turns: int = 2
    most_foresight: float = 10
    #: Beyond so many turns a rounding needs more force to settle: attraction and last rate grow with this power.
    settling_turns: int = 3
    settling_power: float = 0.7
    untimed_steps: int = 1000
    #: Sweeps, counted over all people. Later jobs start from the best roster, and so less hot.
    sweeps: Allowance = Allowance(1500, 0.85)
    untimed_sweeps: int = 40
    greedy_sweeps: int = 2
    first_sweeps: SweepParams = SweepParams(0, first_trust=0.4, first_noise=0.9)
    later_sweeps: SweepParams = SweepParams(0, first_trust=0.5, first_noise=0.8)
    #: A rounding can settle with a cell or two short. Gentle sweeps follow it to mend that, and recur in these rounds.
    gentle_sweeps: SweepParams = SweepParams(0, first_trust=0.4, first_noise=0.4, last_noise=0.1, penalty_growth=0.2)
    finishing_sweeps: Allowance = Allowance(100, 0.3)
    gentle_rounds: Every = Every(2, 1)
    #: A small crew has the time to start afresh in these rounds.
    hot_rounds: Every = Every(2, 1)
    hot_sweeps: SweepParams = SweepParams(0, first_trust=0.4, first_noise=2, last_noise=0.8)
    #: Windows: the lengths in days that take turns; and their ascents and roundings.
    window_days: tuple[int, ...] = (1,)
    window_ascent: Allowance = Allowance(250, 0.05)
    window_rounding: Allowance = Allowance(500, 0.25)
    #: A window is rounded once for so many price scales of its own gap, up to so many times, at a random speed.
    gap_per_attempt: float = 4
    window_attempts: int = 4
    window_speeds: tuple[float, float] = (0.3, 0.9)
    window_rate: float = 0.3
    guided_chance: float = 0.3
    #: A larger crew is rounded in groups of this size.
    window_people: int = 160
    #: Rounds that hold the shifts, where the block has given ones or tasks too; and that round whole tours again.
    held_shifts: Every = Every(4, 2)
    held_ascent: Allowance = Allowance(500, 0.1)
    held_rounding: Allowance = Allowance(1000, 0.3)
    held_guided: tuple[bool, ...] = (False, True, True)
    whole: Every = Every(40, 40)
    later_rounding: Allowance = Allowance(1000, 0.2)
    #: A small crew with more than this gap is swept in these rounds.
    lumpy_gap: float = 0.1
    small_crew_sweeps: Every = Every(8, 3)
    short_sweeps: Allowance = Allowance(1500, 0.2)
    #: A block of up to this much work per step, and so many tours, is *small*: it gets the flow model in every round.
    #: Up to `proof_people`, that is tried now and then.
    small_work: int = 3_000_000
    small_people: int = 6
    proof_people: int = 12
    proof: Every = Every(16, 16)


TOURS = TourParams()
