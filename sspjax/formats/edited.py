"""Our own CSV list or workbook, after someone may have changed it."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import groupby, takewhile
from pathlib import Path
from typing import Any

from sspjax._errors import InputError, prefixed, refuse, suggestion
from sspjax.formats.inferred import solution_of
from sspjax.formats.tables.cells import date_of, key_of, text_of, time_of
from sspjax.formats.tables.grids import HEADER_ROWS, csv_grid, sheets_of_workbook
from sspjax.model.changes import Worked
from sspjax.model.derived import clock_of, length_by_size
from sspjax.model.instance import Instance
from sspjax.model.record import validated
from sspjax.model.solution import Assignment, Solution, frozen

LIST_SHEET, WEEK_SHEET, STAMP_SHEET = "people", "week", "sspjax"
_COLUMNS = ("employee", "date", "start", "end", "activity", "task")
_Work = dict[tuple[str, int], Worked]  # by employee and period


def fingerprint(rows: Iterable[Iterable[Any]]) -> str:
    """Of the cells' text, so that saving in another program changes nothing."""
    texts = ([text for text in map(text_of, row) if text] for row in rows)
    return hashlib.sha256(repr([row for row in texts if row]).encode()).hexdigest()[:16] + "z"


def work_fingerprint(runs: Iterable[Assignment]) -> str:
    return fingerprint(
        sorted((run.employee, run.start, run.length, run.activity or "", run.task or "") for run in runs)
    )


def _score(row: Sequence[Any]) -> int:
    return len({*_COLUMNS}.intersection(map(key_of, row)))


def roster_in_csv(instance: Instance, path: Path) -> Solution:
    return solution_of(instance, _listed(instance, csv_grid(path, _score).rows, ""))


def roster_in_workbook(instance: Instance, content: bytes) -> Solution:
    """Edits may be in the list of people, or in the days' grids, but not in both."""
    sheets = {sheet.name: sheet for sheet in sheets_of_workbook(content)}
    if LIST_SHEET not in sheets:
        raise InputError(f"is not a roster that sspjax wrote: it has no sheet {LIST_SHEET!r}")
    stamps = {
        row[0]: text_of(row[1])
        for row in (sheets[STAMP_SHEET].grid(len).rows if STAMP_SHEET in sheets else ())
        if len(row) > 1
    }
    if stamps.get("employee"):
        raise InputError(f"holds only {stamps['employee']!r}; edit the workbook that has everyone")
    if (
        WEEK_SHEET in sheets
        and WEEK_SHEET in stamps
        and fingerprint(sheets[WEEK_SHEET].grid(len).rows) != stamps[WEEK_SHEET]
    ):
        raise InputError(
            f"the sheet {WEEK_SHEET!r} was changed, but it is only a summary; edit {LIST_SHEET!r}, or a day's sheet"
        )
    runs = _listed(instance, sheets[LIST_SHEET].grid(_score).rows, f"sheet {LIST_SHEET!r}, ")
    days = {name: sheet.grid(len).rows for name, sheet in sheets.items() if re.fullmatch(r"[\d-]{10}|day \d+", name)}
    if changed := [name for name, rows in days.items() if name in stamps and grid_fingerprint(rows) != stamps[name]]:
        if work_fingerprint(runs) != stamps.get(LIST_SHEET):
            raise InputError(
                f"both the sheets {LIST_SHEET!r} and {changed[0]!r} were changed; make all edits in one of them"
            )
        work = {
            (run.employee, period): (run.activity, run.task)
            for run in runs
            for period in range(run.start, run.start + run.length)
        }
        for name in changed:
            with prefixed(f"sheet {name!r}"):
                _apply_grid(instance, name, days[name], work)
        runs = _runs(work)
    freeze = frozen(int(stamps["frozen_before"])) if stamps.get("frozen_before", "").isdecimal() else None
    return solution_of(instance, runs, replan=freeze)


def _cells_by_place(row: Sequence[Any]) -> str:
    texts = ((place, text_of(cell)) for place, cell in enumerate(row) if cell is not None)
    return " ".join(f"{place}:{text}" for place, text in texts if text)


def grid_fingerprint(rows: Iterable[Sequence[Any]]) -> str:
    return fingerprint([_cells_by_place(row)] for row in rows)


def _named(kind: str, cell: Any, records: Sequence[Any]) -> str:
    names = [record.name for record in records]
    alike = (
        [cell] if cell in names else [name for name in names if text_of(name).casefold() == text_of(cell).casefold()]
    )
    if len(alike) != 1:
        raise InputError(f"unknown {kind} {text_of(cell)!r:.80}{suggestion(text_of(cell), names)}")
    return alike[0]


def _listed(instance: Instance, rows: list[list[Any]], place: str) -> list[Assignment]:
    top = max(range(min(len(rows), HEADER_ROWS)), key=lambda index: _score(rows[index]), default=0)
    header = [key_of(cell) for cell in rows[top]] if rows else []
    refuse([f"{place}the column {column!r} is missing" for column in _COLUMNS[:5] if column not in header])
    records = [(number, dict(zip(header, row))) for number, row in enumerate(rows[top + 1 :], top + 2)]
    runs, problems = [], []
    for number, cells in records:
        try:
            if any(text_of(cells.get(column)) for column in _COLUMNS[2:]):
                runs.append(_run(instance, cells))
        except InputError as error:
            problems.append(f"{place}row {number}: {error}")
    refuse(problems)
    return runs


def _day(instance: Instance, cell: Any) -> date:
    """A date that could be read both ways is the one within the plan."""
    clock = clock_of(instance)
    first, last = clock.time(0).date(), clock.time(instance.periods - 1).date()
    if match := re.fullmatch(r"(?i)day (\d{1,4})", text_of(cell)):
        return first + timedelta(int(match[1]) - 1)
    readings = {own for order in ("dmy", "mdy") if (own := _or_none(cell, order)) and first <= own <= last}
    if len(readings) == 1:
        return readings.pop()
    if not first <= (day := date_of(cell, None)) <= last:
        raise InputError(f"{day} is outside the plan, {first} to {last}")
    return day


def _or_none(cell: Any, order: str) -> date | None:
    try:
        return date_of(cell, order)
    except InputError:
        return None


def _run(instance: Instance, cells: dict[str, Any]) -> Assignment:
    """Its length is from `start` to `end`. The column `minutes` only tells a run that lasts over a day."""
    clock, day = clock_of(instance), _day(instance, cells.get("date"))
    began, ended = (time_of(cells.get(column)).on(day) for column in ("start", "end"))
    is_stated = re.fullmatch(r"\d{4,7}", minutes := text_of(cells.get("minutes"))) and int(minutes) % clock.minutes == 0
    if (start := clock.period(began)) < 0:
        raise InputError(f"it starts before the plan, {clock.label(0)}")
    if is_stated and clock.hour(end := start + int(minutes) // clock.minutes)[:5] == f"{ended:%H:%M}":
        length = end - start
    else:
        is_later = (
            ended > began if ended.tzinfo and began.tzinfo else ended.replace(tzinfo=None) > began.replace(tzinfo=None)
        )
        length = clock.period(ended + timedelta(days=not is_later)) - start
    work = {
        kind: _named(kind, cells[kind], records)
        for kind, records in (("activity", instance.activities), ("task", instance.tasks))
        if text_of(cells.get(kind))
    }
    return validated(
        Assignment,
        {
            "employee": _named("employee", cells.get("employee"), instance.employees),
            "start": start,
            "length": length,
            **work,
        },
    )


def _apply_grid(instance: Instance, label: str, rows: list[list[Any]], work: _Work) -> None:
    """A cell holds an activity's number or name. A task is named in its first cell, and goes on through blank ones."""
    clock, day = clock_of(instance), _day(instance, label)
    periods = {
        place: clock.period(time_of(cell).on(day)) for place, cell in enumerate(rows[0]) if place and text_of(cell)
    }
    earlier, lengths = dict(work), Counter((name, own[1]) for (name, _), own in work.items())
    for key in [key for key in work if key[1] in periods.values()]:
        del work[key]
    for number, row in enumerate(takewhile(lambda row: not row or row[0] != "cover less demand", rows[1:]), 2):
        if not any(map(text_of, row)):
            continue
        with prefixed(f"row {number}"):
            name, task, left = _named("employee", row[0], instance.employees), None, 0
            for place, period in periods.items():
                if text := text_of(row[place] if place < len(row) else None):
                    left = 0
                    if text.isdecimal() and 0 < int(text) <= len(instance.activities):
                        work[name, period] = instance.activities[int(text) - 1].name, None
                    elif any(text_of(own.name) == text for own in instance.tasks):
                        task = _named("task", text, instance.tasks)
                        left = lengths[name, task] or next(
                            min(length_by_size(own).values()) for own in instance.tasks if own.name == task
                        )
                        left -= sum(
                            earlier.get((name, before)) == (None, task)
                            for before in range(period)
                            if before not in periods.values()
                        )
                    else:
                        work[name, period] = _named("activity", text, instance.activities), None
                if left > 0:
                    work[name, period], left = (None, task), left - 1


def _runs(work: _Work) -> list[Assignment]:
    runs = []
    for (name, (activity, task), _), own in groupby(
        enumerate(sorted(work)), lambda pair: (pair[1][0], work[pair[1]], pair[1][1] - pair[0])
    ):
        periods = [period for _, (_, period) in own]
        runs.append(Assignment(employee=name, activity=activity, task=task, start=periods[0], length=len(periods)))
    return runs
