"""People who share a shift take their breaks in turn.

Where the need goes by shifts, a break's place costs nothing, so the search leaves it to chance. This spreads them.
"""

from collections import Counter, defaultdict
from collections.abc import Collection

import numpy as np

from sspjax.checking.check import check_roster
from sspjax.model.derived import breaks_in_order, calendar_of, length_range, offset_range, reach
from sspjax.model.instance import Instance
from sspjax.model.parts import Break
from sspjax.model.shifts_worked import periods_by_employee
from sspjax.model.solution import Assignment, ChosenShift, Solution
from sspjax.rules.kinds.staffing import StaffingRule
from sspjax.tours.menu import template_of

Work = tuple[tuple[Assignment, ...], tuple[ChosenShift, ...]]


def with_breaks_in_turn(
    instance: Instance, assignments: tuple[Assignment, ...], shifts: tuple[ChosenShift, ...], previous: Solution | None
) -> Work:
    """At the same cost. Work that the `previous` roster had keeps its breaks."""
    is_by_period = instance.tasks or any(
        any(own.demand) or np.any(own.over_cost) or np.any(own.over_squared_cost) or own.min_run > 1 or own.max_run
        for own in instance.activities
    )
    has_cover = any(isinstance(rule, StaffingRule) for rule in instance.rules)
    if is_by_period or not has_cover or not any(shift.breaks for shift in shifts):
        return assignments, shifts
    spread = _spread(instance, assignments, shifts, previous, ())
    if not any(rule.rule in ("presence", "supervision") for rule in instance.rules):
        return spread
    before = _misses(instance, assignments, shifts)
    if worse := _misses(instance, *spread) - before:  # under those rules the search has placed some with care
        spread = _spread(instance, assignments, shifts, previous, {day + own for day in worse for own in (-1, 0)})
    return spread if _misses(instance, *spread) == before else (assignments, shifts)


def _misses(instance: Instance, assignments: tuple[Assignment, ...], shifts: tuple[ChosenShift, ...]) -> Counter[int]:
    """The teams' costs, by day."""
    costs = Counter[int]()
    for miss in check_roster(instance, Solution(cost=0, assignments=assignments, shifts=shifts)).misses:
        costs[miss.first_day] += miss.cost * (miss.employee is None)  # type: ignore[assignment]
    return +costs


def _spread(
    instance: Instance,
    assignments: tuple[Assignment, ...],
    shifts: tuple[ChosenShift, ...],
    previous: Solution | None,
    kept_days: Collection[int],
) -> Work:
    """Each shift in turn takes the earliest breaks that the fewest others on it have."""
    day_of, kinds = calendar_of(instance).day, {kind.name: kind for kind in instance.shift_types}
    earlier = {name: set(own) for name, own in periods_by_employee(previous.assignments if previous else ()).items()}
    pinned = {own.name for own in instance.employees if own.pins}
    runs = {(run.employee, run.start): run for run in assignments}
    crews, moved = defaultdict[tuple, list[ChosenShift]](list), dict[ChosenShift, ChosenShift]()
    for shift in (own for own in shifts if own.type and own.breaks and day_of[reach(own)[0]] not in kept_days):
        crews[shift.type, day_of[reach(shift)[0]]].append(shift)

    def may_move(shift: ChosenShift) -> bool:
        pieces = [runs.get((shift.employee, start)) for start, _ in _pieces(shift)]
        is_plain = all(run and run.length == length for run, (_, length) in zip(pieces, _pieces(shift)))
        is_new = earlier.get(shift.employee, set()).isdisjoint(range(*reach(shift)))
        return (
            is_plain and is_new and len({run and run.activity for run in pieces}) == 1 and shift.employee not in pinned
        )

    for (name, _), crew in crews.items():
        away, kind = np.zeros(instance.periods, int), kinds[name]
        for shift in sorted(crew, key=may_move) if len(crew) > 1 else ():
            start, pauses = reach(shift)[0], [(offset_range(own)[0], own.length) for own in shift.breaks]
            breaks = tuple((*offset_range(own), own.length) for own in breaks_in_order(kind))
            template = template_of(
                name, False, True, length_range(shift)[0], breaks, (kind.min_stretch, kind.max_stretch)
            )
            if template and may_move(shift):
                ways = map(template.breaks, range(len(template.pieces)))
                pauses = list(
                    min(ways, key=lambda way: sum((away[start + at :][:length] ** 2).sum() for at, length in way))
                )
                moved[shift] = shift.model_copy(
                    update={"breaks": tuple(Break(offset=at, length=own) for at, own in pauses)}
                )
            for at, length in pauses:
                away[start + at : start + at + length] += 1
    for old, new in moved.items():
        (run, *_) = [runs.pop((old.employee, start)) for start, _ in _pieces(old)]
        runs |= {(new.employee, at): run.model_copy(update={"start": at, "length": own}) for at, own in _pieces(new)}
    order = {own.name: number for number, own in enumerate(instance.employees)}
    in_order = sorted(runs.values(), key=lambda run: (order[run.employee], run.start))
    return tuple(in_order), tuple(moved.get(own, own) for own in shifts)


def _pieces(shift: ChosenShift) -> list[tuple[int, int]]:
    """The start and the length of each stretch of work."""
    start, end = reach(shift)
    pauses = sorted((start + offset_range(own)[0], start + offset_range(own)[0] + own.length) for own in shift.breaks)
    edges = [start, *(edge for pause in pauses for edge in pause), end]
    return [(first, last - first) for first, last in zip(edges[::2], edges[1::2]) if first < last]
