"""Go through one person's work, period by period."""

from collections import defaultdict
from datetime import datetime
from fractions import Fraction
from itertools import chain, groupby
from typing import Annotated

import numpy as np

from sspjax._errors import suggestion
from sspjax._exact import exact
from sspjax._typing import REST, Ints
from sspjax.checking.contracts import TypeCheck, contract_violations, overlap, target_cost
from sspjax.checking.rules import RuleAudit
from sspjax.checking.shift_times import choice_problem
from sspjax.checking.verdict import Breach
from sspjax.model.derived import (
    calendar_of,
    clock_of,
    is_flexible,
    meets_time_off,
    reach,
    skills_of,
    start_range,
    types_of,
    working_periods,
)
from sspjax.model.diaries import WorkedShift
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee
from sspjax.model.posts import post_of
from sspjax.model.solution import Assignment, ChosenShift
from sspjax.model.times import time_at, times_of_days


class Audit:
    """A day holds, for each period, the index of the activity, that of the task after them, or REST."""

    def __init__(self, instance: Instance, frozen_before: int | None) -> None:
        self.frozen_before, self.past = frozen_before, frozen_before or 0
        self.instance, self.clock = instance, clock_of(instance)
        self.activities = {activity.name: index for index, activity in enumerate(instance.activities)}
        self.tasks = {task.name: index for index, task in enumerate(instance.tasks, len(self.activities))}
        self.employees = {employee.name for employee in instance.employees}
        self.rules = RuleAudit(instance, frozen_before)
        self._types = TypeCheck(instance)
        self._posted = {kind.name: kind for kind in instance.shift_types if kind.posts}
        self._kinds = ["under", "over", "transition", "activity", "grammar", "skip"]
        if any(employee.contract or employee.time_off for employee in instance.employees):
            self._kinds += ["shift", "wish", "target"]
        self._kinds += ["rule", "staffing"] * bool(instance.rules)
        self.clear()

    def clear(self) -> None:
        """Begin new lists of what is found."""
        self.violations: list[str] = []
        self.costs = dict.fromkeys(self._kinds, Fraction())
        self.to_parse: dict[tuple[str, int], list[tuple[str, Ints]]] = defaultdict(list)
        self.rules.clear()

    def foreign(self, run: Assignment) -> str | None:
        for kind, name, known in (
            ("employee", run.employee, self.employees),
            ("activity", run.activity, self.activities),
            ("task", run.task, self.tasks),
        ):
            if name is not None and name not in known:
                return f"unknown {kind} {name!r}{suggestion(name, known)}"
        if run.start + run.length > self.instance.periods:
            return f"it ends at period {run.start + run.length}, but there are only {self.instance.periods} periods"
        return None

    def _place(self, employee: Employee, start: int, end: int) -> str:
        return f"employee {employee.name!r}, {self.clock.stretch(start, end)}"

    def _report(self, employee: Employee, start: int, end: int, cause: str, rule: str = "shifts") -> None:
        if end > self.past:
            day = self.clock.day_number(start)
            message = f"{self._place(employee, start, end)}: {cause}"
            self.violations.append(
                Breach(message, employee=employee.name, days=range(day, day + 1), rule=rule, **self._times(start, end))
            )

    def _times(self, start: int, end: int) -> dict[str, datetime]:
        return {"start": time_at(self.instance, start), "end": time_at(self.instance, end)}

    def employee(self, employee: Employee, runs: list[Assignment], recorded: list) -> None:
        day = self._day(employee, runs)
        plain, free = np.zeros((2, len(day)), bool)  # periods under the run rules, and under a grammar
        chosen = self._chosen(employee, [shift for shift in recorded if shift.type is not None])
        recorded = [shift for shift in recorded if shift.type is None]
        worked = [working_periods(shift) for shift in chosen]
        plain[list(chain.from_iterable(worked))] = True
        days = [start_range(shift)[0] for shift in chosen] + [reach(shift)[0] for shift in employee.shifts]
        for shift in employee.shifts:
            first, end = reach(shift)
            own = (first + np.flatnonzero((day[first:end] != REST) & ~plain[first:end])).tolist()
            due = own if is_flexible(shift) else working_periods(shift)
            if first < self.past and not shift.grammar:
                due = [period for period in own if period < self.past] + [
                    period for period in due if period >= self.past
                ]
            worked.append(due)
            if shift.grammar is not None:
                free[first:end] = True
                self.to_parse[shift.grammar, end - first].append((self._place(employee, first, end), day[first:end]))
            elif is_flexible(shift):
                plain[own] = True
                record = next((times for times in recorded if first <= start_range(times)[0] < end), None)
                if problem := choice_problem(shift, own, record):
                    self._report(employee, first, end, f"a flexible shift: {problem}")
            else:
                plain[due] = True
        plain[: self.past] = (day != REST)[: self.past] & ~free[: self.past]
        if employee.contract or employee.time_off or self.instance.rules:
            day_of, types = calendar_of(self.instance).day, [shift.type for shift in (*chosen, *employee.shifts)]
            shifts = [
                WorkedShift(day_of[at], own[0], own[-1] + 1, own, kind)
                for at, own, kind in zip(days, worked, types)
                if own
            ]
            starts = {reach(shift)[0] for shift in chosen}
            shifts = (
                [self._with_post(employee, own, day, own.start in starts) for own in shifts] if self._posted else shifts
            )
            self._contract(employee, shifts)
            self.violations += self.rules.personal(employee, shifts)
        for start, end in stretches_of(plain & (day == REST)):
            self._report(employee, start, end, "on shift, but nothing is assigned")
        for start, end in stretches_of(~plain & ~free & (day != REST)):
            self._report(employee, start, end, "work is assigned off shift or in a break")
        pieces = stretches_of(plain & (day != REST))
        changes = sum(self._piece(employee, start, day[start:end].tolist()) for start, end in pieces)
        self.costs["transition"] += exact(self.instance.transition_cost) * changes
        for pin in employee.pins:
            if (day[max(pin.start, self.past) : pin.start + pin.length] != self.activities[pin.activity]).any():
                self._report(
                    employee, pin.start, pin.start + pin.length, f"the pin of {pin.activity!r} is not worked", "pins"
                )

    def _chosen(self, employee: Employee, shifts: list[ChosenShift]) -> list[ChosenShift]:
        """Those that lie within the plan."""
        types = {kind.name: kind for kind in types_of(self.instance, employee.contract)} if employee.contract else {}
        inside = []
        for shift in shifts:
            start, end = reach(shift)
            if is_flexible(shift) or not start < end <= self.instance.periods:
                self.violations.append(
                    f"employee {employee.name!r}: a chosen shift has ranges, or is not within the plan"
                )
                continue
            inside.append(shift)
            if (kind := types.get(str(shift.type))) is None:
                self._report(
                    employee,
                    *reach(shift),
                    f"no contract of theirs allows the shift type {shift.type!r}",
                    "shift_types",
                )
                continue
            if kind.cost:
                self.costs["shift"] += exact(kind.cost)
            if start >= self.past and (problem := self._types.mismatch(kind, shift)):
                self._report(
                    employee, *reach(shift), f"not a shift of the type {kind.name!r}: {problem}", "shift_types"
                )
        return inside

    def _with_post(
        self, employee: Employee, shift: WorkedShift, day: Annotated[Ints, "period"], is_chosen: bool
    ) -> WorkedShift:
        """A given shift need not have one."""
        kind, names = self._posted.get(str(shift.type)), list(self.activities)
        post = post_of(kind, {names[own] for own in day[shift.periods].tolist() if own != REST})
        if kind and not post and is_chosen and shift.start >= self.past:
            cause = f"a shift of the type {kind.name!r} is worked at one post: {' or '.join(kind.posts)}"
            self._report(employee, shift.start, shift.end, cause, "posts")
        return shift._replace(post=post)

    def _contract(self, employee: Employee, shifts: list[WorkedShift]) -> None:
        starts, ends = np.array([(shift.start, shift.end) for shift in shifts], int).reshape(-1, 2).T
        near = (np.flatnonzero((starts < off.start + off.length) & (off.start < ends)) for off in employee.time_off)
        for off, shift in ((off, shifts[own]) for off, places in zip(employee.time_off, near) for own in places):
            if periods := overlap(off, shift.start, shift.end):
                if off.cost is None:
                    self._report(employee, shift.start, shift.end, "the shift overlaps time off", "time_off")
                self.costs["wish"] += exact(off.cost or 0) * periods
        if employee.contract:
            self.costs["target"] += target_cost(self.instance, employee.contract, shifts)
            found = contract_violations(self.instance, employee, employee.contract, shifts, self.frozen_before)
            self.violations += [
                Breach(
                    f"employee {employee.name!r}, {problem}",
                    employee=employee.name,
                    days=days,
                    rule=rule,
                    **times_of_days(self.instance, days),
                )
                for since, days, rule, problem in found
                if since >= self.past
            ]

    def _day(self, employee: Employee, runs: list[Assignment]) -> Annotated[Ints, "period"]:
        day, skills = np.full(self.instance.periods, REST), skills_of(self.instance, employee)
        latest = 0
        for run in runs:
            start, end = run.start, run.start + run.length
            is_taken, latest = start < latest and (day[start:end] != REST).any(), max(latest, end)
            if is_taken and end > self.past:  # no agreement makes that possible
                self.violations.append(f"{self._place(employee, start, end)}: two assignments overlap")
            if run.activity is None:
                day[start:end] = self.tasks[str(run.task)]
                continue
            day[start:end] = self.activities[run.activity]
            if cost := employee.activity_costs.get(run.activity):
                self.costs["activity"] += exact(cost) * run.length
            if run.activity not in skills:
                self._report(employee, start, end, f"not skilled in {run.activity!r}", "skills")
        return day

    def _piece(self, employee: Employee, start: int, work: list[int]) -> int:
        """Returns its number of transitions."""
        runs = [(index, len(list(periods))) for index, periods in groupby(work)]
        for index, length in runs:
            if index < len(self.activities) and start >= self.past:
                activity = self.instance.activities[index]
                run = f"a run of {activity.name!r} lasts {length} periods"
                is_cut = self.frozen_before is not None and meets_time_off(employee, start, start + length)
                if length < activity.min_run and not is_cut:
                    self._report(employee, start, start + length, f"{run}, below min_run {activity.min_run}", "min_run")
                if activity.max_run is not None and length > activity.max_run:
                    self._report(employee, start, start + length, f"{run}, above max_run {activity.max_run}", "max_run")
            start += length
        return len(runs) - 1

    def grammars(self) -> None:
        for (name, _), shifts in self.to_parse.items():
            from sspjax.checking.chart import derivation_costs  # lark is slow to import
            from sspjax.model.grammar import parse_grammar

            rules = parse_grammar(self.instance.grammars[name], tuple(self.activities))
            for first in range(0, len(shifts), 64):
                places, words = zip(*shifts[first : first + 64])
                for place, cost in zip(places, derivation_costs(rules, np.array(words)).tolist()):
                    if cost == np.inf:
                        self.violations.append(f"{place}: the shift is not a word of the grammar {name!r}")
                    else:
                        self.costs["grammar"] += exact(cost)


def stretches_of(marked: Annotated[np.ndarray, "period"]) -> list[list[int]]:
    """The start and end of each maximal stretch of marked periods."""
    return np.flatnonzero(np.diff(marked, prepend=False, append=False)).reshape(-1, 2).tolist()
