"""Run a command as a whole process, and measure its time and the peak memory of it and its children."""

import compileall
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache
from math import inf
from pathlib import Path

import psutil

ROOT = Path(__file__).parent.parent
OUT = ROOT / "out" / "benchmarks"
CACHE = OUT / "cache"
PAGE = ROOT / "docs" / "benchmarks.md"


class Skip(Exception):
    pass


@dataclass
class Result:
    seconds: float
    megabytes: float
    exit_status: int
    output: str
    cost: float = inf
    bound: float = 0.0
    status: str = "none"
    costs: dict[str, float] = field(default_factory=dict)  # by kind
    trace: list[tuple[float, float]] = field(default_factory=list)  # seconds and gap
    costs_in_time: list[tuple[float, float]] = field(default_factory=list)  # seconds and cost

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.cost if 0 < self.cost < inf else float(self.cost > 0)


def reference(pattern: str) -> list[Path]:
    folder = os.environ.get("SSPJAX_DATA")
    if not folder or not (paths := sorted(Path(folder).glob(pattern))):
        raise Skip(f"no data ({pattern}); give their folder with --data")
    return paths


@lru_cache
def _as_installed(source: Path) -> Path:
    """With its bytecode, so that no run's time includes compiling Python."""
    for package in ("sspjax", "cli"):
        compileall.compile_dir(source / package, quiet=1)
    return source


def environment(cache: Path = CACHE, source: Path = ROOT) -> dict[str, str]:
    """`source` holds the version of sspjax to run."""
    return {**os.environ, "SSPJAX_CACHE_DIR": str(cache), "PYTHONPATH": str(_as_installed(source))}


def process(
    *command: object, cache: Path = CACHE, kill_after: float = inf, cores: int | None = None, source: Path = ROOT
) -> Result:
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as log:
        arguments, variables = [sys.executable, *map(str, command)], environment(cache, source)
        began, peak = time.monotonic(), 0
        child = psutil.Popen(arguments, stdout=output, stderr=log, env=variables, cwd=source)
        child.cpu_affinity(child.cpu_affinity()[:cores])
        while child.returncode is None:
            with suppress(psutil.Error):
                family = [child, *child.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
                for member in family if time.monotonic() - began > kill_after else ():
                    member.kill()
            with suppress(psutil.TimeoutExpired, subprocess.TimeoutExpired):
                child.wait(0.25)
        seconds = time.monotonic() - began
        output.seek(0)
        log.seek(0)
        lines = re.findall(r"([\d.]+) s  cost (\S+) .* gap ([\d.]+)%", log.read())
        trace = [(float(when), float(gap) / 100) for when, _, gap in lines]
        costs = [(float(when), float(cost)) for when, cost, _ in lines]
        return Result(seconds, peak / 1e6, child.returncode, output.read(), trace=trace, costs_in_time=costs)


def with_figures(result: Result) -> Result:
    if result.output.strip():
        figures = json.loads(result.output)
        result.cost, result.bound, result.status = figures["cost"], figures["lower_bound"], figures["status"]
    result.trace.append((result.seconds, result.gap))
    return result


def ours(
    path: Path,
    seconds: float,
    *flags: object,
    cache: Path = CACHE,
    cores: int | None = None,
    may_break_musts: bool = False,
) -> Result:
    """The roster is checked by `sspjax check`, outside the measured time. `may_break_musts` excuses those of teams."""
    result = with_figures(
        process("-m", "sspjax_cli", "solve", path, "--json", "--time-limit", seconds, *flags, cache=cache, cores=cores)
    )
    (saved := OUT / f"solution-{os.getpid()}.json").write_text(result.output)
    checked = process("-m", "sspjax_cli", "check", path, saved, "--json", *{"--ignore-tasks"}.intersection(flags))
    verdict = json.loads(checked.output or "{}")
    is_excused = may_break_musts and len(verdict.get("broken_musts", ())) == len(verdict.get("violations", ())) > 0
    if result.exit_status and not is_excused:
        raise RuntimeError(f"{path.name}: the solve ended with status {result.exit_status}")
    if checked.exit_status and not is_excused:
        raise RuntimeError(f"{path.name}: {checked.output or 'no solution'}")
    result.costs = verdict["costs"]
    return result


def peer(name: str, path: Path, seconds: float, *flags: str) -> Result:
    """A peer may overrun its limit by a fifth before it is killed."""
    return with_figures(process("-m", "benchmarks.peers", name, path, seconds, *flags, kill_after=1.2 * seconds + 2))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = ["| " + " | ".join(header) + " |", "|" + "---|" * len(header)]
    for row in rows:
        lines.append("| " + " | ".join(map(str, row)) + " |")
        print(lines[-1], flush=True)
    return "\n".join(lines)


def publish(suite: str, text: str) -> None:
    """Put the text into docs/benchmarks.md, between the suite's markers."""
    section = rf"(?s)(<!-- {suite} -->\n).*?(<!-- end -->)"
    PAGE.write_text(re.sub(section, lambda match: f"{match[1]}{text}\n{match[2]}", PAGE.read_text()))


def outcome(result: Result | None) -> str:
    if result is None:
        return "not run"
    return "no roster" if result.cost == inf else f"{result.cost:.10g} ({result.gap:.1%})"


def figures(result: Result) -> list[str]:
    return [
        f"{result.cost:.10g}",
        f"{result.bound:.7g}",
        f"{result.gap:.2%}",
        f"{result.seconds:.1f}",
        f"{result.megabytes:.0f}",
    ]


FIGURES = ["Cost", "Bound", "Gap", "Seconds", "MB"]
