"""A device, and how programs are made for it."""

import logging
import os
import threading
from collections.abc import Callable
from typing import Any

import jax

from sspjax._errors import warn
from sspjax.device.programs import PROGRAMS
from sspjax.device.self_check import fault_of_fused
from sspjax.lagrange.jobs import Job
from sspjax.tuning.device import BATCH

_SMALLEST_MEMORY = 4 << 30  # of a device that does not tell
_ROOM_PER_BYTE = 60  # of a job: for its scratch, and for other batches beside it
_PASSED_BYTES = 65_536  # on a CPU, smaller arrays go along with each call, which is quicker than placing them once


def rows_that_fit(job: Job, memory: int) -> int:
    """Into one batch of an accelerator with so many bytes."""
    each = _ROOM_PER_BYTE * sum(leaf.nbytes for leaf in jax.tree.leaves((job.given, job.state)))
    return max(1, min(BATCH.accelerator_rows, BATCH.accelerator_work // job.packed.shape.step_work, memory // each))


class Target:
    """One device, with the programs that have been compiled for it."""

    def __init__(self, device: Any) -> None:
        self.device, self.platform = device, device.platform
        self.is_cpu = device.platform == "cpu"
        chosen = os.environ.get("SSPJAX_KERNELS")
        self.is_fused = chosen == "fused" or (chosen != "plain" and device.platform == "gpu")
        self._checked: set[Any] = set()
        self._lock = threading.Lock()
        self._halvings: dict[tuple, int] = {}

    def rows(self, job: Job) -> int:
        """How many such jobs one batch takes. On a CPU, more than one would only take longer to compile."""
        if self.is_cpu:
            return 1
        memory = (self.device.memory_stats() or {}).get("bytes_limit", _SMALLEST_MEMORY)
        return max(1, rows_that_fit(job, memory) >> self._halvings.get(job.key, 0))

    def placed(self, arrays: Any) -> Any:
        """A tree of the host's arrays, ready for a program."""
        if not self.is_cpu:
            return jax.device_put(arrays, self.device)
        return jax.tree.map(
            lambda own: own if own.nbytes <= _PASSED_BYTES else jax.device_put(own, self.device), arrays
        )

    def can_shrink(self, job: Job, rows: int, error: Exception) -> bool:
        """After a batch of so many rows failed. Where memory ran out, later ones have half as many."""
        if "RESOURCE_EXHAUSTED" not in str(error) or rows == 1:
            return False
        self._halvings[job.key] = self._halvings.get(job.key, 0) + (self.rows(job) == rows)  # or another thread did
        return True

    def program(self, job: Job, given: Any, state: Any) -> Callable:
        """For these rows of jobs like this one."""
        self.check_fused(job)
        return PROGRAMS.get(job.loop, job.packed.shape.chunk_length, self.device, self.is_fused, given, state)

    def check_fused(self, job: Job) -> None:
        """Each fused kernel must agree with the plain one before its first use. Otherwise all are given up."""
        with self._lock:
            if self.is_fused and (kind := job.packed.shape.kind) not in self._checked:
                self._checked.add(kind)
                if fault := fault_of_fused(job.packed, self.device):
                    self.is_fused = False
                    logging.getLogger(__name__).warning("the fused kernel is given up", exc_info=fault)
                    cause = " ".join(f"{type(fault).__name__}: {fault}".split())
                    message = f"the fused kernel cannot be used on {self.device.device_kind} ({cause:.300})"
                    warn(f"{message}; using the plain one, which is slower")
