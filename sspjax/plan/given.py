"""The shifts and pins that the planner has given."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from datetime import date
from itertools import groupby, pairwise

from sspjax.model.derived import offset_range, reach
from sspjax.model.shifts_worked import shift_around
from sspjax.plan import rows
from sspjax.plan.places import Spot
from sspjax.plan.scope import Scope
from sspjax.plan.shift_types import Record, break_prefix, choice, type_at
from sspjax.plan.timeline import Timeline
from sspjax.spelling.vocabulary import NOBODY

_LONG_SHIFT_HOURS = 16
_BREAK_LEEWAY_MINUTES = 60  # to either side of the middle, for a break that is given by its length alone


@dataclass
class Given:
    """A shift at its earliest start. Each break is its first and last offset, and its length."""

    row: rows.Shift
    spot: Spot
    start: int
    end: int
    later: int = 0  # by how much it may start later
    longer: int = 0
    breaks: list[tuple[int, int, int]] = field(default_factory=list)
    placed: bool = False  # whether the breaks' ranges are our own

    @property
    def reach(self) -> int:
        return self.end + self.later + self.longer

    @property
    def is_fixed(self) -> bool:
        return self.reach == self.end and all(first == last for first, last, _ in self.breaks)

    def record(self) -> Record:
        length = self.end - self.start
        return {
            "start": choice(self.start, self.start + self.later),
            "length": choice(length, length + self.longer),
            "breaks": [{"offset": choice(first, last), "length": pause} for first, last, pause in self.breaks],
        }


def stretches(row: rows.Stretch, spot: Spot, time: Timeline) -> list[tuple[date, int, int]]:
    """For each of the row's days: its start and its end."""
    found = []
    for day in time.days(row.date):
        start = spot.of("start", time.period, row.start, day)
        found.append((day, start, spot.of("end", time.period, row.end, day, start + 1)))
    return found


def given_shifts(scope: Scope) -> dict[str, list[Given]]:
    """By person."""
    shifts = defaultdict[str, list[Given]](list)
    for row in scope.plan.shifts:
        with scope.at(row) as spot:
            name = spot.of("employee", scope.staff.one, row.employee)
            shifts[name] += [_shift(row, spot, *own, scope.time) for own in stretches(row, spot, scope.time)]
    for own in shifts.values():
        for earlier, later in pairwise(sorted(own, key=lambda shift: shift.start)):
            if earlier.reach > later.start:
                later.spot.fault("start", f"this shift can overlap the same employee's in row {earlier.spot.number}")
            for shift in (shift for shift in (earlier, later) if shift.placed and earlier.reach == later.start):
                shift.breaks = [((first + last) // 2,) * 2 + (pause,) for first, last, pause in shift.breaks]
    return shifts


def _shift(row: rows.Shift, spot: Spot, day: date, start: int, end: int, time: Timeline) -> Given:
    shift = Given(row, spot, start, end)
    if row.latest_start:
        shift.later = spot.of("latest_start", time.period, row.latest_start, day, start) - start
    if row.latest_end:
        shift.longer = spot.of("latest_end", time.period, row.latest_end, day, end) - end
    if (end - start) * time.minutes > _LONG_SHIFT_HOURS * 60:
        cause = f"this shift lasts {time.clock.duration(end - start)}, until {time.clock.label(end)}"
        spot.warn("end", f"{cause}; if that is not meant, write times from 00:00 to 24:00, or delete the row")
    lengths = []
    for number, pause in enumerate(row.breaks, 1):
        with spot:
            prefix = break_prefix(number)
            length = spot.of(f"{prefix}_minutes", time.whole_periods, pause.minutes or 0)
            if pause.start:
                shift.breaks.append(_timed_break(pause, prefix, length, shift, day, time))
            else:
                lengths.append((length, f"{prefix}_minutes"))
    for length, column in sorted(lengths, reverse=True):
        if not _place_break(shift, length, max(1, _BREAK_LEEWAY_MINUTES // time.minutes)):
            spot.fault(column, "the break does not fit strictly inside its shift")
    return shift


def _timed_break(
    pause: rows.ShiftBreak, prefix: str, length: int, shift: Given, day: date, time: Timeline
) -> tuple[int, int, int]:
    spot, latest_end = shift.spot, shift.end + shift.longer
    begins = spot.of(f"{prefix}_start", time.period, pause.start, day, shift.start)
    ends = begins + length if length else spot.of(f"{prefix}_end", time.period, pause.end, day, begins + 1)
    if begins == shift.start or ends >= latest_end:
        side = "end" if shift.start < begins < latest_end and not length else "start"
        raise spot.fault(f"{prefix}_{side}", "the break must lie strictly inside its shift")
    latest = spot.of(f"{prefix}_latest_start", time.period, pause.latest_start or pause.start, day, begins)
    fixed = (range(first, first + own) for first, last, own in shift.breaks if first == last)
    if latest == begins and any(own.start < ends - shift.start and begins - shift.start < own.stop for own in fixed):
        raise spot.fault(f"{prefix}_start", "the break overlaps another")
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


def type_of(shift: Given, kinds: list[Record], scope: Scope) -> str | None:
    """The one that its row names, where a dash is none; or else the first that has its times on the clock."""
    if shift.row.shift_type == NOBODY:
        return None
    if shift.row.shift_type:
        with shift.spot:
            return shift.spot.of("shift_type", scope.types.one, shift.row.shift_type)
    clock = scope.time.clock
    start, end = (clock.time_of_day(own) for own in (shift.start, shift.end))
    days = clock.day_number(shift.end) - clock.day_number(shift.start)
    return type_at(kinds, start, days * scope.time.day_length + end - start)


def cut_by(shift: Given, off: range, scope: Scope) -> list[Given]:
    """What is left of a shift beside time off."""
    if off.start >= shift.reach or off.stop <= shift.start:
        return [shift]
    if off.start >= shift.end:  # only its later choices reach into it
        room = off.start - shift.end
        return [replace(shift, later=min(shift.later, room), longer=min(shift.longer, room - min(shift.later, room)))]
    pauses = {shift.start + first + step for first, _, pause in shift.breaks for step in range(pause)}
    worked = [period for period in range(shift.start, shift.end) if period not in pauses]
    sides = [period for period in worked if period < off.start], [period for period in worked if period >= off.stop]
    kept = [
        Given(shift.row, shift.spot, *reach(own), breaks=[(*offset_range(pause), pause.length) for pause in own.breaks])
        for own in map(shift_around, filter(None, sides))
    ]
    clock = scope.time.clock
    effect = "is now " + " and ".join(clock.stretch(own.start, own.end) for own in kept) if kept else "is dropped"
    if kept and sum(len(own.breaks) for own in kept) < len(shift.breaks):
        effect += ", without a break that lay outside it"
    problem = shift.spot.problem(
        None, f"the shift {clock.stretch(shift.start, shift.end)} meets time off, and {effect}"
    )
    scope.notes.tell(problem, cause=f"time off {shift.row.employee}", instead=clock.day(shift.start))
    return kept


def one_shift_a_day(shifts: list[Given], time: Timeline, per_day: int) -> list[Given]:
    """Shifts that share a day or touch become one, with a break between them; unless so many may share a day."""
    days = Counter(time.clock.day(own.start) for own in shifts)
    merged: list[Given] = []
    for shift in sorted(shifts, key=lambda shift: shift.start):
        last = merged[-1] if merged else None
        day = time.clock.day(shift.start)
        is_pair = (
            last and time.clock.day(last.start) == day and days[day] <= per_day and last.is_fixed and shift.is_fixed
        )
        if not last or is_pair or (last.reach < shift.start and time.clock.day(last.start) != day):
            merged.append(shift)
            continue
        cause = f"a contract allows one shift a day, so this one is joined to that of row {last.spot.number}"
        shift.spot.warn("start", f"{cause}, at their earliest times")
        breaks = [(first, pause) for first, _, pause in last.breaks]
        breaks += [(last.end - last.start, shift.start - last.end)] * (shift.start > last.end)
        breaks += [(shift.start - last.start + first, pause) for first, _, pause in shift.breaks]
        fixed = sorted((first, first, pause) for first, pause in breaks)
        merged[-1] = Given(last.row, last.spot, last.start, shift.end, breaks=fixed)
    return merged


def given_pins(scope: Scope) -> dict[str, list[tuple[Spot, str, range]]]:
    """By person: each pin's spot, activity and periods."""
    pins = defaultdict[str, list](list)
    for row in scope.plan.pins:
        with scope.at(row) as spot:
            name = spot.of("employee", scope.staff.one, row.employee)
            activity = spot.of("activity", scope.activities.one, row.activity)
            pins[name] += [(spot, activity, range(start, end)) for _, start, end in stretches(row, spot, scope.time)]
    return pins


def pins_within(
    pins: list[tuple[Spot, str, range]], shifts: list[Given], off: list[range], chooses: bool
) -> list[Record]:
    """A pin holds on both sides of a break. What lies outside the shifts, or in time off, is dropped with a warning."""
    if not pins:
        return []
    on_shift = {period for shift in shifts for period in range(shift.start, shift.reach)}
    fixed = (
        (own.start + first, pause)
        for own in shifts
        for first, last, pause in own.breaks
        if first == last and not own.later
    )
    pauses = {period for first, pause in fixed for period in range(first, first + pause)}
    records = []
    for spot, activity, periods in pins:
        possible = [at for at in periods if (chooses or at in on_shift) and not any(at in own for own in off)]
        if len(possible) < len(periods):
            spot.warn("start", f"{'part of ' * bool(possible)}the pin lies outside the person's shifts, and is dropped")
        worked = [period for period in possible if period not in pauses]
        for _, group in groupby(enumerate(worked), lambda pair: pair[1] - pair[0]):
            run = [period for _, period in group]
            records.append({"activity": activity, "start": run[0], "length": len(run)})
    return records
