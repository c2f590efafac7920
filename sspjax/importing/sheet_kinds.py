"""Which table each sheet is: by its name, and where a name can mean two tables, by its header."""

import re
from collections.abc import Collection, Sequence
from functools import partial
from typing import Any

from sspjax._errors import InputError, Problem
from sspjax.importing.grids import HEADER_ROWS, Grid, Sheet
from sspjax.importing.headers import resembles
from sspjax.importing.questions import IGNORE, answer, could_matter, ignoring
from sspjax.importing.synonyms import NOTES, REPEATABLE, TABLES
from sspjax.plan.notes import Notes
from sspjax.plan.word import words as rule_words
from sspjax.spelling.cells import is_among, is_day, is_time, key_of, text_of, word_of, words

_LIKELY_TABLES = 2
_HOLIDAY_COLUMNS = 4  # a list of public holidays has no more


def sheets_by_table(sheets: list[Sheet], notes: Notes, renamed: dict[str, str]) -> dict[str, list[Sheet]]:
    """`renamed` is the user's own meaning of names. Tells of tables that are missing."""
    if {"sspjax", "people"} <= {sheet.name for sheet in sheets}:
        raise InputError(
            "is a roster that sspjax wrote, where a plan is expected; give the workbook that it was made from"
        )
    found: dict[str, list[Sheet]] = {}
    named = [(sheet, *_table_named(renamed.get(word_of(sheet.name), sheet.name))) for sheet in sheets]
    for sheet, name, is_exact in sorted(named, key=lambda entry: not entry[2]):
        is_told = word_of(sheet.name) in renamed
        own = _by_header(sheet, name, renamed) if name and not is_told else name
        if own in found and is_exact and key_of(found[own][0].name) == key_of(sheet.name):
            notes.tell(f"{found[own][0].label} and {sheet.label} are both the table {own!r}", True)
        elif own and (own not in found or own in REPEATABLE or (is_told and own not in ("settings", "columns"))):
            found.setdefault(own, []).append(sheet)
            if key_of(sheet.name) != key_of(own):
                notes.guesses.append(Problem(f"{sheet.label} is the table `{own}`", sheet=sheet.place))
    if "codes" in found and "shift_types" not in found and ("cover" in found or "shifts" not in found):
        found["shift_types"] = found["codes"]
        notes.guesses.append(found["codes"][0].problem("its codes with times are the shift types"))
    _tell_of_missing(found, strangers_among(sheets, found), notes)
    return found


def strangers_among(sheets: list[Sheet], found: dict[str, list[Sheet]]) -> list[Sheet]:
    return [sheet for sheet in sheets if not any(sheet is own for used in found.values() for own in used)]


def _table_named(name: str) -> tuple[str | None, bool]:
    """With whether that is its own name."""
    exact = next((own for own in TABLES if key_of(name) == key_of(own)), None)
    return exact or next((own for own, spec in TABLES.items() if is_among(name, spec.names)), None), bool(exact)


def _first_rows(sheet: Sheet) -> list[list[Any]]:
    return sheet.grid(lambda row: sum(bool(text_of(cell)) for cell in row)).rows[:HEADER_ROWS]


def _has_column(titles: set[str], table: str, column: str) -> bool:
    others = (TABLES[table].required | TABLES[table].optional)[column]
    return not titles.isdisjoint((word_of(column), *words(others)))


def _by_header(sheet: Sheet, name: str, renamed: dict[str, str]) -> str | None:
    """Some names can mean two tables: "Shifts" may be their types, "Holidays" leave, and "Cover" demand by the hour."""
    if name not in ("demand", "cover", "shifts", "rules", "holidays") or key_of(sheet.name) == "demand":
        return name
    try:
        rows = _first_rows(sheet)
    except InputError:
        return name  # told when it is read
    titles = {word_of(renamed.get(word_of(cell), cell)) for row in rows for cell in row if isinstance(cell, str)}
    has = partial(_has_column, titles)
    if name == "holidays":
        is_leave = (
            has("time_off", "end_date") or has("time_off", "end") or max(map(len, rows), default=0) > _HOLIDAY_COLUMNS
        )
        has_people = has("time_off", "employee") and ("name" not in titles or is_leave or _names_come_first(rows))
        return "time_off" if key_of(sheet.name) == "holidays" and (has_people or is_leave) else name
    if name == "shifts":
        people = has("shifts", "employee") or has("shifts", "first_name") or "date" in titles
        return "shift_types" if has("shift_types", "type") and has("shift_types", "start") and not people else name
    if name == "rules":
        is_table = has("rules", "rule") and any(
            has("rules", column) for column in ("who", "shifts", "value", "priority")
        )
        return (
            name
            if is_table or any(resembles(cell, word_of(word)) for cell in titles for word in rule_words())
            else None
        )
    has_times = has("demand", "time") or any(is_time(cell) and ":" in text_of(cell) for row in rows for cell in row)
    if (has("cover", "shift") and not has("demand", "time")) or (name == "cover" and not has_times):
        return "cover"
    return "volumes" if has("volumes", "volume") and not has("demand", "demand") else "demand"


def _names_come_first(rows: list[list[Any]]) -> bool:
    """A list of leave has the person before the date, and one of public holidays the date before its name."""
    return any(row and word_of(row[0]) == "name" for row in rows)


def _tell_of_missing(found: dict[str, list[Sheet]], strangers: list[Sheet], notes: Notes) -> None:
    stand_ins = {"demand": {"cover", "volumes"}, "staff": set(), "shifts": {"shift_types"}}
    for name in (own for own, others in stand_ins.items() if own not in found and not others & found.keys()):
        likely = [own for own in strangers if resembles(key_of(own.name), name)] or [
            own for own in strangers if name in _likely_tables(own)
        ]
        if likely:
            question = Problem(f"the table {name!r} is missing; is it {likely[0].label}?", sheet=likely[0].place)
            notes.ask(question, [answer(f"{own.label} is `{name}`", own.name, name) for own in likely[:_LIKELY_TABLES]])
        else:
            notes.tell(
                f"the table {name!r} is missing" + "; give it, or `shift_types` and contracts" * (name == "shifts"),
                True,
            )


def tell_of_strangers(strangers: list[Sheet], notes: Notes, renamed: dict[str, str], names: Collection[str]) -> None:
    """A sheet that is no table is asked about, unless nothing in it could bear on the roster."""
    for sheet in strangers:
        try:
            cells = [cell for row in sheet.grid(len).rows for cell in row if text_of(cell)]
        except InputError:
            cells = [0]
        is_beside_the_point = is_among(sheet.name, NOTES) or renamed.get(word_of(sheet.name)) == IGNORE
        if is_beside_the_point or not (could_matter(cells, names) or (cells and _tables_like(sheet))):
            notes.ignored += [Problem(sheet.label, sheet=sheet.place)] * bool(cells)
            continue
        likely = _likely_tables(sheet)
        question = f"{sheet.label} is no table that sspjax knows" + (
            f"; did you mean {likely[0]!r}?" if likely else "."
        )
        answers = [answer(f"It is `{own}`", sheet.name, own) for own in likely]
        notes.ask(Problem(question, sheet=sheet.place), [*answers, ignoring(sheet.name)])


def _tables_like(sheet: Sheet) -> list[str]:
    return [name for name in TABLES if resembles(re.sub(r"\d+$", "", word_of(sheet.name)), word_of(name))]


def _likely_tables(sheet: Sheet) -> list[str]:
    """By its name, or else by how many of its headers each table knows."""
    try:
        titles = {word_of(cell) for row in _first_rows(sheet)[:5] for cell in row if isinstance(cell, str)}
    except InputError:
        return []

    def known(name: str) -> int:
        return sum(_has_column(titles, name, column) for column in (*TABLES[name].required, *TABLES[name].optional))

    likeliest = ["time_off", "availability", "shifts", "staff", "requests", "shift_types", "demand", "cover", "rules"]
    by_header = sorted((name for name in likeliest if known(name) > 1), key=known, reverse=True)
    return _tables_like(sheet)[:1] or by_header[:_LIKELY_TABLES]


def unstacked(sheet: Sheet) -> list[Sheet]:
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
