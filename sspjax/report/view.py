"""A checked roster, laid out by day, for every kind of report."""

from collections.abc import Iterable, Iterator
from datetime import timedelta
from functools import cached_property
from math import ceil
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._errors import InputError, refuse, suggestion
from sspjax._typing import REST, Bools, Ints
from sspjax.checking.check import check
from sspjax.checking.verdict import Breach, TeamBreach, Verdict
from sspjax.model.derived import (
    calendar_of,
    clock_of,
    counted_by_type,
    hard_time_off,
    is_flexible,
    plan_of,
    reach,
    skills_of,
    working_periods,
)
from sspjax.model.diaries import WorkedShift, member_of
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee, Shift
from sspjax.model.posts import has_posts, post_of
from sspjax.model.shifts_worked import shifts_in
from sspjax.model.solution import Assignment, DayChange, Solution
from sspjax.report.readback import ReadBack
from sspjax.rules.team import Staff

NOBODY, BUSY, NEITHER = "nobody skilled on shift", "all skilled people busy", "neither: a skilled person could be moved"
EXCEPTION = "an agreed exception"
PLANNER_ONLY = "Planner's report: not for the staff"

# Light enough for black text. Every bar also carries its activity's number, so colour is never the only cue.
COLOURS = [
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


BREAK_COLOUR, SHORT_COLOUR = "ffffff", "c62828"


class Bar(NamedTuple):
    """A run, or a break."""

    start: int
    end: int
    code: str
    name: str
    colour: str
    kind: str  # activity, task or break


class ShiftView(NamedTuple):
    day: int  # on which it starts
    start: int
    end: int
    worked: int
    bars: list[Bar]


class Day(NamedTuple):
    """All days run from one time of day to another, far enough to hold every shift whole."""

    number: int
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


def require_employee(instance: Instance, name: str | None) -> None:
    names = [employee.name for employee in instance.employees]
    if name is not None and name not in names:
        raise InputError(f"unknown employee {name!r}{suggestion(name, names)}")


class View:
    def __init__(
        self,
        instance: Instance,
        solution: Solution,
        verdict: Verdict | None = None,
        employee: str | None = None,
        understood: ReadBack | None = None,
        allow_breaches: bool = False,
        for_planner: bool = False,
    ) -> None:
        """`verdict` is that of an earlier check of this solution, if there was one. `employee` is all that is shown.

        A file holds the roster alone, unless it is `for_planner`.
        """
        self.for_planner = for_planner
        self.instance, self.solution, self.clock = instance, solution, clock_of(instance)
        self.verdict = verdict or check(instance, solution)
        breaches = [own for own in self.verdict.violations if isinstance(own, Breach)]
        tolerated = (TeamBreach, Breach) if allow_breaches else (TeamBreach,)
        fatal = [own for own in self.verdict.violations if not isinstance(own, tolerated)]
        remedy = ["if that is agreed, --allow-breaches publishes the roster with each breach marked"]
        refuse(
            [f"the solution does not fit the instance: {own}" for own in fatal]
            + remedy * (bool(fatal) and fatal == breaches)
        )
        self.breaches = [own for own in breaches if employee in (None, own.employee)]
        self.broken_musts = [] if employee else self.verdict.broken_musts
        self.activities = {activity.name: index for index, activity in enumerate(instance.activities)}
        self.employees = {employee.name: index for index, employee in enumerate(instance.employees)}
        require_employee(instance, employee)
        self.employee, self.understood = employee, understood
        self.people = [own for own in instance.employees if employee in (None, own.name)]
        self.calendar = calendar_of(instance)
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
        self.runs = [run for run in self.runs if employee in (None, run.employee)]

    @property
    def past(self) -> int:
        """The first period that a re-plan could change."""
        return self.solution.replan.frozen_before if self.solution.replan else 0

    @cached_property
    def worked(self) -> dict[str, list[Shift]]:
        """Everyone's shifts, with their types."""
        return shifts_in(self.instance, self.solution)

    def post(self, employee: str, shift: Shift) -> str | None:
        if not has_posts(self.instance):
            return None
        letters = set(self.work[self.employees[employee], slice(*reach(shift))].tolist()) - {REST}
        kind = next((own for own in self.instance.shift_types if own.name == shift.type), None)
        return post_of(kind, {self.instance.activities[own].name for own in letters})

    @cached_property
    def staff(self) -> Staff:
        """Everyone's work as the rules see it."""
        members = {}
        for employee, work in zip(self.instance.employees, self.work):
            spans = ((*reach(own), own.type, self.post(employee.name, own)) for own in self.worked[employee.name])
            shifts = [
                WorkedShift(
                    self.calendar.day[start],
                    start,
                    end,
                    (start + np.flatnonzero(work[start:end] != REST)).tolist(),
                    kind,
                    post,
                )
                for start, end, kind, post in spans
            ]
            members[employee.name] = member_of(self.instance, employee, shifts)
        return Staff(plan_of(self.instance), members)

    @property
    def shows_need(self) -> bool:
        """Whether a file has the cover beside the need, and the shortages."""
        return self.for_planner and not self.employee

    def words_for(self, breaches: Iterable[Breach]) -> str:
        """Staff learn that a shift is an exception, but not to which rule."""
        return "; ".join(dict.fromkeys(own if self.for_planner else EXCEPTION for own in breaches))

    def days_away(self, employee: Employee) -> set[int]:
        """Those that time off takes whole."""
        is_free = np.ones(self.instance.periods)
        for off in hard_time_off(employee):
            is_free[off.start : off.stop] = 0
        return set(np.flatnonzero(np.bincount(self.calendar.day, is_free) == 0).tolist())

    def colour(self, activity: str) -> str:
        return COLOURS[self.activities[activity] % len(COLOURS)]

    def code(self, activity: str) -> str:
        return str(self.activities[activity] + 1)

    @property
    def skipped_tasks(self) -> list[str]:
        done = {run.task for run in self.solution.assignments}
        return [task.name for task in self.instance.tasks if task.name not in done]

    @cached_property
    def changes(self) -> dict[tuple[str, int], DayChange]:
        """Of a re-plan, by employee and day."""
        changes = self.solution.replan.changes if self.solution.replan else ()
        return {(own.employee, own.day): own for own in changes if self.employee in (None, own.employee)}

    def title(self, day: int, short: bool = False) -> str:
        when = self.clock.time(0).date() + timedelta(day)
        return self.clock.day_title(day) if short or not self.clock.dated else f"{when:%A} {when}"

    def breaches_on(self, employee: str, days: range) -> list[Breach]:
        """Those of this person that bear on any of these days."""
        own = self._breaches_by_employee.get(employee, ())
        return [breach for breach in own if max(breach.days.start, days.start) < min(breach.days.stop, days.stop)]

    @cached_property
    def _breaches_by_employee(self) -> dict[str, list[Breach]]:
        found: dict[str, list[Breach]] = {}
        for breach in self.breaches:
            found.setdefault(breach.employee, []).append(breach)
        return found

    def bar(self, run: Assignment) -> Bar:
        times = run.start, run.start + run.length
        if run.activity is None:
            return Bar(*times, "T", str(run.task), TASK_COLOUR, "task")
        return Bar(*times, self.code(run.activity), run.activity, self.colour(run.activity), "activity")

    @cached_property
    def shifts(self) -> dict[str, list[ShiftView]]:
        """Each person's. Shifts that touch count as one."""
        ends = {name: {reach(own)[1] for own in shifts} for name, shifts in self.worked.items()}
        groups: dict[str, list[list[Bar]]] = {employee.name: [] for employee in self.people}
        for run in self.runs:
            own, bar = groups[run.employee], self.bar(run)
            last = own[-1][-1].end if own else None
            if last is None or (last < bar.start and not ends[run.employee].isdisjoint(range(last, bar.start + 1))):
                own.append([])
            elif last < bar.start:
                own[-1].append(Bar(last, bar.start, "B", "Break", BREAK_COLOUR, "break"))
            own[-1].append(bar)

        counted = counted_by_type(self.instance)
        corrections = {  # by person and start
            (name, reach(own)[0]): counted[own.type] - len(working_periods(own))
            for name, shifts in self.worked.items()
            for own in shifts
            if own.type in counted
        }

        def shift(name: str, bars: list[Bar]) -> ShiftView:
            worked = sum(
                bar.end - bar.start + corrections.get((name, bar.start), 0) for bar in bars if bar.kind != "break"
            )
            return ShiftView(self.calendar.day[bars[0].start], bars[0].start, bars[-1].end, worked, bars)

        return {name: [shift(name, bars) for bars in own] for name, own in groups.items()}

    @cached_property
    def days(self) -> list[Day]:
        day_of, time_of_day = map(np.array, self.calendar)
        last_of = {day: period for period, day in enumerate(self.calendar.day)}
        midnight = {
            day: last - int(time_of_day[last]) for day, last in last_of.items()
        }  # as the evening's clock counts
        spans = [(shift.day, shift.start, shift.end) for own in self.shifts.values() for shift in own]
        is_unmanned = (self.demand > 0).any(0) & (self.work == REST).all(0)
        for period in np.flatnonzero(is_unmanned).tolist() if self.shows_need else ():
            spans.append((int(day_of[period]), period, period + 1))
        first = min((start - midnight[day] for day, start, _ in spans), default=0)
        last = max((end - midnight[day] for day, _, end in spans), default=1)
        days = {
            day: Day(
                day, self.clock.day(last_of[day]), self.title(day), midnight[day] + first, midnight[day] + last, {}
            )
            for day in sorted({span[0] for span in spans})
        }
        for name, own in self.shifts.items():
            for shift in own:
                days[shift.day].bars.setdefault(name, []).extend(shift.bars)
        return list(days.values())

    def over(self, day: Day, table: Annotated[np.ndarray, "activity _period"]) -> np.ndarray:
        """The table's columns for a day's periods; 0 outside the plan."""
        periods = np.arange(day.start, day.end)
        inside = (periods >= 0) & (periods < self.instance.periods)
        return table[:, periods * inside] * inside * 1.0

    def ticks(self, day: Day, most: int = 16) -> list[int]:
        """Whole hours where the periods fall on them."""
        hours = [period for period in range(day.start, day.end) if self.clock.time(period).minute == 0]
        periods = hours or list(range(day.start, day.end))
        return periods[:: ceil(len(periods) / most)]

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
        cause = np.where(movable[skilled].any(0), 2, self._callable[skilled].any(0))
        cost, periods = short * activity.under_cost, np.flatnonzero(short > 0)
        traits = np.array(
            [periods - np.arange(len(periods)), short[periods], cause[periods], np.take(self.calendar.day, periods)]
        )
        (firsts,) = np.nonzero(np.diff(traits, prepend=-1).any(0))
        for start, length in zip(periods[firsts].tolist(), np.diff(firsts, append=len(periods)).tolist()):
            why, end = (NOBODY, BUSY, NEITHER)[cause[start]], start + length
            yield Shortage(name, start, end, float(short[start]), float(cost[start:end].sum()), why)
