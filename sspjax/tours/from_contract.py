"""A person's contract, rules, time off and given shifts as a tour."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._exact import exact
from sspjax._typing import Ints
from sspjax.model.clock import Calendar
from sspjax.model.derived import (
    calendar_of,
    clock_of,
    counted_by_type,
    first_open_day,
    length_range,
    plan_of,
    reach,
    start_range,
)
from sspjax.model.history import last_shift, past_days
from sspjax.model.parts import Contract, Employee, InstanceFields, Shift, TimeOff
from sspjax.model.posts import filler_of, has_posts
from sspjax.model.solution import ChosenShift
from sspjax.rules.kinds.together import TogetherRule
from sspjax.rules.match import Choices
from sspjax.rules.rule import PersonalRule, Rule
from sspjax.rules.terms import HARD
from sspjax.tours.binding import bound, contract_counts, excusing, excusing_days, past_choices, with_facts
from sspjax.tours.counts import Count, Counts, compact
from sspjax.tours.menu import Menu
from sspjax.tours.offers import Offers, as_spans, by_day, menu_of
from sspjax.tours.teams import Teams
from sspjax.tours.tour import Tour


class Past(NamedTuple):
    """Of a re-plan."""

    frozen_before: int
    begun: Mapping[str, Sequence[ChosenShift]]  # by employee; they need not fit their types any more


class Tours:
    """People with equal shift types and given shifts share one menu, and those alike in all else one tour."""

    def __init__(self, instance: InstanceFields, past: Past | None = None) -> None:
        self._instance, self._past = instance, past or Past(0, {})
        self._menus: dict[Hashable, tuple[Menu, Choices]] = {}
        self._tours: dict[Hashable, Tour] = {}
        self._offers = Offers(instance)
        self._teams = Teams(instance)
        self.rules = self._teams.rules

    @cached_property
    def _calendar(self) -> Calendar:
        return Calendar(*map(np.array, calendar_of(self._instance)))  # type: ignore[arg-type]

    def of(self, employee: Employee, contract: Contract | None, rules: Sequence[Rule] | None = None) -> Tour:
        """Without a contract, the tour has only their given shifts. `rules` stand in for their own."""
        contract = contract or Contract(shift_types=())
        rules = self.rules[employee.name] if rules is None else rules
        begun = tuple(self._past.begun.get(employee.name, ()))
        key: tuple = contract, employee.shifts, employee.time_off, begun, tuple(map(id, rules))
        key += self._teams.weights_of(employee), employee.wage * bool(self._teams.payrolls)
        key += (employee.skills, *employee.activity_costs.items()) if has_posts(self._instance) else ()
        key += (employee.name,) * any(isinstance(rule, TogetherRule) for rule in rules)  # it tells them apart
        if key not in self._tours:
            self._tours[key] = self._tour(employee, contract, rules, begun)
        return self._tours[key]

    def choices_on(self, menu: Menu) -> Choices:
        """Of the menu of one of these tours."""
        return next(choices for own, choices in self._menus.values() if own is menu)

    def of_shift(self, employee: Employee, shift: Shift) -> Tour:
        """One given shift as a tour of one day, which lets wishes bear on its times. It counts from its first start."""
        menu = menu_of([offer._replace(day=0 * offer.day) for offer in self._offers.given(shift)], days=1)
        counts = Counts((_required(menu, [0]), *_time_off(menu, employee.time_off)), menu.first_choice)
        menu = replace(menu, start=menu.start - reach(shift)[0])
        return Tour(menu, 1, 0, counts, np.zeros((len(menu.choice_day), 0), bool), 0)

    def _tour(self, employee: Employee, contract: Contract, rules: Sequence[Rule], begun: Sequence[Shift]) -> Tour:
        instance, clock, plan = self._instance, clock_of(self._instance), plan_of(self._instance)
        key: tuple = contract.shift_types, contract.shifts_per_day, contract.excused, employee.shifts, begun
        if (key := (*key, employee.skills if has_posts(instance) else None)) not in self._menus:
            menu = self._offers.menu(employee, contract, begun)
            self._menus[key] = menu, self._choices(menu)
        menu, choices = self._menus[key]
        last, history = (
            last_shift(contract.before, clock),
            past_choices(past_days(contract.before, clock, counted_by_type(instance)), plan),
        )

        counts = [_required(menu, self._days_of(employee.shifts)), *_time_off(menu, employee.time_off)]
        counts += self._type_fees(menu, employee)
        counts += contract_counts(contract, last, plan._replace(days=menu.days), choices)
        for rule in (rule for rule in rules if isinstance(rule, PersonalRule)):
            for count in (bound(rule.label, term, choices, history) for term in rule.terms(plan)):
                count = excusing_days(count, choices, rule.excused)
                looks_too_far = plan.days < menu.days and count.automaton and not count.windows
                counts.append(excusing(count, choices.day >= plan.days) if looks_too_far else count)

        rest = max(contract.min_rest, 1)
        earliest, settled = max(0, last.end + rest) if last else 0, 0
        if (first := min(employee.shifts, key=reach, default=None)) and self._offers.is_unrested(contract, first):
            earliest = min(earliest, reach(first)[0])
        if frozen_before := self._past.frozen_before:
            facts = [shift for shift in (*begun, *employee.shifts) if start_range(shift)[1] < frozen_before]
            open_day = first_open_day(instance, frozen_before, self._days_of(facts))
            done = _choices_of_facts(menu, by_day(instance, facts), open_day)
            counts = [*with_facts(counts, choices, done), _with_other_types(choices, done)]
            if facts:
                earliest, settled = 0, max(start_range(shift)[0] for shift in facts)
        compiled, teams = Counts(tuple(counts), menu.first_choice), self._teams
        return Tour(
            menu,
            rest,
            earliest,
            compiled,
            teams.tallies_of(employee, choices),
            teams.first_tally,
            settled,
            teams.tally_units,
            teams.weights_of(employee),
            overtime=teams.overtime_of(employee, choices, history),
        )

    def _days_of(self, shifts: Sequence[Shift]) -> list[int]:
        return [int(self._calendar.day[reach(shift)[0]]) for shift in shifts]

    def _type_fees(self, menu: Menu, employee: Employee) -> Iterator[Count]:
        """The costs of chosen shifts by their types. With posts, also those of the person's activities."""
        costs = {kind.name: exact(kind.cost) for kind in self._instance.shift_types if kind.cost}
        filler = filler_of(self._instance, employee)
        likings = employee.activity_costs if has_posts(self._instance) else {}
        fees = defaultdict[Fraction, Ints](lambda: np.zeros(len(menu.templates), int))
        for number, template in enumerate(menu.templates if costs or likings else ()):
            for _, shift in template.shifts:
                fees[costs.get(str(shift.type), Fraction())][number] += not shift.is_given
                fees[exact(likings.get(str(shift.post or filler), 0))][number] += shift.worked
        return (Count(None, menu.by_choice(times[menu.template], 0), fee) for fee, times in fees.items() if fee)

    def _choices(self, menu: Menu) -> Choices:
        (day_of, time_of_day), counted = map(np.asarray, self._calendar), counted_by_type(self._instance)
        kinds = {(own.type, own.post): 0 for shifts in menu.shifts for own in shifts.templates if own}
        number_of = {kind: number for number, kind in enumerate({(None, None): 0} | kinds)}
        types, posts = zip(*number_of)
        weekday, found = (plan_of(self._instance).first_weekday + menu.choice_day) % 7, []
        for templates, time, length in menu.shifts:
            rows = [
                (number_of[own.type, own.post], counted.get(own.type, own.worked)) if own else (0, 0)
                for own in templates
            ]
            kind, worked = np.array(rows, int).reshape(-1, 2)[menu.template].T
            days_late = day_of[time] - menu.day  # a flexible shift may start after its day's midnight
            start = time_of_day[time] + days_late * (24 * 60 // self._instance.period_minutes)
            columns = (menu.by_choice(own * (length > 0), 0) for own in (kind, start, start + length, worked, time))
            found.append(
                Choices._make([menu.choice_day, weekday, menu.by_choice(length == 0, True), *columns, types, posts, ()])
            )
        return found[0]._replace(later=tuple(found[1:]))


def _required(menu: Menu, days: Sequence[int]) -> Count:
    """A day with a given shift is no day off."""
    return Count(None, ((menu.option_of_choice < 0) & np.isin(menu.choice_day, days)).astype(np.int8))


def _time_off(menu: Menu, time_off: Sequence[TimeOff]) -> Iterator[Count]:
    longest = menu.length.max(initial=0)
    for cost in dict.fromkeys(off.cost for off in time_off):
        overlap = np.zeros(len(menu.day), np.int32)
        for off, (_, time, length) in product((off for off in time_off if off.cost == cost), menu.shifts):
            near = slice(*menu.time.searchsorted([off.start - longest, off.start + off.length]))
            begin, end = (
                np.maximum(time[near], off.start),
                np.minimum(time[near] + length[near], off.start + off.length),
            )
            overlap[near] += np.maximum(end - begin, 0)
        yield Count(None, compact(menu.by_choice(overlap, 0)), HARD if cost is None else exact(cost))


def _choices_of_facts(menu: Menu, days: Sequence[Sequence[Shift]], open_day: int) -> Annotated[Ints, "_day"]:
    """The choice of each day before the open one. A flexible shift is taken at its shortest."""
    chosen = []
    for shifts in days:
        options, misfit = menu.misfits(as_spans(shifts))
        worked = sum(length_range(own)[0] - sum(pause.length for pause in own.breaks) for own in shifts)
        is_type = np.array([menu.templates[own].type == shifts[0].type for own in menu.template[options]], bool)
        distance = (misfit + np.abs(menu.worked[options] - worked))[is_type]
        chosen += options[is_type][distance.argsort()[:1]].tolist()
    return menu.choices_with(np.array(chosen, int))[:open_day]


def _with_other_types(choices: Choices, done: Annotated[Ints, "_day"]) -> Count:
    """The frozen work fixes a past shift's times, but two types may have the same."""
    past = slice(choices.day.searchsorted(len(done)))
    differs, then = np.zeros(past.stop, bool), done[choices.day[past]]
    for own in choices.shifts:
        name = np.array([own.type_names.index(name) for name in own.type_names])[own.type]
        differs |= ~own.is_off[past] & ~own.is_off[then] & (name[past] != name[then])
    return Count(None, differs)
