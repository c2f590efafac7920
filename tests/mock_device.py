"""A stand-in for an accelerator with one stream. The CPU does its arithmetic."""

import time
from unittest.mock import patch

import jax

from sspjax.device.target import Target


class MockAccelerator(Target):
    """With a `slowness`, a call takes so many times what one core needs for all its rows, idle or not.

    `fails_at` is the number of the first call that fails, or "compiling".
    """

    def __init__(self, slowness=0, device=None, fails_at=None):
        super().__init__(device or jax.local_devices(backend="cpu")[0])
        self.platform, self.is_cpu, self.slowness, self.fails_at = "gpu", False, slowness, fails_at
        self.live_rows = []  # of each call

    def program(self, job, rows):
        if self.fails_at == "compiling":
            raise jax.errors.JaxRuntimeError("INTERNAL: ptxas exited with an error")
        program = super().program(job, rows)

        def run(given, state, controls):
            if self.fails_at is not None and len(self.live_rows) >= self.fails_at:
                raise jax.errors.JaxRuntimeError("INTERNAL: CUDA_ERROR_ILLEGAL_ADDRESS")
            began, live = time.monotonic(), int((controls[:, 0] > 0).sum())
            results = jax.block_until_ready(program(given, state, controls))
            self.live_rows.append(live)
            time.sleep((time.monotonic() - began) * max(0, self.slowness * rows / live - 1))
            return results

        return run


def attached(*accelerators):
    host = Target(jax.local_devices(backend="cpu")[0])
    return patch("sspjax.device.devices.targets_for", lambda *_: (host, list(accelerators)))
