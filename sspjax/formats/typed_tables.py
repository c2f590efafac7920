"""A plan as it is typed into a form: tables of text, which need not make sense yet."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from sspjax._errors import InputError, suggestion
from sspjax.formats.table_forms import FIXED_CHOICES, FORMS, SETTING_NAMES, WEEK, form_data
from sspjax.plan.document import Plan
from sspjax.plan.notes import Notes
from sspjax.spelling.cells import is_among, text_of
from sspjax.spelling.vocabulary import NO, TICKS

Rows = list[list[str]]  # the first is the header
Record = dict[str, str]  # a row's filled cells, by column

#: By the table that gives some names: its column of them, and the columns of any table that may use them.
NAMES = {
    "staff": ("employee", ("employee", "employees", "who", "value")),
    "shift_types": (
        "type",
        ("type", "shift", "shifts", "shift_type", "shift_types", "request", "works", "value", "start"),
    ),
}
_GROUP = " (group)"
_MOST_CELLS = 1_000_000  # of one table


class Tables:
    """`read`, `inspect` and `write` take these in place of a plan, and each problem then names its cell here.

    `cells` has the rows of every table, the first being its header. Methods count rows from 0, without the header.
    Each edit returns new tables.
    """

    def __init__(self, cells: Mapping[str, Sequence[Sequence[str]]]) -> None:
        self.cells: dict[str, Rows] = {
            name: [list(row) for row in cells.get(name, [form.usual.split()])] for name, form in FORMS.items()
        }

    @classmethod
    def of(cls, plan: Plan) -> "Tables":
        """Cover is a grid of shifts by days, and every setting has a row."""
        from sspjax.formats.plan_tables import tables_of_plan

        records = {
            name: _records([[_text(cell) for cell in row] for row in rows])
            for name, rows in tables_of_plan(plan).items()
        }
        records["cover"] = _by_days(records.get("cover", []))
        given = {record["setting"]: record["value"] for record in records["settings"]}
        settings = dict.fromkeys(SETTING_NAMES, "") | given
        records["settings"] = [{"setting": name, "value": value} for name, value in settings.items()]
        return cls({name: _rows(name, its_records) for name, its_records in records.items()})

    @staticmethod
    def form() -> dict[str, Any]:
        """What a page needs to offer them: each table's title and columns, and each rule's sentence. Ready for JSON."""
        return form_data()

    def records(self, table: str) -> list[Record]:
        """Each row's filled cells, by column."""
        return _records(self._table(table))

    def _table(self, name: str) -> Rows:
        if name not in self.cells:
            raise InputError(f"unknown table {name!r:.60}{suggestion(name, self.cells)}")
        return self.cells[name]

    def with_cells(self, table: str, texts: Mapping[tuple[int, str], str]) -> "Tables":
        """`texts` are by row and column. The table grows to hold them."""
        header, *rows = self._table(table)
        header = list(dict.fromkeys([*header, *(column for _, column in texts)]))
        height = max([len(rows), *(row + 1 for row, _ in texts)])
        if height * len(header) > _MOST_CELLS or any(row < 0 for row, _ in texts):
            raise InputError(f"{table}: a table has at most {_MOST_CELLS:,} cells, and its first row is 0")
        rows = [row + [""] * (len(header) - len(row)) for row in rows + [[]] * (height - len(rows))]
        for (row, column), text in texts.items():
            rows[row][header.index(column)] = text_of(text)
        return Tables(self.cells | {table: [header, *rows]})

    def without_row(self, table: str, row: int) -> "Tables":
        header, *rows = self._table(table)
        return Tables(self.cells | {table: [header, *(kept for place, kept in enumerate(rows) if place != row)]})

    def with_answer(self, answer: Mapping[str, Mapping[str, Any]]) -> "Tables":
        """With one of those that a question offers."""
        table = "settings" if "settings" in answer else "columns"
        if not isinstance(cells := answer.get(table), Mapping):
            raise InputError("the answer is none of those that a question offers")
        settings = [record.get("setting") for record in self.records(table)]
        is_listed = table == "settings" and cells.get("setting") in settings
        row = settings.index(cells.get("setting")) if is_listed else len(settings)
        return self.with_cells(table, {(row, column): _text(cell) for column, cell in cells.items()})

    def renaming(self, table: str, row: int, column: str, text: str) -> tuple[str, str] | None:
        """The old and the new name, if typing this would rename a person or a shift."""
        if table not in NAMES or column != NAMES[table][0]:
            return None
        names = [record.get(column, "") for record in self.records(table)]
        old, new = names[row] if row < len(names) else "", text_of(text)
        others = {name.casefold() for place, name in enumerate(names) if place != row}
        return (
            (old, new) if old and new and old != new and others.isdisjoint({old.casefold(), new.casefold()}) else None
        )

    def renamed(self, table: str, old: str, new: str) -> "Tables":
        """With another name for one of the `staff` or the `shift_types`, wherever a cell lists it."""
        listed = re.compile(rf"(?i)(^|[;,] ?|\bnot |\bthen ){re.escape(old)}(?=$|[;,]| on | or | then )")

        def changed(name: str, column: str, text: str) -> str:
            is_a_name = (
                name != "settings" and column in NAMES[table][1] and not (column == "value" and text.isdecimal())
            )
            return listed.sub(lambda match: match[1] + new, text) if is_a_name else text

        return Tables(
            {
                name: [header, *([changed(name, *cell) for cell in zip(header, row)] for row in rows)]
                for name, (header, *rows) in self.cells.items()
            }
        )

    def choices(self) -> dict[str, list[str]]:
        """What lists can offer: `people`, `groups`, `skills`, `shifts`, and some that every plan has."""
        staff = self.records("staff")
        skills = [skill for person in staff for skill in re.split("[;,]", person.get("skills", ""))]
        found = {
            "people": [person.get("employee", "") for person in staff],
            "groups": [group for person in staff for group in _groups_of(person)],
            "skills": [*skills, *(record.get("activity", "") for record in self.records("activities"))],
            "shifts": [record.get("type", "") for record in self.records("shift_types")],
        }
        return FIXED_CHOICES | {kind: list(dict.fromkeys(filter(None, map(text_of, found[kind])))) for kind in found}

    def filled(self) -> dict[str, Rows]:
        """Without blank tables and columns. Blank rows stay, so that each row keeps its number."""
        found = {}
        for name, (header, *rows) in self.cells.items():
            if name == "settings":
                rows = [row if any(row[1:]) else [""] * len(row) for row in rows]
            naming = FORMS[name].usual.split()[0]
            places = [at for at, column in enumerate(header) if column == naming or any(row[at] for row in rows)]
            if name == "staff" or any(map(any, rows)):
                found[name] = [[row[at] for at in places] for row in (header, *rows)]
        return found

    def imported(self, notes: Notes) -> Plan:
        """As a workbook with these sheets would be. This is for `read`."""
        from sspjax.importing.grids import Grid, Sheet
        from sspjax.importing.reader import plan_of_sheets

        def sheet(name: str, rows: Rows) -> Sheet:
            grid = Grid([[text or None for text in row] for row in rows])
            return Sheet(f"sheet {name!r}", name, lambda _: grid)

        return plan_of_sheets([sheet(*table) for table in self.filled().items()], notes, "plan")


def _text(cell: Any) -> str:
    if isinstance(cell, float):
        return np.format_float_positional(cell, trim="-")
    return _days_in_short(text_of(cell))


def _days_in_short(text: str) -> str:
    """`mon; tue; wed` becomes `Mon-Wed`."""
    days = [day.title() for day in text.split("; ")]
    if not text.islower() or not all(day in WEEK for day in days):
        return text
    first = WEEK.index(days[0])
    return f"{days[0]}-{days[-1]}" if len(days) > 2 and days == WEEK[first : first + len(days)] else "; ".join(days)


def _records(rows: Rows) -> list[Record]:
    return [{column: text for column, text in zip(rows[0], row) if text} for row in rows[1:]]


def _rows(table: str, records: list[Record]) -> Rows:
    header = list(dict.fromkeys([*FORMS[table].usual.split(), *(column for record in records for column in record)]))
    return [header, *([record.get(column, "") for column in header] for record in records)]


def _by_days(cover: list[Record]) -> list[Record]:
    """One row for each shift and group, with a column for each day."""
    merged: dict[tuple, Record] = {}
    for record in cover:
        subject = {column: text for column, text in record.items() if column not in ("date", "demand", "row id")}
        days = dict.fromkeys(_each_day(record["date"]), record["demand"])
        key: tuple = tuple(subject.items())
        while not days.keys().isdisjoint(merged.get(key, ())):  # compiling will tell of that
            key = (*key, None)
        merged[key] = merged.get(key, subject) | days
    return list(merged.values())


def _each_day(text: str) -> list[str]:
    first, _, last = text.partition("-")
    if first in WEEK:
        return WEEK[WEEK.index(first) : WEEK.index(last or first) + 1]
    return [day.title() if day.title() in WEEK else day for day in text.split("; ")]


def _groups_of(person: Record) -> Iterator[str]:
    for column, text in person.items():
        if column.endswith(_GROUP) and not is_among(text, NO):
            yield from [column.removesuffix(_GROUP)] if is_among(text, TICKS) else re.split("[;,]", text)
