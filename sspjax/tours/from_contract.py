"""A person's contract, rules, time off and given shifts as a tour."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np

from sspjax import _limits
from sspjax._exact import exact
from sspjax._typing import Ints
from sspjax.model.clock import Calendar
from sspjax.model.derived import (
    breaks_in_order,
    calendar_of,
    clock_of,
    elapsed,
    first_open_day,
    is_flexible,
    length_range,
    offset_range,
    plan_of,
    reach,
    start_range,
    types_of,
)
from sspjax.model.history import last_shift, past_days
from sspjax.model.parts import Contract, Employee, InstanceFields, Shift, ShiftType, TimeOff
from sspjax.model.solution import ChosenShift
from sspjax.rules.match import Choices
from sspjax.rules.rule import PersonalRule, Rule
from sspjax.rules.terms import HARD
from sspjax.tours.binding import bound, contract_counts, excusing, excusing_days, past_choices, with_facts
from sspjax.tours.counts import Count, Counts, compact
from sspjax.tours.menu import Menu, Template, template_of
from sspjax.tours.teams import Teams
from sspjax.tours.tour import Tour


class Past(NamedTuple):
    """Of a re-plan."""

    frozen_before: int
    begun: Mapping[str, Sequence[ChosenShift]]  # by employee; they need not fit their types any more


class _Offer(NamedTuple):
    """One template at some starts."""

    template: Template
    day: Annotated[Ints, "start"]
    time: Annotated[Ints, "start"]


class Tours:
    """People with equal shift types and given shifts share one menu, and those alike in all else one tour."""

    def __init__(self, instance: InstanceFields, past: Past | None = None) -> None:
        self._instance, self._past = instance, past or Past(0, {})
        self._menus: dict[Hashable, tuple[Menu, Choices]] = {}
        self._tours: dict[Hashable, Tour] = {}
        self._offers: dict[str, list[_Offer]] = {}  # by shift type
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
        if key not in self._tours:
            self._tours[key] = self._tour(employee, contract, rules, begun)
        return self._tours[key]

    def choices_on(self, menu: Menu) -> Choices:
        """Of the menu of one of these tours."""
        return next(choices for own, choices in self._menus.values() if own is menu)

    def of_shift(self, employee: Employee, shift: Shift) -> Tour:
        """One given shift as a tour of one day, which lets wishes bear on its times. It counts from its first start."""
        menu = _menu([offer._replace(day=0 * offer.day) for offer in self._given(shift)], days=1)
        counts = Counts((_required(menu, [0]), *_time_off(menu, employee.time_off)), menu.first_choice)
        menu = replace(menu, start=menu.start - reach(shift)[0])
        return Tour(menu, 1, 0, counts, np.zeros((len(menu.choice_day), 0), bool), 0)

    def _tour(self, employee: Employee, contract: Contract, rules: Sequence[Rule], begun: Sequence[Shift]) -> Tour:
        instance, clock, plan = self._instance, clock_of(self._instance), plan_of(self._instance)
        if (key := (contract.shift_types, employee.shifts, begun, contract.excused)) not in self._menus:
            menu = self._menu(employee, contract, begun)
            self._menus[key] = menu, self._choices(menu)
        menu, choices = self._menus[key]
        last, history = last_shift(contract.before, clock), past_choices(past_days(contract.before, clock), plan)

        counts = [_required(menu, self._days_of(employee.shifts)), *_time_off(menu, employee.time_off)]
        for kind in (kind for kind in types_of(instance, contract) if kind.cost):
            pays = np.array([own.type == kind.name and not own.is_given for own in menu.templates], bool)
            counts.append(Count(None, menu.by_choice(pays[menu.template], False), exact(kind.cost)))
        counts += contract_counts(contract, last, plan._replace(days=menu.days), choices)
        for rule in (rule for rule in rules if isinstance(rule, PersonalRule)):
            for count in (bound(rule.label, term, choices, history) for term in rule.terms(plan)):
                count = excusing_days(count, choices, rule.excused)
                looks_too_far = plan.days < menu.days and count.automaton and not count.windows
                counts.append(excusing(count, choices.day >= plan.days) if looks_too_far else count)

        rest = max(contract.min_rest, 1)
        earliest, settled = max(0, last.end + rest) if last else 0, 0
        if (first := min(employee.shifts, key=reach, default=None)) and self._is_unrested(contract, first):
            earliest = min(earliest, reach(first)[0])
        if frozen_before := self._past.frozen_before:
            facts = [shift for shift in (*begun, *employee.shifts) if start_range(shift)[1] < frozen_before]
            open_day = first_open_day(instance, frozen_before, self._days_of(facts))
            done = _choices_of_facts(menu, facts, open_day)
            counts = with_facts(counts, choices, done)
            # The frozen work fixes a past shift's times, but two types may have the same.
            past = slice(menu.first_choice[open_day])
            counts.append(
                Count(
                    None,
                    ~choices.is_off[past]
                    & ~choices.is_off[done][choices.day[past]]
                    & (choices.type[past] != choices.type[done][choices.day[past]]),
                )
            )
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
        )

    def _days_of(self, shifts: Sequence[Shift]) -> list[int]:
        return [int(self._calendar.day[reach(shift)[0]]) for shift in shifts]

    def _is_unrested(self, contract: Contract, shift: Shift) -> bool:
        return ("min_rest", self._days_of([shift])[0]) in contract.excused

    def _menu(self, employee: Employee, contract: Contract, begun: Sequence[Shift]) -> Menu:
        rests = {
            shift: max(1, reach(later)[0] - reach(shift)[1])
            for shift, later in pairwise(sorted(employee.shifts, key=reach))
            if self._is_unrested(contract, later)
        }
        offers = [offer for shift in employee.shifts for offer in self._given(shift, rests.get(shift))]
        types, is_free = types_of(self._instance, contract), np.ones(self._calendar.days, bool)
        is_free[self._days_of(employee.shifts)] = False
        for kind in types:
            if kind.name not in self._offers:
                self._offers[kind.name] = self._typed(kind)
            offers += [_Offer(own, day[is_free[day]], time[is_free[day]]) for own, day, time in self._offers[kind.name]]
        for shift in (shift for shift in begun if shift.type in {kind.name for kind in types}):
            (template,) = _templates(shift, shift.type, is_given=False, step=1)
            offers.append(_Offer(template, np.array(self._days_of([shift])), np.array([reach(shift)[0]])))
        return _menu(offers, self._calendar.days)

    def _given(self, shift: Shift, rest_after: int | None = None) -> Iterator[_Offer]:
        (first, last), (day,) = start_range(shift), self._days_of([shift])
        for template in _templates(shift, shift.type, is_given=True, step=1):
            template = replace(template, rest_after=rest_after) if rest_after else template
            yield _Offer(template, np.full(last - first + 1, day), np.arange(first, last + 1))

    def _typed(self, kind: ShiftType) -> list[_Offer]:
        (first, last), day = start_range(kind), np.asarray(self._calendar.day)
        may_start = np.isin(self._calendar.time_of_day, np.arange(first, last + 1, kind.step))
        may_start &= day < plan_of(self._instance).days
        if kind.days is not None:
            may_start &= np.isin(day, kind.days)
        starts, templates = np.flatnonzero(may_start), _templates(kind, kind.name, is_given=False, step=kind.step)
        _limits.require(
            len(starts) * len(templates), _limits.SHIFT_CHOICES, f"days × starts × lengths of {kind.name!r}"
        )
        pairs: list[tuple[Template, Ints]] = [(template, starts) for template in templates]
        if kind.by_clock:
            pairs = [pair for template in templates for pair in self._by_clock(kind, template.length, starts)]
        fitting = ((template, own[own + template.length <= self._instance.periods]) for template, own in pairs)
        return [_Offer(template, day[own], own) for template, own in fitting]

    def _by_clock(self, kind: ShiftType, length: int, starts: Ints) -> Iterator[tuple[Template, Ints]]:
        """The template for each time that this length on the clock can take, with the starts at which it does."""
        lengths = np.array([elapsed(self._instance, kind, start, length) for start in starts.tolist()], int)
        for own in np.unique(lengths).tolist():
            changed = kind.model_copy(update={"length": own})
            yield from ((template, starts[lengths == own]) for template in _templates(changed, kind.name, False, 1))

    def _choices(self, menu: Menu) -> Choices:
        day_of, time_of_day = map(np.asarray, self._calendar)
        days_late = day_of[menu.time] - menu.day  # a flexible shift may start after its day's midnight
        start = time_of_day[menu.time] + days_late * (24 * 60 // self._instance.period_minutes)
        names = tuple(dict.fromkeys([None, *(template.type for template in menu.templates)]))
        kind = np.array([names.index(template.type) for template in menu.templates], int)[menu.template]
        weekday = (plan_of(self._instance).first_weekday + menu.choice_day) % 7
        columns = kind, start, start + menu.length, menu.worked, menu.time
        kind, start, end, worked, at = (menu.by_choice(own, 0) for own in columns)
        return Choices(menu.choice_day, weekday, menu.option_of_choice < 0, kind, start, end, worked, at, names)


def _templates(shift: Shift | ShiftType, name: str | None, is_given: bool, step: int) -> list[Template]:
    breaks = tuple((*offset_range(pause), pause.length) for pause in breaks_in_order(shift))
    is_listed = not (is_given and isinstance(shift, Shift) and not is_flexible(shift))
    shortest, longest = length_range(shift)
    stretch = (shift.min_stretch, shift.max_stretch) if isinstance(shift, ShiftType) else (0, None)
    templates = (
        template_of(name, is_given, is_listed, length, breaks, stretch) for length in range(shortest, longest + 1, step)
    )
    return [template for template in templates if template]


def _menu(offers: list[_Offer], days: int) -> Menu:
    number = {own: index for index, own in enumerate(dict.fromkeys(offer.template for offer in offers))}
    _limits.require(len(number), _limits.TEMPLATES, "shift types × their lengths")
    rows = [np.stack([day, time, np.full(len(day), number[template])]) for template, day, time in offers]
    day, time, template = columns = np.concatenate([np.zeros((3, 0), int), *rows], 1)
    columns = columns[:, np.lexsort((template, time, day))]
    day, time, template = columns[:, np.diff(columns, prepend=-1).any(0)]  # a begun shift may be on the menu anyway
    return Menu(tuple(number), days, day, time, time, template)


def _required(menu: Menu, days: Sequence[int]) -> Count:
    """A day with a given shift is no day off."""
    return Count(None, ((menu.option_of_choice < 0) & np.isin(menu.choice_day, days)).astype(np.int8))


def _time_off(menu: Menu, time_off: Sequence[TimeOff]) -> Iterator[Count]:
    longest = menu.length.max(initial=0)
    for cost in dict.fromkeys(off.cost for off in time_off):
        overlap = np.zeros(len(menu.day), np.int32)
        for off in (off for off in time_off if off.cost == cost):
            near = slice(*menu.time.searchsorted([off.start - longest, off.start + off.length]))
            begin, end = np.maximum(menu.time[near], off.start), np.minimum(menu.end[near], off.start + off.length)
            overlap[near] += np.maximum(end - begin, 0)
        yield Count(None, compact(menu.by_choice(overlap, 0)), HARD if cost is None else exact(cost))


def _choices_of_facts(menu: Menu, facts: Sequence[Shift], open_day: int) -> Annotated[Ints, "_day"]:
    """The choice of each day before the open one. A flexible shift is taken at its shortest."""
    options = []
    for shift in facts:
        worked = length_range(shift)[0] - sum(pause.length for pause in shift.breaks)
        is_type = np.array([template.type == shift.type for template in menu.templates], bool)[menu.template]
        (alike,) = np.nonzero((menu.time == reach(shift)[0]) & is_type)
        distance = np.abs(menu.worked[alike] - worked) + np.abs(menu.length[alike] - length_range(shift)[0])
        options += alike[distance.argsort()[:1]].tolist()
    return menu.choices_with(np.array(options, int))[:open_day]
