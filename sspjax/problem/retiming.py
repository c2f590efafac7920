"""Fill a shift of which a planner has only written the times."""

from collections.abc import Iterator
from math import inf

import numpy as np

from sspjax._errors import InputError
from sspjax.dag.units import runs_of
from sspjax.model.changes import Worked
from sspjax.model.derived import (
    breaks_in_order,
    clock_of,
    length_range,
    offset_range,
    reach,
    skills_of,
    start_range,
    types_of,
)
from sspjax.model.instance import Instance
from sspjax.model.parts import Break, Employee, Shift, ShiftType
from sspjax.pricing.exact import best_words
from sspjax.pricing.from_instance import padded, unit_specs
from sspjax.problem.cover import CoverCosts
from sspjax.tours.menu import Template, template_of


def retimed(
    instance: Instance,
    employee: Employee,
    times: range,
    before: dict[int, Worked],
    cover: np.ndarray,
    kind: str | None = None,
) -> dict[int, Worked]:
    """The work by period. It keeps as much as it can of what they did `before`, and otherwise helps the cover most.

    `cover` is everyone else's, by period and activity. The breaks of the shift type `kind` are tried first.
    """
    activities = {activity.name: letter for letter, activity in enumerate(instance.activities)}
    prices = CoverCosts.of(instance).marginal(cover)
    loyalty = len(times) * (np.abs(prices).max(initial=0) + instance.transition_cost + 1)
    for period, (activity, _) in before.items():
        prices[period, activities[activity] if activity else slice(0)] -= loyalty
    tasks = {period: work for period, work in before.items() if work[1] and period in times}
    for breaks in _ways_to_break(instance, employee, times, kind):
        shift = Shift(start=times.start, length=len(times), breaks=breaks)
        person = Employee(name=employee.name, skills=employee.skills, shifts=(shift,))
        specs = unit_specs(instance.model_copy(update={"employees": (person,), "rules": ()}))
        units = padded(specs, instance.transition_cost)
        values, words = best_words(units, units.weights(prices))
        if (values < inf).all():
            work: dict[int, Worked] = {}
            for unit, slot, offset, length in zip(*(column.tolist() for column in runs_of(words))):
                first, name = int(units.start[unit]) + offset, instance.activities[units.letter[unit, slot]].name
                work |= dict.fromkeys(range(first, first + length), (name, None))
            return work | tasks
    if not (skills := skills_of(instance, employee)):
        raise InputError(f"{employee.name!r} has no skill to fill a shift with")
    return {period: before.get(period, (skills[0], None)) for period in times}  # `check` will say what that breaks


def _ways_to_break(
    instance: Instance, employee: Employee, times: range, preferred: str | None
) -> Iterator[tuple[Break, ...]]:
    """Those of a given shift there; of the types that have these times; of those nearest in length; and none."""
    time_of_day = clock_of(instance).time_of_day(times.start)

    def misfit(kind: Shift | ShiftType) -> tuple[int, bool, bool]:
        (shortest, longest), (first, last) = length_range(kind), start_range(kind)
        return (
            max(shortest - len(times), len(times) - longest, 0),
            not first <= time_of_day <= last,
            getattr(kind, "name", None) != preferred,
        )

    given = [shift for shift in employee.shifts if reach(shift)[0] < times.stop and times.start < reach(shift)[1]]
    types = sorted(types_of(instance, employee.contract), key=misfit) if employee.contract else []
    kinds: list[Shift | ShiftType] = [*given, *types]
    for kind in kinds:
        earliest_end = max((offset_range(pause)[0] + pause.length for pause in kind.breaks), default=0)
        if isinstance(kind, ShiftType) and (template := _with_stretch_limits(kind, len(times))):
            placed = template.breaks(len(template.pieces) // 2)
            yield tuple(Break(offset=offset, length=length) for offset, length in placed)
        elif earliest_end < len(times):
            yield kind.breaks
    yield ()


def _with_stretch_limits(kind: ShiftType, length: int) -> Template | None:
    """None for a type without them, whose breaks may lie anywhere in their ranges."""
    if not (kind.min_stretch or kind.max_stretch):
        return None
    breaks = tuple((*offset_range(pause), pause.length) for pause in breaks_in_order(kind))
    return template_of(kind.name, False, True, length, breaks, (kind.min_stretch, kind.max_stretch))
