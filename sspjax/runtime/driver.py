"""The one driver: instances in, checked solutions out. Instances that are open together share programs and batches."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar, cast

from sspjax._errors import InputError, NoRosterError, warn
from sspjax.mip.solvers import solver_named
from sspjax.model.instance import Instance
from sspjax.model.options import Options
from sspjax.model.progress import Progress
from sspjax.model.solution import Solution
from sspjax.model.stop import Budget, Stop
from sspjax.runtime.instance_run import InstanceRun, Solved
from sspjax.tuning.device import MEMORY

if TYPE_CHECKING:
    from sspjax.runtime.scheduler import Scheduler

Key = TypeVar("Key")
Result = Solved | InputError | NoRosterError

_POLL_SECONDS = 0.1


class Alone(NamedTuple):
    """For an instance that has the machine to itself. Its time limit is then a deadline, with compiling counted."""

    began: float  # on time.monotonic's clock
    progress: Callable[[Progress], Any] | None = None
    start: Solution | None = None  # a roster to go on from


def solve_alone(
    instance: Instance, options: Options, previous: Solution | None, cancel: threading.Event, alone: Alone
) -> Solved:
    ((_, result),) = results_of([(None, instance)], options, previous, cancel, alone)
    if isinstance(result, Exception):
        raise result
    return result


def results_of(
    instances: Iterable[tuple[Key, Instance]],
    options: Options,
    previous: Solution | None,
    cancel: threading.Event,
    alone: Alone | None = None,
) -> Iterator[tuple[Key, Result]]:
    """Each result as soon as it is final. Instances are drawn only when there is room for them."""
    solver_named(options.mip_solver)  # a wrong name is the caller's fault, not each instance's
    driver: _Driver[Key] = _Driver(options, previous, cancel, alone)
    waiting = iter(instances)
    try:
        while True:
            yield from driver.open_more(waiting)
            if not driver.open:
                return
            yield from driver.finished()
    finally:
        if driver.scheduler:
            driver.scheduler.close()


class _Driver(Generic[Key]):
    def __init__(
        self, options: Options, previous: Solution | None, cancel: threading.Event, alone: Alone | None
    ) -> None:
        self.options, self.previous, self.cancel, self.alone = options, previous, cancel, alone
        self.open: dict[InstanceRun, Key] = {}
        self.scheduler: Scheduler | None = None
        self._room = 1

    def _fullness(self) -> float:
        cells = sum(run.cells for run in self.open)
        return max(len(self.open) / self._room, cells / MEMORY.open_cells)

    def open_more(self, waiting: Iterator[tuple[Key, Instance]]) -> Iterator[tuple[Key, Result]]:
        """In waves, so that one shape is chosen for many blocks. Yields the instances that cannot be opened."""
        if self._fullness() > 1 / 2 or (self.cancel.is_set() and not self.alone):
            return
        wave = []
        for key, instance in waiting:
            try:
                wave.append(run := self._run_of(instance))
            except InputError as error:
                yield key, error
                continue
            self.open[run] = key
            self._start(run)
            if self._fullness() >= 1 or self.cancel.is_set():
                break
        if self.scheduler and wave:
            self.scheduler.add(wave)

    def _run_of(self, instance: Instance) -> InstanceRun:
        if not isinstance(instance, Instance):
            raise InputError(f"expected an Instance, got {type(instance).__name__}")
        seconds = self.options.seconds
        stop, prefix = (Stop(self.alone.began + seconds), "") if self.alone else (Budget(seconds), f"{instance.name}: ")
        try:
            return InstanceRun(
                instance, self.options, stop, self.previous, prefix, self.alone.start if self.alone else None
            )
        except MemoryError:
            raise InputError("this machine has too little memory for the instance") from None

    def _start(self, run: InstanceRun) -> None:
        """JAX comes in only here: after the first roster, and not at all where no time is left to use it."""
        is_over = self.cancel.is_set() or not run.stop.seconds_left
        if self.scheduler or (self.alone and is_over and self.options.device in ("auto", "cpu")):
            return
        from sspjax.device.devices import targets_for
        from sspjax.runtime.scheduler import Scheduler

        host, accelerators = targets_for(self.options.device, self.options.require_device)
        self.scheduler = Scheduler(host, accelerators, self.options.threads)
        self._room = MEMORY.open_per_core * self.scheduler.cores + MEMORY.open_per_accelerator * len(accelerators)

    def finished(self) -> Iterator[tuple[Key, Result]]:
        """Waits briefly for instances to end."""
        if self.scheduler is None:
            ended = [(run, "interrupt" if self.cancel.is_set() else "time_limit") for run in self.open]
        else:
            for run in self.open if self.cancel.is_set() else ():
                self.scheduler.end(run, "interrupt")
            ended = self.scheduler.finished(min(_POLL_SECONDS, *(run.stop.seconds_left for run in self.open)))
            for message in self.scheduler.warnings():
                warn(message)
        for run, reason in ended:
            key = self.open.pop(run)
            try:
                platform = self.scheduler.platform_of(run) if self.scheduler else "cpu"
                yield key, run.solved(platform, self._seconds(run), reason)
            except (InputError, NoRosterError) as error:
                yield key, error
        if self.alone and self.alone.progress and not self.cancel.is_set():
            for run in self.open:
                self.alone.progress(run.progress(self._seconds(run), with_solution=True))

    def _seconds(self, run: InstanceRun) -> float:
        return time.monotonic() - self.alone.began if self.alone else cast(Budget, run.stop).used
