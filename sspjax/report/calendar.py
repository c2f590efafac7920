"""The roster as an iCalendar file, with one event for each shift."""

import hashlib
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from itertools import groupby

from icalendar import Calendar, Event, Timezone, TimezoneStandard

from sspjax.model.derived import reach
from sspjax.model.revisions import clock_number, number_of, workplace_of
from sspjax.report.view import ShiftView, View
from sspjax.report.words import change_in_words

PLAN, WORKPLACE = "x-sspjax-plan", "x-sspjax-workplace"  # by which a later calendar knows this one


def uid_of(workplace: str, name: str, day: date, number: int) -> str:
    """Of a person's first, second or later shift on a day. Calendars replace an event by one with the same id."""
    key = f"{name}\n{day}\n{number}" + f"\n{workplace}" * bool(workplace)
    return f"{hashlib.sha256(key.encode()).hexdigest()[:32]}@sspjax"


def render(view: View, suffix: str) -> bytes:
    calendar, first = Calendar(), view.clock.time(0).date()
    workplace = workplace_of(view.instance, view.solution)
    sequence = max(number_of(view.solution), clock_number())
    calendar.add("prodid", "-//sspjax//roster//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", view.employee or view.instance.name)
    calendar.add(PLAN, view.instance.name.encode().hex())
    calendar.add(WORKPLACE, workplace.encode().hex())

    def add_event(name: str, day: int, number: int, title: str, lines: list[str]) -> Event:
        event, change = Event(), view.changes.get((name, day))
        event.add("uid", uid_of(workplace, name, first + timedelta(day), number))
        event.add("dtstamp", datetime.now(UTC).replace(microsecond=0))
        event.add("sequence", sequence)
        event.add("summary", f"{name}: {title}")
        event.add("description", "\n".join([*lines, f"Changed: {change_in_words(change)}"] if change else lines))
        calendar.add_component(event)
        return event

    for name, shifts in view.shifts.items():
        types = {period: own.type for own in view.worked[name] for period in range(*reach(own))}
        for day, on_day in groupby(shifts, lambda shift: shift.day):
            for number, shift in enumerate(on_day):
                lines = [f"{view.clock.hours(bar.start, bar.end)} {bar.name}" for bar in shift.bars]
                event = add_event(name, day, number, _title(view, shift, types.get(shift.start)), lines)
                event.add("dtstart", _moment(view, shift.start))
                event.add("dtend", _moment(view, shift.end))
    for name, day, number in _dropped(view):
        event = add_event(name, day, number, "one shift less" if number else "no shift", [])
        event.add("dtstart", first + timedelta(day))
        event.add("status", "CANCELLED")
    if view.instance.timezone:
        calendar.add_missing_timezones(first - timedelta(1), first + timedelta(view.calendar.days + 1))
    if not calendar.subcomponents:  # a calendar needs one, and this one shows nothing
        calendar.add_component(_utc())
    return calendar.to_ical()


def _title(view: View, shift: ShiftView, shift_type: str | None) -> str:
    """The shift's type, and its work where there is more than one kind."""
    work = ", ".join(dict.fromkeys(bar.name for bar in shift.bars if bar.kind != "break"))
    if shift_type is None:
        return work
    return f"{shift_type} ({work})" if len(view.activities) + len(view.instance.tasks) > 1 else shift_type


def _dropped(view: View) -> Iterator[tuple[str, int, int]]:
    """The employee, day and number of each shift that an earlier revision had."""
    revision = view.solution.revision
    earlier = dict.fromkeys(view.changes, 1) | {
        (name, day): most for name, day, most in (revision.dropped if revision else ())
    }
    for (name, day), most in earlier.items():
        left = sum(shift.day == day for shift in view.shifts.get(name, ()))
        yield from ((name, day, number) for number in range(left, most) if view.employee in (None, name))


def _utc() -> Timezone:
    zone, rule = Timezone(), TimezoneStandard()
    zone.add("tzid", "UTC")
    for name, value in (("dtstart", datetime(1970, 1, 1)), ("tzoffsetfrom", timedelta()), ("tzoffsetto", timedelta())):
        rule.add(name, value)
    zone.add_component(rule)
    return zone


def _moment(view: View, period: int) -> datetime:
    """Without a zone, the time on the wall. A time that occurs twice can only be written in UTC."""
    moment = view.clock.time(period)
    if view.instance.timezone is None:
        return (
            moment.astimezone(UTC)
            if view.instance.start and view.instance.start.tzinfo
            else moment.replace(tzinfo=None)
        )
    return moment.astimezone(UTC) if moment.utcoffset() != moment.replace(fold=1 - moment.fold).utcoffset() else moment
