"""The roster as a workbook: a summary, the week, a coloured grid per day, and a list. The planner's has more."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from sspjax._typing import REST
from sspjax.checking.verdict import COST_KINDS
from sspjax.formats.edited import (
    COVER_TITLE,
    KEY_TITLE,
    LIST_SHEET,
    SHIFTS_OF,
    STAMP_SHEET,
    WEEK_SHEET,
    fingerprint,
    grid_fingerprint,
    work_fingerprint,
)
from sspjax.formats.our_files import SEAL, sealed
from sspjax.formats.sheets import Book
from sspjax.model.revisions import number_of, shift_counts, workplace_of
from sspjax.report.listing import roster_rows, when
from sspjax.report.printing import SHORT_COLOUR, set_up_printing
from sspjax.report.remedies import remedies
from sspjax.report.rule_sheets import add_rule_sheets
from sspjax.report.totals import headline, weeks
from sspjax.report.view import PLANNER_ONLY, Bar, View
from sspjax.report.words import change_in_words, gap_in_words, verdict_of

_CHANGED_COLOUR, _BREACH_COLOUR = "#fff3bf", "#ffd8a8"
_FIRST_COLUMN_WIDTH, _PERIOD_WIDTH, _HEADER_HEIGHT = 22, 2.4, 36

_Day = tuple[range, dict[str, list[Bar]]]  # its periods, and each person's runs


def render(view: View, suffix: str) -> bytes:
    book, stamps = Book(), dict[str, Any]()
    summary = book.add_table("summary", rows := _summary(view))
    for number, (_, value) in enumerate(rows):
        book.put(summary, number, 1, value, align="left", text_wrap=True)
    summary.set_column(0, 0, 28)
    summary.set_column(1, 1, 90)
    set_up_printing(summary, rows)
    for label, day in _by_calendar_day(view).items():
        stamps[label] = grid_fingerprint(_grid(book, label, view, day))
    set_up_printing(book.add_table(LIST_SHEET, rows := roster_rows(view)), rows, is_upright=not view.changes)
    if view.for_planner:
        _shortages(book, view)
    stamps[WEEK_SHEET] = fingerprint(_week(book, view))  # last, so that the other sheets keep their places
    stamps |= add_rule_sheets(book, view)
    # So that edits can be told from what was written.
    stamps |= {LIST_SHEET: work_fingerprint(view.runs), "employee": view.employee}
    stamps["frozen_before"] = view.solution.replan and view.solution.replan.frozen_before
    stamps["revision"] = number_of(view.solution)
    stamps["workplace"] = workplace_of(view.instance, view.solution)
    stamps[SEAL] = "yes"
    counts = shift_counts(view.instance, view.solution)
    for name in dict.fromkeys(name for name, _ in counts if view.employee in (None, name)):
        stamps[SHIFTS_OF + name] = "#" + "".join(
            str(min(9, counts.get((name, day), 0))) for day in range(view.calendar.days)
        )
    for sheet in book.book.worksheets() if view.for_planner else ():
        sheet.set_header(f"&C&8 {PLANNER_ONLY}")
    book.add_table(STAMP_SHEET, list(stamps.items())).hide()
    return sealed(book.content())


def _summary(view: View) -> list[Sequence[Any]]:
    changes = [
        (f"{own.employee}, {view.title(own.day, short=True)}", change_in_words(own)) for own in view.changes.values()
    ]
    if not view.for_planner:
        broken = len(view.breaches) + len(view.broken_musts)
        return [("instance", view.instance.name), *[("broken rules", broken)] * bool(broken), *changes]
    solution, figures = view.solution, headline(view)
    return [
        ("instance", view.instance.name),
        ("for whom", PLANNER_ONLY),
        *(("broken rule", str(own)) for own in view.broken_musts),
        ("cost", solution.cost),
        ("lower bound", solution.lower_bound),
        (verdict_of(solution)[0], gap_in_words(solution)),
        *((COST_KINDS[kind], cost) for kind, cost in view.verdict.costs.items()),
        *(("task left undone", name) for name in view.skipped_tasks),
        *(("agreed breach", str(own)) for own in view.breaches),
        ("demand covered, %", round(100 * figures.covered, 2)),
        ("hours short", figures.hours_short),
        ("hours rostered", figures.hours_rostered),
        *changes,
    ]


def _week(book: Book, view: View) -> list[Sequence[Any]]:
    rows: list[Sequence[Any]] = []
    styled: list[tuple[int, int, dict[str, Any]]] = []
    all_weeks, headers = weeks(view), []
    last_title = "contract" if view.for_planner else None
    for week in all_weeks:
        headers.append(len(rows))
        blanks = [None] * (len(all_weeks[0].days) - len(week.days))
        rows.append(["employee", *(view.title(day, short=True) for day in week.days), *blanks, "hours", last_title])
        styled += [(headers[-1], column, {"bold": True}) for column in range(len(rows[-1]))]
        for row in week.rows:
            changed = (column for column, change in enumerate(row.changes, 1) if change)
            styled += [(len(rows), column, {"bg_color": _CHANGED_COLOUR}) for column in changed]
            breached = [column for column, breach in enumerate(row.breaches, 1) if breach]
            styled += [(len(rows), column, {"bg_color": _BREACH_COLOUR}) for column in breached]
            cells = (f"{times} {'!' * bool(breach)}".strip() or None for times, breach in zip(row.shifts, row.breaches))
            rows.append([row.employee, *cells, *blanks, row.hours, row.contract or None])
        rows.append(["total", *[None] * len(week.days), *blanks, round(sum(row.hours for row in week.rows), 2), None])
    sheet = book.add_table(WEEK_SHEET, rows)
    for number, column, style in styled:
        book.put(sheet, number, column, rows[number][column], **style)
    for number, (*days, hours, _) in enumerate(rows):  # on the right, they would run into the contract
        book.put(sheet, number, len(days), hours, align="left", bold=number in headers)
    set_up_printing(sheet, rows)
    if not view.for_planner:  # whose workbook opens at its mark
        sheet.activate()
    return rows


def _shortages(book: Book, view: View) -> None:
    ideas = {(own.activity, own.end): "; ".join(idea.text for idea in found) for own, found in remedies(view)}
    rows: list[Sequence[Any]] = [
        ["activity", "date", "start", "end", "people short", "cost", "what the data show", "what would help"]
    ]
    for own in () if view.employee else view.shortages:
        times, helps = when(view.clock, own.start, own.end), ideas.get((own.activity, own.end))
        rows.append([own.activity, *times, own.people, own.cost, own.cause, helps])
    sheet = book.add_table("shortages", rows)
    for number, row in enumerate(rows[1:], 1):
        book.put(sheet, number, 4, row[4], bg_color=SHORT_COLOUR)
        book.put(sheet, number, 7, row[7], text_wrap=True)
    set_up_printing(sheet, rows)


def _by_calendar_day(view: View) -> dict[str, _Day]:
    """Each day's periods, from its first work or demand to its last, and each person's runs on it."""
    shown = view.work[[view.employees[own.name] for own in view.people]]
    active = (shown != REST).any(0) | ((view.demand > 0).any(0) & view.shows_need)
    days: dict[int, _Day] = {}
    for day, group in groupby(np.flatnonzero(active).tolist(), view.calendar.day.__getitem__):
        periods = list(group)
        days[day] = range(periods[0], periods[-1] + 1), {}
    for run in view.runs:
        for day in dict.fromkeys(view.calendar.day[run.start : run.start + run.length]):
            days[day][1].setdefault(run.employee, []).append(view.bar(run))
    return {view.clock.day(own[0][0]): own for own in days.values()}


def _grid(book: Book, label: str, view: View, day: _Day) -> list[list[Any]]:
    """A cell holds its activity's number. The rows below name the numbers, and show cover less demand."""
    (periods, people), sheet = day, book.book.add_worksheet(label)
    rows: list[list[Any]] = [[None] * (len(periods) + 1) for _ in range(len(people) + 3 + len(view.activities))]

    def write(row: int, column: int, value: Any, **style: Any) -> None:
        rows[row][column] = value
        book.put(sheet, row, column, value, **style)

    write(0, 0, view.title(view.calendar.day[periods[0]]), bold=True)
    for column, period in enumerate(periods, 1):
        write(0, column, view.clock.hour(period), rotation=90)
    for row, (employee, bars) in enumerate(people.items(), 1):
        write(row, 0, employee)
        for bar in bars:
            columns = range(max(bar.start - periods.start, 0) + 1, min(bar.end, periods.stop) - periods.start + 1)
            value, style = int(bar.code) if bar.kind == "activity" else None, book.style(bg_color=f"#{bar.colour}")
            rows[row][columns.start : columns.stop] = [value] * len(columns)
            for (
                column
            ) in columns:  # most of the workbook's cells, so without the detour; the headers show that they fit
                (sheet.write_blank if value is None else sheet.write_number)(row, column, value, style)
            if value is None:
                write(row, columns[0], bar.name, bg_color=f"#{bar.colour}")
    write(len(people) + 2, 0, COVER_TITLE if view.shows_need else KEY_TITLE, bold=True)
    for row, (name, index) in enumerate(view.activities.items(), len(people) + 3):
        write(row, 0, f"{view.code(name)}: {name}", bg_color=f"#{view.colour(name)}")
        for column, period in enumerate(periods if view.shows_need else (), 1):
            if excess := round(float(view.cover[index, period] - view.demand[index, period]), 9):
                write(row, column, excess, shrink=True, **({"bg_color": SHORT_COLOUR} if excess < 0 else {}))
    sheet.set_column(0, 0, _FIRST_COLUMN_WIDTH)
    sheet.set_column(1, len(periods), _PERIOD_WIDTH)
    sheet.set_row(0, _HEADER_HEIGHT)
    sheet.freeze_panes(1, 1)
    set_up_printing(sheet, rows, footer=",  ".join(f"{view.code(name)}: {name}" for name in view.activities))
    sheet.repeat_columns(0)
    return rows
