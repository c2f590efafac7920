"""From the blocks' rosters to assignments and chosen shift times."""

from functools import lru_cache

import numpy as np

from sspjax._typing import REST
from sspjax.dag.units import runs_of
from sspjax.model.instance import Instance
from sspjax.model.parts import Break
from sspjax.model.posts import has_posts
from sspjax.model.solution import Assignment, ChosenShift
from sspjax.problem.block import Block, Roster
from sspjax.problem.tasks.table import modes_of
from sspjax.tours.tour import tours_of


def assignments_of(instance: Instance, rosters: list[tuple[Block, Roster]]) -> tuple[Assignment, ...]:
    """The runs of the blocks' rosters, in the instance's names and periods."""
    work = [{"activity": activity.name} for activity in instance.activities]
    work += [{"task": instance.tasks[mode.task].name} for mode in modes_of(instance)]
    rows: list[tuple[int, ...]] = []
    for block, roster in rosters:
        units, runs = block.units, runs_of(_with_posts(instance, block, roster) if has_posts(instance) else roster)
        letter = runs.slot if has_posts(instance) else block.letter_ids[units.letter[runs.word, runs.slot]]
        start = block.periods[units.start[runs.word] + runs.offset]
        rows += zip(*(column.tolist() for column in (units.employee[runs.word], start, runs.length, letter)))
    models = [Assignment(employee="anyone", start=0, length=1, **own) for own in work]  # copying is quicker
    return tuple(
        models[letter].model_copy(
            update={"employee": instance.employees[employee].name, "start": start, "length": length}
        )
        for employee, start, length, letter in sorted(rows)
    )


def _with_posts(instance: Instance, block: Block, roster: Roster) -> Roster:
    """With the activity in each period, in place of the one slot."""
    units, number = block.units, {own.name: place for place, own in enumerate(instance.activities)}
    work = np.where(roster >= 0, block.letter_ids[units.letter[:, :1]], REST)
    for unit, tour in zip(np.flatnonzero(units.is_tour), tours_of(units)):
        for start, shift, _ in tour.shifts_in(roster[unit]):
            if shift.post:
                periods = work[unit, start : start + shift.length]
                periods[periods >= 0] = number[shift.post]
    return work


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
        _model(times.type, times.length, times.breaks).model_copy(
            update={"employee": instance.employees[employee].name, "start": start}
        )
        for employee, start, times in sorted(chosen, key=lambda entry: entry[:2])
    )


@lru_cache(maxsize=4096)
def _model(kind: str | None, length: int, breaks: tuple[tuple[int, int], ...]) -> ChosenShift:
    pauses = tuple(Break(offset=offset, length=own) for offset, own in breaks)
    return ChosenShift(employee="anyone", start=0, type=kind, length=length, breaks=pauses)
