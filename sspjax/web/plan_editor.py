"""Change the plan itself, by typing into its tables or by bringing its workbook back. The roster stays."""

import io
import json
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import sspjax
from sspjax import Draft, InputError, Problem, ReadBack, Solution, Tables
from sspjax.web import bodies
from sspjax.web.plans import Plans, Refusal
from sspjax.web.store import Plan, Version
from sspjax.web.upload import Read, json_of, stored_instance

_READINGS_KEPT = 8
_NO_ROSTER = Solution(cost=0, assignments=())


class Reading(NamedTuple):
    """Of some tables. They are `understood` unless they have faults."""

    understood: ReadBack | None
    faults: Sequence[Problem]

    def as_data(self) -> dict[str, Any]:
        """Faults and warnings, each with its cell; and each rule's read-back, by its row."""
        read = self.understood
        doubts = [*read.warnings, *read.out_of_reach] if read else []
        return {
            "faults": [fault.as_data() for fault in self.faults],
            "warnings": [Problem(doubt).as_data() for doubt in doubts],
            "sentences": {rule.source: rule._asdict() for rule in read.rules if rule.source} if read else {},
        }


def _text_of(tables: Tables) -> bytes:
    return json.dumps(tables.cells, separators=(",", ":")).encode()


@lru_cache(_READINGS_KEPT)
def _reading(text: bytes) -> Reading:
    try:
        return Reading(sspjax.inspect(Tables(json.loads(text)), on_warning=len, with_conflicts=True), ())
    except InputError as error:
        return Reading(None, error.problems)


def reading_of(tables: Tables) -> Reading:
    """A cell that was tried while it was typed is not read again when it is saved."""
    return _reading(_text_of(tables))


def document_of(instance: sspjax.Instance) -> sspjax.Plan:
    if not (document := Draft(instance, _NO_ROSTER).plan):
        raise Refusal(404, "this is an instance, which came from no plan")
    return document


def tables_of(plans: Plans, version: Version) -> Tables:
    if version.tables:
        return Tables(json.loads(plans.store.file(version.tables)))
    return Tables.of(document_of(plans.instance(version)))


def begin(plans: Plans, body: bodies.NewPlan) -> Plan:
    """A workplace with a name and dates, and nothing else."""
    if body.last_day < body.first_day:
        raise Refusal(422, "the last day is before the first")
    blank = sspjax.Plan.model_construct(name=body.name, start_date=body.first_day, end_date=body.last_day, staff=())
    name = " ".join(body.name.split()) or "plan"
    understood = json.dumps({"name": name}).encode()
    return plans.store.create(b"", understood, b"", _text_of(Tables.of(blank)), name=name, file_name="")


class Edited(NamedTuple):
    tables: Tables
    renaming: tuple[str, str] | None = None  # the old and the new name of a person or a shift


def edited(tables: Tables, edit: bodies.TableEdit) -> Edited:
    """A name that is typed over, alone, changes wherever it is used."""
    if edit.answer is not None:
        return Edited(tables.with_answer(edit.answer))
    if edit.remove is not None:
        return Edited(tables.without_row(edit.table, edit.remove))
    texts = {(cell.row, cell.column): cell.text for cell in edit.cells}
    if len(edit.cells) == 1 and (renaming := tables.renaming(edit.table, **edit.cells[0].model_dump())):
        return Edited(tables.renamed(edit.table, *renaming).with_cells(edit.table, texts), renaming)
    return Edited(tables.with_cells(edit.table, texts))


def _label(edit: bodies.TableEdit, before: Tables, after: Tables) -> str:
    if edit.answer is not None:
        return "Answered a question"
    rows = {edit.remove} if edit.remove is not None else {cell.row for cell in edit.cells}
    records = (before if edit.remove is not None else after).records(edit.table)
    subjects = [next(iter(record.values()), "a blank row") for row, record in enumerate(records) if row in rows]
    subject = subjects[0][:60] if len(subjects) == 1 else f"{len(subjects)} rows"
    return (
        f"{Tables.form()['tables'][edit.table]['title']}: {'changed' if edit.remove is None else 'removed'} {subject}"
    )


def save_edit(plans: Plans, plan: Plan, version: Version, edit: bodies.TableEdit) -> None:
    """Tables with faults are saved too, so that nothing typed is lost. The plan then stays as it last was read."""
    before = tables_of(plans, version)
    tables, renaming = edited(before, edit)
    if tables.cells == before.cells:
        return
    changes: dict[str, Any] = {"tables": plans.store.put_file(plan.id, _text_of(tables)), "is_faulty": True}
    if renaming and version.solution:
        version = _renamed(plans, plan, version, "employee" if edit.table == "staff" else "type", *renaming)
    if read := reading_of(tables).understood:
        changes |= _with_input(plans, plan, version, read.instance, json.dumps(read.as_data()))
    plans.step(plan, version, _label(edit, before, tables), **changes)


def _renamed(plans: Plans, plan: Plan, version: Version, field: str, old: str, new: str) -> Version:
    """With the new name in its roster, its locks and its open shifts. `field` is `employee` or `type`."""

    def renamed(record: dict[str, Any]) -> dict[str, Any]:
        return record | {field: new} if record.get(field) == old else record

    assert version.solution
    roster = json.loads(plans.store.file(version.solution))
    roster |= {part: list(map(renamed, roster.get(part, ()))) for part in ("assignments", "shifts")}
    return replace(
        version,
        solution=plans.store.put_file(plan.id, json.dumps(roster).encode()),
        is_carried=True,
        baseline=None,
        locks=[(renamed({"employee": name})["employee"], day) for name, day in version.locks],
        open_shifts=list(map(renamed, version.open_shifts)),
    )


def _with_input(plans: Plans, plan: Plan, version: Version, instance: sspjax.Instance, read: str) -> dict[str, Any]:
    """The fields of a version that has this input. Locks and sickness go by days, so they move with the first."""
    key = plans.store.put_file(plan.id, json_of(document_of(instance)))
    plans.remember(key, instance)
    changes: dict[str, Any] = {"input": key, "priorities": {}, "is_faulty": False}
    changes["understood"] = plans.store.put_file(plan.id, read.encode())
    if not version.solution:
        return changes
    changes |= {"is_carried": True, "lower_bound": 0.0, "status": "feasible"}
    draft, before = plans.draft(replace(version, **changes)), plans.instance(version)
    later = (sspjax.time_at(instance, 0).date() - sspjax.time_at(before, 0).date()).days
    days = (sspjax.time_at(instance, instance.periods - 1).date() - sspjax.time_at(instance, 0).date()).days + 1
    names = {employee.name for employee in instance.employees}
    has_same_periods = not later and instance.period_minutes == before.period_minutes
    return changes | {
        "cost": draft.verdict.cost,
        "locks": [(name, day - later) for name, day in version.locks if name in names and 0 <= day - later < days],
        "open_shifts": [
            shift for shift in version.open_shifts if has_same_periods and shift["end"] <= instance.periods
        ],
        "sick_from": None if version.sick_from is None else min(max(version.sick_from - later, 0), days - 1),
    }


def earlier_answers(plans: Plans, version: Version) -> list[dict[str, Any]]:
    """So that a workbook that comes back is not asked the same again."""
    return [{"columns": record} for record in tables_of(plans, version).records("answers") if len(record) > 1]


def save_workbook(plans: Plans, plan: Plan, version: Version, read: Read, file_name: str) -> None:
    changes = _with_input(plans, plan, version, _instance_in(read), read.understood)
    plans.step(plan, version, f"Read {file_name}", **changes, tables=None)


def tables_in(read: Read) -> Tables:
    return Tables.of(document_of(_instance_in(read)))


def _instance_in(read: Read) -> sspjax.Instance:
    instance = stored_instance(read.input.encode())
    if not Draft(instance, _NO_ROSTER).plan:
        raise Refusal(422, "this file holds no plan; give a workbook, or a plan's JSON")
    return instance


def workbook_of(tables: Tables) -> bytes:
    sspjax.write(tables, content := io.BytesIO(), format="xlsx")
    return content.getvalue()
