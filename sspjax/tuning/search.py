"""What the methods do when, and for how long."""

from sspjax.tuning.params import Allowance, Positive, Share, Whole, params


@params
class LengthParams:
    """How long jobs are. More steps give a better result, later."""

    #: The first ascent's steps are its profile's. A short limit goes to a decent roster before a tight bound.
    #: MH's loop gets this share too, and the first loop of MAEE and MATE at least this.
    ascent_share: Share = 0.2
    first_refinement: Allowance = Allowance(steps=1500, share=0.15)
    #: Any ascent from multipliers that are good for a problem much like it; and its first rate.
    resumed: Allowance = Allowance(steps=500, share=0.06)
    resumed_rate: Positive = 0.5
    rounding: Allowance = Allowance(steps=1000, share=0.5)
    #: For what may end the search at once, or only fills a wait.
    quick: Allowance = Allowance(steps=250, share=0.1)
    #: Up to so many fixed pieces get a quick ascent and rounding: nine such days in ten end at their optimum.
    few_units: Whole = 24


@params
class RoundParams:
    """The later rounds. Fresh and whole rounds explore; guided and partial ones improve the best roster, cheaply."""

    #: Each round draws one. It scales noise, rate and attraction.
    temperatures: tuple[Positive, ...] = (0.7, 1, 1, 1.4)
    #: One whole round in so many starts afresh. The chance that a round of a part is guided.
    fresh_every: Whole = 8
    guided_chance: Share = 0.5
    #: Above this relative gap every round is fresh, and hotter by up to the gap over so many price scales.
    far_gap: Share = 0.1
    far_scales: Positive = 2000
    #: Within so many price scales of the bound, tilted ascents are tried at once, as they may be the proof.
    tilt_gap: Positive = 40
    #: One round in so many takes the whole of a large crew, or all starts; and all days that side rules link.
    whole_every: Whole = 4
    all_days_every: Whole = 16
    #: Linked days are rounded singly, and so many at once.
    days_at_once: Whole = 3
    #: A crew of more than so many units a day is rounded in groups of this size.
    large_crew: Whole = 192
    group: Whole = 64
    #: Shifts with many start times are held to so many. With all, they need so many times the attraction.
    few_starts: Whole = 3
    many_starts_attraction: Positive = 1.8
    #: Time goes to the block with the most gap, which counts up to so many price scales so that none starves.
    largest_gap: Positive = 200


@params
class BranchingParams:
    """The tree over the tasks' starts. Its time is taken from the rounds."""

    #: A turn has so many ascents. Half their length gives about half the gain, and a fifth gives none.
    ascents: Whole = 2
    ascent: Allowance = Allowance(steps=2500, share=0.15)
    #: It gets a turn after each round; or after so many where a round is far cheaper than an ascent of the whole.
    part_rounds_between: Whole = 8
    #: An ascent is fruitless if it closes less than this share of its leaf's gap. After so many in a row, the rounds
    #: between turns double. A leaf with nothing to branch on gets as many.
    least_gain: Share = 0.05
    patience: Whole = 3


@params
class MipParams:
    """The MIPs between rounds. They find less per second than rounds do, but only they finish most proofs."""

    #: A block of up to so many distinct units is *small*: it gets the set cover and the flow model in every round.
    #: A sub-MIP frees as many.
    small_units: Whole = 10
    #: In an instance of up to so many units × layers × slots, a block of up to so many arcs races the compiler.
    race_cells: Whole = 10_000
    race_arcs: Whole = 12_000
    #: A race may take so many seconds. A later flow model leaves nothing if it is cut short, so it may take so many
    #: times the sum of that and the block's time so far.
    race_seconds: Positive = 3
    flow_patience: Positive = 10
    #: The share of a block's time for each kind of MIP while it brings nothing; and in a small block.
    share: Share = 0.025
    small_share: Share = 0.3
    #: A MIP that starts may run for at least so many seconds; or without a clock, so many nodes.
    least_seconds: Positive = 1.0
    nodes: Whole = 50
    #: The arcs that a flow model may have at once, and more for each second, or each round without a clock.
    first_arcs: Whole = 3_000
    more_arcs: Whole = 400
    #: The set cover takes the columns of so many jobs: the best few per unit, and at least so many.
    pooled_jobs: Whole = 6
    columns_per_unit: Whole = 8
    fewest_columns: Whole = 400
    #: Above so many variables, cuts and strong branching cost SCIP more than they save on these degenerate LPs.
    large_model: Whole = 600


@params
class SharingParams:
    """How the neighbourhoods share the time."""

    #: A turn is fruitless if it closes less than this share of the gap.
    least_gain: Share = 0.01
    #: A neighbourhood's turns are up to so many times as frequent, or as rare, as its gains are beside the others'.
    most_boost: Positive = 3
    #: Each turn keeps this share of what its neighbourhood's earlier ones have shown.
    memory: Share = 0.7
    #: The share of a block's time for raising the bound, while that is fruitless.
    idle_bound: Share = 0.1


@params
class PublishedParams:
    """What fits the published methods into a time limit."""

    most_steps: Whole = 20_000
    #: MH keeps so many words for each unit. It offers its MIP a few of those in turn, and then all.
    mh_words: Whole = 1024
    mh_columns: tuple[Whole, ...] = (16, 64)


LENGTHS = LengthParams()
ROUNDS = RoundParams()
BRANCHING = BranchingParams()
MIP = MipParams()
SHARING = SharingParams()
PUBLISHED = PublishedParams()
