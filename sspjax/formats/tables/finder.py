"""Find the tables among the sheets, and bring each to tidy rows."""

import re

from sspjax._errors import InputError
from sspjax.formats.notes import Notes
from sspjax.formats.tables.cells import is_among, key_of, text_of, word_of
from sspjax.formats.tables.grids import Sheet
from sspjax.formats.tables.headers import headed, resembles
from sspjax.formats.tables.languages import Language
from sspjax.formats.tables.layouts import names_in, tidy
from sspjax.formats.tables.synonyms import NEEDED, NOTES, REPEATABLE, TABLES, UNAVAILABLE
from sspjax.formats.tables.table import Table


def find_tables(sheets: list[Sheet], notes: Notes) -> dict[str, Table]:
    """An absent table is there too, without rows.

    Version 1.0 ignored sheets and columns that it did not know, and so opened any workbook that has shifts. It knew no
    `shift_types`. So a workbook without that table gets a warning for a fault in those, and any other an error.
    """
    found, tables, language = _by_name(sheets, notes), dict[str, Table](), Language()
    is_strict = "shift_types" in found
    for name in ("columns", *(name for name in TABLES if name != "columns")):
        tables[name] = Table(name, notes)
        for place, sheet in enumerate(found.get(name, ())):
            is_new = name not in NEEDED and (TABLES[name].first_release is None or key_of(sheet.name) != name)
            is_lenient = is_new and name != "shifts" and not is_strict
            try:
                own = headed(
                    name, sheet, notes, _renamed(tables["columns"], name), _names_across(name, tables), is_strict
                )
                if own is None and name in NEEDED:
                    raise InputError("is empty")
                table = tidy(own, tables, is_lenient, language) if own else Table(name, notes)
            except InputError as error:
                notes.tell(f"{sheet.label}: {error}", not is_lenient)
                continue
            if is_among(sheet.name, UNAVAILABLE):
                table.rows[:] = [row.but(kind=row["kind"] or "unavailable") for row in table]
            if place:
                tables[name].rows += table.rows
            else:
                tables[name] = table
        for row in (row for row in tables[name] if name == "settings" and key_of(row["setting"]) == "language"):
            row.optional("value", language.choose)
    return tables


def _names_across(name: str, tables: dict[str, Table]) -> list[str]:
    if name in ("demand", "staff"):
        return names_in(tables["activities"], "activity")
    return []


def _renamed(columns: Table, name: str) -> dict[str, str]:
    rows = (row for row in columns if row["table"] is None or word_of(row["table"]) == word_of(name))
    return {word_of(row["header"]): text_of(row["column"]) for row in rows if row["header"] and row["column"]}


def _by_name(sheets: list[Sheet], notes: Notes) -> dict[str, list[Sheet]]:
    found: dict[str, list[Sheet]] = {}
    for name in TABLES:
        own = [sheet for sheet in sheets if key_of(sheet.name) == key_of(name)]
        if len(own) > 1:
            notes.tell(f"{own[0].label} and {own[1].label} are both the table {name!r}", True)
        if own:
            found[name] = own[:1]
    for name, spec in TABLES.items():
        others = [sheet for sheet in sheets if is_among(sheet.name, spec.names)]
        for other in others if name in REPEATABLE else others[: name not in found]:
            found.setdefault(name, []).append(other)
            notes.guesses.append(f"{other.label} is the table `{name}`")
    strangers = [sheet for sheet in sheets if not any(sheet is own for used in found.values() for own in used)]
    for name in (*NEEDED, *(() if "shift_types" in found else ("shifts",))):
        if name not in found:
            near = [sheet.label for sheet in strangers if resembles(key_of(sheet.name), name)]
            remedy = f"; is it {near[0]}?" if near else "; give it, or `shift_types` and contracts" * (name == "shifts")
            notes.tell(f"the table {name!r} is missing{remedy}", True)
    for sheet in strangers:
        near = [name for name in TABLES if resembles(re.sub(r"\d+$", "", word_of(sheet.name)), word_of(name))]
        is_fatal = "shift_types" in found and bool({*near} & {*REPEATABLE, "workloads"}) and _holds_data(sheet)
        if is_among(sheet.name, NOTES):
            notes.ignored.append(sheet.label)
        elif near and near[0] in found:
            notes.tell(f"{sheet.label} is ignored; move its rows into {found[near[0]][0].label}", is_fatal)
        elif _holds_data(sheet):
            remedy = f"did you mean the table {near[0]!r}?" if near else f"the tables are {', '.join(TABLES)}"
            notes.tell(f"{sheet.label} is ignored; {remedy}", is_fatal)
    return found


def _holds_data(sheet: Sheet) -> bool:
    try:
        return any(text_of(cell) for row in sheet.grid(len).rows for cell in row)
    except InputError:
        return True
