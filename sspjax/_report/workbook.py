"""The roster as a workbook: a summary, a coloured grid per day, a list per person, and the shortages."""

from functools import cache
from typing import Any

from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from sspjax._formats.sheets import add_table, new_workbook, put, workbook_bytes
from sspjax._report.listing import roster_rows
from sspjax._report.view import Day, View
from sspjax._report.words import COST_KINDS, gap_in_words

_BOLD, _UPRIGHT, _CENTRED = Font(bold=True), Alignment(text_rotation=90), Alignment(horizontal="center")


def render(view: View, suffix: str) -> bytes:
    book, solution, clock = new_workbook(), view.solution, view.clock
    summary: list[Any] = [
        ("instance", view.instance.name),
        ("cost", solution.cost),
        ("lower bound", solution.lower_bound),
    ]
    summary += [
        (solution.status, gap_in_words(solution)),
        *((COST_KINDS[kind], cost) for kind, cost in view.verdict.costs.items()),
    ]
    add_table(book, "summary", summary + [("task left undone", name) for name in view.skipped_tasks])
    for day in view.days:
        _grid(book.create_sheet(day.label), view, day)
    add_table(book, "people", roster_rows(view))
    rows = [
        [s.activity, clock.day(s.start), clock.hour(s.start), clock.hour(s.end), s.people, s.cost, s.cause]
        for s in view.shortages
    ]
    add_table(
        book, "shortages", [["activity", "date", "start", "end", "people short", "cost", "what the data show"], *rows]
    )
    return workbook_bytes(book)


@cache
def _fill(colour: str) -> PatternFill:
    return PatternFill("solid", start_color=colour)


def _grid(sheet: Any, view: View, day: Day) -> None:
    """A cell holds its activity's number. The rows below name the numbers, and show cover less demand."""
    column = {period: place for place, period in enumerate(range(day.start, day.end), 2)}
    put(sheet, 1, 1, day.title).font = _BOLD
    for period, place in column.items():
        put(sheet, 1, place, view.clock.hour(period)).alignment = _UPRIGHT
        sheet.column_dimensions[get_column_letter(place)].width = 3.3
    for row, (employee, bars) in enumerate(day.bars.items(), 2):
        put(sheet, row, 1, employee)
        for bar in bars:
            for period in range(bar.start, bar.end):
                text = (bar.name if period == bar.start else None) if bar.is_task else int(bar.code)
                put(sheet, row, column[period], text).fill = _fill(bar.colour)
    put(sheet, len(day.bars) + 3, 1, "cover less demand").font = _BOLD
    for row, (name, index) in enumerate(view.activities.items(), len(day.bars) + 4):
        put(sheet, row, 1, f"{view.code(name)}: {name}").fill = _fill(view.colour(name))
        for period, place in column.items():
            if excess := float(view.cover[index, period] - view.demand[index, period]):
                put(sheet, row, place, excess).alignment = _CENTRED
    sheet.column_dimensions["A"].width, sheet.row_dimensions[1].height, sheet.freeze_panes = 24, 36, "B2"
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
