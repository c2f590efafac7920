"""The jobs of one program on one accelerator, and the batch that they share.

Up to some size, a step takes hardly longer with more rows. Where that ends depends on the device and the jobs, so it is
timed: while jobs could use more rows, a larger batch is compiled on the side, and takes over if it pays.
"""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from contextvars import copy_context
from math import inf

from sspjax.device.batch import Batch, StaleProgram, Ticket, warmed_up
from sspjax.device.faults import is_out_of_memory
from sspjax.device.target import Target
from sspjax.lagrange.jobs import Job
from sspjax.tuning.device import BATCH

_LOG = logging.getLogger(__name__)


class Queue:
    """Any thread may append to `waiting`. All else is for the dispatcher's thread."""

    def __init__(self, target: Target, job: Job, may_grow: bool, wake: Callable[[], None]) -> None:
        """`wake` is called from another thread when a batch has been prepared."""
        self._target, self._job, self._wake = target, job, wake
        self.waiting: list[Ticket] = []
        self.batch: Batch | None = None
        self.rows = min(BATCH.first_rows, target.most_rows(job))
        self.seconds_per_step = 0.0  # of all rows together; 0 until it has been timed
        self._most_rows = target.most_rows(job) if may_grow else self.rows
        self._coming: Future[Batch] | None = None
        self._prepare(self.rows)

    @property
    def jobs(self) -> int:
        return len(self.waiting) + (len(self.batch.live) if self.batch else 0)

    @property
    def is_due(self) -> bool:
        """Whether a turn would do anything."""
        if self._coming and self._coming.done():
            return True
        return bool(self.jobs and self.seconds_per_step)

    def take_turn(self) -> list[Ticket]:
        """Time a batch that has been prepared, or else run one chunk. Returns the tickets that leave."""
        try:
            if self._coming and self._coming.done():
                coming, self._coming = self._coming, None
                self._consider(coming)
                return []
            return self._drop_unwanted() or self._advance()  # first, so that other jobs get those rows
        except Exception as error:
            if not isinstance(error, StaleProgram):
                if not is_out_of_memory(error) or self.rows == 1:
                    raise
                self.rows = self._most_rows = self.rows // 2
            self.waiting[:0] = self.batch.live if self.batch else []
            self.batch, self.seconds_per_step = None, 0.0
            self._prepare(self.rows)
            return []

    def _prepare(self, rows: int) -> None:
        coming = self._coming = Future[Batch]()

        def prepare() -> None:
            try:
                coming.set_result(warmed_up(self._target, self._job, rows))
            except Exception as error:
                coming.set_exception(error)
            self._wake()

        threading.Thread(target=copy_context().run, args=(prepare,), name="sspjax-worker").start()

    def _consider(self, coming: Future[Batch]) -> None:
        """The first batch is needed. A larger one only has to be quick enough."""
        is_first = not self.seconds_per_step
        try:
            batch = coming.result()
            batch.advance()
        except Exception:
            if is_first:
                raise
            _LOG.info("a larger batch failed", exc_info=True)
            self._most_rows = self.rows
            return
        _LOG.info("a step of %d rows takes %.0f µs", batch.rows, 1e6 * batch.seconds_per_step)
        if batch.seconds_per_step > (inf if is_first else BATCH.most_slowdown * self.seconds_per_step):
            self._most_rows = self.rows
            return
        batch.take_over(self.batch)
        self.batch, self.rows, self.seconds_per_step = batch, batch.rows, batch.seconds_per_step

    def _drop_unwanted(self) -> list[Ticket]:
        unwanted = [ticket for ticket in self.waiting[:] if not ticket.is_wanted()]
        for ticket in unwanted:
            self.waiting.remove(ticket)
        return unwanted + (self.batch.drop_unwanted() if self.batch else [])

    def _advance(self) -> list[Ticket]:
        batch = self.batch = self.batch or Batch(self._target, self._job, self.rows)
        while self.waiting and batch.free_rows:
            wanted = int(self.waiting[0].room * batch.rows) if self.waiting[0].job.is_rounding else 1
            spare = batch.free_rows - (len(self.waiting) - 1)
            batch.admit(self.waiting[0], max(1, min(wanted, spare)))
            del self.waiting[0]
        could_use_more = self.waiting or any(ticket.room and ticket.job.is_rounding for ticket in batch.live)
        if could_use_more and not self._coming and BATCH.row_growth * self.rows <= self._most_rows:
            self._prepare(BATCH.row_growth * self.rows)
        left = batch.advance()
        self.seconds_per_step = min(self.seconds_per_step, batch.seconds_per_step or inf)  # others only ever delay it
        return left
