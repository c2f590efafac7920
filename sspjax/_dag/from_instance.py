"""Turn an instance's employees into priced units."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Annotated, NamedTuple

import numpy as np

from sspjax import _limits
from sspjax._dag.form import Form
from sspjax._dag.outline import Outline, Stage
from sspjax._dag.unfold import UNUSED, GrammarDag, unfold
from sspjax._dag.units import Units
from sspjax._errors import InputError
from sspjax._model.derived import (
    breaks_in_order,
    is_flexible,
    length_range,
    offset_range,
    reach,
    skills_of,
    start_range,
)
from sspjax._model.instance import Instance
from sspjax._model.parts import Employee, Shift
from sspjax._typing import REST, Floats, Ints

FREE = -2  # in a grid of letters: the solver decides


class Slot(NamedTuple):
    letter: int
    shortest: int
    longest: int
    is_task: bool
    cost: Annotated[Floats, "layer"]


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


def unit_specs(instance: Instance) -> list[UnitSpec]:
    """With a slot for each activity that the employee may work. Tasks get theirs later."""
    dags = _dags(instance)
    index = {activity.name: letter for letter, activity in enumerate(instance.activities)}
    specs = []
    for number, employee in enumerate(instance.employees):
        skills = sorted({index[name] for name in skills_of(instance, employee)})
        given = np.full(instance.periods, FREE, np.int32)
        for pin in employee.pins:
            given[pin.start : pin.start + pin.length] = index[pin.activity]
        for start, span, form in _forms(employee, dags):
            slots = []
            for letter in (k for k in form.letters if k != UNUSED) if isinstance(form, GrammarDag) else skills:
                activity = instance.activities[letter]
                longest = span if activity.max_run is None else min(span, activity.max_run)
                cost = employee.activity_costs.get(activity.name, 0.0) if letter in skills else np.inf
                if isinstance(form, GrammarDag) or activity.min_run <= longest:
                    slots.append(Slot(letter, activity.min_run, longest, False, np.broadcast_to(cost, span)))
            specs.append(UnitSpec(number, start, span, form, given[start : start + span].copy(), slots))
    return specs


def _dags(instance: Instance) -> dict[str, GrammarDag]:
    lengths = defaultdict(set)
    for shift in (shift for employee in instance.employees for shift in employee.shifts if shift.grammar):
        lengths[str(shift.grammar)].add(length_range(shift)[0])
    dags = {}
    for name, used in lengths.items():
        from sspjax._model.grammar import parse_grammar  # lark is slow to import

        rules = parse_grammar(instance.grammars[name], tuple(activity.name for activity in instance.activities))
        try:
            dags[name] = unfold(rules, tuple(sorted(used)))
        except InputError as error:
            raise InputError(
                f"grammar {name!r} at length {max(used)}: {error}; limit its spans with [min,max]"
            ) from None
    return dags


def _forms(employee: Employee, dags: dict[str, GrammarDag]) -> Iterator[tuple[int, int, Form]]:
    pieces: list[list[int]] = []
    for shift in sorted(employee.shifts, key=lambda shift: reach(shift)):
        start, end = reach(shift)
        if shift.grammar is not None:
            yield start, end - start, dags[shift.grammar]
        elif is_flexible(shift):
            yield start, end - start, _outline(shift)
        else:
            for stage in _outline(shift).stages:
                if pieces and pieces[-1][1] == start + stage.begin:
                    pieces[-1][1] = start + stage.last_end
                elif stage.last_end > stage.begin:
                    pieces.append([start + stage.begin, start + stage.last_end])
    yield from ((start, end - start, Outline.fixed(end - start)) for start, end in pieces)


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
    layers, slots = max(spec.span for spec in specs), max(1, *(len(spec.slots) for spec in specs))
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
