"""Shift types and contracts. Where a rule cannot hold, the reader loosens it just enough, and says so."""

from bisect import bisect_left
from collections import defaultdict
from datetime import timedelta
from functools import partial
from math import ceil, floor
from typing import Any

import numpy as np

from sspjax.checking.contracts import overlap
from sspjax.dag.tours.from_contract import Tours
from sspjax.dag.tours.reach import Loosening, Reach, loosened
from sspjax._errors import InputError
from sspjax.formats.tables.cells import stamp_of, text_of, time_of, weekdays_of
from sspjax.formats.tables.context import NOBODY, Context, Names
from sspjax.formats.tables.shifts import Given
from sspjax.formats.tables.table import Row, Table, break_prefixes
from sspjax.model.clock import calendar
from sspjax.model.derived import calendar_of, clock_of, types_of
from sspjax.model.instance import Instance
from sspjax.model.parts import Contract, Employee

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
_COLUMN_OF = {"min": "min_hours", "max": "max_hours", "min_rest": "min_rest_hours"}
_WEEK = 7


def read_shift_types(types: Names, table: Table, context: Context) -> list[dict[str, Any]]:
    def time_of_day(cell: Any) -> int:
        return context.periods(time_of(cell).since_midnight % timedelta(1), table)

    def days(cell: Any) -> list[int]:
        dates = (
            day for part in ([cell] if weekdays_of(cell) else text_of(cell).split(";")) for day in context.days(part)
        )
        return (
            []
            if text_of(cell) == NOBODY
            else [(day - context.first_day).days for day in dates if day >= context.first_day]
        )

    hours, minutes, records = partial(context.periods, table=table, unit=60), partial(context.periods, table=table), []
    for name, row in types.rows.items():
        with row:
            start, shortest, longest = row.read_all(start=time_of_day, min_hours=hours, max_hours=hours)
            latest = row.read("latest_start", time_of_day) if "latest_start" in row.cells else start
            if latest < start:
                raise row.fault(
                    "latest_start", "is before the start; give the starts after midnight a type of their own"
                )
            if not 0 < shortest <= longest:
                raise row.fault("max_hours", "is below min_hours, or that is 0")
            breaks = [
                own for prefix in break_prefixes(table) if (own := _break(row, prefix, shortest, longest, context))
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
                }
            )
    return records


def _choice(low: int, high: int) -> int | list[int]:
    return low if low == high else [low, high]


def _break(row: Row, prefix: str, shortest: int, longest: int, context: Context) -> dict[str, Any] | None:
    """Without its hours, it lies near the middle of the shortest shift."""
    if not (length := row.optional(f"{prefix}_minutes", partial(context.periods, table=row.table))):
        return None
    after, latest = (
        row.optional(f"{prefix}_{which}_hours", partial(context.periods, table=row.table, unit=60))
        for which in ("after", "latest")
    )
    middle, leeway = (shortest - length) // 2, 60 // context.minutes
    first = after or max(1, min(middle - leeway, latest or middle))
    last = latest or after or middle + leeway
    if not first <= last or first + length >= longest:
        raise row.fault(
            f"{prefix}_minutes",
            "the break must lie strictly inside the shift, and its latest time not before its first",
        )
    return {"offset": _choice(first, last), "length": length}


def _limits_in(row: Row, context: Context, share: float = 1) -> dict[str, Any]:
    least, most, target = (
        row.optional(f"{own}_hours", partial(context.hours, table=row.table)) for own in ("min", "max", "target")
    )
    if least and most is not None and floor(most) < ceil(least):
        row.fault("max_hours", "is below min_hours")
        most = None
    cost = row.optional("target_cost", partial(context.number, table=row.table))
    return {
        "min": ceil(least or 0) if share == 1 else floor((least or 0) * share),
        "max": None if most is None else floor(most),
        "target": None if target is None else round(target * share),
        "target_cost": 0 if target is None else context.target_cost if cost is None else cost,
        "max_shifts": row.optional("max_shifts", partial(context.whole, table=row.table)),
    }


def read_workloads(table: Table, staff: Names, context: Context) -> dict[str, list[dict[str, Any]]]:
    loads = defaultdict(list)
    for row in table:
        with row:
            name, *days = row.read_all(employee=staff.one, date=context.day, end_date=context.day)
            loads[name].append({"days": [(day - context.first_day).days for day in days], **_limits_in(row, context)})
    return loads


def read_contract(row: Row, types: Names, off: list[range], periods: int, context: Context) -> dict[str, Any]:
    """Weeks count from the first date. One that time off or the plan's end cuts short asks for less, in proportion."""
    table, clock, workload = row.table, context.clock, []
    day = calendar(clock, periods).day
    for first in range(0, day[-1] + 1, _WEEK) if row.cells.keys() & {*RULE_COLUMNS[1:5]} else ():
        last, inside = min(first + _WEEK - 1, day[-1]), range(bisect_left(day, first), bisect_left(day, first + _WEEK))
        free = sum(not any(period in own for own in off) for period in inside) if off else len(inside)
        share = (last + 1 - first) / _WEEK * free / len(inside)
        workload.append(load := {"days": [first, last], **_limits_in(row, context, share)})
        if share < 1 and (load["min"] or load["target"]):
            asked = " and ".join(
                f"a {word} of {clock.duration(load[key])}"
                for key, word in (("min", "minimum"), ("target", "target"))
                if load[key]
            )
            cause = "time off" if free < len(inside) else "the end of the plan"
            row.warn(
                "min_hours" if load["min"] else "target_hours",
                f"{cause} cuts the week of {clock.day_name(first)} short, which leaves {asked}",
            )
    whole, before = partial(context.whole, table=table), None
    if (end := row.optional("last_shift_end", partial(_stamp, context))) is not None:
        before = {"end": end, "days": row.optional("days_in_a_row", whole) or 0}
    rest, days_off = (
        row.optional("min_rest_hours", partial(context.hours, table=table)),
        row.optional("min_days_off", whole),
    )
    return {
        "shift_types": row.optional("shift_types", types.many),
        "min_rest": 1 if rest is None else ceil(rest),
        "max_consecutive_days": row.optional("max_consecutive_days", whole),
        "min_days_off": 1 if days_off is None else days_off,
        "workload": workload,
        "before": before,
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


def adapted(instance: Instance, rows: dict[str, Row]) -> Instance:
    """A minimum that is out of reach in a whole week, with shifts to choose from, is left for `solve` to refuse."""
    tours, people, days = Tours(instance), [], calendar_of(instance).days
    for employee in instance.employees:
        contract = employee.contract
        is_bound = contract and (employee.shifts or not types_of(instance, contract))
        if contract and (is_bound or days % _WEEK or any(off.cost is None for off in employee.time_off)):
            reach = Reach(tours, employee, np.zeros(instance.periods, bool))
            found = None if reach.allows(contract) else loosened(reach, contract, days)
            if found and (is_bound or all(_is_cut_short(instance, employee, change) for change in found[1])):
                employee = employee.model_copy(update={"contract": _with_targets_in_reach(*found)})
                for change in found[1]:
                    words = change.in_words(clock_of(instance))
                    rows[employee.name].warn(
                        _COLUMN_OF.get(change.rule, change.rule), f"{words}, so it is loosened to that"
                    )
        people.append(employee)
    return instance.model_copy(update={"employees": tuple(people)})


def _is_cut_short(instance: Instance, employee: Employee, change: Loosening) -> bool:
    if change.workload is None:
        return False
    (first, last), day = change.workload.days, calendar_of(instance).day
    periods = bisect_left(day, first), bisect_left(day, last + 1)
    return last - first + 1 < _WEEK or any(off.cost is None and overlap(off, *periods) for off in employee.time_off)


def _with_targets_in_reach(contract: Contract, changes: list[Loosening]) -> Contract:
    most = {change.workload.days: change.possible for change in changes if change.workload and change.rule == "min"}
    loads = (
        own.model_copy(update={"target": min(own.target, most[own.days])}) if own.target and own.days in most else own
        for own in contract.workload
    )
    return contract.model_copy(update={"workload": tuple(loads)})
