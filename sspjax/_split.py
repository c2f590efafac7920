"""Split an instance into independent blocks."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

import numpy as np

from sspjax._block import Block, Tasks
from sspjax._instance import Instance
from sspjax._task_slots import Mode, add_task_slots, modes_of
from sspjax._typing import REST, Floats, Ints
from sspjax.dag._from_instance import Draft, draft_shifts, padded

if TYPE_CHECKING:
    from sspjax._replan import Earlier


@dataclass(frozen=True)
class Problem:
    """The cost of a roster is `constant` plus the cost of each block."""

    instance: Instance
    blocks: list[Block]
    constant: float  # demand when nobody is on shift, and tasks that nobody can do
    warnings: list[str]


def split(instance: Instance, earlier: "Earlier | None" = None) -> Problem:
    drafts = draft_shifts(instance)
    dropped = earlier.freeze(drafts) if earlier else []
    doable, skipped = add_task_slots(instance, drafts)
    if earlier:
        earlier.charge(drafts)
    demand, under, over = (_table(instance, field) for field in ("demand", "under_cost", "over_cost"))
    idle = np.ones(instance.periods, bool)
    blocks = []
    for members, numbers in _linked(instance, drafts, doable):
        periods = np.unique(np.concatenate([np.arange(draft.start, draft.end) for draft in members]))
        idle[periods] = False
        tasks, local_letter = _tasks(instance, numbers)
        shifts = padded(members, instance.transition_cost)
        shifts = replace(shifts, start=np.searchsorted(periods, shifts.start), letter=local_letter[shifts.letter])
        constant = earlier.cost_of_resting(members) if earlier else 0.0
        blocks.append(Block(periods, demand[periods], under[periods], over[periods], shifts, tasks, constant))
    lost = sum(instance.tasks[number].skip_cost for number in sorted({*range(len(instance.tasks))} - {*doable}))
    return Problem(instance, blocks, float((demand * under)[idle].sum() + lost), dropped + skipped)


def _table(instance: Instance, field: str) -> Annotated[Floats, "period activity"]:
    table = np.empty((instance.periods, len(instance.activities)))
    for column, activity in enumerate(instance.activities):
        table[:, column] = getattr(activity, field)
    return table


def _linked(instance: Instance, drafts: list[Draft], doable: list[int]) -> list[tuple[list[Draft], list[int]]]:
    """The shifts and tasks of each block. Overlap, a task's window and a precedence all link."""
    stretches: list[list[Draft]] = []
    end = 0
    for draft in sorted(drafts, key=lambda draft: draft.start):
        if draft.start >= end:
            stretches.append([])
        stretches[-1].append(draft)
        end = max(end, draft.end)

    modes, number_of = modes_of(instance), {task.name: number for number, task in enumerate(instance.tasks)}
    places = defaultdict(set)
    for index, stretch in enumerate(stretches):
        for slot in (slot for draft in stretch for slot in draft.slots if slot.is_task):
            places[modes[slot.letter - len(instance.activities)].task].add(index)
    group = np.arange(len(stretches))
    for number in doable:
        joined = group[list(places[number].union(*(places[number_of[name]] for name in instance.tasks[number].after)))]
        group[np.isin(group, joined)] = joined.min()
    linked: dict[int, tuple[list[Draft], list[int]]] = defaultdict(lambda: ([], []))
    for index, stretch in enumerate(stretches):
        linked[group[index]][0].extend(stretch)
    for number in doable:
        linked[group[min(places[number])]][1].append(number)
    return list(linked.values())


def _tasks(instance: Instance, numbers: Sequence[int]) -> tuple[Tasks, Annotated[Ints, "instance_letter"]]:
    """A block's tasks, and its own letter for each of the instance's. The last entry maps REST to itself."""
    activities, modes = len(instance.activities), modes_of(instance)
    local = {instance.tasks[number].name: place for place, number in enumerate(numbers)}
    kept = [letter for letter, mode in enumerate(modes) if instance.tasks[mode.task].name in local]
    local_letter = np.append(np.arange(activities + len(modes)), REST)
    local_letter[activities + np.array(kept, int)] = activities + np.arange(len(kept))
    own = [Mode(local[instance.tasks[modes[letter].task].name], *modes[letter][1:]) for letter in kept]
    edges = {(local[before], place) for place, n in enumerate(numbers) for before in instance.tasks[n].after}
    skip_cost = np.array([instance.tasks[number].skip_cost for number in numbers], float)
    columns = (*np.array(own, int).reshape(-1, 3).T, *np.array(sorted(edges), int).reshape(-1, 2).T)
    return Tasks(np.array(numbers, int), skip_cost, *columns), local_letter
