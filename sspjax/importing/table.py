"""Tidy rows, and their cells."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, TypeVar

from sspjax.importing.synonyms import BREAK_PARTS, MOST_BREAKS
from sspjax.plan.notes import Notes
from sspjax.plan.places import Skipped, Spot
from sspjax.plan.shift_types import break_prefix
from sspjax.spelling.cells import text_of

T = TypeVar("T")


@dataclass(eq=False)
class Table:
    """Its first four fields are those of the plan's `Layout`."""

    name: str
    label: str
    titles: dict[str, str]
    places: dict[str, int]
    notes: Notes
    rows: list["Row"] = field(default_factory=list)
    delimiter: str | None = None
    is_implied: bool = False  # by other tables
    spare: dict[str, dict[int, Any]] = field(default_factory=dict)  # columns without a meaning, by title and row
    confirmed: set[str] = field(default_factory=set)  # the headers whose meaning the table `columns` states

    @classmethod
    def absent(cls, name: str, notes: Notes) -> "Table":
        return cls(name, name, {}, {}, notes)

    def __iter__(self) -> Iterator["Row"]:
        return iter(self.rows)

    def cells(self, *columns: str) -> Iterator[Any]:
        return (row.cells[column] for row in self.rows for column in columns if column in row.cells)


class Row(Spot):
    """Its `cells` are by column, without the blank ones."""

    def __init__(self, table: Table, number: int, cells: dict[str, Any], title: str | None = None) -> None:
        super().__init__(table.notes, table, number, title)
        self.table, self.cells = table, cells

    def __getitem__(self, column: str) -> Any:
        return self.cells.get(column)

    def but(self, title: str | None = None, /, **cells: Any) -> "Row":
        changed = {column: cell for column, cell in (self.cells | cells).items() if cell is not None}
        return Row(self.table, self.number, changed, title or self.title)

    def read(self, column: str, parse: Callable[[Any], T]) -> T:
        if (cell := self[column]) is None:
            raise self.fault(column, "is empty")
        return self.of(column, parse, cell)

    def read_all(self, **parsers: Callable[[Any], Any]) -> dict[str, Any]:
        """Reports each faulty cell, where `read` would stop at the first."""
        values = {}
        for column, parse in parsers.items():
            with self:
                values[column] = self.read(column, parse)
        if len(values) < len(parsers):
            raise Skipped
        return values

    def optional(self, column: str, parse: Callable[[Any], T]) -> T | None:
        """None where the cell is blank, or at fault."""
        if column in self.cells:
            with self:
                return self.read(column, parse)
        return None

    def optionals(self, **parsers: Callable[[Any], Any]) -> dict[str, Any]:
        return {column: self.optional(column, parse) for column, parse in parsers.items() if column in self.cells}


def names_in(table: Table, column: str) -> list[str]:
    return [text_of(cell) for cell in table.cells(column)]


def break_prefixes(table: Table) -> list[str]:
    prefixes = map(break_prefix, range(1, MOST_BREAKS + 1))
    return [prefix for prefix in prefixes if any(prefix + part in table.titles for part in BREAK_PARTS)]
