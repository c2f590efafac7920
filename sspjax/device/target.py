"""A device, and how programs are made for it."""

import logging
import os
import threading
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import numpy as np

from sspjax.device.compiling import Chunk
from sspjax.device.faults import in_one_line, is_out_of_memory
from sspjax.device.programs import PROGRAMS
from sspjax.device.self_check import compiled_and_checked
from sspjax.lagrange.jobs import Job
from sspjax.model.stop import Stopped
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
        self.warnings: deque[str] = deque()  # for the caller's thread to raise
        self._memory = (
            _SMALLEST_MEMORY if self.is_cpu else (device.memory_stats() or {}).get("bytes_limit", _SMALLEST_MEMORY)
        )
        self._lock = threading.Lock()
        self._halvings: dict[tuple, int] = {}

    def rows(self, job: Job) -> int:
        """How many such jobs one batch takes. On a CPU, more than one would only take longer to compile."""
        if self.is_cpu:
            return 1
        return max(1, rows_that_fit(job, self._memory) >> self._halvings.get(job.key, 0))

    def placed(self, arrays: Any) -> Any:
        """A tree of the host's arrays, ready for a program."""
        if not self.is_cpu:
            return jax.device_put(arrays, self.device)
        return jax.tree.map(
            lambda own: own if own.nbytes <= _PASSED_BYTES else jax.device_put(own, self.device), arrays
        )

    def can_shrink(self, job: Job, rows: int, error: Exception) -> bool:
        """After a batch of so many rows failed. Where memory ran out, later ones have half as many."""
        if not is_out_of_memory(error) or rows == 1:
            return False
        self._halvings[job.key] = self._halvings.get(job.key, 0) + (self.rows(job) == rows)  # or another thread did
        return True

    def program(self, job: Job, given: Any, state: Any) -> Callable:
        """For these rows of jobs like this one. Where a fused kernel fails or is wrong, all are given up."""
        chunk = Chunk(job.loop, job.packed.shape.chunk_length, self.device, self.is_fused, given, state)
        if chunk.fused:
            try:
                return PROGRAMS.get(chunk, partial(compiled_and_checked, job.packed))
            except Exception as fault:  # Warp may be missing, or fail to load, compile or launch
                if isinstance(fault, Stopped) or is_out_of_memory(fault):
                    raise
                self.require_alive()
                self._give_up_fused(fault)
        return PROGRAMS.get(chunk._replace(fused=False))

    def require_alive(self) -> None:
        """Raises where the device itself has failed, so that no kernel or cache gets the blame."""
        jax.device_get(jax.device_put(np.zeros(1, np.int32), self.device))

    def _give_up_fused(self, fault: Exception) -> None:
        with self._lock:
            was_fused, self.is_fused = self.is_fused, False
        if was_fused:
            logging.getLogger(__name__).warning("the fused kernel is given up", exc_info=fault)
            message = f"the fused kernel cannot be used on {self.device.device_kind} ({in_one_line(fault)})"
            self.warnings.append(f"{message}; using the plain one, which is slower")
