"""What `sspjax devices --benchmark` measures."""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from sspjax._errors import warn
from sspjax.device.batch import Batch, Ticket
from sspjax.device.samples import ascent_of, with_grammar
from sspjax.device.target import Target
from sspjax.lagrange.jobs import Job
from sspjax.model.generate import generate
from sspjax.model.instance import Instance

_SECONDS = 0.5  # for each timing
_ENDLESS = 10**7  # steps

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


def endless_batch(target: Target, job: Job, rows: int) -> Batch:
    """Full of copies of the job that never end. It has run one chunk, which also loads the kernels."""
    endless = job.lasting(_ENDLESS)
    batch = Batch(target, [Ticket(endless) for _ in range(rows)], rows)
    batch.advance()
    return batch


def seconds_per_step(target: Target, job: Job, rows: int, seconds: float = _SECONDS) -> float:
    """Of a whole batch of such jobs, timed for about so many seconds."""
    batch = endless_batch(target, job, rows)
    began, steps = time.monotonic(), 0
    while not steps or time.monotonic() - began < seconds:
        batch.advance()
        steps += batch.chunk
    return (time.monotonic() - began) / steps


def speeds(target: Target) -> Iterator[Speed]:
    """A fused kernel is first compared with the plain one. If it fails, that warns, and the plain one is timed."""
    for case, instance in CASES.items():
        rows = target.rows(job := ascent_of(instance(), not target.is_cpu))
        alone, together = (1e6 * seconds_per_step(target, job, count) / count for count in (1, rows))
        while target.warnings:
            warn(target.warnings.popleft())
        yield Speed(case, "fused, agrees with plain" if target.is_fused else "plain", alone, rows, together)
