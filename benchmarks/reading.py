"""How long it takes to read and compile a large plan."""

import random
import time
from datetime import date, timedelta

import sspjax
from benchmarks.measure import table
from sspjax.formats.template import template_tables
from sspjax.formats.writing import workbook_of

_PEOPLE, _DAYS, _REPEATS = 300, 91, 5
_FIRST_DAY = date(2027, 4, 1)


def _hospital(seed: int, hours: str) -> bytes:
    """The ward template's rules. Everyone has a week of history, some leave, and a request in every fortnight."""
    tables, rng = template_tables("ward"), random.Random(seed)
    names, days = (
        [f"Nurse {number}" for number in range(_PEOPLE)],
        [_FIRST_DAY + timedelta(own) for own in range(_DAYS)],
    )
    tables["staff"] = [["employee", hours, "max_hours", "Senior"]]
    tables["staff"] += [[name, rng.choice([15, 22.5, 30]), 48, rng.choice(["x", None, None])] for name in names]
    tables["cover"] = [["shift", "Mon-Fri", "Sat-Sun"], ["E", 70, 55], ["L", 55, 55], ["N", 35, 35]]
    wishes = ["OFF", "E", "not N", *[None] * 39]
    tables["requests"] = [["employee", *days], *([name, *rng.choices(wishes, k=_DAYS)] for name in names)]
    pattern = ["E", "E", "L", "L", "OFF", "OFF", "N", "N", "OFF", "OFF"] * 2
    tables["history"] = [["employee", *(_FIRST_DAY - timedelta(own) for own in range(7, 0, -1))]]
    tables["history"] += [[name, *pattern[rng.randrange(10) :][:7]] for name in names]
    leave = ((name, rng.choice(days)) for name in names)
    tables["time_off"] = [["employee", "date", "end_date"], *([name, day, day + timedelta(8)] for name, day in leave)]
    return workbook_of(tables)


def _seconds(content: bytes) -> tuple[float, float]:
    began = time.perf_counter()
    plan = sspjax.read_plan(content)
    imported = time.perf_counter()
    sspjax.read(plan, on_warning=len, with_conflicts=True)
    return imported - began, time.perf_counter() - imported


def reading() -> str:
    """The median of several workbooks. Under a hard minimum, each person's rules are also searched for a conflict."""
    rows = []
    for title, hours in {"Target hours": "target_hours", "A hard minimum for each": "min_hours"}.items():
        times = sorted((_seconds(_hospital(seed, hours)) for seed in range(_REPEATS)), key=sum)[_REPEATS // 2]
        rows.append([title, *(f"{own:.2f}" for own in (*times, sum(times)))])
    return table([f"{_PEOPLE} people, {_DAYS} days", "Import, s", "Compile, s", "Both, s"], rows)
