"""Where the staff's hours or weekends cannot meet what is asked, whatever the roster. It needs no solving."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from math import inf
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax._errors import Problem
from sspjax._typing import Floats
from sspjax.model.clock import WEEK
from sspjax.model.derived import (
    calendar_of,
    clock_of,
    counted_by_type,
    hard_time_off,
    length_range,
    plan_of,
    reach,
    rules_by_employee,
    skills_of,
    start_range,
    types_of,
)
from sspjax.model.instance import Instance
from sspjax.model.origins import source_of
from sspjax.model.parts import Employee, ShiftType
from sspjax.rules.diary import Diary
from sspjax.rules.kinds.count import CountRule
from sspjax.rules.kinds.presence import PresenceRule
from sspjax.rules.kinds.run import RunRule
from sspjax.rules.kinds.staffing import StaffingRule
from sspjax.rules.match import USUAL_WEEKEND, Match


class Need(NamedTuple):
    """What some people are asked for: in each period, or as whole shifts by type and day."""

    what: str
    people: list[Employee]
    by_period: Annotated[Floats, "period"]
    by_type: dict[str, Annotated[Floats, "day"]]
    rule: str | None = None  # the label of one that asks for it


def out_of_reach(instance: Instance) -> list[str]:
    """Each claim is safe: it takes the least that is needed, and the most that the hard rules could allow."""
    if not (instance.shift_types and any(own.contract for own in instance.employees)):
        return []
    limits = _Limits(instance)
    return [
        Problem(line, **_place_of(need, instance))
        for need in _needs(instance)
        for find in (limits.hours, limits.shifts, limits.weekends)
        for line in find(need)
    ]


def _place_of(need: Need, instance: Instance) -> dict[str, Any]:
    """In the planner's tables: of one row that asks for it."""
    if not (source := source_of(instance)):
        return {}
    if need.rule:
        return source.place_of(need.rule, None, None)
    hourly: list[Any] = [*source.plan.demand, *source.plan.volumes]
    asking = source.plan.cover if need.by_type else [row for row in hourly if need.what in (row.activity, "demand")]
    return source.scope.at(asking[0]).place("demand") if asking else {}


def _needs(instance: Instance) -> Iterator[Need]:
    everyone, nothing = list(instance.employees), np.zeros(instance.periods)
    yield Need("demand", everyone, sum((np.array(own.demand) for own in instance.activities), nothing), {})
    for activity in instance.activities if len(instance.activities) > 1 else ():
        skilled = [own for own in everyone if activity.name in skills_of(instance, own)]
        if len(skilled) < len(everyone):
            yield Need(activity.name, skilled, np.array(activity.demand), {})
    for rule in instance.rules:
        if isinstance(rule, PresenceRule):
            team = [own for own in everyone if rule.employees is None or own.name in rule.employees]
            yield Need(f"“{rule.label}”", team, rule.limits(instance.periods)[0], {}, rule.label)
    yield from _covers(instance)


def _covers(instance: Instance) -> Iterator[Need]:
    """One for each post and each group, and one for everyone, who must fill all the posts."""
    days, nothing = plan_of(instance).days, np.zeros(instance.periods)
    covers: dict[tuple[tuple[str, ...] | None, str | None], Need] = {}
    for rule in (own for own in instance.rules if isinstance(own, StaffingRule)):
        types, post = rule.match.types or (), rule.match.post
        if len(types) == 1 and rule.match == Match(types=types, post=post):
            team = [own for own in instance.employees if rule.employees is None or own.name in rule.employees]
            what = post or ("cover" if rule.employees is None else f"“{rule.label}”")
            by_type = covers.setdefault((rule.employees, post), Need(what, team, nothing, {}, rule.label)).by_type
            by_type[types[0]] = np.maximum(by_type.get(types[0], 0), rule.limits(days)[0])
    at_posts = {post: need.by_type for (_, post), need in covers.items() if post}
    if len(at_posts) > 1:
        by_type = covers.setdefault((None, None), Need("cover", list(instance.employees), nothing, {})).by_type
        for name in dict.fromkeys(name for own in at_posts.values() for name in own):
            by_type[name] = np.maximum(by_type.get(name, 0), sum(own.get(name, 0) for own in at_posts.values()))
    yield from covers.values()


def _worked(kind: ShiftType, end: int) -> int:
    """Its shortest or its longest."""
    return (
        length_range(kind)[end] - sum(pause.length for pause in kind.breaks) if kind.counted is None else kind.counted
    )


class _Limits:
    def __init__(self, instance: Instance) -> None:
        self._instance, self._clock, self._plan = instance, clock_of(instance), plan_of(instance)
        self._day, self._time = map(np.array, calendar_of(instance))
        self._day_length = 24 * 60 // instance.period_minutes
        self._rules = rules_by_employee(instance)
        self._hard = {
            name: [
                own
                for own in rules
                if isinstance(own, CountRule | RunRule)
                and own.cost is None
                and own.max is not None
                and own.match == Match()
                and own.weekend == USUAL_WEEKEND
                and not own.excused
            ]
            for name, rules in self._rules.items()
        }
        # A night shift from the day before may cover the periods up to here.
        self._dawn = max(start_range(own)[1] + length_range(own)[1] for own in instance.shift_types) - self._day_length
        self._most: dict[tuple[str, int], float] = {}

    def _left(self, need: Need) -> Annotated[Floats, "period"]:
        """For the chosen shifts."""
        left = need.by_period.copy()
        for shift in (shift for own in need.people for shift in own.shifts):
            left[slice(*reach(shift))] -= 1
        return np.maximum(left, 0)

    def _shifts_left(self, need: Need, name: str) -> Annotated[Floats, "day"]:
        given = [self._day[reach(shift)[0]] for own in need.people for shift in own.shifts if shift.type == name]
        return np.maximum(need.by_type[name] - np.bincount(np.array(given, int), minlength=self._plan.days), 0)

    def _most_periods(self, employee: Employee, days: range) -> float:
        if (key := (employee.name, days.start)) in self._most or not (contract := employee.contract):
            return self._most.get(key, 0)
        longest = max((_worked(kind, 1) for kind in types_of(self._instance, contract)), default=0)
        bounds = self._day.searchsorted([*days, days.stop]).tolist()
        away = hard_time_off(employee)
        shifts = sum(not any(off.start <= first and end <= off.stop for off in away) for first, end in pairwise(bounds))
        caps = [shifts * longest * contract.shifts_per_day * 1.0]
        for load in (own for own in contract.workload if own.days[0] <= days[0] and days[-1] <= own.days[1]):
            caps += [
                inf if load.max is None else load.max,
                inf if load.max_shifts is None else load.max_shifts * longest,
            ]
        for rule in (own for own in self._hard[employee.name] if isinstance(own, CountRule) and own.of != "weekends"):
            for limit in rule.listed_limits(self._plan.days):
                if limit.max is not None and limit.first <= days[0] and days[-1] <= limit.last:
                    caps.append(
                        (limit.max - limit.already)
                        * {"days": longest * contract.shifts_per_day, "shifts": longest}.get(rule.of, 1)
                    )
        self._most[key] = min(caps)
        return min(caps)

    def _weeks(self) -> list[range]:
        """As most contracts count them."""
        loads = (load for own in self._instance.employees if own.contract for load in own.contract.workload)
        starts = Counter((load.days[1] + 1) % WEEK for load in loads if load.days[1] + 1 < self._plan.days)
        first = starts.most_common(1)[0][0] if starts else 0
        weeks = (
            range(max(day, 0), min(day + WEEK, self._plan.days)) for day in range(first - WEEK, self._plan.days, WEEK)
        )
        return [own for own in weeks if own]

    def hours(self, need: Need) -> Iterator[str]:
        left, kinds, short = self._left(need), {own.name: own for own in self._instance.shift_types}, []
        for days in self._weeks():
            first = days.start
            inside = (self._day >= days.start) & (self._day < days.stop)
            asked = left[inside & ~((self._day == first) & (self._time < self._dawn) & (first > 0))].sum()
            asked *= not counted_by_type(self._instance)  # or hours by the clock would be set against counted ones
            asked += sum(
                self._shifts_left(need, name)[first : days.stop].sum() * _worked(kinds[name], 0)
                for name in need.by_type
            )
            if asked and asked > (most := sum(self._most_periods(own, days) for own in need.people)):
                when = self._clock.days_name(days[0], days[-1])
                short.append(
                    f"{self._clock.duration(asked)} {when}, and the contracts allow {self._clock.duration(most)}"
                )
        if short:
            yield f"{need.what} needs {short[0]}" + f"; {len(short) - 1} more weeks fall short too" * (len(short) > 1)

    def shifts(self, need: Need) -> Iterator[str]:
        """Where everyone who may work a type has a hard limit on their number of those."""
        for name, asked in need.by_type.items():
            caps = [self._caps_on(own, name) for own in need.people]
            for first, last in sorted(set.intersection(*map(set, caps)) if caps else ()):
                if (total := asked[first : last + 1].sum()) > (most := sum(own[first, last] for own in caps)):
                    who = f"its {len(caps)} people may work {most}"
                    yield f"{need.what} needs {total:g} {name} shifts {self._clock.days_name(first, last)}, and {who}"
                    break

    def _caps_on(self, employee: Employee, name: str) -> dict[tuple[int, int], int]:
        """By each window's first and last day."""
        caps, per_day = dict[tuple[int, int], int](), employee.contract.shifts_per_day if employee.contract else 1
        for rule in (own for own in self._rules[employee.name] if isinstance(own, CountRule) and own.cost is None):
            has_all = rule.match == Match(types=rule.match.types) and name in (rule.match.types or [name])
            for limit in rule.listed_limits(self._plan.days) if has_all and rule.of in ("days", "shifts") else ():
                if limit.max is not None:
                    days, most = (
                        (max(limit.first, 0), limit.last),
                        (limit.max - limit.already) * (per_day if rule.of == "days" else 1),
                    )
                    caps[days] = min(caps.get(days, most), most)
        return caps

    def _people_on(self, need: Need, left: Floats, day: int) -> float:
        """The need at times of which no one shift spans two is a least number of people."""
        (periods,) = np.nonzero((self._day == day) & (self._time >= self._dawn) & (left > 0))
        times, best = self._time[periods], np.zeros(len(periods) + 1)
        for place in reversed(range(len(periods))):
            ends = (
                min(start_range(own)[1], times[place]) + length_range(own)[1]
                for own in self._instance.shift_types
                if start_range(own)[0] <= times[place]
            )
            following = max(place + 1, int(times.searchsorted(max(ends, default=0))))
            best[place] = max(best[place + 1], np.ceil(left[periods[place]]) + best[following])
        return best[0] + sum(self._shifts_left(need, name)[day] for name in need.by_type)

    def _most_weekends(self, employee: Employee, count: int) -> int:
        """Of so many in a row."""
        caps = [count * bool(employee.contract)]
        for rule in (own for own in self._hard[employee.name] if own.of == "weekends"):
            if isinstance(rule, RunRule):
                caps.append(count - count // ((rule.max or 0) + 1))
            elif not (rule.per or rule.days or rule.limits):
                caps.append(rule.max or 0)
        return min(caps)

    def weekends(self, need: Need) -> Iterator[str]:
        weekends = Diary(range(0), self._plan.first_weekday, {}, 1).weekends(range(self._plan.days), USUAL_WEEKEND)
        left = self._left(need)
        per_day = max((own.contract.shifts_per_day for own in need.people if own.contract), default=1)
        asked = [max(self._people_on(need, left, day) for day in own) / per_day for own in weekends]
        for count in dict.fromkeys(own for own in (1, 2, 3, 4, len(asked)) if 0 < own <= len(asked)):
            sums = np.convolve(asked, np.ones(count), "valid")
            if sums.max() > (most := sum(self._most_weekends(own, count) for own in need.people)):
                when = "the weekend of" if count == 1 else f"the {count} weekends from"
                yield (
                    f"{need.what} needs at least {sums.max() / count:.3g} people on {'each of ' * (count > 1)}{when} "
                    f"{self._clock.day_name(weekends[sums.argmax()][0])}, and the rules allow {most / count:.3g}"
                )
                return
