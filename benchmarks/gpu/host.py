"""What this host can run, and jobs and programs for it."""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from importlib.util import find_spec
from typing import Any

import jax

from benchmarks.gpu.cases import Sizes, instance_of
from sspjax.device.samples import ascent_of
from sspjax.device.target import Target
from sspjax.lagrange.jobs import Job

Row = dict[str, Any]  # of a table, by its headings


def device() -> Any:
    """The GPU, or else the CPU."""
    return jax.local_devices()[0]


def has_gpu() -> bool:
    return device().platform == "gpu"


@cache
def why_not_fused() -> str:
    """Empty where the fused kernels can run."""
    if find_spec("warp") is None:
        return "skipped: Warp is not installed"
    if has_gpu():
        return ""
    from sspjax.dag.fused.variants import wp

    return "" if wp.is_cpu_available() else "skipped: this Warp has no compiler for CPUs"


def target(fused: bool, on: Any = None) -> Target:
    """The GPU; or without one, the CPU in its place, with batches of rows. With `on`, that device as it is."""
    made = Target(on or device())
    made.is_fused, made.is_cpu = fused, made.is_cpu and on is not None
    return made


def job_of(case: str, sizes: Sizes, seed: int, side_by_side: bool = True) -> Job:
    return ascent_of(instance_of(case, sizes, seed), side_by_side)


def compile_for(on: Target, job: Job, rows: int) -> None:
    """Have the program of such a batch ready. Raises where fused kernels were wanted, and given up."""
    on.program(job, rows)
    if on.warnings:
        raise RuntimeError(on.warnings[0])


def outcomes(tasks: Iterable[Callable[[], Any]]) -> Iterator[Any]:
    """Run them on all cores, since each mostly waits for a compiler. Yields their results or errors, in order."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for future in [pool.submit(task) for task in tasks]:
            yield future.exception() or future.result()
