"""What a contract leaves possible: for messages, and for readers that loosen a rule just enough."""

from bisect import bisect_left
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import inf
from typing import Annotated, Any, NamedTuple, cast

import numpy as np

from sspjax.dag.from_instance import UnitSpec, padded
from sspjax.dag.tours.chain import chain_of
from sspjax.dag.tours.exact import CostsToGo
from sspjax.dag.tours.from_contract import Tours
from sspjax.dag.tours.pieces import piece_table
from sspjax.dag.tours.tour import Load, Pick, Tour
from sspjax.dag.units import Units
from sspjax.model.clock import Clock
from sspjax.model.derived import calendar_of, clock_of
from sspjax.model.instance import Instance
from sspjax.model.parts import Contract, Employee, Workload
from sspjax._typing import Bools, Floats, Ints


class Reach:
    """One person's legal tours under variants of their contract. Fillings count only where a table is given."""

    def __init__(
        self, tours: Tours, employee: Employee, must_work: Annotated[Bools, "period"], table: Floats | None = None
    ) -> None:
        self._tours, self._employee, self._must_work, self._table = tours, employee, must_work, table

    def _picks(self, tour: Tour) -> list[Pick] | None:
        table = np.zeros((tour.menu.longest_piece + 1, len(self._must_work))) if self._table is None else self._table
        free = replace(tour, menu=replace(tour.menu, fee=tour.menu.fee * 0)) if tour.menu.fee.any() else tour
        costs = CostsToGo(free, chain_of(tour, self._must_work), table, tour.hour_states)
        return costs.picks(free) if costs.value(free) < inf else None

    def allows(self, contract: Contract) -> bool:
        return self._picks(self._tours.of(self._employee, contract)) is not None

    def nearest_hours(self, contract: Contract, index: int, wanted: int) -> int:
        """The periods that can be worked in one workload, nearest to those wanted. The others must be within reach."""
        loads = [own.model_copy(update={"target_cost": 0.0}) for own in contract.workload]
        loads[index] = loads[index].model_copy(update={"min": 0, "max": None, "target": wanted, "target_cost": 1.0})
        tour, (first, last) = self._tours.of(self._employee, _with(contract, workload=tuple(loads))), loads[index].days
        options = [pick.option for pick in self._picks(tour) or ()]
        return int(
            tour.menu.worked[options][(tour.menu.day[options] >= first) & (tour.menu.day[options] <= last)].sum()
        )


class Loosening(NamedTuple):
    """A rule that cannot be met beside those before it, and the nearest value that can."""

    rule: str
    given: int
    possible: int
    workload: Workload | None = None

    def in_words(self, clock: Clock) -> str:
        days = f" {clock.days_name(*self.workload.days)}" if self.workload else ""
        shown = clock.duration if self.rule in ("min", "max", "min_rest") else str
        side = "at most" if self.possible < self.given else "at least"
        rule = {"min": "the minimum of", "max": "the maximum of", "min_rest": "the rest of"}.get(
            self.rule, f"{self.rule} of"
        )
        return f"{rule} {shown(self.given)} cannot be met: {side} {shown(self.possible)}{days} is possible"


def _with(record: Any, **changes: Any) -> Any:
    return record.model_copy(update=changes)


def loosened(reach: Reach, contract: Contract, days: int) -> tuple[Contract, list[Loosening]] | None:
    """The nearest contract that can be met. None where even one without rules cannot."""
    free = tuple(Workload(days=own.days) for own in contract.workload)
    kept = _with(contract, min_rest=1, max_consecutive_days=None, min_days_off=1, workload=free)
    if not reach.allows(kept):
        return None
    changes = []

    def settle(
        rule: str, given: int, loosest: int, apply: Callable[[int], Contract], workload: Workload | None = None
    ) -> Contract:
        values = range(given, loosest - 1, -1) if loosest <= given else range(given, loosest + 1)
        value = values[bisect_left(values, True, key=lambda value: reach.allows(apply(value)), hi=len(values) - 1)]
        changes.extend([Loosening(rule, given, value, workload)] * (value != given))
        return apply(value)

    def with_load(index: int, **fields: Any) -> Contract:
        return _with(
            kept, workload=tuple(_with(own, **fields) if at == index else own for at, own in enumerate(kept.workload))
        )

    history = contract.before.days if contract.before else 0
    for rule, loosest in (("min_rest", 1), ("min_days_off", 1), ("max_consecutive_days", days + history)):
        if (given := getattr(contract, rule)) is not None:
            kept = settle(rule, given, loosest, partial(lambda rule, value: _with(kept, **{rule: value}), rule))  # noqa: B023
    for index, load in enumerate(contract.workload):
        if load.max_shifts is not None:
            kept = settle(
                "max_shifts",
                load.max_shifts,
                days,
                partial(lambda at, value: with_load(at, max_shifts=value), index),
                load,
            )
    for index, load in enumerate(contract.workload):
        hours = {"min": load.min, "max": load.max}
        if not reach.allows(with_load(index, **hours)):
            nearest = reach.nearest_hours(kept, index, load.min)
            rule = "min" if nearest < load.min else "max"
            changes.append(Loosening(rule, cast(int, hours[rule]), nearest, load))
            hours[rule] = nearest
        kept = with_load(index, **hours, target=load.target, target_cost=load.target_cost)
    return kept, changes


def why_no_tour(instance: Instance, employee: Employee, allowed: Units, periods: Annotated[Ints, "layer"]) -> str:
    """`allowed` is the person's one unit, whose layers are these periods of the instance."""
    contract, clock, tours = employee.contract, clock_of(instance), Tours(instance)
    must_work, weights = np.zeros(instance.periods, bool), np.full((1, instance.periods, allowed.cost.shape[2]), inf)
    must_work[periods], weights[0, periods] = allowed.must_work[0, : len(periods)], allowed.cost[0, : len(periods)]
    if contract is None:
        return "this flexible shift has no legal filling"
    whole = replace(allowed, span=np.array([instance.periods]))
    table = piece_table(whole, 0, np.where(weights[0] < inf, 0, inf), tours.of(employee, contract).menu.longest_piece)
    if found := loosened(Reach(tours, employee, must_work, table), contract, calendar_of(instance).days):
        unfilled = Reach(tours, employee, must_work).allows(contract)
        cause = ", as the skills and run limits leave some shifts without a filling" * unfilled
        return "; ".join(change.in_words(clock) for change in found[1]) + cause
    if loosened(Reach(tours, employee, must_work), contract, calendar_of(instance).days):
        return "a shift that must be worked has no legal filling under the skills, run limits and pins"
    due = np.flatnonzero(must_work)
    for count in range(1, len(due) + 1):
        if not Reach(tours, employee, np.isin(np.arange(instance.periods), due[:count])).allows(
            Contract(shift_types=contract.shift_types)
        ):
            return f"no shift that they may work covers the pinned or frozen work at {clock.label(due[count - 1])}"
    return "their given shifts touch one another, or the shift before the plan"


def with_hours_in_reach(spec: UnitSpec, may_fall_short: Callable[[tuple[int, int]], bool]) -> bool:
    """Lower each minimum that is out of reach, and that may fall short, to what is possible.

    Returns whether any was.
    """
    if not isinstance(tour := spec.form, Tour) or not any(load.least for load in tour.loads):
        return False
    units = padded([spec], 0.0)
    table = piece_table(units, 0, np.where(units.cost[0] < inf, 0, inf), tour.menu.longest_piece)
    free = replace(tour, menu=replace(tour.menu, fee=tour.menu.fee * 0))

    def hours(loads: list[Load]) -> list[int] | None:
        own = replace(free, loads=tuple(loads))
        costs = CostsToGo(own, chain_of(tour, units.must_work[0]), table, own.hour_states)
        options = [pick.option for pick in costs.picks(own)] if costs.value(own) < inf else None
        return (
            None
            if options is None
            else np.bincount(tour.load_of_day[tour.menu.day[options]] + 1, tour.menu.worked[options], len(loads) + 1)[
                1:
            ]
            .astype(int)
            .tolist()
        )

    nearest = [
        load._replace(least=0, target=load.least, rate=Fraction(1))
        if may_fall_short(load[:2])
        else load._replace(rate=Fraction())
        for load in tour.loads
    ]
    if hours(list(tour.loads)) is not None or (possible := hours(nearest)) is None:
        return False
    spec.form = replace(
        tour, loads=tuple(load._replace(least=min(load.least, own)) for load, own in zip(tour.loads, possible))
    )
    return True
