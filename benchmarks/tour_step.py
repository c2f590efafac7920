"""Time whole steps of a shop's ascent: one chunk for each line of input. It also runs under release 80b4fce.

usage: python benchmarks/tour_step.py FILE     (prints microseconds per tour)
"""

import os
import sys
from importlib import import_module
from importlib.util import find_spec

import jax

import sspjax

ENDLESS = 10**6  # steps


def release_job(instance: sspjax.Instance) -> tuple[object, int]:
    """That release's step prices everyone."""
    (block,) = import_module("sspjax._problem.split").split(instance).blocks
    jobs, shapes = import_module("sspjax._lagrange.jobs"), import_module("sspjax._lagrange.shape").Shapes()
    params = import_module("sspjax._search.step_rules").profile(block).ascent._replace(steps=ENDLESS)
    packed = jobs.Packed(block, shapes.assign([block])[0])
    return jobs.ascent_job(packed, jobs.Multipliers.neutral(block), params), len(block.units)


def our_job(instance: sspjax.Instance) -> tuple[object, int]:
    job = import_module("sspjax.device.samples").ascent_of(instance)
    return job, job.packed.tour_family.batches


def main(path: str) -> None:
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    is_release = find_spec("sspjax._device") is not None
    job, tours = (release_job if is_release else our_job)(sspjax.read(path))
    batches = import_module("sspjax._device.batch" if is_release else "sspjax.device.batch")
    target = batches.Target(jax.local_devices()[0])
    batch = batches.Batch(target, [batches.Ticket(job)]) if is_release else batches.warmed_up(target, job, 1)
    for _ in sys.stdin:
        batch.advance()
        print(batch.seconds_per_step * 1e6 / tours, flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
