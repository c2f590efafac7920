"""From the blocks' rosters to assignments and chosen shift times."""

import numpy as np

from sspjax.dag.units import runs_of
from sspjax.model.instance import Instance
from sspjax.model.parts import Break
from sspjax.model.solution import Assignment, ChosenShift
from sspjax.problem.block import Block, Roster
from sspjax.problem.tasks.table import modes_of


def assignments_of(instance: Instance, rosters: list[tuple[Block, Roster]]) -> tuple[Assignment, ...]:
    """The runs of the blocks' rosters, in the instance's names and periods."""
    work = [{"activity": activity.name} for activity in instance.activities]
    work += [{"task": instance.tasks[mode.task].name} for mode in modes_of(instance)]
    rows: list[tuple[int, ...]] = []
    for block, roster in rosters:
        units, runs = block.units, runs_of(roster)
        letter = block.letter_ids[units.letter[runs.word, runs.slot]]
        start = block.periods[units.start[runs.word] + runs.offset]
        rows += zip(*(column.tolist() for column in (units.employee[runs.word], start, runs.length, letter)))
    return tuple(
        Assignment.model_validate(
            {"employee": instance.employees[employee].name, "start": start, "length": length, **work[letter]}
        )
        for employee, start, length, letter in sorted(rows)
    )


def chosen_shifts(instance: Instance, rosters: list[tuple[Block, Roster]]) -> tuple[ChosenShift, ...]:
    """The times that the rosters give to flexible shifts and to those under a contract."""
    chosen = []
    for block, roster in rosters:
        units = block.units
        for unit in np.flatnonzero(units.may_rest):
            employee, first = int(units.employee[unit]), int(units.start[unit])
            chosen += [
                (employee, int(block.periods[first + times.start]), times)
                for times in units.forms[units.form[unit]].chosen(roster[unit])
            ]
    return tuple(
        ChosenShift(
            employee=instance.employees[employee].name,
            start=start,
            type=times.type,
            length=times.length,
            breaks=tuple(Break(offset=offset, length=length) for offset, length in times.breaks),
        )
        for employee, start, times in sorted(chosen, key=lambda entry: entry[:2])
    )
