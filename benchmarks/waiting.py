"""What a planner waits for: a first solve, and the compiling after an edit. Each suite returns Markdown."""

import tempfile
from pathlib import Path
from random import Random

import sspjax
from benchmarks.beside_release import LAST_RELEASE, from_cold
from benchmarks.measure import OUT, Result, ours, table
from benchmarks.plan_edits import EDITS
from benchmarks.speed import release
from benchmarks.workplaces import workbooks

TEMPLATES = ("shop", "call-centre", "ward", "restaurant", "on-call")
_EDIT_SEED = 101  # it played no part in choosing the room in a shape


def _template(kind: str) -> Path:
    sspjax.write_template(path := OUT / f"{kind}-template.xlsx", kind)
    return path


def cold_start() -> str:
    def row(path: Path) -> list[str]:
        results = []
        for seconds in (4, 30):
            with tempfile.TemporaryDirectory() as cache:
                results.append(ours(path, seconds, cache=Path(cache), may_break_musts=True))
        short, long = results
        costs = f"{short.cost:.6g}", f"{long.cost:.6g}", f"{long.gap:.1%}", f"{short.cost / long.cost:.2f}"
        return [path.stem, *costs, _wait(long), _wait(from_cold(path, release(LAST_RELEASE), 30))]

    paths = [*map(_template, TEMPLATES), *workbooks()]
    header = ["Workbook", "4 s", "30 s", "Its gap", "Ratio of costs", "Within 10 %, s", f"{LAST_RELEASE}, s"]
    return table(header, map(row, paths))


def _wait(result: Result) -> str:
    """The seconds until a run was within 10 % of its own last cost."""
    if not result.output.strip():
        return "cannot read it"
    near = (seconds for seconds, cost in result.costs_in_time if cost <= 1.1 * result.cost)
    return f"{next(near, result.seconds):.1f}"


def templates() -> str:
    def row(kind: str) -> list[str]:
        with tempfile.TemporaryDirectory() as cache:
            result = ours(_template(kind), 60, cache=Path(cache))
        return [kind, f"{result.cost:.6g}", f"{result.bound:.6g}", f"{result.gap:.1%}"]

    return table(["Template", "Cost", "Bound", "Gap"], map(row, TEMPLATES))


def recompiling() -> str:
    """Each edit is made to the template itself, after that was solved once."""
    counts = []

    def row(kind: str) -> list[object]:
        path, edited, random = _template(kind), OUT / "edited.plan.json", Random(_EDIT_SEED)
        plan, own = sspjax.read_plan(path), []
        with tempfile.TemporaryDirectory() as folder:
            ours(path, 30, cache=(cache := Path(folder)))
            for edit in EDITS.values():
                sspjax.write(edit(plan, random), edited)
                before = len(list(cache.glob("*.program")))
                ours(edited, 10, cache=cache, may_break_musts=True)
                own.append(len(list(cache.glob("*.program"))) - before)
        counts.extend(own)
        return [kind, *own]

    text = table(["Programs compiled", *EDITS], map(row, TEMPLATES))
    return f"{text}\n\n**{counts.count(0)} of {len(counts)}** edits compile nothing."
