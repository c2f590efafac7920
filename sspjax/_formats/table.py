"""Find the tables among the sheets, their headers among the rows, and say where a cell is at fault."""

import difflib
import re
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from sspjax._errors import InputError, SolverWarning, suggestion
from sspjax._formats.cells import key_of, text_of
from sspjax._formats.sheets import HEADER_ROWS, Sheet

T = TypeVar("T")
MOST_BREAKS = 20


def break_columns(number: int) -> tuple[str, str, str]:
    prefix = f"break{number}" if number > 1 else "break"
    return f"{prefix}_start", f"{prefix}_end", f"{prefix}_latest_start"


_BREAKS = [column for number in range(1, MOST_BREAKS + 1) for column in break_columns(number)]
# By table: the columns that it must have, and those that it may have.
COLUMNS = {
    "settings": (["setting", "value"], []),
    "activities": (["activity", "under_cost", "over_cost"], ["min_minutes", "max_minutes"]),
    "demand": (["date", "time"], []),
    "staff": (["employee"], ["skills"]),
    "shifts": (["employee", "date", "start", "end"], ["latest_start", "latest_end", *_BREAKS]),
    "preferences": (["employee", "activity", "cost"], []),
    "pins": (["employee", "activity", "date", "start", "end"], []),
    "tasks": (["task", "minutes", "date", "start", "end", "skip_cost"], ["after", "employees"]),
}
_NEEDED = ("activities", "demand", "staff", "shifts")


class Skipped(Exception):
    """A row cannot be read further. Its problem is on record."""


@dataclass
class Table:
    label: str
    problems: list[str]
    header: Sequence[str] = ()
    body: list[tuple[int, Sequence[Any]]] = field(default_factory=list)
    delimiter: str | None = None

    def __post_init__(self) -> None:
        self._by_key = {key_of(title): index for index, title in enumerate(self.header)}
        self._by_title = {title: index for index, title in enumerate(self.header)}

    def index(self, column: str) -> int | None:
        if column not in self._by_title:
            self._by_title[column] = self._by_key.get(key_of(column))  # type: ignore[assignment]
        return self._by_title[column]

    def __iter__(self) -> Iterator["Row"]:
        return (Row(self, number, cells) for number, cells in self.body)

    def cells(self, *columns: str) -> Iterator[Any]:
        return (row[column] for column in columns for row in self)


@dataclass
class Row:
    """As a context, it swallows `Skipped`, so that the next row is read too and all problems are told at once."""

    table: Table
    number: int
    cells: Sequence[Any]

    def __enter__(self) -> "Row":
        return self

    def __exit__(self, kind: type | None, *_: object) -> bool | None:
        return kind is Skipped

    def __getitem__(self, column: str) -> Any:
        """None where the cell is blank."""
        index = self.table.index(column)
        cell = self.cells[index] if index is not None and index < len(self.cells) else None
        return cell if text_of(cell) else None

    def fault(self, column: str, cause: str) -> Skipped:
        self.table.problems.append(f"{self.table.label}, row {self.number}, column {column!r}: {cause}")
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
        return None if self[column] is None else self.read(column, parse)


def find_tables(sheets: list[Sheet], problems: list[str]) -> dict[str, Table]:
    """An absent table is there too, without rows."""
    tables = {name: Table(name, problems) for name in COLUMNS}
    strangers = [sheet for sheet in sheets if key_of(sheet.name) not in COLUMNS]
    for name in COLUMNS:
        found = [sheet for sheet in sheets if key_of(sheet.name) == name]
        near = [sheet.label for sheet in strangers if _resembles(key_of(sheet.name), name)]
        if len(found) > 1:
            problems.append(f"{found[0].label} and {found[1].label} are both the table {name!r}")
        elif found:
            try:
                tables[name] = _table(name, found[0], problems)
            except InputError as error:
                problems.append(f"{found[0].label}: {error}")
        elif name in _NEEDED:
            problems.append(f"the table {name!r} is missing" + (f"; is it {near[0]}?" if near else ""))
        elif near:
            warnings.warn(f"{near[0]} is ignored; did you mean the table {name!r}?", SolverWarning, stacklevel=2)
    return tables


def _resembles(typed: str, known: str) -> bool:
    return difflib.SequenceMatcher(None, typed[:100], known).ratio() >= 0.8


def _table(name: str, sheet: Sheet, problems: list[str]) -> Table:
    required, optional = COLUMNS[name]
    known = {key_of(column) for column in (*required, *optional)}

    def score(row: Sequence[Any]) -> int:
        return len(known.intersection(map(key_of, row)))

    rows, delimiter = sheet.grid(score)
    filled = [(number, row) for number, row in enumerate(rows, 1) if any(map(text_of, row))]
    if not filled:
        if name in _NEEDED:
            raise InputError("is empty")
        return Table(sheet.label, problems)
    top = max(range(min(len(filled), HEADER_ROWS)), key=lambda index: score(filled[index][1]))
    header = [re.sub(r"(?i)^break[ _-]?1(?!\d)", "break", text_of(cell)) for cell in filled[top][1]]
    body = [(number, row) for number, row in filled[top + 1 :] if list(row) != list(filled[top][1])]
    table, place = Table(sheet.label, problems, header, body, delimiter), f"{sheet.label}, row {filled[top][0]}"
    strangers = [title for title in header if title and key_of(title) not in known]
    problems += [
        f"{place}: the column {c!r} is missing{suggestion(c, strangers).replace('did you mean', 'is it')}"
        for c in required
        if table.index(c) is None
    ]
    for title in strangers:
        if (late := re.fullmatch(r"break(\d+)(latest)?(start|end)", key_of(title))) and int(late[1]) > MOST_BREAKS:
            problems.append(f"{place}: the column {title!r} is for break {late[1]}; a row has at most {MOST_BREAKS}")
            continue
        if near := [c for c in optional if table.index(c) is None and _resembles(key_of(title), key_of(c))]:
            problems.append(f"{place}: unknown column {title!r}{suggestion(title, near)}")
    titles = Counter(key_of(title) if key_of(title) in known else title for title in header if title)
    problems += [
        f"{place}: the column {title!r} appears {count} times"
        for title, count in titles.items()
        if count > 1 and (title in known or name == "demand")
    ]
    for number, row in body if delimiter else ():
        if any(map(text_of, row[len(header) :])):
            problems.append(
                f"{sheet.label}, row {number}: more cells than the header; quote any cell that holds {delimiter!r}"
            )
    return table
