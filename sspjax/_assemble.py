"""From the blocks' rosters to assignments and chosen shift times."""

from typing import Annotated

import numpy as np

from sspjax._block import Block, Roster
from sspjax._instance import Break, Instance, Shift
from sspjax._solution import Assignment, ChosenShift
from sspjax._task_slots import modes_of
from sspjax._typing import REST, Ints
from sspjax.dag._shifts import runs_of


def instance_letters(instance: Instance, block: Block) -> Annotated[Ints, "letter"]:
    """The instance's letter for each of the block's. The last entry maps REST to itself."""
    modes = np.flatnonzero(np.isin([mode.task for mode in modes_of(instance)], block.tasks.index))
    return np.concatenate([np.arange(block.activities), block.activities + modes, [REST]])


def assignments_of(instance: Instance, rosters: list[tuple[Block, Roster]]) -> tuple[Assignment, ...]:
    work = [{"activity": activity.name} for activity in instance.activities]
    work += [{"task": instance.tasks[mode.task].name} for mode in modes_of(instance)]
    rows: list[tuple[int, ...]] = []
    for block, roster in rosters:
        shifts, runs = block.shifts, runs_of(roster)
        letter = instance_letters(instance, block)[shifts.letter[runs.word, runs.slot]]
        start = block.periods[shifts.start[runs.word] + runs.offset]
        rows += zip(*(column.tolist() for column in (shifts.employee[runs.word], start, runs.length, letter)))
    return tuple(
        Assignment.model_validate(
            {"employee": instance.employees[employee].name, "start": start, "length": length, **work[letter]}
        )
        for employee, start, length, letter in sorted(rows)
    )


def chosen_shifts(instance: Instance, rosters: list[tuple[Block, Roster]]) -> tuple[ChosenShift, ...]:
    chosen = []
    for block, roster in rosters:
        for index in np.flatnonzero(~block.shifts.is_fixed & ~block.shifts.is_grammar):
            number, first = int(block.shifts.employee[index]), int(block.periods[block.shifts.start[index]])
            shift = next(shift for shift in instance.employees[number].shifts if shift._reach[0] == first)
            chosen.append((number, first, _times(instance.employees[number].name, shift, roster[index] != REST)))
    return tuple(shift for *_, shift in sorted(chosen, key=lambda entry: entry[:2]))


def _times(employee: str, shift: Shift, worked: np.ndarray) -> ChosenShift:
    first, last = np.flatnonzero(worked)[[0, -1]].tolist()
    idle, breaks = np.flatnonzero(~worked[first:last]).tolist(), []
    for pause in shift._breaks_in_order:
        breaks.append(Break(offset=idle[0], length=pause.length))
        del idle[: pause.length]
    return ChosenShift(employee=employee, start=shift._starts[0] + first, length=last - first + 1, breaks=tuple(breaks))
