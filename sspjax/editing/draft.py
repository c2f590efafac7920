"""A roster that is being edited."""

from collections import defaultdict
from copy import copy
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

from sspjax._errors import InputError, Problem, suggestion
from sspjax.checking.check import Checker
from sspjax.checking.verdict import TeamBreach, Verdict
from sspjax.editing.carrying import carried
from sspjax.editing.grid import grid_data, row_data
from sspjax.editing.sickness import with_sickness
from sspjax.formats.inferred import EDITED, draft_of
from sspjax.formats.roster_cells import runs_in, work_in
from sspjax.model.derived import (
    calendar_of,
    clock_of,
    elapsed,
    length_range,
    plan_of,
    reach,
    skills_of,
    start_range,
    types_of,
)
from sspjax.model.instance import Instance
from sspjax.model.origins import source_of
from sspjax.model.parts import Employee, Shift
from sspjax.model.revisions import DayCounts, revision_after
from sspjax.model.shifts_worked import periods_counted, post_worked, shifts_in
from sspjax.model.solution import Assignment, ChosenShift, Run, Solution, frozen
from sspjax.model.times import day_at, period_at
from sspjax.plan.document import Plan
from sspjax.problem.retiming import retimed
from sspjax.rules.kinds.staffing import StaffingRule

Day = int | date
Time = int | time | datetime  # a period, a time on the shift's day, or a moment
_MOST_STAND_INS = 30


@dataclass(frozen=True, eq=False)
class _Row:
    """One person's work. A draft shares the rows that an edit has not touched, and with them all that is cached."""

    instance: Instance  # of this person alone
    runs: tuple[Assignment, ...]
    listed: tuple[ChosenShift, ...]

    @cached_property
    def shifts(self) -> list[Shift]:
        """Without a given one that nobody works any more."""
        own = Solution.model_construct(cost=0, assignments=self.runs, shifts=self.listed)
        shifts = shifts_in(self.instance, own)[self.instance.employees[0].name]
        starts = {run.start for run in self.runs}
        return [shift for shift in shifts if not starts.isdisjoint(range(*reach(shift)))]

    def on(self, day: int) -> list[Shift]:
        return [shift for shift in self.shifts if calendar_of(self.instance).day[reach(shift)[0]] == day]

    def periods_on(self, day: int) -> int:
        """That this day's shifts count for."""
        return sum(periods_counted(self.instance, shift, self.runs) for shift in self.on(day))

    def post_on(self, shift: Shift) -> str | None:
        return post_worked(self.instance, shift, self.runs)

    @cached_property
    def data(self) -> dict[str, Any]:
        return row_data(self.instance, self.shifts, self.runs)


class StandIn(NamedTuple):
    """Someone who could work an open shift, with the rules that this would break, and what it would add to the cost."""

    employee: str
    violations: list[Problem]
    cost: float
    draft: "Draft"


def _is_left_open(violation: Problem, day: int) -> bool:
    return isinstance(violation, TeamBreach) and day in violation.days


class Draft:
    """A roster that may break rules. Each edit returns a new draft, so undoing is keeping the old one.

    A new shift is filled with the work that helps the cover most. Drafts of one roster share their check, and so must
    not be used on two threads at once.
    """

    def __init__(self, instance: Instance, solution: Solution) -> None:
        self.instance, self._origin, self._is_edited = instance, solution, False
        self._frozen_before = solution.replan.frozen_before if solution.replan else None
        self._checker = Checker(instance, self._frozen_before)
        runs, listed = defaultdict(list), defaultdict(list)
        for run in solution.assignments:
            runs[run.employee].append(run)
        for shift in solution.shifts:
            listed[shift.employee].append(shift)
        self._rows = {
            own.name: _Row(
                instance.model_copy(update={"employees": (own,)}), tuple(runs[own.name]), tuple(listed[own.name])
            )
            for own in instance.employees
        }
        for name in runs.keys() - self._rows.keys():
            raise InputError(f"the roster has {name!r}, who is not in the instance")
        self._first_rows = self._rows

    @classmethod
    def carried(cls, instance: Instance, solution: Solution) -> "Draft":
        """Of a roster that was made before its plan was changed. It keeps every shift that can still be expressed."""
        return cls(instance, carried(instance, solution))

    @cached_property
    def _checked(self) -> tuple[Verdict, Any, Any]:
        verdict = self._checker.verdict(self._assignments, self._shifts)
        return verdict, self._checker.cover, self._checker.staff

    @property
    def plan(self) -> Plan | None:
        """That of its `instance`, with any sickness. None for an instance that came from no plan."""
        source = source_of(self.instance)
        return source and source.plan

    @property
    def verdict(self) -> Verdict:
        """What the roster breaks and costs."""
        return self._checked[0]

    @cached_property
    def _assignments(self) -> tuple[Assignment, ...]:
        return tuple(chain.from_iterable(row.runs for row in self._rows.values()))

    @cached_property
    def _shifts(self) -> tuple[ChosenShift, ...]:
        return tuple(chain.from_iterable(row.listed for row in self._rows.values()))

    @cached_property
    def solution(self) -> Solution:
        """With its true cost. Once it is edited, or its cost has changed, it has no bound."""
        origin = self._origin
        if not self._is_edited and abs(origin.cost - self.verdict.cost) <= 1e-9 * origin.cost:
            return origin
        fields = {"assignments": self._assignments, "shifts": self._shifts, "cost": self.verdict.cost}
        fields |= {"status": "feasible", "lower_bound": 0.0, "gap": None, "run": Run(method=EDITED), "surpluses": None}
        fields |= {"replan": None if self._frozen_before is None else frozen(self._frozen_before)}
        return origin.model_copy(
            update=fields | {"revision": revision_after(origin, *map(self._counts, (self._first_rows, self._rows)))}
        )

    def _counts(self, rows: dict[str, _Row]) -> DayCounts:
        counts = defaultdict[tuple[str, int], int](int)
        for name, row in rows.items():
            for shift in row.data["shifts"]:
                counts[name, shift["day"]] += 1
        return counts

    def as_data(self) -> dict[str, Any]:
        """For a page: days, people with their shifts, cover beside demand, costs and violations. Ready for JSON."""
        return grid_data(self.instance, [row.data for row in self._rows.values()], *self._checked)

    def _row(self, employee: str) -> _Row:
        if employee not in self._rows:
            raise InputError(f"unknown employee {employee!r:.80}{suggestion(employee, self._rows)}")
        return self._rows[employee]

    def _day(self, day: Day) -> int:
        if not 0 <= (number := day_at(self.instance, day)) < plan_of(self.instance).days:
            raise InputError(f"day {day} is not in the plan")
        return number

    def _with(self, employee: str, row: _Row) -> "Draft":
        edited = copy(self)
        for cached in ("_checked", "_assignments", "_shifts", "solution"):
            vars(edited).pop(cached, None)
        edited._rows, edited._is_edited = self._rows | {employee: row}, True
        return edited

    def without_shift(self, employee: str, day: Day, *, start: int | None = None) -> "Draft":
        """With that day off; or just without its shift that has this `start`."""
        row = self._row(employee)
        spans = [range(*reach(shift)) for shift in row.on(self._day(day)) if start in (None, reach(shift)[0])]
        runs = tuple(run for run in row.runs if not any(run.start in span for span in spans))
        listed = tuple(shift for shift in row.listed if not any(reach(shift)[0] in span for span in spans))
        return self._with(employee, _Row(row.instance, runs, listed))

    def with_shift(
        self,
        employee: str,
        day: Day,
        start: Time | None = None,
        end: Time | None = None,
        *,
        type: str | None = None,
        post: str | None = None,
        beside: bool = False,
    ) -> "Draft":
        """In place of the shifts on that day, or `beside` them.

        Times that are left out are the earliest and shortest of the `type`. The `post` is by default the one that they
        had, or else the one of theirs that is shortest of people.
        """
        day, before = self._day(day), self._row(employee)
        times, rest = self._times(day, start, end, type), self if beside else self.without_shift(employee, day)
        row = rest._rows[employee]
        if any(times.start < reach(own)[1] and reach(own)[0] < times.stop for own in row.shifts):
            clock = clock_of(self.instance)
            raise InputError(
                f"employee {employee!r}, {clock.stretch(times.start, times.stop)}: it overlaps another shift"
            )
        earlier = {period: work for (_, period), work in work_in(set(before.runs) - set(row.runs)).items()}
        cover, letters = self._checked[1].T.copy(), [own.name for own in self.instance.activities]
        for period, (activity, _) in earlier.items():
            cover[period, letters.index(activity) if activity else slice(0)] -= 1
        work = {
            (employee, period): own
            for period, own in retimed(row.instance, row.instance.employees[0], times, earlier, cover, type).items()
        }
        runs = runs_in(work)
        listed = draft_of(row.instance, runs, dict.fromkeys(work, ("new", type))).shifts
        if not listed and not row.instance.employees[0].contract:
            given = [
                own
                for own in row.instance.employees[0].shifts
                if reach(own)[0] <= times.start and times.stop <= reach(own)[1]
            ]
            if not given:
                raise InputError(f"employee {employee!r}: their shifts are given; change those in the workbook")
        had = [before.post_on(own) for own in before.on(day) if not beside]
        if post := rest._post_for(row.instance.employees[0], day, listed[0].type if listed else type, post, had):
            runs = [run.model_copy(update={"activity": post}) for run in runs]
        in_order = sorted((*row.runs, *runs), key=lambda run: run.start), sorted((*row.listed, *listed), key=reach)
        return rest._with(employee, _Row(row.instance, tuple(in_order[0]), tuple(in_order[1])))

    def _post_for(
        self, person: Employee, day: int, kind: str | None, asked: str | None, had: list[str | None]
    ) -> str | None:
        posts = next((own.posts for own in self.instance.shift_types if own.name == kind), ())
        if asked is not None and asked not in posts:
            raise InputError(f"{asked!r:.80} is no post on such a shift{suggestion(asked, posts)}")
        if asked or not posts:
            return asked
        staff, days = self._checked[2], plan_of(self.instance).days
        short = {
            rule.match.post: rule.limits(days)[0][day] - rule.people(staff)[day]
            for rule in self.instance.rules
            if isinstance(rule, StaffingRule) and rule.match.post and kind in (rule.match.types or [kind])
        }
        return max(posts, key=lambda own: (own in skills_of(self.instance, person), own in had, short.get(own, 0)))

    def _times(self, day: int, start: Time | None, end: Time | None, name: str | None) -> range:
        instance, clock, kinds = (
            self.instance,
            clock_of(self.instance),
            {own.name: own for own in self.instance.shift_types},
        )
        if name is not None and name not in kinds:
            raise InputError(f"unknown shift type {name!r:.80}{suggestion(name, kinds)}")
        if name is None and (start is None or end is None):
            raise InputError("a shift needs a type, or a start and an end")
        midnight = datetime.combine(clock.time(0).date() + timedelta(day), time())

        def period(when: Time, days: int = 0) -> int:
            if isinstance(when, time):
                return clock.period(datetime.combine(midnight + timedelta(days), when))
            return period_at(instance, when)

        if start is None:
            start = (midnight + timedelta(minutes=start_range(kinds[str(name)])[0] * clock.minutes)).time()
        first = period(start)
        if end is None:
            last = first + elapsed(instance, kinds[str(name)], max(first, 0), length_range(kinds[str(name)])[0])
        else:
            last = period(end)
        last = period(end, days=1) if isinstance(end, time) and last <= first else last
        if not 0 <= first < last <= instance.periods or calendar_of(instance).day[first] != day:
            raise InputError("the shift must start on its day, and end within the plan")
        return range(first, last)

    def swapped(self, first: tuple[str, Day], second: tuple[str, Day]) -> "Draft":
        """With the shifts of two pairs of a person and a day exchanged. Where one has none, the other's moves there."""
        cells, clock = [(name, self._day(day)) for name, day in (first, second)], clock_of(self.instance)
        shifts = [self._row(name).on(day) for name, day in cells]
        people = [self._rows[name].instance.employees[0] for name, _ in cells]
        if max(map(len, shifts)) > min(own.contract.shifts_per_day if own.contract else 1 for own in people):
            raise InputError("a day with several shifts cannot be moved as one")
        edited = self.without_shift(*cells[0]).without_shift(*cells[1])
        for (name, day), person, (giver, _), own in zip(cells, people, reversed(cells), reversed(shifts)):
            for shift in own:
                start, end = (clock.time(period).time() for period in reach(shift))
                post = self._rows[giver].post_on(shift)
                post = post if post in skills_of(self.instance, person) else None
                edited = edited.with_shift(name, day, start, end, type=shift.type, post=post, beside=True)
        return edited

    def with_sickness(self, employee: str, first_day: Day, last_day: Day | None = None) -> "Draft":
        """The person loses their shifts on those days, which become time off in the new draft's input.

        It is a re-plan, so they need not make up for the hours.
        """
        days, edited = range(self._day(first_day), self._day(first_day if last_day is None else last_day) + 1), self
        if not days:
            raise InputError("the last day of sickness is before the first")
        for day in days:
            edited = edited.without_shift(employee, day)
        inside = [period for period, day in enumerate(calendar_of(self.instance).day) if day in days]
        row, left = self._rows[employee], edited._rows[employee]
        earlier = (own for own in (*left.shifts, *row.instance.employees[0].shifts) if reach(own)[0] < inside[0])
        start = max([inside[0], *(reach(own)[1] for own in earlier)])  # the night before is worked to its end
        end = max([inside[-1] + 1, *(reach(own)[1] for day in days for own in row.on(day))])
        lost = {day: row.periods_on(day) for day in days}
        instance = with_sickness(self.instance, employee, days, range(start, end), lost)
        replanned = Draft(instance, edited.solution.model_copy(update={"replan": frozen(self._frozen_before or 0)}))
        return Draft(instance, replanned.solution)

    def stand_ins(
        self, day: Day, start: Time, end: Time, *, type: str | None = None, post: str | None = None
    ) -> list[StandIn]:
        """Those who are free to take the shift: first who would break the fewest rules, then the cheapest.

        A team's `must` that would stay broken on that day counts too.
        """
        day, known, found = self._day(day), set(self.verdict.violations), []
        times = self._times(day, start, end, type)
        short = (
            self._checked[1][:, times.start : times.stop]
            < [own.demand[times.start : times.stop] for own in self.instance.activities]
        ).sum(1)

        def help_of(person: Employee) -> int:
            skills = set(skills_of(self.instance, person))
            return sum(periods for periods, own in zip(short.tolist(), self.instance.activities) if own.name in skills)

        free = [own for own in self.instance.employees if self._is_free(own, day, times, type)]
        free = [own for own in free if post in (None, *skills_of(self.instance, own))]
        for person in sorted(free, key=lambda own: -help_of(own))[:_MOST_STAND_INS]:
            edited = self.with_shift(person.name, day, times.start, times.stop, type=type, post=post, beside=True)
            broken = [own for own in edited.verdict.violations if own not in known or _is_left_open(own, day)]
            found.append(StandIn(person.name, broken, edited.verdict.cost - self.verdict.cost, edited))
        return sorted(found, key=lambda own: (len(own.violations), own.cost))

    def _is_free(self, person: Employee, day: int, times: range, kind: str | None) -> bool:
        row = self._rows[person.name]
        taken = [
            *map(reach, row.shifts),
            *((off.start, off.start + off.length) for off in person.time_off if off.cost is None),
        ]
        kinds = [own.name for own in types_of(self.instance, person.contract)] if person.contract else []
        is_able = bool(kinds and skills_of(self.instance, person)) and kind in (None, *kinds)
        has_room = len(row.on(day)) < (person.contract.shifts_per_day if person.contract else 0)
        return is_able and has_room and not any(first < times.stop and times.start < end for first, end in taken)
