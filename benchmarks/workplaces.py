"""The suites on a workplace's rules: planners' workbooks, the markets, and re-checking an edit."""

import io
import sys
import tempfile
import time
from collections import Counter
from math import inf
from pathlib import Path
from statistics import fmean, median

import sspjax
from benchmarks.measure import FIGURES, OUT, ROOT, figures, ours, reference, table

_SECONDS = 60
_FULL_TIME_HOURS = 37.5
_WITH_OWN_RULES = ("restaurant", "doctors")


def _with_hard_rules_only(instance: sspjax.Instance) -> sspjax.Instance:
    """With the rules that ask for people, which are what cover means on a ward."""
    kept = (
        own
        for own in instance.rules
        if own.rule in ("staffing", "presence") or not (own.cost or getattr(own, "target_cost", 0))
    )
    return instance.model_copy(update={"rules": tuple(kept)})


def _solved(instance: sspjax.Instance, name: str) -> tuple[sspjax.Solution, dict]:
    """The instance and its report are kept under this name, to be looked at."""
    sspjax.write(instance, path := OUT / f"{name}.json")
    solution = sspjax.read_solution(ours(path, _SECONDS, may_break_musts=True).output.encode())
    report = sspjax.Report(instance, solution)
    for suffix in (".html", ".roster.xlsx", ".roster.json"):
        report.write(path.with_suffix(suffix))
    return solution, report.as_data()


def staff_figures(instance: sspjax.Instance, solution: sspjax.Solution) -> list[str]:
    """Counted from the shifts alone, without the rules."""
    day_length, hour = 1440 // instance.period_minutes, 60 // instance.period_minutes
    shifts = {(own.employee, own.start // day_length): own for own in solution.shifts}
    days = instance.periods // day_length if instance.last_day is None else instance.last_day + 1
    lone = sum(0 < day < days - 1 and not {(name, day - 1), (name, day + 1)} & shifts.keys() for name, day in shifts)
    jumps = [
        abs(shifts[name, day + 1].start - own.start - day_length)
        for (name, day), own in shifts.items()
        if (name, day + 1) in shifts
    ]
    ends = {key: own.start % day_length + own.length for key, own in shifts.items()}
    open_periods = sorted({at for own in instance.activities for at, people in enumerate(own.demand) if people})
    closing = {at // day_length: at % day_length + 1 for at in open_periods}
    counts = [
        Counter(name for (name, _), end in ends.items() if end > day_length),
        Counter(name for (name, day), end in ends.items() if end >= closing.get(day, inf)),
        Counter(name for name, _ in {(name, day // 7) for name, day in shifts if day % 7 >= 5}),
    ]
    full = [
        own.name
        for own in instance.employees
        if max(load.target or load.min for load in own.contract.workload) >= _FULL_TIME_HOURS * hour
    ]
    spreads = (f"{min(own[name] for name in full)}–{max(own[name] for name in full)}" if own else "" for own in counts)
    return [f"{lone / len(shifts):.1%}", f"{fmean(jump <= 2 * hour for jump in jumps):.0%}", *spreads]


def workbooks() -> list[Path]:
    """Those that have no rules of their own get their planners' wishes."""
    sys.path.append(str(ROOT / "tests"))
    from workplaces import with_wishes

    paths = []
    for original in reference("workplaces/*.xlsx"):
        paths.append(OUT / original.name)
        paths[-1].write_bytes(original.read_bytes() if original.stem in _WITH_OWN_RULES else with_wishes(original))
    return paths


def rotas() -> str:
    def row(path: Path) -> list[object]:
        instance = sspjax.read(path, on_warning=len)
        solution, found = _solved(instance, path.stem)
        broken, shares = sspjax.check(instance, solution).broken_musts, solution.surpluses or ()
        is_near = [abs(share.amount) <= 1 for share in shares]
        covered = f"{found['headline']['covered']:.1%}"
        return [path.stem, f"{solution.gap:.1%}", covered, len(broken), f"{sum(is_near)} of {len(is_near)}"]

    paths = (path for path in workbooks() if path.stem in _WITH_OWN_RULES)
    return table(["Workbook", "Gap", "Cover", "Musts broken", "Shares within one"], map(row, paths))


def workplaces() -> str:
    def row(path: Path) -> list[str]:
        instance = sspjax.read(path, on_warning=len)
        solution, found = _solved(instance, path.stem)
        _, without = _solved(_with_hard_rules_only(instance), f"{path.stem}-hard")
        unmet = sum(miss.employee is None and "short" in miss.cause for miss in sspjax.check(instance, solution).misses)
        covers = (f"{own['headline']['covered']:.1%}" for own in (found, without))
        return [path.stem, f"{solution.gap:.1%}", *covers, str(unmet), *staff_figures(instance, solution)]

    header = ["Workbook", "Gap", "Cover", "Without the soft rules", "Teams short", "Lone days", "Starts within 2 h"]
    paths = (path for path in workbooks() if path.stem not in _WITH_OWN_RULES)
    return table([*header, "Nights", "Closes", "Weekends"], map(row, paths))


def markets() -> str:
    gaps = []

    def row(path: Path) -> list[str]:
        gaps.append((result := ours(path, _SECONDS * int(path.stem.split("_")[1]))).gap)
        return [path.stem, *figures(result)]

    return f"{table(['File', *FIGURES], map(row, reference('markets/*.json')))}\n\nMean gap: **{fmean(gaps):.1%}**."


def edits() -> str:
    """Twenty swaps between two people, in the library and through the app's route, beside a whole check."""
    from fastapi.testclient import TestClient

    from sspjax.web.app import application
    from sspjax.web.plans import Plans
    from sspjax.web.upload import read_here

    data = sspjax.generate(28, 100, 8, 1, contracts=True).model_dump()
    names = [own["name"] for own in data["employees"]]
    data["rules"] = [
        {"rule": "run", "of": "weekends", "max": 3, "cost": 50},
        {"rule": "run", "min": 2, "cost": 15},
        {"rule": "steady", "within": 8, "cost": 2},
        {"rule": "presence", "employees": names[::4], "min": 1, "under_cost": 5},
        {"rule": "staffing", "min": 60, "under_cost": 50},
        {"rule": "budget", "max": 40_000, "per": 7, "cost": 1},
    ]
    instance = sspjax.Instance(**data | {"employees": [own | {"wage": 3} for own in data["employees"]]})
    solution = sspjax.solve(instance, time_limit=0)
    pairs = [
        ((own.employee, own.start // 96), (names[-1 - place], own.start // 96))
        for place, own in enumerate(solution.shifts[:400:20])
    ]

    def milliseconds(act, cases) -> list[str]:
        seconds = []
        for case in cases:
            began = time.perf_counter()
            act(case)
            seconds.append(time.perf_counter() - began)
        return [f"{1000 * median(seconds):.0f}", f"{1000 * max(seconds):.0f}"]

    draft = sspjax.Draft(instance, solution)
    rows = [
        [
            "A whole `check`",
            *milliseconds(lambda own: sspjax.check(own, solution), [instance.model_copy() for _ in range(3)]),
        ]
    ]
    draft.as_data()
    rows.append(["A swap and its verdict", *milliseconds(lambda pair: draft.swapped(*pair).verdict, pairs)])
    with tempfile.TemporaryDirectory() as folder:
        plans = Plans(Path(folder))
        sspjax.write(instance, content := io.BytesIO(), format="json")
        created = plans.create(content.getvalue(), "plan.json", read_here(content.getvalue(), "plan.json"))
        with plans.opened(created.id) as (plan, version):
            plans.step(plan, version, "Solved", draft)
        time.sleep(3)  # while the solver's process starts
        client = TestClient(application(plans, None), base_url="http://localhost")

        def swap(pair: tuple) -> None:
            cells = {side: {"employee": name, "day": day} for side, (name, day) in zip(("first", "second"), pair)}
            client.post(
                f"/api/plans/{plan.id}/swap", json=cells | {"revision": plans.store.plan(plan.id).revision}
            ).raise_for_status()

        rows.append(["The same in the app: stored, and the whole grid sent back", *milliseconds(swap, pairs)])
        plans.close()
    return table([f"{len(solution.shifts)} shifts", "Median, ms", "Slowest, ms"], rows)
