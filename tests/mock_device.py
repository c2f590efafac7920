"""A stand-in for an accelerator with one stream. The CPU does its arithmetic."""

import time
from unittest.mock import patch

import jax

from sspjax.device.target import Target


class MockAccelerator(Target):
    """With a `slowness`, a call takes so many times what one core needs for all its rows, idle or not."""

    def __init__(self, slowness=0, device=None):
        super().__init__(device or jax.local_devices(backend="cpu")[0])
        self.platform, self.is_cpu, self.slowness = "gpu", False, slowness
        self.live_rows = []  # of each call

    def program(self, job, given, state):
        program = super().program(job, given, state)
        place = next(k for k, leaf in enumerate(jax.tree.leaves(given)) if leaf is given.params.steps)

        def run(given, state):
            began, live = time.monotonic(), int((given[place] > 0).sum())
            results = jax.block_until_ready(program(given, state))
            self.live_rows.append(live)
            time.sleep((time.monotonic() - began) * max(0, self.slowness * len(given[place]) / live - 1))
            return results

        return run


def attached(*accelerators):
    host = Target(jax.local_devices(backend="cpu")[0])
    return patch("sspjax.device.devices.targets_for", lambda *_: (host, list(accelerators)))
