"""What the readers of our own rosters share."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import Any

from sspjax._errors import InputError, suggestion
from sspjax.model.changes import Worked
from sspjax.model.solution import Assignment
from sspjax.spelling.cells import text_of

Work = dict[tuple[str, int], Worked]  # by employee and period


def named(kind: str, cell: Any, records: Sequence[Any]) -> str:
    """The name of the record that the cell means, in any letter case."""
    names = [record.name for record in records]
    alike = (
        [cell] if cell in names else [name for name in names if text_of(name).casefold() == text_of(cell).casefold()]
    )
    if len(alike) != 1:
        raise InputError(f"unknown {kind} {text_of(cell)!r:.80}{suggestion(text_of(cell), names)}")
    return alike[0]


def work_in(runs: Iterable[Assignment]) -> Work:
    """What each person does in each period."""
    return {
        (run.employee, at): (run.activity, run.task) for run in runs for at in range(run.start, run.start + run.length)
    }


def runs_in(work: Work) -> list[Assignment]:
    """The inverse of `work_in`, with each run as long as it can be."""
    runs = []
    for (name, (activity, task), _), own in groupby(
        enumerate(sorted(work)), lambda pair: (pair[1][0], work[pair[1]], pair[1][1] - pair[0])
    ):
        periods = [period for _, (_, period) in own]
        runs.append(Assignment(employee=name, activity=activity, task=task, start=periods[0], length=len(periods)))
    return runs
