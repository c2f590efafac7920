"""The routes that answer with a file."""

import io
from typing import Any, Literal

from fastapi import Response

import sspjax
from sspjax.web import plan_editor, workplaces
from sspjax.web.answers import Shelf, as_download, new_router, report_of
from sspjax.web.calendars import next_revision
from sspjax.web.upload import json_of

router = new_router()

RosterFormat = Literal["json", "csv", "xlsx", "html", "png", "svg", "ics", "xml"]


@router.get("/plans/{id}/roster.{extension}")
def download_roster(
    id: str, extension: RosterFormat, plans: Shelf, employee: str | None = None, published: bool = False
) -> Response:
    """The best roster so far as the staff get it, or the `published` one if there is any. A calendar is always that."""
    with plans.opened(id) as (plan, version):
        version = workplaces.as_published(plans, plan, version) if published or extension == "ics" else version
        draft, changes = plans.draft(version), dict[str, Any](workplace=plan.workplace)
        if extension == "ics":
            changes["revision"] = next_revision(plans.store, plan, version, draft)
        report = report_of(draft, employee, **changes)
    report.write(content := io.BytesIO(), format=extension)
    return as_download(content.getvalue(), f"{plan.name} {employee or 'roster'}", extension)


@router.get("/plans/{id}/report.{extension}")
def download_report(id: str, extension: Literal["html", "xlsx", "png", "svg"], plans: Shelf) -> Response:
    """The planner's report: the roster with its costs, wages, broken rules and shortages. It is not for the staff."""
    with plans.opened(id) as (plan, version):
        report = report_of(plans.draft(version), workplace=plan.workplace)
    report.write(content := io.BytesIO(), format=extension, for_planner=True)
    return as_download(content.getvalue(), f"{plan.name} (planner only)", extension)


@router.get("/plans/{id}/pay.csv")
def download_pay(id: str, plans: Shelf) -> Response:
    """Each person's hours and pay, for the payroll."""
    with plans.opened(id) as (plan, version):
        report = report_of(plans.draft(version))
    report.write_pay(content := io.BytesIO())
    return as_download(content.getvalue(), f"{plan.name} pay", "csv")


@router.get("/plans/{id}/plan.json")
def download_plan(id: str, plans: Shelf) -> Response:
    """The plan itself, with every change."""
    with plans.opened(id) as (plan, version):
        document = plan_editor.document_of(plans.instance(version))
    return as_download(json_of(document), plan.name, "plan.json")


@router.get("/plans/{id}/instance.{extension}")
def download_instance(id: str, extension: Literal["xlsx", "json"], plans: Shelf) -> Response:
    """The input, with every change. A workbook without any is the one that came, and one with mistakes is as typed."""
    with plans.opened(id) as (plan, version):
        if version.is_faulty and extension == "xlsx":
            return as_download(plan_editor.workbook_of(plan_editor.tables_of(plans, version)), plan.name, extension)
        is_unchanged = not version.priorities and version.input == plans.store.versions(id)[0].input
        if is_unchanged and not plan.was_answered and extension == "xlsx" and plan.file_name.lower().endswith(".xlsx"):
            return as_download(plans.store.file(plan.upload), plan.name, extension)
        instance = plans.instance(version)
    sspjax.write(instance, content := io.BytesIO(), format=extension)
    return as_download(content.getvalue(), plan.name, extension)
