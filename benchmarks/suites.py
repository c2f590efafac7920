"""The whole-process benchmarks. Each returns Markdown."""

import shutil
import tempfile
from collections.abc import Iterator, Sequence
from operator import itemgetter
from pathlib import Path
from statistics import fmean, geometric_mean

import sspjax
from benchmarks.measure import (
    CACHE,
    FIGURES,
    OUT,
    ROOT,
    Result,
    figures,
    ours,
    outcome,
    peer,
    process,
    reference,
    table,
)
from benchmarks.peers import PEERS
from benchmarks.speed import FIRST_RELEASE, release

NAMES = {"highs": "HiGHS", "scip": "SCIP", "cpsat": "CP-SAT"}
METHODS = ("mrl", "maee", "mate", "mh")
PUBLISHED_SECONDS = 120
PEER_SECONDS = 300  # in the race to a proof
traces: dict[str, dict[str, list]] = {}  # by instance and solver, for the plot
every_peer = False
_SOLVE_TWICE = """
import sys, sspjax
instance = sspjax.read(sys.argv[1], ignore_tasks=True)
print([sspjax.solve(instance).run.seconds for _ in range(2)][1])
"""


def proof() -> str:
    """The fastest peer always finishes. One that is slower than an earlier one is stopped, since it does not count."""
    ratios: list[tuple[float, float]] = []

    def row(path: Path) -> list[str]:
        with tempfile.TemporaryDirectory() as cache:
            cold, warm = (ours(path, 60, "--ignore-tasks", cache=Path(cache)) for _ in range(2))
            again = float(process("-c", _SOLVE_TWICE, path, cache=Path(cache)).output)
        fastest, cells = PEER_SECONDS, []
        for name in PEERS:
            result = peer(name, path, fastest, "--ignore-tasks", "--to-proof")
            if result.status == "optimal" and abs(result.cost - warm.cost) > 1e-6:
                raise RuntimeError(f"{path.name}: {name} proves {result.cost}, we prove {warm.cost}")
            cells.append(f"{result.seconds:.1f}" if result.status == "optimal" else f"> {fastest:.1f}")
            cells[-1] += f" ({result.megabytes:.0f} MB)"
            fastest = min(fastest, result.seconds) if result.status == "optimal" else fastest
        ratios.append((fastest / warm.seconds, fastest / cold.seconds))
        own = *(f"{run.seconds:.1f} ({run.megabytes:.0f} MB)" for run in (cold, warm)), f"{again:.2f}"
        return [path.name, f"{warm.cost:g} {warm.status}", *own, *cells]

    text = table(["File", "Result", "Cold", "Warm", "Second solve", *NAMES.values()], map(row, reference("boyer/PF*")))
    warm, cold = map(geometric_mean, zip(*ratios))
    ratio = f"**{warm:.1f}** warm, and {cold:.1f} cold"
    return f"{text}\n\nFastest peer's time over ours, geometric mean: {ratio}."


def _beside_peers(paths: list[Path], peers_on: dict[str, Sequence[str]], seconds: float = 60) -> str:
    gaps = []
    shown = PEERS if every_peer else [name for name in PEERS if any(name in names for names in peers_on.values())]

    def row(path: Path) -> list[str]:
        result = ours(path, seconds)
        gaps.append(result.gap)
        others = {name: peer(name, path, seconds) for name in (PEERS if every_peer else peers_on.get(path.stem, ()))}
        if others:
            traces[path.stem] = {"sspjax": result.trace, **{NAMES[name]: other.trace for name, other in others.items()}}
        return [
            path.stem,
            *figures(result),
            *(outcome(others[name]) if name in others else "not run" for name in shown),
        ]

    text = table(["File", *FIGURES, *(NAMES[name] for name in shown)], map(row, paths))
    return f"{text}\n\nMean gap: **{fmean(gaps):.2%}**."


def generated() -> str:
    return _beside_peers(reference("generated/*.json"), {"1_50_10_1": ["highs"]})


def _generated(days: int, employees: int, activities: int, seed: int) -> Path:
    instance = sspjax.generate(days, employees, activities, seed)
    sspjax.write(instance, path := OUT / f"{instance.name}.json")
    return path


def fresh() -> str:
    sizes = [(1, 50, 10), (2, 75, 12), (7, 100, 15), (7, 20, 5), (7, 50, 10), (7, 50, 7)]
    return _beside_peers([_generated(*size, seed) for seed, size in enumerate(sizes, 101)], {})


def large() -> str:
    return _beside_peers([_generated(7, 1000, 15, 1)], {}, seconds=120)


def retail() -> str:
    return _beside_peers(reference("retail/*.json"), {})


def short() -> str:
    """Little time, a cold cache, or shifts that are dear to price."""
    (template := OUT / "template.xlsx").unlink(missing_ok=True)
    process("-m", "sspjax_cli", "template", template)

    def rows() -> Iterator[list[str]]:
        with tempfile.TemporaryDirectory() as cache:
            yield ["The template, empty cache", *figures(ours(template, 60, cache=Path(cache)))]
        crew = _generated(7, 1000, 15, 1)
        yield ["1,000 people, 10 s, writing `.xlsx`", *figures(ours(crew, 10, "-o", OUT / "crew.xlsx"))]
        for path in reference("hard/twelve-hours*"):
            yield [f"`{path.stem}`, 60 s", *figures(ours(path, 60))]
            yield [f"`{path.stem}`, 20 s on one core", *figures(ours(path, 20, cores=1))]

    return table(["Case", *FIGURES], rows())


def tasks() -> str:
    peers_on = {"PF_20_5_50_672_0_2": ["highs"]}
    return _beside_peers(reference("boyer/P?_?0_*_[012]_2"), peers_on)


def published() -> str:
    """Against the best bound that any method proves."""

    def row(path: Path) -> list[str]:
        results = [ours(path, PUBLISHED_SECONDS, "--method", method) for method in METHODS]
        bound = max(result.bound for result in (*results, ours(path, 10)))
        return [path.stem, *(f"{result.cost / bound - 1:.1%} / {result.seconds:.0f}" for result in results)]

    paths = (ROOT / "instances" / f"{size}_1.json" for size in ("7_20_5", "2_75_12", "7_100_15"))
    return table(["Instance", *METHODS], map(row, paths))


def _batch(inputs: Sequence[object], *flags: object, **where: Path) -> tuple[Result, list[sspjax.Solution]]:
    shutil.rmtree(folder := OUT / "batch", ignore_errors=True)
    result = process("-m", "sspjax_cli", "batch", *inputs, "-o", folder, "--quiet", *flags, **where)
    return result, [sspjax.read_solution(path) for path in folder.glob("*.json")]


def _warm_solve(path: Path) -> float:
    """Repeated until it has compiled nothing."""
    while True:
        programs = len(list(CACHE.iterdir()))
        result = process("-m", "sspjax_cli", "solve", path, "--ignore-tasks", "-o", OUT / "last.json")
        if len(list(CACHE.iterdir())) == programs:
            return result.seconds


def batch() -> str:
    paths = reference("boyer/PF*")
    (broken := OUT / "broken.json").write_text("{")
    for _ in ("cold", "warm"):
        together, solutions = _batch([*paths, broken], "--ignore-tasks")
    singly = sum(_warm_solve(path) for path in paths)
    return (
        f"The ten `PF` files and a broken one: {sum(s.status == 'optimal' for s in solutions)} optimal, exit status "
        f"{together.exit_status}, {together.seconds:.1f} s. Ten `solve` commands: {singly:.1f} s. "
        f"Ratio **{singly / together.seconds:.1f}**."
    )


def many() -> str:
    paths = [_generated(1, 6 + 7 * seed % 19, 3 + seed % 4, seed) for seed in range(200)]
    cases = ("sspjax", ROOT, 20), ("sspjax", ROOT, 200), (FIRST_RELEASE, release(FIRST_RELEASE), 200)

    def row(name: str, source: Path, count: int) -> list[object]:
        with tempfile.TemporaryDirectory() as cache:
            result, solutions = _batch(paths[:count], "--time-limit", 1, cache=Path(cache), source=source)
            programs = len(list(Path(cache).iterdir()))
        optimal, pace = sum(solution.status == "optimal" for solution in solutions), 60 * count / result.seconds
        return [f"{name}, {count}", optimal, round(pace), programs, f"{result.megabytes:.0f}"]

    turns = [[row(*case) for case in cases] for _ in range(5)]  # so that a slow spell of the machine meets all
    rows = [sorted(runs, key=itemgetter(2))[len(runs) // 2] for runs in zip(*turns)]
    result = process("-m", "benchmarks.peers_many", 2, *paths[:20])
    rows.append(["HiGHS, 20", result.output.strip(), f"{60 * 20 / result.seconds:.0f}", "", f"{result.megabytes:.0f}"])
    return table(["Solver, instances", "Proven optimal", "Instances per minute", "Compilations", "MB"], rows)
