"""A person's contract, time off and given shifts as a tour."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from sspjax import _limits
from sspjax.dag.tours.day_rules import DayRules
from sspjax.dag.tours.menu import Menu, Template, template_of
from sspjax.dag.tours.tour import Load, Tour
from sspjax.model.clock import Calendar
from sspjax.model.derived import (
    breaks_in_order,
    calendar_of,
    is_flexible,
    last_day_before,
    length_range,
    offset_range,
    reach,
    start_range,
    types_of,
)
from sspjax.model.exact import exact
from sspjax.model.parts import Contract, Employee, InstanceFields, Shift, ShiftType, TimeOff, Workload
from sspjax.model.solution import ChosenShift

_Row = tuple[int, int, Template, Fraction]  # day, start, template and cost


class Past(NamedTuple):
    """Of a re-plan."""

    frozen_before: int
    begun: Mapping[str, Sequence[ChosenShift]]  # by employee; they need not fit their types any more


class Tours:
    """People with equal shift types, time off and given shifts share one menu."""

    def __init__(self, instance: InstanceFields, past: Past | None = None) -> None:
        self._instance, self._past = instance, past or Past(0, {})
        self._menus: dict[tuple, Menu] = {}
        self._rows: dict[str, list[_Row]] = {}  # by shift type

    @cached_property
    def _calendar(self) -> Calendar:
        return calendar_of(self._instance)

    def of(self, employee: Employee, contract: Contract) -> Tour:
        begun = tuple(self._past.begun.get(employee.name, ()))
        key = contract.shift_types, employee.shifts, employee.time_off, begun
        if key not in self._menus:
            self._menus[key] = self._menu(employee, contract, begun)
        menu, before, rest = self._menus[key], contract.before, max(contract.min_rest, 1)
        loads = tuple(
            _load(menu, own) for own in contract.workload if own.min or own.max is not None or own.target_cost
        )
        limits = tuple((*own.days, own.max_shifts) for own in contract.workload if own.max_shifts is not None)
        fewest_off, in_a_row = min(max(contract.min_days_off, 1), _limits.PERIODS), contract.max_consecutive_days
        worked: tuple[bool, ...] = ()
        if before:
            off = min(-1 - last_day_before(self._instance, before), fewest_off)
            worked = (True,) * max(1, min(before.days, in_a_row or 1, _limits.PERIODS)) + (False,) * off
        earliest = max(0, before.end + rest) if before else 0
        tour = Tour(menu, rest, earliest, DayRules(in_a_row, fewest_off, limits, worked), loads)
        facts = [shift for shift in (*begun, *employee.shifts) if start_range(shift)[1] < self._past.frozen_before]
        if not facts:
            return tour
        settled = max(start_range(shift)[0] for shift in facts)
        rules = tour.day_rules._replace(enforced_from=self._calendar.day[settled] + 1)
        hours = [
            (self._calendar.day[reach(own)[0]], length_range(own)[0] - sum(pause.length for pause in own.breaks))
            for own in facts
        ]
        loads = tuple(
            own._replace(most=max(own.most, sum(n for day, n in hours if own.first <= day <= own.last)))
            for own in loads
        )
        return replace(tour, earliest=0, day_rules=rules, loads=loads, settled=settled)

    def of_shift(self, employee: Employee, shift: Shift) -> Tour:
        """One given shift as a tour of one day, which lets wishes bear on its times. It counts from its first start."""
        menu = _menu([(0, start, own, cost) for _, start, own, cost in self._given(shift)], [True], employee.time_off)
        return Tour(replace(menu, start=menu.start - reach(shift)[0]), 1, 0, DayRules(None, 1, ()), ())

    def _menu(self, employee: Employee, contract: Contract, begun: Sequence[ChosenShift]) -> Menu:
        rows = [row for shift in employee.shifts for row in self._given(shift)]
        required = np.isin(
            np.arange(self._calendar.days), [self._calendar.day[reach(shift)[0]] for shift in employee.shifts]
        )
        for kind in types_of(self._instance, contract):
            if kind.name not in self._rows:
                self._rows[kind.name] = list(self._typed(kind))
            rows += [row for row in self._rows[kind.name] if not required[row[0]]]
        costs = {kind.name: exact(kind.cost) for kind in types_of(self._instance, contract)}
        for shift in (shift for shift in begun if shift.type in costs):
            start, (own,) = reach(shift)[0], _templates(shift, shift.type, True, 1)
            rows.append((self._calendar.day[start], start, own, costs[str(shift.type)]))
        return _menu(rows, required, employee.time_off)

    def _given(self, shift: Shift) -> Iterator[_Row]:
        (first, last), day = start_range(shift), self._calendar.day[reach(shift)[0]]
        for own in _templates(shift, None, is_flexible(shift), step=1):
            yield from ((day, start, own, Fraction()) for start in range(first, last + 1))

    def _typed(self, kind: ShiftType) -> Iterator[_Row]:
        first, last = start_range(kind)
        may_start = np.isin(self._calendar.time_of_day, np.arange(first, last + 1, kind.step))
        if kind.days is not None:
            may_start &= np.isin(self._calendar.day, kind.days)
        templates, cost = list(_templates(kind, kind.name, True, kind.step)), exact(kind.cost)
        _limits.require(
            may_start.sum() * len(templates), _limits.SHIFT_CHOICES, f"days × starts × lengths of {kind.name!r}"
        )
        for start, own in product(np.flatnonzero(may_start).tolist(), templates):
            if start + own.length <= self._instance.periods:
                yield self._calendar.day[start], start, own, cost


def _templates(shift: Shift | ShiftType, name: str | None, is_listed: bool, step: int) -> Iterator[Template]:
    breaks = tuple((*offset_range(pause), pause.length) for pause in breaks_in_order(shift))
    shortest, longest = length_range(shift)
    return filter(None, (template_of(name, is_listed, length, breaks) for length in range(shortest, longest + 1, step)))


def _menu(rows: list[_Row], required: Any, time_off: Sequence[TimeOff]) -> Menu:
    rows.sort(key=lambda row: row[:2])
    number = {own: index for index, own in enumerate(dict.fromkeys(row[2] for row in rows))}
    day, start, template = np.array([(*row[:2], number[row[2]]) for row in rows], int).reshape(-1, 3).T
    menu = Menu(
        tuple(number), np.array(required), day, start, start, template, np.array([row[3] for row in rows], object)
    )
    allowed = np.ones(len(rows), bool)
    for off in time_off:
        overlap = np.minimum(menu.end, off.start + off.length) - np.maximum(menu.start, off.start)
        if off.cost is None:
            allowed &= overlap <= 0
        else:
            menu.fee[overlap > 0] += overlap[overlap > 0].astype(object) * exact(off.cost)
    return menu.only(allowed)


def _load(menu: Menu, workload: Workload) -> Load:
    first, last = workload.days[0], min(workload.days[1], menu.days - 1)
    longest = np.zeros(menu.days, int)
    np.maximum.at(longest, menu.day, menu.worked)
    most = int(np.sort(longest[first : last + 1])[::-1][: workload.max_shifts].sum())
    most = most if workload.max is None else min(most, workload.max)
    return Load(first, last, workload.min, most, workload.target or 0, exact(workload.target_cost))
