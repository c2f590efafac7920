"""The public functions that read. They finish what the formats parse, where that takes the solver's own parts."""

import os
import warnings
from pathlib import Path
from typing import Any

from sspjax._errors import SolverWarning, prefixed
from sspjax.formats.notes import Notes
from sspjax.formats.reading import earlier_roster_in, instance_in, solution_in
from sspjax.model.carry_over import carried_over
from sspjax.model.instance import Instance
from sspjax.model.solution import Solution

Earlier = Solution | str | os.PathLike[str]


def read(
    path: str | os.PathLike[str],
    *,
    ignore_tasks: bool = False,
    transition_cost: float | None = None,
    after: Earlier | None = None,
) -> Instance:
    """Read instance JSON, a workbook, a folder of CSV tables, or a file of one of the three benchmarks.

    `after` is the roster before this one, or the path of any file of it that `check` takes. Rest, days in a row and
    the history of rules carry over from it.
    """
    return read_with_notes(Path(path), ignore_tasks, transition_cost, after)[0]


def read_with_notes(
    path: Path, ignore_tasks: bool = False, transition_cost: float | None = None, after: Earlier | None = None
) -> tuple[Instance, Notes]:
    """As `read`, and with all that the reader guessed or ignored."""
    notes = Notes()
    with prefixed(path):
        instance = instance_in(path, notes, ignore_tasks, transition_cost)
        if after is not None:
            with prefixed("the roster before"):
                earlier = after if isinstance(after, Solution) else earlier_roster_in(Path(after), instance, _retimed)
                instance = carried_over(instance, earlier, notes.tell)
        if notes.warn_of_person and any(employee.contract for employee in instance.employees):
            from sspjax.problem.adapting import adapted

            instance = adapted(instance, notes.warn_of_person)
    for message in notes.warnings:
        warnings.warn(message, SolverWarning, stacklevel=3)
    return instance, notes


def read_solution(path: str | os.PathLike[str], instance: Instance | None = None) -> Solution:
    """Read solution JSON; or, given its instance, a roster in our CSV or workbook, or in Qu and Curtois's XML."""
    with prefixed(path := Path(path)):
        return solution_in(path, instance, _retimed)


def _retimed(*arguments: Any) -> Any:
    from sspjax.problem.retiming import retimed  # few rosters need it, and it brings in the solver

    return retimed(*arguments)
