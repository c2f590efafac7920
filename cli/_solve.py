"""The `solve` command."""

import os
import sys
import tempfile
from contextlib import suppress
from math import inf
from pathlib import Path

from sspjax_cli._console import solve_progress, tell
from sspjax_cli._process import BEGAN, CANCEL, INTERRUPTED
from sspjax_cli._request import Request
from sspjax_cli._summary import summary

from sspjax._errors import InputError
from sspjax._instance import Instance
from sspjax._running._single import solve_since
from sspjax._solution import Solution
from sspjax.formats._json import solution_json
from sspjax.formats._reading import naming
from sspjax.formats._writing import SOLUTION_FORMATS, check_writable, write_solution

# Roughly what an output takes: seconds to start, and seconds per thousand shifts.
_WRITING = {".html": (0.1, 0.2), ".xlsx": (0.4, 1.2), ".svg": (1.2, 2.0), ".png": (1.5, 3.0)}


def _writing_seconds(instance: Instance, outputs: list[Path]) -> float:
    """The search ends this much early. The first second fits into the time limit's tolerance."""
    thousands = sum(len(employee.shifts) for employee in instance.employees) / 1000
    rates = [(0, 0.2), *(_WRITING.get(path.suffix.lower(), (0, 0.05)) for path in outputs)]
    return max(0, sum(fixed + each * thousands for fixed, each in rates) - 1)


def run(source: Path, outputs: list[Path], request: Request) -> int:
    for output in outputs:
        check_writable(output, SOLUTION_FORMATS, [source])
    instance = request.read(source)
    options = request.options_for(instance)
    if options.seconds < inf:
        options = options.model_copy(
            update={"time_limit": max(0, options.seconds - _writing_seconds(instance, outputs))}
        )
    with solve_progress(request.quiet) as progress, naming(source):
        solution = request.stamped(solve_since(BEGAN, instance, options, request.previous, progress, CANCEL))
    written = _write_all(instance, solution, outputs)
    if request.json:
        sys.stdout.buffer.write(solution_json(solution).encode())
    else:
        print(summary(instance, solution, request.previous))
        print(
            f"Wrote {', '.join(map(str, written))}"
            if written
            else "No file written; -o roster.html or -o roster.json keeps the roster."
        )
    return 2 if len(written) < len(outputs) else INTERRUPTED if CANCEL.is_set() else 0


def _write_all(instance: Instance, solution: Solution, outputs: list[Path]) -> list[Path]:
    """JSON first, since it is quick and all else can be made from it. One failure does not stop the others."""
    written = []
    for output in sorted(outputs, key=lambda path: path.suffix.lower() != ".json"):
        try:
            write_solution(instance, solution, output)
            written.append(output)
        except InputError as error:
            tell("error", error)
    if len(written) < len(outputs) and not any(path.suffix.lower() == ".json" for path in written):
        with suppress(OSError, InputError):
            handle, rescue = tempfile.mkstemp(".json", "sspjax-")
            os.close(handle)
            write_solution(instance, solution, rescue)
            tell("warning", f"the solution is kept in {rescue}")
    return written
