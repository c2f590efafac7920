"""How the time to write a roster grows with its days and its people."""

import io
import tempfile
import time
from datetime import date, timedelta
from itertools import product

import sspjax
from benchmarks.measure import table
from sspjax.formats.template import template_tables
from sspjax.formats.writing import write_folder

_SIZES = {"the template": (1, 1), "ten times the days": (10, 1), "ten times the people": (1, 10)}
_FILES = list(product((False, True), ("html", "xlsx")))
_REPEATS = 3
_FIRST_DAY, _DAYS = date(2027, 3, 1), 28


def _ward(months: int, wards: int) -> sspjax.Instance:
    """The template, with its requests in every four weeks, and with its people and its need in every ward."""
    tables = template_tables("ward")
    days = [_FIRST_DAY + timedelta(day) for day in range(_DAYS * months)]
    tables["requests"] = [["employee", *days], *([name, *cells * months] for name, *cells in tables["requests"][1:])]
    for name in ("staff", "history", "requests"):
        header, *rows = tables[name]
        tables[name] = [header, *([f"{person} {ward}", *cells] for ward in range(wards) for person, *cells in rows)]
    header, *rows = tables["cover"]
    tables["cover"] = [header, *([own * wards if isinstance(own, float) else own for own in row] for row in rows)]
    with tempfile.TemporaryDirectory() as folder:
        write_folder(tables, folder)
        return sspjax.read(folder, on_warning=len)


def _began(roster: sspjax.Solution, work: sspjax.Assignment | sspjax.Shift) -> int:
    """The start of the shift that holds this work."""
    return max(own.start for own in roster.shifts if own.employee == work.employee and own.start <= work.start)


def _repeated(roster: sspjax.Solution, instance: sspjax.Instance, months: int, wards: int) -> sspjax.Solution:
    """The same work and the same shortages in every month and ward. The last day, whose nights reach on, is empty."""
    periods = _DAYS * 24 * 60 // instance.period_minutes

    def copies(records: tuple) -> tuple:
        return tuple(
            own.model_copy(update={"employee": f"{own.employee[:-2]} {ward}", "start": own.start + month * periods})
            for own, month, ward in product(records, range(months), range(wards))
            if _began(roster, own) < periods - periods // _DAYS
        )

    work = sspjax.Solution(cost=0, assignments=copies(roster.assignments), shifts=copies(roster.shifts))
    return work.model_copy(update={"cost": sspjax.check(instance, work).cost})


def _seconds(instance: sspjax.Instance, solution: sspjax.Solution, for_planner: bool, format: str) -> float:
    """With the check, since a copy of the instance has no verdict yet."""
    began = time.process_time()
    report = sspjax.Report(instance.model_copy(), solution, allow_breaches=True)
    report.write(io.BytesIO(), format=format, for_planner=for_planner)
    return time.process_time() - began


def reports() -> str:
    """The sizes take turns, and the least of several times counts."""
    instances = {size: _ward(*factors) for size, factors in _SIZES.items()}
    first = sspjax.solve(_ward(1, 1), time_limit=0)
    rosters = {size: _repeated(first, instances[size], *factors) for size, factors in _SIZES.items()}
    rows = []
    for for_planner, format in _FILES:
        turns = [
            [_seconds(instances[size], rosters[size], for_planner, format) for size in _SIZES] for _ in range(_REPEATS)
        ]
        small, *large = map(min, zip(*turns))
        title = f"The {'planner' if for_planner else 'staff'}'s .{format}"
        rows.append([title, f"{small:.2f} s", *(f"{own / small:.1f} ×" for own in large)])
    return table(["File", *(size.capitalize() for size in _SIZES)], rows)
