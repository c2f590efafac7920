"""Tables that run across: their headers are dates, times, activities or people."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import takewhile
from typing import Any

from sspjax._errors import suggestion
from sspjax.importing.headers import BY_PERSON_AND_DAY, Headed, day_and_end
from sspjax.importing.synonyms import BY_TIME, SIZING
from sspjax.importing.table import Row, Table, names_in
from sspjax.plan.fields import recurring_days
from sspjax.spelling.cells import (
    is_among,
    is_day,
    is_time,
    key_of,
    text_of,
    word_of,
)
from sspjax.spelling.vocabulary import BLANK, NO, YES

ACROSS = "across "  # before the place of a column whose header is a date, a time or a name


def detail_of(title: Any, activity: Any) -> str | None:
    """The column that a header such as "Till max" or "Sales AHT" gives for that activity, if it is one."""
    whole, name = word_of(title), word_of(activity)
    for rest in {whole.removeprefix(name), whole.removesuffix(name)} - {whole, ""}:
        if rest == "max":
            return "max_demand"
        for column in (own for own in ("handle_seconds", "handle_minutes") if is_among(rest, f"{own},{SIZING[own]}")):
            return column
    return None


def _is_day_of_need(cell: Any) -> bool:
    return is_day(cell) or bool(recurring_days(cell))


def claim_across(sheet: Headed, earlier: dict[str, Table]) -> tuple[str, list[int]]:
    """What the headers stand for in a table that runs across, and their places."""
    has = sheet.columns.keys()

    def among(table: str, column: str) -> Callable[[Any], bool]:
        names = names_in(earlier[table], column)
        keys, detailed = {key_of(name) for name in names}, names if sheet.name in BY_TIME else ()
        return lambda cell: key_of(cell) in keys or any(detail_of(cell, name) for name in detailed)

    kinds: list[tuple[str, Callable[[Any], bool]]] = []
    if sheet.name == "cover":
        kinds = [("date", _is_day_of_need), ("shift", among("shift_types", "type"))]
    elif sheet.name in BY_TIME and not {"activity", "demand"} <= has:
        kinds = [("activity", among("activities", "activity"))] * ("activity" not in has) + [
            ("date", _is_day_of_need),
            ("time", is_time),
        ]
    elif sheet.name in BY_PERSON_AND_DAY and not {"start", "times"} & has:
        kinds = [
            ("date", lambda cell: is_day((day_and_end(cell) or [cell])[0])),
            ("employee", among("staff", "employee")),
        ]
    elif sheet.name == "rotation":
        kinds = [("date", is_day)]
    elif sheet.name == "staff":
        is_activity = among("activities", "activity")
        kinds = [("skills", lambda cell: is_activity(cell) or bool(re.fullmatch(r"skills?\d+", word_of(cell))))]
    for kind, fits in kinds:
        places = [index for index in sheet.spare if fits(sheet.header[index])]
        if kind == "skills" and "skills" in has:  # a list that has spilt into the next cells
            places += takewhile(
                lambda index: not text_of(sheet.header[index]), range(sheet.columns["skills"] + 1, len(sheet.header))
            )
        if places and (kind == "skills" or kind not in has):
            sheet.columns |= {f"{ACROSS}{index}": index for index in places}
            if sheet.name in BY_PERSON_AND_DAY and 0 in sheet.spare and not {"employee", "first_name", "date"} & has:
                sheet.columns[column := "employee" if kind == "date" else "date"] = 0
                sheet.guess(f"the column {sheet.title(0)!r} is `{column}`")
            if kind == "shift" and 0 in sheet.spare and "date" not in has:
                sheet.columns["date"] = 0
            if kind != "activity":
                sheet.guess(f"its {len(places)} columns from {sheet.title(places[0])!r} on give the `{kind}`")
            return kind, places
    return "", []


def melted(sheet: Headed, rows: list[Row], kind: str, places: list[int]) -> Iterator[Row]:
    """One row for each cell; or for each pair of them, where a day has a column for its start and one for its end."""
    value = "demand" if sheet.name in (*BY_TIME, "cover") else "start"
    days: list[tuple[Any, str, dict[str, str]]] = []  # the header's value, its title, and the key of each column
    names = {key_of(name): name for name in sheet.known.across}
    for index in places:
        header, column = (kind == "date" and value == "start" and day_and_end(sheet.header[index])) or (
            sheet.header[index],
            value,
        )
        for name in (own for own in sheet.known.across if kind == "activity" and key_of(header) not in names):
            header, column = (name, detail) if (detail := detail_of(sheet.header[index], name)) else (header, column)
        header = names.get(key_of(header), header) if kind == "activity" else header
        unpaired = (columns for own, _, columns in days if own == header and column not in columns)
        if (columns := next(unpaired, None)) is None:
            days.append((header, sheet.title(index), columns := {}))
        columns[column] = f"{ACROSS}{index}"
    for row in rows:
        shared = {column: cell for column, cell in row.cells.items() if not column.startswith(ACROSS)}
        for header, title, columns in days:
            cells = {column: row.cells[key] for column, key in columns.items() if key in row.cells}
            is_for_its_day = sheet.name == "requests" and row is rows[0]  # which may be all that dates the plan
            if cells or value == "demand" or sheet.name in ("availability", "history") or is_for_its_day:
                yield Row(row.table, row.number, {**shared, kind: header, **cells, "is_in_grid": True}, title)


def check_activities(
    sheet: Headed, table: Table, given: set[str], places: list[int], activities: Table, is_partial: bool
) -> None:
    """With `is_partial`, another table may have some activities' demand."""
    names = names_in(activities, "activity")
    if len(names) == 1 and "activity" not in given and "demand" in given:
        table.rows[:] = [row.but(activity=names[0]) for row in table]
    elif "activity" not in table.titles or "demand" not in given:
        headers = Counter(key_of(sheet.header[index]) for index in places)
        strangers = [sheet.title(index) for index in sheet.spare]
        for name in names:
            if not headers[key_of(name)] and not is_partial:
                hint = suggestion(name, strangers).replace("did you mean", "is it")
                sheet.fault(f"the activity {name!r} has no column{hint}")
            elif headers[key_of(name)] > 1:
                sheet.fault(f"the column {name!r} appears {headers[key_of(name)]} times")


def gather_skills(sheet: Headed, table: Table, places: list[int], activities: Table) -> None:
    """From a matrix of marks, or from further cells of a list. `more_skills` is a list of cells."""
    keys = {key_of(name) for name in names_in(activities, "activity")}
    for row in table:
        more, is_matrix = [], False
        for index in places:
            cell = row.cells.get(f"{ACROSS}{index}")
            if key_of(sheet.header[index]) not in keys:
                more += [cell] * (cell is not None)
                continue
            is_matrix = True
            if cell is not None and not is_among(cell, f"{NO},{BLANK}"):
                more.append(sheet.header[index])
                if not is_among(cell, YES):
                    row.fault(sheet.title(index), f"{text_of(cell)!r:.40} is no tick; write x, or leave it blank")
        if more or (is_matrix and "skills" not in table.titles):
            row.cells["more_skills"] = more
