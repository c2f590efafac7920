"""The tables of a ward's rota: cover by shift, requests, and the days before the plan."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from math import ceil, floor
from typing import Any

import numpy as np

from sspjax import _limits
from sspjax._errors import InputError, suggestion
from sspjax.formats.tables.cells import is_among, is_time, range_of, text_of, time_of, weekdays_of
from sspjax.formats.tables.context import Context, Names
from sspjax.formats.tables.groups import Groups
from sspjax.formats.tables.headers import resembles
from sspjax.formats.tables.rule_rows import priority_in
from sspjax.formats.tables.shifts import days_of, is_cancelled
from sspjax.formats.tables.synonyms import BLANK, DAY_OFF, LEAVE, NO, YES
from sspjax.formats.tables.table import Row, Table
from sspjax.formats.tables.workplace import SHIFT_OVER, SHIFT_SHORT, Workplace

Record = dict[str, Any]
_MARKS = "!*✓✗ "  # which our own grids put after a shift


def read_cover(table: Table, place: Workplace, groups: Groups, context: Context) -> Iterator[Record]:
    """One staffing rule for each row. A date overrides its weekday. With `who`, more than the number is no excess."""
    needs: dict[tuple, tuple[Row, np.ndarray]] = {}
    for row in sorted(table, key=lambda row: weekdays_of(row["date"]) is None):
        with row:
            who = row.read("who", groups.people) if "who" in row.cells else None
            key = (
                row.read("shift", place.match).model_dump_json(),
                who,
                row["name"],
                row["under_cost"],
                row["over_cost"],
                row["must"],
            )
            # By day: the least, the most, and whether it was stated, by weekday or by date.
            _, need = needs.setdefault(key, (row, np.zeros((3, place.plan.days))))
            if row["demand"] is None or is_among(row["demand"], BLANK):
                continue
            people, rank = row.read("demand", partial(_people, context, table)), 1 + (weekdays_of(row["date"]) is None)
            for day in _within_plan(row, days_of(row, context), place, context):
                if need[2, day] == rank:
                    raise row.fault(
                        "date", f"{text_of(row['shift'])!r} has a number for {context.clock.day_title(day)} already"
                    )
                need[:, day] = *people, rank
    for (_, who, *_), (row, (least, most, _)) in needs.items():
        number = partial(context.number, table=table)
        under, over = (row.optional(column, number) for column in ("under_cost", "over_cost"))
        has_limit = who is None or over is not None or (most > least).any()
        name = text_of(row["name"]) or f"cover of {text_of(row['shift'])}" + f" by {text_of(row['who'])}" * (
            "who" in row.cells
        )
        yield {
            "rule": "staffing",
            "name": name[: _limits.NAME_LENGTH],
            "employees": who,
            "match": place.match(row["shift"]),
            "must": bool(row.optional("must", _is_ticked)),
            "min": least.tolist(),
            "max": most.tolist() if has_limit else None,
            "under_cost": float(SHIFT_SHORT * place.hour_short) if under is None else under,
            "over_cost": float(SHIFT_OVER * place.hour_short) * has_limit if over is None else over,
        }


def _is_ticked(cell: Any) -> bool:
    if not is_among(cell, f"{YES},{NO},{BLANK},must"):
        raise InputError(f"expected yes or no, got {text_of(cell)!r:.40}")
    return is_among(cell, f"{YES},must")


def _people(context: Context, table: Table, cell: Any) -> tuple[float, float]:
    """A number, or the least and the most as in `2 to 4`."""
    ends = re.split(r" ?(?:[-–]|to) ?", text_of(cell)) if isinstance(cell, str) and cell.strip()[0] != "-" else [cell]
    least, most = context.number(ends[0], table), context.number(ends[-1], table)
    if len(ends) > 2 or most < least:
        raise InputError(f"expected a number, or a range such as 2 to 4, got {text_of(cell)!r:.40}")
    return least, most


def _within_plan(row: Row, dates: list[date], place: Workplace, context: Context) -> list[int]:
    days = [(own - context.first_day).days for own in dates]
    if outside := [own for own, day in zip(dates, days) if not 0 <= day < place.plan.days]:
        row.warn("date", f"{outside[0]} is outside the plan, and is left out")
    return [day for day in days if 0 <= day < place.plan.days]


def is_leave(row: Row, types: Names) -> bool:
    """Whether a request is for leave, which is time off and not a wish."""
    return is_among(row["start"], LEAVE) and not types.knows(row["start"])


def read_requests(
    table: Table, staff: Names, types: Names, place: Workplace, usual: str | float, context: Context
) -> Iterator[Record]:
    """`usual` is the priority of a request that has none of its own."""
    for row in table:
        with row:
            if row["start"] is None or is_among(row["start"], BLANK) or is_leave(row, types) or is_cancelled(row):
                continue
            name, text = row.read("employee", staff.one), text_of(row["start"])
            against = None if types.knows(text) else re.fullmatch(r"(?i)(?:not|no) (.+)", text)
            match = row.but(start=against[1] if against else text).read("start", place.match)
            priority = row.read("priority", partial(priority_in, context, table)) if "priority" in row.cells else usual
            cost = None if priority == "must" else place.cost_of(priority) if isinstance(priority, str) else priority
            label = (text_of(row["label"]) or f"request: {text}")[: _limits.NAME_LENGTH]
            last = row.read("end_date", context.day) if "end_date" in row.cells else None
            for day in _within_plan(row, days_of(row, context, last), place, context):
                yield {
                    "rule": "request",
                    "name": label,
                    "employees": [name],
                    "day": day,
                    "match": match,
                    "want": not against,
                    "cost": cost,
                }


def type_at(kinds: list[Record], time_of_day: int, length: int) -> str | None:
    """The first type that has these times."""
    for kind in kinds:
        fits = (
            np.min(kind[field]) <= own <= np.max(kind[field])
            for field, own in (("start", time_of_day), ("length", length))
        )
        if all(fits):
            return kind["name"]
    return None


def read_history(table: Table, staff: Names, kinds: list[Record], context: Context) -> dict[str, Record]:
    """Each person's `shifts` and `since`. Rows of strangers, such as those who have left, are told and left out."""
    shifts, since = defaultdict[str, dict[int, Record]](dict), dict[str, int]()
    listed = {staff.one(cell) for cell in table.cells("employee") if staff.knows(cell)}
    for row in table:
        with row:
            if not staff.knows(stranger := row.read("employee", text_of)):
                _tell_of_stranger(row, stranger, [name for name in staff.rows if name not in listed])
                continue
            name, when = staff.one(stranger), row.read("date", context.day)
            day, shift = (when - context.first_day).days, _past_shift(row, when, kinds, context)
            if day >= 0 and shift:
                row.warn("date", f"{when} is not before the plan, and is left out")
            if not -_limits.CONTRACT_DAYS <= day < 0:
                continue
            since[name] = min(day, since.get(name, day))
            if shift and shifts[name].setdefault(day, shift) != shift:
                raise row.fault("date", f"{name!r} has a shift on {when} already; make them one")
    if since and "is_in_grid" in table.rows[0].cells:
        last = max(context.day(cell) for cell in table.cells("date") if _is_date(cell, context))
        if last < context.first_day - timedelta(1):
            table.notes.tell(f"{table.label}: it ends on {last}, so the days from then to the plan count as off")
    return {
        name: {"shifts": [shifts[name][day] for day in sorted(shifts[name])], "since": since[name]} for name in since
    }


def _is_date(cell: Any, context: Context) -> bool:
    try:
        return bool(context.day(cell))
    except InputError:
        return False


def _tell_of_stranger(row: Row, name: str, absent: list[str]) -> None:
    if slips := [own for own in absent if resembles(name.casefold(), own.casefold())]:
        raise row.fault("employee", f"unknown employee {name!r:.80}{suggestion(name, slips)}")
    if not re.fullmatch(r"[\d./ ]*", text_of(row["start"])):  # numbers are a line of totals
        row.warn("employee", "is not in `staff`, so the row is left out")


def _past_shift(row: Row, when: date, kinds: list[Record], context: Context) -> Record | None:
    text = text_of(row["start"]).rstrip(_MARKS)
    by_name = {kind["name"].casefold(): kind for kind in kinds}
    shortened = [own for key, own in by_name.items() if key.startswith(text.casefold())]  # as a month's grid has it
    is_off = not text or is_among(text, f"{DAY_OFF},{LEAVE},{BLANK}, time off")
    ranges = [range_of(part) for part in re.split("[,;/]", text)]
    if kind := by_name.get(text.casefold()) or (shortened[0] if len(shortened) == 1 and not is_off else None):
        first = timedelta(minutes=int(np.min(kind["start"])) * context.minutes)
        ends = [time_of(first), time_of(first + timedelta(minutes=int(np.min(kind["length"])) * context.minutes))]
    elif is_off:
        return None
    elif is_time(row["start"]) and "end" in row.cells:
        ends = row.read_all(start=time_of, end=time_of)
    elif all(ranges):
        ends = [time_of(ranges[0][0]), time_of(ranges[-1][1])]  # type: ignore[index]
    else:
        hint = suggestion(text, (kind["name"] for kind in kinds))
        raise row.fault("start", f"expected a shift type, times such as 9:00-17:00, or OFF, got {text!r:.40}{hint}")
    begins, finishes = (own.on(when) for own in ends)
    finishes += timedelta(days=finishes.replace(tzinfo=None) <= begins.replace(tzinfo=None))
    start, end = row.read(
        "start", lambda _: (floor(context.clock.periods_until(begins)), ceil(context.clock.periods_until(finishes)))
    )
    name = kind["name"] if kind else stated_type(row, kinds, context.clock.time_of_day(start), end - start)
    return {"start": start, "length": end - start, "type": name}


def stated_type(row: Row, kinds: list[Record], time_of_day: int, length: int) -> str | None:
    """That of the row's `shift_type`, where a dash is none; or without one, the first that has these times."""
    if "shift_type" not in row.cells:
        return type_at(kinds, time_of_day, length)
    names, text = {kind["name"].casefold(): kind["name"] for kind in kinds}, text_of(row["shift_type"])
    if text.casefold() not in names and not is_among(text, BLANK):
        row.fault("shift_type", f"unknown type {text!r:.80}{suggestion(text, names.values())}")
    return names.get(text.casefold())
