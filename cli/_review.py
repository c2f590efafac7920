"""The `check`, `report` and `inspect` commands, which solve nothing."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

import sspjax
from sspjax import InputError, Instance, Solution, Verdict
from sspjax_cli._console import about, tell, tell_broken
from sspjax_cli._outputs import Outputs
from sspjax_cli._request import is_json


class Stored(NamedTuple):
    """A stored roster, and how to read its instance."""

    source: Path
    path: Path
    ignore_tasks: bool
    after: Path | None
    freeze_before: str | None

    @property
    def made_with(self) -> tuple[bool, float | None]:
        """Whether tasks were ignored, and the transition cost that a flag set."""
        if not is_json(self.path):
            return False, None
        run = sspjax.read_solution(self.path).run
        return run.ignored_tasks, run.transition_cost

    def checked(self, instance: Instance) -> tuple[Solution, int | None, Verdict]:
        """With the period of the freeze. Another name alone is no fault, since files get renamed."""
        solution = sspjax.read_solution(self.path, instance)
        if solution.run.ignored_tasks and instance.tasks:
            tell("warning", "the solution was made with --ignore-tasks; give that flag here too")
        with about("--freeze-before"):
            freeze = None if self.freeze_before is None else sspjax.period_at(instance, self.freeze_before)
        verdict = sspjax.check(instance, solution, freeze_before=freeze)
        musts = set(verdict.broken_musts)
        misfits = [own for own in verdict.violations if own not in musts]
        if misfits and solution.instance not in ("", instance.name):
            cause = f"is a solution for another instance, {solution.instance!r}, and does not fit {instance.name!r}"
            raise InputError(f"{self.path}: {cause}: {misfits[0]}")
        return solution, freeze, verdict


def run_check(stored: Stored, transition_cost: float | None, as_json: bool) -> int:
    if transition_cost is None and (transition_cost := stored.made_with[1]) is not None:
        tell("warning", f"using the transition cost {transition_cost:.10g}, which the solution was made with")
    instance = sspjax.read(
        stored.source,
        ignore_tasks=stored.ignore_tasks,
        transition_cost=transition_cost,
        after=stored.after,
        with_conflicts=True,
    )
    *_, verdict = stored.checked(instance)
    found = {"ok": verdict.ok, "violations": verdict.violations, "cost": verdict.cost, "costs": verdict.costs}
    if verdict.broken_musts:
        found["broken_musts"] = verdict.broken_musts
    if "rule" in verdict.costs:
        found |= {"costs_by_rule": verdict.costs_by_rule, "misses": list(map(asdict, verdict.misses))}
    print(json.dumps(found, indent=2) if as_json else verdict.in_words())
    return 0 if verdict.ok else 1


def run_report(stored: Stored, outputs: Outputs, allow_breaches: bool) -> int:
    if not outputs.paths:
        raise InputError("name a file to write, with -o or --report")
    outputs.require_writable(inputs=[stored.source, stored.path])
    for output in (own for own in outputs.rosters if own.suffix.lower() == ".json" and is_json(stored.path)):
        raise InputError(f"{output}: the solution is JSON already, so the extension must be another")
    ignored_tasks, transition_cost = stored.made_with
    understood = sspjax.inspect(
        stored.source,
        ignore_tasks=stored.ignore_tasks or ignored_tasks,
        transition_cost=transition_cost,
        after=stored.after,
        with_conflicts=True,
    )
    solution, freeze, _ = stored.checked(instance := understood.instance)
    outputs.require_writable(instance=instance)
    with about(stored.path):
        report = sspjax.Report(
            instance,
            solution,
            employee=outputs.employee,
            allow_breaches=allow_breaches,
            freeze_before=freeze,
            understood=understood,
        )
    for output in outputs.paths:
        outputs.write(report, output)
    tell_broken(report.broken_musts)
    return int(bool(report.broken_musts) and not allow_breaches)


def run_inspect(source: Path, as_json: bool) -> None:
    understood = sspjax.inspect(source)
    print(
        json.dumps(understood.as_data(), indent=2, ensure_ascii=False) if as_json else "\n".join(understood.in_full())
    )


def run_next(source: Path, roster: Path, after: Path | None, output: Path, force: bool) -> None:
    sspjax.require_writable(output, inputs=[source, roster], roster=False, force=force)
    instance = sspjax.read(source, after=after, with_conflicts=True)
    plan = sspjax.next_plan(instance, sspjax.read_solution(roster, instance))
    sspjax.write(plan, output)
    print(f"{output}: {plan.name}, {plan.start_date} to {plan.end_date}")
