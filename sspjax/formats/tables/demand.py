"""The demand table. A row holds for its stated range, or for the step that all rows keep to."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from functools import partial
from math import gcd
from typing import Any, NamedTuple, cast

from sspjax.formats.tables.cells import is_among, is_time, key_of, text_of, time_of, weekdays_of
from sspjax.formats.tables.context import Context, Names
from sspjax.formats.tables.shifts import days_of
from sspjax.formats.tables.synonyms import BLANK
from sspjax.formats.tables.table import Row, Table

_HOUR, _DAY = timedelta(hours=1), timedelta(1)
_MORNING, _NOON = 6 * _HOUR, 12 * _HOUR
_NIGHT_JUMP = timedelta(hours=16)  # back from one row to the next: from an evening to the small hours


class _Entry(NamedTuple):
    row: Row
    activity: str
    field: str  # demand or max_demand
    day: date
    at: timedelta  # since midnight


class Stated(NamedTuple):
    """What a row says of each of its periods."""

    row: Row
    value: float
    periods: int


def read_demand(table: Table, activities: Names, context: Context) -> dict[tuple[str, str], dict[int, float]]:
    """By activity and field: the people in each period that a row covers."""
    demand: dict[tuple[str, str], dict[int, float]] = defaultdict(dict)
    for key, stated in stated_in(table, activities, context).items():
        demand[key] = {period: own.value for period, own in stated.items()}
    return demand


def stated_in(table: Table, activities: Names, context: Context) -> dict[tuple[str, str], dict[int, Stated]]:
    """By activity, field and period."""
    entries = [entry for row in table for entry in _entries(row, activities, context)]
    entries = _past_noon(entries)
    step = context.demand_step or _step(table, [entry for entry in entries if "end" not in entry.row.cells], context)
    entries = _past_midnight(entries, timedelta(minutes=step * context.minutes))
    twice = Counter(entry[1:] for entry in entries if context.timezone and context.occurs_twice(_moment(entry)))
    rows: dict[tuple[str, str], dict[int, Stated]] = defaultdict(dict)
    seen = Counter[tuple]()
    for entry in entries:
        with (row := entry.row):
            # The hour that occurs twice is read in row order; given once, it holds for both.
            folds: Sequence[int | None] = [None]
            if twice and (times := twice[entry[1:]]):
                folds = [0, 1] if times == 1 and "end" not in row.cells else [min(seen[entry[1:]], 1)]
                seen[entry[1:]] += 1
            for fold in folds:
                start = row.read("time", partial(context.period, day=entry.day, fold=fold))
                end = row.optional("end", partial(context.period, day=entry.day, not_before=start + 1, fold=fold))
                _enter(entry, range(start, end or start + step), rows, context)
    return rows


def _moment(entry: _Entry) -> datetime:
    return time_of(entry.row["time"]).on(entry.day)


def _entries(row: Row, activities: Names, context: Context) -> Iterator[_Entry]:
    with row:
        _, typed = row.read_all(date=context.days, time=time_of)
        days = days_of(row, context)
        if row["activity"] is None and not activities.rows:
            return
        name, field = row["activity"], "demand"
        if row.title and not activities.knows(name):  # a header, which may differ in its spaces, or end in "max"
            keys = {key_of(own): own for own in activities.rows}
            field = "demand" if key_of(name) in keys or not key_of(name).endswith("max") else "max_demand"
            row = row.but(activity=keys.get(key_of(name)) or keys.get(key_of(name).removesuffix("max")) or name)
        name = row.read("activity", activities.one)
        yield from (_Entry(row, name, field, day, typed.since_midnight) for day in days)
        if "max_demand" in row.cells:
            yield from (
                _Entry(row.but(demand=row["max_demand"]), name, "max_demand", day, typed.since_midnight) for day in days
            )


def _step(table: Table, entries: list[_Entry], context: Context) -> int:
    """In periods: the longest that all of each day's rows keep to."""
    first: dict[date, timedelta] = {}
    seconds = gcd(*{int((entry.at - first.setdefault(entry.day, entry.at)).total_seconds()) for entry in entries})
    step, rest = divmod(seconds, 60 * context.minutes)
    if rest or step <= 1 or _DAY.total_seconds() % seconds:
        return 1
    message = f"{table.label}: each row holds for {seconds // 60} minutes, the step that all rows keep to"
    context.notes.guesses.append(message)
    if seconds > _HOUR.total_seconds():
        context.notes.tell(f"{message}; give rows an `end`, or add the setting `demand_minutes`")
    return step


def _past_noon(entries: list[_Entry]) -> list[_Entry]:
    """Rows that go on from about noon to one o'clock and later are in the afternoon. So is an end such as in 9 to 5."""
    above: dict[tuple, timedelta] = {}
    result = []
    for entry in entries:
        row, last, end = entry.row, above.get(entry[1:4]), entry.row["end"]
        if (
            last
            and last >= _NOON - 3 * _HOUR
            and entry.at < last
            and _is_bare(row["time"])
            and timedelta() < entry.at + _NOON - last <= _NOON / 2
        ):
            entry = entry._replace(row=row.but(time=entry.at + _NOON), at=entry.at + _NOON)
        if entry.at >= _MORNING and is_time(end) and _is_bare(end):
            until = time_of(end).since_midnight
            if until < entry.at < until + _NOON and (entry.at <= _NOON or entry.row is not row):
                entry = entry._replace(row=entry.row.but(end=until + _NOON))
        if entry.row is not row:
            row.warn("time", "hours without am or pm are taken to go on into the afternoon; write 13:00 for 1 pm")
        above[entry[1:4]] = entry.at
        result.append(entry)
    return result


def _is_bare(cell: Any) -> bool:
    """Whether it is a time from 1:00 to 11:59 that nothing marks as one of the morning."""
    is_marked = isinstance(cell, str) and re.search(r"(?i)[az+-]|^0", text_of(cell))
    return not is_marked and _HOUR <= time_of(cell).since_midnight < _NOON and time_of(cell).day is None


def _past_midnight(entries: list[_Entry], step: timedelta) -> list[_Entry]:
    """Rows that go on through midnight under one date, as a night's business day does, reach into the next."""
    above: dict[tuple, timedelta] = {}
    moved: set[tuple] = set()
    for index, entry in enumerate(entries):
        key, cells = entry[1:4], entry.row.cells
        last, above[key] = above.get(key), entry.at
        if last is not None and not entry.at and "end" not in cells and last + step == _DAY:
            entry.row.warn(
                "time", "the rows go on past midnight, and are taken to be on the next day; give them that date"
            )
            moved.add(key)
        elif last is not None and entry.at < last - _HOUR:
            moved.discard(key)
            if last - entry.at > _NIGHT_JUMP and "end" not in cells:
                entry.row.warn(
                    "time", "is taken as the morning of that date; if the night after is meant, write its date"
                )
        if key in moved:
            entries[index] = entry._replace(day=entry.day + _DAY)
    return entries


def _enter(entry: _Entry, periods: range, rows: dict, context: Context) -> None:
    row, key, length = entry.row, entry[1:3], len(periods)
    blank = (cell := row["demand"]) is None or (isinstance(cell, str) and is_among(cell, BLANK))
    people = None if blank else row.read("demand", partial(context.number, table=row.table))
    if people is None and ("end" in row.cells or entry.field != "demand"):
        return
    if clash := next((rows[key][period].row for period in periods if period in rows[key]), None):
        if weekdays_of(row["date"]) and not weekdays_of(clash["date"]):  # a date overrides its weekday
            periods = cast(range, [period for period in periods if period not in rows[key]])
        elif weekdays_of(row["date"]) or not weekdays_of(clash["date"]):
            cause = f"{context.clock.label(periods[0])} is in row {clash.number} already"
            if "end" not in row.cells and len(periods) == 1:
                raise row.fault("time", cause)
            row.warn("time", f"{cause}, or a part of its range is; this row replaces it there")
    for period in periods:
        rows[key][period] = Stated(row, people or 0, length)
