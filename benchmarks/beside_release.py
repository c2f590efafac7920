"""Every kind of case beside the last release, in a few minutes. Run it before a change to the search lands."""

import tempfile
from pathlib import Path
from statistics import geometric_mean

import sspjax
from benchmarks.measure import OUT, ROOT, Result, process, reference, table, with_figures
from benchmarks.speed import release, shop

LAST_RELEASE = "8bc4a81"
_SECONDS = 20


def _cases() -> dict[str, Path]:
    """Files that mean the same to both versions, which a workbook need not."""
    if not (crowd := OUT / "7_1000_15_1.json").exists():
        sspjax.write(sspjax.generate(7, 1000, 15, 1), crowd)
    patterns = {
        "Tasks": "boyer/PF_50_5_50_672_1_2*",
        "Flexible shifts": "boyer/PV_50_5_5_96_0_2*",
        "A grammar": "retail/shoe_5_1*",
        "Nurses": "nurses/Instance19.txt",
        "Squared costs": "qu-curtois/12_*",
        "Every kind of rule": "markets/market_2_12_3_1.json",
    }
    return {
        "Given shifts": ROOT / "instances" / "7_100_15_1.json",
        "1,000 people": crowd,
        "A shop": shop(7, 40, 6, 202),
        "A quarter": shop(91, 20, 4, 204),
    } | {kind: reference(pattern)[0] for kind, pattern in patterns.items()}


def from_cold(path: Path, source: Path, seconds: float = _SECONDS) -> Result:
    """With the version of sspjax in `source`."""
    with tempfile.TemporaryDirectory() as cache:
        command = "-m", "sspjax_cli", "solve", path, "--json", "--time-limit", seconds
        return with_figures(process(*command, cache=Path(cache), source=source))


def beside_release() -> str:
    ratios = []

    def row(kind: str, path: Path) -> list[str]:
        old, new = (from_cold(path, source) for source in (release(LAST_RELEASE), ROOT))
        if max(old.bound, new.bound) > min(old.cost, new.cost) + 1e-6:
            raise RuntimeError(f"{path.name}: a bound is above a roster")
        ratios.append(new.cost / old.cost)
        return [kind, *(f"{own.cost:.7g} ({own.gap:.1%})" for own in (old, new)), f"{ratios[-1]:.3f}"]

    text = table(["Case", LAST_RELEASE, "Now", "Ratio of costs"], (row(*case) for case in _cases().items()))
    return f"{text}\n\nIn the geometric mean: **{geometric_mean(ratios):.3f}**."
