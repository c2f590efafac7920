"""The suites in which the solver chooses the shifts. Each returns Markdown."""

from pathlib import Path
from statistics import fmean

import sspjax
from benchmarks.measure import FIGURES, OUT, figures, ours, outcome, process, reference, table, with_figures

SECONDS_PER_WEEK = 60
#: By the file's number: the best roster in the repository trautschlaci/massp_sa.
PUBLISHED = {5: 0, 6: 751, 12: 1375, 25: 688, 36: 2300, 50: 2100, 72: 6481, 75: 2713, 92: 3342, 115: 3914}
PUBLISHED |= {147: 13141, 160: 696, 182: 12791, 222: 26127, 225: 10866}
KNOWN_OPTIMAL = {5, 25, 50, 75, 115, 160, 225}


def _seconds(instance: sspjax.Instance) -> int:
    return SECONDS_PER_WEEK * round(instance.periods * instance.period_minutes / (7 * 1440))


def _number(path: Path) -> int:
    return int(path.name.split("_")[0])


def qu_curtois() -> str:
    def row(path: Path) -> list[object]:
        result, published = ours(path, _seconds(sspjax.read(path))), PUBLISHED[_number(path)]
        short = result.costs.get("under", 0) / 1000
        change = f"{result.cost / published - 1:+.1%}" if published else ""
        return [
            path.stem,
            f"{published}{'*' * (_number(path) in KNOWN_OPTIMAL)}",
            change,
            f"{short:g}",
            *figures(result),
        ]

    paths = sorted((path for path in reference("qu-curtois/*.txt") if _number(path) in PUBLISHED), key=_number)
    return table(["File", "Published", "Ours beside it", "Short", *FIGURES], map(row, paths))


def shops() -> str:
    gaps = []

    def row(path: Path) -> list[str]:
        result = ours(path, seconds := _seconds(sspjax.read(path)))
        gaps.extend([result.gap] * path.name.startswith("store"))
        other = with_figures(process("-m", "benchmarks.cpsat_shops", path, seconds))
        if other.exit_status or other.bound > result.cost + 1e-6 or result.bound > other.cost + 1e-6:
            raise RuntimeError(f"{path.name}: CP-SAT failed or disagrees: {other.output}")
        return [path.stem, *figures(result), outcome(other)]

    text = table(["File", *FIGURES, "CP-SAT"], map(row, reference("stores/*.json")))
    return f"{text}\n\nMean gap of the four stores: **{fmean(gaps):.1%}**."


def large_contracts() -> str:
    sspjax.write(sspjax.generate(7, 1000, 15, 1, contracts=True), path := OUT / "7_1000_15_1-contracts.json")
    return table(["File", *FIGURES], [[path.stem, *figures(ours(path, 120))]])
