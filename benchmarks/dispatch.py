"""The dispatcher on a mock accelerator: how full its batches are, and what a slow one costs under `auto`."""

import os
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from statistics import median
from unittest.mock import patch

import sspjax
from benchmarks.measure import OUT, ROOT, table
from sspjax.device.batch import Batch
from sspjax.device.dispatcher import Dispatcher

sys.path.append(str(ROOT / "tests"))
from mock_device import MockAccelerator, attached

HOST_THREADS, SLOWNESS, SECONDS, AUTO_SECONDS, REPEATS = 16, 10, 20, 6, 3


def useful_share(solve) -> str:
    made, init = [], Dispatcher.__init__
    with (
        attached(MockAccelerator()),
        patch("sspjax.runtime.scheduler.core_count", lambda: HOST_THREADS),
        patch.object(Dispatcher, "__init__", lambda own, *given: made.append(own) or init(own, *given)),
    ):
        solve()
    return f"{made[0].useful_row_steps / made[0].row_steps:.0%}"


def steps_done(week: sspjax.Instance, mock: MockAccelerator | None) -> int:
    """In the jobs that ended within the time, on any device."""
    ended, advance = [], Batch.advance
    with (
        attached(mock) if mock else nullcontext(),
        patch.object(Batch, "advance", lambda own: ended.extend(left := advance(own)) or left),
    ):
        assert sspjax.solve(week, time_limit=AUTO_SECONDS).run.stopped_by == "time_limit"
    assert not mock or mock.live_rows
    return sum(ticket.steps for ticket in ended if ticket.result is not None)


def rows() -> Iterator[list[str]]:
    week, days = sspjax.generate(7, 100, 15, 103), [sspjax.generate(1, 30, 6, seed) for seed in range(150)]
    yield ["Useful row-steps, one week", useful_share(lambda: sspjax.solve(week, "gpu", SECONDS))]
    yield ["Useful row-steps, 150 days as a batch", useful_share(lambda: sspjax.solve_many(days, "gpu", SECONDS / 50))]
    steps_done(week, None)  # this compiles
    turns = [[steps_done(week, own) for own in (None, MockAccelerator(SLOWNESS))] for _ in range(REPEATS)]
    alone, beside = map(median, zip(*turns))
    yield [f"Steps under `auto` beside a mock {SLOWNESS} times as slow, over those without it", f"{beside / alone:.0%}"]


def main() -> None:
    OUT.mkdir(parents=True, exist_ok=True)
    (OUT / "dispatch.md").write_text(table(["On a mock device", "Result"], rows()))


if __name__ == "__main__":
    main()
    os._exit(0)  # a slow mock may still be asleep
