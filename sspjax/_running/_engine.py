"""Worker threads that advance the searches, and gather their device jobs into batches.

Each worker takes whatever is most urgent, a batch for the device or a step on the host, so both stay busy. JAX and SCIP
release the GIL. A strand's results never depend on its batch or its turn, which makes runs of fixed rounds repeatable.
"""

import os
import threading
import time
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from sspjax._running._attempt import Attempt
from sspjax._stop import Stopped
from sspjax.lagrange._jobs import Job
from sspjax.lagrange._runner import Runner
from sspjax.lagrange._shape import Shapes
from sspjax.methods import _hybrid
from sspjax.methods._search import Search, Steps

_MOST_WORKERS = 32


def core_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, _MOST_WORKERS)


@dataclass(eq=False)
class _Strand:
    attempt: Attempt
    search: Search
    steps: Steps[None]
    job: Job | None = None  # waiting for the device
    result: Any = None
    busy: bool = False

    @property
    def needed(self) -> bool:
        return self.attempt.stopped_by is None and not self.search.settled and self.attempt.stop.seconds_left > 0


class Engine:
    def __init__(self, devices: Sequence[Any]) -> None:
        self._runner, self._shapes = Runner(devices), Shapes()
        self.cores = core_count()
        self._changed = threading.Condition()
        self._attempts: list[Attempt] = []
        self._strands: list[_Strand] = []
        self._helpers = 0
        self._closed = False
        for _ in range(self.cores + (not self._runner.on_cpu)):  # one more waits for an accelerator
            threading.Thread(target=self._work, name="sspjax-worker").start()

    def __enter__(self) -> "Engine":
        return self

    def __exit__(self, *_: object) -> None:
        """Workers end at their next chunk or node. Waiting for them could overrun a time limit."""
        with self._changed:
            self._closed = True
            for attempt in self._attempts:
                attempt.stop.request()
            self._changed.notify_all()

    def add(self, attempts: list[Attempt]) -> None:
        searches = [(attempt, search) for attempt in attempts for search in attempt.all_searches if not search.settled]
        for (_, search), shape in zip(searches, self._shapes.assign([search.block for _, search in searches])):
            search.shape = shape
        for attempt in attempts:
            attempt.setting.share = lambda attempt=attempt: self._share(attempt)  # type: ignore[misc]
            attempt.setting.pace = lambda shape: self._runner.seconds_per_step.get(shape, 0.0)
        with self._changed:
            self._attempts += attempts
            for attempt, search in searches:
                method = import_module(f"sspjax.methods._{attempt.options.method}")
                self._strands.append(
                    _Strand(attempt, search, _hybrid.bound(search) if search.bound_only else method.run(search))
                )
            self._changed.notify_all()

    def finished(self, timeout: float) -> list[Attempt]:
        """Waits briefly for attempts to end, and hands each over once."""
        with self._changed:
            self._changed.wait_for(lambda: any(map(self._ending, self._attempts)), timeout)
            ended = [(attempt, reason) for attempt in self._attempts if (reason := self._ending(attempt))]
            for attempt, reason in ended:
                attempt.stopped_by = reason
                attempt.stop.request()
                self._attempts.remove(attempt)
            self._strands = [strand for strand in self._strands if strand.attempt.stopped_by is None]
        return [attempt for attempt, _ in ended]

    def _ending(self, attempt: Attempt) -> str | None:
        options = attempt.options
        if attempt.stopped_by or not attempt.stop.seconds_left:
            return attempt.stopped_by or "time_limit"
        alive = [strand for strand in self._strands if strand.attempt is attempt and not strand.search.settled]
        close = options.gap > 0 and attempt.progress(0).gap <= options.gap
        if not alive or (close and attempt.setting.timed and not any(strand.search.bound_only for strand in alive)):
            return "gap" if close else "rounds" if options.method == "hybrid" else "method"
        return None

    def _share(self, attempt: Attempt) -> float:
        blocks = len({strand.search for strand in list(self._strands) if strand.attempt is attempt and strand.needed})
        return attempt.stop.seconds_left * min(1, self.cores / max(blocks, 1))

    def _one_worker(self) -> float:
        """A worker's share of the time that passes, which is all of it when only one has anything to do."""
        return 1 / max(1, min(self.cores, len(self._strands)))

    def _work(self) -> None:
        while batch := self._take():
            began = time.monotonic()
            try:
                if batch[0].job:
                    began = self._run_jobs(batch)
                else:
                    self._advance(batch[0])
            except Exception as error:
                for strand in batch:
                    strand.attempt.setting.problems.append(
                        f"the search failed ({error!r:.500}); keeping the best roster so far"
                    )
                    strand.attempt.stopped_by = strand.attempt.stopped_by or "error"
            with self._changed:
                for strand in batch:
                    strand.search.seconds += (time.monotonic() - began) / len(batch)
                    strand.busy = False
                self._changed.notify_all()

    def _run_jobs(self, batch: list[_Strand]) -> float:
        """Returns when the work began, which is after any compiling."""
        began = time.monotonic()

        def ready() -> None:
            nonlocal began
            began = time.monotonic()
            for strand in batch:
                strand.attempt.stop.charge(strand, self._one_worker() / len(batch))

        try:
            jobs = [strand.job for strand in batch if strand.job]
            results = self._runner.run(jobs, lambda: any(strand.needed for strand in batch), ready)
        finally:
            for strand in batch:
                strand.attempt.stop.charge(strand, 0)
        for strand, result in zip(batch, results):
            strand.job, strand.result = None, result
        return began

    def _advance(self, strand: _Strand) -> None:
        strand.attempt.stop.charge(strand, self._one_worker())
        try:
            strand.job, strand.result = strand.steps.send(strand.result), None
        except (StopIteration, Stopped):
            with self._changed:
                self._strands = [other for other in self._strands if other is not strand]
        finally:
            strand.attempt.stop.charge(strand, 0)

    def _take(self) -> list[_Strand]:
        with self._changed:
            while not self._closed:
                self._hire()
                if ready := sorted((s for s in self._strands if not s.busy and s.needed), key=self._turn):
                    batch = self._batch(ready)
                    for strand in batch:
                        strand.busy = True
                    return batch
                self._changed.wait()
            return []

    def _turn(self, strand: _Strand) -> tuple:
        """Results first, so that jobs queue up; then the oldest instance; then the most gap for the time spent."""
        search = strand.search
        gap = (
            min(search.cost - search.bound, 200 * search.block.grain) if search.under_way else 200 * search.block.grain
        )
        return strand.result is None and search.seconds > 0, self._attempts.index(strand.attempt), search.seconds / gap

    def _batch(self, ready: list[_Strand]) -> list[_Strand]:
        first = ready[0].job
        if first is None:
            return ready[:1]
        alike = [strand for strand in ready if strand.job and strand.job.key == first.key]
        rows = self._runner.rows(first.packed.shape)
        if self._runner.on_cpu and len(self._runner.devices) == 1:  # leave the other cores their share
            rows = min(rows, -(-len(alike) // self.cores))
        return alike[:rows]

    def _hire(self) -> None:
        """Where cores or an accelerator's rows would idle, give the neediest block one more seed."""
        alive = [strand for strand in self._strands if strand.needed]
        open_to_help = [s for s in alive if s.search.under_way and s.attempt.setting.timed]
        seats = self.cores
        if open_to_help and not self._runner.on_cpu:
            seats = max(seats, *(self._runner.rows(s.search.shape) for s in open_to_help if s.search.shape))
        if open_to_help and len(alive) < seats:
            seeds = Counter(strand.search for strand in alive)
            strand = min(open_to_help, key=lambda strand: seeds[strand.search])
            self._helpers += 1
            self._strands.append(_Strand(strand.attempt, strand.search, _hybrid.assist(strand.search, self._helpers)))
            self._changed.notify_all()
