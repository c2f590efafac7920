"""The roster as a workbook: a summary, the week, a coloured grid per day, a list per person, and the shortages."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import groupby
from math import ceil
from typing import Any

import numpy as np
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from sspjax._formats.edited import LIST_SHEET, STAMP_SHEET, WEEK_SHEET, fingerprint, grid_fingerprint, work_fingerprint
from sspjax._formats.sheets import add_table, new_workbook, put, workbook_bytes
from sspjax._report.listing import roster_rows, when
from sspjax._report.remedies import remedies
from sspjax._report.totals import headline, weeks
from sspjax._report.view import Bar, View
from sspjax._report.words import COST_KINDS, change_in_words, gap_in_words, verdict_of
from sspjax._typing import REST

_BOLD, _UPRIGHT, _CENTRED = Font(bold=True), Alignment(text_rotation=90), Alignment(horizontal="center")
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_SHORT_COLOUR, _CHANGED_COLOUR = "f4a6a6", "fff3bf"
_FIRST_COLUMN_WIDTH, _PERIOD_WIDTH = 22, 2.9
_ROWS_ON_ONE_PAGE, _COLUMNS_ON_ONE_PAGE = 48, 72


def render(view: View, suffix: str) -> bytes:
    book, stamps = new_workbook(), dict[str, Any]()
    add_table(book, "summary", _summary(view))
    book["summary"].column_dimensions["A"].width, book["summary"].column_dimensions["B"].width = 28, 90
    for (cell,) in book["summary"].iter_rows(min_col=2, max_col=2):
        cell.alignment = Alignment(horizontal="left", wrap_text=True)
    for label, day in _by_calendar_day(view).items():
        stamps[label] = grid_fingerprint(_grid(book.create_sheet(label), view, day))
    add_table(book, LIST_SHEET, roster_rows(view))
    _shortages(book, view)
    stamps[WEEK_SHEET] = fingerprint(_week(book, view))  # last, so that the other sheets keep their places
    for sheet in book:
        _set_up_printing(sheet, view)
    # So that edits can be told from what was written.
    stamps |= {LIST_SHEET: work_fingerprint(view.runs), "employee": view.employee}
    add_table(
        book,
        STAMP_SHEET,
        [*stamps.items(), ("frozen_before", view.solution.replan and view.solution.replan.frozen_before)],
    )
    book[STAMP_SHEET].sheet_state = "hidden"
    book.active, book["summary"].sheet_view.tabSelected = book[WEEK_SHEET], False
    return workbook_bytes(book)


def _summary(view: View) -> list[Sequence[Any]]:
    solution, figures = view.solution, headline(view)
    return [
        ("instance", view.instance.name),
        ("cost", solution.cost),
        ("lower bound", solution.lower_bound),
        (verdict_of(solution)[0], gap_in_words(solution)),
        *((COST_KINDS[kind], cost) for kind, cost in view.verdict.costs.items()),
        *(("task left undone", name) for name in view.skipped_tasks),
        ("demand covered, %", round(100 * figures.covered, 2)),
        ("hours short", figures.hours_short),
        ("hours rostered", figures.hours_rostered),
        *(
            (f"{own.employee}, {view.title(own.day, short=True)}", change_in_words(own))
            for own in view.changes.values()
        ),
    ]


def _week(book: Any, view: View) -> list[Sequence[Any]]:
    rows: list[Sequence[Any]] = []
    headers, changed = [], []
    for week in weeks(view):
        headers.append(len(rows) + 1)
        blanks = [None] * (len(weeks(view)[0].days) - len(week.days)) if rows else []
        rows.append(["employee", *(view.title(day, short=True) for day in week.days), *blanks, "hours", "contract"])
        for row in week.rows:
            changed += [(len(rows) + 1, column) for column, change in enumerate(row.changes, 2) if change]
            rows.append([row.employee, *(own or None for own in row.shifts), *blanks, row.hours, row.contract or None])
        rows.append(["total", *[None] * len(week.days), *blanks, round(sum(row.hours for row in week.rows), 2), None])
    add_table(book, WEEK_SHEET, rows)
    for cell in (cell for number in headers for cell in book[WEEK_SHEET][number]):
        cell.font = _BOLD
    for place in changed:
        book[WEEK_SHEET].cell(*place).fill = _fill(_CHANGED_COLOUR)
    return rows


def _shortages(book: Any, view: View) -> None:
    ideas = {(own.activity, own.end): "; ".join(idea.text for idea in found) for own, found in remedies(view)}
    rows = [
        [
            own.activity,
            *when(view.clock, own.start, own.end),
            own.people,
            own.cost,
            own.cause,
            ideas.get((own.activity, own.end)),
        ]
        for own in (() if view.employee else view.shortages)
    ]
    header = ["activity", "date", "start", "end", "people short", "cost", "what the data show", "what would help"]
    add_table(book, "shortages", [header, *rows])
    for row in book["shortages"].iter_rows(min_row=2):
        row[4].fill, row[-1].alignment = _fill(_SHORT_COLOUR), _WRAPPED


@cache
def _fill(colour: str) -> PatternFill:
    return PatternFill("solid", start_color=colour)


def _by_calendar_day(view: View) -> dict[str, tuple[range, dict[str, list[Bar]]]]:
    """Each day's periods, from its first work or demand to its last, and each person's runs on it."""
    shown = view.work[[view.employees[own.name] for own in view.people]]
    active = (shown != REST).any(0) | ((view.demand > 0).any(0) & (not view.employee))
    days: dict[int, tuple[range, dict[str, list[Bar]]]] = {}
    for day, group in groupby(np.flatnonzero(active).tolist(), view.calendar.day.__getitem__):
        periods = list(group)
        days[day] = range(periods[0], periods[-1] + 1), {}
    for run in view.runs:
        for day in dict.fromkeys(view.calendar.day[run.start : run.start + run.length]):
            days[day][1].setdefault(run.employee, []).append(view.bar(run))
    return {view.clock.day(own[0][0]): own for own in days.values()}


def _grid(sheet: Any, view: View, day: tuple[range, dict[str, list[Bar]]]) -> Iterable[Sequence[Any]]:
    """A cell holds its activity's number. The rows below name the numbers, and show cover less demand."""
    (periods, people), rows = day, defaultdict[int, list[Any]](lambda: [None] * (len(day[0]) + 1))

    def write(row: int, period: int | None, value: Any, colour: str | None = None) -> Any:
        column = 0 if period is None else period - periods.start + 1
        rows[row][column], cell = value, put(sheet, row, column + 1, value)
        if colour and colour in styles:  # far quicker than assigning a fill
            cell._style = styles[colour]
        elif colour:
            cell.fill = _fill(colour)
            styles[colour] = cell._style
        return cell

    styles: dict[str, Any] = {}
    write(1, None, view.title(view.calendar.day[periods[0]])).font = _BOLD
    for period in periods:
        write(1, period, view.clock.hour(period)).alignment = _UPRIGHT
        sheet.column_dimensions[get_column_letter(period - periods.start + 2)].width = _PERIOD_WIDTH
    for row, (employee, bars) in enumerate(people.items(), 2):
        write(row, None, employee)
        for bar in bars:
            own = range(max(bar.start, periods.start), min(bar.end, periods.stop))
            for period in own:
                write(
                    row,
                    period,
                    int(bar.code) if bar.kind == "activity" else bar.name if period == own[0] else None,
                    bar.colour,
                )
    write(len(people) + 3, None, "cover less demand").font = _BOLD
    for row, (name, index) in enumerate(view.activities.items(), len(people) + 4):
        write(row, None, f"{view.code(name)}: {name}", view.colour(name))
        for period in () if view.employee else periods:
            if excess := float(view.cover[index, period] - view.demand[index, period]):
                cell = write(row, period, excess)
                cell.alignment, cell.fill = _CENTRED, _fill(_SHORT_COLOUR) if excess < 0 else PatternFill()
    sheet.column_dimensions["A"].width, sheet.row_dimensions[1].height, sheet.freeze_panes = (
        _FIRST_COLUMN_WIDTH,
        36,
        "B2",
    )
    return (rows[number] for number in sorted(rows))


def _set_up_printing(sheet: Any, view: View) -> None:
    """One page wide, unless that would make the print too small to read.

    Each page repeats the header and the legend.
    """
    setup, is_grid = sheet.page_setup, sheet.freeze_panes == "B2"
    setup.orientation, setup.paperSize = (
        "portrait" if sheet.title == LIST_SHEET and not view.changes else "landscape",
        9,
    )
    setup.fitToWidth, setup.fitToHeight = (
        ceil(sheet.max_column / _COLUMNS_ON_ONE_PAGE),
        int(sheet.max_row <= _ROWS_ON_ONE_PAGE),
    )
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.page_margins.left = sheet.page_margins.right = 0.4
    sheet.page_margins.top = sheet.page_margins.bottom = 0.6
    sheet.page_margins.footer, sheet.print_title_rows = 0.3, "1:1"
    if is_grid:
        sheet.print_title_cols = "A:A"
        legend = ",  ".join(f"{view.code(name)}: {name}" for name in view.activities)
        sheet.oddFooter.left.text = legend[:200].replace("&", "&&")
