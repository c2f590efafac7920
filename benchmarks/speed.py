"""The speed of contracts, beside earlier releases and at large sizes. Each suite returns Markdown."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import fmean, median

import sspjax
from benchmarks.measure import FIGURES, OUT, ROOT, environment, figures, ours, process, table, with_figures

RELEASE, FIRST_RELEASE = "80b4fce", "a25d992"
SHOPS = ((20, 4, 201), (40, 6, 202), (100, 8, 203))  # people, activities, and a seed that played no part in tuning
TURNS = 60


def release(commit: str) -> Path:
    """A folder from which that release can be imported."""
    if not (folder := OUT / commit).exists():
        folder.mkdir(parents=True)
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "x", "-C", folder], input=archive, check=True)
        (folder / "sspjax_cli").symlink_to("cli")
    return folder


def shop(days: int, people: int, activities: int, seed: int) -> Path:
    if not (path := OUT / f"{days}_{people}_{activities}_{seed}-contracts.json").exists():
        sspjax.write(sspjax.generate(days, people, activities, seed, contracts=True), path)
    return path


def fresh_shops() -> str:
    gaps = []

    def row(sizes: tuple[int, int, int]) -> list[object]:
        path = shop(7, *sizes)
        with tempfile.TemporaryDirectory() as cache:
            command = "-m", "sspjax_cli", "solve", path, "--json", "--time-limit", 60
            old = with_figures(process(*command, cache=Path(cache), source=release(RELEASE)))
            cold, warm, long = (ours(path, seconds, cache=Path(cache)) for seconds in (15, 15, 60))
        gaps.append(long.gap)
        beside = (f"{own.cost:g} ({own.cost / old.cost - 1:+.1%})" for own in (cold, warm, long))
        return [sizes[0], f"{old.cost:g}", *beside, f"{long.bound:g}", f"{long.gap:.1%}"]

    header = ["People", f"{RELEASE}, 60 s", "15 s, cold cache", "15 s, warm", "60 s", "Bound", "Gap"]
    return f"{table(header, map(row, SHOPS))}\n\nMean gap at 60 s: **{fmean(gaps):.1%}**."


def tour_step() -> str:
    def row(sizes: tuple[int, int, int]) -> list[object]:
        command, pipe = [sys.executable, ROOT / "benchmarks" / "tour_step.py", shop(7, *sizes)], subprocess.PIPE
        both = [
            subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, bufsize=1, env=environment(source=source))
            for source in (release(RELEASE), ROOT)
        ]
        turns = []
        for _ in range(TURNS):  # in turn, so that a slow spell of the machine meets both
            turns.append([child.stdin.write("\n") and float(child.stdout.readline()) for child in both])
        for child in both:
            child.communicate()
        medians = (f"{median(own):.0f}" for own in zip(*turns))
        return [f"{sizes[0]}, {sizes[1]}", *medians, f"{median(old / new for old, new in turns):.2f}"]

    return table(["People, activities", RELEASE, "Now", "Ratio"], map(row, SHOPS))


def garden_centre() -> str:
    path = ROOT / "instances" / "garden-centre"
    ours(path, 15)  # it compiles, so that the seeds are all that differs between the others
    results = [ours(path, 15, "--seed", seed) for seed in range(101, 106)]
    costs = [result.cost for result in results]
    listed, bound = ", ".join(f"{cost:g}" for cost in costs), max(own.bound for own in results)
    return (
        f"Five seeds: {listed}, over a bound of {bound:g}."
        f" The dearest is **{max(costs) / min(costs) - 1:.1%}** above the cheapest."
    )


def large_contracts() -> str:
    def row(days: int, people: int, activities: int, seconds: int) -> list[object]:
        result = ours(shop(days, people, activities, 204), seconds)
        periods = 24 * 4
        worked = len({shift["start"] // periods for shift in json.loads(result.output)["shifts"]})
        return [f"{people:,} people, {days} days, {seconds} s", *figures(result), worked]

    cases = (7, 1000, 15, 120), (364, 20, 4, 40), (364, 300, 8, 300)
    return table(["Case", *FIGURES, "Days with work"], (row(*case) for case in cases))
