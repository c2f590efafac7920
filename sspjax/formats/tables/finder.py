"""Find the tables among the sheets, and bring each to tidy rows."""

from sspjax._errors import InputError
from sspjax.formats.notes import Notes
from sspjax.formats.tables.cells import is_among, is_day, is_error, is_time, key_of, text_of, word_of
from sspjax.formats.tables.grids import Sheet
from sspjax.formats.tables.headers import headed
from sspjax.formats.tables.languages import Language
from sspjax.formats.tables.layouts import tidy
from sspjax.formats.tables.sheet_kinds import sheets_by_table
from sspjax.formats.tables.synonyms import BY_TIME, NEEDED, NOTES, TABLES, TOTALS, UNAVAILABLE_SHEETS
from sspjax.formats.tables.table import Row, Table, names_in

ANY_WORK = "work"  # the one activity of a workplace that names none


def find_tables(sheets: list[Sheet], notes: Notes) -> dict[str, Table]:
    """An absent table is there too, without rows; but absent `activities` are those that demand names.

    Version 1.0 ignored sheets and columns that it did not know, and so opened any workbook that has shifts. It knew no
    `shift_types`. So a workbook without that table gets a warning for a fault in those, and any other an error.
    Likewise, requests and history are only held to be right in a workbook that no release opened.
    """
    tables, language = dict[str, Table](), Language()
    found = sheets_by_table(sheets, notes, _renamed(_columns(sheets), None))
    for name in ("columns", *(name for name in TABLES if name != "columns")):
        tables[name] = Table(name, notes)
        is_strict = notes.is_workplace or ("shift_types" in found and name not in ("requests", "history"))
        if name == "activities" and name not in found:
            tables[name] = _implied_activities(found, tables["columns"], notes)
        for place, sheet in enumerate(found.get(name, ())):
            is_new = name not in NEEDED and (TABLES[name].first_release is None or key_of(sheet.name) != name)
            is_lenient = is_new and name != "shifts" and not is_strict
            is_key = name == "codes" and sheet in found.get("shift_types", ())
            try:
                own_notes = Notes() if is_key else notes  # it is told of as the shift types
                own = headed(
                    name, sheet, own_notes, _renamed(tables["columns"], name), _names_across(name, tables), is_strict
                )
                if own is None and name in NEEDED:
                    raise InputError("is empty")
                table = tidy(own, tables, is_lenient, language) if own else Table(name, notes)
            except InputError as error:
                notes.tell(f"{sheet.label}: {error}", not is_lenient)
                continue
            table.notes = notes
            if name == "shift_types" and sheet in found.get("codes", ()):
                table.rows[:] = [row for row in table if is_time(row["start"])]  # the others stand for leave
            if is_among(sheet.name, UNAVAILABLE_SHEETS):
                table.rows[:] = [row.but(kind=row["kind"] or "unavailable") for row in table]
            if place:
                tables[name].rows += table.rows
            else:
                tables[name] = table
        for row in (row for row in tables[name] if name == "settings" and key_of(row["setting"]) == "language"):
            row.optional("value", language.choose)
    return tables


def _columns(sheets: list[Sheet]) -> Table:
    """A first look at that table, since it may also tell what a sheet is. Its faults are told later."""
    for sheet in (own for own in sheets if key_of(own.name) == "columns"):
        try:
            if own := headed("columns", sheet, Notes(), {}, (), False):
                return tidy(own, {}, True, Language())
        except InputError:
            break
    return Table("columns", Notes())


def _implied_activities(found: dict[str, list[Sheet]], columns: Table, notes: Notes) -> Table:
    """The names in demand's column of activities, or else the headers of its spare columns."""
    names: dict[str, str] = {}
    for name, sheet in ((table, own) for table in BY_TIME for own in found.get(table, ())):
        try:
            own = headed(name, sheet, Notes(), _renamed(columns, name), (), True)
        except InputError:
            continue  # told when it is read
        if own and "activity" in own.columns:
            cells = [row[own.columns["activity"]] for _, row in own.body]
        elif own and not own.columns.keys() & {"demand", "volume"}:
            cells = [own.header[index] for index in own.spare if own.holds_data(index)]
            cells = [cell for cell in cells if not (is_day(cell) or is_time(cell))]
            cells = [cell for cell in cells if not any(key_of(cell) == key_of(other) + "max" for other in cells)]
        else:
            cells = []
        for cell in (
            own for own in cells if text_of(own) and not is_among(own, f"{NOTES},{TOTALS}") and not is_error(own)
        ):
            names.setdefault(text_of(cell).casefold(), text_of(cell))
    table = Table("the activities", notes, is_implied=True)
    table.rows = [Row(table, number, {"activity": name}) for number, name in enumerate(names.values() or [ANY_WORK], 1)]
    if names:
        notes.guesses.append(f"the activities are {', '.join(names.values())}")
    return table


def _names_across(name: str, tables: dict[str, Table]) -> list[str]:
    if name in (*BY_TIME, "staff"):
        return names_in(tables["activities"], "activity")
    return []


def _renamed(columns: Table, name: str | None) -> dict[str, str]:
    """For one table; or for None, from the rows of all."""
    rows = (row for row in columns if name is None or row["table"] is None or word_of(row["table"]) == word_of(name))
    return {word_of(row["header"]): text_of(row["column"]) for row in rows if row["header"] and row["column"]}
