"""Worker threads that advance the methods, and run their jobs.

Each worker takes whatever is most urgent, a job for the CPU or a step of a method. Jobs for an accelerator go to its
dispatcher. JAX and SCIP release the GIL. A routine's results never depend on its batch or its turn, which makes runs of
fixed rounds repeatable.

All bookkeeping is the scheduler's, under one lock. A worker is handed a routine and hands back an outcome.
"""

import logging
import os
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextvars import copy_context
from dataclasses import dataclass
from functools import partial
from itertools import count
from math import inf
from typing import Any, NamedTuple, cast
from weakref import WeakKeyDictionary, WeakSet

from sspjax.device.batch import Ticket, run_to_end
from sspjax.device.dispatcher import Dispatcher
from sspjax.device.faults import in_one_line
from sspjax.device.known_shapes import lasting_shape
from sspjax.device.target import Target
from sspjax.lagrange.jobs import Job
from sspjax.lagrange.shape import Shapes
from sspjax.mip.solvers import solver_named
from sspjax.model.stop import STOP, Budget, Stopped
from sspjax.runtime.accelerators import Accelerators
from sspjax.runtime.instance_run import InstanceRun
from sspjax.search.host_turns import gains_on_host
from sspjax.search.methods import assisting, bounding, main_steps, racing, rounding_meanwhile, takes_help
from sspjax.search.steps import Search, Steps
from sspjax.tuning.device import BATCH
from sspjax.tuning.search import ROUNDS

_MOST_WORKERS = 32  # they share the interpreter's lock


def core_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_WORKERS)


@dataclass(eq=False)
class _Routine:
    """A method at work on one block, from one seed."""

    run: InstanceRun
    search: Search
    steps: Steps[None]
    bound_only: bool = False
    is_extra: bool = False  # one more seed, or a race against the compiler
    fills_a_row: bool = False  # an extra one for an accelerator
    is_away: bool = False  # whether its latest job went to an accelerator
    key: tuple = ()  # of its latest job
    job: Job | None = None  # waiting for the device
    result: Any = None  # waiting for the method
    busy: bool = False

    @property
    def is_settled(self) -> bool:
        return self.search.state.is_settled(self.search.options)

    @property
    def is_needed(self) -> bool:
        return not self.is_settled and self.search.stop.seconds_left > 0


def _of_common_shapes(routines: list[_Routine]) -> list[_Routine]:
    """On an accelerator, a few odd shapes among many would take whole batches for themselves."""
    counts = Counter(routine.search.shape for routine in routines)
    fewest = BATCH.rare_shape * max(counts.values(), default=0)
    return [routine for routine in routines if counts[routine.search.shape] >= fewest]


class _Outcome(NamedTuple):
    """Of one turn of a routine."""

    seconds: float  # without compiling
    job: Job | None = None
    result: Any = None
    ended: bool = False
    error: Exception | None = None


class Scheduler:
    def __init__(self, host: Target, accelerators: Sequence[Target], threads: int | None = None) -> None:
        self._host, self._shapes = host, Shapes()
        self._targets = [host, *accelerators]
        self.accelerators = Accelerators(accelerators, self._deliver, self._retire)
        self._device_failure: Exception | None = None  # once no accelerator is left
        self._dispatched: dict[Ticket, _Routine] = {}
        self._accelerated: WeakSet[InstanceRun] = WeakSet()
        self.cores = min(threads or _MOST_WORKERS, core_count())
        self._changed = threading.Condition()
        self._runs: list[InstanceRun] = []
        self._reasons: dict[InstanceRun, str] = {}  # of the runs that were ended early
        self._routines: list[_Routine] = []
        self._seconds: WeakKeyDictionary[Search, float] = WeakKeyDictionary()
        self._work_of: WeakKeyDictionary[InstanceRun, int] = WeakKeyDictionary()  # per step, of all its blocks
        self._has_program: dict[tuple, bool] = {}  # by the jobs' key; False while a worker is compiling it
        self._extra_seeds = count(1)
        self._closed = False
        for _ in range(self.cores):
            threading.Thread(target=copy_context().run, args=(self._work,), name="sspjax-worker").start()

    def close(self) -> None:
        """Workers end at their next chunk or node. Waiting for them could overrun a time limit."""
        with self._changed:
            self._closed = True
            self.accelerators.close()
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
        is_batch = any(isinstance(run.stop, Budget) for run in runs)
        shapes = self._shapes.assign([state.block for _, state, *_ in waiting], is_batch)
        if not is_batch and all(run.options.timed for run in runs):
            shapes = [lasting_shape(shape, state.block) for shape, (_, state, *_) in zip(shapes, waiting)]
        with self._changed:
            self._runs += runs
            for (run, state, number, bound_only), shape in zip(waiting, shapes):
                solver, is_side_by_side = solver_named(run.options.mip_solver), bool(self.accelerators.dispatchers)
                shape = shape.side_by_side() if is_side_by_side else shape
                search = Search(
                    state=state,
                    number=number,
                    shape=shape,
                    options=run.options,
                    stop=run.stop,
                    solver=solver,
                    timing=self,
                    is_side_by_side=is_side_by_side,
                    lineage=run.lineage,
                )
                self._work_of[run] = self._work_of.get(run, 0) + shape.work
                if run.rounds_meanwhile and not bound_only and gains_on_host(state):  # first, for a single core
                    self._routines.append(_Routine(run, search, rounding_meanwhile(search), is_extra=True))
                steps = bounding(search) if bound_only else main_steps(search)
                self._routines.append(_Routine(run, search, steps, bound_only))
                if race := None if bound_only else racing(search, run.cells):
                    self._routines.append(_Routine(run, search, race, is_extra=True))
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
        alive = [own for own in self._routines if own.run is run and not own.is_settled]
        close = options.gap > 0 and run.progress(0).gap <= options.gap
        if not alive or (close and options.timed and not any(routine.bound_only for routine in alive)):
            return "gap" if close else "rounds" if options.method == "hybrid" else "method"
        return None

    def seconds_spent(self, search: Search) -> float:
        return self._seconds.get(search, 0.0)

    def seconds_to_come(self, search: Search) -> float:
        """An equal part of what is left, and more for a block that has had less than the others."""
        with self._changed:
            blocks = {own.search for own in self._routines if own.search.stop is search.stop and own.is_needed}
            mean_spent = sum(map(self.seconds_spent, blocks)) / max(len(blocks), 1)
        left, arrears = search.stop.seconds_left, max(0, mean_spent - self.seconds_spent(search))
        return min(left, left * self.cores / max(len(blocks), 1) + arrears)

    def platform_of(self, run: InstanceRun) -> str:
        """An accelerator's, if one has done any of the run's jobs and none has left them to the host by failing."""
        return (self._targets[-1] if run in self._accelerated else self._host).platform

    def warnings(self) -> Iterator[str]:
        """About the devices, for the caller's thread to raise. Each is given once."""
        for target in self._targets:
            while target.warnings:
                yield target.warnings.popleft()

    def _work(self) -> None:
        while routine := self._take():
            try:
                outcome = self._run_job(routine) if routine.job else self._advance(routine)
            except Exception as error:
                logging.getLogger(__name__).exception("the search failed")
                outcome = _Outcome(0.0, ended=True, error=error)
            finally:
                self._charge(routine, working=False)
            self._record(routine, outcome)

    def _charge(self, routine: _Routine, working: bool) -> None:
        """A worker has its share of the time that passes, which is all of it when only one has anything to do."""
        routine.search.stop.charge(routine, working / max(1, min(self.cores, len(self._routines))))

    def _ticket(self, routine: _Routine, begun: Callable[[], None], is_dispatched: bool = False) -> Ticket:
        def begin() -> float:
            begun()
            if not routine.search.options.timed:
                return inf
            return routine.search.stop.seconds_left if is_dispatched else self.seconds_to_come(routine.search)

        return Ticket(cast(Job, routine.job), lambda: routine.is_needed, begin)

    def _run_job(self, routine: _Routine) -> _Outcome:
        def begun() -> None:
            self._charge(routine, working=True)
            with self._changed:
                self._has_program[routine.key] = True

        run_to_end(self._host, ticket := self._ticket(routine, begun))
        if ticket.steps:
            self.accelerators.host_seconds_per_step[ticket.job.key] = ticket.seconds / ticket.steps
        return _Outcome(ticket.seconds, result=ticket.result)

    def _dispatch(self, routine: _Routine) -> None:
        """Send the routine's new job to an accelerator, if that is where it belongs."""
        if routine.job is None:
            return
        if self._device_failure and routine.run.options.require_device:
            self._abandon(routine, f"the device failed ({in_one_line(self._device_failure)})")
        elif self._device_failure:
            self._accelerated.discard(routine.run)
        if not self.accelerators.dispatchers:
            routine.is_away = False
            return
        mains = [own for own in self._routines if not own.is_extra and own.is_needed]
        work = self._work_of[routine.run]
        options, crowding = routine.search.options, len(mains) / self.cores
        is_common = not options.timed or routine in _of_common_shapes(mains)
        is_sooner = is_common and self.accelerators.is_sooner(routine.job, options, work, crowding)
        routine.is_away = routine.fills_a_row or (is_sooner and not routine.is_extra)
        if routine.is_away:
            charge = partial(routine.search.stop.charge, routine)
            ticket = self._ticket(routine, lambda: charge(1 / max(1, len(self._dispatched))), is_dispatched=True)
            if takes_help(routine.search):
                ticket.room = 1 / max(1, sum(own.is_away and own.key == routine.key for own in self._routines))
            self._dispatched[ticket], routine.busy = routine, True
            self.accelerators.submit(ticket, routine.search.options)

    def _deliver(self, tickets: list[Ticket]) -> None:
        with self._changed:
            for ticket in tickets:
                if (routine := self._dispatched.pop(ticket, None)) is None:  # a trial
                    continue
                if ticket.result is not None:
                    self._accelerated.add(routine.run)
                self._charge(routine, working=False)
                # An extra seed's time counts for nothing, or its many rows would use up the block's turns.
                seconds = 0.0 if routine.is_extra else ticket.seconds
                self._record(routine, _Outcome(seconds, result=ticket.result))

    def _retire(self, dispatcher: Dispatcher, error: Exception) -> None:
        """A device has failed. Its jobs begin again, on another accelerator or on the host."""
        logging.getLogger(__name__).warning("the device failed", exc_info=error)
        with self._changed:
            self.accelerators.dispatchers.remove(dispatcher)
            has_others = bool(self.accelerators.dispatchers)
            if not has_others:
                self._device_failure = error
                self._routines = [routine for routine in self._routines if not routine.fills_a_row]
            if has_others or not any(run.options.require_device for run in self._runs):
                failed = f"the {dispatcher.target.platform.upper()} failed ({in_one_line(error)})"
                dispatcher.target.warnings.append(f"{failed}; going on {'without it' if has_others else 'on the CPU'}")
            for ticket in [ticket for ticket in self._dispatched if ticket in dispatcher.tickets]:
                routine = self._dispatched.pop(ticket)
                self._charge(routine, working=False)
                self._record(routine, _Outcome(0.0, job=ticket.job))

    def _advance(self, routine: _Routine) -> _Outcome:
        began = time.monotonic()
        self._charge(routine, working=True)
        token = STOP.set(routine.search.stop)
        try:
            job = routine.steps.send(routine.result)
        except (StopIteration, Stopped):
            return _Outcome(time.monotonic() - began, ended=True)
        finally:
            STOP.reset(token)
        return _Outcome(time.monotonic() - began, job=job)

    def _record(self, routine: _Routine, outcome: _Outcome) -> None:
        with self._changed:
            if routine.job:
                routine.job.seconds = outcome.seconds
            routine.job, routine.result, routine.busy = outcome.job, outcome.result, False
            self._seconds[routine.search] = self.seconds_spent(routine.search) + outcome.seconds
            routine.key = outcome.job.key if outcome.job else routine.key
            self._dispatch(routine)
            if outcome.ended and routine in self._routines:
                self._routines.remove(routine)
            if outcome.error:
                self._abandon(routine, f"the search failed ({outcome.error!r:.500})")
            self._changed.notify_all()

    def _abandon(self, routine: _Routine, problem: str) -> None:
        routine.search.state.report(f"{problem}; keeping the best roster so far")
        self.end(routine.run, "error")

    def _take(self) -> _Routine | None:
        """Waits for work. None once the scheduler is closed."""
        with self._changed:
            while not self._closed:
                self._add_seed()
                if ready := [own for own in self._routines if not own.busy and own.is_needed]:
                    routine = min(ready, key=self._turn)
                    routine.busy = True
                    if routine.job:
                        self._has_program.setdefault(routine.key, False)
                    return routine
                self._changed.wait()
            return None

    def _turn(self, routine: _Routine) -> tuple:
        """Results first, so that jobs queue up; then the oldest instance; then the most gap for the time spent.

        A job that would only wait for another worker's compiling comes last.
        """
        would_wait = routine.job is not None and not self._has_program.get(routine.key, True)
        state, spent = routine.search.state, self.seconds_spent(routine.search)
        gap = ROUNDS.largest_gap * state.block.price_scale
        if state.under_way and state.gap > 0:
            gap = min(gap, state.gap)
        return would_wait, routine.result is None and spent > 0, self._runs.index(routine.run), spent / gap

    def _add_seed(self) -> None:
        """Where an accelerator's rows or the cores would idle, give the neediest block one more seed."""
        alive = [routine for routine in self._routines if routine.is_needed]
        mains = [own for own in alive if not own.is_extra and not own.bound_only and takes_help(own.search)]
        for_rows = [own for own in mains if own.key and self.accelerators.is_worth_a_seed(own.key, own.search.options)]
        for_rows = _of_common_shapes(for_rows)
        away = [own for own in alive if own.is_away or own.fills_a_row]
        if fills_a_row := bool(for_rows) and len(away) < BATCH.accelerator_seeds * len(self.accelerators.dispatchers):
            mains = for_rows
        else:
            is_idle = len(alive) - len(away) < self.cores
            mains = [own for own in mains if is_idle and own.search.state.under_way]
        if mains:
            seeds = Counter(routine.search for routine in alive)
            neediest = min(mains, key=lambda routine: seeds[routine.search])
            steps = assisting(neediest.search, next(self._extra_seeds))
            self._routines.append(_Routine(neediest.run, neediest.search, steps, False, True, fills_a_row))
            self._changed.notify_all()
