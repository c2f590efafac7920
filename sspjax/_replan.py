"""Re-planning: keep an earlier solution's past, and charge for each period that differs from it."""

from collections import Counter
from typing import Annotated

import numpy as np

from sspjax._block import Block, Roster
from sspjax._consistency import clock_of
from sspjax._errors import InputError, refuse
from sspjax._instance import Instance
from sspjax._solution import Solution
from sspjax._task_slots import modes_of
from sspjax._typing import REST, Ints
from sspjax.dag._from_instance import FREE, Draft
from sspjax.dag._shifts import Outline

_GONE = -3  # work that the instance no longer has


class Earlier:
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

    def freeze(self, drafts: list[Draft]) -> list[str]:
        """Add the past to what each shift is given. Returns a warning for each person whose past is dropped."""
        clock, problems = clock_of(self.instance), []
        left_out = self.grid[:, : self.frozen_before] != REST
        for draft in drafts:
            left_out[draft.employee, draft.start : draft.end] = False
            for period in range(draft.start, min(draft.end, self.frozen_before)):
                letter = self._under_way.get((draft.employee, period), self.grid[draft.employee, period])
                cause = self._clash(draft, letter, draft.given[period - draft.start])
                if cause:
                    name = self.instance.employees[draft.employee].name
                    problems.append(f"employee {name!r}, {clock.label(period)}: this period is frozen, but {cause}")
                    break
                draft.given[period - draft.start] = letter
        refuse(problems)
        warnings = []
        for employee in np.flatnonzero(left_out.any(1)):
            name, time = self.instance.employees[employee].name, clock.label(int(left_out[employee].argmax()))
            warnings.append(f"employee {name!r} is no longer on shift at {time}; that frozen work is dropped")
        return warnings

    @staticmethod
    def _clash(draft: Draft, letter: int, pinned: int) -> str | None:
        if letter == _GONE:
            return "its activity or task is not in the instance"
        if letter == REST and isinstance(draft.form, Outline) and draft.form.is_fixed:
            return "the earlier solution has no work there"
        return "a pin asks for other work" if pinned not in (FREE, letter) else None

    def _resting(self, draft: Draft) -> Annotated[np.ndarray, "layer"]:
        return self.change_cost * (self.grid[draft.employee, draft.start : draft.end] != REST)

    def charge(self, drafts: list[Draft]) -> None:
        """Rest has no weight, so each slot pays its difference from resting, and `cost_of_resting` the remainder."""
        for draft in drafts if self.change_cost else ():
            before, resting = self.grid[draft.employee, draft.start : draft.end], self._resting(draft)
            for index, slot in enumerate(draft.slots):
                extra = self.change_cost * (before != self._plain[slot.letter]) - resting
                if slot.is_task:
                    extra = np.convolve(extra, np.ones(slot.longest))[slot.longest - 1 :]
                draft.slots[index] = slot._replace(cost=slot.cost + extra)

    def cost_of_resting(self, drafts: list[Draft]) -> float:
        return float(sum(self._resting(draft).sum() for draft in drafts))

    def words(self, block: Block, letters: Annotated[Ints, "letter"]) -> Roster:
        """The earlier roster as far as the block's slots can spell it. It need not be legal any more."""
        shifts = block.shifts
        inside = np.arange(shifts.layers) < shifts.span[:, None]
        period = (block.periods[shifts.start][:, None] + np.arange(shifts.layers)) * inside
        before = np.where(inside, self.grid[shifts.employee[:, None], period], REST)
        matches = (before[:, :, None] == self._plain[letters[shifts.letter]][:, None]) & (before != REST)[:, :, None]
        return np.where(matches.any(2), matches.argmax(2), REST).astype(np.int16)

    def changes(self, block: Block, letters: Annotated[Ints, "letter"], roster: Roster) -> Counter[str]:
        """Per employee, the periods on shift that differ."""
        shifts, changed = block.shifts, Counter[str]()
        for shift, word in enumerate(self._plain[letters[block.letters(roster)]]):
            start, span, employee = block.periods[shifts.start[shift]], shifts.span[shift], shifts.employee[shift]
            changed[self.instance.employees[employee].name] += int(
                (word[:span] != self.grid[employee, start : start + span]).sum()
            )
        return +changed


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
