"""The routes that change a plan itself, publish its roster, and go on to the next period."""

from typing import Annotated, Any

from fastapi import Form, Response, UploadFile

from sspjax import Tables
from sspjax.web import bodies, differences, plan_editor, workplaces
from sspjax.web.answers import Shelf, as_json, new_router, read_upload, shown, status_of
from sspjax.web.bodies import Status
from sspjax.web.plans import Plans
from sspjax.web.upload import Read

router = new_router()
Answers = Annotated[str, Form()]


@router.get("/form")
def form() -> dict[str, Any]:
    """The tables of a plan with their columns, and the sentences of its rules."""
    return Tables.form()


@router.post("/workplaces")
def begin_a_workplace(body: bodies.NewPlan, plans: Shelf) -> Status:
    """Its first plan has a name and dates, and blank tables."""
    return status_of(plans, plan_editor.begin(plans, body).id)


@router.get("/workplaces/{workplace}/totals")
def totals(workplace: str, plans: Shelf) -> Response:
    """Each person's hours, nights, weekends, holidays and leave: in each of its `periods`, and over all of them."""
    return as_json(workplaces.totals(plans, workplace))


def _typed(plans: Plans, key: str) -> dict[str, Any]:
    with plans.opened(key) as (plan, version):
        tables = plan_editor.tables_of(plans, version)
        reading = plan_editor.reading_of(tables).as_data()
    return {"revision": plan.revision, "cells": tables.cells, "choices": tables.choices(), **reading}


@router.get("/plans/{id}/tables")
def tables(id: str, plans: Shelf) -> Response:
    """The plan as `cells` of text, with its `faults` and `warnings`."""
    return as_json(_typed(plans, id))


@router.post("/plans/{id}/tables")
def edit_tables(id: str, body: bodies.TableEdit, plans: Shelf) -> Response:
    """Makes a version, even of tables with faults. It answers as `grid` does, and with the `tables`."""
    with plans.changing(id, body.revision, may_be_faulty=True) as (plan, version):
        plan_editor.save_edit(plans, plan, version, body)
        return as_json(shown(plans, id) | {"tables": _typed(plans, id)})


@router.post("/plans/{id}/trial")
def try_an_edit(id: str, body: bodies.TableEdit, plans: Shelf) -> Response:
    """The `faults` and `warnings` that an edit of the tables would leave. Nothing is saved."""
    with plans.opened(id) as (_, version):
        tried = plan_editor.edited(plan_editor.tables_of(plans, version), body).tables
        return as_json(plan_editor.reading_of(tried).as_data())


def _read_again(plans: Plans, key: str, file: UploadFile, answers: str) -> tuple[bytes, str, Read]:
    with plans.opened(key) as (_, version):
        earlier = plan_editor.earlier_answers(plans, version)
    return read_upload(file, answers, earlier)


@router.post("/plans/{id}/differences")
def differences_of_a_file(id: str, file: UploadFile, plans: Shelf, answers: Answers = "[]") -> Response:
    """What this workbook would change in the plan at its present `revision`. Nothing is saved."""
    *_, read = _read_again(plans, id, file, answers)
    with plans.opened(id) as (plan, version):
        typed = plan_editor.tables_of(plans, version)
        understood = plan_editor.reading_of(typed).understood
    present = Tables.of(understood.plan) if understood and understood.plan else typed  # spelt as the file will be
    found = differences.between_tables(present, plan_editor.tables_in(read))
    return as_json({"revision": plan.revision, "differences": found})


@router.put("/plans/{id}/file")
def replace_file(
    id: str, file: UploadFile, plans: Shelf, answers: Answers = "[]", revision: Annotated[int | None, Form()] = None
) -> Status:
    """A changed workbook becomes a new version of this plan, which keeps its roster."""
    _, name, read = _read_again(plans, id, file, answers)
    with plans.changing(id, revision, may_be_faulty=True) as (plan, version):
        plan_editor.save_workbook(plans, plan, version, read, name)
        return status_of(plans, id)


@router.post("/plans/{id}/publish")
def publish(id: str, body: bodies.Change, plans: Shelf) -> Status:
    """From now on calendars show this roster, and a solve keeps its past and changes little of the rest."""
    with plans.changing(id, body.revision) as (plan, version):
        workplaces.publish(plans, plan, version)
        return status_of(plans, id)


@router.get("/plans/{id}/changes")
def changes(id: str, plans: Shelf) -> Response:
    """Each person's changed days: in the `draft` beside the published roster, and when it was last `published`."""
    with plans.opened(id) as (plan, version):
        return as_json(workplaces.changes(plans, plan, version))


@router.post("/plans/{id}/next")
def next_period(id: str, plans: Shelf, body: bodies.AnyRevision | None = None) -> Status:
    """Begins the following period, and answers with its status. Its `problems` tell what does not repeat."""
    with plans.changing(id, body.revision if body else None) as (plan, version):
        following = workplaces.next_period(plans, plan, version)
    return status_of(plans, following.id)
