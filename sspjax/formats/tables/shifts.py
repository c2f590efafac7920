"""The tables of shifts and pins."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import partial
from itertools import groupby, pairwise
from typing import Any

from sspjax.formats.tables.cells import is_among, is_time, key_of, range_of, text_of, time_of, weekdays_of
from sspjax.formats.tables.context import Context, Names
from sspjax.formats.tables.synonyms import APPROVED, BLANK, BREAK_PARTS, PENDING, REJECTED, YES
from sspjax.formats.tables.table import Row, Table, break_prefixes
from sspjax.model.derived import offset_range, reach
from sspjax.model.shifts_worked import shift_around

_DAY_MINUTES = 24 * 60
_LONG_SHIFT_HOURS = 16
_BREAK_LEEWAY_MINUTES = 60  # to either side of the middle, for a break that is given by its length alone


@dataclass
class Given:
    """A shift at its earliest start. Each break is its first and last offset, and its length."""

    row: Row
    start: int
    end: int
    later: int = 0  # by how much it may start later
    longer: int = 0
    breaks: list[tuple[int, int, int]] = field(default_factory=list)
    placed: bool = False  # whether the breaks' ranges are our own

    @property
    def reach(self) -> int:
        return self.end + self.later + self.longer

    def record(self) -> dict[str, Any]:
        def choice(low: int, high: int) -> int | list[int]:
            return low if low == high else [low, high]

        length = self.end - self.start
        breaks = [{"offset": choice(first, last), "length": pause} for first, last, pause in self.breaks]
        return {
            "start": choice(self.start, self.start + self.later),
            "length": choice(length, length + self.longer),
            "breaks": breaks,
        }


def days_of(row: Row, context: Context, last: date | None = None) -> list[date]:
    """Those of its `date`, on to `last`; and of several, only those that its `weekdays` allow."""
    days = row.read("date", context.days)
    if last and not weekdays_of(row["date"]):
        days = row.read("end_date", lambda _: context.between(days[0], last))
    elif last:
        days = [day for day in days if day <= last]
    if (weekdays := weekdays_of(row["weekdays"])) is None:
        if len(days) > 1 and row["weekdays"] is not None and not text_of(row["weekdays"]).replace(".", "").isdecimal():
            raise row.fault("weekdays", f"expected weekdays such as Mon-Fri, got {text_of(row['weekdays'])!r:.40}")
        return days
    if len(days) > 1 and (len(weekdays) > 1 or key_of(row.table.titles.get("weekdays")) not in ("day", "weekday")):
        return [day for day in days if day.weekday() in weekdays]
    if days and days[0].weekday() not in weekdays:
        row.warn("weekdays", f"{days[0]} is a {days[0]:%A}, and that date is taken")
    return days


def is_cancelled(row: Row) -> bool:
    """By its `status`. One that is not decided yet counts, which is the safer side."""
    if row["status"] is None or is_among(row["status"], f"{APPROVED},{YES}"):
        return False
    if is_among(row["status"], f"{REJECTED}, no, n, false"):
        row.table.notes.ignored.append(f"{row.table.label}, row {row.number}: {text_of(row['status'])}")
        return True
    if is_among(row["status"], PENDING):
        row.warn("status", f"{text_of(row['status'])!r} counts as approved; write `rejected` to leave the row out")
    elif "status" in row.table.lenient:
        row.warn("status", f"{text_of(row['status'])!r:.40} is not known, so the row counts")
    else:
        raise row.fault(
            "status", f"expected approved, pending, rejected or cancelled, got {text_of(row['status'])!r:.40}"
        )
    return False


def stretches(row: Row, context: Context) -> list[tuple[date, int, int]]:
    """For each of the row's days: its start and end. An end at or before the start is on the next day.

    An `end_date` is that of the end, if a shift can reach it or the row has timestamps. Otherwise the row repeats.
    """
    days, *_ = row.read_all(date=context.days, start=time_of, end=time_of)
    last = row.optional("end_date", context.day)

    def on(day: date) -> tuple[date, int, int]:
        start = row.read("start", partial(context.period, day=day))
        return day, start, row.read("end", partial(context.period, day=day, not_before=start + 1))

    if not days or not last or last <= context.clock.time(on(days[0])[2]).date():
        return list(map(on, days_of(row, context)))
    if "is_one_stretch" in row.cells or "task" in row.cells:
        return [
            (day, start, max(end, row.read("end", partial(context.period, day=last))))
            for day, start, end in map(on, days)
        ]
    found = list(map(on, days_of(row, context, last)))
    context.notes.guesses.append(f"{row.table.label}, row {row.number}: the times hold on each day up to {last}")
    return found


def read_shifts(table: Table, staff: Names, context: Context) -> dict[str, list[Given]]:
    shifts, prefixes = defaultdict[str, list[Given]](list), break_prefixes(table)
    for row in (row for row in table if "away" not in row.cells):
        name = ""
        with row:
            if is_cancelled(row):
                continue
            name = row.read("employee", staff.one)
        with row:
            own = [_shift(row, *stretch, prefixes, context) for stretch in stretches(row, context)]
            shifts[name] += own
    shifts.pop("", None)
    for own in shifts.values():
        for earlier, later in pairwise(sorted(own, key=lambda shift: shift.start)):
            if earlier.reach > later.start:
                later.row.fault("start", f"this shift can overlap the same employee's in row {earlier.row.number}")
            for shift in (shift for shift in (earlier, later) if shift.placed and earlier.reach == later.start):
                shift.breaks = [((first + last) // 2,) * 2 + (pause,) for first, last, pause in shift.breaks]
    return shifts


def _shift(row: Row, day: date, start: int, end: int, prefixes: list[str], context: Context) -> Given:
    def since(period: int) -> Any:
        return partial(context.period, day=day, not_before=period)

    later, longer = (
        (row.optional("latest_start", since(start)) or start) - start,
        (row.optional("latest_end", since(end)) or end) - end,
    )
    shift, lengths = Given(row, start, end, later, longer), []
    if (end - start) * context.minutes > _LONG_SHIFT_HOURS * 60:
        cause = f"this shift lasts {context.clock.duration(end - start)}, until {context.clock.label(end)}"
        row.warn("end", f"{cause}; if that is not meant, write times from 00:00 to 24:00, or delete the row")
    for prefix in prefixes:
        cells = {
            column: cell
            for column, cell in row.cells.items()
            if column.removeprefix(prefix) in BREAK_PARTS and not is_among(cell, BLANK)
        }
        cells |= dict(zip((f"{prefix}_start", f"{prefix}_end"), range_of(cells.get(prefix)) or ()))
        own = Row(row.table, row.number, cells)
        with own:
            _settle_clock_time(own, prefix, shift, context)
            timed = {f"{prefix}_start", f"{prefix}_end"} <= cells.keys()
            units = ((prefix, 1), (f"{prefix}_minutes", 1), (f"{prefix}_hours", 60))
            length = (
                0
                if timed
                else max(
                    own.optional(column, partial(context.periods, table=row.table, unit=unit)) or 0
                    for column, unit in units
                )
            )
            if {f"{prefix}_start", f"{prefix}_end"} & cells.keys():
                shift.breaks.append(_timed_break(own, prefix, shift, length, since))
            elif length:
                lengths.append((length, next(column for column, _ in units if column in cells)))
    for length, column in sorted(lengths, reverse=True):
        if not _place_break(shift, length, max(1, _BREAK_LEEWAY_MINUTES // context.minutes)):
            row.fault(column, "the break does not fit strictly inside its shift")
    return shift


def _settle_clock_time(row: Row, prefix: str, shift: Given, context: Context) -> None:
    """A column such as "Break time" may hold a break's length, or the time at which it begins."""
    cell = row[prefix]
    if f"{prefix}_start" in row.cells or not is_time(cell) or re.fullmatch(r"[\d.,]+ ?h?", text_of(cell)):
        return
    as_length, periods = (
        context.hours(cell, row.table, 1) if ":" in text_of(cell) and not re.search("[ap]", text_of(cell)) else None,
        _DAY_MINUTES // context.minutes,
    )
    since_start = (
        time_of(cell).since_midnight / timedelta(minutes=context.minutes) - context.clock.time_of_day(shift.start)
    ) % periods
    lengths = {
        context.hours(row[prefix + part], row.table, unit)
        for part, unit in (("_minutes", 1), ("_hours", 60))
        if prefix + part in row.cells and not re.search(r"[^\d.,:]", text_of(row[prefix + part]))
    }
    if not 0 < since_start < shift.end - shift.start or as_length in lengths:
        return
    if {f"{prefix}_minutes", f"{prefix}_hours", f"{prefix}_end"} & row.cells.keys():
        row.cells[f"{prefix}_start"] = row.cells.pop(prefix)
    elif as_length is None or as_length * context.minutes > _BREAK_LEEWAY_MINUTES:
        raise row.fault(
            prefix, f"{text_of(cell)} could be the break's length or its time; give `break_start` and `break_minutes`"
        )


def _timed_break(row: Row, prefix: str, shift: Given, length: int, since: Callable[[int], Any]) -> tuple[int, int, int]:
    first, last, latest_end = f"{prefix}_start", f"{prefix}_end", shift.end + shift.longer
    begins = row.read(first, since(shift.start))
    ends = begins + length if length else row.read(last, since(begins + 1))
    if begins == shift.start or ends >= latest_end:
        raise row.fault(
            last if shift.start < begins < latest_end and not length else first,
            "the break must lie strictly inside its shift",
        )
    latest = row.optional(f"{prefix}_latest_start", since(begins)) or begins
    if (
        any(
            own == own_last < ends - shift.start and latest - shift.start < own + pause
            for own, own_last, pause in shift.breaks
        )
        and latest == begins
    ):
        raise row.fault(first, "the break overlaps another")
    return begins - shift.start, latest - shift.start, ends - begins


def _place_break(shift: Given, length: int, leeway: int) -> bool:
    """Near the middle of the longest stretch that has none yet."""
    edges = [
        0,
        *(edge for first, last, pause in sorted(shift.breaks) for edge in (first, last + pause)),
        shift.end - shift.start,
    ]
    begin, end = max(zip(edges[::2], edges[1::2]), key=lambda pair: pair[1] - pair[0])
    middle = (begin + end - length) // 2
    first, last = max(begin + 1, middle - leeway), min(end - length - 1, middle + leeway)
    if first <= last:
        shift.breaks.append((first, last, length))
        shift.placed = True
    return first <= last


def cut_by(shift: Given, off: range, context: Context) -> list[Given]:
    """What is left of a shift beside time off."""
    if off.start >= shift.reach or off.stop <= shift.start:
        return [shift]
    if off.start >= shift.end:  # only its later choices reach into it
        room = off.start - shift.end
        return [replace(shift, later=min(shift.later, room), longer=min(shift.longer, room - min(shift.later, room)))]
    pauses = {shift.start + first + step for first, _, pause in shift.breaks for step in range(pause)}
    worked = [period for period in range(shift.start, shift.end) if period not in pauses]
    parts = [
        shift_around(own) for own in ([t for t in worked if t < off.start], [t for t in worked if t >= off.stop]) if own
    ]
    kept = [
        Given(shift.row, *reach(own), breaks=[(*offset_range(pause), pause.length) for pause in own.breaks])
        for own in parts
    ]
    effect = (
        "is now " + " and ".join(context.clock.stretch(own.start, own.end) for own in kept) if kept else "is dropped"
    )
    lost = ", without a break that lay outside it" * (
        bool(kept) and sum(len(own.breaks) for own in kept) < len(shift.breaks)
    )
    message = (
        f"{shift.row.table.label}, row {shift.row.number}: the shift "
        f"{context.clock.stretch(shift.start, shift.end)} meets time off, and {effect}{lost}"
    )
    context.notes.tell(
        message, cause=f"time off {text_of(shift.row['employee'])}", instead=context.clock.day(shift.start)
    )
    return kept


def read_pins(
    table: Table, staff: Names, activities: Names, context: Context
) -> dict[str, list[tuple[Row, str, range]]]:
    pins = defaultdict[str, list](list)
    for row in table:
        with row:
            name, activity = row.read_all(employee=staff.one, activity=activities.one)
            pins[name] += [(row, activity, range(start, end)) for _, start, end in stretches(row, context)]
    return pins


def pins_within(
    pins: list[tuple[Row, str, range]], shifts: list[Given], off: list[range], has_contract: bool
) -> list[dict]:
    """A pin holds on both sides of a break. What lies outside the shifts, or in time off, is dropped with a warning."""
    on_shift = {period for shift in shifts for period in range(shift.start, shift.reach)} if pins else set()
    pauses = {
        s.start + first + step
        for s in shifts
        if pins
        for first, last, pause in s.breaks
        for step in range(pause)
        if first == last and not s.later
    }
    records = []
    for row, activity, periods in pins:
        possible = [t for t in periods if (has_contract or t in on_shift) and not any(t in own for own in off)]
        if len(possible) < len(periods):
            row.warn("start", f"{'part of ' * bool(possible)}the pin lies outside the person's shifts, and is dropped")
        for _, run in groupby(enumerate(t for t in possible if t not in pauses), lambda pair: pair[1] - pair[0]):
            own = [period for _, period in run]
            records.append({"activity": activity, "start": own[0], "length": len(own)})
    return records
