"""What would close the dearest shortages. Each claim is made only after `check` has passed the changed roster."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np

from sspjax._typing import REST
from sspjax.checking.check import violations_in
from sspjax.dag.units import runs_of
from sspjax.formats.inferred import draft_of
from sspjax.model.derived import reach, skills_of
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee, Pin, Shift
from sspjax.model.shifts_worked import shift_around
from sspjax.model.solution import Assignment
from sspjax.pricing.exact import best_words
from sspjax.pricing.from_instance import padded, unit_specs
from sspjax.report.view import Shortage, View
from sspjax.rules.team import TeamRule
from sspjax.tours.from_contract import Tours

_SHORTAGES, _PER_KIND, _TRIALS = 5, 2, 25
_STRETCH_MINUTES = 120  # the most by which a shift is asked to grow


class Remedy(NamedTuple):
    """It puts one more person on the shortage, for all of its time, and opens no other."""

    text: str
    employee: Employee  # as they would be
    runs: list[Assignment]  # all of theirs


def remedies(view: View) -> list[tuple[Shortage, list[Remedy]]]:
    past = view.past
    ahead = [own._replace(start=max(own.start, past)) for own in view.shortages if own.end > past]
    runs = defaultdict(list)
    for run in view.solution.assignments:
        runs[run.employee].append(run)
    found = []
    for shortage in sorted(ahead, key=lambda own: -own.cost)[: _SHORTAGES * (not view.employee)]:
        verified: list[Remedy] = []
        for kind in (_stretching, _coming_in, _training):
            ideas = (idea for own in view.instance.employees for idea in kind(view, shortage, own, runs[own.name]))
            legal = (idea for idea in islice(ideas, _TRIALS) if _is_legal(view, idea, runs[idea.employee.name]))
            verified += islice((next(own) for _, own in groupby(legal, lambda idea: idea.employee.name)), _PER_KIND)
        found.append((shortage, verified))
    return found


def _alone(instance: Instance, employee: Employee) -> Instance:
    """Without the rules on teams, which one person cannot keep."""
    rules = tuple(rule for rule in instance.rules if not isinstance(rule, TeamRule))
    return instance.model_copy(update={"employees": (employee,), "rules": rules})


def _is_legal(view: View, idea: Remedy, earlier: list[Assignment]) -> bool:
    """Alone, a member of a team breaks task rules. So the idea may break only what the present roster does alone."""

    def violations(employee: Employee, runs: list[Assignment]) -> set[str]:
        instance = _alone(view.instance, employee)
        return set(violations_in(instance, draft_of(instance, runs, replan=view.solution.replan)))

    found = violations(idea.employee, idea.runs)
    return not found or found <= violations(view.instance.employees[view.employees[idea.employee.name]], earlier)


def _run(employee: Employee, activity: str, start: int, end: int) -> Assignment:
    return Assignment(employee=employee.name, activity=activity, start=start, length=end - start)


def _stretching(view: View, shortage: Shortage, employee: Employee, runs: list[Assignment]) -> Iterator[Remedy]:
    if shortage.activity not in skills_of(view.instance, employee):
        return
    for shift in view.shifts[employee.name]:
        first, end = (shift.end, shortage.end) if shift.end <= shortage.start else (shortage.start, shift.start)
        if (
            not (shift.end <= shortage.start or shift.start >= shortage.end)
            or (end - first) * view.clock.minutes > _STRETCH_MINUTES
        ):
            continue
        periods = sorted(
            [*range(first, end), *(t for bar in shift.bars if bar.kind != "break" for t in range(bar.start, bar.end))]
        )
        others = tuple(
            own for own in employee.shifts if not (reach(own)[0] < shift.end and shift.start < reach(own)[1])
        )
        longer = (
            employee.model_copy(update={"shifts": (*others, shift_around(periods))})
            if others != employee.shifts
            else employee
        )
        change = f"stay until {view.clock.hour(end)}" if first == shift.end else f"start at {view.clock.hour(first)}"
        text = f"{employee.name} works {view.clock.hours(shift.start, shift.end)}, and could {change}"
        if first >= view.past:
            yield Remedy(text, longer, [*runs, _run(employee, shortage.activity, first, end)])


def _coming_in(view: View, shortage: Shortage, employee: Employee, runs: list[Assignment]) -> Iterator[Remedy]:
    """Under a contract, on a shift of one of its types. Without one, for just that stint."""
    instance, day, contract = view.instance, view.calendar.day[shortage.start], employee.contract
    if shortage.activity not in skills_of(instance, employee) or any(
        own.day == day for own in view.shifts[employee.name]
    ):
        return
    past = view.past
    length = max(shortage.end - shortage.start, instance.activities[view.activities[shortage.activity]].min_run)
    shifts = [Shift(start=shortage.start, length=length)] * (shortage.start + length <= instance.periods)
    if contract:
        tour = Tours(instance).of(employee, contract, ())
        menu = tour.menu
        covers = ((menu.pieces[..., 0] <= shortage.start) & (menu.pieces.sum(3) >= shortage.end)).any(2)
        options = sorted(
            np.flatnonzero(covers.any(1) & tour.allowed & (menu.start >= past)), key=lambda option: menu.length[option]
        )[:_PER_KIND]
        shifts = [
            shift_around(
                [t for at, size in menu.pieces[own, covers[own].argmax()].tolist() for t in range(at, at + size)]
            )
            for own in options
        ]
    for shift in shifts:
        if filling := _filling(instance, employee, shift, shortage):
            called = employee if contract else employee.model_copy(update={"shifts": (*employee.shifts, shift)})
            text = (
                f"{employee.name} is off that day, and could work {view.clock.hours(*reach(shift))}"
                + " within their contract" * bool(contract)
            )
            if not any(
                off.start < reach(shift)[1] and reach(shift)[0] < off.start + off.length for off in employee.time_off
            ):
                yield Remedy(text, called, runs + filling)


def _filling(instance: Instance, employee: Employee, shift: Shift, shortage: Shortage) -> list[Assignment]:
    pin = Pin(activity=shortage.activity, start=shortage.start, length=shortage.end - shortage.start)
    specs = unit_specs(
        _alone(instance, Employee(name=employee.name, skills=employee.skills, shifts=(shift,), pins=(pin,)))
    )
    values, words = best_words(units := padded(specs, instance.transition_cost), units.cost)
    runs = zip(*(column.tolist() for column in runs_of(words))) if np.isfinite(values).all() else ()
    return [
        _run(
            employee,
            instance.activities[units.letter[unit, slot]].name,
            units.start[unit] + at,
            units.start[unit] + at + size,
        )
        for unit, slot, at, size in runs
    ]


def _training(view: View, shortage: Shortage, employee: Employee, runs: list[Assignment]) -> Iterator[Remedy]:
    skills, periods = skills_of(view.instance, employee), np.arange(shortage.start, shortage.end)
    doing = view.work[view.employees[employee.name], periods]
    if shortage.activity in skills or ((doing == REST) | (doing == len(view.activities))).any():
        return
    if (view.cover[doing, periods] - 1 >= view.demand[doing, periods]).all():
        parts = (
            (run, start, end)
            for run in runs
            for start, end in (
                (run.start, min(run.start + run.length, shortage.start)),
                (max(run.start, shortage.end), run.start + run.length),
            )
        )
        kept = [
            run.model_copy(update={"start": start, "length": end - start}) for run, start, end in parts if start < end
        ]
        trained = employee.model_copy(update={"skills": (*skills, shortage.activity)})
        text = f"{employee.name} is at work and can be spared, and lacks only the skill {shortage.activity}"
        yield Remedy(text, trained, [*kept, _run(employee, shortage.activity, shortage.start, shortage.end)])
