"""Find the tables among the sheets, and bring each to tidy rows."""

import re

from sspjax._errors import InputError
from sspjax.formats.notes import Notes
from sspjax.formats.tables.cells import is_among, key_of, text_of, word_of
from sspjax.formats.tables.grids import Sheet
from sspjax.formats.tables.headers import headed, resembles
from sspjax.formats.tables.layouts import names_in, tidy
from sspjax.formats.tables.synonyms import NEEDED, NOTES, TABLES
from sspjax.formats.tables.table import Table


def find_tables(sheets: list[Sheet], notes: Notes) -> dict[str, Table]:
    """An absent table is there too, without rows."""
    found, tables = _by_name(sheets, notes), dict[str, Table]()
    for name in ("columns", *(name for name in TABLES if name != "columns")):
        tables[name] = Table(name, notes)
        if name not in found:
            continue
        # Version 1.0 ignored a sheet that it did not know, and so opened any workbook that has shifts.
        is_new = name not in NEEDED and (TABLES[name].first_release is None or key_of(found[name].name) != name)
        is_lenient = is_new and name != "shifts" and "shifts" in found
        try:
            if sheet := headed(
                name, found[name], notes, _renamed(tables["columns"], name), _names_across(name, tables)
            ):
                tables[name] = tidy(sheet, tables, is_lenient)
            elif name in NEEDED:
                raise InputError("is empty")
        except InputError as error:
            notes.tell(f"{found[name].label}: {error}", not is_lenient)
    return tables


def _names_across(name: str, tables: dict[str, Table]) -> list[str]:
    if name in ("demand", "staff"):
        return names_in(tables["activities"], "activity")
    return []


def _renamed(columns: Table, name: str) -> dict[str, str]:
    rows = (row for row in columns if row["table"] is None or word_of(row["table"]) == word_of(name))
    return {word_of(row["header"]): text_of(row["column"]) for row in rows if row["header"] and row["column"]}


def _by_name(sheets: list[Sheet], notes: Notes) -> dict[str, Sheet]:
    found: dict[str, Sheet] = {}
    for name in TABLES:
        own = [sheet for sheet in sheets if key_of(sheet.name) == key_of(name)]
        if len(own) > 1:
            notes.tell(f"{own[0].label} and {own[1].label} are both the table {name!r}", True)
        if own:
            found[name] = own[0]
    for name, spec in TABLES.items():
        if name not in found and (other := next((sheet for sheet in sheets if is_among(sheet.name, spec.names)), None)):
            found[name] = other
            notes.guesses.append(f"{other.label} is the table `{name}`")
    strangers = [sheet for sheet in sheets if not any(sheet is own for own in found.values())]
    for name in (*NEEDED, *(() if "shift_types" in found else ("shifts",))):
        if name not in found:
            near = [sheet.label for sheet in strangers if resembles(key_of(sheet.name), name)]
            remedy = f"; is it {near[0]}?" if near else "; give it, or `shift_types` and contracts" * (name == "shifts")
            notes.tell(f"the table {name!r} is missing{remedy}", True)
    for sheet in strangers:
        near = [name for name in TABLES if resembles(re.sub(r"\d+$", "", word_of(sheet.name)), word_of(name))]
        if is_among(sheet.name, NOTES):
            notes.ignored.append(sheet.label)
        elif near and near[0] in found:
            notes.tell(f"{sheet.label} is ignored; move its rows into {found[near[0]].label}")
        elif _holds_data(sheet):
            remedy = f"did you mean the table {near[0]!r}?" if near else f"the tables are {', '.join(TABLES)}"
            notes.tell(f"{sheet.label} is ignored; {remedy}")
    return found


def _holds_data(sheet: Sheet) -> bool:
    try:
        return any(text_of(cell) for row in sheet.grid(len).rows for cell in row)
    except InputError:
        return True
