"""Give units a slot for each task that they could do, at the starts that could be part of a legal roster."""

from collections import defaultdict

import numpy as np

from sspjax.model.instance import Instance
from sspjax.pricing.from_instance import Slot, UnitSpec, permitted_cost
from sspjax.problem.tasks.table import Mode, in_order, modes_of


def add_task_slots(instance: Instance, specs: list[UnitSpec]) -> tuple[list[int], list[str]]:
    """Returns the tasks that can be done, predecessors first, and a warning for each of the others."""
    number_of = {task.name: number for number, task in enumerate(instance.tasks)}
    letters = defaultdict(list)
    for letter, mode in enumerate(modes_of(instance), len(instance.activities)):
        letters[mode.task].append((letter, mode))
    specs_of = defaultdict(list)
    for spec in specs:
        specs_of[instance.employees[spec.employee].name].append(spec)

    earliest_end: dict[str, int] = {}
    skipped = {}
    for task in (instance.tasks[number] for number in in_order(instance)):
        name = task.name
        if lost := [before for before in task.after if before not in earliest_end]:
            skipped[name] = f"its predecessor {lost[0]!r} cannot be done"
            continue
        first = max([task.window[0], *(earliest_end[before] for before in task.after)])
        people = specs_of if task.employees is None else dict.fromkeys(task.employees)
        eligible = [spec for person in people for spec in specs_of[person]]
        ends = [_add_mode(eligible, *pair, first, task.window[1]) for pair in letters[number_of[name]]]
        if any(ends):
            earliest_end[name] = min(end for end in ends if end)
        elif task.employees == ():
            skipped[name] = "no employee is eligible"
        else:
            late = " once its predecessors have ended" if first > task.window[0] else ""
            skipped[name] = f"too few eligible employees are free for its whole length within its window{late}"
    warnings = [f"task {name!r} is skipped: {reason}" for name, reason in skipped.items()]
    return [number_of[name] for name in earliest_end], warnings


def _add_mode(eligible: list[UnitSpec], letter: int, mode: Mode, first: int, end: int) -> int | None:
    """Returns the earliest end, if any start is possible."""
    offers = []
    for spec in (spec for spec in eligible if spec.start < end and spec.end > first):
        fits = spec.form.task_starts(spec.span, mode.length)
        period = np.arange(spec.start, spec.end)
        if (fits := fits & (period >= first) & (period + mode.length <= end)).any():
            slot = Slot(letter, mode.length, mode.length, True, np.where(fits, 0.0, np.inf))
            offers.append((spec, slot, period[np.isfinite(permitted_cost(spec, slot))]))
    starts, people = np.unique(np.concatenate([[], *(periods for *_, periods in offers)]), return_counts=True)
    starts = starts[people >= mode.size]
    for spec, slot, _ in offers:
        if (possible := np.isin(np.arange(spec.start, spec.end), starts)).any():
            spec.slots.append(slot._replace(cost=np.where(possible, slot.cost, np.inf)))
    return int(starts[0]) + mode.length if len(starts) else None
