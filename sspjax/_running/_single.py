"""Solve one instance against the clock."""

import threading
import time
from collections.abc import Callable
from typing import Any

from sspjax._errors import InputError
from sspjax._instance import Instance
from sspjax._options import Device, Method, Options
from sspjax._progress import Progress
from sspjax._solution import Solution

_POLL_SECONDS = 0.1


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
) -> Solution:
    """Find a cheap legal roster and a lower bound on the cost of any roster.

    The search ends at a proof, at `gap`, after `rounds`, at `time_limit` (60 s, or none where `rounds` is given), or
    when `cancel` is set. `previous`, `freeze_before` and `change_cost` make it a re-plan. `progress` is called on the
    caller's thread about ten times a second.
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
        freeze_before=freeze_before,
        change_cost=change_cost,
    )
    if not isinstance(instance, Instance) or not isinstance(previous, Solution | None):
        raise InputError("solve takes an Instance, and a Solution as `previous`; `read` and `read_solution` load them")
    return solve_since(time.monotonic(), instance, options, previous, progress, cancel)


def solve_since(
    began: float,
    instance: Instance,
    options: Options,
    previous: Solution | None = None,
    progress: Callable[[Progress], Any] | None = None,
    cancel: threading.Event | None = None,
) -> Solution:
    """`began` is when the time limit started to count, on time.monotonic's clock."""
    from sspjax._running._attempt import Attempt
    from sspjax._stop import Stop

    cancel = cancel or threading.Event()
    attempt = Attempt(instance, options, Stop(began + options.seconds), previous)
    if (cancel.is_set() or not attempt.stop.seconds_left) and options.device in ("auto", "cpu"):
        attempt.stopped_by = "interrupt" if cancel.is_set() else "time_limit"
        return attempt.solution("cpu", time.monotonic() - began)

    from sspjax._running._engine import Engine  # brings in JAX, so it comes after the first roster
    from sspjax.lagrange._devices import choose_devices

    device = choose_devices(options.device, options.require_device)[0]
    with Engine([device]) as engine:
        engine.add([attempt])
        while not engine.finished(min(_POLL_SECONDS, attempt.stop.seconds_left)):
            if cancel.is_set():
                attempt.stopped_by = "interrupt"
            elif progress:
                progress(attempt.progress(time.monotonic() - began))
    return attempt.solution(device.platform, time.monotonic() - began)
