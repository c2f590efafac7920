"""What `sspjax devices --benchmark` measures."""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from sspjax._errors import warn
from sspjax.device.batch import Batch, warmed_up
from sspjax.device.samples import ascent_of, with_grammar
from sspjax.device.target import Target
from sspjax.model.generate import generate
from sspjax.model.instance import Instance

_SECONDS = 0.5  # for each timing
_ROWS = 256

CASES: dict[str, Callable[[], Instance]] = {
    "fixed, 100 people": lambda: generate(1, 100, 15),
    "flexible, 30 people": lambda: generate(1, 30, 5, flexible=1.0),
    "grammar, 30 people": lambda: with_grammar(30),
    "contracts, 30 people": lambda: generate(7, 30, 5, contracts=True),
}


class Speed(NamedTuple):
    case: str
    kernel: str
    microseconds_alone: float  # per step
    rows: int
    microseconds_in_batch: float  # per step and row


def seconds_per_step(batch: Batch, seconds: float = _SECONDS) -> float:
    """Of a batch from `warmed_up`, timed for about so many seconds."""
    began, steps = time.monotonic(), 0
    while not steps or time.monotonic() - began < seconds:
        batch.advance()
        steps += batch.chunk
    return (time.monotonic() - began) / steps


def speeds(target: Target) -> Iterator[Speed]:
    """A fused kernel is first compared with the plain one. If it fails, that warns, and the plain one is timed."""
    for case, instance in CASES.items():
        job = ascent_of(instance(), not target.is_cpu)
        rows = 1 if target.is_cpu else min(_ROWS, target.most_rows(job))
        alone, together = (1e6 * seconds_per_step(warmed_up(target, job, count)) / count for count in (1, rows))
        while target.warnings:
            warn(target.warnings.popleft())
        yield Speed(case, "fused, agrees with plain" if target.is_fused else "plain", alone, rows, together)
