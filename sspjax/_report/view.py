"""A checked roster, laid out by day, for every kind of report."""

from collections.abc import Iterator
from functools import cached_property
from itertools import groupby
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._checking.check import check
from sspjax._checking.shift_times import working_periods
from sspjax._checking.verdict import Verdict
from sspjax._errors import refuse
from sspjax._model.derived import clock_of, is_flexible, reach, skills_of
from sspjax._model.instance import Instance
from sspjax._model.solution import Assignment, Solution
from sspjax._typing import REST, Bools, Ints

NOBODY, BUSY, NEITHER = "nobody skilled on shift", "all skilled people busy", "neither: a skilled person could be moved"

# Light enough for black text. Every bar also carries its activity's number, so colour is never the only cue.
_COLOURS = [
    "9ecae9",
    "ffc685",
    "a1d99b",
    "f4a6a6",
    "c7b3e0",
    "f3e58a",
    "8fd9d2",
    "e8b4d4",
    "d2b99a",
    "c5d98a",
    "b3c0f2",
    "ffd9c0",
]
TASK_COLOUR = "dddddd"


class Bar(NamedTuple):
    """A run, cut to one day."""

    start: int
    end: int
    code: str
    name: str
    colour: str
    is_task: bool


class Day(NamedTuple):
    """From its first work or demand to its last."""

    label: str
    title: str
    start: int
    end: int
    bars: dict[str, list[Bar]]  # by employee


class Shortage(NamedTuple):
    activity: str
    start: int
    end: int
    people: float
    cost: float
    cause: str


class View:
    def __init__(self, instance: Instance, solution: Solution, verdict: Verdict | None = None) -> None:
        """`verdict` is that of an earlier check of this solution, if there was one."""
        self.instance, self.solution, self.clock = instance, solution, clock_of(instance)
        self.verdict = verdict or check(instance, solution)
        refuse([f"the solution does not fit the instance: {violation}" for violation in self.verdict.violations])
        self.activities = {activity.name: index for index, activity in enumerate(instance.activities)}
        self.employees = {employee.name: index for index, employee in enumerate(instance.employees)}
        self.runs = sorted(solution.assignments, key=lambda run: (self.employees[run.employee], run.start))
        self.demand = np.array([activity.demand for activity in instance.activities]).reshape(-1, instance.periods)
        self.cover = np.zeros(self.demand.shape, int)
        # The activity's index; one more than the last for a task.
        self.work: Annotated[Ints, "employee period"] = np.full((len(self.employees), instance.periods), REST, np.int16)
        for run in self.runs:
            index, periods = (
                self.activities.get(run.activity or "", len(self.activities)),
                slice(run.start, run.start + run.length),
            )
            self.work[self.employees[run.employee], periods] = index
            self.cover[index : index + 1, periods] += 1

    def colour(self, activity: str) -> str:
        return _COLOURS[self.activities[activity] % len(_COLOURS)]

    def code(self, activity: str) -> str:
        return str(self.activities[activity] + 1)

    @property
    def skipped_tasks(self) -> list[str]:
        done = {run.task for run in self.runs}
        return [task.name for task in self.instance.tasks if task.name not in done]

    @cached_property
    def _day_of(self) -> list[str]:
        return [self.clock.day(period) for period in range(self.instance.periods)]

    @cached_property
    def days(self) -> list[Day]:
        active, days = (self.work != REST).any(0) | (self.demand > 0).any(0), {}
        for label, periods in groupby(np.flatnonzero(active).tolist(), self._day_of.__getitem__):
            own = list(periods)
            start, end = own[0], own[-1]
            title = f"{self.clock.time(start):%A} {label}" if self.clock.dated else label.capitalize()
            days[label] = Day(label, title, start, end + 1, {})
        for run in self.runs:
            for label in dict.fromkeys(self._day_of[run.start : run.start + run.length]):
                days[label].bars.setdefault(run.employee, []).append(self._bar(run, days[label]))
        return list(days.values())

    def _bar(self, run: Assignment, day: Day) -> Bar:
        times = max(run.start, day.start), min(run.start + run.length, day.end)
        if run.activity is None:
            return Bar(*times, "T", str(run.task), TASK_COLOUR, True)
        return Bar(*times, self.code(run.activity), run.activity, self.colour(run.activity), False)

    def ticks(self, day: Day) -> list[int]:
        """Whole hours where the periods fall on them, and at most about 24."""
        hours = [period for period in range(day.start, day.end) if self.clock.time(period).minute == 0]
        periods = hours or list(range(day.start, day.end))
        return periods[:: -(-len(periods) // 25)]

    @cached_property
    def _callable(self) -> Annotated[Bools, "employee period"]:
        """At work, or resting within a shift whose times the solver chose."""
        on_call = self.work != REST
        for row, employee in zip(on_call, self.instance.employees):
            for shift in employee.shifts:
                row[slice(*reach(shift)) if is_flexible(shift) or shift.grammar else working_periods(shift)] = True
        return on_call

    @cached_property
    def shortages(self) -> list[Shortage]:
        spare = np.vstack(
            [self.cover - 1 >= self.demand, np.zeros(self.instance.periods, bool), np.ones(self.instance.periods, bool)]
        )
        movable = np.take_along_axis(spare, self.work, 0) & self._callable
        skills = [set(skills_of(self.instance, employee)) for employee in self.instance.employees]
        found = (
            self._shortages_of(name, np.array([name in own for own in skills], bool), movable)
            for name in self.activities
        )
        return sorted((shortage for own in found for shortage in own), key=lambda shortage: shortage.start)

    def _shortages_of(self, name: str, skilled: Annotated[Bools, "employee"], movable: Bools) -> Iterator[Shortage]:
        index = self.activities[name]
        activity, short = self.instance.activities[index], self.demand[index] - self.cover[index]
        skilled = skilled & (activity.max_run != 0)
        cause = np.where(movable[skilled].any(0), NEITHER, np.where(self._callable[skilled].any(0), BUSY, NOBODY))
        cost, periods = short * activity.under_cost, np.flatnonzero(short > 0).tolist()
        keys = [
            (period - place, short[period], cause[period], self._day_of[period]) for place, period in enumerate(periods)
        ]
        for (_, people, why, _), pairs in groupby(zip(keys, periods), lambda pair: pair[0]):
            own = [period for _, period in pairs]
            yield Shortage(name, own[0], own[-1] + 1, float(people), float(cost[own].sum()), str(why))
