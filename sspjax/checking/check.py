"""Check a solution period by period against the instance, and cost it."""

import weakref
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import isclose
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax._errors import InputError, Problem
from sspjax._exact import exact, exact_sum
from sspjax._typing import Ints
from sspjax.checking.audit import Audit
from sspjax.checking.task_rules import task_violations
from sspjax.checking.verdict import RuleMiss, Verdict
from sspjax.model.derived import (
    max_demand_of,
)
from sspjax.model.instance import Instance
from sspjax.model.origins import with_origin
from sspjax.model.parts import Employee
from sspjax.model.solution import Assignment, ChosenShift, Solution, relative_gap
from sspjax.model.times import When, with_freeze
from sspjax.rules.team import Staff

_STRETCH = 672  # periods whose cover is costed together
_latest: tuple | None = None  # a solve checks its roster, and a report of that would do so again


def check(instance: Instance, solution: Solution, *, freeze_before: When | None = None) -> Verdict:
    """List every rule that the solution breaks and every figure that it misstates, and give its cost by kind.

    `freeze_before` makes the work before it a fact, in a roster that does not say so itself.
    """
    if not isinstance(instance, Instance) or not isinstance(solution, Solution):
        raise InputError("check takes an Instance and a Solution; `read` and `read_solution` load them from files")
    verdict = check_roster(instance, with_freeze(instance, solution, freeze_before))
    verdict.violations.extend(map(Problem, _misstatements(solution, verdict.cost)))
    return verdict


def check_roster(instance: Instance, solution: Solution) -> Verdict:
    """Reads only the assignments, the chosen shifts and a re-plan's freeze. What lies before that is a fact."""
    global _latest
    roster, latest = (solution.assignments, solution.shifts, _freeze_of(solution)), _latest
    if not (latest and latest[0]() is instance and latest[1] == roster):
        latest = _latest = weakref.ref(instance), roster, Checker(instance, roster[2]).verdict(*roster[:2])
    return Verdict(list(latest[2].violations), dict(latest[2].costs), list(latest[2].misses))


def _freeze_of(solution: Solution) -> int | None:
    return solution.replan.frozen_before if solution.replan else None


def violations_in(instance: Instance, solution: Solution) -> list[Problem]:
    """As `check_roster` finds them, without the time that costing the cover takes."""
    checker = Checker(instance, _freeze_of(solution))
    return checker.verdict(solution.assignments, solution.shifts, with_cover=False).violations


class _Found(NamedTuple):
    """In one person's work."""

    work: tuple[list[Assignment], list[ChosenShift]]
    violations: list[str]
    costs: dict[str, Fraction]
    misses: list[RuleMiss]
    to_parse: dict


class Checker:
    """Checks one roster after another. It looks again only at the people whose work has changed."""

    def __init__(self, instance: Instance, frozen_before: int | None) -> None:
        self._instance, self._audit = instance, Audit(instance, frozen_before)
        self._found: dict[str, _Found] = {}
        self._stretches: dict[tuple[int, int], tuple[Ints, tuple[Fraction, Fraction]]] = {}
        self.cover = np.zeros((len(instance.activities), instance.periods), int)  # of the latest roster

    @property
    def staff(self) -> Staff:
        """Of the latest roster: the people under some rule."""
        return self._audit.rules.staff

    def verdict(
        self, assignments: Sequence[Assignment], shifts: Sequence[ChosenShift], with_cover: bool = True
    ) -> Verdict:
        instance, audit, strays = self._instance, self._audit, []
        work: dict[str, tuple[list, list]] = defaultdict(lambda: ([], []))
        for index, run in enumerate(assignments):
            if problem := audit.foreign(run):
                strays.append(f"assignments[{index}]: {problem}")
            else:
                work[run.employee][0].append(run)
        for shift in shifts:
            work[shift.employee][1].append(shift)
        people = [self._person(employee, work[employee.name]) for employee in instance.employees]

        audit.clear()
        audit.violations += [*strays, *(violation for own in people for violation in own.violations)]
        for own in people:
            audit.rules.misses += own.misses
            for kind, cost in own.costs.items():
                audit.costs[kind] += cost
            for key, words in own.to_parse.items():
                audit.to_parse[key] += words
        audit.grammars()
        if instance.rules:
            audit.violations += audit.rules.teams()
            audit.costs["staffing"] = audit.rules.costs["staffing"]
        known = [run for runs, _ in work.values() for run in runs]
        audit.violations += task_violations(instance, known, audit.clock)
        done = {run.task for run in known}
        audit.costs["skip"] += sum(exact(task.skip_cost) for task in instance.tasks if task.name not in done)
        if with_cover:
            self._cost_cover(known)
        violations = [own if isinstance(own, Problem) else Problem(own) for own in audit.violations]
        violations = [with_origin(instance, own) for own in violations]
        return Verdict(violations, {kind: float(cost) for kind, cost in audit.costs.items()}, audit.rules.misses)

    def _person(self, employee: Employee, work: tuple[list[Assignment], list[ChosenShift]]) -> _Found:
        if (found := self._found.get(employee.name)) is None or found.work != work:
            audit = self._audit
            audit.clear()
            audit.employee(employee, *work)
            costs = {kind: cost for kind, cost in (audit.costs | audit.rules.costs).items() if cost}
            found = self._found[employee.name] = _Found(
                work, audit.violations, costs, audit.rules.misses, audit.to_parse
            )
        return found

    def _cost_cover(self, runs: list[Assignment]) -> None:
        audit, steps = self._audit, np.zeros((len(self.cover), self._instance.periods + 1), int)
        rows = [(audit.activities[run.activity], run.start, run.start + run.length) for run in runs if run.activity]
        letter, start, end = np.array(rows, int).reshape(-1, 3).T
        np.add.at(steps, (letter, start), 1)
        np.add.at(steps, (letter, end), -1)
        self.cover = steps.cumsum(1)[:, :-1]
        for row, cover in enumerate(self.cover):
            for first in range(0, len(cover), _STRETCH):
                under, over = self._cost_of_stretch(row, first, cover[first : first + _STRETCH])
                audit.costs["under"] += under
                audit.costs["over"] += over

    def _cost_of_stretch(self, row: int, first: int, cover: Annotated[Ints, "period"]) -> tuple[Fraction, Fraction]:
        """Of too few people, and of too many. It is kept for as long as that cover stays."""
        if (known := self._stretches.get((row, first))) and np.array_equal(known[0], cover):
            return known[1]
        activity = self._instance.activities[row]

        def part(values: float | tuple[float, ...]) -> Any:
            return values[first : first + _STRETCH] if isinstance(values, tuple) else values

        under = part(activity.demand), cover, part(activity.under_cost), part(activity.under_squared_cost)
        over = cover, part(max_demand_of(activity)), part(activity.over_cost), part(activity.over_squared_cost)
        costs = _cost_of_excesses(*under), _cost_of_excesses(*over)
        self._stretches[row, first] = cover, costs
        return costs


def _cost_of_excesses(more: Any, less: Any, *rates: Any) -> Fraction:
    """Whole numbers are subtracted first, which leaves far fewer distinct periods."""
    more, less = np.asarray(more, float), np.asarray(less, float)
    is_whole = (more % 1 == 0) & (less % 1 == 0)
    return exact_sum(_cost_of_excess, np.where(is_whole, np.maximum(more - less, 0), more), less * ~is_whole, *rates)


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
