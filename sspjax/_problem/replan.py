"""Re-planning: keep an earlier solution's past, and charge for each period that differs from it."""

from collections import Counter
from typing import Annotated

import numpy as np

from sspjax._dag.from_instance import FREE, UnitSpec
from sspjax._errors import InputError, refuse
from sspjax._model.derived import clock_of
from sspjax._model.instance import Instance
from sspjax._model.solution import Solution
from sspjax._problem.block import Block, Roster
from sspjax._problem.tasks.table import modes_of
from sspjax._typing import REST

_GONE = -3  # work that the instance no longer has


class PreviousRoster:
    """An earlier solution as a grid of letters. A task has the letter of its first mode, whatever its team."""

    def __init__(self, instance: Instance, solution: Solution, frozen_before: int, change_cost: float) -> None:
        self.instance, self.change_cost = instance, change_cost
        self.frozen_before = min(frozen_before, instance.periods)
        _check_same_times(instance, solution)
        activities, modes = len(instance.activities), modes_of(instance)
        letter: dict[tuple, int] = {(activity.name, None): index for index, activity in enumerate(instance.activities)}
        for index, mode in reversed(list(enumerate(modes, activities))):
            letter[None, instance.tasks[mode.task].name] = index
        firsts = [letter[None, instance.tasks[mode.task].name] for mode in modes]
        self._plain = np.array([*range(activities), *firsts, REST])
        row = {employee.name: index for index, employee in enumerate(instance.employees)}
        if solution.assignments and not any(run.employee in row for run in solution.assignments):
            raise InputError(
                f"the earlier solution is for another instance ({solution.instance!r}): no employee is in both"
            )
        self.grid = np.full((len(row), instance.periods), REST, np.int16)
        self._under_way: dict[tuple[int, int], int] = {}  # (employee, period) -> the exact letter of a frozen task
        teams = Counter(run.task for run in solution.assignments)
        for run in (run for run in solution.assignments if run.employee in row):
            self.grid[row[run.employee], run.start : run.start + run.length] = letter.get(
                (run.activity, run.task), _GONE
            )
            for index, mode in enumerate(modes, activities) if run.task and run.start < self.frozen_before else ():
                if (instance.tasks[mode.task].name, mode.size) == (run.task, teams[run.task]):
                    self._under_way.update({(row[run.employee], run.start + k): index for k in range(run.length)})

    def freeze(self, specs: list[UnitSpec]) -> list[str]:
        """Add the past to what each unit is given. Returns a warning for each person whose past is dropped."""
        clock, problems = clock_of(self.instance), []
        left_out = self.grid[:, : self.frozen_before] != REST
        for spec in specs:
            left_out[spec.employee, spec.start : spec.end] = False
            for period in range(spec.start, min(spec.end, self.frozen_before)):
                letter = self._under_way.get((spec.employee, period), self.grid[spec.employee, period])
                cause = self._clash(spec, letter, spec.given[period - spec.start])
                if cause:
                    name = self.instance.employees[spec.employee].name
                    problems.append(f"employee {name!r}, {clock.label(period)}: this period is frozen, but {cause}")
                    break
                spec.given[period - spec.start] = letter
        refuse(problems)
        warnings = []
        for employee in np.flatnonzero(left_out.any(1)):
            name, time = self.instance.employees[employee].name, clock.label(int(left_out[employee].argmax()))
            warnings.append(f"employee {name!r} is no longer on shift at {time}; that frozen work is dropped")
        return warnings

    @staticmethod
    def _clash(spec: UnitSpec, letter: int, pinned: int) -> str | None:
        if letter == _GONE:
            return "its activity or task is not in the instance"
        if letter == REST and not spec.form.may_rest:
            return "the earlier solution has no work there"
        return "a pin asks for other work" if pinned not in (FREE, letter) else None

    def _resting(self, spec: UnitSpec) -> Annotated[np.ndarray, "layer"]:
        return self.change_cost * (self.grid[spec.employee, spec.start : spec.end] != REST)

    def charge(self, specs: list[UnitSpec]) -> None:
        """Rest has no weight, so each slot pays its difference from resting, and `cost_of_resting` the remainder."""
        for spec in specs if self.change_cost else ():
            before, resting = self.grid[spec.employee, spec.start : spec.end], self._resting(spec)
            for index, slot in enumerate(spec.slots):
                extra = self.change_cost * (before != self._plain[slot.letter]) - resting
                if slot.is_task:
                    extra = np.convolve(extra, np.ones(slot.longest))[slot.longest - 1 :]
                spec.slots[index] = slot._replace(cost=slot.cost + extra)

    def cost_of_resting(self, specs: list[UnitSpec]) -> float:
        return float(sum(self._resting(spec).sum() for spec in specs))

    def words(self, block: Block) -> Roster:
        """The earlier roster as far as the block's slots can spell it. It need not be legal any more."""
        units = block.units
        period = (block.periods[units.start][:, None] + np.arange(units.layers)) * units.inside
        before = np.where(units.inside, self.grid[units.employee[:, None], period], REST)
        letters = self._plain[np.append(block.letter_ids, REST)[units.letter]]
        matches = (before[:, :, None] == letters[:, None]) & (before != REST)[:, :, None]
        return np.where(matches.any(2), matches.argmax(2), REST).astype(np.int16)


def _check_same_times(instance: Instance, solution: Solution) -> None:
    if solution.period_minutes not in (None, instance.period_minutes):
        raise InputError(
            f"the earlier solution has periods of {solution.period_minutes} minutes, not {instance.period_minutes}"
        )
    if solution.start and instance.start and solution.start != instance.start:
        raise InputError(
            f"the earlier solution starts at {solution.start:%Y-%m-%d %H:%M} and the instance at "
            f"{instance.start:%Y-%m-%d %H:%M}; keep the earlier days in the input, and freeze them"
        )
