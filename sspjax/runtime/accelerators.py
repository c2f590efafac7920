"""Which jobs go to an accelerator. Under `auto`, both sides are timed on the work at hand."""

import time
from collections.abc import Sequence

from sspjax.device.batch import Ticket
from sspjax.device.dispatcher import Deliver, Dispatcher, Fail
from sspjax.device.target import Target
from sspjax.lagrange.jobs import Job
from sspjax.model.options import Options
from sspjax.tuning.device import BATCH

_TRIAL_CHUNKS = 2  # the first also loads the kernels


class Accelerators:
    """The scheduler calls these under its lock."""

    def __init__(self, targets: Sequence[Target], deliver: Deliver, fail: Fail) -> None:
        self.dispatchers = [Dispatcher(target, deliver, fail) for target in targets]  # of the devices that still work
        self.host_seconds_per_step: dict[tuple, float] = {}  # of one job on one core, by its key
        self._began = time.monotonic()
        self._rows: dict[tuple, int] = {}  # of the keys that have been tried

    def close(self) -> None:
        for dispatcher in self.dispatchers:
            dispatcher.close()

    def submit(self, ticket: Ticket) -> None:
        min(self.dispatchers, key=lambda dispatcher: dispatcher.jobs).submit(ticket)

    def is_sooner(self, job: Job, options: Options, work: int, crowding: float) -> bool:
        """Whether the job would end sooner on an accelerator.

        `work` is that of a step of all the instance's blocks. `crowding` is the number of blocks for each core.
        """
        shape = job.packed.shape
        if shape.has_tours and job.packed.tour_family.at_once == 1 and not (options.timed or crowding > 1):
            return False  # one person in a step, and neither seeds nor other blocks to keep them company
        if not self.dispatchers or options.device != "auto":
            return bool(self.dispatchers)
        if not options.timed:
            return work >= BATCH.accelerator_least_work
        self._try(job)
        return self._is_within(job.key, min(max(crowding, 1), self._rows.get(job.key, 1)))

    def is_worth_a_seed(self, key: tuple, options: Options) -> bool:
        """Whether a full batch of such jobs does more than one core. Otherwise its seeds only take the host's time."""
        return bool(self.dispatchers) and (options.device != "auto" or self._is_within(key, self._rows.get(key, 1)))

    def wants_seed(self, seeds: int) -> bool:
        return any(own.spare_rows > 0 for own in self.dispatchers) and seeds < BATCH.seeds_per_row * sum(
            own.most_rows for own in self.dispatchers
        )

    def _is_within(self, key: tuple, factor: float) -> bool:
        theirs = max((own.seconds_per_step.get(key, 0.0) for own in self.dispatchers), default=0.0)
        return 0 < theirs < factor * self.host_seconds_per_step.get(key, 0.0)

    def _try(self, job: Job) -> None:
        """Have a copy timed, while the job itself goes on at the host. An idle row takes as long as any other."""
        if job.key not in self._rows and time.monotonic() - self._began > BATCH.accelerator_delay:
            self._rows[job.key] = self.dispatchers[0].target.rows(job)
            self.dispatchers[0].submit(Ticket(job.lasting(_TRIAL_CHUNKS * job.packed.shape.chunk_length)))
