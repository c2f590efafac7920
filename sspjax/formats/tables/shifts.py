"""The tables of shifts, time off and pins."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from functools import partial
from itertools import groupby, pairwise
from typing import Any

from sspjax.formats.tables.cells import is_among, range_of, text_of, time_of
from sspjax.formats.tables.context import Context, Names
from sspjax.formats.tables.synonyms import BLANK, BREAK_PARTS
from sspjax.formats.tables.table import Row, Table, break_prefixes
from sspjax.model.derived import offset_range, reach
from sspjax.model.shifts_worked import shift_around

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


def stretches(row: Row, context: Context) -> list[tuple[date, int, int]]:
    """For each of the row's days: its start and end. An end at or before the start is on the next day."""
    found = []
    for day in row.read_all(date=context.days, start=time_of, end=time_of)[0]:
        start = row.read("start", partial(context.period, day=day))
        end = row.read("end", partial(context.period, day=day, not_before=start + 1))
        if (last := row.optional("end_date", context.day)) and last > day:
            end = max(end, row.read("end", partial(context.period, day=last)))
        found.append((day, start, end))
    return found


def read_shifts(table: Table, staff: Names, context: Context) -> dict[str, list[Given]]:
    shifts, prefixes = defaultdict[str, list[Given]](list), break_prefixes(table)
    for row in table:
        name = ""
        with row:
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


def read_time_off(table: Table, staff: Names, context: Context) -> dict[str, list[tuple[Row, dict[str, Any]]]]:
    """Without times it lasts whole days. What lies before the plan is cut off."""
    found = defaultdict(list)
    for row in table:
        with row:
            name, days = row.read_all(employee=staff.one, date=context.days)
            cost = row.read("cost", partial(context.number, table=table)) if "cost" in row.cells else None
            times = row.but(start=row.cells.get("start", "00:00"), end=row.cells.get("end", "24:00"))
            for day in days:
                last = row.read("end_date", context.day) if "end_date" in row.cells else day
                first, end = (times.read(column, time_of).on(on) for column, on in (("start", day), ("end", last)))
                if last < day:
                    raise row.fault("end_date", f"{last} is before the first day, {day}")
                end += timedelta(days=end.replace(tzinfo=None) <= first.replace(tzinfo=None))
                start, until = (
                    times.read(column, partial(_period_at, context, at))
                    for column, at in (("start", first), ("end", end))
                )
                if until > 0:
                    found[name].append((row, {"start": max(start, 0), "length": until - max(start, 0), "cost": cost}))
    return found


def _period_at(context: Context, moment: datetime, _: Any) -> int:
    return context.period_of(moment + timedelta(minutes=f"{moment:%H%M}" == "2359" and context.minutes > 1))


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
