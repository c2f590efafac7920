"""A solution from work alone, as files without costs or shift types give it."""

from bisect import insort
from collections.abc import Iterator, Sequence
from itertools import chain, groupby, permutations
from typing import Any

from sspjax.checking.check import check_roster
from sspjax.checking.contracts import TypeCheck
from sspjax.model.derived import length_range, offset_range, reach, types_of
from sspjax.model.instance import Instance
from sspjax.model.parts import Break, Employee, Shift, ShiftType
from sspjax.model.revisions import new_workplace
from sspjax.model.shifts_worked import periods_by_employee, shift_around
from sspjax.model.solution import Assignment, ChosenShift, Run, Solution

#: By employee and period: what tells the shift there from the person's others, and its type if that is known.
Labels = dict[tuple[str, int], tuple[str, str | None]]

EDITED = "read"  # in place of a method: the roster came from a file that holds no bound
_BREAK_LEEWAY = 2  # a gap of up to so many times the longest breaks is taken for a break


def solution_of(
    instance: Instance, assignments: Sequence[Assignment], labels: Labels | None = None, **fields: Any
) -> Solution:
    """With its shifts, and its true cost. It may break rules, which `check` then lists.

    The shifts are those of the `labels`. Work without a label joins a shift beside it, or else implies its own.
    """
    draft = draft_of(instance, assignments, labels, **{"workplace": new_workplace(instance)} | fields)
    return draft.model_copy(update={"cost": check_roster(instance, draft).cost})


def draft_of(
    instance: Instance, assignments: Sequence[Assignment], labels: Labels | None = None, **fields: Any
) -> Solution:
    """The same without its cost."""
    worked, shifts = periods_by_employee(assignments), list[ChosenShift]()
    check = TypeCheck(instance)
    for employee in (employee for employee in instance.employees if employee.contract):
        periods = [period for period in worked[employee.name] if period < instance.periods]
        shifts += sorted(_chosen(instance, check, employee, periods, labels or {}), key=reach)
    times = instance.model_dump(include={"start", "period_minutes", "timezone"})
    fields |= times | {"instance": instance.name, "run": Run(method=EDITED)}
    return Solution(cost=0, assignments=tuple(assignments), shifts=tuple(shifts), **fields)


def _chosen(
    instance: Instance, check: TypeCheck, employee: Employee, periods: list[int], labels: Labels
) -> Iterator[ChosenShift]:
    assert employee.contract
    types = sorted(types_of(instance, employee.contract), key=lambda kind: kind.cost)
    given = {period for shift in employee.shifts for period in range(*reach(shift))}
    hour = 60 // instance.period_minutes  # by which the clocks may go back
    longest = max((length_range(kind)[1] + hour * kind.by_clock for kind in instance.shift_types), default=0)
    pause = max((sum(own.length for own in kind.breaks) for kind in types), default=0)
    may_split = employee.contract.shifts_per_day > 1

    def goes_on(label: tuple[str, str | None], period: int) -> bool:
        """Whether it belongs to the latest shift. A day's two differ in type, or lie more than a break apart."""
        latest, worked = stated[-1]
        if may_split:
            return latest == label and period - worked[-1] <= pause + 1
        return latest[0] == label[0] and period - worked[-1] <= longest

    stated: list[tuple[tuple[str, str | None], list[int]]] = []
    loose = []
    for period in periods:
        label = labels.get((employee.name, period))
        if period in given and not (label and label[1]):
            continue
        if label is None:
            loose.append(period)
        elif stated and goes_on(label, period):
            stated[-1][1].append(period)
        else:  # a row that is copied to another day keeps its label, but is far from the others
            stated.append((label, [period]))
    for order in (1, -1) if stated else ():
        for period in loose[::order]:
            if near := next((own for _, own in stated if own[0] - pause - 1 <= period <= own[-1] + pause + 1), None):
                insort(near, period)
                loose.remove(period)
    for (_, name), own in stated if types else ():
        shift = shift_around(own)
        fitting = [kind.name for kind in types if not check.mismatch(kind, shift)]
        nearest = min(types, key=lambda kind: _distance(kind, shift)).name
        name = name if name in fitting else fitting[0] if fitting else name or nearest
        yield _as_type(employee, shift, name, types)
    yield from _implied(check, employee, types, loose)


def _implied(check: TypeCheck, employee: Employee, types: list[ShiftType], periods: list[int]) -> Iterator[ChosenShift]:
    stretches = [
        [period for _, period in own] for _, own in groupby(enumerate(periods), lambda pair: pair[1] - pair[0])
    ]
    while types and stretches:
        # As many stretches as make a shift of some type; failing that, as many as lie a break apart.
        shifts = [
            shift_around([*chain(*stretches[:count])]) for count in range(1, 2 + max(len(own.breaks) for own in types))
        ]
        fits = (
            (count, kind) for count, shift in enumerate(shifts) for kind in types if not check.mismatch(kind, shift)
        )
        pause = max(sum(own.length for own in kind.breaks) for kind in types) * _BREAK_LEEWAY
        close = sum(1 for shift in shifts[: len(stretches)] if all(own.length <= pause for own in shift.breaks)) - 1
        count, kind = max(fits, key=lambda fit: fit[0], default=(close, None))
        if kind is None or count < close:
            count, kind = close, min(types, key=lambda kind: _distance(kind, shifts[close]))
        yield _as_type(employee, shifts[count], kind.name, types)
        del stretches[: count + 1]


def _as_type(employee: Employee, shift: Shift, name: str, types: list[ShiftType]) -> ChosenShift:
    """Breaks that touch look like one, so the type's breaks are laid over the periods off where they fit."""
    breaks = shift.breaks
    off = [offset_range(own)[0] + step for own in breaks for step in range(own.length)]
    wanted = next((kind.breaks for kind in types if kind.name == name), ())
    if len(wanted) > len(breaks) and sum(own.length for own in wanted) == len(off):
        breaks = next(filter(None, (_laid_over(off, order) for order in permutations(wanted))), breaks)
    return ChosenShift(employee=employee.name, type=name, start=shift.start, length=shift.length, breaks=breaks)


def _laid_over(off: list[int], breaks: Sequence[Break]) -> tuple[Break, ...] | None:
    laid = []
    for own in breaks:
        taken, off = off[: own.length], off[own.length :]
        earliest, latest = offset_range(own)
        if taken[-1] - taken[0] >= own.length or not earliest <= taken[0] <= latest:
            return None
        laid.append(Break(offset=taken[0], length=own.length))
    return tuple(laid)


def _distance(kind: ShiftType, shift: Shift) -> int:
    (shortest, longest), length = length_range(kind), length_range(shift)[0]
    return max(shortest - length, length - longest, 0)
