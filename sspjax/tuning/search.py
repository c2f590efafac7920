"""What the methods do when, and for how long."""

from dataclasses import dataclass
from typing import NamedTuple


class Allowance(NamedTuple):
    """So many steps, but no more than fit into this share of the block's remaining time."""

    steps: float
    share: float


class Every(NamedTuple):
    """The rounds `first`, `first + period`, and so on. Rounds count from 1."""

    period: int
    first: int

    def includes(self, number: int) -> bool:
        return number % self.period == self.first % self.period


@dataclass(frozen=True)
class OpeningParams:
    """The default method up to its first rounded roster. More steps give a better start, later."""

    #: The ascent's steps are the block's profile's. A short limit goes to a decent roster before a tight bound.
    ascent_share: float = 0.2
    other_speeds: tuple[float, float] = (0.4, 2.5)
    refinement: Allowance = Allowance(1500, 0.15)
    rounding: Allowance = Allowance(1000, 0.7)
    early_rounding: Allowance = Allowance(250, 0.04)
    #: Fixed pieces of up to so many periods settle sooner.
    short_layers: int = 20
    short_rounding: Allowance = Allowance(500, 0.5)
    #: Up to so many fixed pieces settle sooner still: nine such days in ten end at their optimum.
    few_units: int = 24
    rounding_of_few: Allowance = Allowance(250, 0.5)
    #: Tilted ascents are tried at once where the gap is under so many price scales, as they may then be the proof.
    tilt_gap: float = 40
    tilt: Allowance = Allowance(250, 0.1)
    #: The length of each of the two ascents that bound a re-planned instance itself.
    bound_only: Allowance = Allowance(1000, 0.25)


@dataclass(frozen=True)
class RoundParams:
    """The later rounds. Fresh and whole rounds explore; guided and partial ones improve the best roster, cheaply."""

    #: Each round draws one. It scales noise, rate and attraction.
    temperatures: tuple[float, ...] = (0.7, 1, 1, 1.4)
    #: Rounds that start afresh. Each has more steps than the one before, up to a limit.
    fresh: Every = Every(8, 1)
    fresh_length: Allowance = Allowance(750, 0.4)
    fresh_extra_steps: int = 250
    fresh_most_steps: int = 6000
    guided_length: Allowance = Allowance(1000, 0.5)
    #: Above this relative gap every round is fresh, and hotter by up to the gap over so many price scales.
    far_gap: float = 0.1
    far_scales: float = 2000
    #: Blocks that have parts are rounded whole only in these rounds.
    whole_of_days: Every = Every(16, 1)
    whole_of_large_crew: Every = Every(4, 1)
    #: Parts are single days at first. Later some are guided, and every other one takes several days.
    early_rounds: int = 8
    guided_part_chance: float = 0.4
    several_days: Every = Every(2, 1)
    days_at_once: int = 3
    one_day: Allowance = Allowance(1000, 0.5)
    several_days_length: Allowance = Allowance(1500, 0.5)
    part_ascent_share: float = 0.2
    #: A crew of more than so many units a day is rounded in groups of this size.
    large_crew: int = 192
    group: int = 64
    #: Units with many start times are held to a few, but for the rounds with all starts.
    all_starts: Every = Every(4, 4)
    narrowed_length: Allowance = Allowance(750, 0.5)
    guided_narrowed_chance: float = 0.5
    #: With all their starts they settle later, and need so many times the attraction.
    many_starts_attraction: float = 1.8
    #: The chance of the present start being the first, second, ... of the few.
    narrowed_places: tuple[float, ...] = (0.2, 0.6, 0.2)
    #: The most days that are taken over from a new roster into the best one at once.
    crossover_days: int = 4
    #: Within so many price scales of the bound, polishing finds nothing more.
    polish_gap: float = 10
    #: Under a clock, polishing ends after this share of the block's remaining time.
    polish_share: float = 0.1
    #: The bound is refined after these rounds, with steps that grow with this power of the round's number.
    refine_after: tuple[int, ...] = (1, 4, 16, 128)
    refinement: Allowance = Allowance(500, 0.06)
    refinement_growth: float = 0.6
    tilt: Allowance = Allowance(500, 0.04)


@dataclass(frozen=True)
class BranchingParams:
    """The tree over the tasks' starts. Its time is taken from the rounds."""

    #: It gets a turn after so many rounds; and after so many where a round is far cheaper than an ascent of the whole.
    first_round: int = 4
    rounds_between: int = 1
    part_rounds_between: int = 8
    #: A turn has so many ascents. Half their length gives about half the gain, and a fifth gives none.
    ascents: int = 2
    ascent: Allowance = Allowance(2500, 0.15)
    #: A leaf's multipliers start at its parent's, and have further to go than in a refinement.
    first_rate: float = 0.4
    #: An ascent is fruitless if it closes less than this share of its leaf's gap. After every so many in a row, the
    #: rounds between turns double.
    least_gain: float = 0.05
    patience: int = 3
    #: A cut needs at least this product of the task's shares on its two sides.
    least_balance: float = 0.02
    #: A leaf with nothing to branch on gets so many ascents in all, each longer than the last.
    most_stalls: int = 2
    #: A turn ends with a rounding inside a leaf. Its rank among the open ones is this power of a uniform draw.
    rank_power: float = 2


@dataclass(frozen=True)
class MipParams:
    """The MIPs between rounds. They find less per second than rounds do, but only they finish most proofs."""

    set_cover: Every = Every(4, 3)
    proof: Every = Every(2, 2)
    sub_mip: Every = Every(8, 6)
    #: A block of up to so many distinct units is *small*: it gets the set cover and the flow model in every round.
    #: A sub-MIP frees as many.
    small_units: int = 10
    sub_mip_arcs: int = 2_500
    #: In an instance of up to so many units × layers × slots, a block of up to so many arcs races the compiler, for
    #: up to so many seconds.
    race_cells: int = 10_000
    race_arcs: int = 12_000
    race_seconds: float = 3
    #: The share of a block's time for each kind of MIP while it brings nothing; in a small block; and seconds on top.
    share: float = 0.025
    small_share: float = 0.3
    free_seconds: float = 0.15
    #: A MIP that starts may run for so many times what is left of that, and at least so many seconds.
    overrun: float = 2
    least_seconds: float = 1.0
    #: The arcs that the flow model may have at once, and more for each second, or each round without a clock.
    first_arcs: int = 3_000
    more_arcs: int = 400
    #: A flow model that is cut short leaves nothing, so it may take this share of the time left, within
    #: `flow_seconds` plus `flow_growth` times the block's time so far.
    flow_share: float = 0.5
    flow_seconds: float = 30
    flow_growth: float = 10
    #: The set cover takes the columns of so many jobs: the best few per unit, and at least so many.
    pooled_jobs: int = 6
    columns_per_unit: int = 8
    fewest_columns: int = 400
    #: Node limits, which take the place of seconds when there is no clock.
    set_cover_nodes: int = 50
    sub_mip_nodes: int = 20
    arcs_per_node: int = 10
    #: Above so many variables, cuts and strong branching cost SCIP more than they save on these degenerate LPs.
    large_model: int = 600
    #: One model takes costs of up to so many steps, and sums of up to so many. Beyond that it is solved in stages, each
    #: with costs of up to `stage_cost`. Larger values save stages, but come nearer to what a solver's floats can tell.
    largest_cost: int = 10**7
    largest_sum: int = 10**9
    stage_cost: int = 10**4
    #: Raising the bound by one step is worth a MIP only where a step is at least this share of the price scale.
    least_step: float = 0.01


@dataclass(frozen=True)
class RepairParams:
    """The host's own moves, which are exact but slow."""

    polish_sweeps: int = 12
    #: A gain below this many price scales is rounding.
    least_gain: float = 1e-6
    #: Units that are tried for one undone task.
    task_candidates: int = 24
    #: For blocks that ran out of time before their first round.
    last_polish_seconds: float = 0.4
    #: A price of so many times the usual ones outweighs them all.
    deterrent: float = 4


@dataclass(frozen=True)
class PriorityParams:
    """Time goes to the block with the most gap for the time that it has had."""

    #: A gap counts up to so many price scales, so that one hopeless block cannot starve the rest.
    largest_gap: float = 200


@dataclass(frozen=True)
class PublishedParams:
    """The published methods. The first group is the source's; the rest fits them into a time limit."""

    first_epsilon: float = 2
    patience: int = 75
    last_epsilon: float = 1e-5
    mh_last_epsilon: float = 1e-4
    mh_gap: float = 0.02
    mh_seconds: float = 300

    most_steps: int = 20_000
    #: The part of its time that a loop plans to use.
    planned_share: float = 0.9
    #: The least share of the time for the first loop of MAEE and MATE, which gives the bound.
    first_loop_share: float = 0.15
    mh_loop_share: float = 0.3
    mh_mip_share: float = 0.6
    #: MH offers its MIP so many columns per unit, in turn, and then all. A gap within a part of the columns says
    #: little of the whole, so these steps close theirs further.
    mh_columns: tuple[int, ...] = (16, 64)
    mh_early_gap: float = 0.005
    #: Before that the device rounds among so many columns per unit: so many times, and under a clock for as long as
    #: the gap is too wide for the MIP solver to be of use.
    mh_listed_words: int = 512
    mh_ascent_share: float = 0.2
    mh_rounding: Allowance = Allowance(2000, 0.5)
    mh_roundings: int = 3
    mh_mip_gap: float = 0.03
    mh_nodes_per_round: int = 100


OPENING = OpeningParams()
ROUNDS = RoundParams()
BRANCHING = BranchingParams()
MIP = MipParams()
REPAIR = RepairParams()
PRIORITY = PriorityParams()
PUBLISHED = PublishedParams()
