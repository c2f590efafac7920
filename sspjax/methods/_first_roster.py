"""A legal roster before the device starts, so that there is always something to write; or why there can be none."""

import numpy as np

from sspjax._block import Block, Roster
from sspjax._consistency import clock_of
from sspjax._instance import Instance
from sspjax._stop import Stop
from sspjax._typing import Ints
from sspjax.dag._exact import best_words
from sspjax.methods._repair import repair


def first_roster(block: Block) -> tuple[Roster | None, Ints]:
    """The roster, if its tasks can be made legal, and the shifts that have no filling at all."""
    shifts = block.shifts
    # As if everyone worked alone, and with tasks only where nothing else fits.
    alone = block.miss_cost(np.ones(block.demand.shape)) - block.miss_cost(np.zeros(block.demand.shape))
    dear = shifts.layers * (np.abs(alone).max(initial=0) + shifts.change + block.grain) * 4
    prices = np.hstack([alone, np.full((len(alone), len(block.tasks.task) + 1), dear)])
    values, roster = best_words(shifts, shifts.weights(prices))
    unfillable = np.flatnonzero(np.isinf(values))
    if len(unfillable):
        return None, unfillable
    return (roster if block.cost(roster) < np.inf else repair(block, roster, Stop(deadline=0))), unfillable


def why_unfillable(instance: Instance, block: Block, shift: int, frozen_before: int) -> str:
    employee, clock = instance.employees[block.shifts.employee[shift]], clock_of(instance)
    start = int(block.periods[block.shifts.start[shift]])
    end = start + int(block.shifts.span[shift])
    skills = [activity for activity in instance.activities if activity.name in instance._skills_of(employee)]
    given = [
        f"the pin of {pin.activity!r}, {clock.stretch(pin.start, pin.start + pin.length)}"
        for pin in employee.pins
        if pin.start < end and pin.start + pin.length > start
    ]
    given += [f"the roster frozen before {clock.label(frozen_before)}"] * (frozen_before > start)
    keeping = f" that keeps {' and '.join(given)}" if given else ""
    place = f"employee {employee.name!r}, {clock.stretch(start, end)} (periods {start} to {end})"
    if block.shifts.is_grammar[shift]:
        name = next(str(own.grammar) for own in employee.shifts if own._reach[0] == start)
        return f"{place}: {_no_word(instance, name, end - start)}{keeping} for the skills {[a.name for a in skills]}"
    limits = ", ".join(
        f"{a.name!r} has min_run {a.min_run} and max_run {'none' if a.max_run is None else a.max_run}" for a in skills
    )
    what = f"piece of {end - start} periods" if block.shifts.is_fixed[shift] else "flexible shift"
    return f"{place}: this {what} has no legal filling{keeping}; {limits or 'the employee has no skill'}"


def _no_word(instance: Instance, name: str, length: int) -> str:
    from sspjax._grammar import parse_grammar  # lark is slow to import

    first = parse_grammar(instance.grammars[name], tuple(activity.name for activity in instance.activities))[0]
    return f"grammar {name!r}, {first.place}: {first.symbol} has no word of length {length}"
