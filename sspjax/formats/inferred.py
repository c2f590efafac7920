"""A solution from work alone, as files without costs or shift types give it."""

from collections.abc import Iterator, Sequence
from itertools import chain, groupby
from typing import Any

from sspjax.checking.check import check_roster
from sspjax.checking.contracts import type_mismatch
from sspjax.model.derived import length_range, reach, types_of
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee, Shift, ShiftType
from sspjax.model.shifts_worked import periods_by_employee, shift_around
from sspjax.model.solution import Assignment, ChosenShift, Run, Solution

EDITED = "read"  # in place of a method: the roster came from a file that holds no bound
_BREAK_LEEWAY = 2  # a gap of up to so many times the longest breaks is taken for a break


def solution_of(instance: Instance, assignments: Sequence[Assignment], **fields: Any) -> Solution:
    """With the shifts that the work implies, and its true cost. It may break rules, which `check` then lists."""
    draft = draft_of(instance, assignments, **fields)
    return draft.model_copy(update={"cost": check_roster(instance, draft).cost})


def draft_of(instance: Instance, assignments: Sequence[Assignment], **fields: Any) -> Solution:
    """The same without its cost."""
    worked = periods_by_employee(assignments)
    shifts = [shift for employee in instance.employees for shift in _chosen(instance, employee, worked[employee.name])]
    times = instance.model_dump(include={"start", "period_minutes", "timezone"})
    fields |= times | {"instance": instance.name, "run": Run(method=EDITED)}
    return Solution(cost=0, assignments=tuple(assignments), shifts=tuple(shifts), **fields)


def _chosen(instance: Instance, employee: Employee, periods: list[int]) -> Iterator[ChosenShift]:
    types = sorted(types_of(instance, employee.contract), key=lambda kind: kind.cost) if employee.contract else []
    given = {period for shift in employee.shifts for period in range(*reach(shift))}
    periods = [period for period in periods if period not in given and period < instance.periods]
    stretches = [
        [period for _, period in own] for _, own in groupby(enumerate(periods), lambda pair: pair[1] - pair[0])
    ]
    while types and stretches:
        # As many stretches as make a shift of some type; failing that, as many as lie a break apart.
        shifts = [
            shift_around([*chain(*stretches[:count])]) for count in range(1, 2 + max(len(own.breaks) for own in types))
        ]
        fits = (
            (count, kind)
            for count, shift in enumerate(shifts)
            for kind in types
            if not type_mismatch(instance, kind, shift)
        )
        pause = max(sum(own.length for own in kind.breaks) for kind in types) * _BREAK_LEEWAY
        close = sum(1 for shift in shifts[: len(stretches)] if all(own.length <= pause for own in shift.breaks)) - 1
        count, kind = max(fits, key=lambda fit: fit[0], default=(close, None))
        if kind is None or count < close:
            count, kind = close, min(types, key=lambda kind: _distance(kind, shifts[close]))
        yield ChosenShift(employee=employee.name, type=kind.name, **shifts[count].model_dump())
        del stretches[: count + 1]


def _distance(kind: ShiftType, shift: Shift) -> int:
    (shortest, longest), length = length_range(kind), length_range(shift)[0]
    return max(shortest - length, length - longest, 0)
