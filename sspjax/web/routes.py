"""The routes that make, solve and edit a roster."""

import io
from dataclasses import asdict
from typing import Annotated, Any, Literal

from fastapi import Form, Response, UploadFile

import sspjax
from sspjax.web import bodies, workplaces
from sspjax.web.answers import Shelf, as_download, as_json, new_router, read_upload, report_of, shown, status_of
from sspjax.web.bodies import Status
from sspjax.web.plans import Refusal
from sspjax.web.store import Version
from sspjax.web.upload import read_here

router = new_router()

Kind = Literal["basic", "shop", "call-centre", "ward", "restaurant", "on-call"]


def _template(kind: Kind) -> bytes:
    sspjax.write_template(content := io.BytesIO(), kind, format="xlsx")
    return content.getvalue()


@router.get("/templates/{kind}.xlsx")
def download_template(kind: Kind) -> Response:
    return as_download(_template(kind), kind, "xlsx")


@router.post("/templates/{kind}")
def start_from_template(kind: Kind, plans: Shelf) -> Status:
    content, name = _template(kind), f"{kind}.xlsx"
    return status_of(plans, plans.create(content, name, read_here(content, name)).id)


@router.get("/plans")
def list_plans(plans: Shelf) -> list[dict[str, Any]]:
    """The newest first, each with its `workplace` and its `first` and `last` day."""
    return workplaces.listing(plans)


@router.post("/plans")
def upload_plan(file: UploadFile, plans: Shelf, answers: Annotated[str, Form()] = "[]") -> Status:
    """Takes a workbook, a plan's or an instance's JSON, or a benchmark's file.

    An error that has `answers` is a question. Send the file again, with the chosen ones as a JSON list.
    """
    return status_of(plans, plans.create(*read_upload(file, answers)).id)


@router.get("/plans/{id}")
def plan_status(id: str, plans: Shelf) -> Status:
    return status_of(plans, id)


@router.delete("/plans/{id}")
def delete_plan(id: str, revision: int, plans: Shelf) -> None:
    with plans.changing(id, revision, may_be_faulty=True):
        plans.store.delete(id)


@router.get("/plans/{id}/understood")
def understood(id: str, plans: Shelf) -> Response:
    """As `sspjax inspect --json` has it."""
    with plans.opened(id) as (plan, version):
        return as_json(plans.understood(plan, version))


@router.post("/plans/{id}/solve")
def solve(id: str, plans: Shelf, options: bodies.SolveOptions | None = None) -> Status:
    """Starts a solve around the locks, and answers at once. After a sickness or publishing, the past stays."""
    options = options or bodies.SolveOptions()
    with plans.changing(id, options.revision) as (plan, version):
        plan = plans.solve(plan, version, options.model_dump(exclude={"revision", "afresh"}), options.afresh)
        return plans.status(plan, version)  # type: ignore[return-value]


@router.post("/plans/{id}/prepare", status_code=204)
def prepare(id: str, plans: Shelf) -> None:
    """Compiles for the plan in idle time, so that its first solve need not wait for that."""
    with plans.opened(id) as (_, version):
        plans.prepare(version)


@router.post("/plans/{id}/stop")
def stop(id: str, plans: Shelf) -> Status:
    """Ends a solve early, with its best roster so far."""
    with plans.opened(id) as (plan, version):
        plans.stop(plan, version)
        return status_of(plans, id)


@router.get("/plans/{id}/grid")
def grid(id: str, plans: Shelf, version: int | None = None) -> Response:
    """The plan's `status`, and its roster as `grid`: people by days, cover, costs and violations."""
    return as_json(shown(plans, id, version))


@router.get("/plans/{id}/findings")
def findings(id: str, plans: Shelf) -> Response:
    """Fair shares, missed wishes, wages, service levels, and why people are short."""
    with plans.opened(id) as (_, version):
        report = report_of(plans.draft(version))
    return as_json(report.as_data())


@router.get("/plans/{id}/versions")
def versions(id: str, plans: Shelf) -> list[dict[str, Any]]:
    with plans.opened(id):
        fields = ("number", "parent", "label", "cost", "lower_bound", "status", "priorities")
        return [{field: asdict(own)[field] for field in fields} for own in plans.store.versions(id)]


@router.post("/plans/{id}/version")
def go_to_version(id: str, body: bodies.GoTo, plans: Shelf) -> Response:
    """Undoes a step, or returns to any version. This and the other changes answer as `grid` does."""
    with plans.changing(id, body.revision, may_be_faulty=True) as (plan, version):
        plans.go_to(plan, version.parent if body.version is None else body.version)
        return grid(id, plans)


@router.post("/plans/{id}/shift")
def set_shift(id: str, body: bodies.SetShift, plans: Shelf) -> Response:
    """Adds, retimes or removes one person's shift on one day."""
    with plans.changing(id, body.revision) as (plan, version):
        _require_unlocked(version, body)
        draft, is_off = plans.draft(version), body.type is None and body.start is None and body.end is None
        if is_off:
            draft = draft.without_shift(body.employee, body.day, start=body.replaces)
        else:
            is_one_of_two = body.beside or body.replaces is not None
            draft = (
                draft if body.replaces is None else draft.without_shift(body.employee, body.day, start=body.replaces)
            )
            draft = draft.with_shift(
                body.employee, body.day, body.start, body.end, type=body.type, post=body.post, beside=is_one_of_two
            )
        plans.step(plan, version, f"{'Removed' if is_off else 'Changed'} a shift of {body.employee}", draft)
        return grid(id, plans)


@router.post("/plans/{id}/swap")
def swap(id: str, body: bodies.Swap, plans: Shelf) -> Response:
    """Exchanges two cells of the grid, which moves a shift where one of them is empty."""
    with plans.changing(id, body.revision) as (plan, version):
        _require_unlocked(version, body.first, body.second)
        draft = plans.draft(version).swapped(*((own.employee, own.day) for own in (body.first, body.second)))
        plans.step(plan, version, f"Swapped shifts of {body.first.employee} and {body.second.employee}", draft)
        return grid(id, plans)


def _require_unlocked(version: Version, *cells: bodies.Cell) -> None:
    if any((own.employee, own.day) in map(tuple, version.locks) for own in cells):
        raise Refusal(422, "that day is locked; unlock it first")


@router.post("/plans/{id}/locks")
def lock(id: str, body: bodies.Locks, plans: Shelf) -> Response:
    """Locks or unlocks cells. A solve leaves the locked ones as they are."""
    with plans.changing(id, body.revision) as (plan, version):
        data, cells = plans.draft(version).as_data(), {(own.employee, own.day) for own in body.cells}
        names = {own["name"] for own in data["people"]}
        if any(name not in names or day >= len(data["days"]) for name, day in cells):
            raise Refusal(422, "a cell is not in the grid")
        before = {(name, day) for name, day in version.locks}
        label = f"{'Locked' if body.locked else 'Unlocked'} {len(cells)} {'day' if len(cells) == 1 else 'days'}"
        plans.step(plan, version, label, locks=sorted(before | cells if body.locked else before - cells))
        return grid(id, plans)


@router.post("/plans/{id}/sickness")
def mark_sick(id: str, body: bodies.Sickness, plans: Shelf) -> Response:
    """The person's shifts on those days become the plan's `open_shifts`."""
    with plans.changing(id, body.revision) as (plan, version):
        plans.with_sickness(plan, version, body.employee, body.first_day, body.last_day)
        return grid(id, plans)


def _open_shift(version: Version, number: int) -> dict[str, Any]:
    if not 0 <= number < len(version.open_shifts):
        raise Refusal(404, "there is no such open shift")
    return {field: version.open_shifts[number].get(field) for field in ("day", "start", "end", "type", "post")}


@router.get("/plans/{id}/stand-ins")
def stand_ins(id: str, open_shift: int, plans: Shelf) -> list[dict[str, Any]]:
    """Who could take one of the open shifts, the best first."""
    with plans.opened(id) as (_, version):
        draft = plans.draft(version)
        return [
            {
                "employee": own.employee,
                "cost": own.cost,
                "violations": [broken.as_data() for broken in own.violations],
                "missed_wishes": sorted(_missed_by(own.employee, own.draft) - _missed_by(own.employee, draft)),
            }
            for own in draft.stand_ins(**_open_shift(version, open_shift))
            if (own.employee, version.open_shifts[open_shift]["day"]) not in map(tuple, version.locks)
        ]


def _missed_by(employee: str, draft: sspjax.Draft) -> set[str]:
    return {miss.rule for miss in draft.verdict.misses if miss.employee == employee}


@router.post("/plans/{id}/stand-ins")
def accept_stand_in(id: str, body: bodies.StandIn, plans: Shelf) -> Response:
    with plans.changing(id, body.revision) as (plan, version):
        shift, draft = _open_shift(version, body.open_shift), None
        if body.employee:
            _require_unlocked(version, bodies.Cell(employee=body.employee, day=shift["day"]))
            draft = plans.draft(version)
            person = next((own for own in draft.instance.employees if own.name == body.employee), None)
            may_have_two = bool(person and person.contract and person.contract.shifts_per_day > 1)
            draft = draft.with_shift(body.employee, **shift, beside=may_have_two)
        left = [own for place, own in enumerate(version.open_shifts) if place != body.open_shift]
        label = f"{body.employee or 'Nobody'} steps in for {version.open_shifts[body.open_shift]['employee']}"
        plans.step(plan, version, label, draft, open_shifts=left)
        return grid(id, plans)


@router.post("/plans/{id}/priority")
def set_priority(id: str, body: bodies.Priority, plans: Shelf) -> Response:
    """Switches a rule off, or changes how much it matters."""
    with plans.changing(id, body.revision) as (plan, version):
        priorities = {rule: own for rule, own in version.priorities.items() if rule != body.rule}
        priorities |= {body.rule: body.priority} if body.priority else {}
        plans.with_priorities(plan, version, priorities, f"“{body.rule}”: {body.priority or 'as in the workbook'}")
        return grid(id, plans)
