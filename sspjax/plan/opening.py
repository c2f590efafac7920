"""What an instance's need says of its days: when it is open, and how many shifts it calls for."""

from collections import Counter
from functools import cached_property
from itertools import product
from typing import Annotated

import numpy as np

from sspjax._errors import InputError
from sspjax._typing import Bools, Floats
from sspjax.model.derived import calendar_of, elapsed, length_range, plan_of, start_range
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee
from sspjax.rules.kinds.staffing import StaffingRule
from sspjax.rules.match import WEEKDAYS, Choices, Match


class Opening:
    """The instance has the rules of the `cover` table, and needs no others."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._plan = instance, plan_of(instance)
        self.day, self.time_of_day = map(np.array, calendar_of(instance))
        self._day_length = 24 * 60 // instance.period_minutes
        self._demand = sum((np.array(own.demand) for own in instance.activities), np.zeros(instance.periods))

    @cached_property
    def options(self) -> Choices:
        """Each type's shortest shift on each of its days: at its earliest start, its latest, and one between."""
        instance, found = self._instance, []
        for number, kind in enumerate(instance.shift_types):
            (earliest, latest), length = start_range(kind), length_range(kind)[0]
            starts = range(earliest, latest + 1, kind.step)
            may_start = np.isin(self.time_of_day, [starts[0], starts[len(starts) // 2], starts[-1]])
            may_start &= np.isin(self.day, range(self._plan.days) if kind.days is None else kind.days)
            pause = sum(own.length for own in kind.breaks)
            for at in np.flatnonzero(may_start & (self.day < self._plan.days)).tolist():
                periods, start = elapsed(instance, kind, at, length), self.time_of_day[at]
                found += [
                    (
                        self.day[at],
                        number,
                        start,
                        start + periods,
                        periods - pause if kind.counted is None else kind.counted,
                        at,
                    )
                ] * (at + periods <= instance.periods)
        day, *columns = np.array(sorted(found), int).reshape(-1, 6).T
        names = tuple(kind.name for kind in instance.shift_types)
        return Choices._make([day, (self._plan.first_weekday + day) % 7, day < 0, *columns, names, (), ()])

    def days_of(self, options: Annotated[Bools, "option"]) -> Annotated[Bools, "day"]:
        """Those that have one of these options."""
        return np.bincount(self.options.day[options], minlength=self._plan.days) > 0

    @cached_property
    def cover(self) -> dict[str, Annotated[Floats, "day"]]:
        """The people that each shift type needs: its own number, or else those of all its groups together."""
        of_anyone, of_groups = (
            {own.name: np.zeros(self._plan.days) for own in self._instance.shift_types} for _ in range(2)
        )
        for rule in (own for own in self._instance.rules if isinstance(own, StaffingRule)):
            if len(types := rule.match.types or ()) == 1:
                least = rule.limits(self._plan.days)[0]
                if rule.employees is None:
                    of_anyone[types[0]] = np.maximum(of_anyone[types[0]], least)
                else:
                    of_groups[types[0]] += least
        needs = {name: np.where(own > 0, own, of_groups[name]) for name, own in of_anyone.items()}
        return {name: need for name, need in needs.items() if need.any()}

    def needs(self, match: Match) -> Annotated[Bools, "day"]:
        """Whether a matching shift may start on each day, and its cover, if it has any, is above 0."""
        covered = {
            name for own in self._instance.rules if isinstance(own, StaffingRule) for name in own.match.types or ()
        }
        options, is_needed = self.options, np.zeros(self._plan.days, bool)
        for number, name in enumerate(options.type_names):
            is_wanted = self.cover.get(str(name), name not in covered) > 0
            is_needed |= self.days_of(options.matching(match) & (options.type == number)) & is_wanted
        return is_needed

    @cached_property
    def is_open(self) -> Annotated[Bools, "period"]:
        """Whenever there is demand, or a shift that is to be covered."""
        is_open = self._demand > 0
        for kind in (own for own in self._instance.shift_types if own.name in self.cover):
            is_needed = np.append(self.cover[kind.name] > 0, False)[np.minimum(self.day, self._plan.days)]
            for start in np.flatnonzero(is_needed & (self.time_of_day == start_range(kind)[0])).tolist():
                is_open[start : start + elapsed(self._instance, kind, start, length_range(kind)[0])] = True
        return is_open

    def edge(self, which: str) -> Match:
        """A shift in the first or the last period of a day's opening hours, as those usually are on its weekday."""
        seen = {name: Counter[int]() for name in WEEKDAYS}
        changes = np.diff(self.is_open.astype(int), prepend=0, append=0)
        by_day: dict[int, int] = {}
        for start, end in zip(np.flatnonzero(changes > 0).tolist(), np.flatnonzero(changes < 0).tolist()):
            if end - start >= self._day_length:
                raise InputError(f"work goes on around the clock, so there is no {which}; name shift types or times")
            day, time = int(self.day[start]), int(self.time_of_day[start])
            by_day[day] = by_day.get(day, time) if which == "opening" else time + end - start - 1
        for day, time in by_day.items():
            seen[WEEKDAYS[(self._plan.first_weekday + day) % 7]][time] += 1
        hours = {name: (time := own.most_common(1)[0][0], time + 1) for name, own in seen.items() if own}
        if not hours:
            raise InputError(f"there is no demand or cover, and so no {which}")
        return Match(during=hours.popitem()[1]) if len(set(hours.values())) == 1 else Match(during_on=hours)

    def periods_of(self, match: Match) -> Annotated[Bools, "period"]:
        """On the match's days, and at its times. Its types do not count."""
        inside = np.zeros(self._instance.periods, bool)
        for own, (days_before, shift) in product(match.alternatives, enumerate((0, self._day_length))):
            if days_before == 0 or own.during or own.during_on:  # those may reach past their day's midnight
                day, start = self.day - days_before, self.time_of_day + shift
                weekday, ones = (self._plan.first_weekday + day) % 7, np.ones_like(day)
                moments = Choices(
                    day, weekday, ones < 0, 0 * ones, start, start + 1, ones, np.arange(len(day)), (None,)
                )
                inside |= moments.matching(own.model_copy(update={"types": None})) & (day >= 0)
        return inside

    @cached_property
    def usual_length(self) -> float:
        """Of a shift, in periods."""
        return float(
            np.median([kind.counted or sum(length_range(kind)) / 2 for kind in self._instance.shift_types] or [1])
        )

    def cover_matching(self, name: str, match: Match) -> Annotated[Floats, "day"]:
        """A type's cover, on the days when it matches."""
        is_type = self.options.type == self.options.type_names.index(name)
        return self.cover[name] * self.days_of(self.options.matching(match) & is_type)

    def most_per_day(self, match: Match, employee: Employee) -> int:
        """Of the matching shifts."""
        if not employee.contract or employee.contract.shifts_per_day == 1:
            return 1
        return min(employee.contract.shifts_per_day, len(np.unique(self.options.type[self.options.matching(match)])))

    def shifts_called_for(self, match: Match) -> float:
        """In the whole plan: by `cover`; or by demand, where it is an estimate."""
        by_cover = sum((self.cover_matching(name, match) for name in self.cover), np.zeros(self._plan.days))
        demand = np.max([self._demand * self.periods_of(own) * self._part_of(own) for own in match.alternatives], 0)
        peaks = np.zeros(self.day[-1] + 1)
        np.maximum.at(peaks, self.day, demand)
        is_timed = all(own.during or own.during_on or own.spans for own in match.alternatives)
        by_demand = peaks if is_timed else np.maximum(peaks, np.bincount(self.day, demand) / self.usual_length)
        return float(np.maximum(by_cover, by_demand[: self._plan.days]).sum())

    def _part_of(self, match: Match) -> Annotated[Floats, "period"] | float:
        """Each type has its part of each period, among the types that span it."""
        if not match.types:
            return 1.0
        spans = {
            kind.name: (self.time_of_day - start_range(kind)[0]) % self._day_length
            < np.ptp(start_range(kind)) + length_range(kind)[1]
            for kind in self._instance.shift_types
        }
        return np.asarray(
            np.sum([spans[name] for name in match.types], 0) / np.maximum(np.sum(list(spans.values()), 0), 1)
        )
