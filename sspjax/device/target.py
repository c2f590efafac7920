"""A device, and how programs are made for it."""

import logging
import os
import threading
from collections import deque
from collections.abc import Callable
from typing import Any

import jax
import numpy as np

from sspjax.device.compiling import Chunk
from sspjax.device.faults import in_one_line, is_out_of_memory
from sspjax.device.programs import PROGRAMS
from sspjax.device.self_check import compiled_and_checked
from sspjax.lagrange.jobs import Job
from sspjax.model.stop import Stopped

_SMALLEST_MEMORY = 4 << 30  # of a device that does not tell
_ROOM_PER_BYTE = 20  # of a job: for its scratch, and for other batches beside it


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

    def most_rows(self, job: Job) -> int:
        """How many such jobs fit into the memory of one batch."""
        each = _ROOM_PER_BYTE * sum(leaf.nbytes for leaf in jax.tree.leaves((job.given, job.state)))
        return max(1, self._memory // each)

    def program(self, job: Job, rows: int) -> Callable:
        """For so many rows of jobs like this one. Where a fused kernel fails or is wrong, all are given up."""
        chunk = Chunk(job, self.device, self.is_fused, None if self.is_cpu else rows)
        if chunk.fused:
            try:
                return PROGRAMS.get(chunk, compiled_and_checked)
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
