"""The one thread that feeds an accelerator. It keeps a batch for each program, and refills rows as they come free."""

import logging
import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import dataclass, field

from sspjax.device.batch import Batch, StaleProgram, Ticket
from sspjax.device.target import Target
from sspjax.tuning.device import BATCH

_IDLE_BATCHES = 2  # those without a job that keep their memory


@dataclass(eq=False)
class _Queue:
    """The jobs of one program."""

    rows: int
    waiting: list[Ticket] = field(default_factory=list)
    batch: Batch | None = None
    since: float = 0.0  # when it last ran, or got its first job

    @property
    def jobs(self) -> int:
        return len(self.waiting) + (len(self.batch.live) if self.batch else 0)

    @property
    def chunk_seconds(self) -> float:
        return self.batch.seconds_per_step * self.batch.chunk if self.batch else 0

    @property
    def rank(self) -> float:
        """Among those that are due. A batch that is a tenth full gets a tenth as many turns as a full one."""
        return self.since + self.chunk_seconds * max(0, self.rows / self.jobs - 1)

    @property
    def due(self) -> float:
        """At once when it is full. Else it waits for more jobs: briefly, but in proportion to its chunks."""
        patience = max(BATCH.gather_seconds, 2 * self.chunk_seconds)
        return self.since + (self.jobs < self.rows) * patience


class Dispatcher:
    """One accelerator's thread, which gathers jobs into batches and refills their rows."""

    def __init__(self, target: Target, deliver: Callable[[list[Ticket], Exception | None], None]) -> None:
        """`deliver` is called on the dispatcher's thread after each chunk, with the tickets that have left."""
        self.target, self._deliver = target, deliver
        self.seconds_per_step: dict[tuple, float] = {}  # of a whole batch, by the jobs' key
        self.row_steps = self.useful_row_steps = 0
        self._changed = threading.Condition()
        self._queues: dict[tuple, _Queue] = {}
        self._closed = False
        threading.Thread(target=copy_context().run, args=(self._work,), name="sspjax-worker").start()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()

    def submit(self, ticket: Ticket) -> None:
        with self._changed:
            if (key := ticket.job.key) not in self._queues:
                self._queues[key] = _Queue(self.target.rows(ticket.job))
            if not (queue := self._queues[key]).jobs:
                queue.since = time.monotonic()
            queue.waiting.append(ticket)
            self._changed.notify()

    @property
    def jobs(self) -> int:
        with self._changed:
            return sum(queue.jobs for queue in self._queues.values())

    @property
    def spare_rows(self) -> int:
        """In the fullest batch, with a margin for the jobs that end with the next chunk."""
        with self._changed:
            spare = (int(BATCH.queue_depth * own.rows) - own.jobs for own in self._queues.values())
            return min(spare, default=1)

    @property
    def most_rows(self) -> int:
        with self._changed:
            return max((queue.rows for queue in self._queues.values()), default=1)

    def _next(self) -> tuple[tuple, _Queue] | None:
        with self._changed:
            while not self._closed:
                now, live = time.monotonic(), [(key, own) for key, own in self._queues.items() if own.jobs]
                if due := [(key, own) for key, own in live if own.due <= now]:
                    return min(due, key=lambda pair: pair[1].rank)
                self._changed.wait(min((own.due - now for _, own in live), default=None))
            return None

    def _work(self) -> None:
        while turn := self._next():
            key, queue = turn
            if unwanted := self._drop_unwanted(queue):  # first, so that other jobs get their rows
                self._deliver(unwanted, None)
                continue
            running = queue.batch.live if queue.batch else []
            entering = queue.waiting[: queue.rows - len(running)]
            try:
                left, failure = self._advance(key, queue, entering), None
            except Exception as error:
                queue.batch, left, failure = None, running + entering, error
                if isinstance(error, StaleProgram) or self.target.can_shrink(left[0].job, queue.rows, error):
                    queue.rows = self.target.rows(left[0].job)
                    with self._changed:
                        queue.waiting[: len(entering)] = left
                    continue
                logging.getLogger(__name__).exception("the device failed")
            with self._changed:
                del queue.waiting[: len(entering)]
                queue.since = time.monotonic()
                for idle in [own for own in self._queues.values() if own.batch and not own.jobs][:-_IDLE_BATCHES]:
                    idle.batch = None
            self._deliver(left, failure)

    def _drop_unwanted(self, queue: _Queue) -> list[Ticket]:
        with self._changed:
            unwanted = [ticket for ticket in queue.waiting if not ticket.is_wanted()]
            queue.waiting = [ticket for ticket in queue.waiting if ticket not in unwanted]
            return unwanted + (queue.batch.drop_unwanted() if queue.batch else [])

    def _advance(self, key: tuple, queue: _Queue, entering: list[Ticket]) -> list[Ticket]:
        if queue.batch is None:
            batch = Batch(self.target, entering)
        else:
            batch = queue.batch
            for ticket in entering:
                batch.admit(ticket)
        steps = {ticket: ticket.steps for ticket in batch.live}
        left, queue.batch = batch.advance(), batch
        if useful := sum(ticket.steps - before for ticket, before in steps.items()):
            self.seconds_per_step[key] = batch.seconds_per_step
            self.row_steps += queue.rows * batch.chunk
            self.useful_row_steps += useful
        return left
