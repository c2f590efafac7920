"""A sickness as a change to the input: to its plan, where it has one."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from sspjax.model.derived import calendar_of, clock_of, reach
from sspjax.model.instance import Instance
from sspjax.model.origins import source_of
from sspjax.model.parts import TimeOff
from sspjax.plan.notes import Notes
from sspjax.plan.source import Source
from sspjax.problem.finishing import instance_of


def with_sickness(instance: Instance, employee: str, days: range, away: range, lost: Mapping[int, int]) -> Instance:
    """`away` are the periods, and `lost` the periods of work on each day that had some."""
    if source := source_of(instance):
        time_off = [*source.plan.time_off, *_sick_leave(instance, employee, days, away, lost)]
        plan = source.plan.changed(time_off=time_off, requests=_requests_left(source, employee, days))
        return instance_of(plan, Notes())
    day_of, person = calendar_of(instance).day, next(own for own in instance.employees if own.name == employee)
    changes = {
        "shifts": tuple(shift for shift in person.shifts if day_of[reach(shift)[0]] not in days),
        "pins": tuple(pin for pin in person.pins if pin.start >= away.stop or pin.start + pin.length <= away.start),
        "time_off": (*person.time_off, TimeOff(start=away.start, length=len(away))) if away else person.time_off,
    }
    people = tuple(person.model_copy(update=changes) if own is person else own for own in instance.employees)
    return Instance(**(dict(instance) | {"employees": people}))


def _sick_leave(
    instance: Instance, employee: str, days: range, away: range, lost: Mapping[int, int]
) -> list[dict[str, Any]]:
    """A row for each day. It stands for the hours that were lost, so the week's other shifts keep their limits."""
    clock, rows = clock_of(instance), list[dict[str, Any]]()
    for day in (own for own in days if away and own >= clock.day_number(away.start)):
        row = {"employee": employee, "date": clock.time(0).date() + timedelta(day), "kind": "leave", "label": "sick"}
        rows.append(row | {"hours": round(lost.get(day, 0) * clock.minutes / 60, 6)})
    if rows and clock.time_of_day(away.start):
        rows[0]["start"] = f"{clock.time(away.start):%H:%M}"
    if rows and clock.time_of_day(away.stop) and clock.day_number(away.stop) > days[-1]:
        rows[-1]["end"] = f"{clock.time(away.stop):%Y-%m-%d %H:%M}"
    return rows


def _requests_left(source: Source, employee: str, days: range) -> list[Any]:
    """Their requests for those days are void."""
    time, left = source.scope.time, []
    for row in source.plan.requests:
        dates = time.days(row.date)
        kept = [own for own in dates if time.number(own) not in days]
        if source.scope.staff.one(row.employee) != employee or kept == dates:
            left.append(row)
        elif kept:
            left.append(row.model_copy(update={"date": tuple(kept)}))
    return left
