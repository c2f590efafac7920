"""Lay a roster over a plan that has changed since it was made."""

from collections import defaultdict
from datetime import timedelta
from fractions import Fraction
from itertools import chain
from typing import Any, TypeVar

from sspjax.model.carry_over import end_of
from sspjax.model.clock import Clock
from sspjax.model.derived import calendar_of, clock_of, plan_of, reach
from sspjax.model.instance import Instance
from sspjax.model.solution import Assignment, ChosenShift, Solution, frozen

Timed = TypeVar("Timed", Assignment, ChosenShift)


def carried(instance: Instance, roster: Solution) -> Solution:
    """The same work at the same clock times, without any bound.

    A shift goes only where it cannot be expressed any more: its person, type or work is gone, or its times lie outside
    the plan or off its grid. One that merely breaks a rule stays.
    """
    mover, day_of, days = _Mover(instance, roster), calendar_of(instance).day, plan_of(instance).days
    runs, shifts = defaultdict[str, list[Assignment]](list), list[ChosenShift]()
    for run in roster.assignments:
        runs[run.employee].append(run)
    for shift in roster.shifts:
        inside = range(*reach(shift))
        its_runs = [run for run in runs[shift.employee] if run.start in inside]
        moved = mover.moved(shift)
        if moved and day_of[reach(moved)[0]] < days and all(map(mover.moved, its_runs)):
            shifts.append(moved)
        else:
            runs[shift.employee] = [run for run in runs[shift.employee] if run.start not in inside]
    past = roster.replan and frozen(min(max(int(mover.period(roster.replan.frozen_before)), 0), instance.periods))
    fields: dict[str, Any] = {"status": "feasible", "lower_bound": 0.0, "gap": None, "surpluses": None, "replan": past}
    fields |= {field: getattr(instance, field) for field in ("start", "period_minutes", "timezone")}
    fields |= {"instance": instance.name, "end": end_of(instance), "shifts": tuple(shifts)}
    fields["assignments"] = tuple(filter(None, map(mover.moved, chain(*runs.values()))))
    return roster.model_copy(update=fields)


class _Mover:
    """From the roster's periods to the instance's."""

    def __init__(self, instance: Instance, roster: Solution) -> None:
        now = clock_of(instance)
        minutes = roster.period_minutes or now.minutes
        then = Clock.of(roster.start, minutes, instance.timezone) if roster.start and now.dated else now
        self._first = Fraction((then.origin - now.origin) // timedelta(minutes=1), now.minutes)
        self._scale = Fraction(minutes, now.minutes)
        self._is_still = (self._first, self._scale) == (0, 1)
        self._periods = instance.periods
        self._known = {
            field: {None, *(item.name for item in items)}
            for field, items in (
                ("employee", instance.employees),
                ("activity", instance.activities),
                ("task", instance.tasks),
                ("type", instance.shift_types),
            )
        }

    def period(self, earlier: int) -> Fraction:
        return self._first + earlier * self._scale

    def moved(self, work: Timed) -> Timed | None:
        """None if the instance cannot hold it. A roster's times are numbers, never ranges."""
        fields = vars(work)
        if any(fields.get(field) not in names for field, names in self._known.items()):
            return None
        if self._is_still:
            return work if fields["start"] + fields["length"] <= self._periods else None
        start, length = self.period(fields["start"]), fields["length"] * self._scale
        pauses: list[tuple[Fraction, Fraction]] = [
            (pause.offset * self._scale, pause.length * self._scale) for pause in fields.get("breaks", ())
        ]
        numbers = [start, length, *(number for pause in pauses for number in pause)]
        if start < 0 or start + length > self._periods or any(number % 1 for number in numbers):
            return None
        breaks = {"breaks": [{"offset": int(offset), "length": int(size)} for offset, size in pauses]} if pauses else {}
        return type(work)(**fields | {"start": int(start), "length": int(length)} | breaks)
