"""Tidy rows, and where a cell is at fault."""

import re
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

from sspjax._errors import InputError, Problem
from sspjax.formats.notes import Notes
from sspjax.formats.tables.cells import text_of
from sspjax.formats.tables.synonyms import BREAK_PARTS, MOST_BREAKS

T = TypeVar("T")


class Skipped(Exception):
    """A row cannot be read further. Its problem is on record."""


@dataclass
class Table:
    label: str
    notes: Notes
    titles: dict[str, str] = field(default_factory=dict)  # each column's header, as the user wrote it
    rows: list["Row"] = field(default_factory=list)
    delimiter: str | None = None
    # Version 1.0 passed over these columns, and opened the file. So a fault in them is a warning.
    lenient: Collection[str] = ()
    places: dict[str, int] = field(default_factory=dict)  # of the columns, by their headers
    is_implied: bool = False  # by other tables
    spare: dict[str, dict[int, Any]] = field(default_factory=dict)  # columns without a meaning, by title and row

    def __iter__(self) -> Iterator["Row"]:
        return iter(self.rows)

    def cells(self, *columns: str) -> Iterator[Any]:
        return (row.cells[column] for row in self.rows for column in columns if column in row.cells)


@dataclass
class Row:
    """As a context, it swallows `Skipped`, so that the next row is read too and all problems are told at once."""

    table: Table
    number: int
    cells: dict[str, Any]  # without the blank ones
    title: str | None = None  # of the one column that it was made from, in a table that ran across

    def __enter__(self) -> "Row":
        return self

    def __exit__(self, kind: type | None, *_: object) -> bool | None:
        return kind is Skipped

    def __getitem__(self, column: str) -> Any:
        return self.cells.get(column)

    def but(self, title: str | None = None, /, **cells: Any) -> "Row":
        changed = {column: cell for column, cell in (self.cells | cells).items() if cell is not None}
        return Row(self.table, self.number, changed, title or self.title)

    def _tell(self, column: str, cause: str, is_error: bool) -> None:
        title = self.table.titles.get(column) or self.title or column
        kind = f"{self.table.label} {column} {re.sub(r'[0-9]+', '', cause)}"
        place = self.table.places.get(title)
        cell = None if place is None else f"{_letters(place)}{self.number}"
        problem = Problem(f"{self.table.label}, row {self.number}, column {title!r}: {cause}", column=title, cell=cell)
        self.table.notes.tell(problem, is_error, kind, f"row {self.number}")

    def warn(self, column: str, cause: str) -> None:
        self._tell(column, cause, False)

    def fault(self, column: str, cause: str) -> Skipped:
        is_error = column not in self.table.lenient
        self._tell(column, cause if is_error else f"{cause}; it is left out", is_error)
        return Skipped()

    def read(self, column: str, parse: Callable[[Any], T]) -> T:
        if (cell := self[column]) is None:
            raise self.fault(column, "is empty")
        try:
            return parse(cell)
        except InputError as error:
            raise self.fault(column, str(error)) from None

    def read_all(self, **parsers: Callable[[Any], Any]) -> list[Any]:
        """Reports each faulty cell, where `read` would stop at the first."""
        values = []
        for column, parse in parsers.items():
            with self:
                values.append(self.read(column, parse))
        if len(values) < len(parsers):
            raise Skipped
        return values

    def optional(self, column: str, parse: Callable[[Any], T]) -> T | None:
        """None where the cell is blank, or at fault."""
        if column in self.cells:
            with self:
                return self.read(column, parse)
        return None


def _letters(place: int) -> str:
    """A column as a spreadsheet names it."""
    return (_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def names_in(table: Table, column: str) -> list[str]:
    return [text_of(cell) for cell in table.cells(column)]


def break_prefix(number: int) -> str:
    return f"break{number}" if number > 1 else "break"


def break_prefixes(table: Table) -> list[str]:
    return [
        prefix
        for prefix in map(break_prefix, range(1, MOST_BREAKS + 1))
        if any(prefix + part in table.titles for part in BREAK_PARTS)
    ]
