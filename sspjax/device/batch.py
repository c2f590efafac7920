"""Rows of jobs on one device. They advance together, a chunk at a time, and each leaves when it is done."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from math import inf
from typing import Any

import jax
import numpy as np

from sspjax.device.compiling import settings
from sspjax.device.faults import is_out_of_memory
from sspjax.device.programs import IS_WANTED, PROGRAMS
from sspjax.device.target import Target
from sspjax.lagrange.jobs import Job
from sspjax.model.stop import Stopped


@dataclass(eq=False)
class Ticket:
    """A job, and what its sender wants of it."""

    job: Job
    is_wanted: Callable[[], bool] = lambda: True
    #: Called when the job gets its row, so after any compiling. Returns the time that the job's share is of.
    begin: Callable[[], float] = lambda: inf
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
        return min(job.steps, max(job.share * in_all, floor, self.steps) // chunk * chunk)


@partial(jax.jit, donate_argnums=0)
def _with_row(rows: Any, row: int, new: Any) -> Any:
    return jax.tree.map(lambda whole, own: whole.at[row].set(own), rows, new)


@jax.jit
def _row_of(rows: Any, row: int) -> Any:
    return jax.tree.map(lambda whole: whole[row], rows)


class Batch:
    def __init__(self, target: Target, tickets: list[Ticket], rows: int) -> None:
        """Rows without a job are given 0 steps, which leaves them idle."""
        self.target, self._job = target, tickets[0].job
        self.chunk = self._job.packed.shape.chunk_length
        self.tickets: list[Ticket | None] = [*tickets, *[None] * (rows - len(tickets))]
        pairs = [(job.given, job.state) for job in (own.job if own else self._job for own in self.tickets)]
        stacked = jax.tree.map(lambda *parts: np.array(parts), *pairs)
        with settings(self._job.packed.shape.wide):
            self._program = target.program(self._job, *stacked)
            self._given, self._state = target.placed(stacked)
        self.seconds_per_step = 0.0  # of all rows together, as last measured
        for ticket in tickets:
            self._begin(ticket)

    @property
    def live(self) -> list[Ticket]:
        return [ticket for ticket in self.tickets if ticket]

    def _begin(self, ticket: Ticket) -> None:
        ticket.seconds, ticket.steps, ticket.seconds_to_come = 0.0, 0, ticket.begin()

    def admit(self, ticket: Ticket) -> None:
        self.tickets[row := self.tickets.index(None)] = ticket
        with settings(self._job.packed.shape.wide):
            pair = ticket.job.given, ticket.job.state
            self._given, self._state = _with_row((self._given, self._state), row, pair)
        self._begin(ticket)

    def drop_unwanted(self) -> list[Ticket]:
        leaving = [ticket for ticket in self.live if not ticket.is_wanted()]
        self.tickets = [None if ticket in leaving else ticket for ticket in self.tickets]
        return leaving

    def advance(self) -> list[Ticket]:
        """Run one chunk. Returns the tickets that leave."""
        leaving = self.drop_unwanted()
        if not self.live:
            return leaving
        with settings(self._job.packed.shape.wide):
            began = time.monotonic()
            finished = self._run_chunk()
            seconds = time.monotonic() - began
            self.seconds_per_step = seconds / self.chunk
            for row, ticket in enumerate(self.tickets):
                if ticket:
                    ticket.steps += self.chunk
                    ticket.seconds += seconds
                if ticket and finished[row]:
                    ticket.result, self.tickets[row] = ticket.job.result(self._outputs(row)), None
                    leaving.append(ticket)
        return leaving

    def _run_chunk(self) -> np.ndarray:
        """Only the rows' lengths go to the device, and only a flag for each comes back."""
        steps = [ticket.steps_that_fit(self.chunk) if ticket else 0 for ticket in self.tickets]
        given = self._given._replace(params=self._given.params._replace(steps=np.array(steps, self._job.packed.real)))
        leaves, tree = jax.tree.flatten(self._state)
        try:
            leaves, flags = self._program(jax.tree.leaves(given), leaves)
            self._state = jax.tree.unflatten(tree, leaves)
            return np.asarray(flags)
        except Exception as error:
            if is_out_of_memory(error):
                raise
            self.target.require_alive()
            if PROGRAMS.evict(self._program, error):
                raise StaleProgram from error
            raise

    def _outputs(self, row: int) -> Any:
        outputs = self._job.loop.outputs(self._state)
        if self.target.is_cpu:  # it shares the host's memory, and a slice on the device would have to be compiled
            return jax.tree.map(lambda whole: np.array(np.asarray(whole)[row]), outputs)
        return jax.device_get(_row_of(outputs, row))


class StaleProgram(Exception):
    """A program from the cache has failed, and is evicted. The batch's jobs can be run again."""


def run_to_end(target: Target, ticket: Ticket) -> None:
    """On the calling thread."""
    while True:
        rows, token = target.rows(ticket.job), IS_WANTED.set(ticket.is_wanted)
        try:
            batch = Batch(target, [ticket], rows)
            while batch.live:
                batch.advance()
            return
        except Stopped:
            return
        except Exception as error:
            if not isinstance(error, StaleProgram) and not target.can_shrink(ticket.job, rows, error):
                raise
        finally:
            IS_WANTED.reset(token)
