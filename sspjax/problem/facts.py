"""What was worked before a re-plan's freeze is a fact, even where the instance no longer allows it."""

from collections import defaultdict
from math import inf
from typing import Annotated

import numpy as np

from sspjax._typing import Words
from sspjax.dag.units import runs_of
from sspjax.model.derived import hard_time_off, is_flexible, meets_time_off, reach, skills_of, working_periods
from sspjax.model.instance import Instance
from sspjax.model.shifts_worked import periods_by_employee, shift_around
from sspjax.model.solution import ChosenShift, Solution
from sspjax.pricing.from_instance import Slot, UnitSpec


def as_worked(instance: Instance, previous: Solution, frozen_before: int) -> Instance:
    """With each fixed shift's past as it was worked. Work outside a shift's times is not kept."""
    worked, people = periods_by_employee(previous.assignments), []
    for employee in instance.employees:
        shifts, done = [], set(worked[employee.name])
        for shift in employee.shifts:
            if reach(shift)[0] >= frozen_before or is_flexible(shift) or shift.grammar:
                shifts.append(shift)
                continue
            due = set(working_periods(shift))
            periods = [period for period in range(*reach(shift)) if period in (done if period < frozen_before else due)]
            shifts += [shift] if set(periods) == due else [shift_around(periods, shift.type)] if periods else []
        people.append(employee.model_copy(update={"shifts": tuple(shifts)}))
    return instance.model_copy(update={"employees": tuple(people)})


def begun_shifts(instance: Instance, previous: Solution, frozen_before: int) -> dict[str, list[ChosenShift]]:
    """The chosen shifts that started before the freeze, as far as time off leaves them."""
    begun, people = defaultdict(list), {employee.name: employee for employee in instance.employees}
    for shift in previous.shifts:
        if shift.type and reach(shift)[0] < frozen_before and shift.employee in people:
            start, end = reach(shift)
            end = min(
                [
                    end,
                    instance.periods,
                    *(off.start for off in hard_time_off(people[shift.employee]) if off.stop > start),
                ]
            )
            if periods := [period for period in working_periods(shift) if period < end]:
                begun[shift.employee].append(
                    ChosenShift(employee=shift.employee, **shift_around(periods, shift.type).model_dump())
                )
    return begun


def admit_stints(instance: Instance, spec: UnitSpec, earlier: Annotated[Words, "layer"], frozen_before: int) -> bool:
    """Give the unit a slot for each earlier run that is now illegal, but has begun or is cut short by time off."""
    employee, added = instance.employees[spec.employee], False
    for first, length, letter in zip(
        *(getattr(runs_of(earlier[None]), name).tolist() for name in ("offset", "length", "slot"))
    ):
        start, end = spec.start + first, first + length
        if letter >= len(instance.activities) or not (
            start < frozen_before or meets_time_off(employee, start, start + length)
        ):
            continue
        activity, is_skilled = (
            instance.activities[letter],
            instance.activities[letter].name in skills_of(instance, employee),
        )
        too_long = activity.max_run is not None and length > activity.max_run
        if is_skilled and length >= activity.min_run and not too_long:
            continue
        if (too_long or not is_skilled) and (end := min(end, frozen_before - spec.start)) <= first:
            continue
        layer, rate = np.arange(spec.span), employee.activity_costs.get(activity.name, 0.0)
        # The usual slot keeps its distance, or the two would spell one run.
        near = (layer >= first - 1) & (layer <= end)
        spec.slots[:] = [
            own._replace(cost=np.where(near, inf, own.cost)) if own.letter == letter and own.is_usual else own
            for own in spec.slots
        ]
        shortest = min(end - first, frozen_before - start) if start < frozen_before else end - first
        spec.slots.append(
            Slot(letter, shortest, end - first, False, np.where((layer >= first) & (layer < end), rate, inf), False)
        )
        added = True
    return added
