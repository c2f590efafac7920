"""What was worked before the plan."""

from collections import defaultdict
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from sspjax import _limits
from sspjax._errors import InputError
from sspjax.model.derived import ends_of
from sspjax.plan import rows
from sspjax.plan.places import Spot
from sspjax.plan.scope import Scope
from sspjax.plan.shift_types import Record, type_at
from sspjax.spelling.cells import time_of
from sspjax.spelling.vocabulary import NOBODY


class Past(NamedTuple):
    """One person's history. Days count back from -1, and those from `since` on that have no shift were off."""

    since: int
    shifts: dict[int, Record]
    leave: set[int]


def histories(scope: Scope, kinds: list[Record]) -> dict[str, Past]:
    """By person."""
    listed = defaultdict[str, dict[int, tuple[rows.PastDay, Record | None]]](dict)
    for row in scope.plan.history:
        with scope.at(row) as spot:
            name, day = spot.of("employee", scope.staff.one, row.employee), scope.time.number(row.date)
            shift = _past_shift(row, spot, kinds, scope) if row.start or row.shift_type else None
            if day >= 0 and shift:
                spot.warn("date", f"{row.date} is not before the plan, and is left out")
            earlier = listed[name].get(day, (row, None))[1]
            if shift and earlier and earlier != shift:
                shift, earlier = spot.of("date", _as_one, earlier, shift), None
            if -_limits.CONTRACT_DAYS <= day < 0 and not earlier:
                listed[name][day] = row, shift
    return {
        name: Past(
            min(days),
            {day: shift for day, (_, shift) in sorted(days.items()) if shift},
            {day for day, (row, _) in days.items() if row.is_leave},
        )
        for name, days in listed.items()
        if days
    }


def _as_one(*shifts: Record) -> Record:
    """Two of one day, with the time between them as a break."""
    first, second = sorted(shifts, key=lambda shift: shift["start"])
    offset = second["start"] - first["start"]
    if offset < first["length"]:
        raise InputError("it overlaps another of their shifts on that day")
    breaks = first["breaks"] + [{"offset": first["length"], "length": offset - first["length"]}] * (
        offset > first["length"]
    )
    breaks += [own | {"offset": own["offset"] + offset} for own in second["breaks"]]
    return first | {"length": offset + second["length"], "breaks": breaks}


def _past_shift(row: rows.PastDay, spot: Spot, kinds: list[Record], scope: Scope) -> Record:
    """One that is known only by its type is taken at its latest and longest, which is safe for rest and for hours."""
    line, name = scope.time, None
    if row.shift_type not in (None, NOBODY):
        name = spot.of("shift_type", scope.types.one, row.shift_type)
    if row.start and row.end:
        begins, ends = time_of(row.start).on(row.date), time_of(row.end).on(row.date)
        ends += timedelta(days=ends.replace(tzinfo=None) <= begins.replace(tzinfo=None))
    elif typed := next((own for own in kinds if own["name"] == name), None):
        begins = _at(row.date, ends_of(typed["start"])[1] * line.minutes)
        ends = begins + timedelta(minutes=ends_of(typed["length"])[1] * line.minutes)
    else:
        raise spot.fault("start", "a shift without a type needs its times")
    periods = spot.of("start", line.around, begins, ends)
    if row.shift_type is None:
        on_clock = (ends.replace(tzinfo=None) - begins.replace(tzinfo=None)) // timedelta(minutes=line.minutes)
        name = type_at(kinds, line.clock.time_of_day(periods.start), on_clock)
    usual = sum(pause["length"] for own in kinds if own["name"] == name for pause in own["breaks"])
    pause = usual if row.break_minutes is None else int(line.in_periods(row.break_minutes / 60))
    breaks = [{"offset": (len(periods) - pause) // 2, "length": pause}] * (0 < pause < len(periods) - 1)
    return {"start": periods.start, "length": len(periods), "type": name, "breaks": breaks}


def _at(day: date, minutes: int) -> datetime:
    return datetime.combine(day, time()) + timedelta(minutes=minutes)


def before_record(person: rows.Person, past: Past | None, shortest_shift: int, scope: Scope) -> Record | None:
    """A contract's `before`. Without `days_in_a_row`, a last shift that began on the eve of the plan makes it one."""
    record: Record = {"days": person.days_in_a_row} if person.days_in_a_row else {}
    if person.last_shift_end:
        with scope.at(person) as spot:
            end = spot.of("last_shift_end", _period_of_stamp, person.last_shift_end, scope)
            days = int(scope.time.clock.day_number(end - shortest_shift) >= -1)
            record = {"end": end, "days": days if person.days_in_a_row is None else person.days_in_a_row}
    if past:
        record |= {"shifts": list(past.shifts.values()), "since": past.since}
    return record or None


def _period_of_stamp(text: str, scope: Scope) -> int:
    if not (typed := time_of(text)).day:
        raise InputError(f"expected a date and time such as 2027-01-03 22:00, got {text!r}")
    return scope.time.period_of(typed.on(typed.day))
