"""Part 2: steps of the ascent per second, summed over the rows of a batch."""

from collections.abc import Iterator
from functools import partial

import jax

from benchmarks.gpu import host
from benchmarks.gpu.cases import Sizes
from sspjax.device.batch import warmed_up
from sspjax.device.faults import in_one_line
from sspjax.device.speed import seconds_per_step
from sspjax.device.target import Target
from sspjax.lagrange.jobs import Job

FUSED, PLAIN, CPU = "fused", "plain", "one core of the CPU"


def _pace(target: Target, job: Job, rows: int, seconds: float) -> int:
    return round(rows / seconds_per_step(warmed_up(target, job, rows), seconds))


def rows(sizes: Sizes, seed: int) -> Iterator[host.Row]:
    lines = {}
    for case in sizes.cases:
        job, on_host = (host.job_of(case, sizes, seed, side_by_side) for side_by_side in (True, False))
        lines[case, FUSED] = host.target(fused=True), job, () if host.why_not_fused() else sizes.rows
        lines[case, PLAIN] = host.target(fused=False), job, sizes.plain_rows
        lines[case, CPU] = host.target(fused=False, on=jax.local_devices(backend="cpu")[0]), on_host, (1,)
    programs = {(name, count): (target, job) for name, (target, job, counts) in lines.items() for count in counts}
    compiling = (partial(host.compile_for, *pair, count) for (_, count), pair in programs.items())
    faults = dict(zip(programs, host.outcomes(compiling), strict=True))  # all of them, before anything is timed
    for name, (target, job, counts) in lines.items():
        row: host.Row = {"Case": name[0], "Kernels": name[1] + f" ({host.why_not_fused()})" * (not counts)}
        for count in counts:
            try:
                if fault := faults[name, count]:
                    raise fault
                row[f"{count:,} row{'s' * (count > 1)}"] = _pace(target, job, count, sizes.timing_seconds)
            except Exception as error:
                row["Failed"] = in_one_line(error)
        yield row
