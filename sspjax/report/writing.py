"""Write a solution in the format that the path's extension asks for."""

import os
from pathlib import Path

from sspjax._errors import InputError
from sspjax.formats.files import write_whole
from sspjax.formats.json import solution_json
from sspjax.formats.qu_curtois_xml import solution_xml
from sspjax.formats.writing import check_writable, writing
from sspjax.model.instance import Instance
from sspjax.model.solution import Solution
from sspjax.report.view import View, require_employee

SOLUTION_FORMATS = (".json", ".csv", ".xlsx", ".html", ".png", ".svg", ".ics", ".xml")


def write_solution(
    instance: Instance,
    solution: Solution,
    path: str | os.PathLike[str],
    *,
    employee: str | None = None,
    allow_breaches: bool = False,
) -> None:
    """Write a solution as .json, or its roster as .csv, .xlsx, .html, .png, .svg, .ics or .xml.

    With `employee`, only that person's part. With `allow_breaches`, a roster that breaks people's rules is written
    too, and each breach is marked.
    """
    check_output(instance, path := Path(path), employee)
    if path.suffix.lower() == ".json" and employee is None:  # it is written as it is, whether legal or not
        with writing(path):
            return write_whole(path, solution_json(solution).encode())
    write_view(View(instance, solution, employee=employee, allow_breaches=allow_breaches), path)


def check_output(instance: Instance, path: Path, employee: str | None) -> None:
    """Raise now what `write_view` would."""
    check_writable(path, SOLUTION_FORMATS)
    require_employee(instance, employee)
    if path.suffix.lower() == ".ics" and instance.start is None:
        raise InputError(f"{path}: a calendar needs dates; give the instance a `start`")


def shown_solution(view: View) -> Solution:
    """For one person, its figures still speak of the whole roster."""
    if view.employee is None:
        return view.solution
    shifts = tuple(shift for shift in view.solution.shifts if shift.employee == view.employee)
    replan = view.solution.replan
    if replan:
        counts = {name: count for name, count in replan.changed_periods.items() if name == view.employee}
        replan = replan.model_copy(update={"changes": tuple(view.changes.values()), "changed_periods": counts})
    if revision := view.solution.revision:
        revision = revision.model_copy(
            update={"dropped": tuple(own for own in revision.dropped if own[0] == view.employee)}
        )
    own = {"assignments": tuple(view.runs), "shifts": shifts, "replan": replan, "revision": revision}
    return view.solution.model_copy(update=own)


def write_view(view: View, path: Path) -> None:
    with writing(path):
        write_whole(path, _rendered(view, path.suffix.lower()))


def _rendered(view: View, suffix: str) -> bytes:
    """Each renderer is imported here, since its library is slow to load."""
    if suffix == ".json":
        return solution_json(shown_solution(view)).encode()
    if suffix == ".xml":
        return solution_xml(view.instance.model_copy(update={"employees": view.people}), view.solution)
    if suffix == ".ics":
        from sspjax.report.calendar import render
    elif suffix == ".csv":
        from sspjax.report.listing import render
    elif suffix == ".xlsx":
        from sspjax.report.workbook import render
    elif suffix == ".html":
        from sspjax.report.page import render
    else:
        from sspjax.report.picture import render
    return render(view, suffix)
