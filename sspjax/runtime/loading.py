"""The public functions that read. They finish what the formats parse, where that takes the solver's own parts."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext
from copy import deepcopy
from typing import Any

from sspjax._errors import InputError, Problem, prefixed, refuse, warn, warnings_to
from sspjax.formats.reading import earlier_roster_in, instance_or_plan_in, solution_in
from sspjax.formats.typed_tables import Tables
from sspjax.model.carry_over import carried_over
from sspjax.model.instance import Instance
from sspjax.model.origins import source_of
from sspjax.model.solution import Solution
from sspjax.plan.document import SETTINGS, Plan
from sspjax.plan.notes import Notes
from sspjax.report.capacity import out_of_reach
from sspjax.report.readback import ReadBack, read_back
from sspjax.spelling.text import Source, file_of

Listener = Callable[[Problem], Any] | None
Answers = Sequence[Mapping[str, Any]]


def read(
    path: Source | Plan | Tables,
    *,
    ignore_tasks: bool = False,
    transition_cost: float | None = None,
    after: Solution | Source | None = None,
    name: str | None = None,
    on_warning: Listener = None,
    answers: Answers = (),
    with_conflicts: bool = False,
) -> Instance:
    """Read and compile a plan; or read instance JSON, or a file of one of the three benchmarks.

    A plan is a `Plan`, its JSON, `Tables`, a workbook or a folder of CSV files. `answers` settle an error's
    `questions`.

    In place of a path it takes bytes or a binary stream, whose file `name` is used in messages. `after` is the roster
    before this one, or any file of it that `check` takes. Rest, the history of rules and fair shares carry over from
    it. With `on_warning`, warnings go there and are not issued. A plan in which someone cannot keep their
    own hard rules is refused; `with_conflicts` makes that a warning, so that a roster can still be checked.
    """
    with warnings_to(on_warning):
        return read_with_notes(path, ignore_tasks, transition_cost, after, name, answers, with_conflicts)[0]


def inspect(
    path: Source | Plan | Tables,
    *,
    ignore_tasks: bool = False,
    transition_cost: float | None = None,
    after: Solution | Source | None = None,
    name: str | None = None,
    on_warning: Listener = None,
    answers: Answers = (),
    with_conflicts: bool = False,
) -> ReadBack:
    """As `read`, but it returns all that was understood, guessed and ignored. That has the `instance`."""
    with warnings_to(on_warning):
        return read_back(*read_with_notes(path, ignore_tasks, transition_cost, after, name, answers, with_conflicts))


def read_plan(path: Source, *, name: str | None = None, on_warning: Listener = None, answers: Answers = ()) -> Plan:
    """Read a workbook, a folder of CSV tables or a plan's JSON, without compiling it. It takes all that `read` does."""
    notes = Notes()
    with warnings_to(on_warning), prefixed(file := file_of(path, name)):
        plan = instance_or_plan_in(file, notes, answers)
        refuse(notes.problems if isinstance(plan, Plan) else ["is an instance, which holds no plan"])
        for message in notes.warnings:
            warn(message)
    assert isinstance(plan, Plan)
    return plan


def read_with_notes(
    source: Source | Plan | Tables,
    ignore_tasks: bool,
    transition_cost: float | None,
    after: Solution | Source | None,
    name: str | None,
    answers: Answers,
    with_conflicts: bool,
) -> tuple[Instance, Notes]:
    notes, changes = Notes(), dict[str, Any]({"tasks": ()} if ignore_tasks else {})
    changes |= {} if transition_cost is None else {"transition_cost": transition_cost}
    file = None if isinstance(source, Plan | Tables) else file_of(source, name)
    with prefixed(file) if file else nullcontext():
        found: Any = instance_or_plan_in(file, notes, answers, **changes) if file else source
        if isinstance(found, Tables):
            found = found.imported(notes)
        if isinstance(found, Plan):
            changes |= _settings_in(answers)
            instance = _compiled(found.changed(**changes) if changes else found, notes, after, with_conflicts)
        elif after is not None:
            with prefixed("the roster before"):
                instance = carried_over(found, _earlier(after, found))
        else:
            instance = found
    for message in notes.warnings:
        warn(message)
    return instance, notes


def _settings_in(answers: Answers) -> dict[str, Any]:
    """Compiling asks for a setting, also of a plan that came from no tables."""
    rows = (own.get("settings") for own in answers if isinstance(own, Mapping))
    return {
        own["setting"]: own.get("value") for own in rows if isinstance(own, Mapping) and own.get("setting") in SETTINGS
    }


def _compiled(plan: Plan, notes: Notes, after: Solution | Source | None, with_conflicts: bool) -> Instance:
    from sspjax.plan.after import after_roster
    from sspjax.plan.compile import compiled
    from sspjax.problem.finishing import instance_of

    if after is not None:
        alone = compiled(plan, deepcopy(notes)).instance
        with prefixed("the roster before"):
            plan = after_roster(plan, _earlier(after, alone))
    instance = instance_of(plan, notes)
    if (conflicts := source_of(instance).conflicts) and not with_conflicts:
        refuse([*conflicts, *(f"no roster can cover everything: {own}" for own in out_of_reach(instance))])
    for conflict in conflicts:
        notes.tell(conflict)
    return instance


def _earlier(after: Solution | Source, following: Instance) -> Solution:
    return after if isinstance(after, Solution) else earlier_roster_in(file_of(after), following, _retimed)


def next_plan(instance: Instance, roster: Solution, *, on_warning: Listener = None) -> Plan:
    """The plan of the period after this roster: one of the same length, or the next month. `instance` is the roster's.

    It keeps all that is not dated, and what lies ahead. It fills `history` and `balances`, moves rotations on, and
    drops those who have left. Need by dates becomes need by weekday. Warnings tell of all that does not repeat.
    """
    from sspjax.checking.check import check
    from sspjax.checking.verdict import Breach, TeamBreach
    from sspjax.plan.next_period import plan_after

    if not (source := source_of(instance)):
        raise InputError("this instance came from no plan, so its next period is not known; use `after`")
    if roster.start != instance.start:
        raise InputError(f"the roster is not of this plan, which begins on {source.plan.start_date}")
    misfits = (found for found in check(instance, roster).violations if not isinstance(found, Breach | TeamBreach))
    refuse([f"the roster does not fit the plan: {misfit}" for misfit in misfits])
    with warnings_to(on_warning):
        return plan_after(source.scope, instance, roster, warn)


def read_solution(path: Source, instance: Instance | None = None, *, name: str | None = None) -> Solution:
    """Read solution JSON; or, given its instance, a roster in our CSV or workbook, or in Qu and Curtois's XML.

    Bytes or a stream of CSV need a `name` that ends in .csv.
    """
    with prefixed(file := file_of(path, name)):
        return solution_in(file, instance, _retimed)


def _retimed(*arguments: Any) -> Any:
    from sspjax.problem.retiming import retimed  # few rosters need it, and it brings in the solver

    return retimed(*arguments)
