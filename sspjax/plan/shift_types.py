"""The shifts that the solver may choose."""

from collections.abc import Iterator
from typing import Any

from sspjax.model.derived import ends_of
from sspjax.plan import rows
from sspjax.plan.places import Spot
from sspjax.plan.scope import Scope
from sspjax.plan.timeline import Timeline

Record = dict[str, Any]  # the fields of something in the instance


def choice(low: int, high: int) -> int | tuple[int, int]:
    """A number, or an inclusive range."""
    return low if low == high else (low, high)


def type_records(scope: Scope) -> Iterator[Record]:
    """A type that is given by its end keeps that end when the clocks change."""
    time = scope.time
    ends = (time.clock.time(day * time.day_length).utcoffset() for day in range(len(time.dates) + 2))
    do_clocks_change = bool(scope.plan.timezone) and len(set(ends)) > 1
    for row in scope.plan.shift_types:
        with scope.at(row) as spot:
            yield _record(row, spot, time) | {"by_clock": do_clocks_change and row.end is not None}


def _record(row: rows.ShiftType, spot: Spot, time: Timeline) -> Record:
    def periods(column: str, minutes_in_unit: int = 60) -> int | None:
        value = getattr(row, column)
        return None if value is None else spot.of(column, time.whole_periods, value * minutes_in_unit)

    start = spot.of("start", time.time_of_day, row.start)
    latest = spot.of("latest_start", time.time_of_day, row.latest_start or row.start)
    if row.end:
        shortest = longest = (spot.of("end", time.time_of_day, row.end) - start - 1) % time.day_length + 1
    else:
        shortest, longest = periods("min_hours") or 0, periods("max_hours") or 0
    if latest < start:
        raise spot.fault("latest_start", "is before the start; give the starts after midnight a type of their own")
    if not 0 < shortest <= longest:
        raise spot.fault("max_hours", "is below min_hours, or that is 0")
    days = None if row.weekdays is None else [time.number(day) for day in time.days(row.weekdays)]
    return {
        "name": row.type,
        "start": choice(start, latest),
        "length": choice(shortest, longest),
        "breaks": [_break(own, number, shortest, longest, spot, time) for number, own in enumerate(row.breaks, 1)],
        "step": periods("step_minutes", 1) or 1,
        "cost": row.cost or 0,
        "days": days and [day for day in days if day >= 0],
        "pay": 1 if row.pay is None else row.pay,
        "min_stretch": periods("min_stretch_hours") or 0,
        "max_stretch": periods("max_stretch_hours"),
        "counted": periods("hours_counted"),
    }


def break_prefix(number: int) -> str:
    """How the columns of a row's first, second or later break begin."""
    return f"break{number}" if number > 1 else "break"


def _break(pause: rows.TypeBreak, number: int, shortest: int, longest: int, spot: Spot, time: Timeline) -> Record:
    """Without its hours, it lies within an hour of the middle of the shortest shift."""
    prefix = break_prefix(number)
    length = spot.of(f"{prefix}_minutes", time.whole_periods, pause.minutes)
    after = spot.of(f"{prefix}_after_hours", time.whole_periods, 60 * (pause.after_hours or 0))
    latest = spot.of(f"{prefix}_latest_hours", time.whole_periods, 60 * (pause.latest_hours or 0))
    middle, leeway = (shortest - length) // 2, 60 // time.minutes
    first = after or max(1, min(middle - leeway, latest or middle))
    last = latest or after or middle + leeway
    if first > last or first + length >= longest:
        cause = "the break must lie strictly inside the shift, and its latest time not before its first"
        raise spot.fault(f"{prefix}_minutes", cause)
    return {"offset": choice(first, last), "length": length}


def type_at(kinds: list[Record], time_of_day: int, length: int) -> str | None:
    """The first type that has these times."""
    for kind in kinds:
        (earliest, latest), (shortest, longest) = ends_of(kind["start"]), ends_of(kind["length"])
        if earliest <= time_of_day <= latest and shortest <= length <= longest:
            return kind["name"]
    return None
