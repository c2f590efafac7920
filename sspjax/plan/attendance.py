"""The days on which one person could work, and what leave takes of them."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cached_property
from typing import Annotated

import numpy as np

from sspjax._typing import Bools, Floats
from sspjax.model.clock import WEEK
from sspjax.model.derived import calendar_of, plan_of, reach, types_of
from sspjax.model.diaries import member_of, settled_shifts
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee
from sspjax.plan import rows
from sspjax.plan.absences import Absence, employed_days
from sspjax.plan.history import Past
from sspjax.plan.opening import Opening
from sspjax.plan.timeline import Timeline
from sspjax.rules.diary import Diary
from sspjax.rules.match import Match

_USUAL_DAYS = 5  # of work in a week
#: Leave that takes all of one of these stretches is half a day, and of both a whole one. In minutes since midnight.
_HALVES = (9 * 60, 12 * 60), (14 * 60, 17 * 60)


class Attendance:
    """Days count from the plan's first; those of the history are negative."""

    def __init__(
        self,
        person: rows.Person,
        employee: Employee,
        away: Sequence[Absence],
        past: Past | None,
        bars: Sequence[Match],
        instance: Instance,
        opening: Opening,
        time: Timeline,
    ) -> None:
        """`bars` are the shifts that hard rules keep the person from."""
        self.person, self.employee, self._instance, self._opening, self._time = (
            person,
            employee,
            instance,
            opening,
            time,
        )
        self._away = [own for own in away if own.cost is None]
        self._past, self._bars = past, bars
        self.days = plan_of(instance).days
        self.since = past.since if past else 0  # the first day that is known
        self.settled: dict[int, Match] = {}  # the days that a rotation decides
        self.employed = employed_days(person, time, self.days)

    @cached_property
    def diary(self) -> Diary:
        """Of the history and the given shifts alone."""
        return member_of(self._instance, self.employee, settled_shifts(self._instance, self.employee)).diary

    @cached_property
    def given_days(self) -> set[int]:
        return {calendar_of(self._instance).day[reach(own)[0]] for own in self.employee.shifts}

    @property
    def chooses(self) -> bool:
        """Whether the solver may give them shifts."""
        return bool(self.employee.contract and types_of(self._instance, self.employee.contract))

    @cached_property
    def _theirs(self) -> Annotated[Bools, "option"]:
        """The options of their types that no rule bars."""
        options, contract = self._opening.options, self.employee.contract
        names = tuple(own.name for own in types_of(self._instance, contract)) if contract else ()
        theirs = np.isin(options.type, [options.type_names.index(name) for name in names])
        for bar in self._bars:
            theirs &= ~options.matching(bar)
        return theirs

    def _clear_of(self, *kinds: str) -> Annotated[Bools, "option"]:
        options, is_clear = self._opening.options, self._theirs.copy()
        for own in (own for own in self._away if own.kind in kinds):
            ends = options.at + (1 if own.kind == "off" else options.end - options.start)
            is_clear &= (ends <= own.periods.start) | (options.at >= own.periods.stop)
        return is_clear

    @cached_property
    def _workable(self) -> Annotated[Bools, "day"]:
        """The days that they could have worked, but for leave."""
        if not self.chooses:
            return np.ones(self.days, bool)
        return self._opening.days_of(self._clear_of("unavailable", "off", "not employed"))

    def free_days(self, match: Match) -> Annotated[Bools, "day"]:
        """Those on which they can still be given a matching shift."""
        clear = self._clear_of("leave", "unavailable", "off", "not employed")
        options = self._opening.options
        for settled, days in self._settled_days().items():
            clear &= ~np.isin(options.day, days) | options.matching(Match.model_validate_json(settled))
        free = self._opening.days_of(clear & options.matching(match))
        free[[day for day in self.given_days if day < self.days]] = False
        return free

    def _settled_days(self) -> dict[str, list[int]]:
        days = defaultdict[str, list[int]](list)
        for day, match in self.settled.items():
            days[match.model_dump_json()].append(day)
        return days

    def days_away_from(self, match: Match) -> Annotated[Bools, "day"]:
        """Those on which time off keeps them from every matching shift that they might otherwise work."""
        theirs, days_of = self._theirs & self._opening.options.matching(match), self._opening.days_of
        return days_of(theirs) & ~days_of(theirs & self._clear_of("leave", "unavailable", "off", "not employed"))

    def may_work(self, match: Match) -> bool:
        return bool((self._theirs & self._opening.options.matching(match)).any())

    @cached_property
    def _weekdays(self) -> set[int]:
        """On which they can work at all, as days modulo seven. One that the plan does not show counts."""
        shown = [day for day in range(self.days) if day in self.employed]
        return {day % WEEK for day in shown if self._workable[day]} | ({*range(WEEK)} - {day % WEEK for day in shown})

    @cached_property
    def usual_days(self) -> int:
        return max(1, min(self.person.max_shifts or _USUAL_DAYS, len(self._weekdays)))

    @cached_property
    def leave(self) -> dict[int, float]:
        """The part of each day that is leave, on the days that they could have worked."""
        taken = {day: 1.0 for day in (self._past.leave if self._past else ()) if day % WEEK in self._weekdays}
        spans = [own.periods for own in self._away if own.kind == "leave" and getattr(own.row, "hours", None) != 0]
        if not spans:
            return taken
        day_of, time_of_day = self._opening.day, self._opening.time_of_day
        is_leave, minutes = np.zeros(len(day_of), bool), time_of_day * self._time.minutes
        for span in spans:
            is_leave[span.start : span.stop] = True
        parts: Annotated[Floats, "day"] = np.zeros(day_of[-1] + 1)
        for first, end in _HALVES:
            is_left = ~is_leave & (minutes + self._time.minutes > first) & (minutes < end)
            parts += (np.bincount(day_of, is_left) == 0) / 2
        is_met = self._opening.days_of(self._theirs & ~self._clear_of("leave")) | (not self.chooses)
        days = np.flatnonzero((parts[: self.days] > 0) & self._workable & is_met).tolist()
        return taken | {day: float(parts[day]) for day in days}

    @cached_property
    def credits(self) -> dict[int, float]:
        """By day, in periods: what leave stands for where its row says so."""
        day_of, days_by_row = calendar_of(self._instance).day, dict[rows.TimeOff, list[int]]()
        for own in self._away:
            if own.kind == "leave" and isinstance(own.row, rows.TimeOff) and own.row.hours is not None:
                days = sorted(set(day_of[own.periods.start : own.periods.stop]))
                days_by_row.setdefault(own.row, []).extend(days if own.row.end_date else days[:1])
        credits = Counter[int]()
        for row, days in days_by_row.items():
            for day in (counted := [own for own in days if own in self.leave] or days):
                credits[day] += self._time.in_periods(row.hours or 0) / len(counted)  # type: ignore[assignment]
        return dict(credits)

    def known_share(self, days: range, length: int) -> float:
        """Of a window so long: these days, as far as they are known, in the plan, and within their employment."""
        first, end = max(days.start, self.since, self.employed.start), min(days.stop, self.days, self.employed.stop)
        return max(0, end - first) / length

    def leave_share(self, days: range, length: int, without_credited: bool = False) -> float:
        """Of a window so long. Each day of leave is a usual working day, of which a week has only so many."""
        by_week, first_weekday = dict[int, float](), self._time.first_day.weekday() - self._time.week_starts
        for day, part in self.leave.items():
            if day in days and not (without_credited and day in self.credits):
                week = (day + first_weekday) // WEEK
                by_week[week] = min(by_week.get(week, 0) + part, self.usual_days)
        return sum(by_week.values()) / (self.usual_days * length / WEEK)

    def hours_while_present(self, days: range, workloads: Sequence[rows.Workload] = ()) -> float:
        """In periods: their weight in a fair share. Without any limit, a week has their usual days of usual shifts.

        On the days of their `workloads`, those count instead.
        """
        stated = _expected_hours(self.person)
        weekly = self._opening.usual_length * self.usual_days if stated is None else self._time.in_periods(stated)
        if self.person.fte is not None and self.person.target_hours is None:
            weekly = self.person.fte * self._opening.usual_length * _USUAL_DAYS
        total = weekly * self._weeks_present(days)
        for row in workloads:
            span = range(self._time.number(row.date), self._time.number(row.end_date) + 1)
            shared = range(max(span.start, days.start), min(span.stop, days.stop))
            if (hours := _expected_hours(row)) is not None:
                total += self._time.in_periods(hours) * len(shared) / len(span) - weekly * self._weeks_present(shared)
        return max(0.0, round(total, 9))

    def _weeks_present(self, days: range) -> float:
        leave = sum(part for day, part in self.leave.items() if day in days)
        return self.known_share(days, WEEK) - leave / max(1, len(self._weekdays))


def _expected_hours(row: rows.Hours) -> float | None:
    return next((own for own in (row.target_hours, row.min_hours or None, row.max_hours) if own is not None), None)
