"""Tasks. A name that occurs on several days is one task for each."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import chain
from typing import NamedTuple

from sspjax.plan import rows
from sspjax.plan.given import stretches
from sspjax.plan.places import Spot
from sspjax.plan.scope import Scope
from sspjax.plan.shift_types import Record
from sspjax.spelling.names import Names


class _Occurrence(NamedTuple):
    row: rows.Task
    day: date
    record: Record


def task_records(scope: Scope, skills: dict[str, list[str] | None]) -> list[Record]:
    """`skills` are each person's; None for all."""
    occurrences, by_name = list[_Occurrence](), defaultdict[str, list[_Occurrence]](list)
    for row in scope.plan.tasks:
        with scope.at(row) as spot:
            occurrences += list(_occurrences(row, spot, scope, skills))
    for own in occurrences:
        by_name[own.row.task.casefold()].append(own)
    for alike in (own for own in by_name.values() if len(own) > 1):
        days, taken = Counter(own.day for own in alike), set[str]()
        for row, day, record in alike:
            record["name"] += f" {day}" if days[day] == 1 else f" {scope.time.clock.label(record['window'][0])}"
            if record["name"] in taken:
                scope.at(row).fault("task", f"{record['name']!r} is in another row already")
            taken.add(record["name"])
    names = Names("task", (own.row.task for own in chain(*by_name.values())))
    for row, day, record in occurrences:
        with scope.at(row) as spot:
            # A recurring task follows the latest of its predecessors that is not on a later day.
            before = [by_name[spot.of("after", names.one, name).casefold()] for name in row.after or ()]
            record["after"] = [max(own, key=lambda one: (one.day <= day, one.day)).record["name"] for own in before]
    return [own.record for own in occurrences]


def _occurrences(
    row: rows.Task, spot: Spot, scope: Scope, skills: dict[str, list[str] | None]
) -> Iterator[_Occurrence]:
    time = scope.time
    by_size = row.minutes if isinstance(row.minutes, dict) else {1: row.minutes}
    lengths = {size: spot.of("minutes", time.whole_periods, minutes) for size, minutes in by_size.items()}
    people = None if row.employees is None else [spot.of("employees", scope.staff.one, own) for own in row.employees]
    if needed := {spot.of("skill", scope.activities.one, own) for own in row.skill or ()}:
        listed = scope.staff.all if people is None else people
        people = [name for name in listed if skills[name] is None or needed <= set(skills[name] or ())]
    record = {"name": row.task, "skip_cost": row.skip_cost, "employees": people}
    for day, start, end in stretches(row, spot, time):
        if end - start < (shortest := min(lengths.values())):
            cause = f"from start to end there are {(end - start) * time.minutes} minutes"
            raise spot.fault("end", f"{cause}, but the task takes {shortest * time.minutes}")
        length = lengths if isinstance(row.minutes, dict) else lengths[1]
        yield _Occurrence(row, day, record | {"length": length, "window": (start, end)})
