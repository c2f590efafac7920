"""The public functions that solve."""

import threading
import time
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from typing import Any

from sspjax._errors import InputError, Problem, warnings_to
from sspjax.model.instance import Instance
from sspjax.model.options import Device, Method, Options
from sspjax.model.progress import Progress
from sspjax.model.solution import Solution
from sspjax.model.times import When, day_at, period_at
from sspjax.runtime.cluster import cluster_results
from sspjax.runtime.driver import Alone, Key, results_of
from sspjax.runtime.musts import solve_musts_first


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
    freeze_before: When = 0,
    change_cost: float = 0.0,
    progress: Callable[[Progress], Any] | None = None,
    cancel: threading.Event | None = None,
    mend: bool = False,
    locked: Iterable[tuple[str, int | date]] = (),
    threads: int | None = None,
    on_warning: Callable[[Problem], Any] | None = None,
    began: float | None = None,
    from_tables: bool = False,
    start: Solution | None = None,
) -> Solution:
    """Find a cheap legal roster and a lower bound on the cost of any roster.

    The search ends at a proof, at `gap`, after `rounds`, at `time_limit` (60 s, or none where `rounds` is given), or
    when `cancel` is set. The limit counts from the call, or from `began` on the clock of `time.monotonic`.
    `progress` is called on the caller's thread about ten times a second.

    `previous`, `freeze_before` and `change_cost` make it a re-plan. With `mend` it only makes up for the work that can
    no longer be done. `locked` are pairs of a person and a day, which stay as they are in `previous`.
    `start` is an earlier roster to go on from, without making this a re-plan.

    With `from_tables`, errors speak in the columns and units of tables.
    """
    began = time.monotonic() if began is None else began
    if not isinstance(instance, Instance) or not all(isinstance(own, Solution | None) for own in (previous, start)):
        raise InputError(
            "solve takes an Instance, and a Solution as `previous` or `start`; `read` and `read_solution` load them"
        )
    freeze_before, locked = period_at(instance, freeze_before), [(name, day_at(instance, day)) for name, day in locked]
    options = Options.among(locals())
    with warnings_to(on_warning):
        return solve_musts_first(
            instance, options, previous, cancel or threading.Event(), Alone(began, progress, start)
        )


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
    threads: int | None = None,
    on_warning: Callable[[Problem], Any] | None = None,
) -> list[Any]:
    """Solve the instances together, and return their solutions in input order.

    `time_limit` is per instance. `scheduler` is the address of a Dask cluster. With `return_errors`, an instance that
    cannot be solved gives its exception in place of a solution.
    """
    options, results = dict(Options.among(locals())), dict[int, Any]()
    with warnings_to(on_warning):
        for index, result in solve_each(enumerate(instances), scheduler=scheduler, **options):
            if isinstance(result, Exception) and not return_errors:
                raise type(result)(f"instances[{index}]: {result}")
            results[index] = result
    return [results[index] for index in range(len(results))]


def solve_each(
    instances: Iterable[tuple[Key, Instance]],
    *,
    scheduler: str | None = None,
    previous: Solution | None = None,
    cancel: threading.Event | None = None,
    **options: Any,
) -> Iterator[tuple[Key, Solution | Exception]]:
    """Solve pairs of a key and an instance together, and yield each key with its solution or error once that is final.

    Instances are drawn only when there is room for them. `options` are those of `solve`, but for the callbacks.
    """
    if previous and "freeze_before" in options:
        times = previous.model_dump(include={"start", "period_minutes", "timezone"}, exclude_none=True)
        options["freeze_before"] = period_at(
            Instance(periods=1, activities=(), employees=(), **times), options["freeze_before"]
        )
    arguments = Options(**options), previous, cancel or threading.Event()
    results = (
        results_of(instances, *arguments)
        if scheduler is None
        else cluster_results(scheduler, iter(instances), *arguments)
    )
    return ((key, own if isinstance(own, Exception) else own.solution) for key, own in results)
