"""Tasks as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from graphlib import TopologicalSorter
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import Bools, Floats, Ints
from sspjax.model.derived import length_by_size
from sspjax.model.instance import Instance


class Mode(NamedTuple):
    """A task with one team size. Its letter is the number of activities plus its place in `modes_of`."""

    task: int
    size: int
    length: int


def modes_of(instance: Instance) -> list[Mode]:
    return [
        Mode(number, size, length)
        for number, task in enumerate(instance.tasks)
        for size, length in sorted(length_by_size(task).items())
    ]


@dataclass(frozen=True, eq=False)
class Tasks:
    """Tasks in an order that puts predecessors first. A *mode* is a task with one team size."""

    index: Annotated[Ints, "task"]  # in the instance
    skip_cost: Annotated[Floats, "task"]
    task: Annotated[Ints, "mode"]
    size: Annotated[Ints, "mode"]
    length: Annotated[Ints, "mode"]
    before: Annotated[Ints, "precedence"]
    after: Annotated[Ints, "precedence"]

    def __len__(self) -> int:
        return len(self.index)

    def only(self, kept: Annotated[Bools, "task"]) -> "Tasks":
        """Without the other tasks, their modes and their precedences."""
        modes, edges, number = kept[self.task], kept[self.before] & kept[self.after], kept.cumsum() - 1
        return Tasks(
            index=self.index[kept],
            skip_cost=self.skip_cost[kept],
            task=number[self.task[modes]],
            size=self.size[modes],
            length=self.length[modes],
            before=number[self.before[edges]],
            after=number[self.after[edges]],
        )

    def times(self, starters: Annotated[Ints, "period mode"]) -> tuple[Floats, Floats]:
        """Each task's start and end; infinite where it is left undone."""
        start, end = np.full((2, len(self)), np.inf)
        period, mode = np.nonzero(starters)
        start[self.task[mode]], end[self.task[mode]] = period, period + self.length[mode]
        return start, end

    def obeyed_by(self, starters: Annotated[Ints, "period mode"]) -> bool:
        mode = np.nonzero(starters)[1]
        start, end = self.times(starters)
        whole_teams = (starters[starters > 0] == self.size[mode]).all()
        return bool(
            whole_teams and len(set(self.task[mode])) == len(mode) and (end[self.before] <= start[self.after]).all()
        )


def in_order(instance: Instance) -> list[int]:
    """The instance's tasks, predecessors first."""
    number_of = {task.name: number for number, task in enumerate(instance.tasks)}
    return [number_of[name] for name in TopologicalSorter({t.name: t.after for t in instance.tasks}).static_order()]


def tasks_of(instance: Instance, numbers: Sequence[int]) -> tuple[Tasks, Annotated[Ints, "mode"]]:
    """Some tasks, with all their predecessors, as a table; and the instance's letter for each of their modes."""
    modes, place = modes_of(instance), {instance.tasks[number].name: at for at, number in enumerate(numbers)}
    kept = [index for index, mode in enumerate(modes) if instance.tasks[mode.task].name in place]
    own = [(place[instance.tasks[modes[index].task].name], modes[index].size, modes[index].length) for index in kept]
    edges = {(place[before], at) for at, number in enumerate(numbers) for before in instance.tasks[number].after}
    skip_cost = np.array([instance.tasks[number].skip_cost for number in numbers], float)
    columns = (*np.array(own, int).reshape(-1, 3).T, *np.array(sorted(edges), int).reshape(-1, 2).T)
    return Tasks(np.array(numbers, int), skip_cost, *columns), len(instance.activities) + np.array(kept, int)
