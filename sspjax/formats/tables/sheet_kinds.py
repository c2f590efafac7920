"""Which table each sheet is: by its name, and where a name can mean two tables, by its header."""

import re
from collections.abc import Sequence
from functools import partial
from typing import Any

from sspjax._errors import InputError
from sspjax.formats.notes import Notes
from sspjax.formats.tables.cells import is_among, is_day, key_of, text_of, word_of, words
from sspjax.formats.tables.grids import HEADER_ROWS, Grid, Sheet
from sspjax.formats.tables.headers import resembles
from sspjax.formats.tables.rule_words import SETTING_WORDS, WORDS
from sspjax.formats.tables.synonyms import NOTES, REPEATABLE, TABLES

_OF_A_WORKPLACE = ("rules", "cover", "volumes")


def sheets_by_table(sheets: list[Sheet], notes: Notes, renamed: dict[str, str]) -> dict[str, list[Sheet]]:
    """`renamed` is the user's own meaning of names. Tells of tables that are missing, and of sheets that are none."""
    found: dict[str, list[Sheet]] = {}
    named = [(sheet, *_table_named(renamed.get(word_of(sheet.name), sheet.name))) for sheet in sheets]
    for sheet, name, is_exact in sorted(named, key=lambda entry: not entry[2]):
        own = _by_header(sheet, name, renamed) if name else None
        if own in found and is_exact and key_of(found[own][0].name) == key_of(sheet.name):
            notes.tell(f"{found[own][0].label} and {sheet.label} are both the table {own!r}", True)
        if own and (own not in found or (own in REPEATABLE and key_of(sheet.name) != key_of(own))):
            found.setdefault(own, []).append(sheet)
            if key_of(sheet.name) != key_of(own):
                notes.guesses.append(f"{sheet.label} is the table `{own}`")
    has_own_types = any(key_of(sheet.name) == "shifttypes" for sheet in found.get("shift_types", ()))
    notes.is_workplace = bool(found.keys() & _OF_A_WORKPLACE) or "activities" not in found
    notes.is_workplace |= "shift_types" in found and not has_own_types
    if "codes" in found and "shift_types" not in found and ("cover" in found or "shifts" not in found):
        found["shift_types"], notes.is_workplace = found["codes"], True
        notes.guesses.append(f"{found['codes'][0].label}: its codes with times are the shift types")
    strangers = [sheet for sheet in sheets if not any(sheet is own for used in found.values() for own in used)]
    _tell_of_missing(found, strangers, notes)
    _tell_of_strangers(found, strangers, notes)
    if "history" in found:
        found["history"] = [part for sheet in found["history"] for part in _unstacked(sheet)]
    return found


def _table_named(name: str) -> tuple[str | None, bool]:
    """With whether that is its own name."""
    exact = next((own for own in TABLES if key_of(name) == key_of(own)), None)
    return exact or next((own for own, spec in TABLES.items() if is_among(name, spec.names)), None), bool(exact)


def _by_header(sheet: Sheet, name: str, renamed: dict[str, str]) -> str | None:
    """A release read `cover` and `forecast` as demand, and ignored `rules`; with those headers it still is so."""
    if name not in ("demand", "cover", "shifts", "rules") or key_of(sheet.name) == "demand":
        return name
    try:
        rows = sheet.grid(lambda row: sum(bool(text_of(cell)) for cell in row)).rows[:HEADER_ROWS]
    except InputError:
        return name  # told when it is read
    cells = {word_of(renamed.get(word_of(cell), cell)) for row in rows for cell in row if isinstance(cell, str)}

    def has(table: str, column: str) -> bool:
        others = (TABLES[table].required | TABLES[table].optional)[column]
        return not cells.isdisjoint((word_of(column), *words(others)))

    if name == "shifts":
        people = any(has("shifts", column) for column in ("employee", "first_name", "date"))
        return "shift_types" if has("shift_types", "type") and has("shift_types", "start") and not people else name
    if name == "rules":
        is_table = has("rules", "rule") and any(
            has("rules", column) for column in ("who", "shifts", "value", "priority")
        )
        known = [word_of(word) for word in (*WORDS, *SETTING_WORDS)]
        return name if is_table or any(resembles(cell, word) for cell in cells for word in known) else None
    if has("cover", "shift") and not has("demand", "time"):
        return "cover"
    return "volumes" if has("volumes", "volume") and not has("demand", "demand") else "demand"


def _tell_of_missing(found: dict[str, list[Sheet]], strangers: list[Sheet], notes: Notes) -> None:
    stand_ins = {"demand": {"cover", "volumes"}, "staff": set(), "shifts": {"shift_types"}}
    for name in ("activities", *stand_ins):
        near = [sheet.label for sheet in strangers if resembles(key_of(sheet.name), name)]
        if name in found or (not near if name == "activities" else stand_ins[name] & found.keys()):
            continue
        remedy = f"; is it {near[0]}?" if near else "; give it, or `shift_types` and contracts" * (name == "shifts")
        notes.tell(f"the table {name!r} is missing{remedy}", True)


def _tell_of_strangers(found: dict[str, list[Sheet]], strangers: list[Sheet], notes: Notes) -> None:
    with_hard_rules = {*REPEATABLE, "workloads", *(("rules", "history") if notes.is_workplace else ())}
    for sheet in strangers:
        near = [name for name in TABLES if resembles(re.sub(r"\d+$", "", word_of(sheet.name)), word_of(name))]
        is_fatal = "shift_types" in found and bool({*near} & with_hard_rules) and _holds_data(sheet)
        if is_among(sheet.name, NOTES):
            notes.ignored.append(sheet.label)
        elif near and near[0] in found:
            notes.tell(f"{sheet.label} is ignored; move its rows into {found[near[0]][0].label}", is_fatal)
        elif key_of(sheet.name) == "rules" and _holds_data(sheet):
            notes.tell(f"{sheet.label} is ignored; rules need the columns `rule` and `value`", is_fatal)
        elif _holds_data(sheet):
            remedy = f"did you mean the table {near[0]!r}?" if near else f"the tables are {', '.join(TABLES)}"
            notes.tell(f"{sheet.label} is ignored; {remedy}", is_fatal)


def _holds_data(sheet: Sheet) -> bool:
    try:
        return any(text_of(cell) for row in sheet.grid(len).rows for cell in row)
    except InputError:
        return True


def _unstacked(sheet: Sheet) -> list[Sheet]:
    """A grid of weeks below one another, each with its own header, as one sheet for each."""

    def days_in(row: Sequence[Any]) -> int:
        return sum(map(is_day, row[1:]))

    try:
        grid = sheet.grid(days_in)
    except InputError:
        return [sheet]
    headers = [number for number, row in enumerate(grid.rows) if days_in(row)]
    headers = [number for number in headers if grid.rows[number][0] == grid.rows[headers[0]][0]]
    if len(headers) < 2 or days_in(grid.rows[headers[0]]) < 3:
        return [sheet]

    def part(first: int, end: int, _: object) -> Grid:
        return grid._replace(rows=[[] for _ in range(first)] + grid.rows[first:end])

    return [sheet._replace(grid=partial(part, *ends)) for ends in zip(headers, [*headers[1:], len(grid.rows)])]
