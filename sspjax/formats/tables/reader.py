"""Tidy rows with clock times to an instance."""

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from sspjax import _limits
from sspjax._errors import refuse
from sspjax._exact import exact
from sspjax.formats.notes import Notes
from sspjax.formats.tables.absences import absences_in_grid, days_of_leave, read_absences, words_in_grid
from sspjax.formats.tables.cells import is_among, key_of
from sspjax.formats.tables.context import Context, Names
from sspjax.formats.tables.contracts import (
    RULE_COLUMNS,
    one_shift_a_day,
    read_contract,
    read_shift_types,
    read_workloads,
)
from sspjax.formats.tables.demand import read_demand
from sspjax.formats.tables.finder import find_tables
from sspjax.formats.tables.grids import Sheet
from sspjax.formats.tables.shifts import Given, cut_by, pins_within, read_pins, read_shifts
from sspjax.formats.tables.synonyms import BLANK
from sspjax.formats.tables.table import Row, Table
from sspjax.formats.tables.tasks import read_tasks
from sspjax.model.clock import calendar
from sspjax.model.instance import Instance


def instance_of_tables(sheets: list[Sheet], notes: Notes, validate: Callable[[dict[str, Any]], Instance]) -> Instance:
    notes.is_tables, tables = True, find_tables(sheets, notes)
    refuse(notes.problems)
    context = Context(tables)
    activities, staff, types = (
        Names(kind, tables[name])
        for kind, name in (("activity", "activities"), ("employee", "staff"), ("type", "shift_types"))
    )
    records = [_activity(name, row, context) for name, row in activities.rows.items()]
    demand, shifts = read_demand(tables["demand"], activities, context), read_shifts(tables["shifts"], staff, context)
    shift_types = read_shift_types(types, tables["shift_types"], context)
    periods, days = _extent(demand, shifts, shift_types, context)
    _limits.require(periods * len(records), _limits.DEMAND_CELLS, "periods × activities")
    for record in records:
        least, most = demand[record["name"], "demand"], demand[record["name"], "max_demand"]
        record["demand"] = [least.get(period, 0) for period in range(periods)]
        if most:
            record["max_demand"] = [max(need, most.get(period, 0)) for period, need in enumerate(record["demand"])]
    _doubt_idle_shifts(shifts, {period for own in demand.values() for period, people in own.items() if people}, context)
    shortest_shift = min((np.min(kind["length"]) for kind in shift_types), default=1)
    employees = _employees(tables, shifts, staff, activities, types, shortest_shift, (periods, days), context)
    tasks = read_tasks(tables["tasks"], staff, {own["name"]: own["skills"] for own in employees}, activities, context)
    context.tell_of_grid()
    refuse(notes.problems)
    data = {"periods": periods, "period_minutes": context.minutes, "start": context.start, "timezone": context.timezone}
    data |= {"workplace": context.workplace}
    data |= {"transition_cost": context.transition_cost, "activities": records, "employees": employees}
    instance = validate(
        data | {"tasks": tasks, "shift_types": shift_types} | ({"name": context.name} if context.name else {})
    )
    if shift_types and not any(employee.contract for employee in instance.employees):
        notes.tell(
            f"{tables['shift_types'].label} is not used, since nobody has a contract; fill in `max_hours` or "
            "`shift_types` for someone"
        )
    notes.warn_of_person = lambda name, column, cause: staff.rows[name].warn(column, cause)
    return instance


def _extent(
    demand: dict[Any, dict[int, float]], shifts: dict[str, list[Given]], types: list[dict[str, Any]], context: Context
) -> tuple[int, int]:
    """The periods, and the days on which shifts may start. A last night adds periods, but no day of work.

    The types are held to those days.
    """
    given = list(chain(*shifts.values()))
    ends = [0, *(max(own, default=0) for own in demand.values()), *(shift.reach - 1 for shift in given)]
    if context.is_whole_weeks:
        ends.append(context.period("12:00" if 720 % context.minutes == 0 else "00:00", context.last_day))
    periods = context.end_of_day(max(ends))
    days = (
        max([(context.last_day - context.first_day).days, *(context.clock.day_number(own.start) for own in given)]) + 1
    )
    day_length, is_needed_last = 24 * 60 // context.minutes, any(own.get(periods - 1) for own in demand.values())
    if context.is_whole_weeks and is_needed_last and context.clock.day_number(periods - 1) < days:
        overnight = [kind for kind in types if np.min(kind["start"]) + np.min(kind["length"]) > day_length]
        periods = context.end_of_day(periods) if overnight else periods
    if context.clock.day_number(periods - 1) >= days:
        for kind in types:
            kind["days"] = [day for day in (range(days) if kind["days"] is None else kind["days"]) if day < days]
    return periods, min(days, context.clock.day_number(periods - 1) + 1)


def _activity(name: str, row: Row, context: Context) -> dict[str, Any]:
    record: dict[str, Any] = {"name": name}
    number = partial(context.number, table=row.table)
    with row:
        record["under_cost"], record["over_cost"] = row.read_all(under_cost=number, over_cost=number)
    record |= {cost: row.optional(cost, number) or 0 for cost in ("under_squared_cost", "over_squared_cost")}
    for side in ("min", "max"):
        column, unit = (f"{side}_minutes", 1) if f"{side}_minutes" in row.cells else (f"{side}_hours", 60)
        record[f"{side}_run"] = row.optional(column, partial(context.periods, table=row.table, unit=unit))
    record["min_run"] = record["min_run"] or 1
    if record["max_run"] and record["max_run"] < record["min_run"]:
        row.fault(column, "is below the minimum")
        record["max_run"] = None
    return record


def _doubt_idle_shifts(shifts: dict[str, list[Given]], wanted: set[int], context: Context) -> None:
    for shift in chain(*shifts.values()) if wanted else ():
        if wanted.isdisjoint(range(shift.start, shift.reach)):
            shift.row.warn(
                "start",
                f"the shift {context.clock.stretch(shift.start, shift.end)} meets no demand; check its date and times",
            )


def _skills(row: Row, activities: Names) -> list[str] | None:
    skills = row.optional("skills", activities.many)
    if "more_skills" not in row.cells:
        return skills
    more = (
        row.but(more_skills=cell).optional("more_skills", partial(_named, activities)) for cell in row["more_skills"]
    )
    return list(dict.fromkeys(chain(skills or (), *filter(None, more))))


def _named(activities: Names, cell: Any) -> list[str]:
    """A header may differ from its activity in its spaces."""
    return [name for name in activities.rows if key_of(name) == key_of(cell)][:1] or activities.many(cell)


def _preferences(table: Table, staff: Names, activities: Names, context: Context) -> dict[str, dict[str, float]]:
    """Costs cannot be negative, so a liking makes the person's other activities dearer by as much."""
    costs = defaultdict[str, dict[str, float]](dict)
    for row in table:
        with row:
            number = partial(context.number, table=table, lowest=-_limits.NUMBER)
            name, activity, cost = row.read_all(employee=staff.one, activity=activities.one, cost=number)
            if activity in costs[name]:
                raise row.fault("activity", f"{name!r} has a cost for {activity!r} already")
            costs[name][activity] = cost
    for name, own in costs.items():
        if (liking := -min(own.values(), default=0)) > 0:
            context.notes.guesses.append(
                f"{table.label}: for a liking, {name!r} pays {liking:g} more on every activity"
            )
            costs[name] = {activity: float(exact(own.get(activity, 0)) + exact(liking)) for activity in activities.rows}
    return costs


def _employees(
    tables: dict[str, Table],
    shifts: dict[str, list[Given]],
    staff: Names,
    activities: Names,
    types: Names,
    shortest_shift: int,
    extent: tuple[int, int],
    context: Context,
) -> list[dict[str, Any]]:
    costs = _preferences(tables["preferences"], staff, activities, context)
    (periods, days), pins = extent, read_pins(tables["pins"], staff, activities, context)
    absences, words = read_absences(tables, staff, periods, context), words_in_grid(tables["shifts"], staff)
    workloads, employees = read_workloads(tables["workloads"], staff, context), []
    for name, row in staff.rows.items():
        own, contract = shifts[name], None
        has_contract = bool(workloads[name]) or any(
            column in row.cells and not (column != "shift_types" and is_among(row[column], BLANK))
            for column in RULE_COLUMNS
        )
        away = [*absences[name], *absences_in_grid(words[name], own, has_contract and bool(types.rows), context)]
        off = [absence.periods for absence in away if absence.cost is None]
        for span in off:
            own = [part for shift in own for part in cut_by(shift, span, context)]
        if has_contract:
            leave = days_of_leave(away, own, calendar(context.clock, periods).day)
            stated = [load for load in workloads[name] if load["days"][0] <= context.clock.day_number(periods - 1)]
            contract = read_contract(row, types, shortest_shift, stated, leave, days, context)
            own = one_shift_a_day(own, context)
            # Time off in the middle of a shift is now its break, and so no longer a bar to it.
            away = [
                absence
                for absence in away
                if absence.cost is not None or not any(shift.start < absence.periods.start < shift.end for shift in own)
            ]
        employees.append(
            {
                "name": name,
                "skills": _skills(row, activities),
                "activity_costs": costs[name],
                "shifts": [shift.record() for shift in own],
                "pins": pins_within(pins[name], own, off, bool(contract and types.rows)),
                "contract": contract,
                "time_off": [absence.record() for absence in away],
            }
        )
    return employees
