"""The suites in which the solver chooses the shifts. Each returns Markdown."""

import tempfile
from pathlib import Path
from statistics import fmean

import sspjax
from benchmarks.measure import FIGURES, figures, ours, outcome, process, reference, table, with_figures

SECONDS_PER_WEEK = 60
with_peer = True
#: By the file's number: the best roster in the repository trautschlaci/massp_sa.
PUBLISHED = {5: 0, 6: 751, 12: 1375, 25: 688, 36: 2300, 50: 2100, 72: 6481, 75: 2713, 92: 3342, 115: 3914}
PUBLISHED |= {147: 13141, 160: 696, 182: 12791, 222: 26127, 225: 10866}
KNOWN_OPTIMAL = {5, 25, 50, 75, 115, 160, 225}
#: By the nurse file's number: the best roster in the repository wssuite/NurseScheduler. All but the last are optimal.
BEST_NURSES = {1: 607, 2: 828, 4: 1716, 6: 1950, 8: 1300, 10: 4631, 12: 4040, 13: 1348, 15: 3829, 16: 3225, 19: 3149}
BEST_NURSES |= {21: 21133, 24: 40439}  # the last has been reported since, over a bound of 40438
NURSE_SECONDS = {21: 300, 24: 600}  # the others get a minute
#: By INRC-II's case: the best roster in wssuite/NurseScheduler and sugawara-system/Schedule_Nurse3_Gallery.
BEST_INRC2 = {
    "n030w4_1_6-2-9-1": 1670,
    "n030w4_1_6-7-5-3": 1815,
    "n040w4_0_2-0-6-1": 1565,
    "n040w4_2_6-1-0-6": 1750,
    "n060w4_1_6-1-1-5": 2450,
    "n060w4_1_9-6-3-8": 2675,
    "n120w4_1_4-6-2-6": 2020,
    "n120w4_1_5-6-9-8": 2050,
    "n030w8_1_2-7-0-9-3-6-0-6": 2010,
    "n030w8_1_6-7-5-3-5-6-2-9": 1720,
    "n060w8_0_6-2-9-9-0-8-1-3": 2135,
    "n120w8_1_7-2-6-4-5-2-0-2": 2875,
}


def _seconds(instance: sspjax.Instance) -> int:
    return SECONDS_PER_WEEK * round(instance.periods * instance.period_minutes / (7 * 1440))


def _number(path: Path) -> int:
    return int(path.name.split("_")[0])


def nurses() -> str:
    excess, gaps = [], []

    def row(number: int) -> list[object]:
        (path,), best = reference(f"nurses/Instance{number}.txt"), BEST_NURSES[number]
        result = ours(path, seconds := NURSE_SECONDS.get(number, 60))
        command = "-m", "benchmarks.cpsat_nurses", path, seconds
        other = with_figures(process(*command, kill_after=1.5 * seconds)) if with_peer else None
        if max((other or result).bound, result.bound) > min((other or result).cost, result.cost, best) + 1e-6:
            raise RuntimeError(f"{path.name}: a bound is above a roster")
        excess.extend([result.cost / best - 1] * (number <= 21))
        gaps.extend([result.gap] * (number <= 19))
        return [number, best, f"{result.cost / best - 1:+.2%}", *figures(result), outcome(other)]

    text = table(["File", "Best known", "Ours beside it", *FIGURES, "CP-SAT"], map(row, BEST_NURSES))
    means = f"Mean excess up to file 21: **{fmean(excess):.2%}**. Mean gap up to file 19: **{fmean(gaps):.2%}**."
    return f"{text}\n\n{means}"


def inrc2() -> str:
    """Each case has a cold cache, and 15 seconds for each week."""
    by_weeks: dict[int, list[tuple[float, float]]] = {4: [], 8: []}

    def row(case: str) -> list[object]:
        (folder,), best, weeks = reference(f"inrc2/{case.split('_')[0]}"), BEST_INRC2[case], case.count("-") + 1
        with tempfile.TemporaryDirectory() as cache:
            result = ours(folder / case, seconds := 15 * weeks, cache=Path(cache))
        command = "-m", "benchmarks.cpsat_inrc2", folder / case, seconds
        other = with_figures(process(*command, kill_after=1.5 * seconds)) if with_peer else None
        if max((other or result).bound, result.bound) > min((other or result).cost, result.cost, best) + 1e-6:
            raise RuntimeError(f"{case}: a bound is above a roster")
        by_weeks[weeks].append((result.cost / best - 1, result.gap))
        return [case, best, f"{result.cost / best - 1:+.2%}", *figures(result), outcome(other)]

    text = table(["Case", "Best known", "Ours beside it", *FIGURES, "CP-SAT"], map(row, BEST_INRC2))
    means = (
        "{} weeks: **{:.1%}** above the best in the mean, with a gap of {:.1%}.".format(weeks, *map(fmean, zip(*pairs)))
        for weeks, pairs in by_weeks.items()
    )
    return f"{text}\n\n{' '.join(means)}"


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
        if not with_peer:
            return [path.stem, *figures(result), outcome(None)]
        other = with_figures(process("-m", "benchmarks.cpsat_shops", path, seconds))
        if other.exit_status or other.bound > result.cost + 1e-6 or result.bound > other.cost + 1e-6:
            raise RuntimeError(f"{path.name}: CP-SAT failed or disagrees: {other.output}")
        return [path.stem, *figures(result), outcome(other)]

    text = table(["File", *FIGURES, "CP-SAT"], map(row, reference("stores/*.json")))
    return f"{text}\n\nMean gap of the four stores: **{fmean(gaps):.1%}**."
