"""Find the tables among the sheets, and bring each to tidy rows."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

from sspjax._errors import InputError
from sspjax.importing.across import detail_of
from sspjax.importing.grids import Sheet
from sspjax.importing.headers import Headed, Known, headed
from sspjax.importing.languages import Language
from sspjax.importing.layouts import tidy
from sspjax.importing.posts import column_of_posts, skills_and_posts
from sspjax.importing.questions import IGNORE, could_matter
from sspjax.importing.sheet_kinds import sheets_by_table, strangers_among, tell_of_strangers, unstacked
from sspjax.importing.synonyms import BESIDE_THE_POINT, BY_TIME, TABLES, TOTALS, UNAVAILABLE_SHEETS
from sspjax.importing.table import Row, Table, names_in
from sspjax.plan.notes import Notes
from sspjax.plan.scope import ANY_WORK
from sspjax.spelling.cells import date_of, is_among, is_day, is_error, is_time, key_of, text_of, word_of

_NAMING = (("staff", "employee"), ("activities", "activity"), ("shift_types", "type"))


def find_tables(sheets: list[Sheet], notes: Notes, answers: Sequence[Mapping[str, Any]] = ()) -> dict[str, Table]:
    """An absent table is there too, without rows; but absent `activities` are those that demand names.

    Each of the `answers` is one more row of `columns` or `settings`.
    """
    tables, language = dict[str, Table](), Language()
    sheet_names = _renamed(_with_answers(_first_look(sheets), "columns", answers), None)
    found = sheets_by_table(sheets, notes, sheet_names)
    for name in ("columns", *(name for name in TABLES if name != "columns")):
        tables[name] = Table.absent(name, notes)
        if name == "activities" and name not in found:
            tables[name] = _implied_activities(found, tables["columns"], notes)
        parts = [part for sheet in found.get(name, ()) for part in (unstacked(sheet) if name == "history" else [sheet])]
        for place, sheet in enumerate(parts):
            is_read_as_types = name == "codes" and sheet in found.get("shift_types", ())
            own_notes = Notes() if is_read_as_types else notes
            try:
                own = headed(name, sheet, own_notes, _known(name, tables))
                if own is None and name in ("activities", "demand", "staff"):
                    raise InputError("is empty")
                if own is None and sheet.is_file:  # as a failed export leaves it
                    notes.tell(sheet.problem("is empty"))
                table = tidy(own, tables, language, found.keys()) if own else Table.absent(name, notes)
            except InputError as error:
                notes.tell(sheet.problem(str(error)), True)
                continue
            if name == "shift_types" and sheet in found.get("codes", ()):
                table.rows[:] = [row for row in table if is_time(row["start"])]  # the others stand for leave
            if is_among(sheet.name, UNAVAILABLE_SHEETS):
                table.rows[:] = [row.but(kind=row["kind"] or "unavailable") for row in table]
            tables[name] = table if not place else tables[name]
            tables[name].rows += table.rows if place else []
        tables[name] = _with_answers(tables[name], name, answers)
        for row in (row for row in tables[name] if name == "settings" and key_of(row["setting"]) == "language"):
            row.optional("value", language.choose)
    tell_of_strangers(strangers_among(sheets, found), notes, sheet_names, _known("", tables).names)
    return tables


def _with_answers(table: Table, name: str, answers: Sequence[Mapping[str, Any]]) -> Table:
    for number, own in enumerate(answers, 1):
        if not isinstance(own, Mapping) or not any(
            isinstance(own.get(key), Mapping) for key in ("columns", "settings")
        ):
            raise InputError(f"answer {number} is none of those that a question offers")
        if name in ("columns", "settings") and isinstance(cells := own.get(name), Mapping):
            given = {key: cell for key, cell in cells.items() if isinstance(cell, str | int | float)}
            table.rows.append(Row(Table.absent("the answers", table.notes), number, given))
    return table


def _first_look(sheets: list[Sheet]) -> Table:
    """At `columns`, since it may also tell what a sheet is. Its faults are told later."""
    for sheet in (own for own in sheets if key_of(own.name) == "columns"):
        with suppress(InputError):
            if own := headed("columns", sheet, Notes(), Known()):
                return tidy(own, {}, Language(), ())
    return Table.absent("columns", Notes())


def _known(name: str, tables: dict[str, Table]) -> Known:
    if name == "columns":
        return Known()
    names = {table: names_in(tables[table], column) if table in tables else [] for table, column in _NAMING}
    across = names["activities"] if name in (*BY_TIME, "staff") else names["shift_types"] if name == "cover" else []
    settings = {key_of(row["setting"]): row["value"] for row in tables.get("settings", ())}
    first_day = None
    with suppress(InputError):  # told when the settings are read
        first_day = date_of(settings.get("startdate"), text_of(settings.get("dateorder")).lower() or None)
    return Known(_renamed(tables["columns"], name), across, {key_of(own) for own in chain(*names.values())}, first_day)


def _implied_activities(found: dict[str, list[Sheet]], columns: Table, notes: Notes) -> Table:
    """The names in demand's column of activities, or else the headers of its spare columns."""
    names: dict[str, str] = {}
    for name, sheet in ((table, own) for table in BY_TIME for own in found.get(table, ())):
        with suppress(InputError):  # told when it is read
            own = headed(name, sheet, Notes(), Known(_renamed(columns, name)))
            for cell in (cell for cell in (_activities_in(own) if own else ()) if not is_error(cell)):
                names.setdefault(text_of(cell).casefold(), text_of(cell))
    is_by_shifts = found.keys().isdisjoint(BY_TIME)
    names = {own: own for own in _posts(found, columns, notes)} if is_by_shifts else names
    table = Table("the activities", "the activities", {}, {}, notes, is_implied=not (is_by_shifts and names))
    table.rows = [Row(table, number, {"activity": name}) for number, name in enumerate(names.values() or [ANY_WORK], 1)]
    if names:
        notes.guesses.append(f"the {'skills' if is_by_shifts else 'activities'} are {', '.join(names.values())}")
    return table


def _posts(found: dict[str, list[Sheet]], columns: Table, notes: Notes) -> list[str]:
    """A column of `staff` that holds them under another header is noted in `columns`."""
    with suppress(InputError, KeyError):  # told when they are read
        cover, staff = (
            headed(name, found[name][0], Notes(), Known(_renamed(columns, name))) for name in ("cover", "staff")
        )
        if cover and staff:
            if "skills" not in staff.columns and (place := column_of_posts(cover, staff)) is not None:
                columns.rows.append(
                    Row(columns, 1, {"header": staff.title(place), "column": "skills", "table": "staff"})
                )
            return skills_and_posts(cover, staff)
    return []


def _activities_in(sheet: Headed) -> list[Any]:
    """A column of numbers is one whatever it is called, unless it is a total or says something of another."""
    if "activity" in sheet.columns:
        return [cell for cell in sheet.cells(sheet.columns["activity"]) if not is_among(cell, TOTALS)]
    if sheet.columns.keys() & {"demand", "volume"}:
        return []
    places = [index for index in sheet.spare if could_matter(sheet.cells(index), ()) and text_of(sheet.header[index])]
    titles = [sheet.header[index] for index in places]
    titles = [
        own for own in titles if not (is_day(own) or is_time(own) or is_among(own, f"{TOTALS},{BESIDE_THE_POINT}"))
    ]
    return [own for own in titles if not any(detail_of(own, other) for other in titles)]


def _renamed(columns: Table, name: str | None) -> dict[str, str]:
    """For one table's headers; or for None, for the names of sheets."""
    rows = (row for row in columns if row["table"] is None or (name and word_of(row["table"]) == word_of(name)))
    return {word_of(row["header"]): _meaning(row["column"]) for row in rows if row["header"] and row["column"]}


def _meaning(cell: Any) -> str:
    return IGNORE if is_among(cell, f"{IGNORE}, ignored, skip, note, notes") else text_of(cell)
