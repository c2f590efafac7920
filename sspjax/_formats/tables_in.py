"""Tables with clock times to the data of an instance."""

import re
import warnings
from collections import defaultdict
from functools import partial
from itertools import pairwise
from typing import Any

from sspjax import _limits
from sspjax._errors import InputError, SolverWarning, refuse, suggestion
from sspjax._formats.cells import key_of, text_of, time_of
from sspjax._formats.sheets import Sheet
from sspjax._formats.table import MOST_BREAKS, Row, Table, break_columns, find_tables
from sspjax._formats.table_context import Context, Names


def instance_data(sheets: list[Sheet]) -> dict[str, Any]:
    problems: list[str] = []
    tables = find_tables(sheets, problems)
    refuse(problems)
    context = Context(tables)
    activities, staff = Names("activity", tables["activities"]), Names("employee", tables["staff"])
    records = [_activity(name, row, context) for name, row in activities.rows.items()]
    demand = _demand(tables["demand"], activities, context)
    employees, last = _employees(tables, staff, activities, context)
    tasks = _tasks(tables["tasks"], staff, context)
    refuse(problems)

    periods = context.end_of_day(max([0, last - 1, *(period for _, period in demand)]))
    _limits.require(periods * len(records), _limits.DEMAND_CELLS, "periods × activities")
    for record in records:
        record["demand"] = [demand.get((record["name"], period), 0) for period in range(periods)]
    return {
        **({"name": context.name} if context.name else {}),
        "periods": periods,
        "period_minutes": context.minutes,
        "start": context.start,
        "timezone": context.timezone,
        "transition_cost": context.transition_cost,
        "activities": records,
        "employees": employees,
        "tasks": tasks,
    }


def _activity(name: str, row: Row, context: Context) -> dict[str, Any]:
    record: dict[str, Any] = {"name": name}
    with row:
        record["under_cost"], record["over_cost"] = row.read_all(under_cost=context.number, over_cost=context.number)
    with row:
        record["min_run"] = row.optional("min_minutes", context.periods) or 1
    with row:
        record["max_run"] = row.optional("max_minutes", context.periods)
        if record["max_run"] and record["max_run"] < record.get("min_run", 1):
            raise row.fault("max_minutes", "is below min_minutes")
    return record


def _demand(table: Table, activities: Names, context: Context) -> dict[tuple[str, int], float]:
    is_long = table.index("activity") is not None and table.index("demand") is not None
    columns = [] if is_long else _demand_columns(table, activities)
    demand: dict[tuple[str, int], float] = {}
    seen: dict[tuple[str | None, int], int] = {}
    for row in table:
        with row:
            day, _ = row.read_all(date=context.day, time=time_of)
            period = row.read("time", partial(context.period, day=day))
            named = row.read("activity", activities.one) if is_long else None
            if (first := seen.setdefault((named, period), row.number)) != row.number:
                raise row.fault("time", f"{context.clock.label(period)} is in row {first} already")
            for name, column in [(named, "demand")] if named else zip(columns, columns):
                with row:
                    demand[name, period] = row.optional(column, context.number) or 0
    return demand


def _demand_columns(table: Table, activities: Names) -> list[str]:
    known = {"date", "time", *map(key_of, activities.rows)}
    strangers = [title for title in table.header if title and key_of(title) not in known]
    missing = [name for name in activities.rows if table.index(name) is None or key_of(name) in ("date", "time")]
    for name in missing:
        hint = suggestion(name, strangers).replace("did you mean", "is it")
        table.problems.append(f"{table.label}: the activity {name!r} has no column{hint}")
    for title in () if missing else strangers:
        if any(re.fullmatch(r"[\d.,]+", text_of(cell)) for cell in table.cells(title)):
            warnings.warn(
                f"{table.label}: the column {title!r} is no activity, and is ignored", SolverWarning, stacklevel=2
            )
    return [name for name in activities.rows if name not in missing]


def _stretch(row: Row, context: Context) -> tuple[Any, int, int]:
    """The row's date, and its start and end as periods. An end at or before the start is on the next day."""
    day, *_ = row.read_all(date=context.day, start=time_of, end=time_of)
    start = row.read("start", partial(context.period, day=day))
    return day, start, row.read("end", partial(context.period, day=day, not_before=start + 1))


def _shift(row: Row, context: Context) -> tuple[dict[str, Any], int, int]:
    """With its earliest start and its latest end."""
    day, start, end = _stretch(row, context)

    def since(period: int) -> Any:
        return partial(context.period, day=day, not_before=period)

    def choice(low: int, high: int) -> int | list[int]:
        return low if low == high else [low, high]

    last_start, last_end = (
        row.optional("latest_start", since(start)) or start,
        row.optional("latest_end", since(end)) or end,
    )
    breaks = []
    for first, last, latest in map(break_columns, range(1, MOST_BREAKS + 1)):
        if row[first] is not None or row[last] is not None:
            begins = row.read(first, since(start))
            ends = row.read(last, since(begins + 1))
            if begins == start or ends >= last_end:
                raise row.fault(
                    first if not start < begins < last_end else last, "the break must lie strictly inside its shift"
                )
            offsets = begins - start, (row.optional(latest, since(begins)) or begins) - start
            breaks.append({"offset": choice(*offsets), "length": ends - begins})
    shift = {"start": choice(start, last_start), "length": choice(end - start, last_end - start), "breaks": breaks}
    return shift, start, last_end + last_start - start


def _employees(tables: dict[str, Table], staff: Names, activities: Names, context: Context) -> tuple[list[dict], int]:
    """With the period at which the last shift ends."""
    employees: dict[str, Any] = {
        name: {"name": name, "activity_costs": {}, "shifts": [], "pins": []} for name in staff.rows
    }
    for name, row in staff.rows.items():
        with row:
            employees[name]["skills"] = row.optional("skills", activities.many)
    reaches = defaultdict(list)
    for row in tables["shifts"]:
        name = ""
        with row:
            name = row.read("employee", staff.one)
        with row:
            shift, start, end = _shift(row, context)
            if name:
                employees[name]["shifts"].append(shift)
                reaches[name].append((start, end, row.number, row))
    for earlier, later in (pair for own in reaches.values() for pair in pairwise(sorted(own))):
        if earlier[1] > later[0]:
            later[3].fault("start", f"this shift can overlap the same employee's in row {earlier[2]}")
    for row in tables["preferences"]:
        with row:
            name, activity, cost = row.read_all(employee=staff.one, activity=activities.one, cost=context.number)
            if activity in employees[name]["activity_costs"]:
                raise row.fault("activity", f"{name!r} has a cost for {activity!r} already")
            employees[name]["activity_costs"][activity] = cost
    for row in tables["pins"]:
        with row:
            name, activity = row.read_all(employee=staff.one, activity=activities.one)
            _, start, end = _stretch(row, context)
            employees[name]["pins"].append({"activity": activity, "start": start, "length": end - start})
    return list(employees.values()), max((end for own in reaches.values() for _, end, *_ in own), default=0)


def _tasks(table: Table, staff: Names, context: Context) -> list[dict[str, Any]]:
    def length(cell: Any) -> int | dict[int, int]:
        if "=" not in text_of(cell):
            return context.periods(cell)
        pairs = [
            re.fullmatch(r"(\d{1,6}) ?= ?(.+)", part.strip())
            for part in re.split("[;,]", text_of(cell))
            if part.strip()
        ]
        lengths = {int(pair[1]): context.periods(pair[2]) for pair in pairs if pair}
        if len(lengths) < len(pairs):
            raise InputError(f"expected minutes by team size, such as 1=120; 2=60, got {text_of(cell)!r:.40}")
        return lengths

    names, tasks = Names("task", table), []
    for name, row in names.rows.items():
        with row:
            periods, skip_cost = row.read_all(minutes=length, skip_cost=context.number)
            task = {"name": name, "length": periods, "window": _stretch(row, context)[1:], "skip_cost": skip_cost}
            tasks.append(
                {
                    **task,
                    "after": row.optional("after", names.many) or [],
                    "employees": row.optional("employees", staff.many),
                }
            )
    return tasks
