"""Turn an instance's employees into priced units."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Annotated, NamedTuple

import numpy as np

from sspjax import _limits
from sspjax._errors import InputError, prefixed
from sspjax._exact import exact
from sspjax._typing import REST, Floats, Ints
from sspjax.dag.form import Form
from sspjax.dag.outline import Outline, Stage
from sspjax.dag.unfold import UNUSED, GrammarDag, unfold
from sspjax.dag.units import Units
from sspjax.model.derived import (
    breaks_in_order,
    has_say,
    is_flexible,
    length_range,
    offset_range,
    reach,
    rules_by_employee,
    skills_of,
    start_range,
)
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee, Shift
from sspjax.model.posts import has_posts
from sspjax.tours.from_contract import Past, Tours
from sspjax.tours.tour import Tour

FREE = -4  # in a grid of letters: the solver decides


class Slot(NamedTuple):
    """One thing that a unit may work, with the limits and the cost of its runs."""

    letter: int
    shortest: int
    longest: int
    is_task: bool
    cost: Annotated[Floats, "layer"]
    is_usual: bool = True  # not just for one run that a re-plan must admit


@dataclass
class UnitSpec:
    """One unit before padding. Its times are the instance's."""

    employee: int
    start: int
    span: int
    form: Form
    given: Annotated[Ints, "layer"]  # the letter that must be worked, REST or FREE
    slots: list[Slot]

    @property
    def end(self) -> int:
        return self.start + self.span


def without_idle_periods(specs: list[UnitSpec]) -> tuple[list[UnitSpec], Annotated[Ints, "period"]]:
    """The periods in which some of these units may work; and the units, with those periods alone as a tour's layers."""
    used, tours = np.zeros(max(spec.end for spec in specs) + 1, int), dict[Form, Tour]()
    for spec in specs:
        if isinstance(spec.form, Tour) and spec.form.days > 1:
            tours[spec.form] = spec.form
            used[: spec.span] += spec.given >= 0
            used[: spec.form.days] += spec.form.tallies.shape[1]  # the team's counts need a row for each day
        else:
            used[spec.start : spec.end] += 1
    menus = {tour.menu: tour.menu for tour in tours.values()}
    for menu in menus:  # with the period after each shift, which holds its mark
        used += (
            np.bincount(menu.start, minlength=len(used) + 1) - np.bincount(menu.end + 1, minlength=len(used) + 1)
        ).cumsum()[:-1]
    periods = np.flatnonzero(used[:-1]) if used[:-1].any() else np.zeros(1, int)
    menus = {menu: replace(menu, start=np.searchsorted(periods, menu.start)) for menu in menus}
    tours = {form: replace(tour, menu=menus[tour.menu]) for form, tour in tours.items()}

    def compact(spec: UnitSpec) -> UnitSpec:
        if spec.form not in tours:
            return spec
        costs = {id(slot.cost): slot.cost for slot in spec.slots}
        costs = {key: cost[periods] for key, cost in costs.items()}
        slots = [slot._replace(cost=costs[id(slot.cost)]) for slot in spec.slots]
        return UnitSpec(spec.employee, periods[0], len(periods), tours[spec.form], spec.given[periods], slots)

    return list(map(compact, specs)), periods


def unit_specs(instance: Instance, past: Past | None = None) -> list[UnitSpec]:
    """With a slot for each activity that the employee may work. Tasks get theirs later."""
    dags = _dags(instance)
    index = {activity.name: letter for letter, activity in enumerate(instance.activities)}
    tours, specs = Tours(instance, past), []
    for number, employee in enumerate(instance.employees):
        skills = sorted({index[name] for name in skills_of(instance, employee)})
        skills = skills[:1] if has_posts(instance) else skills  # their filler
        given = np.full(instance.periods, FREE, np.int32)
        for pin in employee.pins:
            given[pin.start : pin.start + pin.length] = index[pin.activity]
        for start, span, form in _forms(instance, employee, dags, tours):
            slots, on_offer = [], form.task_starts(span, 1) if isinstance(form, Tour) else True
            rows: dict[float, Floats] = {}  # slots of one cost share it, as a tour's are long
            for letter in (k for k in form.letters if k != UNUSED) if isinstance(form, GrammarDag) else skills:
                activity = instance.activities[letter]
                longest = span if activity.max_run is None else min(span, activity.max_run)
                cost = employee.activity_costs.get(activity.name, 0.0) if letter in skills else np.inf
                if isinstance(form, Tour):
                    longest = min(longest, form.menu.longest_piece)
                    cost = 0.0 if has_posts(instance) else cost  # the tour pays it, by its posts
                if cost not in rows:
                    rows[cost] = np.where(on_offer, np.full(span, cost), np.inf)
                if isinstance(form, GrammarDag) or activity.min_run <= longest:
                    slots.append(Slot(letter, activity.min_run, longest, False, rows[cost]))
            specs.append(UnitSpec(number, start, span, form, given[start : start + span].copy(), slots))
    return specs


def _dags(instance: Instance) -> dict[str, GrammarDag]:
    lengths = defaultdict(set)
    for shift in (shift for employee in instance.employees for shift in employee.shifts if shift.grammar):
        lengths[str(shift.grammar)].add(length_range(shift)[0])
    dags = {}
    for name, used in lengths.items():
        from sspjax.model.grammar import parse_grammar  # lark is slow to import

        rules = parse_grammar(instance.grammars[name], tuple(activity.name for activity in instance.activities))
        try:
            dags[name] = unfold(rules, tuple(sorted(used)))
        except InputError as error:
            raise InputError(
                f"grammar {name!r} at length {max(used)}: {error}; limit its spans with [min,max]"
            ) from None
    return dags


def _forms(
    instance: Instance, employee: Employee, dags: dict[str, GrammarDag], tours: Tours
) -> Iterator[tuple[int, int, Form]]:
    if has_say(employee, tours.rules[employee.name]):
        with prefixed(f"employee {employee.name!r}", employee=employee.name):
            tour = tours.of(employee, employee.contract)
            _ = tour.menu.pieces, tour.resources  # their limits are met here, where the person is known
        yield 0, instance.periods, tour
        return
    pieces: list[list[int]] = []
    for shift in sorted(employee.shifts, key=lambda shift: reach(shift)):
        start, end = reach(shift)
        if shift.grammar is not None:
            yield start, end - start, dags[shift.grammar]
        elif is_flexible(shift) and _wishes(employee, shift):
            yield start, end - start, tours.of_shift(employee, shift)
        elif is_flexible(shift):
            yield start, end - start, _outline(shift)
        else:
            for stage in _outline(shift).stages:
                if pieces and pieces[-1][1] == start + stage.begin:
                    pieces[-1][1] = start + stage.last_end
                elif stage.last_end > stage.begin:
                    pieces.append([start + stage.begin, start + stage.last_end])
    yield from ((start, end - start, Outline.fixed(end - start)) for start, end in pieces)


def _wishes(employee: Employee, shift: Shift) -> Fraction:
    """The cost of the wishes that the shift's whole reach overrides."""
    start, end = reach(shift)
    overlaps = ((off.cost, min(end, off.start + off.length) - max(start, off.start)) for off in employee.time_off)
    return sum((exact(cost) * periods for cost, periods in overlaps if cost and periods > 0), Fraction())


def overridden_wishes(instance: Instance) -> Fraction:
    """The cost that no unit carries: of wishes against shifts that cannot move."""
    rules = rules_by_employee(instance)
    people = (own for own in instance.employees if own.time_off and not has_say(own, rules[own.name]))
    return sum((_wishes(own, shift) for own in people for shift in own.shifts if not is_flexible(shift)), Fraction())


def _outline(shift: Shift) -> Outline:
    stages: list[Stage] = []
    begin = 0
    for pause in breaks_in_order(shift):
        first, last = (
            max(begin, offset_range(pause)[0]),
            min(offset_range(pause)[1], length_range(shift)[1] - pause.length - 1),
        )
        stages.append(Stage(begin, first, last, pause.length, bool(stages)))
        begin = first + pause.length
    stages.append(Stage(begin, max(begin, length_range(shift)[0]), length_range(shift)[1], 0, False))
    return Outline(start_range(shift)[1] - start_range(shift)[0] + 1, tuple(stages))


def permitted_cost(spec: UnitSpec, slot: Slot) -> Annotated[Floats, "layer"]:
    """The slot's cost, made infinite where the letters given for the shift rule it out."""
    clash = (spec.given != FREE) & (spec.given != slot.letter)
    if slot.is_task:
        clashes = np.concatenate([[0], clash, np.ones(slot.longest)]).cumsum()
        clash = clashes[slot.longest :][: spec.span] > clashes[: spec.span]
    return np.where(clash, np.inf, slot.cost)


def padded(specs: list[UnitSpec], change: float) -> Units:
    """The units as arrays. A tour has one more layer than periods, for the mark of a shift that ends with the plan."""
    layers = max(spec.span + bool(spec.form.days) for spec in specs)
    slots = max(1, *(len(spec.slots) for spec in specs))
    _limits.require(len(specs) * layers * slots, _limits.BLOCK_CELLS, "overlapping pieces × longest piece × skills")
    forms = {form: index for index, form in enumerate(dict.fromkeys(spec.form for spec in specs))}
    for form in (form for form in forms if isinstance(form, Outline)):
        longest = max(slot.longest for spec in specs for slot in [*spec.slots, Slot(0, 0, 1, False, np.zeros(0))])
        runs = form.starts * sum(s.last_end - s.begin for s in form.stages) * min(longest, form.longest_stage) * slots
        _limits.require(runs, _limits.RUNS_PER_SHIFT, "possible runs in one shift")
    fields = np.zeros((len(specs), slots, 4), int) + np.array([REST, 1, 0, 0])
    cost, must_work = np.full((len(specs), layers, slots), np.inf), np.zeros((len(specs), layers), bool)
    for row, spec in enumerate(specs):
        constrained = (spec.given != FREE).any()
        must_work[row, : spec.span] = spec.given >= 0
        for column, slot in enumerate(spec.slots):
            fields[row, column] = slot[:4]
            cost[row, : spec.span, column] = permitted_cost(spec, slot) if constrained else slot.cost
    form, employee, start, span = np.array([(forms[d.form], d.employee, d.start, d.span) for d in specs]).T
    letter, shortest, longest, is_task = fields.transpose(2, 0, 1)
    return Units(
        change, tuple(forms), form, employee, start, span, letter, shortest, longest, is_task > 0, cost, must_work
    )
