"""For each shortage: what keeps each skilled person away, and the smallest exception that would cover it."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import REST, Bools, Floats, Ints
from sspjax.model.derived import reach, skills_of
from sspjax.model.parts import Employee
from sspjax.report.view import ShiftView, View
from sspjax.rules.kinds.presence import PresenceRule
from sspjax.rules.kinds.staffing import StaffingRule
from sspjax.rules.match import Match
from sspjax.tours.from_contract import Tours
from sspjax.tours.offers import as_spans, by_day
from sspjax.tours.tour import Tour
from sspjax.tours.what_if import WhatIf

_MOST_LOOKS = 8_000  # shortages × people; the cheaper shortages beyond that are only listed


class Gap(NamedTuple):
    """A shortage of demand, or under a rule on a team. One on a day's shifts has a `match` in place of periods."""

    what: str
    day: int
    people: float
    cost: float
    able: list[Employee]
    periods: range = range(0)
    match: Match | None = None


class Way(NamedTuple):
    """A shift that would put one more person on a gap. Ways sort from the smallest exception on."""

    rank: tuple
    employee: str
    shift: range
    type: str | None
    broken: list[str]  # the hard rules


class Explained(NamedTuple):
    gap: Gap
    when: str
    exception: str
    way: Way | None
    obstacles: dict[str, list[str]]  # the people whom each keeps away


def explained(view: View) -> list[Explained]:
    """In order of time. A re-plan's past is left out."""
    gaps = sorted(_gaps(view), key=lambda gap: -gap.cost) if not view.employee else []
    gaps = [
        gap for gap in gaps if not view.past or gap.day >= view.calendar.day[min(view.past, view.instance.periods - 1)]
    ]
    looker = _Looker(view)
    dearest = gaps[: _MOST_LOOKS // max(1, len(view.instance.employees))]
    return [looker.explain(gap) for gap in sorted(dearest, key=lambda gap: (gap.day, gap.periods.start))]


def _gaps(view: View) -> Iterator[Gap]:
    instance, day_of = view.instance, view.calendar.day
    able = {name: [own for own in instance.employees if name in skills_of(instance, own)] for name in view.activities}
    for short in view.shortages:
        periods = range(short.start, short.end)
        yield Gap(short.activity, day_of[short.start], short.people, short.cost, able[short.activity], periods)
    for rule in (own for own in instance.rules if isinstance(own, StaffingRule | PresenceRule)):
        team = [own for own in instance.employees if rule.employees is None or own.name in rule.employees]
        have = rule.people(view.staff) if isinstance(rule, StaffingRule) else view.staff.among(rule.employees).at_work
        least = rule.limits(len(have))[0]
        for places, (cost, *_) in rule.outside_limits(have):
            if (people := least[places.start] - have[places.start]) <= 0 or not cost:
                continue
            if isinstance(rule, PresenceRule):
                yield Gap(rule.label, day_of[places.start], people, float(cost) * len(places), team, places)
            else:
                yield from (Gap(rule.label, day, people, float(cost), team, match=rule.match) for day in places)


class _Looker:
    """Tries each person on each gap. A person's tour, and what their rules say of a day, are worked out once."""

    def __init__(self, view: View) -> None:
        self._view, self._tours = view, Tours(view.instance)
        self._people = {own.name: own for own in view.instance.employees}
        self._tour, self._what_if = cache(self._tour_of), cache(self._what_if_of)
        self._objections = cache(lambda name, day: self._what_if(name).objections(day))
        self._shifts = defaultdict[tuple[str, int], list[ShiftView]](list)  # by person, and each day that they touch
        for name, shifts in view.shifts.items():
            for shift in shifts:
                for day in range(shift.day, view.calendar.day[shift.end - 1] + 1):
                    self._shifts[name, day].append(shift)
        is_spare = np.vstack([view.cover - 1 >= view.demand, np.zeros((2, view.instance.periods), bool)])
        self._is_needed = (view.work != REST) & ~np.take_along_axis(is_spare, view.work, 0)
        self._staffed = [
            (rule, rule.people(view.staff) - 1 < rule.limits(view.staff.plan.days)[0])
            for rule in view.instance.rules
            if isinstance(rule, StaffingRule)
        ]

    def _tour_of(self, name: str) -> Tour:
        return self._tours.of(self._people[name], self._people[name].contract)

    def _what_if_of(self, name: str) -> WhatIf:
        menu, options = self._tour(name).menu, []
        for shifts in by_day(self._view.instance, self._view.worked[name]):
            alike, misfit = menu.misfits(as_spans(shifts))
            posts = [self._view.post(name, own) for own in shifts]
            is_moved = [[part.post for _, part in menu.templates[own].shifts] != posts for own in menu.template[alike]]
            options += alike[(misfit + np.array(is_moved) / 4).argsort()[:1]].tolist()
        return WhatIf(self._tour(name), menu.choices_with(np.array(options, int)))

    def explain(self, gap: Gap) -> Explained:
        view, obstacles, ways = self._view, dict[str, list[str]](), []
        for employee in gap.able:
            obstacle, way = self._look_at(employee, gap)
            obstacles.setdefault(obstacle, []).append(employee.name)
            ways += [way] if way else []
        when = view.title(gap.day, short=True)
        when += f" {view.clock.hours(gap.periods.start, gap.periods.stop)}" if gap.periods else ""
        way = min(ways, default=None)
        return Explained(gap, when, self._in_words(way), way, obstacles)

    def _in_words(self, way: Way | None) -> str:
        if way is None:
            return "Nobody who could do it has a shift to choose then; it takes other hours, or one more person"
        view, (leaves_a_gap, is_part, *_) = self._view, way.rank
        text = f"{way.employee} could work {way.type} {view.clock.hours(way.shift.start, way.shift.stop)}"
        text += f", as an exception to {_listed(way.broken)}" if way.broken else ", which no hard rule forbids"
        return text + "; that covers a part" * is_part + "; someone must then take their present work" * leaves_a_gap

    def _look_at(self, employee: Employee, gap: Gap) -> tuple[str, Way | None]:
        view = self._view
        if gap.match is not None and view.staff.members[employee.name].diary.matches(gap.match, gap.day):
            return "on it already", None
        if gap.periods and (obstacle := self._on_shift(employee, gap)):
            return obstacle, None
        if not employee.contract:
            return "their shifts are given", None
        days = [gap.day] if gap.match is not None else range(max(gap.day - 1, 0), gap.day + 1)
        found = [own for day in days if (own := self._best_way(employee, gap, day))]
        return min(found, key=lambda own: own[1]) if found else ("no shift of theirs reaches it", None)

    def _on_shift(self, employee: Employee, gap: Gap) -> str | None:
        """For someone whose shift spans the gap."""
        view, row = self._view, self._view.employees[employee.name]
        shifts = self._shifts[employee.name, gap.day]
        if not any(own.start <= gap.periods.start and gap.periods.stop <= own.end for own in shifts):
            return None
        periods = slice(gap.periods.start, gap.periods.stop)
        work = view.work[row, periods]
        elsewhere = (work != view.activities.get(gap.what, REST)) & (work != REST) & (gap.what in view.activities)
        if not elsewhere.any():
            return "on a break" if (work == REST).any() else "on it already"
        name = [*view.activities, "a task"][work[elsewhere][0]]
        if self._is_needed[row, periods][elsewhere].any():
            return f"needed on {name}"
        return f"on {name}, and held there by the length of stints or the cost of a change"

    def _reach_of(self, employee: Employee, gap: Gap, day: int) -> Annotated[Floats, "_option"]:
        """The share of the gap that each of the day's options could cover."""
        menu = self._tour(employee.name).menu
        options = slice(*menu.first_option[day : day + 2])
        if gap.match is not None:
            choices = self._tours.choices_on(menu).on_days(range(day, day + 1))[1]
            return choices.matching(gap.match)[:-1].astype(float)
        start, length = np.moveaxis(menu.pieces[options], 3, 0)
        overlap = np.minimum(start + length, gap.periods.stop) - np.maximum(start, gap.periods.start)
        return (
            np.maximum(overlap, 0).sum(2).max(1, initial=0) / len(gap.periods) * (menu.time[options] >= self._view.past)
        )

    def _leaves_a_gap(self, employee: Employee, day: int, start: Ints, end: Ints) -> Annotated[Bools, "_option"]:
        """Whether someone would miss the person's present shift, if it had these times."""
        view, row = self._view, self._view.employees[employee.name]
        today = [own for own in self._shifts[employee.name, day] if own.day == day]
        needed = np.array([at for own in today for at in range(own.start, own.end) if self._is_needed[row, at]], int)
        is_counted = any(
            is_tight[day]
            and (rule.employees is None or employee.name in rule.employees)
            and view.staff.members[employee.name].diary.matches(rule.match, day)
            for rule, is_tight in self._staffed
            if day < len(is_tight)
        )
        is_outside = (needed < start[:, None]) | (needed >= end[:, None])
        return np.asarray(is_outside.any(1) | is_counted)

    def _best_way(self, employee: Employee, gap: Gap, day: int) -> tuple[str, Way] | None:
        """With what stands against it."""
        share, menu = self._reach_of(employee, gap, day), self._tour(employee.name).menu
        first = int(menu.first_option[day])
        share[first + day + np.arange(len(share)) == self._what_if(employee.name).choices[day]] = 0
        if not share.any():
            return None
        found, options = self._objections(employee.name, day), first + np.arange(len(share))
        broken, dearer = (np.array([np.zeros(len(share) + 1), *own.values()])[:, :-1] for own in found)
        leaves = self._leaves_a_gap(employee, day, menu.time[options], menu.end[options])
        is_away = found.broken.get(None, np.zeros(len(share) + 1))[:-1] > 0
        ranks = leaves, share < 1, is_away, (broken > 0).sum(0), -share, broken.sum(0), dearer.sum(0)
        best = min(np.flatnonzero(share).tolist(), key=lambda own: [rank[own] for rank in ranks])
        labels = [label or "their time off or given shifts" for label, own in found.broken.items() if own[best] > 0]
        worked = {(reach(own)[0], own.type) for own in self._view.worked[employee.name]}
        parts = ((menu.time[first + best] + at, own) for at, own in menu.templates[menu.template[first + best]].shifts)
        start, new = min(parts, key=lambda part: (part[0], part[1].type) in worked)  # of two, the one to add
        shift, kind = range(start, start + new.length), new.type
        way = Way(tuple(rank[best].item() for rank in ranks), employee.name, shift, kind, labels)
        if labels:
            return _listed(labels), way
        if leaves[best]:
            return "needed on their present shift", way
        label, cost = max(found.dearer.items(), key=lambda pair: pair[1][best], default=(None, None))
        if cost is None or cost[best] <= 0:
            return "the rest of such a shift would be surplus, or over the budget", way
        return f"it would cost more under {_listed([label or 'their wishes, or the cost of the shift'])}", way


def _listed(labels: list[str]) -> str:
    return " and ".join(label if label.startswith("the") else f"“{label}”" for label in labels)
