"""The dispatcher on a mock accelerator: how full its batches are, and what a slow one costs under `auto`."""

import os
import sys
import time
from contextlib import nullcontext
from statistics import median
from unittest.mock import patch

import sspjax
from benchmarks.measure import OUT, ROOT, table
from sspjax._device.dispatcher import Dispatcher

sys.path.append(str(ROOT / "tests"))
from mock_device import MockAccelerator, attached

HOST_THREADS, SLOWNESS, SECONDS, REPEATS = 16, 10, 20, 3


def useful_share(solve) -> str:
    made, init = [], Dispatcher.__init__
    with (
        attached(MockAccelerator()),
        patch("sspjax._runtime.scheduler.core_count", lambda: HOST_THREADS),
        patch.object(Dispatcher, "__init__", lambda own, *given: made.append(own) or init(own, *given)),
    ):
        solve()
    return f"{made[0].useful_row_steps / made[0].row_steps:.0%}"


def seconds_to_prove(week: sspjax.Instance, mock: MockAccelerator | None) -> float:
    with attached(mock) if mock else nullcontext():
        began = time.monotonic()
        solutions = sspjax.solve_many([week] * 3, time_limit=60)
    assert all(solution.status == "optimal" for solution in solutions) and (not mock or mock.live_rows)
    return time.monotonic() - began


def main() -> None:
    week, days = sspjax.generate(7, 50, 10, 105), [sspjax.generate(1, 30, 6, seed) for seed in range(150)]
    rows = [
        ["Useful row-steps, one week", useful_share(lambda: sspjax.solve(week, "gpu", SECONDS))],
        ["Useful row-steps, 150 days as a batch", useful_share(lambda: sspjax.solve_many(days, "gpu", SECONDS / 50))],
    ]
    week = sspjax.generate(7, 30, 6, 1)
    seconds_to_prove(week, None)  # this compiles
    turns = [[seconds_to_prove(week, own) for own in (None, MockAccelerator(SLOWNESS))] for _ in range(REPEATS)]
    alone, beside = map(median, zip(*turns))
    rows.append(
        [
            f"Three proofs under `auto`, beside a mock {SLOWNESS} times as slow",
            f"{beside:.1f} s; without it {alone:.1f} s",
        ]
    )
    OUT.mkdir(parents=True, exist_ok=True)
    (OUT / "dispatch.md").write_text(table(["On a mock device", "Result"], rows))


if __name__ == "__main__":
    main()
    os._exit(0)  # a slow mock may still be asleep
