"""Rows of jobs on one device. They advance together, a chunk at a time, and each leaves when it is done."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from math import inf
from typing import Annotated, Any

import numpy as np

from sspjax._typing import Bools, Floats, Ints
from sspjax.device.compiling import settings
from sspjax.device.faults import is_out_of_memory
from sspjax.device.programs import IS_WANTED, PROGRAMS
from sspjax.device.rows import DeviceRows, HostRow
from sspjax.device.target import Target
from sspjax.lagrange.jobs import Job
from sspjax.model.stop import Stopped

_ENDLESS = 10**7  # steps
_FEWEST_CHUNKS = 3  # the first runs before the pace is known, and so at the rates of a long job


@dataclass(eq=False)
class Ticket:
    """A job, and what its sender wants of it."""

    job: Job
    is_wanted: Callable[[], bool] = lambda: True
    #: Called when the job gets its row, so after any compiling. Returns the time that the job's share is of.
    begin: Callable[[], float] = lambda: inf
    #: The share of a batch's rows that a rounding may take, for further attempts under other noise. The best counts.
    room: float = 0.0
    attempts: int = 0  # that it got
    result: Any = None  # stays None where the job was no longer wanted
    seconds: float = 0.0  # that it has had
    steps: int = 0  # that it has done
    seconds_to_come: float = inf  # when it began

    def steps_that_fit(self, chunk: int) -> float:
        """At the pace so far. The job's rates follow the share of its steps that is done, so it still ends cooled."""
        if self.seconds_to_come == inf or not self.seconds:
            return self.job.steps
        job, in_all = self.job, self.steps * self.seconds_to_come / self.seconds
        floor = min(job.floor.steps / float(job.given.pace), job.floor.share * in_all) if job.floor else 0
        cooling = min(_FEWEST_CHUNKS * chunk, in_all)
        return min(job.steps, max(job.share * in_all, floor, cooling, self.steps) // chunk * chunk)


class Batch:
    """It has the shape of `job`. Rows without a ticket are given 0 steps, which leaves them idle."""

    def __init__(self, target: Target, job: Job, rows: int = 1) -> None:
        """This compiles, where there is no program yet. A CPU has one row, and is made for that very job."""
        self.target, self._job, self.chunk = target, job, job.packed.shape.chunk_length
        self._program = target.program(job, rows)
        with settings(job.packed.shape.wide):
            self._rows: Any = HostRow(job, target.device) if target.is_cpu else DeviceRows(job, target.device, rows)
        self.rows = rows
        self._rows_of: dict[Ticket, Ints] = {}
        self.seconds_per_step = 0.0  # of all rows together, as last measured

    @property
    def live(self) -> list[Ticket]:
        return list(self._rows_of)

    @property
    def free_rows(self) -> int:
        return self.rows - sum(map(len, self._rows_of.values()))

    def admit(self, ticket: Ticket, attempts: int = 1) -> None:
        """Into so many of the free rows."""
        taken = np.concatenate([[], *self._rows_of.values()])
        rows = np.setdiff1d(np.arange(self.rows), taken)[:attempts]
        if not self.target.is_cpu:
            with settings(self._job.packed.shape.wide):
                self._rows.put(ticket.job, rows)
        self._rows_of[ticket] = rows
        ticket.attempts, ticket.seconds, ticket.steps, ticket.seconds_to_come = len(rows), 0.0, 0, ticket.begin()

    def take_over(self, smaller: "Batch | None") -> None:
        """Go on with its jobs, in place of the present ones."""
        self._rows_of = smaller._rows_of if smaller else {}
        if smaller:
            with settings(self._job.packed.shape.wide):
                self._rows.take_over(smaller._rows)

    def drop_unwanted(self) -> list[Ticket]:
        leaving = [ticket for ticket in self.live if not ticket.is_wanted()]
        for ticket in leaving:
            del self._rows_of[ticket]
        return leaving

    def advance(self) -> list[Ticket]:
        """Run one chunk. Returns the tickets that leave."""
        leaving = self.drop_unwanted()
        if not self.live:
            return leaving
        with settings(self._job.packed.shape.wide):
            began = time.monotonic()
            finished, costs = self._run_chunk()
            seconds = time.monotonic() - began
            self.seconds_per_step = seconds / self.chunk
            for ticket, rows in list(self._rows_of.items()):
                ticket.steps += self.chunk
                ticket.seconds += seconds
                if finished[rows].all():
                    ticket.result = ticket.job.result(self._rows.state_of(int(rows[costs[rows].argmin()])))
                    del self._rows_of[ticket]
                    leaving.append(ticket)
        return leaving

    def _run_chunk(self) -> tuple[Annotated[Bools, "row"], Annotated[Floats, "row"]]:
        steps, attempts = np.zeros(self.rows, self._job.packed.real), np.zeros(self.rows, int)
        for ticket, rows in self._rows_of.items():
            steps[rows], attempts[rows] = ticket.steps_that_fit(self.chunk), np.arange(len(rows))
        try:
            return self._rows.run(self._program, steps, attempts)
        except Exception as error:
            if is_out_of_memory(error):
                raise
            self.target.require_alive()
            if PROGRAMS.evict(self._program, error):
                raise StaleProgram from error
            raise


class StaleProgram(Exception):
    """A program from the cache has failed, and is evicted. The batch's jobs can be run again."""


def warmed_up(target: Target, job: Job, rows: int) -> Batch:
    """A batch to be timed: all its rows attempt the job, without end. It has run one chunk, which loads the kernels."""
    endless = job.lasting(_ENDLESS)
    batch = Batch(target, endless, rows)
    batch.admit(Ticket(endless), rows)
    batch.advance()
    return batch


def run_to_end(target: Target, ticket: Ticket) -> None:
    """On the calling thread."""
    token = IS_WANTED.set(ticket.is_wanted)
    try:
        while True:
            with suppress(StaleProgram):
                batch = Batch(target, ticket.job)
                batch.admit(ticket)
                while batch.live:
                    batch.advance()
                return
    except Stopped:
        return
    finally:
        IS_WANTED.reset(token)
