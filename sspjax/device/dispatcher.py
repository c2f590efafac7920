"""The one thread that feeds an accelerator. It keeps a queue for each program, and gives them turns."""

import threading
from collections.abc import Callable
from contextvars import copy_context

from sspjax.device.batch import Ticket
from sspjax.device.queue import Queue
from sspjax.device.target import Target
from sspjax.lagrange.jobs import Job

_IDLE_BATCHES = 2  # those without a job that keep their memory

#: Takes the tickets that have left, after each chunk.
Deliver = Callable[[list[Ticket]], None]
#: Told once, when the device has failed. The dispatcher then does nothing more.
Fail = Callable[["Dispatcher", Exception], None]


class Dispatcher:
    """One accelerator's thread, which runs jobs in batches."""

    def __init__(self, target: Target, deliver: Deliver, fail: Fail) -> None:
        """Both functions are called on the dispatcher's thread."""
        self.target, self._deliver, self._fail = target, deliver, fail
        self.tickets: set[Ticket] = set()  # submitted, and not yet delivered
        self._changed = threading.Condition()
        self._queues: dict[tuple, Queue] = {}  # by the jobs' key; the one that last had a turn comes last
        self._closed = False
        threading.Thread(target=copy_context().run, args=(self._work,), name="sspjax-worker").start()

    def close(self) -> None:
        self._closed = True
        self._wake()

    def queue_for(self, job: Job, timed: bool) -> Queue:
        """A new one has its program compiled and timed. Unless the solve is `timed`, its rows never follow timings."""
        with self._changed:
            if (key := job.key) not in self._queues:
                self._queues[key] = Queue(self.target, job, timed, self._wake)
            return self._queues[key]

    def known_queue(self, key: tuple) -> Queue | None:
        with self._changed:
            return self._queues.get(key)

    def submit(self, ticket: Ticket, timed: bool) -> None:
        with self._changed:
            self.tickets.add(ticket)
            self.queue_for(ticket.job, timed).waiting.append(ticket)
            self._changed.notify()

    def _wake(self) -> None:
        with self._changed:
            self._changed.notify()

    def _next(self) -> Queue | None:
        with self._changed:
            while not self._closed:
                for key, queue in self._queues.items():
                    if queue.is_due:
                        self._queues[key] = self._queues.pop(key)
                        return queue
                self._changed.wait()
            return None

    def _work(self) -> None:
        try:
            while queue := self._next():
                if left := queue.take_turn():
                    self._deliver(left)
                with self._changed:
                    self.tickets.difference_update(left)
                    for idle in [own for own in self._queues.values() if own.batch and not own.jobs][:-_IDLE_BATCHES]:
                        idle.batch = None
        except Exception as error:
            self._fail(self, error)
