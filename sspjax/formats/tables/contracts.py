"""Shift types and contracts."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator
from datetime import timedelta
from functools import partial
from itertools import groupby
from math import ceil, floor
from typing import Any

from sspjax._errors import InputError
from sspjax.formats.tables.cells import is_among, stamp_of, text_of, time_of
from sspjax.formats.tables.context import NOBODY, Context, Names
from sspjax.formats.tables.shifts import Given
from sspjax.formats.tables.synonyms import BLANK
from sspjax.formats.tables.table import Row, Table, break_prefixes

RULE_COLUMNS = (
    "shift_types",
    "min_hours",
    "max_hours",
    "target_hours",
    "max_shifts",
    "min_rest_hours",
    "max_consecutive_days",
    "min_days_off",
)
_WEEK, _USUAL_DAYS = 7, 5


def read_shift_types(types: Names, table: Table, context: Context) -> list[dict[str, Any]]:
    def time_of_day(cell: Any) -> int:
        return context.periods(time_of(cell).since_midnight % timedelta(1), table)

    def days(cell: Any) -> list[int]:
        dates = [] if text_of(cell) == NOBODY else context.days(cell)
        return [(day - context.first_day).days for day in dates if day >= context.first_day]

    hours, minutes, records = partial(context.periods, table=table, unit=60), partial(context.periods, table=table), []
    for name, row in types.rows.items():
        with row:
            if "end" in row.cells and not {"min_hours", "max_hours"} <= row.cells.keys():
                start, end = row.read_all(start=time_of_day, end=time_of_day)
                shortest = longest = (end - start - 1) % (24 * 60 // context.minutes) + 1
            else:
                start, shortest, longest = row.read_all(start=time_of_day, min_hours=hours, max_hours=hours)
            latest = row.read("latest_start", time_of_day) if "latest_start" in row.cells else start
            if latest < start:
                raise row.fault(
                    "latest_start", "is before the start; give the starts after midnight a type of their own"
                )
            if not 0 < shortest <= longest:
                raise row.fault("max_hours", "is below min_hours, or that is 0")
            breaks = [
                own
                for prefix in break_prefixes(table)
                if (own := _break(row, prefix, start, shortest, longest, context))
            ]
            record = {
                "name": name,
                "start": _choice(start, latest),
                "length": _choice(shortest, longest),
                "breaks": breaks,
            }
            cost = row.optional("cost", partial(context.number, table=table)) or 0
            records.append(
                record
                | {
                    "step": row.optional("step_minutes", minutes) or 1,
                    "cost": cost,
                    "days": row.optional("weekdays", days),
                    "pay": 1 if (pay := row.optional("pay", partial(context.number, table=table))) is None else pay,
                    "min_stretch": row.optional("min_stretch_hours", hours) or 0,
                    "max_stretch": row.optional("max_stretch_hours", hours),
                }
            )
    return records


def _choice(low: int, high: int) -> int | list[int]:
    return low if low == high else [low, high]


def _break(row: Row, prefix: str, start: int, shortest: int, longest: int, context: Context) -> dict[str, Any] | None:
    """Without its hours, it lies near the middle of the shortest shift."""
    units = {f"{prefix}_minutes": 1} | ({prefix: 1, f"{prefix}_hours": 60} if context.notes.is_workplace else {})
    lengths = (
        _limit(row, column, partial(context.periods, table=row.table, unit=unit)) for column, unit in units.items()
    )
    length = next(filter(None, lengths), 0)

    def offset(cell: Any) -> int:
        return (context.periods(time_of(cell).since_midnight, row.table) - start) % (24 * 60 // context.minutes)

    begins, ends = (
        _limit(row, f"{prefix}_{end}", offset) if context.notes.is_workplace else None for end in ("start", "end")
    )
    if not (length := length or (ends - begins if begins and ends else 0)):
        return None
    after, latest = (
        row.optional(f"{prefix}_{which}_hours", partial(context.periods, table=row.table, unit=60))
        for which in ("after", "latest")
    )
    after = after or begins
    middle, leeway = (shortest - length) // 2, 60 // context.minutes
    first = after or max(1, min(middle - leeway, latest or middle))
    last = latest or after or middle + leeway
    if length < 0 or not first <= last or first + length >= longest:
        raise row.fault(
            next((column for column in units if column in row.cells), f"{prefix}_start"),
            "the break must lie strictly inside the shift, and its latest time not before its first",
        )
    return {"offset": _choice(first, last), "length": length}


def _limit(row: Row, column: str, parse: Callable[[Any], Any]) -> Any:
    """None for a dash, or a word such as "none"."""
    return None if is_among(row[column], BLANK) else row.optional(column, parse)


def _limits_in(row: Row, context: Context, share: float = 1) -> dict[str, Any]:
    """`share` is that of the minimum and the target which is asked for."""
    least, most, target = (
        _limit(row, f"{own}_hours", partial(context.hours, table=row.table)) for own in ("min", "max", "target")
    )
    if least and most is not None and floor(most) < ceil(least):
        row.fault("max_hours", "is below min_hours")
        most = None
    cost = row.optional("target_cost", partial(context.number, table=row.table))
    return {
        "min": ceil(least or 0) if share == 1 else floor(round((least or 0) * share, 6)),
        "max": None if most is None else floor(most),
        "target": None if target is None else round(target * share),
        "target_cost": 0 if target is None else context.target_cost if cost is None else cost,
        "max_shifts": _limit(row, "max_shifts", partial(context.whole, table=row.table)),
    }


def read_workloads(table: Table, staff: Names, context: Context) -> dict[str, list[dict[str, Any]]]:
    """Each person's rows, but for those that lie before the plan."""
    loads = defaultdict(list)
    for row in table:
        with row:
            name, first, last = row.read_all(employee=staff.one, date=context.day, end_date=context.day)
            if last < first:
                raise row.fault("end_date", f"{last} is before the first day, {first}")
            if first < context.first_day <= last:
                raise row.fault("date", f"{first} is before the plan; give what is left from {context.first_day} on")
            if context.first_day <= first:
                loads[name].append(
                    {"days": [(day - context.first_day).days for day in (first, last)], **_limits_in(row, context)}
                )
    return loads


def _weekly_loads(
    row: Row, stated: list[dict[str, Any]], leave: Collection[int], days: int, context: Context
) -> Iterator[dict[str, Any]]:
    """Weeks count from the first date, and hold on the days that no row of `workloads` has.

    A week that is cut short asks for less in proportion. Each day of leave then stands for a usual working day.
    """
    taken = {day for load in stated for day in range(load["days"][0], min(load["days"][1] + 1, days))}
    usual_days = min(_limits_in(row, context)["max_shifts"] or _USUAL_DAYS, _WEEK)
    for monday in range(0, days, _WEEK):
        week = range(monday, min(monday + _WEEK, days))
        parts = [list(own) for is_taken, own in groupby(week, taken.__contains__) if not is_taken]
        for part in parts:
            on_leave = sum(day in leave for day in part)
            share = max(0.0, len(part) / _WEEK - on_leave / usual_days)
            load = {"days": [part[0], part[-1]], **_limits_in(row, context, share)}
            for cap in (cap for cap in ("max", "max_shifts") if load[cap] and len(parts) > 1):
                load[cap] = load[cap] * len(part) // sum(map(len, parts))  # together they keep the week's cap
            if share < 1 and (asked := [key for key in ("min", "target") if _limits_in(row, context)[key]]):
                left = " and ".join(
                    f"a {key.replace('min', 'minimum')} of {context.clock.duration(load[key])}" for key in asked
                )
                cause = (
                    "leave" if on_leave else "a row of `workloads`" if len(part) < len(week) else "the end of the plan"
                )
                row.warn(
                    f"{asked[0]}_hours",
                    f"{cause} cuts the week of {context.clock.day_name(monday)} short, which leaves {left}",
                )
            yield load


def _history(row: Row, shortest_shift: int, context: Context) -> dict[str, Any] | None:
    """Either half will do. Without `days_in_a_row`, a last shift that began on the eve of the plan makes it one."""
    end = _limit(row, "last_shift_end", partial(_stamp, context))
    days = _limit(row, "days_in_a_row", partial(context.whole, table=row.table))
    if end is None:
        return {"days": days} if days else None
    return {"end": end, "days": int(context.clock.day_number(end - shortest_shift) >= -1) if days is None else days}


def read_contract(
    row: Row,
    types: Names,
    shortest_shift: int,
    stated: list[dict[str, Any]],
    leave: Collection[int],
    days: int,
    context: Context,
) -> dict[str, Any]:
    """`stated` are the person's rows of `workloads`, `leave` their days of it, and `days` those of the plan."""
    whole, has_limits = partial(context.whole, table=row.table), row.cells.keys() & {*RULE_COLUMNS[1:5]}
    weekly = _weekly_loads(row, stated, leave, days, context) if has_limits else ()
    rest, days_off = (
        _limit(row, "min_rest_hours", partial(context.hours, table=row.table)),
        _limit(row, "min_days_off", whole),
    )
    return {
        "shift_types": row.optional("shift_types", types.many),
        "min_rest": 1 if rest is None else ceil(rest),
        "max_consecutive_days": _limit(row, "max_consecutive_days", whole),
        "min_days_off": 1 if days_off is None else days_off,
        "workload": sorted([*stated, *weekly], key=lambda load: load["days"]) if weekly else stated,
        "before": _history(row, shortest_shift, context),
    }


def _stamp(context: Context, cell: Any) -> int:
    if not (parts := stamp_of(cell)):
        raise InputError(f"expected a date and time such as 2027-01-03 22:00, got {text_of(cell)!r:.40}")
    return context.period_of(time_of(parts[1]).on(context.day(parts[0])))


def one_shift_a_day(shifts: list[Given], context: Context) -> list[Given]:
    """Under a contract, shifts that share a day or touch become one, with the time between them as a break."""
    merged: list[Given] = []
    for shift in sorted(shifts, key=lambda shift: shift.start):
        if merged and (
            (last := merged[-1]).reach >= shift.start or context.clock.day(last.start) == context.clock.day(shift.start)
        ):
            shift.row.warn(
                "start",
                (
                    f"a contract allows one shift a day, so this one is joined to that of row {last.row.number}, "
                    "at their earliest times"
                ),
            )
            gap = [(last.end - last.start,) * 2 + (shift.start - last.end,)] * (shift.start > last.end)
            own = ((shift.start - last.start + first, pause) for first, _, pause in shift.breaks)
            breaks = [
                (first, first, pause) for first, pause in (*((first, pause) for first, _, pause in last.breaks), *own)
            ]
            merged[-1] = Given(last.row, last.start, shift.end, breaks=sorted(breaks + gap))
        else:
            merged.append(shift)
    return merged
