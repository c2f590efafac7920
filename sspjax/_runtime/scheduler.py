"""Worker threads that advance the methods, and gather their device jobs into batches.

Each worker takes whatever is most urgent, a batch for the device or a step on the host, so both stay busy. JAX and SCIP
release the GIL. A routine's results never depend on its batch or its turn, which makes runs of fixed rounds repeatable.

All bookkeeping is the scheduler's, under one lock. A worker is handed its routines and hands back an outcome for each.
"""

import logging
import os
import threading
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from math import ceil
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

from sspjax._device.runner import Runner
from sspjax._lagrange.jobs import Job
from sspjax._lagrange.shape import Shape, Shapes
from sspjax._mip.solvers import solver_named
from sspjax._model.stop import Stopped
from sspjax._runtime.instance_run import InstanceRun
from sspjax._search.methods import METHODS, default_method
from sspjax._search.steps import Search, Steps
from sspjax._tuning.device import MEMORY
from sspjax._tuning.search import PRIORITY


def core_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MEMORY.most_workers)


@dataclass(eq=False)
class _Routine:
    """A method at work on one block, from one seed."""

    run: InstanceRun
    search: Search
    steps: Steps[None]
    bound_only: bool = False
    job: Job | None = None  # waiting for the device
    result: Any = None  # waiting for the method
    busy: bool = False

    @property
    def is_settled(self) -> bool:
        return self.search.state.is_settled(self.search.options)

    @property
    def is_needed(self) -> bool:
        return not self.is_settled and self.search.stop.seconds_left > 0


class _Outcome(NamedTuple):
    """Of one turn of a routine."""

    seconds: float  # without compiling
    job: Job | None = None
    result: Any = None
    ended: bool = False
    error: Exception | None = None


class Scheduler:
    def __init__(self, devices: Sequence[Any]) -> None:
        self._runner, self._shapes = Runner(devices), Shapes()
        self.cores = core_count()
        self._changed = threading.Condition()
        self._runs: list[InstanceRun] = []
        self._reasons: dict[InstanceRun, str] = {}  # of the runs that were ended early
        self._routines: list[_Routine] = []
        self._seconds: WeakKeyDictionary[Search, float] = WeakKeyDictionary()
        self._extra_seeds = count(1)
        self._closed = False
        for _ in range(self.cores + (not self._runner.on_cpu)):  # one more waits for an accelerator
            threading.Thread(target=self._work, name="sspjax-worker").start()

    def close(self) -> None:
        """Workers end at their next chunk or node. Waiting for them could overrun a time limit."""
        with self._changed:
            self._closed = True
            for run in self._runs:
                run.stop.request()
            self._changed.notify_all()

    def add(self, runs: list[InstanceRun]) -> None:
        """Together, so that one shape is chosen for many blocks."""
        waiting = [
            (run, state, number, objective is run.plain)
            for run in runs
            for objective in filter(None, (run.objective, run.plain))
            for number, state in enumerate(objective.states)
            if not state.is_settled(run.options)
        ]
        shapes = self._shapes.assign([state.block for _, state, *_ in waiting])
        with self._changed:
            self._runs += runs
            for (run, state, number, bound_only), shape in zip(waiting, shapes):
                search = Search(state, number, shape, run.options, run.stop, solver_named(run.options.mip_solver), self)
                method = default_method(search).bound_only if bound_only else METHODS[run.options.method]
                self._routines.append(_Routine(run, search, method(search), bound_only))
            self._changed.notify_all()

    def end(self, run: InstanceRun, reason: str) -> None:
        with self._changed:
            if run in self._runs:
                self._reasons.setdefault(run, reason)
                run.stop.request()

    def finished(self, timeout: float) -> list[tuple[InstanceRun, str]]:
        """Waits briefly for runs to end, and hands each over once, with the reason."""
        with self._changed:
            self._changed.wait_for(lambda: any(map(self._ending, self._runs)), timeout)
            ended = [(run, reason) for run in self._runs if (reason := self._ending(run))]
            for run, _ in ended:
                run.stop.request()
                self._runs.remove(run)
                self._reasons.pop(run, None)
                self._routines = [routine for routine in self._routines if routine.run is not run]
        return ended

    def _ending(self, run: InstanceRun) -> str | None:
        if not run.stop.seconds_left:
            return self._reasons.get(run, "time_limit")
        options = run.options
        alive = [routine for routine in self._routines if routine.run is run and not routine.is_settled]
        close = options.gap > 0 and run.progress(0).gap <= options.gap
        if not alive or (close and options.timed and not any(routine.bound_only for routine in alive)):
            return "gap" if close else "rounds" if options.method == "hybrid" else "method"
        return None

    def seconds_spent(self, search: Search) -> float:
        return self._seconds.get(search, 0.0)

    def seconds_to_come(self, search: Search) -> float:
        with self._changed:
            blocks = {own.search for own in self._routines if own.search.stop is search.stop and own.is_needed}
        return search.stop.seconds_left * min(1, self.cores / max(len(blocks), 1))

    def seconds_per_step(self, shape: Shape) -> float:
        return self._runner.seconds_per_step.get(shape, 0.0)

    def _work(self) -> None:
        while batch := self._take():
            try:
                outcomes = self._run_jobs(batch) if batch[0].job else [self._advance(batch[0])]
            except Exception as error:
                logging.getLogger(__name__).exception("the search failed")
                outcomes = [_Outcome(0.0, ended=True, error=error)] * len(batch)
            finally:
                self._charge(batch, working=False)
            self._record(batch, outcomes)

    def _charge(self, batch: list[_Routine], working: bool) -> None:
        """A worker has its share of the time that passes, which is all of it when only one has anything to do."""
        share = working / max(1, min(self.cores, len(self._routines)))
        for routine in batch:
            routine.search.stop.charge(routine, share / len(batch))

    def _run_jobs(self, batch: list[_Routine]) -> list[_Outcome]:
        began = time.monotonic()

        def compiled() -> None:
            nonlocal began
            began = time.monotonic()
            self._charge(batch, working=True)

        jobs = [routine.job for routine in batch if routine.job]
        results = self._runner.run(jobs, lambda: any(routine.is_needed for routine in batch), compiled)
        return [_Outcome((time.monotonic() - began) / len(batch), result=result) for result in results]

    def _advance(self, routine: _Routine) -> _Outcome:
        began = time.monotonic()
        self._charge([routine], working=True)
        try:
            job = routine.steps.send(routine.result)
        except (StopIteration, Stopped):
            return _Outcome(time.monotonic() - began, ended=True)
        return _Outcome(time.monotonic() - began, job=job)

    def _record(self, batch: list[_Routine], outcomes: list[_Outcome]) -> None:
        with self._changed:
            for routine, outcome in zip(batch, outcomes):
                routine.job, routine.result, routine.busy = outcome.job, outcome.result, False
                self._seconds[routine.search] = self.seconds_spent(routine.search) + outcome.seconds
                if outcome.ended and routine in self._routines:
                    self._routines.remove(routine)
                if outcome.error:
                    problem = f"the search failed ({outcome.error!r:.500}); keeping the best roster so far"
                    routine.search.state.report(problem)
                    self.end(routine.run, "error")
            self._changed.notify_all()

    def _take(self) -> list[_Routine]:
        """Waits for work. Empty once the scheduler is closed."""
        with self._changed:
            while not self._closed:
                self._add_seed()
                if ready := sorted((own for own in self._routines if not own.busy and own.is_needed), key=self._turn):
                    batch = self._batch(ready)
                    for routine in batch:
                        routine.busy = True
                    return batch
                self._changed.wait()
            return []

    def _turn(self, routine: _Routine) -> tuple:
        """Results first, so that jobs queue up; then the oldest instance; then the most gap for the time spent."""
        state, spent = routine.search.state, self.seconds_spent(routine.search)
        gap = PRIORITY.largest_gap * state.block.price_scale
        if state.under_way and state.gap > 0:
            gap = min(gap, state.gap)
        return routine.result is None and spent > 0, self._runs.index(routine.run), spent / gap

    def _batch(self, ready: list[_Routine]) -> list[_Routine]:
        first = ready[0].job
        if first is None:
            return ready[:1]
        alike = [routine for routine in ready if routine.job and routine.job.key == first.key]
        rows = self._runner.rows(first.packed.shape)
        if self._runner.on_cpu and len(self._runner.devices) == 1:  # leave the other cores their share
            rows = min(rows, ceil(len(alike) / self.cores))
        return alike[:rows]

    def _add_seed(self) -> None:
        """Where cores or an accelerator's rows would idle, give the neediest block one more seed."""
        alive = [routine for routine in self._routines if routine.is_needed]
        open_to_help = [own for own in alive if own.search.state.under_way and own.search.options.timed]
        seats = self.cores
        if open_to_help and not self._runner.on_cpu:
            seats = max(seats, *(self._runner.rows(own.search.shape) for own in open_to_help))
        if open_to_help and len(alive) < seats:
            seeds = Counter(routine.search for routine in alive)
            neediest = min(open_to_help, key=lambda routine: seeds[routine.search])
            steps = default_method(neediest.search).assist(neediest.search, next(self._extra_seeds))
            self._routines.append(_Routine(neediest.run, neediest.search, steps))
            self._changed.notify_all()
