"""What a slow accelerator costs under `auto`, on a mock one."""

import os
import sys
from collections.abc import Iterator
from contextlib import nullcontext
from statistics import median
from unittest.mock import patch

import sspjax
from benchmarks.measure import OUT, ROOT, table
from sspjax.device.batch import Batch

sys.path.append(str(ROOT / "tests"))
from mock_device import MockAccelerator, attached

SLOWNESS, AUTO_SECONDS, REPEATS = 10, 12, 3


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
    week = sspjax.generate(7, 100, 15, 103)
    with attached(MockAccelerator()):
        sspjax.solve(week, time_limit=2 * AUTO_SECONDS)  # this compiles
    turns = [[steps_done(week, own) for own in (None, MockAccelerator(SLOWNESS))] for _ in range(REPEATS)]
    alone, beside = map(median, zip(*turns))
    yield [f"Steps under `auto` beside a mock {SLOWNESS} times as slow, over those without it", f"{beside / alone:.0%}"]


def main() -> None:
    OUT.mkdir(parents=True, exist_ok=True)
    (OUT / "dispatch.md").write_text(table(["On a mock device", "Result"], rows()))


if __name__ == "__main__":
    main()
    os._exit(0)  # a slow mock may still be asleep
