"""Part 4: where the time of one step goes, by JAX's profiler."""

import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import jax

from benchmarks.gpu import host
from benchmarks.gpu.cases import Sizes
from sspjax.device.batch import warmed_up
from sspjax.device.faults import in_one_line
from sspjax.device.target import Target
from sspjax.lagrange.jobs import Job

_SHOWN = 6  # kernels of a case; the others are summed
_DIGESTS = re.compile(r"_[0-9a-f]{14}.*")  # in the name of a fused kernel


def _events(folder: str) -> Iterator[tuple[str, float]]:
    """Each kernel that ran, with its microseconds."""
    (trace,) = Path(folder).rglob("*.xplane.pb")
    for plane in jax.profiler.ProfileData.from_file(str(trace)).planes:
        for line in plane.lines:
            for event in line.events:
                if line.name.startswith("Stream") if host.has_gpu() else "hlo_op" in dict(event.stats):
                    yield _DIGESTS.sub("", event.name), event.duration_ns / 1000


def _profile(target: Target, job: Job, rows: int) -> Iterator[host.Row]:
    batch = warmed_up(target, job, rows)
    options = jax.profiler.ProfileOptions()
    options.python_tracer_level = 0
    with tempfile.TemporaryDirectory() as folder:
        with jax.profiler.trace(folder, profiler_options=options):
            batch.advance()
        events = [(name, time) for name, time in _events(folder) if not name.startswith(("while", "call"))]
    times, launches = Counter[str](), Counter(name for name, _ in events)
    for name, microseconds in events:
        times[name] += microseconds
    ranked = [name for name, _ in times.most_common()]
    groups = {f"`{name}`": [name] for name in ranked[:_SHOWN]} | {"all others": ranked[_SHOWN:]}
    for label, names in groups.items():
        microseconds = sum(times[name] for name in names)
        yield {
            "Kernel": label,
            "Launches": round(sum(launches[name] for name in names) / batch.chunk),
            "µs": round(microseconds / batch.chunk, 1),
            "Share": f"{microseconds / times.total():.0%}",
        }


def rows(sizes: Sizes, seed: int) -> Iterator[host.Row]:
    target, count = host.target(fused=not host.why_not_fused()), sizes.rows[len(sizes.rows) // 2]
    jobs = {case: host.job_of(case, sizes, seed) for case in sizes.cases}
    faults = list(host.outcomes(partial(host.compile_for, target, job, count) for job in jobs.values()))
    for (case, job), fault in zip(jobs.items(), faults):
        heading = {"Case": f"{case}, {count} rows" + f", plain (fused {host.why_not_fused()})" * (not target.is_fused)}
        try:
            if fault:
                raise fault
            yield from (heading | row for row in _profile(target, job, count))
        except Exception as error:
            yield heading | {"Failed": in_one_line(error)}
