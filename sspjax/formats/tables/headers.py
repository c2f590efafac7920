"""Find a sheet's header, and what each of its columns means."""

import difflib
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import count, product
from typing import Any

from sspjax._errors import suggestion
from sspjax.formats.notes import Notes
from sspjax.formats.tables.cells import is_among, is_day, is_error, key_of, text_of, word_of, words
from sspjax.formats.tables.grids import HEADER_ROWS, Sheet
from sspjax.formats.tables.synonyms import BREAK_NAMES, BREAK_PARTS, BY_TIME, MOST_BREAKS, NOTES, TABLES, TOTALS
from sspjax.formats.tables.table import break_prefix

BY_PERSON_AND_DAY = ("shifts", "time_off", "availability", "requests", "history")  # may be grids of people by days
_STARTS, _ENDS = (f"{end}, {TABLES['shifts'].required[end]}" for end in ("start", "end"))
_ALIKE = 0.8  # how similar a title must be to a column's name to count as a slip
_WITH_HARD_RULES = ("staff", "shift_types", "time_off", "availability", "workloads", "rules", "cover")
_OUR_TOTALS = "hours, contract"  # beside the days of a roster's own grid
_ADDED_LATE = ("wage", "pay", "end", "times")  # a title like these was ignored, and still is
_TITLE_CELLS = 2  # a row above the header with more cells than this holds data


@dataclass
class Headed:
    """A sheet below its header. `columns` gives the place of each column that has a meaning so far."""

    name: str
    label: str
    notes: Notes
    number: int  # of the header's row
    header: list[Any]
    body: list[tuple[int, list[Any]]]
    delimiter: str | None
    is_strict: bool = False  # whether a column that may hold a hard rule must be understood
    struck: Collection[tuple[int, int]] = ()  # single cells, by the row's number and the column's place
    columns: dict[str, int] = field(default_factory=dict)

    @property
    def place(self) -> str:
        return f"{self.label}, row {self.number}"

    @property
    def spare(self) -> list[int]:
        taken = set(self.columns.values())
        return [index for index in range(len(self.header)) if index not in taken]

    def title(self, index: int) -> str:
        cell = self.header[index]
        return text_of(cell.date() if isinstance(cell, datetime) else cell) or f"no. {index + 1}"

    def holds_data(self, index: int) -> bool:
        return any(text_of(row[index]) for _, row in self.body)


def resembles(typed: str, known: str) -> bool:
    return difflib.SequenceMatcher(None, typed[:100], known).ratio() >= _ALIKE


def headed(
    name: str, sheet: Sheet, notes: Notes, renamed: dict[str, str], names: Collection[str], is_strict: bool
) -> Headed | None:
    """None for an empty sheet. `renamed` is the user's own meaning of headers, and `names` may be headers too."""
    spec, keys = TABLES[name], {key_of(own) for own in names}
    known = {
        word for column, others in (spec.required | spec.optional).items() for word in (word_of(column), *words(others))
    }

    def score(row: Sequence[Any]) -> int:
        found = len((known | renamed.keys()).intersection(map(word_of, row)))
        if name in (*BY_TIME, "cover", *BY_PERSON_AND_DAY) and (found or not (row and text_of(row[0]))):
            across = sum(map(is_day, row)) + len(keys.intersection(map(key_of, row)))
            return 4 * found + min(across, 3) * (found > 0 or across > 1)
        return 4 * found

    rows, delimiter, doubts, struck = sheet.grid(score)
    for doubt in doubts:
        notes.tell(f"{sheet.label}: {doubt}")
    if delimiter not in (None, ","):
        notes.guesses.append(f"{sheet.label}: cells are separated by {delimiter!r}")
    filled = [
        (number, row) for number, row in enumerate(rows, 1) if any(cell is not None and text_of(cell) for cell in row)
    ]
    if not filled:
        return None
    top = max(range(min(len(filled), HEADER_ROWS)), key=lambda index: score(filled[index][1]))
    top = _join_double_header(filled, top) if name in BY_PERSON_AND_DAY else top
    for number, row in filled[:top]:
        if sum(bool(text_of(cell)) for cell in row) > _TITLE_CELLS:
            notes.tell(
                f"{sheet.label}, row {number}: stands above the header, and is ignored",
                False,
                sheet.label,
                f"row {number}",
            )
        else:
            notes.ignored.append(f"{sheet.label}, row {number}: a title")
    (number, header), width = filled[top], max(len(row) for _, row in filled[top:])
    body = [(own, row) for own, row in filled[top + 1 :] if row != header]
    struck = {(own + 1, place) for own, place in struck}
    if cancelled := [
        own for own, row in body if struck and all((own, at) in struck for at, cell in enumerate(row) if text_of(cell))
    ]:
        notes.tell(f"{sheet.label}: the struck-out row {', '.join(map(str, cancelled[:20]))} is left out")
        body = [(own, row) for own, row in body if own not in cancelled]
    for own, row in body if delimiter and name != "staff" else ():
        if any(map(text_of, row[len(header) :])):
            cause = f"more cells than the header; quote any cell that holds {delimiter!r}"
            notes.tell(f"{sheet.label}, row {own}: {cause}", True, sheet.label + cause, f"row {own}")
    for row in (header, *(row for _, row in body)):
        row += [None] * (width - len(row))
    table = Headed(name, sheet.label, notes, number, header, body, delimiter, is_strict, struck)
    _map_columns(table, renamed, keys)
    return table


def day_and_end(title: Any) -> tuple[str, str] | None:
    """Of a header such as "Mon Start" or "Finish 1 March": its day, and `start` or `end`."""
    parts = text_of(title).replace("_", " ").split() if isinstance(title, str) else []
    for size, (end, others) in product((2, 1), (("start", _STARTS), ("end", _ENDS))):
        for word, day in ((parts[-size:], parts[:-size]), (parts[:size], parts[size:])):
            if day and is_among("".join(word), others):
                return " ".join(day), end
    return None


def _join_double_header(filled: list[tuple[int, list[Any]]], top: int) -> int:
    """Days above pairs of "Start" and "End" become one row. Returns the header's new place."""
    for upper in (place for place in (top - 1, top) if 0 <= place < len(filled) - 1):
        (_, above), (number, below) = filled[upper : upper + 2]
        is_end = [is_among(cell, f"{_STARTS},{_ENDS}") for cell in below]
        if sum(is_end) >= 4:
            above = [cell.date() if isinstance(cell, datetime) else cell for cell in above] + [None] * len(below)
            days: list[str] = []
            for own in map(text_of, above):
                days.append(own or (days[-1] if days else ""))
            joined = [
                f"{day} {cell}" if end else cell or over for cell, over, day, end in zip(below, above, days, is_end)
            ]
            filled[upper : upper + 2] = [(number, joined)]
            return upper
    return top


def _map_columns(table: Headed, renamed: dict[str, str], names: set[str]) -> None:
    """By the user's `columns`, by a column's own name, and then by synonyms, unless the header is one of `names`."""
    spec = TABLES[table.name]
    meanings = spec.required | spec.optional
    titles = [renamed.get(word_of(cell), cell) for cell in table.header]
    for column in meanings:
        places = [index for index, title in enumerate(titles) if key_of(title) == key_of(column)]
        places.sort(key=lambda index: titles[index] == table.header[index])
        is_old = column in (*spec.required, *(spec.first_release or ()))
        if sum(titles[index] == table.header[index] for index in places) > 1 and (is_old or table.is_strict):
            table.notes.tell(f"{table.place}: the column {column!r} appears {len(places)} times", True)
        if places and (column in spec.required or key_of(column) not in names):
            table.columns[column] = places[0]
    if table.name in ("shifts", "shift_types", "codes"):
        _map_breaks(table, titles)
    newer = spec.newer.items() if table.notes.is_workplace else ()
    for column, others in (*meanings.items(), *newer):
        spare = {word_of(titles[index]): index for index in reversed(table.spare) if key_of(titles[index]) not in names}
        if column not in table.columns and (
            word := next((own for own in (word_of(column), *words(others)) if own in spare), None)
        ):
            table.columns[column] = spare[word]
            table.notes.guesses.append(f"{table.label}: the column {table.title(spare[word])!r} is `{column}`")
    if "date" in meanings and "date" not in table.columns and "weekdays" in table.columns:
        table.columns["date"] = table.columns.pop("weekdays")
    table.header = titles


def _map_breaks(table: Headed, titles: list[Any]) -> None:
    """A break that has a number keeps it. The others, such as "Lunch", get the next free ones."""
    endings = sorted(
        ((word, part) for part, others in BREAK_PARTS.items() for word in words(others)), key=lambda own: -len(own[0])
    )
    found: dict[str, dict[str, int]] = defaultdict(dict)
    for index in table.spare:
        title = word_of(titles[index])
        name, part = next(
            ((title.removesuffix(word), part) for word, part in endings if title.endswith(word)), (title, "")
        )
        if re.fullmatch(rf"[a-z]*({'|'.join(words(BREAK_NAMES))})\d*", name):
            found["break" if name == "break1" else name].setdefault(part, index)
    numbers = {name: int(match[1] or 1) for name in found if (match := re.fullmatch(r"break(\d{0,9})", name))}
    for name, parts in found.items():
        number = numbers.setdefault(name, next(n for n in count(1) if n not in numbers.values()))
        if number > MOST_BREAKS:
            title = table.title(next(iter(parts.values())))
            table.notes.tell(
                f"{table.place}: the column {title!r} is for break {number}; a row has at most {MOST_BREAKS}", True
            )
        table.columns |= {break_prefix(number) + part: index for part, index in parts.items()}


def tell_of_missing(table: Headed, columns: Iterable[str], is_fatal: bool) -> None:
    for column in columns:
        near = [table.title(index) for index in table.spare if resembles(word_of(table.header[index]), word_of(column))]
        remedy = f"is it {near[0]!r}?" if near else "rename yours, or name it in a `columns` table"
        table.notes.tell(f"{table.place}: the column {column!r} is missing; {remedy}", is_fatal)


def tell_of_spare(table: Headed) -> list[int]:
    """Every column that is left over and holds data. Returns, untold, those that may be groups of staff."""
    spec, ignored, groups = TABLES[table.name], [], []
    absent = [column for column in spec.optional if column not in table.columns]
    absent += [
        f"break_{end}" for end in ("start", "end") if table.name == "shifts" and f"break_{end}" not in table.columns
    ]
    for index in table.spare:
        title, key = table.title(index), key_of(table.header[index])
        near = [column for column in absent if resembles(key, key_of(column))]
        near = near if table.notes.is_workplace else [column for column in near if column not in _ADDED_LATE]
        holds_limits = table.is_strict and table.holds_data(index) and table.name in _WITH_HARD_RULES
        if slips := [
            own
            for own in near
            if table.name != "demand"
            and (holds_limits or own in (spec.first_release or ()) or own.startswith("break_"))
        ]:
            table.notes.tell(f"{table.place}: unknown column {title!r}{suggestion(title, slips)}", True)
        elif is_error(title) and table.holds_data(index):
            table.notes.tell(f"{table.place}: the header of column {index + 1} is the error value {title}", True)
        elif holds_limits and table.name == "staff" and re.match(r"(?i)(max|min)(imum)?(\b|_)", title):
            remedy = "rename it, map it in a `columns` table, or call it a note"
            table.notes.tell(
                f"{table.place}: the column {title!r} looks like a limit, but is none that is known; {remedy}", True
            )
        elif table.holds_data(index) and is_among(title, f"{NOTES},{TOTALS}"):
            table.notes.ignored.append(f"{table.label}: the column {title!r}")
        elif table.holds_data(index) and table.name == "staff" and table.notes.is_workplace:
            groups.append(index)
        elif table.holds_data(index) and not (table.name == "history" and is_among(title, _OUR_TOTALS)):
            ignored.append(repr(title) + (f" (did you mean {near[0]!r}?)" if near else ""))
    if ignored:
        subject = f"the column {ignored[0]} is" if len(ignored) == 1 else f"the columns {', '.join(ignored[:30])} are"
        effect = ", so each preference holds for the whole plan" * (table.name == "preferences")
        known = (
            "an activity" if table.name == "demand" else f"one of {', '.join(absent[:8])}" if absent else "a known one"
        )
        table.notes.tell(
            f"{table.label}: {subject} ignored{effect}; to use one, rename it or map it in a `columns` table to {known}"
        )
    return groups
