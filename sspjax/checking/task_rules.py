"""The rules on tasks."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from sspjax.model.clock import Clock
from sspjax.model.derived import length_by_size
from sspjax.model.instance import Instance
from sspjax.model.solution import Assignment


def task_violations(instance: Instance, assignments: Sequence[Assignment], clock: Clock) -> Iterator[str]:
    teams = defaultdict(list)
    for run in assignments:
        teams[run.task].append(run)
    for task in (task for task in instance.tasks if task.name in teams):
        team, place = teams[task.name], f"task {task.name!r}"
        start, end = min(run.start for run in team), max(run.start + run.length for run in team)
        place += f", {clock.stretch(start, end)}"
        if len({(run.start, run.length) for run in team}) > 1:
            yield f"{place}: it must be done once, without interruption, and by all its people over the same periods"
        elif len(team) not in length_by_size(task):
            yield f"{place}: {len(team)} people work it, but its team sizes are {sorted(length_by_size(task))}"
        elif end - start != (length := length_by_size(task)[len(team)]):
            yield f"{place}: it lasts {end - start} periods instead of {length}"
        if start < task.window[0] or end > task.window[1]:
            yield f"{place}: it lies outside its window {list(task.window)}"
        for run in team:
            if task.employees is not None and run.employee not in task.employees:
                yield f"{place}: employee {run.employee!r} is not eligible"
        for before in task.after:
            if before not in teams:
                yield f"{place}: its predecessor {before!r} is not done"
            elif max(run.start + run.length for run in teams[before]) > start:
                yield f"{place}: it starts before its predecessor {before!r} has ended"
