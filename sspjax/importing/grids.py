"""Grids of cells from CSV files and workbooks. A merged cell holds for all that it covers."""

import csv
import io
import os
import re
import warnings
import zipfile
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from sspjax import _limits
from sspjax._errors import InputError, Problem
from sspjax.importing.features import Features, ods_features, xls_features, xlsx_features
from sspjax.spelling.text import FORMULA, File, decoded, read_bytes

_DELIMITERS = ",;\t|"
HEADER_ROWS = 50  # how far down a header may stand


class Grid(NamedTuple):
    """A sheet's cells, with what is to be told of them."""

    rows: list[list[Any]]
    delimiter: str | None = None
    doubts: Sequence[str] = ()
    struck: Collection[tuple[int, int]] = ()  # the row and column, from 0, of each cell that is struck out


class Sheet(NamedTuple):
    """Read only on demand. `grid` takes a score for rows, and picks the delimiter that gives the best header."""

    label: str
    name: str
    grid: Callable[[Callable[[Sequence[Any]], int]], Grid]
    is_file: bool = False

    @property
    def place(self) -> str:
        """As a `Problem` names it."""
        return self.label if self.is_file else self.name

    def problem(self, cause: str, row: int | None = None, column: str | None = None) -> Problem:
        return Problem(
            f"{self.label}{f', row {row}' if row else ''}: {cause}", sheet=self.place, row=row, column=column
        )


def sheets_of_folder(folder: Path) -> list[Sheet]:
    """Its CSV files."""
    try:
        files = sorted(
            path for path in folder.iterdir() if os.path.isfile(path) and not path.name.startswith((".", "~$"))
        )
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}") from None
    return [
        Sheet(path.name, path.stem, partial(csv_grid, path), is_file=True)
        for path in files
        if path.suffix.lower() in (".csv", ".tsv", ".txt")
    ]


def csv_grid(path: File, score: Callable[[Sequence[Any]], int]) -> Grid:
    """With the delimiter that gives the best `score` to some row as a header."""
    text, is_guessed = decoded(read_bytes(path))
    doubts = ["is not UTF-8, so it is read as Windows-1252; if names look wrong, save it as UTF-8"] * is_guessed
    text, _ = re.subn(r"\A(?i:sep)=.\r?(?=\n)", "", text)  # Excel's own hint

    def header_score(delimiter: str) -> int:
        try:
            rows = islice(csv.reader(io.StringIO(text[:200_000], None), delimiter=delimiter), HEADER_ROWS)
            return max(map(score, rows), default=0)
        except csv.Error:
            return 0

    scores = {delimiter: header_score(delimiter) for delimiter in _DELIMITERS}
    delimiter = max(scores, key=scores.__getitem__)
    if sum(scores[own] == scores[delimiter] > 0 and own in text.lstrip().partition("\n")[0] for own in scores) > 1:
        doubts.append(f"its header has several separators, and {delimiter!r} is taken; keep to one")
    _limits.require(text.count(delimiter) + max(text.count("\n"), text.count("\r")), _limits.TABLE_CELLS, "cells")
    reader = csv.reader(io.StringIO(text, None), delimiter=delimiter, skipinitialspace=True)
    try:
        rows = [[cell[1:] if cell[:1] == "'" and FORMULA.match(cell) else cell for cell in row] for row in reader]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    return Grid(rows, delimiter, doubts)


@contextmanager
def _unless_damaged(what: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # about styles and extensions
            yield
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # the libraries pass on whatever their parsers raise, even Rust's panics
        raise InputError(f"{what} ({error!r:.100})") from None


def sheets_of_workbook(content: bytes) -> list[Sheet]:
    """Of an .xlsx, .ods or .xls file."""
    with _unless_damaged("is damaged, has a password, or is not a workbook"):
        if not content.startswith(b"PK"):
            return _sheets_by_calamine(content, xls_features(content))
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
            _limits.require(size, _limits.UNPACKED_BYTES, "the workbook's unpacked size in bytes")
            if "content.xml" in archive.namelist():
                with archive.open("content.xml") as xml:
                    return _sheets_by_calamine(content, ods_features(xml))
        return _sheets_of_xlsx(content)


def _sheets_of_xlsx(content: bytes) -> list[Sheet]:
    import openpyxl

    sizes: list[int] = []  # of the sheets that have been read

    @cache
    def opened(values: bool) -> Any:
        return openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)

    def grid(name: str, _: object) -> Grid:
        own = read(name)
        return own._replace(rows=[list(row) for row in own.rows])

    @cache
    def read(name: str) -> Grid:
        with _unless_damaged("the sheet is damaged"):
            sheet = opened(True)[name]
            with sheet._get_source() as xml:  # the quick reader skips merged and hidden cells
                features, has_formulas = xlsx_features(xml)
            rows = _xlsx_rows(sheet, opened(False)[name] if has_formulas else None)
            sizes.append(sum(map(len, rows)))
            _limits.require(sum(sizes), _limits.TABLE_CELLS, "cells")
            return _finished(rows, features._replace(struck=_xlsx_struck(sheet)), sheet.sheet_state != "visible")

    return [
        Sheet(f"sheet {sheet.title!r}", sheet.title, partial(grid, sheet.title)) for sheet in opened(True).worksheets
    ]


def _xlsx_struck(sheet: Any) -> set[tuple[int, int]]:
    if not any(font.strike for font in sheet.parent._fonts):  # which spares most workbooks a second pass
        return set()
    cells = (cell for row in sheet.iter_rows() for cell in row if cell.value is not None)
    return {(cell.row - 1, cell.column - 1) for cell in cells if cell.font.strike}


def _xlsx_rows(values: Any, formulas: Any) -> list[list[Any]]:
    """A formula that was never calculated is passed on as its text, so that it cannot pass for an empty cell."""
    for sheet in filter(None, (values, formulas)):
        sheet.reset_dimensions()
    rows: Iterable[Any] = values.iter_rows(values_only=True)
    if formulas:
        pairs = zip(values.iter_rows(), formulas.iter_rows(values_only=True))
        rows = (
            [text if cell.value is None and cell.data_type == "n" else cell.value for cell, text in zip(*pair)]
            for pair in pairs
        )
    kept, cells = [], 0
    for row in rows:
        _limits.require(cells := cells + len(row) + 1, _limits.TABLE_CELLS, "cells")
        kept.append(list(row))
    return kept


def _sheets_by_calamine(content: bytes, features: dict[str, Features]) -> list[Sheet]:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_filelike(io.BytesIO(content))

    def grid(name: str, _: object) -> Grid:
        with _unless_damaged("the sheet is damaged"):
            sheet, own = book.get_sheet_by_name(name), features.get(name, Features([], [], {}, set()))
            _limits.require((sheet.total_height + 1) * (sheet.total_width + 1), _limits.TABLE_CELLS, "cells")
            return _finished(sheet.to_python(skip_empty_area=False), own, False)

    return [Sheet(f"sheet {name!r}", name, partial(grid, name)) for name in book.sheet_names]


def _finished(rows: list[list[Any]], features: Features, is_hidden: bool) -> Grid:
    merged, hidden_rows, errors, struck, hides_columns = features
    for (top, left), text in errors.items():
        rows += [[] for _ in range(top + 1 - len(rows))]
        rows[top] += [None] * (left + 1 - len(rows[top]))
        rows[top][left] = text
    width = max(map(len, rows), default=0)
    areas = (max(0, min(bottom + 1, len(rows)) - top) * min(right + 1, width) for top, _, bottom, right in merged)
    _limits.require(sum(areas), _limits.TABLE_CELLS, "cells in and beside merged ones")
    for top, left, bottom, right in (span for span in merged if span[0] < len(rows) and span[1] < len(rows[span[0]])):
        value, right = rows[top][left], min(right + 1, width)
        if right - left > 1 and sum(cell not in (None, "") for cell in rows[top]) == 1:
            continue  # a title across the table
        for row in rows[top : bottom + 1]:
            row += [None] * (right - len(row))
            row[left:right] = [value] * (right - left)
    hidden = [str(number) for number in hidden_rows if 0 < number <= len(rows) and any(rows[number - 1])]
    doubts = [f"the hidden row {', '.join(hidden[:10])} is read too; delete it to leave it out"] * bool(hidden)
    doubts += ["its hidden columns are read too"] * hides_columns + ["is hidden, but is read"] * is_hidden
    return Grid(rows, None, doubts, struck)
