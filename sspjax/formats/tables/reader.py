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
from sspjax.formats.tables.rota import is_leave, stated_type
from sspjax.formats.tables.rule_rows import rows_by_word
from sspjax.formats.tables.rule_tables import with_rules
from sspjax.formats.tables.shifts import Given, cut_by, pins_within, read_pins, read_shifts
from sspjax.formats.tables.synonyms import BLANK
from sspjax.formats.tables.table import Row, Table
from sspjax.formats.tables.tasks import read_tasks
from sspjax.formats.tables.volumes import Sized, read_volumes
from sspjax.formats.tables.workplace import HOUR_OVER, HOUR_SHORT, TRANSITION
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
    rule_rows = rows_by_word(tables["rules"])
    demand = read_demand(tables["demand"], activities, context)
    queues = _add_volumes(demand, tables["volumes"], activities, context)
    if not (any(any(own.values()) for own in demand.values()) or tables["cover"].rows or notes.problems):
        notes.tell(f"{tables['demand'].label}: holds no demand, so everyone at work is too many")
    shifts = read_shifts(tables["shifts"], staff, context)
    shift_types = read_shift_types(types, tables["shift_types"], context)
    periods, days = _extent(demand, shifts, shift_types, bool(tables["cover"].rows), context)
    _limits.require(periods * len(activities.rows), _limits.DEMAND_CELLS, "periods × activities")
    records = [_activity(name, row, demand, periods, context) for name, row in activities.rows.items()]
    for record in (own for own in records if own["name"] in queues):
        record["queue"] = queues[record["name"]].queue(periods)
    _doubt_idle_shifts(shifts, {period for own in demand.values() for period, people in own.items() if people}, context)
    employees = _employees(tables, shifts, staff, activities, types, shift_types, (periods, days), context)
    tasks = read_tasks(tables["tasks"], staff, {own["name"]: own["skills"] for own in employees}, activities, context)
    transition_cost = context.transition_cost
    if transition_cost is None:
        transition_cost = TRANSITION * ("under_cost" not in tables["activities"].titles)
    data = {"periods": periods, "period_minutes": context.minutes, "start": context.start, "timezone": context.timezone}
    data |= {"workplace": context.workplace, "transition_cost": transition_cost}
    data |= {"activities": records, "employees": employees, "tasks": tasks, "shift_types": shift_types}
    data |= {"name": context.name} if context.name else {}
    instance = with_rules(data, days, rule_rows, tables, staff, types, context, validate)
    if shift_types and not any(employee.contract for employee in instance.employees):
        notes.tell(
            f"{tables['shift_types'].label} is not used, since nobody has a contract; fill in `max_hours` or "
            "`shift_types` for someone"
        )
    notes.warn_of_person = lambda name, column, cause: staff.rows[name].warn(column, cause)
    return instance


def _add_volumes(
    demand: dict[Any, dict[int, float]], table: Table, activities: Names, context: Context
) -> dict[str, Sized]:
    """To the demand, in place. A row of `demand` overrides them."""
    queues = read_volumes(table, activities, context)
    for name, sized in queues.items():
        if any(sized.people.get(period, people) != people for period, people in demand[name, "demand"].items()):
            context.notes.guesses.append(f"where both give the demand of {name!r}, `demand` overrides {table.label}")
        demand[name, "demand"] = sized.people | demand[name, "demand"]
    for name in activities.rows if context.notes.is_workplace and not table.rows else ():
        if (name, "demand") not in demand and any(demand.values()):
            context.notes.tell(f"the activity {name!r} has no demand")
    return queues


def _extent(
    demand: dict[Any, dict[int, float]],
    shifts: dict[str, list[Given]],
    types: list[dict[str, Any]],
    has_cover: bool,
    context: Context,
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
    day_length, is_needed_last = (
        24 * 60 // context.minutes,
        has_cover or any(own.get(periods - 1) for own in demand.values()),
    )
    if context.is_whole_weeks and is_needed_last and context.clock.day_number(periods - 1) < days:
        overnight = [kind for kind in types if np.min(kind["start"]) + np.min(kind["length"]) > day_length]
        periods = context.end_of_day(periods) if overnight else periods
    if context.clock.day_number(periods - 1) >= days:
        for kind in types:
            kind["days"] = [day for day in (range(days) if kind["days"] is None else kind["days"]) if day < days]
    return periods, min(days, context.clock.day_number(periods - 1) + 1)


def _activity(
    name: str, row: Row, demand: dict[Any, dict[int, float]], periods: int, context: Context
) -> dict[str, Any]:
    record: dict[str, Any] = {"name": name}
    number = partial(context.number, table=row.table)
    least, most = demand[name, "demand"], demand[name, "max_demand"]
    record["demand"] = [least.get(period, 0) for period in range(periods)]
    if most:
        record["max_demand"] = [max(need, most.get(period, 0)) for period, need in enumerate(record["demand"])]
    for column, per_hour in (("under_cost", HOUR_SHORT), ("over_cost", HOUR_OVER)):
        with row:
            usual = round(per_hour * context.minutes / 60, 1) * any(least.values())
            record[column] = row.read(column, number) if column in row.table.titles else usual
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


def _has_limits(row: Row) -> bool:
    return any(
        column in row.cells and not (column != "shift_types" and is_among(row[column], BLANK))
        for column in RULE_COLUMNS
    )


def _type_of(shift: Given, kinds: list[dict[str, Any]], context: Context) -> str | None:
    return stated_type(shift.row, kinds, context.clock.time_of_day(shift.start), shift.end - shift.start)


def _wage(row: Row, context: Context) -> float:
    """Per period."""
    if not context.notes.is_workplace:
        row.table.lenient = {*row.table.lenient, "wage"}
    per_hour = None if is_among(row["wage"], BLANK) else row.optional("wage", partial(context.number, table=row.table))
    return float(exact(per_hour or 0) * context.minutes / 60)


def _employees(
    tables: dict[str, Table],
    shifts: dict[str, list[Given]],
    staff: Names,
    activities: Names,
    types: Names,
    kinds: list[dict[str, Any]],
    extent: tuple[int, int],
    context: Context,
) -> list[dict[str, Any]]:
    costs = _preferences(tables["preferences"], staff, activities, context)
    (periods, days), pins = extent, read_pins(tables["pins"], staff, activities, context)
    tables["time_off"].rows += [row.but(start=None, kind="leave") for row in tables["requests"] if is_leave(row, types)]
    absences, words = read_absences(tables, staff, periods, context), words_in_grid(tables["shifts"], staff)
    workloads, employees = read_workloads(tables["workloads"], staff, context), []
    shortest_shift, is_workplace = (
        min((np.min(kind["length"]) for kind in kinds), default=1),
        context.notes.is_workplace,
    )
    under_contract = {name for name, row in staff.rows.items() if workloads[name] or _has_limits(row)}
    if is_workplace and kinds and not under_contract:  # a list of names alone: rules say all the rest
        under_contract = {name for name in staff.rows if not shifts[name]}
    for name, row in staff.rows.items():
        own, contract, has_contract = shifts[name], None, name in under_contract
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
                "shifts": [
                    shift.record() | ({"type": _type_of(shift, kinds, context)} if is_workplace else {})
                    for shift in own
                ],
                "pins": pins_within(pins[name], own, off, bool(contract and types.rows)),
                "contract": contract,
                "time_off": [absence.record() for absence in away],
                "wage": _wage(row, context),
            }
        )
    return employees
