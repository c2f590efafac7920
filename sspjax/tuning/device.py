"""How blocks are padded, batched and held in memory."""

from dataclasses import dataclass


@dataclass(frozen=True)
class PaddingParams:
    """Padding wastes arithmetic, but lets blocks share a compiled program. *Work* is candidates compared per step."""

    #: Units are padded to this multiple: the int32 values in the widest vector register.
    lanes: int = 16
    #: Layers, run lengths and tasks are padded to this multiple.
    small_multiple: int = 4
    #: A second family must save this much work, and this share of it, since it costs compile time and a pass.
    family_saving: int = 200_000
    family_saving_share: float = 1 / 8
    #: A block joins a shape of up to this many times its own work.
    most_padding: float = 4
    #: From this many blocks on, one more compilation is repaid, and less padding is allowed.
    many_blocks: int = 40
    most_padding_of_many: float = 1.6
    #: Work below this counts as this much: the step's fixed costs hide it.
    trivial_work: int = 100_000
    #: A block within both sizes spends its time compiling, so it is padded to powers of two, and at least to these.
    tiny_units: int = 16
    tiny_work: int = 500_000
    tiny_layers: int = 16
    tiny_periods: int = 32
    tiny_slots: int = 4
    tiny_slots_with_tasks: int = 8
    tiny_rule_size: int = 8
    tiny_starts: int = 4
    tiny_stages: int = 3
    #: The work of one slot beside its run lengths, and of one cell's multiplier, as measured on a CPU.
    slot_work: int = 12
    cell_work: int = 30
    #: A table of pieces is padded to this multiple of periods.
    time_lanes: int = 8
    #: Its work for each period: that of a row beside its run lengths, and of one run.
    row_work: int = 6
    run_work: int = 2
    #: Start times are copied side by side up to so many lanes. The copy pays only in small families.
    lanes_at_once: int = 64


@dataclass(frozen=True)
class PrecisionParams:
    """The device counts costs in integer *quanta*."""

    #: Quanta per price scale: float32 prices resolve no more than the first, and below the second int64 takes over.
    finest: int = 4096
    coarsest: int = 24
    #: Room for bias on top of the heaviest true weight, in price scales.
    bias_room: float = 4
    #: The share of the integer range that is kept free for rounding.
    overflow_margin: float = 0.02


@dataclass(frozen=True)
class PriceScaleParams:
    """A block's price scale is the least of its typical costs, each over its divisor. Step sizes are counted in it."""

    miss_divisor: float = 55
    own_cost_divisor: float = 7.5
    #: Of the under cost alone, and the over cost, so that a huge one does not drown the other.
    one_side_divisor: float = 1


@dataclass(frozen=True)
class BatchParams:
    """Longer chunks and fuller batches save calls, but answer later to a deadline."""

    #: The work in one call of a program: about 40 ms of one CPU core.
    chunk_work: int = 100_000_000
    #: With tours it is more, since most of them wait in most steps, and a call copies their large tables.
    tour_chunk_work: int = 600_000_000
    #: The lengths that a chunk may have. Each divides the first, and so does the length of every job.
    chunk_lengths: tuple[int, ...] = (250, 125, 50, 25, 10, 5, 1)
    #: On a CPU, arrays of up to so many bytes go along with each call, which is quicker than placing them once.
    passed_bytes: int = 65_536
    #: The most work per step, and rows, in one batch of an accelerator.
    accelerator_work: int = 200_000_000
    accelerator_rows: int = 64
    #: One batch may take this share of an accelerator's memory. A row needs so many times the size of its job.
    memory_share: float = 0.2
    scratch_factor: int = 12
    unknown_memory: int = 4 << 30
    #: A batch that is not full waits for more jobs: so many seconds, or as long as so many of its chunks take.
    gather_seconds: float = 0.02
    gather_chunks: float = 2.0
    #: Seeds are added until a batch has so many jobs for each row, but up to so many seeds for each row.
    queue_depth: float = 1.5
    seeds_per_row: int = 4
    #: Jobs stay on the CPU if their shape has fewer blocks than this share of the commonest one's.
    rare_shape: float = 0.2
    #: Batches without a job that keep their memory.
    idle_batches: int = 2
    #: `auto` first tries an accelerator after so many seconds, by when a small week is solved. Without a clock, it
    #: takes one for an instance of at least this much work per step: that of about 60 launches on a CPU core.
    accelerator_delay: float = 2.0
    accelerator_least_work: int = 2_000_000
    #: The GPU threads that share one grammar unit, or one person's chain of days.
    team_threads: int = 256
    #: Distinct words that the pool keeps per unit; and for the published MH the most words, and bytes in all.
    pool_places: int = 16
    published_pool_places: int = 1024
    published_pool_bytes: int = 50_000_000


@dataclass(frozen=True)
class MemoryParams:
    """More at once is faster, and takes more memory."""

    #: Table cells in one pass of the host's recursion, and columns costed in one.
    host_cells: int = 2_000_000
    host_columns: int = 2_000
    #: Pieces of tours that the host spells at once.
    host_pieces: int = 200
    #: Compiled programs kept in memory, and in the cache folder.
    programs_in_memory: int = 64
    programs_on_disk: int = 300
    #: Units × layers × slots over all open instances. Each cell takes about 100 bytes.
    open_cells: int = 4_000_000
    #: Open instances.
    open_per_core: int = 8
    open_per_accelerator: int = 128
    #: Worker threads.
    most_workers: int = 32
    #: Instances sent to a cluster's worker at once.
    largest_group: int = 8


PADDING = PaddingParams()
PRECISION = PrecisionParams()
PRICE_SCALE = PriceScaleParams()
BATCH = BatchParams()
MEMORY = MemoryParams()
