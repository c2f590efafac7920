"""Write a solution, or its roster, in any format."""

import os
from collections.abc import Sequence
from copy import copy
from functools import cached_property
from pathlib import Path
from typing import Any

from sspjax._errors import InputError, Problem, prefixed
from sspjax.formats.inrc2_solutions import files_of, solution_archive
from sspjax.formats.json import solution_json
from sspjax.formats.our_files import require_replaceable
from sspjax.formats.qu_curtois_xml import solution_xml
from sspjax.formats.writing import INSTANCE_FORMATS, Target, check_writable, format_of, put, write_table, writing
from sspjax.model.instance import Instance
from sspjax.model.solution import Solution
from sspjax.model.times import When, with_freeze
from sspjax.report.readback import ReadBack
from sspjax.report.view import View, require_employee

SOLUTION_FORMATS = (".json", ".csv", ".xlsx", ".html", ".png", ".svg", ".ics", ".xml", ".zip")
PLANNER_FORMATS = (".html", ".xlsx", ".png", ".svg")


class Report:
    """A checked roster, to be written in any format or read as data. It raises if the roster breaks a person's rule.

    With `employee`, it holds only that person's part. With `allow_breaches`, a roster that breaks people's rules is
    taken too, and each breach is marked. `understood`, from `inspect`, is shown at the foot of the planner's page.
    """

    def __init__(
        self,
        instance: Instance,
        solution: Solution,
        *,
        employee: str | None = None,
        allow_breaches: bool = False,
        freeze_before: When | None = None,
        understood: ReadBack | None = None,
    ) -> None:
        solution = with_freeze(instance, solution, freeze_before)
        self._view = View(instance, solution, None, employee, understood, allow_breaches)

    def write(self, path: Target, *, format: str | None = None, for_planner: bool = False) -> None:
        """To a path in the format of its extension; or to a binary stream in a `format` such as `html`.

        The file holds the roster alone, and can go to the staff. `for_planner` adds costs, wages, rules and shortages.
        A calendar goes on from the one that it replaces.
        """
        suffix = format_of(path, format, PLANNER_FORMATS if for_planner else SOLUTION_FORMATS)
        _require_fit(self._view.instance, suffix, path if isinstance(path, str | os.PathLike) else suffix)
        view = self._for_planner if for_planner else self._view
        if suffix == ".ics" and isinstance(path, str | os.PathLike) and os.path.isfile(path):
            from sspjax.report.earlier_calendar import following

            view = copy(view)
            with writing(Path(path)):
                view.solution = following(view, Path(path).read_bytes())
        put(path, _rendered(view, suffix))

    def write_pay(self, path: Target) -> None:
        """As CSV, with a row for each person: their hours, those at each rate, and their pay."""
        from sspjax.report.payroll import pay_rows

        format_of(path, "csv", (".csv",))
        write_table(pay_rows(self._view), path)

    @cached_property
    def _for_planner(self) -> View:
        own = self._view
        return View(own.instance, own.solution, own.verdict, own.employee, own.understood, True, for_planner=True)

    @property
    def broken_musts(self) -> list[Problem]:
        """Where a team's `must` is missed. Such a roster is written all the same."""
        return self._view.verdict.broken_musts

    def summary(self) -> str:
        """A few lines: cost and bound, what is short or missed, and what a re-plan has changed."""
        from sspjax.report.summary import summary

        return summary(self._view)

    def totals(self) -> dict[str, dict[str, float]]:
        """By person: their `hours`, and the `nights`, `weekends` and `holidays` that they work, and days of `leave`."""
        from sspjax.report.fairness import burdens

        return burdens(self._view)

    def as_data(self) -> dict[str, Any]:
        """What the planner's page says beside the roster itself, ready for JSON."""
        from sspjax.report.findings import findings

        return findings(self._view)


def write_solution(
    instance: Instance,
    solution: Solution,
    path: Target,
    *,
    employee: str | None = None,
    allow_breaches: bool = False,
    format: str | None = None,
) -> None:
    """Write a solution as .json, or its roster as .csv, .xlsx, .html, .png, .svg, .ics or .xml. See `Report`."""
    if format_of(path, format, SOLUTION_FORMATS) == ".json" and employee is None:
        return put(path, solution_json(solution).encode())  # it is written as it is, whether legal or not
    Report(instance, solution, employee=employee, allow_breaches=allow_breaches).write(path, format=format)


def require_writable(
    *paths: str | os.PathLike[str],
    inputs: Sequence[str | os.PathLike[str]] = (),
    roster: bool = True,
    instance: Instance | None = None,
    employee: str | None = None,
    for_planner: bool = False,
    force: bool = True,
) -> None:
    """Raise now what writing a roster to these paths would raise later, or with `roster=False` an instance.

    It also raises if that would overwrite one of the `inputs`; and with `force=False`, any file but an earlier output
    of the same kind.
    """
    formats = PLANNER_FORMATS if for_planner else SOLUTION_FORMATS if roster else INSTANCE_FORMATS
    for path in map(Path, paths):
        check_writable(path, formats, list(map(Path, inputs)))
        if not force:
            with writing(path):
                require_replaceable(path, roster)
        if instance:
            _require_fit(instance, path.suffix.lower(), path)
    if instance:
        require_employee(instance, employee)


def _require_fit(instance: Instance, suffix: str, place: object) -> None:
    if suffix == ".ics" and instance.start is None:
        raise InputError(f"{place}: a calendar needs dates; give the instance a `start`")
    if suffix == ".zip":
        with prefixed(place):
            files_of(instance)


def _shown_solution(view: View) -> Solution:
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
    own = {"assignments": tuple(view.runs), "shifts": shifts, "replan": replan, "revision": revision, "surpluses": None}
    return view.solution.model_copy(update=own)


def _rendered(view: View, suffix: str) -> bytes:
    """Each renderer is imported here, since its library is slow to load."""
    if suffix == ".json":
        return solution_json(_shown_solution(view)).encode()
    if suffix == ".xml":
        return solution_xml(view.instance.model_copy(update={"employees": view.people}), view.solution)
    if suffix == ".zip":
        return solution_archive(view.instance, _shown_solution(view))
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
