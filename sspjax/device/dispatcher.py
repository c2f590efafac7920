"""The one thread that feeds an accelerator. It keeps a batch for each program, and refills rows as they come free."""

import threading
import time
from collections.abc import Callable
from contextvars import copy_context
from dataclasses import dataclass, field

from sspjax.device.batch import Batch, StaleProgram, Ticket
from sspjax.device.target import Target
from sspjax.tuning.device import BATCH

_IDLE_BATCHES = 2  # those without a job that keep their memory

#: Takes the tickets that have left, after each chunk.
Deliver = Callable[[list[Ticket]], None]
#: Told once, when the device has failed. The dispatcher then does nothing more.
Fail = Callable[["Dispatcher", Exception], None]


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

    def __init__(self, target: Target, deliver: Deliver, fail: Fail) -> None:
        """Both functions are called on the dispatcher's thread."""
        self.target, self._deliver, self._fail = target, deliver, fail
        self.seconds_per_step: dict[tuple, float] = {}  # of a whole batch, by the jobs' key
        self.row_steps = self.useful_row_steps = 0
        self._changed = threading.Condition()
        self._queues: dict[tuple, _Queue] = {}
        self._tickets: set[Ticket] = set()
        self._closed = False
        threading.Thread(target=copy_context().run, args=(self._work,), name="sspjax-worker").start()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify()

    def holds(self, ticket: Ticket) -> bool:
        """Whether the ticket was submitted here, and has not been delivered."""
        return ticket in self._tickets

    def submit(self, ticket: Ticket) -> None:
        with self._changed:
            if (key := ticket.job.key) not in self._queues:
                self._queues[key] = _Queue(self.target.rows(ticket.job))
            if not (queue := self._queues[key]).jobs:
                queue.since = time.monotonic()
            queue.waiting.append(ticket)
            self._tickets.add(ticket)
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
        try:
            while turn := self._next():
                left = self._drop_unwanted(turn[1]) or self._take_turn(
                    *turn
                )  # first, so that other jobs get those rows
                self._deliver(left)
                self._tickets.difference_update(left)
        except Exception as error:
            self._fail(self, error)

    def _take_turn(self, key: tuple, queue: _Queue) -> list[Ticket]:
        """Fill the queue's batch and run one chunk. Returns the tickets that leave."""
        running = queue.batch.live if queue.batch else []
        entering = queue.waiting[: queue.rows - len(running)]
        try:
            left = self._advance(key, queue, entering)
        except Exception as error:
            job = (running + entering)[0].job
            if not isinstance(error, StaleProgram) and not self.target.can_shrink(job, queue.rows, error):
                raise
            with self._changed:
                queue.batch, queue.rows = None, self.target.rows(job)
                queue.waiting[:0] = running
            return []
        with self._changed:
            del queue.waiting[: len(entering)]
            queue.since = time.monotonic()
            for idle in [own for own in self._queues.values() if own.batch and not own.jobs][:-_IDLE_BATCHES]:
                idle.batch = None
        return left

    def _drop_unwanted(self, queue: _Queue) -> list[Ticket]:
        with self._changed:
            unwanted = [ticket for ticket in queue.waiting if not ticket.is_wanted()]
            queue.waiting = [ticket for ticket in queue.waiting if ticket not in unwanted]
            return unwanted + (queue.batch.drop_unwanted() if queue.batch else [])

    def _advance(self, key: tuple, queue: _Queue, entering: list[Ticket]) -> list[Ticket]:
        if queue.batch is None:
            batch = Batch(self.target, entering, queue.rows)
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
