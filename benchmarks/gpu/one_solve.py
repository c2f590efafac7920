"""One of part 3's solves, set up as the command is. Prints its figures as JSON.

usage: python -m benchmarks.gpu.one_solve CASE DEVICE CORES SIZES SEED SECONDS
"""

import json
import os
import sys
import time
from collections import Counter
from statistics import mean
from typing import Any


def units_priced(ticket: Any) -> float:
    """By a job that has left its batch. One that was given up counts for nothing."""
    job = ticket.job
    return (
        (ticket.result is not None)
        * ticket.attempts
        * ticket.steps
        * float(job.given.pace)
        * len(job.packed.block.units)
    )


def main(case: str, device: str, cores: str, size: str, seed: str, seconds: str) -> None:
    os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: int(cores)])  # before JAX counts them
    from sspjax_cli import _process

    _process.prepare(catch_signals=False)
    import sspjax
    from benchmarks.gpu.cases import BATCH, SIZES, batch_of, instance_of
    from sspjax.device.batch import Batch

    sizes, pricings, advance = SIZES[size], Counter[str](), Batch.advance

    def counted(batch: Batch) -> list:
        left = advance(batch)
        pricings[batch.target.platform] += sum(map(units_priced, left))
        return left

    Batch.advance = counted
    instances = batch_of(sizes, int(seed)) if case == BATCH else [instance_of(case, sizes, int(seed))]
    began, limit = time.monotonic(), float(seconds) / len(instances)
    if case == BATCH:
        solutions = sspjax.solve_many(instances, device, limit, require_device=True)
    else:
        solutions = [sspjax.solve(instances[0], device, limit, require_device=True)]
    taken = time.monotonic() - began
    verdicts = [sspjax.check(*pair) for pair in zip(instances, solutions)]
    if any(verdict.violations != verdict.broken_musts for verdict in verdicts):
        sys.exit("a roster is illegal")
    if any(solution.run.stopped_by == "error" for solution in solutions):
        sys.exit("a search failed")
    figures = {
        "Cost": round(mean(solution.cost for solution in solutions), 1),
        "Bound": round(mean(solution.lower_bound for solution in solutions), 1),
        "Gap": f"{mean(solution.gap for solution in solutions):.2%}",
        "Proven": sum(solution.status == "optimal" for solution in solutions),
        "Seconds": f"{taken:.1f}",
        "Units priced per second": round(pricings.total() / taken),
        "By the GPU": f"{pricings['gpu'] / max(pricings.total(), 1):.0%}",
    }
    print(json.dumps(figures), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
    os._exit(0)  # a worker may still be compiling
