"""Solve many instances on one engine, so that their blocks share programs and batches."""

import threading
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from sspjax._errors import InputError, NoRosterError
from sspjax._instance import Instance
from sspjax._options import Device, Method, Options
from sspjax._solution import Solution

if TYPE_CHECKING:
    from sspjax._running._attempt import Attempt

Key = TypeVar("Key")
Failure = InputError | NoRosterError

_CELLS_IN_MEMORY = 4_000_000  # shifts × layers × slots over all open instances; each cell takes about 100 bytes
_OPEN_PER_CORE, _OPEN_PER_ACCELERATOR = 8, 128


def solve_many(
    instances: Iterable[Instance],
    device: Device = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    require_device: bool = False,
    gap: float = 0.0,
    rounds: int | None = None,
    method: Method = "hybrid",
    mip_solver: str = "scip",
    scheduler: str | None = None,
    return_errors: bool = False,
) -> list[Any]:
    """Solve the instances together, and return their solutions in input order.

    `time_limit` is per instance. `scheduler` is the address of a Dask cluster. With `return_errors`, an instance that
    cannot be solved gives its exception in place of a solution.
    """
    options = Options(
        device=device,
        require_device=require_device,
        time_limit=time_limit,
        gap=gap,
        rounds=rounds,
        seed=seed,
        method=method,
        mip_solver=mip_solver,
    )
    results = {}
    for index, result in results_of(enumerate(instances), options, scheduler=scheduler):
        if isinstance(result, Exception) and not return_errors:
            raise type(result)(f"instances[{index}]: {result}")
        results[index] = result
    return [results[index] for index in range(len(results))]


def results_of(
    instances: Iterable[tuple[Key, Instance]],
    options: Options,
    previous: Solution | None = None,
    scheduler: str | None = None,
    cancel: threading.Event | None = None,
) -> Iterator[tuple[Key, Solution | Failure]]:
    """Each result as soon as it is final. Instances are drawn only when there is room for them."""
    cancel = cancel or threading.Event()
    if scheduler is None:
        return _local_results(iter(instances), options, previous, cancel)
    from sspjax._running._cluster import cluster_results

    return cluster_results(iter(instances), _solve_group, (options, previous), scheduler, cancel)


def _solve_group(instances: list[Instance], options: Options, previous: Solution | None) -> list[Solution | Failure]:
    results = dict(_local_results(enumerate(instances), options, previous, threading.Event()))
    return [results[index] for index in range(len(instances))]


def _cells(attempts: Iterable["Attempt"]) -> int:
    return sum(search.block.shifts.cost.size for attempt in attempts for search in attempt.all_searches)


def _local_results(
    waiting: Iterator[tuple[Key, Instance]], options: Options, previous: Solution | None, cancel: threading.Event
) -> Iterator[tuple[Key, Solution | Failure]]:
    from sspjax._running._attempt import Attempt
    from sspjax._running._engine import Engine
    from sspjax._stop import Budget
    from sspjax.cover._solvers import solver_named
    from sspjax.lagrange._devices import choose_devices

    solver_named(options.mip_solver)  # a wrong name is the batch's fault, not each instance's
    devices = choose_devices(options.device, options.require_device)
    opened: dict[Attempt, tuple[Key, Budget]] = {}
    with Engine(devices) as engine:
        room = _OPEN_PER_CORE * engine.cores if devices[0].platform == "cpu" else _OPEN_PER_ACCELERATOR * len(devices)
        while True:
            # In waves, so that one shape is chosen for many blocks.
            if len(opened) <= room // 2 and _cells(opened) <= _CELLS_IN_MEMORY // 2 and not cancel.is_set():
                wave = []
                for key, instance in waiting:
                    try:
                        if not isinstance(instance, Instance):
                            raise InputError(f"expected an Instance, got {type(instance).__name__}")
                        budget = Budget(options.seconds)
                        wave.append(Attempt(instance, options, budget, previous, prefix=f"{instance.name}: "))
                        opened[wave[-1]] = key, budget
                    except InputError as error:
                        yield key, error
                    except MemoryError:
                        yield key, InputError("this machine has too little memory for the instance")
                    if len(opened) >= room or _cells(opened) > _CELLS_IN_MEMORY or cancel.is_set():
                        break
                engine.add(wave)
            if not opened:
                return
            for attempt in opened if cancel.is_set() else ():
                attempt.stopped_by = attempt.stopped_by or "interrupt"
            for attempt in engine.finished(0.05):
                key, budget = opened.pop(attempt)
                try:
                    yield key, attempt.solution(devices[0].platform, budget.used)
                except (InputError, NoRosterError) as error:
                    yield key, error
