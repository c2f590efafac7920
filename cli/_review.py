"""The `check` and `report` commands, which look at a stored solution."""

import json
from pathlib import Path

from sspjax._checking.check import check
from sspjax._checking.verdict import Verdict
from sspjax._errors import InputError, prefixed
from sspjax._formats.reading import read, read_solution
from sspjax._formats.writing import check_writable
from sspjax._model.instance import Instance
from sspjax._model.solution import Solution
from sspjax._report.view import View
from sspjax._report.words import amount
from sspjax._report.writing import SOLUTION_FORMATS, write_checked
from sspjax_cli._console import tell
from sspjax_cli._summary import costs_by_kind


def _verdict(instance: Instance, solution: Solution, path: Path) -> Verdict:
    """Another name alone is no fault, since files get renamed."""
    verdict = check(instance, solution)
    if verdict.violations and solution.instance not in ("", instance.name):
        raise InputError(
            f"{path}: is a solution for another instance, {solution.instance!r}, and does not fit {instance.name!r}: "
            f"{verdict.violations[0]}"
        )
    return verdict


def run_check(source: Path, path: Path, ignore_tasks: bool, transition_cost: float | None, as_json: bool) -> int:
    solution = read_solution(path)
    if transition_cost is None and (transition_cost := solution.run.transition_cost) is not None:
        tell("warning", f"using the transition cost {amount(transition_cost)}, which the solution was made with")
    instance = read(source, ignore_tasks=ignore_tasks, transition_cost=transition_cost)
    if solution.run.ignored_tasks and instance.tasks:
        tell("warning", "the solution was made with --ignore-tasks; give that flag here too")
    verdict = _verdict(instance, solution, path)
    if as_json:
        print(
            json.dumps(
                {"ok": verdict.ok, "violations": verdict.violations, "cost": verdict.cost, "costs": verdict.costs},
                indent=2,
            )
        )
    else:
        outcome = "The roster is legal" if verdict.ok else f"Violations: {len(verdict.violations)}"
        print(*verdict.violations, f"{outcome}. Cost {amount(verdict.cost)}", *costs_by_kind(verdict.costs), sep="\n")
    return 0 if verdict.ok else 1


def run_report(source: Path, path: Path, outputs: list[Path], ignore_tasks: bool) -> None:
    for output in outputs:
        check_writable(output, SOLUTION_FORMATS[1:], [source, path])
    solution = read_solution(path)
    instance = read(
        source, ignore_tasks=ignore_tasks or solution.run.ignored_tasks, transition_cost=solution.run.transition_cost
    )
    verdict = _verdict(instance, solution, path)
    with prefixed(path):
        view = View(instance, solution, verdict)
        for output in outputs:
            write_checked(instance, solution, view, output)
