"""The `check` and `report` commands, which look at a stored solution."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

from sspjax._errors import InputError, prefixed
from sspjax.checking.check import check
from sspjax.checking.verdict import Verdict
from sspjax.formats.notes import Notes
from sspjax.formats.writing import check_writable
from sspjax.model.instance import Instance
from sspjax.model.solution import Run, Solution, frozen
from sspjax.report.readback import read_back
from sspjax.report.view import View
from sspjax.report.words import amount
from sspjax.report.writing import SOLUTION_FORMATS, check_output, write_view
from sspjax.runtime.loading import read_solution, read_with_notes
from sspjax_cli._console import tell
from sspjax_cli._request import is_json, period_named
from sspjax_cli._summary import costs_by_kind


class Stored(NamedTuple):
    """A stored roster, and how to read its instance."""

    source: Path
    path: Path
    ignore_tasks: bool
    after: Path | None
    freeze_before: str | None

    def checked(self, run: Run, transition_cost: float | None) -> tuple[Instance, Notes, Solution, Verdict]:
        """Another name alone is no fault, since files get renamed."""
        instance, notes = read_with_notes(self.source, self.ignore_tasks, transition_cost, self.after)
        solution = read_solution(self.path, instance)
        if run.ignored_tasks and instance.tasks:
            tell("warning", "the solution was made with --ignore-tasks; give that flag here too")
        if self.freeze_before is not None and not solution.replan:
            with prefixed("--freeze-before"):
                solution = solution.model_copy(
                    update={"replan": frozen(period_named(instance, self.freeze_before.strip()))}
                )
        verdict = check(instance, solution)
        if verdict.violations and solution.instance not in ("", instance.name):
            cause = f"is a solution for another instance, {solution.instance!r}, and does not fit {instance.name!r}"
            raise InputError(f"{self.path}: {cause}: {verdict.violations[0]}")
        return instance, notes, solution, verdict

    @property
    def run(self) -> Run:
        return read_solution(self.path).run if is_json(self.path) else Run()


def run_check(stored: Stored, transition_cost: float | None, as_json: bool) -> int:
    run = stored.run
    if transition_cost is None and (transition_cost := run.transition_cost) is not None:
        tell("warning", f"using the transition cost {amount(transition_cost)}, which the solution was made with")
    *_, verdict = stored.checked(run, transition_cost)
    if as_json:
        found = {"ok": verdict.ok, "violations": verdict.violations, "cost": verdict.cost, "costs": verdict.costs}
        if "rule" in verdict.costs:
            found |= {"costs_by_rule": verdict.costs_by_rule, "misses": list(map(asdict, verdict.misses))}
        print(json.dumps(found, indent=2))
    else:
        outcome = "The roster is legal" if verdict.ok else f"Violations: {len(verdict.violations)}"
        misses = [f"{miss.message}, at a cost of {amount(miss.cost)}" for miss in verdict.misses]
        by_rule = [f"  {amount(cost):>10}  {rule}" for rule, cost in verdict.costs_by_rule.items()]
        total = [f"{outcome}. Cost {amount(verdict.cost)}", *costs_by_kind(verdict.costs)]
        print(*misses, *verdict.violations, *total, *["By rule:"] * bool(by_rule), *by_rule, sep="\n")
    return 0 if verdict.ok else 1


def run_report(stored: Stored, outputs: list[Path], employee: str | None, allow_breaches: bool) -> None:
    for output in outputs:
        check_writable(output, SOLUTION_FORMATS[is_json(stored.path) :], [stored.source, stored.path])
    run = stored.run
    stored = stored._replace(ignore_tasks=stored.ignore_tasks or run.ignored_tasks)
    instance, notes, solution, verdict = stored.checked(run, run.transition_cost)
    for output in outputs:
        check_output(instance, output, employee)
    with prefixed(stored.path):
        view = View(instance, solution, verdict, employee, read_back(instance, notes), allow_breaches)
    for output in outputs:
        write_view(view, output)


def run_inspect(source: Path, as_json: bool) -> None:
    understood = read_back(*read_with_notes(source))
    print(
        json.dumps(understood.as_data(), indent=2, ensure_ascii=False) if as_json else "\n".join(understood.in_full())
    )
