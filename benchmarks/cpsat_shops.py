"""CP-SAT on a compact model of a shop with contracts, written from the instance alone.

usage: python -m benchmarks.cpsat_shops FILE SECONDS

It has a Boolean for each shift, for each place of a break in a day, and for each person, period and skill. It runs on
all cores, and building the model is not counted. Prints cost, bound and status as JSON, after `sspjax.check`.
"""

import json
import os
import sys
from collections import defaultdict
from itertools import groupby, product
from math import inf
from typing import Any, NamedTuple

from ortools.sat.python.cp_model import FEASIBLE, OPTIMAL, CpModel, CpSolver

import sspjax

FULL_PORTFOLIO = 8  # workers; with fewer it goes without some of its heuristics


class Choice(NamedTuple):
    """A shift that a person may work."""

    kind: sspjax.ShiftType
    day: int
    start: int
    length: int
    taken: Any

    @property
    def worked(self) -> int:
        return self.length - sum(pause.length for pause in self.kind.breaks)


def _values(choice: int | tuple[int, int], step: int = 1) -> range:
    low, high = (choice, choice) if isinstance(choice, int) else choice
    return range(low, high + 1, step)


def _overlap(off: sspjax.TimeOff, start: int, length: int) -> int:
    return max(0, min(off.start + off.length, start + length) - max(off.start, start))


class Shop:
    """For what the shops have: plans from midnight, one break at most, and no history, pins, tasks or given shifts."""

    def __init__(self, instance: sspjax.Instance) -> None:
        self.instance, self.model, self.costs = instance, CpModel(), []
        self.per_day = 1440 // instance.period_minutes
        self.days = instance.periods // self.per_day
        self.choices, self.works = {}, {}
        cover = defaultdict(list)
        for person in instance.employees:
            choices = self.choices[person.name] = list(self._choices(person))
            self._keep_contract(person.contract, choices)
            self.works[person.name] = self._fill(person, choices)
            for cell, works in self.works[person.name].items():
                cover[cell].append(works)
        for activity, period in product(instance.activities, range(instance.periods)):
            demand, people = int(activity.demand[period]), cover[activity.name, period]
            under, over = self.model.new_int_var(0, demand, ""), self.model.new_int_var(0, len(people), "")
            self.model.add(sum(people) + under - over == demand)
            self.costs += [activity.under_cost * under, activity.over_cost * over]
        self.model.minimize(sum(self.costs))

    def _choices(self, person: sspjax.Employee):
        names = person.contract.shift_types
        for day, kind in product(range(self.days), self.instance.shift_types):
            for time, length in product(_values(kind.start, kind.step), _values(kind.length, kind.step)):
                start = day * self.per_day + time
                met = [off for off in person.time_off if _overlap(off, start, length)]
                is_allowed = (names is None or kind.name in names) and all(off.cost is not None for off in met)
                if is_allowed and start + length <= self.instance.periods:
                    taken = self.model.new_bool_var("")
                    self.costs.append((kind.cost + sum(off.cost * _overlap(off, start, length) for off in met)) * taken)
                    yield Choice(kind, day, start, length, taken)

    def _keep_contract(self, contract: sspjax.Contract, choices: list[Choice]) -> None:
        model, on = self.model, [self.model.new_bool_var("") for _ in range(self.days)]
        for day, works in enumerate(on):
            model.add_exactly_one([~works, *(own.taken for own in choices if own.day == day)])
        for start in {own.start for own in choices}:
            busy = [own for own in choices if own.start <= start < own.start + own.length + contract.min_rest]
            if len({own.day for own in busy}) > 1:
                model.add_at_most_one(own.taken for own in busy)
        streak = contract.max_consecutive_days or self.days
        for first in range(self.days - streak):
            model.add_bool_or(~works for works in on[first : first + streak + 1])
        for load in contract.workload:
            inside = [own for own in choices if load.days[0] <= own.day <= load.days[1]]
            hours = model.new_int_var(load.min, load.max, "")
            model.add(hours == sum(own.worked * own.taken for own in inside))
            model.add(sum(on[load.days[0] : load.days[1] + 1]) <= (load.max_shifts or self.days))
            if load.target is not None:  # the square, by its chords
                square = model.new_int_var(0, load.max**2, "")
                for off in range(load.min - load.target, load.max - load.target + 1):
                    model.add(square >= off**2 + (2 * off + 1) * (hours - load.target - off))
                self.costs.append(load.target_cost * square)

    def _at_work(self, choices: list[Choice]) -> dict[int, list]:
        """By period, terms that add up to 1 where the person works."""
        terms = defaultdict(list)
        for own in choices:
            for period in range(own.start, own.start + own.length):
                terms[period].append(own.taken)
        for (_, kind), alike in groupby(choices, lambda own: (own.day, own.kind)):
            for pause, shifts in product(kind.breaks, [list(alike)]):
                hosts = defaultdict(list)
                for own, offset in product(shifts, _values(pause.offset)):
                    if offset + pause.length < own.length:
                        hosts[own.start + offset].append(own.taken)
                places = {start: self.model.new_bool_var("") for start in hosts}
                self.model.add(sum(places.values()) == sum(own.taken for own in shifts))
                for start, taken in places.items():
                    self.model.add_bool_or([~taken, *hosts[start]])
                    for period in range(start, start + pause.length):
                        terms[period].append(-taken)
        return terms

    def _fill(self, person: sspjax.Employee, choices: list[Choice]) -> dict[tuple[str, int], Any]:
        model, at_work, change = self.model, self._at_work(choices), self.instance.transition_cost
        skills = [own for own in self.instance.activities if person.skills is None or own.name in person.skills]
        cells = list(product((own.name for own in skills), at_work))
        works, begins = ({cell: model.new_bool_var("") for cell in cells} for _ in range(2))
        for period, terms in at_work.items():
            model.add(sum(works[own.name, period] for own in skills) == sum(terms))
        for activity, period in product(skills, at_work):
            name, now = activity.name, works[activity.name, period]
            before = works.get((name, period - 1), 0)
            model.add(begins[name, period] >= now - before)
            model.add(begins[name, period] + before <= 1)
            model.add(sum(begins.get((name, period - back), 0) for back in range(activity.min_run)) <= now)
            if any((name, period + ahead) not in works for ahead in range(activity.min_run)):
                model.add(begins[name, period] == 0)
            if activity.max_run:
                model.add(sum(begins.get((name, period - back), 0) for back in range(activity.max_run)) >= now)
            self.costs.append(person.activity_costs.get(name, 0) * now)
        for day, alike in groupby(choices, lambda own: own.day):  # each run but the first of a piece is a change
            shifts, changes = list(alike), model.new_int_var(0, self.per_day, "")
            runs = sum(begins[cell] for cell in cells if cell[1] // self.per_day == day)
            model.add(changes == runs - sum((1 + len(own.kind.breaks)) * own.taken for own in shifts))
            self.costs.append(change * changes)
        return works

    def solution(self, solver: CpSolver) -> sspjax.Solution:
        runs, shifts = [], []
        for name, works in self.works.items():
            worked = sorted(cell for cell, taken in works.items() if solver.value(taken))
            for _, run in groupby(enumerate(worked), lambda pair: (pair[1][0], pair[1][1] - pair[0])):
                (_, (activity, start)), *others = run
                runs.append({"employee": name, "activity": activity, "start": start, "length": 1 + len(others)})
            periods = {period for _, period in worked}
            for kind, _, start, length, _ in (own for own in self.choices[name] if solver.value(own.taken)):
                off = [offset for offset in range(length) if start + offset not in periods]
                breaks = [{"offset": off[0], "length": len(off)}] if off else []
                shifts.append({"employee": name, "type": kind.name, "start": start, "length": length, "breaks": breaks})
        return sspjax.Solution(cost=solver.objective_value, assignments=runs, shifts=shifts)


def main(path: str, seconds: str) -> None:
    shop, solver = Shop(sspjax.read(path)), CpSolver()
    solver.parameters.num_workers = max(FULL_PORTFOLIO, len(os.sched_getaffinity(0)))
    solver.parameters.max_time_in_seconds = float(seconds)
    cost, status = inf, solver.solve(shop.model)
    if status in (OPTIMAL, FEASIBLE):
        solution = shop.solution(solver)
        cost = sspjax.check(shop.instance, solution).cost  # the model's own may hold slack
        verdict = sspjax.check(shop.instance, solution.model_copy(update={"cost": cost}))
        assert verdict.ok and cost <= solution.cost + 1e-6, verdict.violations
    print(json.dumps({"cost": cost, "lower_bound": max(0, solver.best_objective_bound), "status": status.name.lower()}))


if __name__ == "__main__":
    main(*sys.argv[1:])
