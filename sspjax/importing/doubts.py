"""Cells that are understood, but hard to believe. One believable reading is taken; between two, it is asked."""

import re
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from sspjax.importing.questions import answer
from sspjax.importing.table import Row
from sspjax.spelling.cells import text_of, time_of

NOON = timedelta(hours=12)
_DAY, _HOUR, _LONGEST_SHIFT = timedelta(1), timedelta(hours=1), timedelta(hours=16)
_LONGEST_AFTERNOON = timedelta(hours=6)  # an end as bare as "5:00" is in the afternoon up to here
_SHORTEST_CALL_SECONDS = 20
_PAY_FACTORS = 1, 4  # between these, a number is believable as the factor on a wage


def is_bare(cell: Any) -> bool:
    """Whether it is a time from 1:00 to 11:59 that nothing marks as one of the morning."""
    is_marked = isinstance(cell, str) and re.search(r"(?i)[az+-]|^0|:.*:", text_of(cell))
    return not is_marked and _HOUR <= time_of(cell).since_midnight < NOON and time_of(cell).day is None


def is_confirmed(row: Row, column: str) -> bool:
    """Whether the table `columns` states that the column means just what it says."""
    return row.table.titles.get(column) in row.table.confirmed


def is_long(start: Any, end: Any) -> bool:
    """Whether a shift between these times would be over 16 hours, but not a round day."""
    first, last = time_of(start), time_of(end)
    return (
        last.day is None
        and last.since_midnight < first.since_midnight
        and last.since_midnight + _DAY - first.since_midnight > _LONGEST_SHIFT
    )


def believable_end(row: Row, table: str, may_ask: bool) -> str:
    """Of a shift from 9:00 to 5:00."""
    start, end = time_of(row["start"]), time_of(row["end"])
    if not is_long(row["start"], row["end"]) or is_confirmed(row, "end"):
        return str(end)
    afternoon = end._replace(since_midnight=end.since_midnight + NOON)
    if is_bare(row["end"]) and start.since_midnight <= NOON and end.since_midnight <= _LONGEST_AFTERNOON:
        row.notes.guesses.append(row.problem("end", f"{end} is taken to be {afternoon}"))
        return str(afternoon)
    if may_ask:
        hours = (end.since_midnight + _DAY - start.since_midnight) / _HOUR
        question = row.problem("end", f"from {start} to {end} is {hours:g} hours. If {afternoon} is meant, write that.")
        row.notes.ask(question, [answer("It is that long", row.table.titles["end"], "end", table)])
    return str(end)


def within_shift(cell: Any, start: str, end: str) -> str:
    """A break at "1:00" is at 13:00, if only that lies in its shift."""
    typed, first = time_of(cell), time_of(start).since_midnight
    length = (time_of(end).since_midnight - first) % _DAY or _DAY
    as_typed, as_afternoon = ((typed.since_midnight + own - first) % _DAY for own in (timedelta(), NOON))
    is_afternoon = is_bare(cell) and as_afternoon < length < as_typed and not time_of(end).day
    return str(typed._replace(since_midnight=typed.since_midnight + NOON * is_afternoon))


def is_odd_pay(factor: float) -> bool:
    """Whether it is hard to believe as the factor on a wage."""
    return not _PAY_FACTORS[0] <= factor <= _PAY_FACTORS[1]


def ask_of_pay(row: Row, factor: float) -> None:
    if is_odd_pay(factor) and not is_confirmed(row, "pay"):
        title = row.table.titles["pay"]
        answers = [
            answer("It is added to the wage", title, "premium", "shift_types"),
            answer("It is the factor", title, "pay", "shift_types"),
        ]
        row.notes.ask(
            row.problem("pay", f"this shift would be paid at {factor:g} times the wage. Is that meant?"), answers
        )


def factors_of_premiums(premiums: Sequence[float]) -> list[float]:
    """0.25 and 25 are a quarter more. Where all lie from 1 to 4, they are the factors themselves."""
    if not any(map(is_odd_pay, premiums)):
        return list(premiums)
    unit = 100 if max(premiums) > _PAY_FACTORS[1] else 1
    return [round(1 + own / unit, 12) for own in premiums]


def are_minutes(title: str, values: Sequence[float]) -> bool:
    """Whether handle times under a header that names no unit are too short to be seconds."""
    names_seconds = re.search(r"(?i)sec|\bs\b", title.replace("_", " "))
    return not names_seconds and 0 < max(values, default=0) < _SHORTEST_CALL_SECONDS
