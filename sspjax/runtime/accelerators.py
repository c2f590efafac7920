"""Which jobs go to an accelerator. Under a clock, both sides are timed on the work at hand."""

import time
from collections.abc import Sequence

from sspjax.device.batch import Ticket
from sspjax.device.dispatcher import Deliver, Dispatcher, Fail
from sspjax.device.queue import Queue
from sspjax.device.target import Target
from sspjax.lagrange.jobs import Job
from sspjax.model.options import Options
from sspjax.tuning.device import BATCH


class Accelerators:
    """The scheduler calls these under its lock."""

    def __init__(self, targets: Sequence[Target], deliver: Deliver, fail: Fail) -> None:
        self.dispatchers = [Dispatcher(target, deliver, fail) for target in targets]  # of the devices that still work
        self.host_seconds_per_step: dict[tuple, float] = {}  # of one job on one core, by its key
        self._began = time.monotonic()

    def close(self) -> None:
        for dispatcher in self.dispatchers:
            dispatcher.close()

    def submit(self, ticket: Ticket, options: Options) -> None:
        min(self.dispatchers, key=lambda dispatcher: len(dispatcher.tickets)).submit(ticket, options.timed)

    def is_sooner(self, job: Job, options: Options, work: int, crowding: float) -> bool:
        """Whether the job would end sooner on an accelerator. Until both sides are timed, the options decide.

        `work` is that of a step of all the instance's blocks. `crowding` is the number of blocks for each core.
        """
        if not options.timed:
            if job.packed.shape.has_tours and job.packed.tour_family.at_once == 1 and crowding <= 1:
                return False  # one person at a time, and neither attempts nor other blocks to keep them company
            return options.device != "auto" or work >= BATCH.accelerator_least_work
        if time.monotonic() - self._began > BATCH.accelerator_delay:
            self.dispatchers[0].queue_for(job, timed=True)  # it is compiled and timed while the host goes on
        if not (queue := self._timed(job.key)):
            return options.device != "auto"
        return queue.seconds_per_step < min(max(crowding, 1), queue.rows) * self.host_seconds_per_step[job.key]

    def is_worth_a_seed(self, key: tuple, options: Options) -> bool:
        """Whether a full batch of such jobs does more than one core. Otherwise its seeds only take the host's time."""
        if not (queue := self._timed(key)):
            return bool(self.dispatchers) and options.device != "auto"
        return queue.seconds_per_step < queue.rows * self.host_seconds_per_step[key]

    def _timed(self, key: tuple) -> Queue | None:
        """The queue of such jobs, once both it and the host have been timed on them."""
        queues = (dispatcher.known_queue(key) for dispatcher in self.dispatchers if key in self.host_seconds_per_step)
        return next((queue for queue in queues if queue and queue.seconds_per_step), None)
