"""Recognise a sheet's layout, and bring it to tidy rows: one for each shift, demand, person and so on."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise, product, takewhile
from typing import Any

from sspjax._errors import InputError, suggestion
from sspjax.formats.tables.cells import (
    is_among,
    is_date_alone,
    is_day,
    is_error,
    is_time,
    key_of,
    range_of,
    stamp_of,
    text_of,
    time_of,
    weekdays_of,
    word_of,
)
from sspjax.formats.tables.context import timezone_of
from sspjax.formats.tables.day_cells import absences_in_cell, shift_codes, shifts_in_cell
from sspjax.formats.tables.headers import BY_PERSON_AND_DAY, Headed, day_and_end, tell_of_missing, tell_of_spare
from sspjax.formats.tables.languages import Language
from sspjax.formats.tables.synonyms import BLANK, NO, TABLES, TOTALS, YES, Spec
from sspjax.formats.tables.table import Row, Table
from sspjax.model.clock import Clock

_ACROSS = "across "  # before the place of a column whose header is a date, a time or a name
_ONCE_PER_BLOCK = {
    "demand": ("date", "activity"),
    "shifts": ("employee", "date"),
    "pins": ("employee", "date"),
    "time_off": ("employee",),
    "availability": ("employee",),
}


def names_in(table: Table, column: str) -> list[str]:
    return [text_of(cell) for cell in table.cells(column)]


def tidy(sheet: Headed, earlier: dict[str, Table], is_lenient: bool, language: Language) -> Table:
    """`earlier` are the tables that come before this one."""
    spec = TABLES[sheet.name]
    _put_into_english(sheet, earlier, language)
    across = _claim_across(sheet, earlier)
    titles = {column: sheet.title(index) for column, index in sheet.columns.items() if not column.startswith(_ACROSS)}
    old = {*spec.required, *(own for own in titles if key_of(titles[own]) == key_of(own) and _is_old(spec, own))}
    lenient = (
        {*titles, *spec.required, *spec.optional} if is_lenient else set() if sheet.is_strict else titles.keys() - old
    )
    table = Table(sheet.label, sheet.notes, titles, [], sheet.delimiter, lenient)
    places = list(sheet.columns.items())
    for number, cells in sheet.body:
        own = {
            column: cells[index]
            for column, index in places
            if cells[index] is not None and (not isinstance(cells[index], str) or text_of(cells[index]))
        }
        _tell_of_odd_cells(sheet, Row(table, number, own))
        if _is_total(sheet, own, earlier, is_last=number == sheet.body[-1][0]):
            sheet.notes.ignored.append(f"{sheet.label}, row {number}: totals")
        elif own:
            table.rows.append(Row(table, number, own))
        else:
            sheet.notes.ignored.append(f"{sheet.label}, row {number}: nothing in any column that is read")
    given = _unfold(sheet, table, across, earlier)
    if missing := [column for column in spec.required if column not in given]:
        tell_of_missing(sheet, missing, not is_lenient)
        table.rows.clear()
    else:
        tell_of_spare(sheet)
    return table


def _put_into_english(sheet: Headed, earlier: dict[str, Table], language: Language) -> None:
    """The days in its headers, and in its columns of dates."""
    places = [sheet.columns[own] for own in ("date", "end_date", "weekdays") if own in sheet.columns]
    english = language.english_for(
        row[place] for _, row in sheet.body for place in places if not is_among(row[place], TOTALS)
    )
    for (_, row), place in product(sheet.body if english else (), places):
        row[place] = english.get(row[place], row[place])
    if sheet.name in ("demand", *BY_PERSON_AND_DAY) and "date" not in sheet.columns:
        names = {key_of(name) for name in names_in(earlier["activities"], "activity")}
        parts = {index: day_and_end(sheet.header[index]) or (sheet.header[index], "") for index in sheet.spare}
        english = language.english_for((day for day, _ in parts.values() if key_of(day) not in names), are_headers=True)
        for index, (day, end) in parts.items():
            sheet.header[index] = f"{english[day]} {end}".strip() if day in english else sheet.header[index]


def _tell_of_odd_cells(sheet: Headed, row: Row) -> None:
    """Of error values, and of cells that are struck out. Either is then taken out of a grid."""
    for column, cell in list(row.cells.items()):
        place = sheet.columns[column]
        titled = row.but(sheet.title(place))
        if is_error(cell):
            titled.fault(column, f"holds the error value {text_of(cell)}; mend its formula, or type the value")
            del row.cells[column]
        elif (row.number, place) in sheet.struck and column.startswith(_ACROSS):
            titled.warn(column, "is struck out, and so left out")
            del row.cells[column]
        elif (row.number, place) in sheet.struck:
            titled.warn(column, "is struck out, but read; to cancel the row, strike out all of it")


def _is_old(spec: Spec, column: str) -> bool:
    return column in (spec.first_release or ()) or bool(re.fullmatch(r"break\d*_(latest_)?(start|end)", column))


def _is_total(sheet: Headed, cells: dict[str, Any], earlier: dict[str, Table], is_last: bool) -> bool:
    """A person may be called Total, so there it takes the last row, with a sum in it."""
    labels = [cell for column in ("date", "time", "employee", "activity") if isinstance(cell := cells.get(column), str)]
    if not any(len(cell) < 20 and is_among(cell, TOTALS) for cell in labels):
        return False
    if sheet.name == "staff":
        return (
            is_last
            and any(re.fullmatch(r"[\d.,]+|=.+", text_of(cell)) for cell in sheet.body[-1][1])
            and "skills" not in cells
        )
    names = {
        key_of(name)
        for table, column in (("staff", "employee"), ("activities", "activity"))
        if table in earlier
        for name in names_in(earlier[table], column)
    }
    return sheet.name in ("demand", "shifts") and any(
        is_among(cell, TOTALS) and key_of(cell) not in names for cell in labels
    )


def _claim_across(sheet: Headed, earlier: dict[str, Table]) -> tuple[str, list[int]]:
    """What the headers stand for in a table that runs across, and their places."""
    has = sheet.columns.keys()

    def among(table: str, column: str) -> Callable[[Any], bool]:
        keys = {key_of(name) for name in names_in(earlier[table], column)}
        return lambda cell: (
            key_of(cell) in keys or (sheet.name == "demand" and key_of(cell).removesuffix("max") in keys)
        )

    kinds: list[tuple[str, Callable[[Any], bool]]] = []
    if sheet.name == "demand" and not {"activity", "demand"} <= has:
        kinds = [("activity", among("activities", "activity"))] * ("activity" not in has) + [
            ("date", is_day),
            ("time", is_time),
        ]
    elif sheet.name in BY_PERSON_AND_DAY and not {"start", "times"} & has:
        kinds = [
            ("date", lambda cell: is_day((day_and_end(cell) or [cell])[0])),
            ("employee", among("staff", "employee")),
        ]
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
            sheet.columns |= {f"{_ACROSS}{index}": index for index in places}
            if sheet.name in BY_PERSON_AND_DAY and 0 in sheet.spare and not {"employee", "first_name", "date"} & has:
                sheet.columns["employee" if kind == "date" else "date"] = 0
            if kind != "activity":
                sheet.notes.guesses.append(
                    f"{sheet.label}: its {len(places)} columns from {sheet.title(places[0])!r} on give the `{kind}`"
                )
            return kind, places
    return "", []


def _unfold(sheet: Headed, table: Table, across: tuple[str, list[int]], earlier: dict[str, Table]) -> set[str]:
    """Changes the rows in place. Returns the columns that they then have."""
    given, (kind, places), rows = {*table.titles, across[0]}, across, table.rows
    if {"first_name", "last_name"} <= given:
        given.add("employee")
        for row in (row for row in rows if "employee" not in row.cells and (row["first_name"] or row["last_name"])):
            row.cells["employee"] = text_of(f"{text_of(row['first_name'])} {text_of(row['last_name'])}")
    start = "time" if sheet.name == "demand" else "start"
    if "times" in given and "start" not in given:
        table.titles |= dict.fromkeys(("start", "end"), table.titles["times"])
        given |= {"start", "end"}
        rows[:] = [row.but(start=row["times"]) for row in rows]
    if sheet.name in ("time_off", "availability") and not kind:
        given |= _split_from_and_to(table)
    given |= _split_stamps(table, start)
    for column in _ONCE_PER_BLOCK.get(sheet.name, ()) if len(rows) > 1 else ():
        _fill_down(rows, column)
    if kind == "skills":
        _gather_skills(sheet, table, places, earlier["activities"])
    elif kind:
        rows[:] = _melted(sheet, rows, kind, places)
        given |= {"start", "end", "demand"}
    if sheet.name == "demand":
        _check_activities(sheet, table, given, places, earlier["activities"])
    if sheet.name == "shifts":
        codes, is_range = shift_codes(earlier), bool(kind or "times" in table.titles)
        rows[:] = [own for row in rows for own in shifts_in_cell(row, codes, is_range)]
    elif sheet.name in BY_PERSON_AND_DAY and (kind or "times" in table.titles):
        rows[:] = [own for row in rows for own in absences_in_cell(row, sheet.name == "availability")]
    if _split_ranges(table, start, earlier.get("settings")):
        given.add("end")
    return given


def _fill_down(rows: list[Row], column: str) -> None:
    """A blank cell takes the value above it, but only in a column that names each block of rows once."""
    written = [key_of(row[column]) for row in rows if column in row.cells]
    in_blocks = all(
        above[column] is None or key_of(above[column]) != key_of(row[column]) for above, row in pairwise(rows)
    )
    if not in_blocks or (column == "employee" and len(set(written)) < len(written)):
        return
    is_rare = 2 * (len(rows) - len(written)) < len(written)
    for above, row in pairwise(rows):
        if column not in row.cells and column in above.cells:
            row.cells[column] = above.cells[column]
            if column == "employee" and is_rare:
                row.warn(column, f"is empty, so it is taken to be {text_of(above[column])!r}, as above; write the name")


def _split_from_and_to(table: Table) -> set[str]:
    """Dates under "From" and "To". The last one counts in full."""
    found = set()
    for row, (time, day) in product(table, (("start", "date"), ("end", "end_date"))):
        if day == "end_date" and day in row.cells:
            continue
        if is_date_alone(row[time]) and (day not in row.cells or weekdays_of(row[day])):
            row.cells |= {"weekdays": row[day]} if day in row.cells else {}
            row.cells[day] = row.cells.pop(time)
            table.titles.setdefault(day, table.titles[time])
            found.add(day)
    for row, (time, day) in product(table if found else (), (("start", "date"), ("end", "end_date"))):
        if day not in row.cells:  # among such dates, one may have a time too
            row.cells |= dict(zip((day, time), stamp_of(row[time]) or ()))
    return found


def _split_stamps(table: Table, start: str) -> set[str]:
    """One cell for both date and time."""
    if "date" not in table.titles and start in table.titles:
        source = start
    elif start == "time" and "time" not in table.titles and "date" in table.titles:
        source = "date"
    else:
        return set()
    if not any(stamp_of(row[source]) for row in table):
        return set()
    for row in table:
        row.cells["is_one_stretch"] = True
        for cell, columns in ((row[source], ("date", start)), (row["end"], ("end_date", "end"))):
            row.cells |= dict(zip(columns, stamp_of(cell) or ()))
    table.titles |= dict.fromkeys(("date", start), table.titles[source])
    return {"date", start}


def _melted(sheet: Headed, rows: list[Row], kind: str, places: list[int]) -> Iterator[Row]:
    """One row for each cell; or for each pair of them, where a day has a column for its start and one for its end."""
    value = "demand" if sheet.name == "demand" else "start"
    days: list[tuple[Any, str, dict[str, int]]] = []  # the header's value, its title, and the place of each column
    for index in places:
        header, column = (kind == "date" and value == "start" and day_and_end(sheet.header[index])) or (
            sheet.header[index],
            value,
        )
        unpaired = (columns for own, _, columns in days if own == header and column not in columns)
        if (columns := next(unpaired, None)) is None:
            days.append((header, sheet.title(index), columns := {}))
        columns[column] = index
    for row in rows:
        shared = {column: cell for column, cell in row.cells.items() if not column.startswith(_ACROSS)}
        for header, title, columns in days:
            cells = {
                column: cell for column, index in columns.items() if (cell := row[f"{_ACROSS}{index}"]) is not None
            }
            if cells or value == "demand" or sheet.name == "availability":
                yield Row(row.table, row.number, {**shared, kind: header, **cells, "is_in_grid": True}, title)


def _check_activities(sheet: Headed, table: Table, given: set[str], places: list[int], activities: Table) -> None:
    names = names_in(activities, "activity")
    if len(names) == 1 and "activity" not in given and "demand" in given:
        table.rows[:] = [row.but(activity=names[0]) for row in table]
    elif "activity" not in table.titles or "demand" not in given:
        headers = Counter(key_of(sheet.header[index]) for index in places)
        strangers = [sheet.title(index) for index in sheet.spare]
        for name in names:
            if not headers[key_of(name)]:
                hint = suggestion(name, strangers).replace("did you mean", "is it")
                sheet.notes.tell(f"{sheet.label}: the activity {name!r} has no column{hint}", True)
            elif headers[key_of(name)] > 1:
                sheet.notes.tell(f"{sheet.place}: the column {name!r} appears {headers[key_of(name)]} times", True)


def _gather_skills(sheet: Headed, table: Table, places: list[int], activities: Table) -> None:
    """From a matrix of marks, or from further cells of a list. `more_skills` is a list of cells."""
    keys = {key_of(name) for name in names_in(activities, "activity")}
    table.lenient = () if sheet.is_strict else {*table.lenient, "more_skills"}
    for row in table:
        more, is_matrix = [], False
        for index in places:
            cell = row.cells.get(f"{_ACROSS}{index}")
            if key_of(sheet.header[index]) not in keys:
                more += [cell] * (cell is not None)
                continue
            is_matrix = True
            if cell is not None and not is_among(cell, f"{NO},{BLANK}"):
                more.append(sheet.header[index])
                if not is_among(cell, YES):
                    (row.fault if sheet.is_strict else row.warn)(
                        sheet.title(index),
                        f"{text_of(cell)!r:.40} {'is no tick' if sheet.is_strict else 'is taken as yes'}; "
                        "write x, or leave it blank",
                    )
        if more or (is_matrix and "skills" not in table.titles):
            row.cells["more_skills"] = more


def _split_ranges(table: Table, start: str, settings: Table | None) -> bool:
    """`09:00-05:00` could be a time with its offset. It is that only where each such cell has an offset of the zone."""
    known = {cell: range_of(cell) for cell in set(table.cells(start)) if isinstance(cell, str)}
    ranges = {cell: own for cell, own in known.items() if own}
    if not ranges or {end for _, end in ranges.values()} <= _western_offsets(settings):
        return False
    for row in (row for row in table if row[start] in ranges):
        first, last = ranges[row[start]]
        began, ended = time_of(first).since_midnight, time_of(last).since_midnight
        if (
            start == "start"
            and not re.search(r"[ap]|^0", last)
            and ended < began < ended + timedelta(hours=12)
            and began <= timedelta(hours=12)
        ):
            row.warn(start, f"{text_of(row[start])!r} is taken to end in the afternoon; write the end with am or pm")
            last += "pm"
        with suppress(InputError):
            if "end" in row.cells and time_of(row["end"]) != time_of(last):
                row.warn(start, f"the range {text_of(row[start])!r} does not fit the end beside it, which is taken")
        row.cells |= {start: first, "end": row.cells.get("end", last)}
    return True


def _western_offsets(settings: Table | None) -> set[str]:
    for row in (row for row in settings or () if key_of(row["setting"]) == "timezone"):
        with suppress(InputError):
            zone = Clock.of(None, 15, timezone_of(row["value"])).zone
            stamps = (datetime(year, month, 1, tzinfo=zone).isoformat() for year in (2000, 2030) for month in (1, 7))
            return {stamp[-5:] for stamp in stamps if stamp[-6] == "-"}
    return set()
