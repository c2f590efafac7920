"""Give shifts a slot for each task that they could do, at the starts that could be part of a legal roster."""

from collections import defaultdict
from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np

from sspjax._instance import Instance
from sspjax.dag._from_instance import Draft, Slot, permitted_cost
from sspjax.dag._shifts import Outline


class Mode(NamedTuple):
    """A task with one team size. Its letter is the number of activities plus its place in `modes_of`."""

    task: int
    size: int
    length: int


def modes_of(instance: Instance) -> list[Mode]:
    return [
        Mode(number, size, length)
        for number, task in enumerate(instance.tasks)
        for size, length in sorted(task._length_by_size.items())
    ]


def add_task_slots(instance: Instance, drafts: list[Draft]) -> tuple[list[int], list[str]]:
    """Returns the tasks that can be done, predecessors first, and a warning for each of the others."""
    number_of = {task.name: number for number, task in enumerate(instance.tasks)}
    letters = defaultdict(list)
    for letter, mode in enumerate(modes_of(instance), len(instance.activities)):
        letters[mode.task].append((letter, mode))
    drafts_of = defaultdict(list)
    for draft in drafts:
        if isinstance(draft.form, Outline):
            drafts_of[instance.employees[draft.employee].name].append(draft)

    earliest_end: dict[str, int] = {}
    skipped = {}
    for name in TopologicalSorter({task.name: task.after for task in instance.tasks}).static_order():
        task = instance.tasks[number_of[name]]
        if lost := [before for before in task.after if before not in earliest_end]:
            skipped[name] = f"its predecessor {lost[0]!r} cannot be done"
            continue
        first = max([task.window[0], *(earliest_end[before] for before in task.after)])
        people = drafts_of if task.employees is None else dict.fromkeys(task.employees)
        eligible = [draft for person in people for draft in drafts_of[person]]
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


def _add_mode(eligible: list[Draft], letter: int, mode: Mode, first: int, end: int) -> int | None:
    """Returns the earliest end, if any start is possible."""
    offers = []
    for draft in (draft for draft in eligible if draft.start < end and draft.end > first):
        assert isinstance(draft.form, Outline)
        fits = np.zeros(draft.span, bool)
        for stage in draft.form.stages:
            if stage.last_end - stage.begin >= mode.length:
                fits[stage.begin : stage.last_end + draft.form.starts - mode.length] = True
        period = np.arange(draft.start, draft.end)
        if (fits := fits & (period >= first) & (period + mode.length <= end)).any():
            slot = Slot(letter, mode.length, mode.length, True, np.where(fits, 0.0, np.inf))
            offers.append((draft, slot, period[np.isfinite(permitted_cost(draft, slot))]))
    starts, people = np.unique(np.concatenate([[], *(periods for *_, periods in offers)]), return_counts=True)
    starts = starts[people >= mode.size]
    for draft, slot, _ in offers:
        if (possible := np.isin(np.arange(draft.start, draft.end), starts)).any():
            draft.slots.append(slot._replace(cost=np.where(possible, slot.cost, np.inf)))
    return int(starts[0]) + mode.length if len(starts) else None
