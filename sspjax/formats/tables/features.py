"""What calamine does not tell of .ods and .xls files. It even hands over an error value as a blank."""

import io
import re
from itertools import accumulate, product
from typing import Any, NamedTuple
from xml.etree import ElementTree

from sspjax import _limits
from sspjax.formats.tables.cells import is_error

_ODF = "{urn:oasis:names:tc:opendocument:xmlns:%s:1.0}"
_TABLE, _STYLE, _OFFICE = (_ODF % name for name in ("table", "style", "office"))
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_SOME_ERROR = "#VALUE!"


class Features(NamedTuple):
    """Of one sheet. Rows and columns count from 0, but for the hidden rows."""

    merged: list[tuple[int, int, int, int]]  # first row and column, last row and column
    hidden_rows: list[int]
    errors: dict[tuple[int, int], str]
    struck: set[tuple[int, int]]


def ods_features(xml: bytes) -> dict[str, Features]:
    """By the sheet's name, from the file's content.xml."""
    if not re.search(rb"-spanned|visibility|line-through|error|>#|>Err:", xml):
        return {}
    root = ElementTree.fromstring(xml)
    struck = {
        style.get(f"{_STYLE}name")
        for style in root.iter(f"{_STYLE}style")
        if any(part.get(f"{_STYLE}text-line-through-style", "none") != "none" for part in style)
    }
    return {sheet.get(f"{_TABLE}name", ""): _of_ods_sheet(sheet, struck) for sheet in root.iter(f"{_TABLE}table")}


def _count(element: Any, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _of_ods_sheet(sheet: Any, struck_styles: set[str | None]) -> Features:
    found, top = Features([], [], {}, set()), 0
    for row in sheet.iter(f"{_TABLE}table-row"):
        if row.get(f"{_TABLE}visibility", "visible") != "visible":
            found.hidden_rows.append(top + 1)
        for cell, left in zip(row, accumulate((_count(cell, "columns-repeated") for cell in row), initial=0)):
            if (size := (_count(cell, "rows-spanned"), _count(cell, "columns-spanned"))) != (1, 1):
                found.merged.append((top, left, top + size[0] - 1, left + size[1] - 1))
            text = "".join(cell.itertext())
            is_wrong = cell.get(f"{_CALC}value-type") == "error" or is_error(text)
            is_struck = bool(text) and cell.get(f"{_TABLE}style-name") in struck_styles
            if is_wrong or is_struck:
                height, width = _count(row, "rows-repeated"), _count(cell, "columns-repeated")
                _limits.require((top + height) * (left + width), _limits.TABLE_CELLS, "cells")
                places = list(product(range(top, top + height), range(left, left + width)))
                found.errors.update(dict.fromkeys(places * is_wrong, text if is_error(text) else _SOME_ERROR))
                found.struck.update(places * is_struck)
        top += _count(row, "rows-repeated")
    return found


def xls_features(content: bytes) -> dict[str, Features]:
    """By the sheet's name."""
    import xlrd

    book, features = (
        xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()),
        {},
    )
    for sheet in book.sheets():
        hidden = [number + 1 for number, row in sheet.rowinfo_map.items() if row.hidden]
        found = features[sheet.name] = Features([], hidden, {}, set())
        for top, row in enumerate(sheet.get_rows()):
            for left, cell in enumerate(row):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    found.errors[top, left] = xlrd.error_text_from_code.get(cell.value, _SOME_ERROR)
                if book.font_list[book.xf_list[cell.xf_index].font_index].struck_out:
                    found.struck.add((top, left))
    return features
