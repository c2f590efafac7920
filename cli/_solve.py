"""The `solve` command."""

import os
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

from sspjax._errors import InputError
from sspjax._instance import Instance
from sspjax._running._single import solve_since
from sspjax._solution import Solution
from sspjax.formats._json import solution_json
from sspjax.formats._reading import naming
from sspjax.formats._writing import SOLUTION_FORMATS, check_writable, write_solution
from sspjax_cli._console import solve_progress, tell
from sspjax_cli._process import BEGAN, CANCEL, INTERRUPTED
from sspjax_cli._request import Request
from sspjax_cli._summary import summary


def run(source: Path, outputs: list[Path], request: Request) -> int:
    for output in outputs:
        check_writable(output, SOLUTION_FORMATS, [source])
    instance = request.read(source)
    options = request.options_for(instance)
    with solve_progress(request.quiet) as progress, naming(source):
        solution = request.stamped(solve_since(BEGAN, instance, options, request.previous, progress, CANCEL))
    written = _write_all(instance, solution, outputs)
    if request.json:
        sys.stdout.buffer.write(solution_json(solution).encode())
    else:
        print(summary(instance, solution, request.previous))
        print(f"Wrote {', '.join(map(str, written))}" if written else "No file written; -o roster.html or -o roster.json keeps the roster.")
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
