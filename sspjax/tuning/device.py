"""How blocks are padded, batched and held in memory."""

from sspjax.tuning.params import Positive, Share, Whole, params


@params
class PaddingParams:
    """Padding wastes arithmetic, but lets blocks share a compiled program. *Work* is candidates compared per step."""

    #: Layers, run lengths and tasks are padded to this multiple.
    multiple: Whole = 4
    #: A block joins a shape of up to this many times its own work; but less among many, which repay more compiling.
    most_padding: Positive = 4
    most_padding_of_many: Positive = 1.6
    many_blocks: Whole = 40
    #: A block of tours takes the shape of an earlier solve, if a step is at most so much slower in it.
    most_slowdown: Positive = 1.25
    #: A step's fixed costs hide so much work. A second family must save more, and a smaller block counts as this.
    trivial_work: Whole = 150_000
    #: A block of few units and up to this work spends its time compiling, so it is padded to powers of two.
    tiny_work: Whole = 500_000
    #: The work of one slot beside its run lengths, and of one cell's multiplier, as measured on a CPU.
    slot_work: Whole = 12
    cell_work: Whole = 30


@params
class PriceScaleParams:
    """A block's price scale is the least of its typical costs, each over its divisor. Step sizes are counted in it."""

    miss_divisor: Positive = 55
    own_cost_divisor: Positive = 7.5


@params
class BatchParams:
    """Longer chunks and fuller batches save calls, but answer later to a deadline."""

    #: The work in one call of a program: about 40 ms of one CPU core.
    chunk_work: Whole = 100_000_000
    #: With tours it is more, since most of them wait in most steps, and a call copies their large tables.
    tour_chunk_work: Whole = 1_200_000_000
    #: An accelerator's batch begins with so many rows. While jobs could use more, it grows by this factor, as long as
    #: that is timed to make a step at most so much slower.
    first_rows: Whole = 16
    row_growth: Whole = 4
    most_slowdown: Positive = 1.6
    #: So many seeds share an accelerator, so that it has work while the host reads the result of one.
    accelerator_seeds: Whole = 4
    #: Jobs stay on the CPU if their shape has fewer blocks than this share of the commonest one's.
    rare_shape: Share = 0.2
    #: `auto` first tries an accelerator after so many seconds, by when a small week is solved. Without a clock, it
    #: takes one for an instance of at least this much work per step: that of about 60 launches on a CPU core.
    accelerator_delay: Positive = 2.0
    accelerator_least_work: Whole = 2_000_000
    #: Distinct words that the pool keeps per unit.
    pool_places: Whole = 16


@params
class MemoryParams:
    """More at once is faster, and takes more memory."""

    #: Table cells in one pass of the host's recursion.
    host_cells: Whole = 2_000_000
    #: Units × layers × slots over all open instances. Each cell takes about 100 bytes.
    open_cells: Whole = 4_000_000
    #: Open instances for each core. And for each accelerator, whose rows they fill.
    open_per_core: Whole = 8
    open_per_accelerator: Whole = 128


PADDING = PaddingParams()
PRICE_SCALE = PriceScaleParams()
BATCH = BatchParams()
MEMORY = MemoryParams()
