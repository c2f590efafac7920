"""Check a solution period by period against the instance, and cost it."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from itertools import groupby, product
from math import isclose
from typing import Annotated

import numpy as np

from sspjax._errors import InputError, suggestion
from sspjax._exact import exact, exact_sum
from sspjax._typing import REST, Ints
from sspjax.checking.contracts import Worked, contract_violations, overlap, target_cost, type_mismatch
from sspjax.checking.rules import RuleAudit
from sspjax.checking.shift_times import choice_problem, working_periods
from sspjax.checking.task_rules import task_violations
from sspjax.checking.verdict import Breach, Verdict
from sspjax.model.derived import (
    calendar_of,
    clock_of,
    is_flexible,
    max_demand_of,
    meets_time_off,
    reach,
    skills_of,
    start_range,
    types_of,
)
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee
from sspjax.model.solution import Assignment, ChosenShift, Solution, relative_gap


def check(instance: Instance, solution: Solution) -> Verdict:
    """List every rule that the solution breaks and every figure that it misstates, and give its cost by kind."""
    if not isinstance(instance, Instance) or not isinstance(solution, Solution):
        raise InputError("check takes an Instance and a Solution; `read` and `read_solution` load them from files")
    verdict = check_roster(instance, solution)
    verdict.violations.extend(_misstatements(solution, verdict.cost))
    return verdict


def check_roster(instance: Instance, solution: Solution) -> Verdict:
    """Reads only the assignments, the chosen shifts and a re-plan's freeze. What lies before that is a fact."""
    audit = _audited(instance, solution)
    for activity, cover in zip(instance.activities, audit.cover):
        under = activity.demand, cover, activity.under_cost, activity.under_squared_cost
        over = cover, max_demand_of(activity), activity.over_cost, activity.over_squared_cost
        audit.costs["under"] += exact_sum(_cost_of_excess, *under)
        audit.costs["over"] += exact_sum(_cost_of_excess, *over)
    return Verdict(audit.violations, {kind: float(cost) for kind, cost in audit.costs.items()}, audit.rules.misses)


def violations_in(instance: Instance, solution: Solution) -> list[str]:
    """As `check_roster` finds them, without the time that costing the cover takes."""
    return _audited(instance, solution).violations


def _audited(instance: Instance, solution: Solution) -> "_Audit":
    audit = _Audit(instance, solution.replan.frozen_before if solution.replan else None)
    runs = defaultdict(list)
    for index, run in enumerate(solution.assignments):
        if problem := audit.foreign(run):
            audit.violations.append(f"assignments[{index}]: {problem}")
        else:
            runs[run.employee].append(run)
    recorded = defaultdict(list)
    for shift in solution.shifts:
        recorded[shift.employee].append(shift)
    for employee in instance.employees:
        audit.employee(employee, runs[employee.name], recorded[employee.name])
    known = [run for own in runs.values() for run in own]
    audit.grammars()
    if instance.rules:
        audit.rules.staffing()
        audit.costs |= audit.rules.costs
    audit.violations += task_violations(instance, known, audit.clock)
    done = {run.task for run in known}
    audit.costs["skip"] += sum(exact(task.skip_cost) for task in instance.tasks if task.name not in done)
    return audit


def _cost_of_excess(more: Fraction, less: Fraction, rate: Fraction, squared_rate: Fraction) -> Fraction:
    people = max(more - less, Fraction())
    return rate * people + squared_rate * people**2


def _misstatements(solution: Solution, cost: float) -> Iterator[str]:
    def same(first: float, second: float) -> bool:
        return isclose(first, second, rel_tol=1e-7, abs_tol=1e-12)

    stated, bound = solution.cost, solution.lower_bound
    if not same(stated, cost):
        yield f"cost: the solution states {stated:.12g}, but its assignments cost {cost:.12g}"
    if bound > stated and not same(bound, stated):
        yield f"lower_bound: {bound:.12g} is above the cost {stated:.12g}"
    elif solution.status == "optimal" and not same(bound, stated):
        yield f"status: it is 'optimal', but the lower bound {bound:.12g} is below the cost {stated:.12g}"
    if solution.gap is not None and abs(solution.gap - relative_gap(stated, bound)) > 1e-4:
        yield f"gap: the solution states {solution.gap:.6g}, but cost and bound give {relative_gap(stated, bound):.6g}"


class _Audit:
    """A day holds, for each period, the index of the activity, that of the task after them, or REST."""

    def __init__(self, instance: Instance, frozen_before: int | None) -> None:
        self.frozen_before, self.past = frozen_before, frozen_before or 0
        self.instance, self.clock = instance, clock_of(instance)
        self.activities = {activity.name: index for index, activity in enumerate(instance.activities)}
        self.tasks = {task.name: index for index, task in enumerate(instance.tasks, len(self.activities))}
        self.employees = {employee.name for employee in instance.employees}
        self.cover = np.zeros((len(self.activities), instance.periods), int)
        self.violations: list[str] = []
        self.costs = dict.fromkeys(("under", "over", "transition", "activity", "grammar", "skip"), Fraction())
        if any(employee.contract or employee.time_off for employee in instance.employees):
            self.costs |= dict.fromkeys(("shift", "wish", "target"), Fraction())
        self.rules = RuleAudit(instance, frozen_before)
        self._to_parse: dict[tuple[str, int], list[tuple[str, Ints]]] = defaultdict(list)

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

    def _report(self, employee: Employee, start: int, end: int, cause: str) -> None:
        if end > self.past:
            day = self.clock.day_number(start)
            message = f"{self._place(employee, start, end)}: {cause}"
            self.violations.append(Breach(message, employee.name, range(day, day + 1)))

    def employee(self, employee: Employee, runs: list[Assignment], recorded: list) -> None:
        day = self._day(employee, runs)
        plain, free = np.zeros((2, len(day)), bool)  # periods under the run rules, and under a grammar
        chosen = self._chosen(employee, [shift for shift in recorded if shift.type is not None])
        recorded = [shift for shift in recorded if shift.type is None]
        worked = [working_periods(shift) for shift in chosen]
        for periods in worked:
            plain[periods] = True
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
                self._to_parse[shift.grammar, end - first].append((self._place(employee, first, end), day[first:end]))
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
                Worked(day_of[at], own[0], own[-1] + 1, len(own), kind)
                for at, own, kind in zip(days, worked, types)
                if own
            ]
            self._contract(employee, shifts)
            self.violations += self.rules.personal(employee, shifts)
        for start, end in stretches_of(plain & (day == REST)):
            self._report(employee, start, end, "on shift, but nothing is assigned")
        for start, end in stretches_of(~plain & ~free & (day != REST)):
            self._report(employee, start, end, "work is assigned off shift or in a break")
        for start, end in stretches_of(plain & (day != REST)):
            self._piece(employee, start, day[start:end].tolist())
        for pin in employee.pins:
            if (day[max(pin.start, self.past) : pin.start + pin.length] != self.activities[pin.activity]).any():
                self._report(employee, pin.start, pin.start + pin.length, f"the pin of {pin.activity!r} is not worked")

    def _chosen(self, employee: Employee, shifts: list[ChosenShift]) -> list[ChosenShift]:
        """Those that lie within the plan."""
        types = {kind.name: kind for kind in types_of(self.instance, employee.contract)} if employee.contract else {}
        inside = []
        for shift in shifts:
            if is_flexible(shift) or not reach(shift)[0] < reach(shift)[1] <= self.instance.periods:
                self.violations.append(
                    f"employee {employee.name!r}: a chosen shift has ranges, or is not within the plan"
                )
                continue
            inside.append(shift)
            if (kind := types.get(str(shift.type))) is None:
                self._report(employee, *reach(shift), f"no contract of theirs allows the shift type {shift.type!r}")
                continue
            self.costs["shift"] += exact(kind.cost)
            if reach(shift)[0] >= self.past and (problem := type_mismatch(self.instance, kind, shift)):
                self._report(employee, *reach(shift), f"not a shift of the type {kind.name!r}: {problem}")
        return inside

    def _contract(self, employee: Employee, shifts: list[Worked]) -> None:
        for off, shift in product(employee.time_off, shifts):
            if periods := overlap(off, shift.start, shift.end):
                if off.cost is None:
                    self._report(employee, shift.start, shift.end, "the shift overlaps time off")
                self.costs["wish"] += exact(off.cost or 0) * periods
        if employee.contract:
            self.costs["target"] += target_cost(employee.contract, shifts)
            found = contract_violations(self.instance, employee, employee.contract, shifts, self.frozen_before)
            self.violations += [
                Breach(f"employee {employee.name!r}, {problem}", employee.name, days)
                for since, days, problem in found
                if since >= self.past
            ]

    def _day(self, employee: Employee, runs: list[Assignment]) -> Annotated[Ints, "period"]:
        day, skills = np.full(self.instance.periods, REST), skills_of(self.instance, employee)
        for run in runs:
            start, end = run.start, run.start + run.length
            if (day[start:end] != REST).any() and end > self.past:  # no agreement makes that possible
                self.violations.append(f"{self._place(employee, start, end)}: two assignments overlap")
            if run.activity is None:
                day[start:end] = self.tasks[str(run.task)]
                continue
            day[start:end] = self.activities[run.activity]
            self.cover[self.activities[run.activity], start:end] += 1
            if cost := employee.activity_costs.get(run.activity):
                self.costs["activity"] += exact(cost) * run.length
            if run.activity not in skills:
                self._report(employee, start, end, f"not skilled in {run.activity!r}")
        return day

    def _piece(self, employee: Employee, start: int, work: list[int]) -> None:
        runs = [(index, len(list(periods))) for index, periods in groupby(work)]
        self.costs["transition"] += exact(self.instance.transition_cost) * (len(runs) - 1)
        for index, length in runs:
            if index < len(self.activities) and start >= self.past:
                activity = self.instance.activities[index]
                run = f"a run of {activity.name!r} lasts {length} periods"
                is_cut = self.frozen_before is not None and meets_time_off(employee, start, start + length)
                if length < activity.min_run and not is_cut:
                    self._report(employee, start, start + length, f"{run}, below min_run {activity.min_run}")
                if activity.max_run is not None and length > activity.max_run:
                    self._report(employee, start, start + length, f"{run}, above max_run {activity.max_run}")
            start += length

    def grammars(self) -> None:
        for (name, _), shifts in self._to_parse.items():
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
