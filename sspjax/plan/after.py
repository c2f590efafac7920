"""Carry the roster before a plan into its tables `history` and `balances`."""

from datetime import date, datetime, timedelta
from typing import Any

from sspjax import _limits
from sspjax._errors import refuse
from sspjax.model.carry_over import EarlierShift, shifts_before
from sspjax.model.solution import Solution
from sspjax.plan.document import Plan
from sspjax.plan.notes import Notes
from sspjax.plan.rows import PastDay
from sspjax.plan.scope import Scope
from sspjax.plan.timeline import days_between
from sspjax.spelling.cells import time_of


def after_roster(plan: Plan, earlier: Solution) -> Plan:
    """Raises if the roster does not end where the plan begins, or if it contradicts the plan's own history."""
    scope = Scope(plan, Notes())
    began, by_person = shifts_before(earlier, scope.time.clock, scope.staff.all)
    eve = plan.start_date - timedelta(1)
    days = days_between(min(began.date(), eve), eve)[-_limits.CONTRACT_DAYS :]
    present = {run.employee for run in earlier.assignments}
    worked: dict[tuple[str, date], EarlierShift | None] = {
        (name, day): None for name in by_person if name in present for day in days
    }
    for name, shift in ((name, shift) for name, own in by_person.items() for shift in own):
        if first := worked.get(key := (name, shift.start.date())):  # a day's shifts count as one
            gap = int((shift.start - first.end).total_seconds() // 60)
            shift = first._replace(end=shift.end, break_minutes=first.break_minutes + gap + shift.break_minutes)
        worked[key] = shift

    history: list[Any] = []
    for row in plan.history:
        key = scope.staff.one(row.employee) if scope.staff.knows(row.employee) else row.employee, row.date
        if key[1] in days and not _agrees(row, shift_there := worked.get(key)):
            has = f"{shift_there.type or 'a shift'} from {shift_there.start:%H:%M}" if shift_there else "no shift"
            scope.at(row).fault(
                "start", f"on {row.date}, the roster has {has} for {row.employee!r}; correct one of the two"
            )
        if not worked.get(key):
            history.append(row)
            worked.pop(key, None)
    refuse(scope.notes.problems)
    history += [{"employee": name, "date": day, **_cells(shift)} for (name, day), shift in worked.items()]
    own_balances = {(own.employee, own.rule) for own in plan.balances}
    balances = [
        own.model_dump()
        for own in earlier.surpluses or ()
        if scope.staff.knows(own.employee) and (own.employee, own.rule) not in own_balances
    ]
    return plan.changed(history=history, balances=[*plan.balances, *balances])


def _agrees(row: PastDay, shift: EarlierShift | None) -> bool:
    if shift is None or not (row.start or row.shift_type):
        return shift is None and not (row.start or row.shift_type)
    if row.start:
        return time_of(row.start).on(row.date).replace(tzinfo=None) == shift.start.replace(tzinfo=None)
    return shift.type is None or shift.type.casefold() == str(row.shift_type).casefold()


def _cells(shift: EarlierShift | None) -> dict[str, Any]:
    if shift is None:
        return {}

    def shown(moment: datetime) -> str:
        is_unclear = moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset()
        return (moment if is_unclear else moment.replace(tzinfo=None)).isoformat(" ", "minutes")

    cells = {"start": shown(shift.start), "end": shown(shift.end), "break_minutes": shift.break_minutes}
    return cells | {"shift_type": shift.type}
