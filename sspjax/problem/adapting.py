"""Contracts from tables ask for a usual week. Where a week cannot give that, they are loosened just enough."""

from bisect import bisect_left
from collections.abc import Callable
from functools import partial

import numpy as np

from sspjax.checking.contracts import overlap
from sspjax.model.clock import WEEK
from sspjax.model.derived import calendar_of, clock_of, types_of
from sspjax.model.instance import Instance
from sspjax.model.parts import Contract, Employee, Workload
from sspjax.problem.loosening import Loosening, loosened
from sspjax.tours.from_contract import Tours
from sspjax.tours.reach import Reach, nearest_allowed

_COLUMN_OF = {"min": "min_hours", "max": "max_hours", "min_rest": "min_rest_hours", "target": "target_hours"}


def adapted(instance: Instance, warn: Callable[[str, str, str], None]) -> Instance:
    """`warn` takes a person's name, a column of `staff` and the cause, for each change.

    Any rule gives way to given shifts. With shifts to choose from, only the hours of a week that is cut short do. A
    minimum that is out of reach in a whole week is left for `solve` to refuse.
    """
    tours, reach, people = Tours(instance), Reach(np.zeros(instance.periods, bool)), []
    for employee in instance.employees:
        if contract := employee.contract:
            allows = partial(lambda employee, contract: reach.allows(tours.of(employee, contract)), employee)
            contract, changes = _within_reach(instance, employee, contract, allows)
            employee = employee.model_copy(update={"contract": contract})
            for change in changes:
                cause = f"{change.in_words(clock_of(instance))}, so it is loosened to that"
                warn(employee.name, _COLUMN_OF.get(change.rule, change.rule), cause)
        people.append(employee)
    return instance.model_copy(update={"employees": tuple(people)})


def _within_reach(
    instance: Instance, employee: Employee, contract: Contract, allows: Callable[[Contract], bool]
) -> tuple[Contract, list[Loosening]]:
    is_bound = bool(employee.shifts) or not types_of(instance, contract)
    short = [load.days for load in contract.workload if _is_cut_short(instance, employee, load)]
    changes: list[Loosening] = []
    if (is_bound or short) and not allows(contract):
        found = loosened(allows, contract, calendar_of(instance).days, instance.periods)
        if not found or not (is_bound or all(own.workload and own.workload.days in short for own in found[1])):
            return contract, []
        contract, changes = found
    lowered = {change.workload.days for change in changes if change.workload and change.rule == "min"}
    for index, load in enumerate(contract.workload):
        if load.target and (load.days in lowered or (load.days in short and _has_time_off(instance, employee, load))):
            wanted = min(load.target, load.target if load.max is None else load.max)
            loosest = min(load.min, wanted)
            possible = nearest_allowed(wanted, loosest, lambda least: allows(_with_load(contract, index, min=least)))  # noqa: B023
            # A target between two sums that can be worked is within reach.
            if possible < wanted and not allows(_with_load(contract, index, min=wanted, max=None)):
                contract = _with_load(contract, index, target=possible)
                changes += [Loosening("target", load.target, possible, load)] * (load.days not in lowered)
    return contract, changes


def _with_load(contract: Contract, index: int, **fields: int | None) -> Contract:
    loads = (own.model_copy(update=fields) if at == index else own for at, own in enumerate(contract.workload))
    return contract.model_copy(update={"workload": tuple(loads)})


def _has_time_off(instance: Instance, employee: Employee, load: Workload) -> bool:
    day = calendar_of(instance).day
    periods = bisect_left(day, load.days[0]), bisect_left(day, load.days[1] + 1)
    return any(off.cost is None and overlap(off, *periods) for off in employee.time_off)


def _is_cut_short(instance: Instance, employee: Employee, load: Workload) -> bool:
    return load.days[1] - load.days[0] + 1 < WEEK or _has_time_off(instance, employee, load)
