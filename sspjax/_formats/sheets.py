"""Grids of cells, from and to CSV files and workbooks. Users' text stays text in both."""

import csv
import io
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Sequence
from datetime import date, datetime, time
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from sspjax import _limits
from sspjax._errors import InputError
from sspjax._formats.text import decode, read_bytes

_FORMULA = re.compile(r"'*[=+\-@]")
_DELIMITERS = ",;\t|"
HEADER_ROWS = 50  # how far down a header may stand


class Grid(NamedTuple):
    rows: list[Sequence[Any]]
    delimiter: str | None = None


class Sheet(NamedTuple):
    """Read only on demand. `grid` takes a score for rows, and picks the delimiter that gives the best header."""

    label: str
    name: str
    grid: Callable[[Callable[[Sequence[Any]], int]], Grid]


def sheets_of_folder(folder: Path) -> list[Sheet]:
    try:
        files = sorted(path for path in folder.iterdir() if path.suffix.lower() in (".csv", ".tsv", ".txt"))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    return [Sheet(path.name, path.stem, partial(_csv_grid, path)) for path in files if os.path.isfile(path)]


def _csv_grid(path: Path, score: Callable[[Sequence[Any]], int]) -> Grid:
    text = decode(read_bytes(path))

    def header_score(delimiter: str) -> int:
        try:
            return max(
                map(score, islice(csv.reader(io.StringIO(text[:200_000], None), delimiter=delimiter), HEADER_ROWS)),
                default=0,
            )
        except csv.Error:
            return 0

    delimiter = max(_DELIMITERS, key=header_score)
    _limits.require(text.count(delimiter) + max(text.count("\n"), text.count("\r")), _limits.TABLE_CELLS, "cells")
    reader = csv.reader(io.StringIO(text, None), delimiter=delimiter, skipinitialspace=True)
    try:
        return Grid(
            [[cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell for cell in row] for row in reader],
            delimiter,
        )
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


def sheets_of_workbook(content: bytes) -> list[Sheet]:
    import openpyxl

    def opened(values: bool) -> Any:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles and extensions
            return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)

    def grid(name: str, _: object) -> Grid:
        try:
            return Grid(_worksheet_rows(book[name], formulas[name]))
        except InputError:
            raise
        except Exception as error:  # openpyxl passes on whatever its parsers raise
            raise InputError(f"the sheet is damaged ({error!r:.100})") from None

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
        _limits.require(size, _limits.UNPACKED_BYTES, "the workbook's unpacked size in bytes")
        book, formulas = opened(values=True), opened(values=False)
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"is damaged, or is not an .xlsx workbook ({error!r:.100})") from None
    return [Sheet(f"sheet {sheet.title!r}", sheet.title, partial(grid, sheet.title)) for sheet in book.worksheets]


def _worksheet_rows(values: Any, formulas: Any) -> list[Sequence[Any]]:
    """A formula that was never calculated is passed on as its text, so that it cannot pass for an empty cell."""
    rows: list[Sequence[Any]] = []
    cells = 0
    values.reset_dimensions()
    formulas.reset_dimensions()
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        for row, written in zip(values.iter_rows(), formulas.iter_rows(values_only=True)):
            cells += len(row) + 1
            _limits.require(cells, _limits.TABLE_CELLS, "cells")
            rows.append(
                [
                    text if cell.value is None and cell.data_type == "n" else cell.value
                    for cell, text in zip(row, written)
                ]
            )
    return rows


def csv_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    """An apostrophe keeps a spreadsheet from running text as a formula. Our own reader takes it off again."""

    def shown(cell: Any) -> Any:
        if isinstance(cell, str):
            return "'" + cell if _FORMULA.match(cell) else cell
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
