"""Write grids of cells as CSV files and workbooks. Users' text stays text in both."""

import csv
import io
from collections.abc import Iterable, Sequence
from datetime import date, time
from typing import Any

from sspjax._errors import InputError
from sspjax.spelling.text import FORMULA

_TEXT_IS_CUT = -2
_TOO_LONG = "a cell has at most 32,767 characters; write CSV or JSON instead"
_TOO_FAR = "a sheet has at most 1,048,576 rows and 16,384 columns; write CSV or JSON instead"
_MEASURED_ROWS, _WIDEST = 200, 60  # for the columns' widths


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


class Book:
    """A workbook in memory. XlsxWriter is several times as fast as openpyxl, which only reads."""

    def __init__(self) -> None:
        import xlsxwriter

        self._content = io.BytesIO()
        self.book = xlsxwriter.Workbook(self._content, {"in_memory": True})
        self._styles: dict[tuple, Any] = {}

    def style(self, **properties: Any) -> Any:
        if (key := tuple(properties.items())) not in self._styles:
            self._styles[key] = self.book.add_format(properties)
        return self._styles[key]

    def put(self, sheet: Any, row: int, column: int, value: Any, **style: Any) -> None:
        """Rows and columns count from 0."""
        outcome = 0
        if isinstance(value, str):
            outcome = sheet.write_string(row, column, value, self.style(**style))
        elif isinstance(value, date | time):
            shown = "hh:mm" if isinstance(value, time) else "yyyy-mm-dd"
            outcome = sheet.write_datetime(row, column, value, self.style(num_format=shown, align="left", **style))
        elif value is not None or style:
            outcome = sheet.write(row, column, value, self.style(**style))
        if outcome:  # XlsxWriter has dropped the cell, or cut its text
            cause = _TOO_LONG if outcome == _TEXT_IS_CUT else _TOO_FAR
            raise InputError(
                f"a workbook cannot hold sheet {sheet.name!r}, row {row + 1}, column {column + 1}: {cause}"
            )

    def add_table(self, name: str, rows: Sequence[Sequence[Any]]) -> Any:
        sheet = self.book.add_worksheet(name)
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                self.put(sheet, number, column, value, **({} if number else {"bold": True}))
        for column, cells in enumerate(zip(*rows[:_MEASURED_ROWS])):
            sheet.set_column(column, column, min(_WIDEST, 3 + max(len(str(cell)) for cell in cells)))
        sheet.freeze_panes(1, 0)
        return sheet

    def content(self) -> bytes:
        self.book.close()
        return self._content.getvalue()
