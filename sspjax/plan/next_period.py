"""The plan of the period after a roster."""

import re
from collections.abc import Callable, Sequence
from datetime import date, timedelta
from typing import Any

from sspjax._errors import InputError
from sspjax.model.clock import WEEK
from sspjax.model.derived import calendar_of, reach
from sspjax.model.fair_shares import surpluses
from sspjax.model.instance import Instance
from sspjax.model.shifts_worked import shifts_in
from sspjax.model.solution import Solution
from sspjax.plan import rows
from sspjax.plan.absences import days_of_leave
from sspjax.plan.after import after_roster
from sspjax.plan.compile import compiled
from sspjax.plan.document import TABLES, Plan
from sspjax.plan.next_need import need_by_weekday
from sspjax.plan.notes import Notes
from sspjax.plan.scope import Scope
from sspjax.plan.timeline import Timeline
from sspjax.plan.windows import Per

Tell = Callable[[str], None]
_DAY = timedelta(1)
_LEAST_HISTORY = 8 * WEEK  # days; it outlasts any limit on days or weekends in a row that a workplace would set
_NEED = ("cover", "demand", "volumes")
_GIVEN = {"shifts": "given shifts", "pins": "pins", "tasks": "tasks"}


def plan_after(scope: Scope, instance: Instance, roster: Solution, tell: Tell) -> Plan:
    """`scope` and `instance` are those of the plan that the roster was made for. `tell` hears what does not repeat."""
    plan, ended = scope.plan, scope.time
    first, by_months = ended.last_day + _DAY, _goes_by_months(plan, ended, tell)
    last = _end_of_as_many_months(ended) if by_months else ended.last_day + timedelta(len(ended.dates))
    fields: dict[str, Any] = {"start_date": first, "end_date": last, "layouts": (), "origins": {}}
    for table in (*_NEED, *_GIVEN, "requests", "time_off", "workloads"):
        fields[table] = [kept for row in getattr(plan, table) if (kept := _ahead(row, first))]
    for table in _NEED:
        fields[table] += need_by_weekday(getattr(plan, table), ended, tell)
    _tell_of_losses(plan, fields, tell)
    fields["staff"] = [_moved_on(person, plan, ended) for person in plan.staff]
    fields["history"] = [*plan.history, *_leave_taken(scope, instance, roster)]
    counted = roster.model_copy(update={"surpluses": surpluses(instance, roster)})  # an edited roster lists none
    following = after_roster(plan.changed(**fields, balances=()), counted)
    oldest = first - timedelta(_days_looked_back(plan))
    oldest = oldest.replace(day=1) if by_months else oldest
    following = following.changed(history=[day for day in following.history if day.date >= oldest])
    for person in plan.staff:
        if person.leaving_date and person.leaving_date < first:
            following = _without(person.employee, following, tell)
    return following.changed(**{table: _renumbered(table, getattr(following, table)) for table in TABLES})


def _goes_by_months(plan: Plan, ended: Timeline, tell: Tell) -> bool:
    """A February from Monday on is also four weeks. It is a month if its history begins with one."""
    if ended.first_day.day != 1 or (ended.last_day + _DAY).day != 1:
        return False
    if (ended.first_day.weekday(), len(ended.dates)) != (0, 4 * WEEK):
        return True
    if plan.history and min(day.date for day in plan.history).day == 1:
        return True
    tell("this February is taken for four weeks; to go on by months, set the last day to 31 March")
    return False


def _end_of_as_many_months(ended: Timeline) -> date:
    months_before, months_now = (12 * day.year + day.month - 1 for day in (ended.first_day, ended.last_day + _DAY))
    year, month = divmod(2 * months_now - months_before, 12)
    return date(year, month + 1, 1) - _DAY


def _ahead(row: Any, first: date) -> Any:
    """The row without its dates before `first`; None if nothing is left. Time off may run on through the night."""
    may_run_on = isinstance(row, rows.TimeOff) and row.kind != "available" and row.end is not None
    earliest = first - _DAY * may_run_on
    if last := getattr(row, "end_date", None):
        return row if last >= earliest else None
    days = tuple(day for day in row.date if isinstance(day, str) or day >= earliest)
    return row.model_copy(update={"date": days}) if days else None


def _tell_of_losses(plan: Plan, kept: dict[str, Any], tell: Tell) -> None:
    for table, title in _GIVEN.items():
        if lost := len(getattr(plan, table)) - len(kept[table]):
            tell(f"{lost} {title} had dates in the period before, and are not repeated")
    before, now = (
        {row.employee for row in table if row.kind == "available"} for table in (plan.time_off, kept["time_off"])
    )
    for name in sorted(before - now):
        tell(f"{name} was available on some dates only; until they get new ones, they count as always available")


def _moved_on(person: rows.Person, plan: Plan, ended: Timeline) -> rows.Person:
    """The history now says how their last period ended."""
    changes: dict[str, Any] = {"last_shift_end": None, "days_in_a_row": None}
    if person.rotation_week and plan.rotation:
        weeks_begun = len(Per(unit="week").windows(ended, len(ended.dates) + 1)) - 1
        changes["rotation_week"] = (person.rotation_week - 1 + weeks_begun) % max(row.week for row in plan.rotation) + 1
    return person.model_copy(update=changes)


def _leave_taken(scope: Scope, instance: Instance, roster: Solution) -> list[dict[str, Any]]:
    day_of, shifts = calendar_of(instance).day, shifts_in(instance, roster)
    worked = {(name, day_of[reach(shift)[0]]) for name, its_shifts in shifts.items() for shift in its_shifts}
    return [
        {"employee": name, "date": day, "is_leave": True}
        for name, days in days_of_leave(scope, instance.periods).items()
        for day in days
        if (name, scope.time.number(day)) not in worked
    ]


def _days_looked_back(plan: Plan) -> int:
    windows = (Per.of(rule.per) for rule in plan.rules if rule.priority != "off")
    return max([_LEAST_HISTORY, *(per.days or 31 * per.count for per in windows)])


def _without(name: str, plan: Plan, tell: Tell) -> Plan:
    """Someone who has left goes with all their rows, unless a rule would then name nobody."""
    tables = {
        table: [row for row in getattr(plan, table) if getattr(row, "employee", "").casefold() != name.casefold()]
        for table in TABLES
    }
    try:
        compiled(smaller := plan.changed(**tables), Notes())
    except InputError:
        tell(f"{name} has left, but stays on the list without any shifts, since a rule names them")
        return plan
    tell(f"{name} has left, and is no longer on the list")
    return smaller


def _renumbered(table: str, its_rows: Sequence[rows.Row]) -> list[rows.Row]:
    """Ids that the plan made up are made anew, so that a workbook needs no column for them."""
    return [row.model_copy(update={"id": ""}) if re.fullmatch(rf"{table}-\d+", row.id) else row for row in its_rows]
