"""Tell of a row at the cell that it came from."""

import re
from collections.abc import Callable
from typing import Any, Self, TypeVar

from sspjax._errors import InputError, Problem
from sspjax.plan.document import TABLES, Layout, Plan
from sspjax.plan.notes import Notes
from sspjax.plan.rows import Row

T = TypeVar("T")


class Skipped(Exception):
    """A row cannot be taken further. Its problem is on record."""


def _letters(place: int) -> str:
    """A column as a spreadsheet names it."""
    return (_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


class Spot:
    """Where a row stands. As a context it swallows `Skipped`, so that all rows' problems are told at once."""

    def __init__(self, notes: Notes, layout: Any, number: int, title: str | None = None) -> None:
        """`layout` has the fields of a `Layout`. A row from a grid has the `title` of its column."""
        self.notes, self.layout, self.number, self.title = notes, layout, number, title

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, *_: object) -> bool | None:
        return kind is Skipped

    def place(self, column: str | None) -> dict[str, Any]:
        """Of one of its cells, or of the whole row, as fields of a `Problem`."""
        title = column and (self.layout.titles.get(column) or self.title or column)
        index = self.layout.places.get(title or "")
        cell = None if index is None else f"{_letters(index)}{self.number}"
        return {"sheet": self.layout.name, "row": self.number, "column": title, "cell": cell}

    def problem(self, column: str | None, cause: str) -> Problem:
        place = self.place(column)
        where = f"{self.layout.label}, row {self.number}" + f", column {place['column']!r}" * bool(column)
        return Problem(f"{where}: {cause}", **place)

    def _tell(self, column: str, cause: str, is_error: bool) -> None:
        kind = f"{self.layout.label} {column} {re.sub(r'[0-9]+', '', cause)}"
        self.notes.tell(self.problem(column, cause), is_error, kind, f"row {self.number}")

    def warn(self, column: str, cause: str) -> None:
        self._tell(column, cause, False)

    def fault(self, column: str, cause: str) -> Skipped:
        self._tell(column, cause, True)
        return Skipped()

    def ignore(self, column: str | None, why: str) -> None:
        """List a cell, or the whole row, as beside the point."""
        self.notes.ignored.append(self.problem(column, why))

    def of(self, column: str, work: Callable[..., T], *arguments: Any, **options: Any) -> T:
        """The result of some work on this column's value. Its error is told at that cell."""
        try:
            return work(*arguments, **options)
        except InputError as error:
            raise self.fault(column, str(error)) from None


class Places:
    """Finds the spot of each row. One that came from no sheet goes by its table and its number there."""

    def __init__(self, plan: Plan, notes: Notes) -> None:
        self._plan, self.notes = plan, notes
        self._numbers = {row.id: (name, at) for name in TABLES for at, row in enumerate(getattr(plan, name), 1)}

    def __call__(self, row: Row) -> Spot:
        return self._spot(row.id, *self._numbers.get(row.id, ("plan", 1)))

    def of_setting(self, name: str) -> Spot:
        return self._spot(name, "settings", 1)

    def _spot(self, key: str, table: str, number: int) -> Spot:
        if origin := self._plan.origins.get(key):
            return Spot(self.notes, self._plan.layouts[origin.layout], origin.row, origin.title)
        return Spot(self.notes, Layout(name=table, label=table), number)
