"""Run suites, and put their tables into docs/benchmarks.md between the markers of the same name."""

import argparse
import json
import os
import subprocess
import sys

from benchmarks import beside_release, contracts, page, reading, reports, speed, suites, waiting, workplaces
from benchmarks.measure import OUT, ROOT, Skip, publish, reference

KERNEL_SUITES = ("runs", "grammar", "tours", "growth")
CONTRACT_SUITES = ("inrc2", "nurses", "qu_curtois", "shops")
SPEED_SUITES = ("fresh_shops", "garden_centre", "large_contracts", "tour_step")
WORKPLACE_SUITES = ("workplaces", "rotas", "markets", "edits", "page", "reports", "reading")
WAITING_SUITES = ("cold_start", "templates", "recompiling")
SUITES = (
    "beside_release",
    *WAITING_SUITES,
    *WORKPLACE_SUITES,
    *CONTRACT_SUITES,
    *SPEED_SUITES,
    "proof",
    "generated",
    "fresh",
    "large",
    "retail",
    "tasks",
    "short",
    "published",
    "batch",
    "many",
    *KERNEL_SUITES,
    "dispatch",
    "launches",
)
CUDA_PYTHON = ROOT / ".venv" / "cuda" / "bin" / "python"  # the Makefile installs it


def measure(suite: str) -> str:
    """Some suites need a process of their own: pinned to a core, with a mock device, or with CUDA's plugin."""
    if suite in KERNEL_SUITES:
        if suite in ("runs", "grammar"):
            reference("*")
        subprocess.run([sys.executable, "-m", "benchmarks.kernels", suite], check=True)
    elif suite in ("dispatch", "launches"):
        subprocess.run(
            [CUDA_PYTHON if suite == "launches" else sys.executable, "-m", f"benchmarks.{suite}"], check=True
        )
    else:
        homes = beside_release, contracts, speed, workplaces, waiting, page, reports, reading, suites
        home = next(own for own in homes if hasattr(own, suite))
        return getattr(home, suite)()
    return (OUT / f"{suite}.md").read_text()


def plot(traces: dict[str, dict[str, list]]) -> None:
    from matplotlib.figure import Figure

    shown = dict(list(traces.items())[:6])
    figure = Figure((3.6 * len(shown), 3), layout="constrained")
    for axes, (instance, solvers) in zip(figure.subplots(1, len(shown), sharey=True, squeeze=False)[0], shown.items()):
        for (solver, trace), marker in zip(solvers.items(), ".os^"):
            seconds, gaps = zip(*trace)
            axes.step(
                seconds,
                [max(100 * gap, 0.01) for gap in gaps],
                where="post",
                marker=marker,
                fillstyle="none",
                label=solver,
            )
        axes.set(title=instance, xlabel="seconds", yscale="log", xlim=(0, None), ylabel="gap, % (100: no roster)")
        axes.legend()
    figure.savefig(ROOT / "docs" / "gap-against-time.png", dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(SUITES)}; by default all")
    parser.add_argument("--every-peer", action="store_true", help="run all three peers on every file; takes hours")
    parser.add_argument("--data", metavar="FOLDER", help="the published instances; see docs/benchmarks.md")
    parser.add_argument("--no-peers", action="store_true", help="leave CP-SAT out of the shops, the nurses and INRC-II")
    arguments = parser.parse_args()
    contracts.with_peer = not arguments.no_peers
    if arguments.data:
        os.environ["SSPJAX_DATA"] = os.path.abspath(arguments.data)  # for the child processes too
    if unknown := set(arguments.suites) - set(SUITES):
        parser.error(f"unknown suites: {', '.join(unknown)}")
    suites.every_peer = arguments.every_peer
    OUT.mkdir(parents=True, exist_ok=True)
    for suite in arguments.suites or SUITES:
        print(f"## {suite}", flush=True)
        try:
            text = measure(suite)
        except Skip as reason:
            print(f"skipped: {reason}")
            continue
        print(text.splitlines()[-1], flush=True)
        (OUT / f"{suite}.md").write_text(text)
        publish(suite, text)
        if suites.traces:
            kept = OUT / "traces.json"
            kept.write_text(json.dumps((json.loads(kept.read_text()) if kept.exists() else {}) | suites.traces))
            plot(json.loads(kept.read_text()))


main()
