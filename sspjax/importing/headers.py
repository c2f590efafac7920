"""Find a sheet's header, and what each of its columns means."""

import difflib
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from itertools import count, product
from typing import Any, NamedTuple

from sspjax.importing.day_headers import date_the_header
from sspjax.importing.grids import HEADER_ROWS, Sheet
from sspjax.importing.questions import GROUP, IGNORE, answer, could_matter, ignoring
from sspjax.importing.synonyms import (
    BESIDE_A_SHIFT,
    BESIDE_THE_POINT,
    BREAK_NAMES,
    BREAK_PARTS,
    BY_TIME,
    MOST_BREAKS,
    NOTES,
    TABLES,
    TOTALS,
)
from sspjax.plan.notes import Notes
from sspjax.plan.shift_types import break_prefix
from sspjax.spelling.cells import is_among, is_day, is_error, key_of, text_of, word_of, words

BY_PERSON_AND_DAY = ("shifts", "time_off", "availability", "requests", "history")  # may be grids of people by days
_STARTS, _ENDS = (f"{end}, {TABLES['shifts'].required[end]}" for end in ("start", "end"))
_ALIKE = 0.8  # how similar a title must be to a column's name to count as a slip
_BESIDE = {"shifts": BESIDE_A_SHIFT, "history": f"{BESIDE_A_SHIFT}, contract"}
_TITLE_CELLS = 2  # a row above the header with more cells than this holds data
_MARKED_GROUP = re.compile(r"(?i)(.+) \(group\)")


class Known(NamedTuple):
    """What the other tables have said by the time that a sheet is read."""

    renamed: Mapping[str, str] = {}  # the user's own meaning of headers
    across: Collection[str] = ()  # names that may be headers here
    names: Collection[str] = ()  # of staff, skills and shifts, as keys
    first_day: date | None = None


@dataclass
class Headed:
    """A sheet below its header. `columns` gives the place of each column that has a meaning so far."""

    name: str
    sheet: Sheet
    notes: Notes
    number: int  # of the header's row
    header: list[Any]
    body: list[tuple[int, list[Any]]]
    delimiter: str | None
    known: Known
    struck: Collection[tuple[int, int]] = ()  # single cells, by the row's number and the column's place
    columns: dict[str, int] = field(default_factory=dict)
    left_out: set[int] = field(default_factory=set)  # the columns that the user has said to ignore
    groups: set[int] = field(default_factory=set)  # those that they have said are groups

    def fault(self, cause: str) -> None:
        """Of the header."""
        self.notes.tell(self.sheet.problem(cause, self.number), True)

    def guess(self, words: str) -> None:
        self.notes.guesses.append(self.sheet.problem(words))

    def ignore(self, index: int) -> None:
        """List a column as beside the point."""
        self.notes.ignored.append(self.sheet.problem(f"the column {self.title(index)!r}", column=self.title(index)))

    @property
    def spare(self) -> list[int]:
        taken = {*self.columns.values(), *self.left_out}
        return [index for index in range(len(self.header)) if index not in taken]

    def title(self, index: int) -> str:
        cell = self.header[index]
        return text_of(cell.date() if isinstance(cell, datetime) else cell) or f"no. {index + 1}"

    def cells(self, index: int) -> list[Any]:
        return [row[index] for _, row in self.body if text_of(row[index])]

    def holds_data(self, index: int) -> bool:
        return any(text_of(row[index]) for _, row in self.body)


def resembles(typed: str, known: str) -> bool:
    return difflib.SequenceMatcher(None, typed[:100], known).ratio() >= _ALIKE


def headed(name: str, sheet: Sheet, notes: Notes, known: Known) -> Headed | None:
    """The sheet as the table of this name. None for an empty one."""
    spec, keys = TABLES[name], {key_of(own) for own in known.across}
    meanings = spec.required | spec.optional
    titles = {
        word for column, others in meanings.items() for word in (word_of(column), *words(others))
    } | known.renamed.keys()

    def score(row: Sequence[Any]) -> int:
        found = len(titles.intersection(map(word_of, row)))
        if name in (*BY_TIME, "cover", *BY_PERSON_AND_DAY) and (found or not (row and text_of(row[0]))):
            across = sum(map(is_day, row)) + len(keys.intersection(map(key_of, row)))
            return 4 * found + min(across, 3) * (found > 0 or across > 1)
        return 4 * found

    rows, delimiter, doubts, struck = sheet.grid(score)
    for doubt in doubts:
        notes.tell(sheet.problem(doubt))
    if delimiter not in (None, ","):
        notes.guesses.append(sheet.problem(f"cells are separated by {delimiter!r}"))
    filled = [
        (number, row) for number, row in enumerate(rows, 1) if any(cell is not None and text_of(cell) for cell in row)
    ]
    if not filled:
        return None
    if name in (*BY_PERSON_AND_DAY, "cover") and (how := date_the_header(filled, known.first_day, name == "history")):
        notes.guesses.append(sheet.problem(how))
    top = max(range(min(len(filled), HEADER_ROWS)), key=lambda index: score(filled[index][1]))
    top = _join_double_header(filled, top) if name in BY_PERSON_AND_DAY else top
    for number, row in filled[:top]:
        _tell_of_row_above(name, sheet, number, row, notes, known)
    (number, header), width = filled[top], max(len(row) for _, row in filled[top:])
    body = [(own, row) for own, row in filled[top + 1 :] if row != header]
    struck = {(own + 1, place) for own, place in struck}
    cancelled = [
        own for own, row in body if struck and all((own, at) in struck for at, cell in enumerate(row) if text_of(cell))
    ]
    if cancelled:
        notes.tell(sheet.problem(f"the struck-out row {', '.join(map(str, cancelled[:20]))} is left out"))
        body = [(own, row) for own, row in body if own not in cancelled]
    for own, row in body if delimiter and name != "staff" else ():
        if any(map(text_of, row[len(header) :])):
            cause = f"more cells than the header; quote any cell that holds {delimiter!r}"
            notes.tell(sheet.problem(cause, own), True, sheet.label + cause, f"row {own}")
    for row in (header, *(row for _, row in body)):
        row += [None] * (width - len(row))
    table = Headed(name, sheet, notes, number, header, body, delimiter, known, struck)
    _map_columns(table, keys)
    return table


def _tell_of_row_above(name: str, sheet: Sheet, number: int, row: list[Any], notes: Notes, known: Known) -> None:
    """A title may name the month, but not hold a row's worth of dates, numbers or names."""
    cells, header = list(dict.fromkeys(cell for cell in row if text_of(cell))), f"row {number}"
    if (
        known.renamed.get(word_of(header)) == IGNORE
        or sum(could_matter([own], known.names) for own in cells) <= _TITLE_CELLS
    ):
        notes.ignored.append(sheet.problem("a title", number))
    else:
        question = sheet.problem(
            "stands above the header, and is not read. Move it below, unless it is a title.", number
        )
        notes.ask(question, [ignoring(header, name)])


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


def _map_columns(table: Headed, names: set[str]) -> None:
    """By the user's `columns`, by a column's own name, and then by synonyms, unless the header is one of `names`."""
    spec = TABLES[table.name]
    meanings = spec.required | spec.optional
    titles = [table.known.renamed.get(word_of(table.title(index)), cell) for index, cell in enumerate(table.header)]
    for index, title in enumerate(titles):
        is_told, marked = title != table.header[index], _MARKED_GROUP.fullmatch(text_of(title))
        if is_told and title == IGNORE:
            table.left_out.add(index)
            table.ignore(index)
        elif table.name == "staff" and (marked or (is_told and title == GROUP)):
            table.groups.add(index)
            table.left_out.add(index)
            titles[index] = marked[1] if marked else table.header[index]
    if identity := [index for index, title in enumerate(titles) if title == "row id"]:
        table.columns["id"] = identity[0]
    for column in meanings:
        places = [index for index in table.spare if key_of(titles[index]) == key_of(column)]
        places.sort(key=lambda index: titles[index] == table.header[index])
        if sum(titles[index] == table.header[index] for index in places) > 1:
            table.fault(f"the column {column!r} appears {len(places)} times")
        if places and (column in spec.required or key_of(column) not in names):
            table.columns[column] = places[0]
    if table.name in ("shifts", "shift_types", "codes"):
        _map_breaks(table, titles)
    for column, others in meanings.items():
        spare = {word_of(titles[index]): index for index in reversed(table.spare) if key_of(titles[index]) not in names}
        if column not in table.columns and (
            word := next((own for own in (word_of(column), *words(others)) if own in spare), None)
        ):
            table.columns[column] = spare[word]
            table.guess(f"the column {table.title(spare[word])!r} is `{column}`")
    if "date" in meanings and "date" not in table.columns and "weekdays" in table.columns:
        table.columns["date"] = table.columns.pop("weekdays")
    table.header = [
        cell if index in table.columns.values() else titles[index] for index, cell in enumerate(table.header)
    ]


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
            table.fault(f"the column {title!r} is for break {number}; a row has at most {MOST_BREAKS}")
        table.columns |= {break_prefix(number) + part: index for part, index in parts.items()}


def tell_of_missing(table: Headed, columns: Iterable[str]) -> None:
    for column in columns:
        near = [table.title(index) for index in table.spare if resembles(word_of(table.header[index]), word_of(column))]
        if near:
            question = table.sheet.problem(
                f"the column {column!r} is missing; is it {near[0]!r}?", table.number, near[0]
            )
            table.notes.ask(question, [answer(f"It is `{column}`", near[0], column, table.name)])
        elif (table.name, column) == ("volumes", "time"):
            table.fault("the column 'time' is missing; a day's total cannot tell when people are needed, so give times")
        else:
            table.fault(f"the column {column!r} is missing; rename yours, or name it in a `columns` table")


def tell_of_spare(table: Headed) -> list[int]:
    """Every column that is left over and holds data. Returns, untold, those that may be groups of staff."""
    groups = set(table.groups)
    for index in (own for own in table.spare if text_of(table.header[own]) and not table.holds_data(own)):
        table.ignore(index)
    for index in (own for own in table.spare if table.holds_data(own)):
        title, near = table.title(index), likely_meanings(table, index)
        is_limit = table.name == "staff" and re.match(r"(?i)(max|min)(imum)?(\b|_)", title)
        if is_error(title):
            table.fault(f"the header of column {index + 1} is the error value {title}")
        elif is_among(title, f"{NOTES},{TOTALS},{BESIDE_THE_POINT},{_BESIDE.get(table.name, '')}"):
            table.ignore(index)
        elif near or is_limit:
            ask_of_column(table, index, near)
        elif table.name == "staff":
            groups.add(index)
        elif could_matter(table.cells(index), table.known.names):
            ask_of_column(table, index, [])
        else:
            table.ignore(index)
    return sorted(groups)


def likely_meanings(table: Headed, index: int) -> list[str]:
    """The columns that a table lacks, and that this header is a slip away from."""
    absent = [own for own in TABLES[table.name].optional if own not in table.columns]
    absent += [own for own in ("break_start", "break_end") if table.name == "shifts" and own not in table.columns]
    absent += table.known.across if table.name in BY_TIME else []
    return [own for own in absent if resembles(key_of(table.header[index]), key_of(own))]


def ask_of_column(table: Headed, index: int, likely: list[str]) -> None:
    title = table.title(index)
    question = f"unknown column {title!r}" + (f"; did you mean {likely[0]!r}?" if likely else ". What does it hold?")
    limits = [own for own in TABLES[table.name].optional if own[:3] == title[:3].lower() and own not in table.columns]
    answers = [answer(f"It is `{own}`", title, own, table.name) for own in (likely or limits)[:3]]
    answers += [answer("Its values are groups of staff", title, GROUP, table.name)] * (table.name == "staff")
    table.notes.ask(table.sheet.problem(question, table.number, title), [*answers, ignoring(title, table.name)])
