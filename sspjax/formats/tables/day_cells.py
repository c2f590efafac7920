"""What one cell says of a person's day: times, a shift's code, a word for leave, or a tick."""

import re
from collections.abc import Iterator
from typing import Any

from sspjax._errors import suggestion
from sspjax.formats.tables.cells import is_among, is_time, range_of, stamp_of, text_of
from sspjax.formats.tables.synonyms import AVAILABLE, BLANK, DAY_OFF, LEAVE, NO, YES
from sspjax.formats.tables.table import Row, Table

_SEPARATORS = r"[;,/&+\n]"


def shift_codes(tables: dict[str, Table]) -> dict[str, Row]:
    """The rows of the key, and the shift types that have an end, by their codes in lower case."""
    codes: dict[str, Row] = {}
    for row in tables["codes"]:
        if codes.setdefault(text_of(row["code"]).casefold(), row) is not row:
            row.fault("code", f"{text_of(row['code'])!r:.40} is in the key twice")
    for row in (row for row in tables["shift_types"] if {"type", "start", "end"} <= row.cells.keys()):
        codes.setdefault(text_of(row["type"]).casefold(), row.but(code=row["type"]))
    return codes


def _absent(row: Row, word: Any) -> Row | None:
    """The row as a whole day away, if the word says so."""
    kind = "leave" if is_among(word, LEAVE) else "unavailable" if is_among(word, DAY_OFF) else None
    return row.but(start=None, end=None, away=kind) if kind else None


def _ranges(cell: Any) -> list[str] | None:
    parts = [part for part in re.split(_SEPARATORS, cell) if part.strip()] if isinstance(cell, str) else []
    return parts if parts and all(map(range_of, parts)) else None


def shifts_in_cell(row: Row, codes: dict[str, Row], is_range: bool) -> Iterator[Row]:
    """One row for each range, as in `9-13, 14-18`. A day without a shift gets the cell `away`, if a word says why.

    `is_range` tells whether the cell `start` may hold both times; otherwise it is left to be read as a time.
    """
    cell = row["start"]
    if key := codes.get(text_of(cell).casefold()):
        times = {
            column: own for column, own in key.cells.items() if column in ("start", "end") or column.startswith("break")
        }
        away = _absent(row, key["start"]) or (
            "start" not in times and (_absent(row, key["meaning"]) or _absent(row, cell))
        )
        if away or "start" in times:
            row.table.titles |= {column: key.table.titles[column] for column in times if column.startswith("break")}
            yield away or row.but(**times)
        else:
            row.fault("start", f"the key gives {text_of(cell)!r:.40} no times, nor a meaning such as leave or off")
    elif is_time(cell) and is_time(row["end"]) and not range_of(cell):
        yield row
    elif away := _absent(row, cell) if cell is not None else None:
        yield away
    elif ((cell is None and is_range) or is_among(cell, BLANK)) and (row["end"] is None or is_among(row["end"], BLANK)):
        return
    elif not is_range or "end" in row.cells or stamp_of(cell):
        yield row
    elif parts := _ranges(cell):
        yield from (row.but(start=part) for part in parts)
    else:
        hint = suggestion(text_of(cell), (text_of(own["code"]) for own in codes.values()))
        row.fault(
            "start",
            f"expected times such as 9:00-17:00, OFF, or a code from a sheet `key`, got {text_of(cell)!r:.40}{hint}",
        )


def absences_in_cell(row: Row, is_availability: bool) -> Iterator[Row]:
    """Of a grid of time off, or of availability. A tick there means what the table is about."""
    cell, whole_day = row["start"], row.but(start=None, end=None)
    if is_time(cell) and "end" in row.cells:
        yield row
    elif parts := _ranges(cell):
        yield from (row.but(start=part) for part in parts)
    elif is_among(cell, LEAVE):
        yield whole_day.but(kind="leave")
    elif (
        is_among(cell, f"{YES}, all day")
        or (cell is None and "is_in_grid" not in row.cells)
        or (is_availability and is_among(cell, AVAILABLE))
    ):
        yield whole_day
    elif is_among(cell, DAY_OFF) and not is_among(cell, "0"):
        yield whole_day.but(kind="unavailable")
    elif (cell is None and "end" not in row.cells) or is_among(cell, f"{NO},{BLANK}"):
        yield from [whole_day.but(kind="unavailable")] * is_availability
    else:
        row.fault("start", f"expected a tick, times such as 9:00-13:00, or a word for leave, got {text_of(cell)!r:.40}")
