"""The `solve` command."""

import os
import sys
import tempfile
from contextlib import suppress
from math import isfinite
from pathlib import Path

import sspjax
from sspjax import InputError, Instance, Report, Solution
from sspjax_cli._console import about, solve_progress, tell, tell_broken
from sspjax_cli._outputs import Outputs
from sspjax_cli._process import BEGAN, CANCEL, INTERRUPTED
from sspjax_cli._request import Request

# Roughly what an output takes: seconds to start, and seconds per thousand shifts.
_WRITING = {".html": (0.1, 0.35), ".xlsx": (0.2, 0.6), ".svg": (1.2, 2.0), ".png": (1.5, 3.0)}

_USUAL_SECONDS = 60
_SHIFTS_PER_DAY = 5 / 7  # under a contract
# Seconds per thousand shifts: to check and sum up given ones; to sum up chosen ones, whose check `solve` allows for;
# and for a planner's report to explain those under rules.
_GIVEN, _CHOSEN, _EXPLAINED = 0.2, 0.02, 1.1


def _writing_seconds(instance: Instance, outputs: Outputs, prints_json: bool) -> float:
    """The search ends this much early. The first second fits into the time limit's tolerance."""
    days = instance.periods * instance.period_minutes / 1440
    chosen = sum(_SHIFTS_PER_DAY * days for own in instance.employees if own.contract) / 1000
    given = sum(len(own.shifts) for own in instance.employees if not own.contract) / 1000
    suffixes = [path.suffix.lower() for path in outputs.paths] + [".json"] * prints_json
    seconds = _GIVEN * given + _CHOSEN * chosen
    seconds += _EXPLAINED * chosen * bool(instance.rules) * len(outputs.reports)
    for fixed, each in (_WRITING.get(suffix, (0, 0.05)) for suffix in suffixes):
        seconds += fixed + each * (given + chosen)
    return max(0, seconds - 1)


def run(source: Path, outputs: Outputs, request: Request) -> int:
    outputs.require_writable(inputs=[source])
    understood, flags = sspjax.inspect(source, **request.reading), request.flags
    instance, options = understood.instance, request.options
    with about("--freeze-before"):
        options["freeze_before"] = sspjax.period_at(instance, flags.freeze_before or 0)
    outputs.require_writable(instance=instance)
    if not flags.quiet:
        print(*understood.in_short(), sep="\n", file=sys.stderr)
    seconds = _USUAL_SECONDS if flags.time_limit is None and flags.rounds is None else flags.time_limit
    if seconds and isfinite(seconds):
        options["time_limit"] = max(0, seconds - _writing_seconds(instance, outputs, flags.json))
    with solve_progress(flags.quiet) as progress, about(source):
        live = {"progress": progress, "cancel": CANCEL, "began": BEGAN, "from_tables": understood.is_tables}
        solution = request.stamped(sspjax.solve(instance, previous=request.previous, **options | live))
    report = Report(instance, solution, employee=outputs.employee, understood=understood)
    written = _write_all(report, outputs)
    if len(written) < len(outputs.paths) and not any(path.suffix.lower() == ".json" for path in written):
        _rescue(instance, solution)
    if flags.json:
        report.write(sys.stdout.buffer, format="json")
        tell_broken(report.broken_musts)
    else:
        print(report.summary())
        print(
            f"Wrote {', '.join(map(str, written))}"
            if written
            else "No file written; -o roster.html or -o roster.json keeps the roster."
        )
    if len(written) < len(outputs.paths):
        return 2
    return INTERRUPTED if CANCEL.is_set() else int(solution.run.stopped_by == "error" or bool(report.broken_musts))


def _write_all(report: Report, outputs: Outputs) -> list[Path]:
    """One failure does not stop the others."""
    written = []
    for output in outputs.paths:
        try:
            outputs.write(report, output)
            written.append(output)
        except InputError as error:
            tell("error", error)
    return written


def _rescue(instance: Instance, solution: Solution) -> None:
    with suppress(OSError, InputError):
        handle, path = tempfile.mkstemp(".json", "sspjax-")
        os.close(handle)
        sspjax.write_solution(instance, solution, path)
        tell("warning", f"the solution is kept in {path}")
