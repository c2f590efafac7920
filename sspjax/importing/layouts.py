"""Recognise a sheet's layout, and bring it to tidy rows: one for each shift, demand, person and so on."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime, time, timedelta
from itertools import pairwise, product
from math import isclose
from typing import Any

from sspjax._errors import InputError
from sspjax.importing.across import ACROSS, check_activities, claim_across, gather_skills, melted
from sspjax.importing.day_cells import absences_in_cell, shift_codes, shifts_in_cell
from sspjax.importing.headers import (
    BY_PERSON_AND_DAY,
    Headed,
    day_and_end,
    resembles,
    tell_of_missing,
    tell_of_spare,
)
from sspjax.importing.languages import Language
from sspjax.importing.spelling import timezone_of
from sspjax.importing.synonyms import BY_TIME, READ_AS, TABLES, TOTALS
from sspjax.importing.table import Row, Table, names_in
from sspjax.model.clock import Clock
from sspjax.spelling.cells import (
    is_among,
    is_date_alone,
    is_error,
    is_time,
    key_of,
    number_of,
    range_of,
    stamp_of,
    text_of,
    time_of,
    weekdays_of,
    word_of,
)
from sspjax.spelling.names import Names

_ONCE_PER_BLOCK = {
    "demand": ("date", "activity"),
    "volumes": ("date", "activity"),
    "shifts": ("employee", "date"),
    "cover": ("shift",),
    "pins": ("employee", "date"),
    "time_off": ("employee",),
    "availability": ("employee",),
}


def tidy(sheet: Headed, earlier: dict[str, Table], language: Language, present: Collection[str]) -> Table:
    """`earlier` are the tables that come before this one, and `present` the names of all that the workbook has."""
    spec = TABLES[sheet.name]
    _put_into_english(sheet, earlier, language)
    sheet.columns = {READ_AS.get(column, column): place for column, place in sheet.columns.items()}
    if sheet.name == "staff" and "shift_types" not in present:
        _leave_out_summed_hours(sheet)
    across = claim_across(sheet, earlier)
    titles = {column: sheet.title(index) for column, index in sheet.columns.items() if not column.startswith(ACROSS)}
    by_title = {sheet.title(index): index for index in reversed(range(len(sheet.header)))}
    table = Table(sheet.sheet.place, sheet.sheet.label, titles, by_title, sheet.notes, [], sheet.delimiter)
    table.confirmed = {title for title in by_title if word_of(title) in sheet.known.renamed}
    places = list(sheet.columns.items())
    for number, cells in sheet.body:
        own = {
            column: cells[index]
            for column, index in places
            if cells[index] is not None and (not isinstance(cells[index], str) or text_of(cells[index]))
        }
        _tell_of_odd_cells(sheet, Row(table, number, own))
        if _is_total(sheet, own, earlier, is_last=number == sheet.body[-1][0]):
            Row(table, number, own).ignore(None, "totals")
        elif own:
            table.rows.append(Row(table, number, own))
        else:
            Row(table, number, own).ignore(None, "nothing in any column that is read")
    given = _unfold(sheet, table, across, earlier)
    if sheet.name in BY_TIME:
        is_partial = len({"cover", *BY_TIME}.intersection(present)) > 1
        check_activities(sheet, table, given, across[1], earlier["activities"], is_partial)
    missing = [column for column in spec.required if READ_AS.get(column, column) not in given]
    if missing := [column for column in missing if not _is_dispensable(sheet, column, given)]:
        tell_of_missing(sheet, missing)
        table.rows.clear()
    else:
        for place in tell_of_spare(sheet):
            table.spare[sheet.title(place)] = {number: row[place] for number, row in sheet.body if text_of(row[place])}
            table.confirmed |= {sheet.title(place)} if place in sheet.groups else set()
    return table


def _leave_out_summed_hours(sheet: Headed) -> None:
    """Where all shifts are given, a bare "Hours" is their sum, and no target."""
    place = sheet.columns.get("target_hours")
    if place is not None and word_of(sheet.header[place]) == "hours" and "hours" not in sheet.known.renamed:
        del sheet.columns["target_hours"]
        sheet.left_out.add(place)
        sheet.ignore(place)


def _is_dispensable(sheet: Headed, column: str, given: set[str]) -> bool:
    """Costs have defaults, unless a header looks like a slip. A shift type's `end` tells its hours."""
    if sheet.name == "activities" and column != "activity":
        return not any(resembles(word_of(sheet.header[index]), word_of(column)) for index in sheet.spare)
    return sheet.name == "shift_types" and column.endswith("_hours") and "end" in given


def _put_into_english(sheet: Headed, earlier: dict[str, Table], language: Language) -> None:
    """The days in its headers, and in its columns of dates."""
    places = [sheet.columns[own] for own in ("date", "end_date", "weekdays") if own in sheet.columns]
    english = language.english_for(
        row[place] for _, row in sheet.body for place in places if not is_among(row[place], TOTALS)
    )
    for (_, row), place in product(sheet.body if english else (), places):
        row[place] = english.get(row[place], row[place])
    if sheet.name in (*BY_TIME, "cover", "rotation", *BY_PERSON_AND_DAY) and "date" not in sheet.columns:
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
        elif (row.number, place) in sheet.struck and column.startswith(ACROSS):
            titled.warn(column, "is struck out, and so left out")
            del row.cells[column]
        elif (row.number, place) in sheet.struck:
            titled.warn(column, "is struck out, but read; to cancel the row, strike out all of it")


def _is_total(sheet: Headed, cells: dict[str, Any], earlier: dict[str, Table], is_last: bool) -> bool:
    """A person may be called Total, so there it takes the last row, with a sum in it."""
    labels = [
        cell
        for column in ("date", "time", "employee", "activity", "shift", "type")
        if isinstance(cell := cells.get(column), str)
    ]
    if not any(len(cell) < 20 and is_among(cell, TOTALS) for cell in labels):
        return False
    if sheet.name == "shift_types":
        return not is_time(cells.get("start"))
    if sheet.name == "activities":
        return (
            is_last
            and len(sheet.body) > 1
            and all(_is_sum(sheet, index) for index in sheet.columns.values() if index != sheet.columns["activity"])
        )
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
    return sheet.name in (*BY_TIME, "cover", "shifts", "requests", "history") and any(
        is_among(cell, TOTALS) and key_of(cell) not in names for cell in labels
    )


def _is_sum(sheet: Headed, index: int) -> bool:
    """Whether a column's last cell is blank, or the sum of those above it."""
    try:
        *above, last = (number_of(row[index], None) if text_of(row[index]) else 0 for _, row in sheet.body)
    except InputError:
        return not text_of(sheet.body[-1][1][index])
    return not text_of(sheet.body[-1][1][index]) or (len(above) > 1 and isclose(sum(above), last))


def _unfold(sheet: Headed, table: Table, across: tuple[str, list[int]], earlier: dict[str, Table]) -> set[str]:
    """Changes the rows in place. Returns the columns that they then have."""
    given, (kind, places), rows = {*table.titles, across[0]}, across, table.rows
    if {"first_name", "last_name"} <= given:
        given.add("employee")
        for row in (row for row in rows if "employee" not in row.cells and (row["first_name"] or row["last_name"])):
            row.cells["employee"] = text_of(f"{text_of(row['first_name'])} {text_of(row['last_name'])}")
    start = "time" if sheet.name in BY_TIME else "start"
    for row in rows if {"times", "start"} <= table.titles.keys() else ():
        row.cells |= {"start": row["times"]} if "start" not in row.cells and "times" in row.cells else {}
        if "times" in row.cells and row["times"] != row["start"]:
            row.ignore("times", "the start and the end beside it are taken")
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
        gather_skills(sheet, table, places, earlier["activities"])
    elif kind:
        rows[:] = melted(sheet, rows, kind, places)
        given |= {"start", "end", "demand"}
    if sheet.name == "shifts":
        codes, is_range = shift_codes(earlier), bool(kind or "times" in table.titles)
        rows[:] = [own for row in rows for own in shifts_in_cell(row, codes, is_range)]
    elif sheet.name in ("time_off", "availability") and (kind or "times" in table.titles):
        types, codes = Names("type", names_in(earlier["shift_types"], "type")), shift_codes(earlier)
        rows[:] = [own for row in rows for own in absences_in_cell(row, sheet.name == "availability", types, codes)]
    if sheet.name not in ("requests", "rotation") and _split_ranges(table, start, earlier.get("settings")):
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
    sides = ("start", "date"), ("end", "end_date")
    for row, (side, day) in product(table, sides):
        if day == "end_date" and day in row.cells:
            continue
        if is_date_alone(row[side]) and (day not in row.cells or weekdays_of(row[day])):
            row.cells |= {"weekdays": row[day]} if day in row.cells else {}
            row.cells[day] = row.cells.pop(side)
            table.titles.setdefault(day, table.titles[side])
            found.add(day)
    for row, (side, day) in product(table if found else (), sides):
        if day not in row.cells:  # among such dates, one may have a time too
            row.cells |= dict(zip((day, side), stamp_of(row[side]) or ()))
    return found


def _split_stamps(table: Table, start: str) -> set[str]:
    """One cell for both date and time."""
    if "date" not in table.titles and start in table.titles:
        source = start
    elif start == "time" and "time" not in table.titles and "date" in table.titles:
        source = "date"
    else:
        return set()
    stamped = [row[source] for row in table if stamp_of(row[source])]
    if not stamped or (source == "date" and all(isinstance(own, datetime) and own.time() == time() for own in stamped)):
        return set()
    for row in table:
        row.cells["is_one_stretch"] = True
        for cell, columns in ((row[source], ("date", start)), (row["end"], ("end_date", "end"))):
            row.cells |= dict(zip(columns, stamp_of(cell) or ()))
    table.titles |= dict.fromkeys(("date", start), table.titles[source])
    return {"date", start}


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
                row.fault(start, f"the range {text_of(row[start])!r} does not fit the end beside it")
        row.cells |= {start: first, "end": row.cells.get("end", last)}
    return True


def _western_offsets(settings: Table | None) -> set[str]:
    for row in (row for row in settings or () if key_of(row["setting"]) == "timezone"):
        with suppress(InputError):
            zone = Clock.of(None, 15, timezone_of(row["value"])).zone
            stamps = (datetime(year, month, 1, tzinfo=zone).isoformat() for year in (2000, 2030) for month in (1, 7))
            return {stamp[-5:] for stamp in stamps if stamp[-6] == "-"}
    return set()
