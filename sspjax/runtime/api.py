"""The public functions that solve."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from sspjax._errors import InputError
from sspjax.model.instance import Instance
from sspjax.model.options import Device, Method, Options
from sspjax.model.progress import Progress
from sspjax.model.solution import Solution
from sspjax.runtime.cluster import cluster_results
from sspjax.runtime.driver import Alone, Key, Result, results_of, solve_alone


def solve(
    instance: Instance,
    device: Device = "auto",
    time_limit: float | None = None,
    seed: int = 0,
    *,
    require_device: bool = False,
    gap: float = 0.0,
    rounds: int | None = None,
    method: Method = "hybrid",
    mip_solver: str = "scip",
    previous: Solution | None = None,
    freeze_before: int = 0,
    change_cost: float = 0.0,
    progress: Callable[[Progress], Any] | None = None,
    cancel: threading.Event | None = None,
    mend: bool = False,
) -> Solution:
    """Find a cheap legal roster and a lower bound on the cost of any roster.

    The search ends at a proof, at `gap`, after `rounds`, at `time_limit` (60 s, or none where `rounds` is given), or
    when `cancel` is set. `previous`, `freeze_before` and `change_cost` make it a re-plan; with `mend` it only makes up
    for the work that can no longer be done. `progress` is called on the caller's thread about ten times a second.
    """
    options, began = Options.among(locals()), time.monotonic()
    if not isinstance(instance, Instance) or not isinstance(previous, Solution | None):
        raise InputError("solve takes an Instance, and a Solution as `previous`; `read` and `read_solution` load them")
    return solve_alone(instance, options, previous, cancel or threading.Event(), Alone(began, progress)).solution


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
    options, results = Options.among(locals()), dict[int, Any]()
    for index, result in results_from(scheduler, enumerate(instances), options, None, threading.Event()):
        if isinstance(result, Exception) and not return_errors:
            raise type(result)(f"instances[{index}]: {result}")
        results[index] = result if isinstance(result, Exception) else result.solution
    return [results[index] for index in range(len(results))]


def results_from(
    scheduler: str | None,
    instances: Iterable[tuple[Key, Instance]],
    options: Options,
    previous: Solution | None,
    cancel: threading.Event,
) -> Iterator[tuple[Key, Result]]:
    """From the Dask cluster at this address, or without one from this machine."""
    if scheduler is None:
        return results_of(instances, options, previous, cancel)
    return cluster_results(scheduler, iter(instances), options, previous, cancel)
