"""Times as callers give them: periods, datetimes, or text such as `2027-01-06 12:00` and `day 2 08:00`."""

import re
from bisect import bisect_left
from datetime import date, datetime, time, timedelta
from typing import Any, TypeVar

from sspjax._errors import InputError, prefixed
from sspjax._record import Record
from sspjax.model.derived import calendar_of, clock_of
from sspjax.model.parts import Employee, InstanceFields, Task
from sspjax.model.solution import Solution, frozen

When = int | datetime | date | str
R = TypeVar("R", bound=Record)


def period_at(instance: InstanceFields, when: When) -> int:
    """The period that begins at a time. Without a zone, the time is the plan's own; a date is its midnight."""
    clock = clock_of(instance)
    if isinstance(when, str):
        if (text := when.strip()).isdecimal() and len(text) < 8:
            return int(text)
        moment = _moment_in(instance, text)
    elif isinstance(when, date):
        moment = when if isinstance(when, datetime) else datetime.combine(when, time())
        _require_dates(instance)
    else:
        return when
    if (period := clock.period(moment)) < 0:
        raise InputError(f"{when} is before the first period, {clock.label(0)}")
    return period


def time_at(instance: InstanceFields, period: int) -> datetime:
    """When a period begins. It has a zone only if the instance has; one without a `start` begins on 2001-01-01."""
    moment = clock_of(instance).time(period)
    return moment if instance.timezone or (instance.start and instance.start.tzinfo) else moment.replace(tzinfo=None)


def times_of_days(instance: InstanceFields, days: range) -> dict[str, datetime]:
    """The `start` and the `end` of some days, as far as they lie in the plan."""
    start, end = (bisect_left(calendar_of(instance).day, day) for day in (days.start, days.stop))
    return {"start": time_at(instance, start), "end": time_at(instance, end)}


def day_at(instance: InstanceFields, day: int | date) -> int:
    """Counted from 0."""
    if not isinstance(day, date):
        return day
    _require_dates(instance)
    return day.toordinal() - clock_of(instance).time(0).toordinal()


def _require_dates(instance: InstanceFields) -> None:
    if instance.start is None:
        raise InputError("the instance has no dates; give a period, or a time such as 'day 2 08:00'")


def _moment_in(instance: InstanceFields, text: str) -> datetime:
    clock = clock_of(instance)
    if match := re.fullmatch(r"(?i)(?:day ?(\d{1,4}),? ?)?(?:(\d\d?):([0-5]\d))?", text):
        if not match[1] and clock.day(0) != clock.day(instance.periods - 1):
            raise InputError(f"{text!r} needs a day, such as '{clock.label(0)}'")
        since = timedelta(int(match[1] or 1) - 1, hours=int(match[2] or 0), minutes=int(match[3] or 0))
        return datetime.combine(clock.time(0), time()) + since
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"expected a period or a time such as '{clock.label(0)}', got {text!r:.60}") from None
    _require_dates(instance)
    return moment


def with_freeze(instance: InstanceFields, solution: Solution, before: When | None) -> Solution:
    """A re-plan keeps its own."""
    if before is None or solution.replan:
        return solution
    return solution.model_copy(update={"replan": frozen(period_at(instance, before))})


def in_periods(instance: InstanceFields) -> dict[str, Any]:
    """The fields `employees` and `tasks`, with periods in place of datetimes and timedeltas."""

    def converted(value: Any) -> Any:
        if isinstance(value, timedelta):
            periods, rest = divmod(value, timedelta(minutes=instance.period_minutes))
            if rest or periods < 1:
                raise InputError(f"{value} is no whole number of {instance.period_minutes}-minute periods")
            return periods
        return tuple(map(converted, value)) if isinstance(value, tuple) else period_at(instance, value)

    def record(own: R, *fields: str) -> R:
        timed = {field: converted(value) for field in fields if _is_timed(value := getattr(own, field))}
        return type(own)(**(dict(own) | timed)) if timed else own

    def person(employee: Employee) -> Employee:
        with prefixed(f"employee {employee.name!r}", employee=employee.name):
            lists = {
                field: tuple(record(own, "start", "length") for own in getattr(employee, field))
                for field in ("shifts", "pins", "time_off")
            }
        return (
            employee
            if all(own == getattr(employee, field) for field, own in lists.items())
            else employee.model_copy(update=lists)
        )

    def task(own: Task) -> Task:
        with prefixed(f"task {own.name!r}"):
            return record(own, "window")

    return {"employees": tuple(map(person, instance.employees)), "tasks": tuple(map(task, instance.tasks))}


def _is_timed(value: Any) -> bool:
    return isinstance(value[0] if isinstance(value, tuple) else value, date | timedelta)
