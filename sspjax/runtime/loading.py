"""The public functions that read. They finish what the formats parse, where that takes the solver's own parts."""

from collections.abc import Callable
from typing import Any

from sspjax._errors import Problem, prefixed, warn, warnings_to
from sspjax.formats.notes import Notes
from sspjax.formats.reading import earlier_roster_in, instance_in, solution_in
from sspjax.formats.text import Source, file_of
from sspjax.model.carry_over import carried_over
from sspjax.model.instance import Instance
from sspjax.model.solution import Solution
from sspjax.report.readback import ReadBack, read_back

Listener = Callable[[Problem], Any] | None


def read(
    path: Source,
    *,
    ignore_tasks: bool = False,
    transition_cost: float | None = None,
    after: Solution | Source | None = None,
    name: str | None = None,
    on_warning: Listener = None,
) -> Instance:
    """Read instance JSON, a workbook, a folder of CSV tables, or a file of one of the three benchmarks.

    In place of a path it takes bytes or a binary stream, whose file `name` is used in messages. `after` is the roster
    before this one, or any file of it that `check` takes. Rest, the history of rules and fair shares carry over from
    it. With `on_warning`, warnings go there and are not issued.
    """
    with warnings_to(on_warning):
        return read_with_notes(path, ignore_tasks, transition_cost, after, name)[0]


def inspect(
    path: Source,
    *,
    ignore_tasks: bool = False,
    transition_cost: float | None = None,
    after: Solution | Source | None = None,
    name: str | None = None,
    on_warning: Listener = None,
) -> ReadBack:
    """As `read`, but it returns all that was understood, guessed and ignored. That has the `instance`."""
    with warnings_to(on_warning):
        return read_back(*read_with_notes(path, ignore_tasks, transition_cost, after, name))


def read_with_notes(
    source: Source,
    ignore_tasks: bool = False,
    transition_cost: float | None = None,
    after: Solution | Source | None = None,
    name: str | None = None,
) -> tuple[Instance, Notes]:
    notes = Notes()
    with prefixed(file := file_of(source, name)):
        instance = instance_in(file, notes, ignore_tasks, transition_cost)
        if after is not None:
            with prefixed("the roster before"):
                earlier = (
                    after if isinstance(after, Solution) else earlier_roster_in(file_of(after), instance, _retimed)
                )
                instance = carried_over(instance, earlier, notes.tell)
        if notes.warn_of_person and any(employee.contract for employee in instance.employees):
            from sspjax.problem.adapting import adapted

            instance = adapted(instance, notes.warn_of_person)
    for message in notes.warnings:
        warn(message)
    return instance, notes


def read_solution(path: Source, instance: Instance | None = None, *, name: str | None = None) -> Solution:
    """Read solution JSON; or, given its instance, a roster in our CSV or workbook, or in Qu and Curtois's XML.

    Bytes or a stream of CSV need a `name` that ends in .csv.
    """
    with prefixed(file := file_of(path, name)):
        return solution_in(file, instance, _retimed)


def _retimed(*arguments: Any) -> Any:
    from sspjax.problem.retiming import retimed  # few rosters need it, and it brings in the solver

    return retimed(*arguments)
