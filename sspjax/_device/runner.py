"""Run batches of jobs on the devices, chunk by chunk."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import jax
import numpy as np

from sspjax._device.programs import PROGRAMS, settings, sharding_over
from sspjax._lagrange.jobs import Job
from sspjax._lagrange.shape import Shape
from sspjax._tuning.device import BATCH


class Runner:
    def __init__(self, devices: Sequence[Any]) -> None:
        self.devices = tuple(devices)
        self.on_cpu = self.devices[0].platform == "cpu"
        self._halvings: dict[Shape, int] = {}
        self.seconds_per_step: dict[Shape, float] = {}  # as last measured

    def rows(self, shape: Shape) -> int:
        """How many jobs of this shape one batch takes."""
        work, most = (
            (BATCH.cpu_work, BATCH.cpu_rows) if self.on_cpu else (BATCH.accelerator_work, BATCH.accelerator_rows)
        )
        each = min(most, work // shape.work) >> self._halvings.get(shape, 0)
        return len(self.devices) * max(1, each)

    def run(self, jobs: list[Job], wanted: Callable[[], bool], ready: Callable[[], None]) -> list[Any]:
        """Gives up, with None, once the results are no longer `wanted`. Calls `ready` when the program is built."""
        shape = jobs[0].packed.shape
        rows = self.rows(shape)
        if len(jobs) > rows:
            return self.run(jobs[:rows], wanted, ready) + self.run(jobs[rows:], wanted, ready)
        try:
            with settings(shape.wide):
                return self._run(jobs, rows, wanted, ready)
        except jax.errors.JaxRuntimeError as error:
            if "RESOURCE_EXHAUSTED" not in str(error) or rows == len(self.devices):
                raise
        self._halvings[shape] = self._halvings.get(shape, 0) + 1
        return self.run(jobs, wanted, ready)

    def _run(self, jobs: list[Job], rows: int, wanted: Callable[[], bool], ready: Callable[[], None]) -> list[Any]:
        first = jobs[0]
        idle = first.given._replace(params=first.given.params._replace(steps=first.packed.real(0))), first.state
        # Dealt like cards, so that a few jobs spread over all devices.
        places = np.arange(rows).reshape(len(self.devices), -1).T.ravel()[: len(jobs)].tolist()
        pairs = {place: (job.given, job.state) for place, job in zip(places, jobs)}
        given, state = jax.tree.map(lambda *parts: np.stack(parts), *(pairs.get(row, idle) for row in range(rows)))
        length = first.packed.shape.chunk_length
        program = PROGRAMS.get(first.loop, length, self.devices, given, state)
        ready()

        began, chunks = time.monotonic(), 0
        tree = jax.tree.structure(state)
        given, state = jax.device_put((jax.tree.leaves(given), jax.tree.leaves(state)), sharding_over(self.devices))
        finished = np.zeros(1, bool)
        while not finished.all():
            if not wanted():
                return [None] * len(jobs)
            try:
                state, flags = program(given, state)
                finished, chunks = jax.device_get(flags), chunks + 1
            except Exception as error:
                if "RESOURCE_EXHAUSTED" not in str(error) and PROGRAMS.evict(program, error):
                    return self._run(jobs, rows, wanted, ready)
                raise
        steps = sum(min(job.steps, chunks * length) for job in jobs)
        self.seconds_per_step[first.packed.shape] = (time.monotonic() - began) / max(steps, 1)
        state = jax.tree.unflatten(tree, state)
        results = jax.device_get(first.loop.outputs(state))
        return [job.result(jax.tree.map(lambda x, at=at: x[at], results)) for at, job in zip(places, jobs)]
