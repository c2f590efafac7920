"""All five methods on the bundled sizes, in one process and with their programs compiled."""

import threading
from pathlib import Path

import sspjax
from benchmarks.measure import OUT, ROOT, table
from benchmarks.suites import METHODS

SECONDS = 4


def solved(instance: sspjax.Instance, method: str, seconds: float) -> sspjax.Solution:
    solution = sspjax.solve(instance, method=method, time_limit=seconds)
    for thread in threading.enumerate():
        if thread.name == "sspjax-worker":
            thread.join()  # it may still be compiling
    return solution


def row(path: Path) -> list[str]:
    instance = sspjax.read(path)
    for method in ("mrl", "mh", "hybrid"):
        solved(instance, method, 1)
    results = [solved(instance, method, SECONDS) for method in (*METHODS, "hybrid")]
    bound = max(result.lower_bound for result in results)
    return [path.stem, *(f"{result.cost / bound - 1:.1%} / {result.run.seconds:.1f}" for result in results)]


if __name__ == "__main__":
    solved(sspjax.generate(1, 2, 2), "hybrid", 2)  # imports JAX
    paths = sorted((ROOT / "instances").glob("[0-9]*.json"))
    (OUT / "sizes.md").write_text(table(["Instance", *METHODS, "hybrid"], map(row, paths)))
