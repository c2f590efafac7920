"""Write grids of cells as CSV files and workbooks. Users' text stays text in both."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from typing import Any

FORMULA = re.compile(r"'*[=+\-@]")


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    """An apostrophe keeps a spreadsheet from running text as a formula. Our own reader takes it off again."""

    def shown(cell: Any) -> Any:
        if isinstance(cell, str):
            return "'" + cell if FORMULA.match(cell) else cell
        if isinstance(cell, time):
            return f"{cell:%H:%M}"
        return int(cell) if isinstance(cell, float) and cell.is_integer() else cell

    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([shown(cell) for cell in row] for row in rows)
    content = text.getvalue()
    return content.encode(
        "utf-8" if content.isascii() else "utf-8-sig", "backslashreplace"
    )  # Excel needs the mark to see UTF-8


def put(sheet: Any, row: int, column: int, value: Any) -> Any:
    cell = sheet.cell(row, column, value)
    if isinstance(value, str):
        cell.data_type = "s"
    elif isinstance(value, date | time) and not isinstance(value, datetime):
        cell.number_format = "hh:mm" if isinstance(value, time) else "yyyy-mm-dd"
    return cell


def add_table(book: Any, name: str, rows: Sequence[Sequence[Any]]) -> None:
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    sheet = book.create_sheet(name)
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            put(sheet, number, column, value)
    for column, cells in enumerate(zip(*rows[:200]), 1):
        sheet.cell(1, column).font = Font(bold=True)
        sheet.column_dimensions[get_column_letter(column)].width = min(60, 3 + max(len(str(cell)) for cell in cells))
    sheet.freeze_panes = "A2"


def new_workbook() -> Any:
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    return book


def workbook_bytes(book: Any) -> bytes:
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()
