"""What one cell says of a person's day: times, a shift's code, a word for leave, or a tick."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from sspjax._errors import suggestion
from sspjax.importing.table import Row, Table
from sspjax.spelling.cells import is_among, is_time, range_of, stamp_of, text_of
from sspjax.spelling.names import Names
from sspjax.spelling.vocabulary import AVAILABLE, BLANK, DAY_OFF, LEAVE, NO, UNAVAILABLE, YES

_SEPARATORS = r"[;,/&+\n]"
_HALF_DAY = re.compile(
    r"(?:(?!half|½)(?P<kind>.+?) )?(?:(?:half|½|0\.5)[ -]?(?:day)?[ ,-]*)?"
    r"\(?(?P<side>am|pm|morning|afternoon)\)?(?: only| off)?"
)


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
    if half := half_of(word):
        return row.but(start=half[0], end=half[1], away="leave")
    kind = kind_of_day(word)
    return row.but(start=None, end=None, away=kind) if kind else None


@lru_cache(maxsize=4096, typed=True)
def kind_of_day(word: Any) -> str | None:
    """The kind of time off that a word names."""
    kinds = {"leave": LEAVE, "unavailable": UNAVAILABLE, "off": DAY_OFF}
    return next((kind for kind, others in kinds.items() if is_among(word, others)), None)


def half_of(word: Any) -> tuple[str, str] | None:
    """The hours of a half day such as `half day (am)` or `AL pm`."""
    if not isinstance(word, str) or not (match := _HALF_DAY.fullmatch(text_of(word).lower())):
        return None
    if match["kind"] and not is_among(match["kind"], LEAVE):
        return None
    return ("00:00", "12:00") if match["side"] in ("am", "morning") else ("12:00", "24:00")


def meaning_of(cell: Any, codes: dict[str, Row]) -> Any:
    """What the key says that a code without times means; or else the cell itself."""
    if (key := codes.get(text_of(cell).casefold())) is None or is_time(key["start"]):
        return cell
    key.cells["is_used"] = True
    return key["start"] or key["meaning"] or cell


def _ranges(cell: Any) -> list[str] | None:
    parts = [part for part in re.split(_SEPARATORS, cell) if part.strip()] if isinstance(cell, str) else []
    return parts if parts and all(map(range_of, parts)) else None


def shifts_in_cell(row: Row, codes: dict[str, Row], is_range: bool) -> Iterator[Row]:
    """One row for each range, as in `9-13, 14-18`. A day without a shift gets the cell `away`, if a word says why.

    `is_range` tells whether the cell `start` may hold both times; otherwise it is left to be read as a time.
    """
    cell = row["start"]
    if key := codes.get(text_of(cell).casefold()):
        key.cells["is_used"] = True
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


def absences_in_cell(row: Row, is_availability: bool, types: Names, codes: dict[str, Row]) -> Iterator[Row]:
    """Of a grid of time off, or of availability. A tick there means what the table is about."""
    cell, whole_day = meaning_of(row["start"], codes), row.but(start=None, end=None)
    named = [own for own in re.split(_SEPARATORS, cell) if own.strip()] if isinstance(cell, str) else []
    if is_time(cell) and "end" in row.cells:
        yield row
    elif named and all(map(types.knows, named)):
        shifts = [types.one(own) for own in named]
        barred = [own for own in types.all if own not in shifts] if is_availability else shifts
        yield from [whole_day] * is_availability + [whole_day.but(barred="; ".join(barred))] * bool(barred)
    elif half := half_of(cell):
        yield row.but(start=half[0], end=half[1])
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
        yield whole_day.but(kind="unavailable" if is_availability else kind_of_day(cell))
    elif (cell is None and "end" not in row.cells) or is_among(cell, f"{NO},{BLANK}"):
        yield from [whole_day.but(kind="unavailable")] * is_availability
    else:
        row.fault("start", f"expected a tick, times such as 9:00-13:00, or a word for leave, got {text_of(cell)!r:.40}")
