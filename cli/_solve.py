"""The `solve` command."""

import os
import sys
import tempfile
from contextlib import suppress
from math import inf
from pathlib import Path

from sspjax._errors import InputError, prefixed
from sspjax.formats.json import solution_json
from sspjax.formats.writing import check_writable
from sspjax.model.instance import Instance
from sspjax.report.readback import read_back
from sspjax.report.view import View, require_employee
from sspjax.report.writing import SOLUTION_FORMATS, check_output, shown_solution, write_solution, write_view
from sspjax.runtime.driver import Alone, solve_alone
from sspjax_cli._console import solve_progress, tell
from sspjax_cli._process import BEGAN, CANCEL, INTERRUPTED
from sspjax_cli._request import Request
from sspjax_cli._summary import summary

# Roughly what an output takes: seconds to start, and seconds per thousand shifts.
_WRITING = {".html": (0.1, 0.2), ".xlsx": (0.2, 0.5), ".svg": (1.2, 2.0), ".png": (1.5, 3.0)}

_SHIFTS_PER_DAY = 5 / 7  # under a contract
_CHECKING_CONTRACTS = 0.002  # seconds per person and week, beyond those for given shifts


def _writing_seconds(instance: Instance, outputs: list[Path]) -> float:
    """The search ends this much early. The first second fits into the time limit's tolerance."""
    days = instance.periods * instance.period_minutes / 1440
    thousands = sum(_SHIFTS_PER_DAY * days if own.contract else len(own.shifts) for own in instance.employees) / 1000
    rates = [(0, 0.2), *(_WRITING.get(path.suffix.lower(), (0, 0.05)) for path in outputs)]
    contracts = _CHECKING_CONTRACTS * days / 7 * sum(bool(own.contract) for own in instance.employees)
    return max(0, contracts + sum(fixed + each * thousands for fixed, each in rates) - 1)


def run(source: Path, outputs: list[Path], request: Request, employee: str | None) -> int:
    for output in outputs:
        check_writable(output, SOLUTION_FORMATS, [source])
    instance, notes = request.read(source)
    options = request.options_for(instance).model_copy(update={"from_tables": notes.is_tables})
    require_employee(instance, employee)
    for output in outputs:
        check_output(instance, output, employee)
    understood = read_back(instance, notes)
    if not request.flags.quiet:
        print(*understood.in_short(), sep="\n", file=sys.stderr)
    if options.seconds < inf:
        options = options.model_copy(
            update={"time_limit": max(0, options.seconds - _writing_seconds(instance, outputs))}
        )
    with solve_progress(request.flags.quiet) as progress, prefixed(source):
        solution, verdict = solve_alone(instance, options, request.previous, CANCEL, Alone(BEGAN, progress))
    view = View(instance, request.stamped(solution), verdict, employee, understood)
    written = _write_all(view, outputs)
    if request.flags.json:
        sys.stdout.buffer.write(solution_json(shown_solution(view)).encode())
    else:
        print(summary(view))
        print(
            f"Wrote {', '.join(map(str, written))}"
            if written
            else "No file written; -o roster.html or -o roster.json keeps the roster."
        )
    if len(written) < len(outputs):
        return 2
    return INTERRUPTED if CANCEL.is_set() else int(solution.run.stopped_by == "error")


def _write_all(view: View, outputs: list[Path]) -> list[Path]:
    """JSON first, since it is quick and all else can be made from it. One failure does not stop the others."""
    written = []
    for output in sorted(outputs, key=lambda path: path.suffix.lower() != ".json"):
        try:
            write_view(view, output)
            written.append(output)
        except InputError as error:
            tell("error", error)
    if len(written) < len(outputs) and not any(path.suffix.lower() == ".json" for path in written):
        with suppress(OSError, InputError):
            handle, rescue = tempfile.mkstemp(".json", "sspjax-")
            os.close(handle)
            write_solution(view.instance, view.solution, rescue)
            tell("warning", f"the solution is kept in {rescue}")
    return written
