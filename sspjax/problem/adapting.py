"""Find out on reading whether each person's hard rules can be met, and settle what the plan's words leave to that.

A minimum in a window that is cut short falls to what is possible. A given shift or a past that leaves no way to keep a
rule is excused. Anything else is a conflict, which is told with its dates and cells.
"""

from bisect import bisect_left
from collections.abc import Iterator
from functools import partial

import numpy as np

from sspjax._errors import Problem
from sspjax.checking.contracts import overlap
from sspjax.model.clock import WEEK
from sspjax.model.derived import calendar_of, clock_of, plan_of, reach, rules_by_employee, types_of
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee
from sspjax.plan.excuses import with_excuses
from sspjax.plan.source import Source
from sspjax.problem.conflicts import dated_conflict, fault_of_contract
from sspjax.rules.kinds.count import CountRule
from sspjax.rules.kinds.request import RequestRule
from sspjax.rules.kinds.run import RunRule
from sspjax.rules.kinds.sequence import SequenceRule
from sspjax.rules.rule import Rule
from sspjax.tours.binding import CONTRACT_HOURS
from sspjax.tours.from_contract import Tours
from sspjax.tours.reach import Reach, nearest_allowed, with_counts
from sspjax.tours.tour import Tour

Minimums = dict[tuple[str, int], int]  # by the rule's label, and its window's last day


def adapted(instance: Instance, source: Source) -> tuple[Instance, list[Problem]]:
    """With its conflicts."""
    tours, rules, conflicts = Tours(instance), rules_by_employee(instance), list[Problem]()
    is_allowed: dict[tuple[Tour, tuple], bool] = {}
    for employee in instance.employees:
        if not employee.contract or not _has_duties(employee, rules[employee.name]):
            continue
        tour, limits = tours.of(employee, employee.contract), _reach_of(instance, employee)
        if (key := (tour, employee.pins)) not in is_allowed:
            is_allowed[key] = limits.allows(tour)
        if is_allowed[key]:
            continue
        if (lowered := _lowered_minimums(instance, employee, tour, limits)) is None and (
            employee.shifts or employee.contract.before
        ):
            told: list[tuple] = []
            excused = with_excuses(instance, {employee.name}, lambda *_: True, lambda *own: told.append(own))  # noqa: B023
            changed = next(own for own in excused.employees if own.name == employee.name)
            lowered = _lowered_minimums(excused, changed, Tours(excused).of(changed, changed.contract), limits)
            instance = instance if lowered is None else excused
            for own in () if lowered is None else told:
                source.tell_of_excuse(*own)
        if lowered is None:
            conflicts.append(_conflict(instance, employee, tours, limits, source))
        else:
            instance = _with_minimums(instance, employee.name, lowered, source)
    return instance, conflicts


def _has_duties(employee: Employee, rules: list[Rule]) -> bool:
    """Whether some hard rule could object to their working no more than is given."""
    assert employee.contract
    if employee.shifts or employee.pins or any(own.min for own in employee.contract.workload):
        return True
    for rule in (own for own in rules if getattr(own, "cost", 0) is None):
        if isinstance(rule, RequestRule):
            asks = rule.want != rule.match.off
        elif isinstance(rule, SequenceRule):
            asks = rule.pattern[-1].off and (bool(employee.contract.before) or all(own.off for own in rule.pattern))
        elif isinstance(rule, CountRule | RunRule):
            needs_a_past = isinstance(rule, RunRule) and not employee.contract.before
            asks = rule.max is not None if rule.match.off else bool(rule.min) and not needs_a_past
        else:
            asks = rule.rule != "steady" and (
                rule.rule not in ("recovery", "weekly_rest") or bool(employee.contract.before)
            )
        if asks:
            return True
    return False


def _reach_of(instance: Instance, employee: Employee) -> Reach:
    must_work = np.zeros(instance.periods, bool)
    for pin in employee.pins:
        must_work[pin.start : pin.start + pin.length] = True
    return Reach(must_work)


def _is_cut_short(instance: Instance, employee: Employee, days: range, length: int) -> bool:
    """By the plan's ends, time off or given shifts. Someone who has only given shifts has every window so."""
    day_of = calendar_of(instance).day
    start, end = bisect_left(day_of, days.start), bisect_left(day_of, days.stop)
    is_away = any(off.cost is None and overlap(off, start, end) for off in employee.time_off)
    is_given = any(start <= reach(own)[0] < end for own in employee.shifts)
    return (
        len(days) < length or is_away or is_given or not (employee.contract and types_of(instance, employee.contract))
    )


def _lowered_minimums(instance: Instance, employee: Employee, tour: Tour, limits: Reach) -> Minimums | None:
    """By how much each must fall for a legal tour, the earliest windows keeping most. None if that is not enough."""
    counts = list(tour.counts.counts)
    lengths = {own.label: own.per or 0 for own in instance.rules if isinstance(own, CountRule)}
    minimums = [
        (number, place, window)
        for number, count in enumerate(counts)
        for place, window in enumerate(count.windows)
        if window.is_hard and window.least > 0
        if _is_cut_short(instance, employee, range(window.first, window.last + 1), lengths.get(count.rule or "", WEEK))
    ]

    def set_least(number: int, place: int, least: int) -> None:
        windows = counts[number].windows
        counts[number] = counts[number]._replace(
            windows=(*windows[:place], windows[place]._replace(least=least), *windows[place + 1 :])
        )

    def allows(number: int, place: int, least: int) -> bool:
        set_least(number, place, least)
        return limits.allows(with_counts(tour, counts))

    for number, place, _ in minimums:
        set_least(number, place, 0)
    if not limits.allows(with_counts(tour, counts)):
        return None
    lowered: Minimums = {}
    for number, place, window in minimums:
        set_least(number, place, least := nearest_allowed(window.least, 0, partial(allows, number, place)))
        lowered |= {(str(counts[number].rule), window.last): window.least - least} if least < window.least else {}
    return lowered


def _with_minimums(instance: Instance, name: str, lowered: Minimums, source: Source) -> Instance:
    """Each is told."""
    clock, days = clock_of(instance), plan_of(instance).days

    def tell(label: str, first: int, last: int, asked: str, possible: str) -> None:
        words = f"{name}, {clock.days_name(first, last)}: the minimum of {asked} falls to {possible}"
        words += ", which is all that is possible"
        source.scope.notes.tell(source.at_place(words, label, name, last), cause=f"falls {label}", instead=name)

    def of_contract(employee: Employee) -> Employee:
        assert employee.contract
        loads = list(employee.contract.workload)
        for place, load in enumerate(loads):
            if less := lowered.get((CONTRACT_HOURS, last := min(load.days[1], calendar_of(instance).days - 1))):
                loads[place] = load.model_copy(update={"min": load.min - less})
                tell(CONTRACT_HOURS, load.days[0], last, clock.duration(load.min), clock.duration(load.min - less))
        return employee.model_copy(update={"contract": employee.contract.model_copy(update={"workload": tuple(loads)})})

    def of_rule(rule: Rule) -> Iterator[Rule]:
        names = [own.name for own in instance.employees] if rule.employees is None else rule.employees
        if not isinstance(rule, CountRule) or name not in names or not any(label == rule.label for label, _ in lowered):
            yield rule
            return
        limits, shown = rule.listed_limits(days), clock.duration if rule.of == "periods" else str
        for place, limit in enumerate(limits):
            if less := lowered.get((rule.label, limit.last)):
                limits[place] = limit._replace(min=limit.min - less)
                tell(rule.label, limit.first, limit.last, shown(limit.min), shown(limit.min - less))
        if others := tuple(own for own in names if own != name):
            yield rule.model_copy(update={"employees": others})
        yield rule.model_copy(update={"employees": (name,), "limits": tuple(limits)})

    people = tuple(of_contract(own) if own.name == name else own for own in instance.employees)
    return instance.model_copy(
        update={"employees": people, "rules": tuple(own for rule in instance.rules for own in of_rule(rule))}
    )


def _conflict(instance: Instance, employee: Employee, tours: Tours, limits: Reach, source: Source) -> Problem:
    name, contract, clock = employee.name, employee.contract, clock_of(instance)
    assert contract
    if not limits.allows(tours.of(employee, contract, ())):
        return source.at_place(
            f"employee {name!r}: {fault_of_contract(instance, employee, contract, limits)}", CONTRACT_HOURS, name, None
        )
    parts, named = dated_conflict(tours.of(employee, contract), limits), []
    days = sorted({day for _, own in parts for day in own})
    away = [day for day in days if _has_time_off(instance, employee, day)]
    for label, own in (*parts, *[("time_off", range(day, day + 1)) for day in away[:1]]):
        cell = source.at_place("", label, name, own[0] if own else None).source
        when = f" {clock.days_name(own[0], own[-1])}" if own else ""
        named.append(f"{'their time off' if label == 'time_off' else repr(label)}{when}" + f" ({cell})" * bool(cell))
    cause = (
        f"{named[0]} cannot be met" if len(named) == 1 else f"{', '.join(named[:-1])} and {named[-1]} cannot all be met"
    )
    facts = ["shift types", *["given shifts"] * bool(employee.shifts), *["history"] * bool(contract.before)]
    label, own = max(parts, key=lambda part: bool(part[1]))
    place = source.place_of(label, name, own[0] if own else None)
    span = range(days[0], days[-1] + 1) if days else range(0)
    return Problem(
        f"employee {name!r}: {cause} with their {', '.join(facts)}", rule=label, employee=name, days=span, **place
    )


def _has_time_off(instance: Instance, employee: Employee, day: int) -> bool:
    day_of = calendar_of(instance).day
    periods = bisect_left(day_of, day), bisect_left(day_of, day + 1)
    return any(off.cost is None and overlap(off, *periods) for off in employee.time_off)
