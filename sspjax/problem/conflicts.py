"""Why a person has no legal tour."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import combinations, islice
from math import inf
from typing import Annotated, TypeVar

import numpy as np

from sspjax._errors import Problem
from sspjax._typing import REST, Ints
from sspjax.dag.units import Units
from sspjax.model.derived import calendar_of, clock_of, has_say
from sspjax.model.instance import Instance
from sspjax.model.parts import Contract, Employee
from sspjax.problem.loosening import loosened
from sspjax.rules.terms import Window
from sspjax.tours.from_contract import Tours
from sspjax.tours.reach import Reach, with_counts
from sspjax.tours.tour import Tour, tours_of
from sspjax.tours.what_if import REST_RULE

Part = TypeVar("Part")
_MOST_TRIALS = 300  # in search of a smaller set than the first one found
_MOST_SUSPECTS = 60


def why_no_tour(instance: Instance, employee: Employee, unit: Units, periods: Annotated[Ints, "layer"]) -> str:
    """`unit` is the person's one unit, whose layers are these periods of the instance."""
    tours, (tour,) = Tours(instance), tours_of(unit)
    if not has_say(employee, tours.rules[employee.name]):
        return "this flexible shift has no legal filling"
    unit = _with_barred_periods(unit, tour)
    must_work, cost = np.zeros(instance.periods, bool), np.full((1, instance.periods, unit.cost.shape[2]), inf)
    must_work[periods], cost[0, periods] = unit.must_work[0, : len(periods)], unit.cost[0, : len(periods)]
    whole = replace(unit, span=np.array([instance.periods]), cost=cost, must_work=must_work[None])
    contract = employee.contract or Contract(shift_types=())
    reach = Reach.of(whole, tours.of(employee, contract, ()))
    if not reach.allows(tours.of(employee, contract, ())):
        return fault_of_contract(instance, employee, contract, reach)
    rules = _smallest_conflict(tour, Reach.of(unit, tour), f"min_rest of {clock_of(instance).duration(tour.rest)}")
    facts = {"time off": any(off.cost is None for off in employee.time_off), "given shifts": employee.shifts}
    facts |= {"pinned, locked or frozen work": must_work.any(), "history": contract.before}
    beside = ", ".join(["shift types", *(name for name, has in facts.items() if has)])
    if len(rules) == 1:
        return Problem(f"the rule {rules[0]!r} cannot be met with their {beside}", rule=rules[0])
    listed = f"{', '.join(map(repr, rules[:-1]))} and {rules[-1]!r}"
    return Problem(f"the rules {listed} cannot all be met with their {beside}", rule=rules[0])


def _with_barred_periods(unit: Units, tour: Tour) -> Units:
    """A unit has no slots where some hard rule bars all shifts. Without that rule it could work there."""
    is_barred = ~tour.task_starts(unit.layers, 1) & ~unit.must_work[0]
    is_activity = (unit.letter != REST) & ~unit.is_task
    return replace(unit, cost=np.where(is_barred[:, None] & is_activity[:, None], 0, unit.cost))


def _smallest_conflict(tour: Tour, reach: Reach, rest: str) -> list[str]:
    """Hard rules that no tour meets together, though it does without any one of them. `rest` names that rule."""

    def allows(kept: Sequence[str]) -> bool:
        counts = (count for count in tour.counts.counts if count.rule is None or count.rule in kept)
        return reach.allows(with_counts(tour if rest in kept else replace(tour, rest=1, earliest=0), counts))

    rules = [
        *dict.fromkeys(own.rule for own in tour.counts.counts if own.rule and own.is_hard),
        *[rest] * (tour.rest > 1),
    ]
    conflict = _needed([], rules, allows)
    smaller = (own for size in range(1, len(conflict)) for own in combinations(rules[:_MOST_SUSPECTS], size))
    return next((list(own) for own in islice(smaller, _MOST_TRIALS) if not allows(own)), conflict)


def dated_conflict(tour: Tour, reach: Reach) -> list[tuple[str, range]]:
    """Hard requests, windows and other rules that no tour meets together, though it does without any one of them.

    Each has its label, and its days where it has some.
    """
    facts, parts = [own for own in tour.counts.counts if own.rule is None], list[tuple[int, Window | None]]()
    for number, count in enumerate(tour.counts.counts):
        if count.rule and count.is_hard:
            parts += [(number, window) for window in count.windows or [None]]
    parts += [(-1, None)] * (tour.rest > 1)

    def allows(kept: Sequence[tuple[int, Window | None]]) -> bool:
        counts = [
            tour.counts.counts[number]._replace(windows=tuple(sorted(own for at, own in kept if at == number and own)))
            for number in sorted({number for number, _ in kept} - {-1})
        ]
        return reach.allows(
            with_counts(tour if (-1, None) in kept else replace(tour, rest=1, earliest=0), facts + counts)
        )

    def told(number: int, window: Window | None) -> tuple[str, range]:
        if number < 0:
            return REST_RULE, range(0)
        count = tour.counts.counts[number]
        days = tour.menu.choice_day[[count.first, count.first + len(count.letters) - 1]].tolist()
        first, last = (window.first, window.last) if window else days
        return str(count.rule), range(first, last + 1) if window or first == last else range(0)

    return list(dict.fromkeys(told(*own) for own in _needed([], parts, allows)))


def _needed(kept: list[Part], rules: list[Part], allows: Callable[[Sequence[Part]], bool]) -> list[Part]:
    """Those of the rules that a conflict needs beside the kept ones. It halves them, as QuickXplain does."""
    if kept and not allows(kept):
        return []
    if len(rules) <= 1:
        return rules
    first, second = rules[: len(rules) // 2], rules[len(rules) // 2 :]
    of_second = _needed(kept + first, second, allows)
    return _needed(kept + of_second, first, allows) + of_second


def fault_of_contract(instance: Instance, employee: Employee, contract: Contract, reach: Reach) -> str:
    """Why a contract that cannot be met even without the rules is so, with the nearest limit that could."""
    tours, clock, size = Tours(instance), clock_of(instance), (calendar_of(instance).days, instance.periods)

    def under(reach: Reach) -> Callable[[Contract], bool]:
        return lambda contract: reach.allows(tours.of(employee, contract, ()))

    unfilled = under(reach._replace(pieces=None))
    if found := loosened(under(reach), contract, *size):
        cause = ", as the skills and run limits leave some shifts without a filling" * unfilled(contract)
        return "; ".join(change.in_words(clock) for change in found[1]) + cause
    if loosened(unfilled, contract, *size):
        return "a shift that must be worked has no legal filling under the skills, run limits and pins"
    due, free = np.flatnonzero(reach.must_work), Contract(shift_types=contract.shift_types)
    for count in range(1, len(due) + 1):
        if not under(Reach(np.isin(np.arange(instance.periods), due[:count])))(free):
            return f"no shift that they may work covers the pinned or frozen work at {clock.label(due[count - 1])}"
    return "their given shifts touch one another, or the shift before the plan"
