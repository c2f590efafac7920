"""Our own CSV list or workbook, after someone may have changed it."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from itertools import takewhile
from typing import Any

from sspjax._errors import InputError, prefixed, refuse
from sspjax._record import validated
from sspjax.formats.inferred import Labels, draft_of, solution_of
from sspjax.formats.roster_cells import Work, named, runs_in, work_in
from sspjax.formats.week_grid import Fill, apply_week_grid
from sspjax.importing.grids import HEADER_ROWS, Sheet, csv_grid, sheets_of_workbook
from sspjax.model.derived import clock_of, length_by_size
from sspjax.model.instance import Instance
from sspjax.model.revisions import DayCounts, next_revision, number_of
from sspjax.model.shifts_worked import shifts_in
from sspjax.model.solution import Assignment, Solution, frozen
from sspjax.spelling.cells import date_of, key_of, text_of, time_of
from sspjax.spelling.text import File, read_bytes

LIST_SHEET, WEEK_SHEET, MONTH_SHEET, STAMP_SHEET = "people", "week", "month", "sspjax"
_COLUMNS = ("employee", "date", "start", "end", "activity", "task")
SHIFT_COLUMNS = ("shift_date", "shift_type")
COVER_TITLE, KEY_TITLE = "cover less demand", "key to the numbers"  # either ends the people on a day's grid
SHIFTS_OF = "shifts of "  # in the stamps, before a name


def fingerprint(rows: Iterable[Iterable[Any]]) -> str:
    """Of the cells' text, so that saving in another program changes nothing."""
    texts = ([text for text in map(text_of, row) if text] for row in rows)
    return hashlib.sha256(repr([row for row in texts if row]).encode()).hexdigest()[:16] + "z"


def work_fingerprint(runs: Iterable[Assignment]) -> str:
    """It depends on who works what and when, in any order."""
    return fingerprint(
        sorted((run.employee, run.start, run.length, run.activity or "", run.task or "") for run in runs)
    )


def _score(row: Sequence[Any]) -> int:
    return len({*_COLUMNS}.intersection(map(key_of, row)))


def list_of(path: File, content: bytes) -> list[tuple[int, dict[str, Any]]]:
    """The rows of the list in a CSV file or a workbook, each with its number."""
    return _records(
        _list_sheet(_sheets(content)) if content.startswith((b"PK", b"\xd0")) else csv_grid(path, _score).rows, ""
    )


def roster_in_csv(instance: Instance, path: File) -> Solution:
    """It is taken for a new revision, since the file does not tell whether it was changed."""
    solution = solution_of(instance, *_listed(instance, csv_grid(path, _score).rows, ""))
    return solution.model_copy(update={"revision": next_revision(0, {}, instance, solution)})


def _sheets(content: bytes) -> dict[str, Sheet]:
    return {sheet.name: sheet for sheet in sheets_of_workbook(content)}


def _list_sheet(sheets: dict[str, Sheet]) -> list[list[Any]]:
    if LIST_SHEET not in sheets:
        raise InputError(f"is not a roster that sspjax wrote: it has no sheet {LIST_SHEET!r}")
    return sheets[LIST_SHEET].grid(_score).rows


def _stamps(sheets: dict[str, Sheet]) -> dict[Any, str]:
    rows = sheets[STAMP_SHEET].grid(len).rows if STAMP_SHEET in sheets else ()
    return {row[0]: text_of(row[1]) for row in rows if len(row) > 1}


def stamps_in(path: File) -> dict[Any, str]:
    """What sspjax has noted in a roster's workbook. Any other file has none."""
    try:
        return _stamps(_sheets(read_bytes(path)))
    except InputError:
        return {}


def roster_in_workbook(instance: Instance, content: bytes, fill: Fill) -> Solution:
    """Edits may be in the list of people, the grid of weeks or of a month, or the days' grids; but only in one."""
    sheets = _sheets(content)
    stamps = _stamps(sheets)
    if stamps.get("employee"):
        raise InputError(f"holds only {stamps['employee']!r}; edit the workbook that has everyone")
    runs, labels = _listed(instance, _list_sheet(sheets), f"sheet {LIST_SHEET!r}, ")
    changed = [LIST_SHEET] * (work_fingerprint(runs) != stamps.get(LIST_SHEET))

    days = {name: sheet.grid(len).rows for name, sheet in sheets.items() if re.fullmatch(r"[\d-]{10}|day \d+", name)}
    if doubtful := [name for name, rows in days.items() if name in stamps and grid_fingerprint(rows) != stamps[name]]:
        work = work_in(runs)
        for name in days if changed else doubtful:
            with prefixed(f"sheet {name!r}"):
                _apply_grid(instance, name, days[name], work)
        # A spreadsheet may store a fraction of cover with other digits, so only the work tells a change.
        if work_fingerprint(runs_in(work)) != stamps.get(LIST_SHEET) and work != work_in(runs):
            runs, changed = runs_in(work), [*changed, doubtful[0]]
    grids = {
        name: sheets[name].grid(len).rows
        for name in stamps
        if name in sheets and re.fullmatch(rf"{WEEK_SHEET}|{MONTH_SHEET}( \d+)?", name)
    }
    changed += [name for name, rows in grids.items() if fingerprint(rows) != stamps[name]]
    if len(changed) > 1:
        raise InputError(
            f"both the sheets {changed[0]!r} and {changed[1]!r} were changed; make all edits in one of them"
        )
    for name in (own for own in changed if own in grids):
        rows = grids[name] if name == WEEK_SHEET else grids[name][: 1 + len(instance.employees)]  # cover stands below
        work, shifts = work_in(runs), shifts_in(instance, draft_of(instance, runs, labels))
        with prefixed(f"sheet {name!r}"):
            labels |= apply_week_grid(instance, rows, work, shifts, fill)
        runs = runs_in(work)

    freeze = frozen(int(stamps["frozen_before"])) if stamps.get("frozen_before", "").isdecimal() else None
    solution = solution_of(instance, runs, labels, replan=freeze, workplace=stamps.get("workplace", ""))
    number = int(stamps["revision"]) if stamps.get("revision", "").isdecimal() else number_of(solution)
    revision = next_revision(number, _stamped_counts(stamps), instance, solution)
    return solution.model_copy(
        update={"revision": revision if changed else revision.model_copy(update={"number": number})}
    )


def _stamped_counts(stamps: dict[Any, str]) -> DayCounts:
    """Each person has a row with a digit for each day."""
    rows = (
        (str(key).removeprefix(SHIFTS_OF), digits) for key, digits in stamps.items() if str(key).startswith(SHIFTS_OF)
    )
    return {
        (name, day): int(own) for name, digits in rows for day, own in enumerate(re.findall(r"\d", digits)) if int(own)
    }


def _cells_by_place(row: Sequence[Any]) -> str:
    texts = ((place, text_of(cell)) for place, cell in enumerate(row) if cell is not None)
    return " ".join(f"{place}:{text}" for place, text in texts if text)


def grid_fingerprint(rows: Iterable[Sequence[Any]]) -> str:
    """It changes when a cell of the sheet is edited."""
    return fingerprint([_cells_by_place(row)] for row in rows)


def _records(rows: list[list[Any]], place: str) -> list[tuple[int, dict[str, Any]]]:
    top = max(range(min(len(rows), HEADER_ROWS)), key=lambda index: _score(rows[index]), default=0)
    header = [key_of(cell) for cell in rows[top]] if rows else []
    refuse([f"{place}the column {column!r} is missing" for column in _COLUMNS[:5] if column not in header])
    records = ((number, dict(zip(header, row))) for number, row in enumerate(rows[top + 1 :], top + 2))
    return [(number, cells) for number, cells in records if any(text_of(cells.get(column)) for column in _COLUMNS[2:])]


def _listed(instance: Instance, rows: list[list[Any]], place: str) -> tuple[list[Assignment], Labels]:
    """The runs, and the shift that each of their periods is said to be in."""
    runs, problems = [], []
    labels: dict[tuple[str, int], tuple[str, str | None]] = {}
    for number, cells in _records(rows, place):
        try:
            runs.append(run := _run(instance, cells))
            label, kind = (text_of(cells.get(key_of(column))) for column in SHIFT_COLUMNS)
            kind = kind and named("shift type", kind, instance.shift_types)
            labels |= dict.fromkeys(work_in([run]), (label, kind or None)) if label else {}
        except InputError as error:
            problems.append(f"{place}row {number}: {error}")
    refuse(problems)
    return runs, labels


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
        kind: named(kind, cells[kind], records)
        for kind, records in (("activity", instance.activities), ("task", instance.tasks))
        if text_of(cells.get(kind))
    }
    return validated(
        Assignment,
        {
            "employee": named("employee", cells.get("employee"), instance.employees),
            "start": start,
            "length": length,
            **work,
        },
    )


def _apply_grid(instance: Instance, label: str, rows: list[list[Any]], work: Work) -> None:
    """A cell holds an activity's number or name. A task is named in its first cell, and goes on through blank ones."""
    clock, day = clock_of(instance), _day(instance, label)
    periods = {
        place: clock.period(time_of(cell).on(day)) for place, cell in enumerate(rows[0]) if place and text_of(cell)
    }
    earlier, lengths = dict(work), Counter((name, own[1]) for (name, _), own in work.items())
    for key in [key for key in work if key[1] in periods.values()]:
        del work[key]
    for number, row in enumerate(takewhile(lambda row: not row or row[0] not in (COVER_TITLE, KEY_TITLE), rows[1:]), 2):
        if not any(map(text_of, row)):
            continue
        with prefixed(f"row {number}"):
            name, task, left = named("employee", row[0], instance.employees), None, 0
            for place, period in periods.items():
                if text := text_of(row[place] if place < len(row) else None):
                    left = 0
                    if text.isdecimal() and 0 < int(text) <= len(instance.activities):
                        work[name, period] = instance.activities[int(text) - 1].name, None
                    elif any(text_of(own.name) == text for own in instance.tasks):
                        task = named("task", text, instance.tasks)
                        left = lengths[name, task] or next(
                            min(length_by_size(own).values()) for own in instance.tasks if own.name == task
                        )
                        left -= sum(
                            earlier.get((name, before)) == (None, task)
                            for before in range(period)
                            if before not in periods.values()
                        )
                    else:
                        work[name, period] = named("activity", text, instance.activities), None
                if left > 0:
                    work[name, period], left = (None, task), left - 1
