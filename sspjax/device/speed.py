"""What `sspjax devices --benchmark` measures."""

import time
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from sspjax.device.batch import Batch, Ticket
from sspjax.device.samples import ascent_of
from sspjax.device.target import Target
from sspjax.lagrange.jobs import Job
from sspjax.model.generate import generate
from sspjax.model.instance import Instance

_SECONDS = 0.5  # for each timing
_ENDLESS = 10**7  # steps
_GRAMMAR = """Day -> Work rest rest Work
Work ->[8,24] Run | Run Work @15
Run ->[4,] A | B
A -> "A0" | "A0" A
B -> "A1" | "A1" B"""


def _with_grammar() -> Instance:
    data: dict[str, Any] = generate(1, 30, 2).model_dump() | {"grammars": {"day": _GRAMMAR}}
    for employee in data["employees"]:
        employee["shifts"] = [own | {"breaks": (), "grammar": "day"} for own in employee["shifts"]]
    return Instance(**data)


CASES: dict[str, Callable[[], Instance]] = {
    "fixed, 100 people": lambda: generate(1, 100, 15),
    "flexible, 30 people": lambda: generate(1, 30, 5, flexible=1.0),
    "grammar, 30 people": _with_grammar,
    "contracts, 30 people": lambda: generate(7, 30, 5, contracts=True),
}


class Speed(NamedTuple):
    case: str
    kernel: str
    microseconds_alone: float  # per step
    rows: int
    microseconds_in_batch: float  # per step and row


def _microseconds(target: Target, job: Job, rows: int) -> float:
    job.given = job.given._replace(params=job.given.params._replace(steps=job.packed.real(_ENDLESS)))
    batch = Batch(target, [Ticket(job) for _ in range(rows)])
    batch.advance()  # this one also loads the kernels
    began, steps = time.monotonic(), 0
    while (seconds := time.monotonic() - began) < _SECONDS:
        batch.advance()
        steps += batch.chunk
    return 1e6 * seconds / steps / rows


def speeds(target: Target) -> Iterator[Speed]:
    """A fused kernel is first compared with the plain one. If it fails, that warns, and the plain one is timed."""
    for case, instance in CASES.items():
        rows = target.rows(job := ascent_of(instance(), not target.is_cpu))
        alone, together = (_microseconds(target, job, count) for count in (1, rows))
        yield Speed(case, "fused, agrees with plain" if target.is_fused else "plain", alone, rows, together)
