"""What the quick readers do not tell of a sheet. Calamine even hands over an error value as a blank."""

import io
from collections.abc import Iterator
from itertools import accumulate, product
from typing import IO, NamedTuple
from xml.etree import ElementTree
from xml.etree.ElementTree import Element
from xml.parsers import expat

from sspjax import _limits
from sspjax.spelling.cells import is_error

_ODF = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_TABLE, _STYLE, _OFFICE, _TEXT = (_ODF % name for name in ("table", "style", "office", "text"))
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_SOME_ERROR = "#VALUE!"
_XLS_CELLS = 65_536 * 256  # one whole sheet, since xlrd also counts the cells that are only formatted


class Features(NamedTuple):
    """Of one sheet. Rows and columns count from 0, but for the hidden rows."""

    merged: list[tuple[int, int, int, int]]  # first row and column, last row and column
    hidden_rows: list[int]
    errors: dict[tuple[int, int], str]
    struck: set[tuple[int, int]]
    hides_columns: bool = False


def xlsx_features(xml: IO[bytes]) -> tuple[Features, bool]:
    """Of one sheet's XML, with whether it has formulas."""
    from openpyxl.utils import range_boundaries

    merged, hidden_rows, seen = [], [], set[str]()

    def note(tag: str, attributes: dict[str, str]) -> None:
        kind, is_hidden = tag.rpartition(":")[2], attributes.get("hidden") in ("1", "true")
        if kind == "mergeCell":
            left, top, right, bottom = range_boundaries(attributes["ref"])
            merged.append((top - 1, left - 1, bottom - 1, right - 1))
        elif kind == "row" and is_hidden:
            hidden_rows.append(int(attributes.get("r", 0)))
        elif kind == "f" or (kind == "col" and is_hidden):
            seen.add(kind)

    parser = expat.ParserCreate()
    parser.StartElementHandler = note
    parser.ParseFile(xml)
    return Features(merged, hidden_rows, {}, set(), "col" in seen), "f" in seen


def ods_features(xml: IO[bytes]) -> dict[str, Features]:
    """By the sheet's name, from the file's content.xml.

    It also refuses a file that is too large once its repeats are spelt out, as calamine does on opening it.
    """
    sheets, struck_styles, sheet = dict[str, Features](), set[str | None](), _OdsSheet()
    cells = characters = 0  # of the sheets before this one
    for _, element in ElementTree.iterparse(xml):
        if element.tag == f"{_STYLE}style":
            if any(part.get(f"{_STYLE}text-line-through-style", "none") != "none" for part in element):
                struck_styles.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}table-row":
            sheet.measure(element)
            _limits.require(cells + sheet.cells, _limits.TABLE_CELLS, "cells")
            _limits.require(characters + sheet.characters, _limits.UNPACKED_BYTES, "characters")
            sheet.add(element, struck_styles)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            sheets[element.get(f"{_TABLE}name", "")] = sheet.features
            cells, characters = cells + sheet.cells, characters + sheet.characters
            sheet = _OdsSheet()
    return sheets


def _count(element: Element, what: str) -> int:
    return max(1, int(element.get(f"{_TABLE}number-{what}", 1)))


def _placed(row: Element) -> Iterator[tuple[Element, int]]:
    """Each cell, with its first column."""
    return zip(row, accumulate((_count(cell, "columns-repeated") for cell in row), initial=0))


def _is_filled(cell: Element) -> bool:
    return len(cell) > 0 or any("value" in key or "formula" in key for key in cell.attrib)


class _OdsSheet:
    """Takes one row after another: first to `measure`, and then to `add`."""

    def __init__(self) -> None:
        self.features = Features([], [], {}, set())
        self.cells = self.characters = 0  # from A1 to the last row and column that are filled
        self._top = self._width = 0

    def measure(self, row: Element) -> None:
        height = _count(row, "rows-repeated")
        for cell, left in _placed(row):
            if _is_filled(cell):
                width = _count(cell, "columns-repeated")
                self._width = max(self._width, left + width)
                self.cells = (self._top + height) * self._width
                spaces = sum(abs(int(own.get(f"{_TEXT}c", 1))) for own in cell.iter(f"{_TEXT}s"))
                texts = [*cell.itertext(), cell.get(f"{_OFFICE}string-value", ""), cell.get(f"{_TABLE}formula", "")]
                self.characters += height * width * (spaces + sum(map(len, texts)))

    def add(self, row: Element, struck_styles: set[str | None]) -> None:
        found, top, height = self.features, self._top, _count(row, "rows-repeated")
        if row.get(f"{_TABLE}visibility", "visible") != "visible":
            found.hidden_rows.append(top + 1)
        for cell, left in _placed(row):
            if (size := (_count(cell, "rows-spanned"), _count(cell, "columns-spanned"))) != (1, 1):
                found.merged.append((top, left, top + size[0] - 1, left + size[1] - 1))
            text = "".join(cell.itertext())
            is_wrong = cell.get(f"{_CALC}value-type") == "error" or is_error(text)
            is_struck = bool(text) and cell.get(f"{_TABLE}style-name") in struck_styles
            if (is_wrong or is_struck) and _is_filled(cell):
                places = list(product(range(top, top + height), range(left, left + _count(cell, "columns-repeated"))))
                found.errors.update(dict.fromkeys(places * is_wrong, text if is_error(text) else _SOME_ERROR))
                found.struck.update(places * is_struck)
        self._top += height


def xls_features(content: bytes) -> dict[str, Features]:
    """By the sheet's name."""
    import xlrd

    book, features = (
        xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()),
        {},
    )
    _limits.require(sum(sheet.nrows * sheet.ncols for sheet in book.sheets()), _XLS_CELLS, "cells")
    for sheet in book.sheets():
        hidden = [number + 1 for number, row in sheet.rowinfo_map.items() if row.hidden]
        merged = [(top, left, below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells]
        found = features[sheet.name] = Features(merged, hidden, {}, set())
        for top, row in enumerate(sheet.get_rows()):
            for left, cell in enumerate(row):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    found.errors[top, left] = xlrd.error_text_from_code.get(cell.value, _SOME_ERROR)
                if book.font_list[book.xf_list[cell.xf_index].font_index].struck_out:
                    found.struck.add((top, left))
    return features
