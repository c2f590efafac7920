"""The roster as an iCalendar file, with one event for each shift."""

import hashlib
from datetime import UTC, datetime, timedelta
from itertools import groupby

from icalendar import Calendar, Event

from sspjax.report.view import View
from sspjax.report.words import change_in_words


def render(view: View, suffix: str) -> bytes:
    calendar = Calendar()
    for name, value in (
        ("prodid", "-//sspjax//roster//EN"),
        ("version", "2.0"),
        ("x-wr-calname", view.employee or view.instance.name),
    ):
        calendar.add(name, value)
    for name, shifts in view.shifts.items():
        for day, own in groupby(shifts, lambda shift: shift.day):
            for number, shift in enumerate(own):
                event = _event(
                    view,
                    name,
                    day,
                    number,
                    [f"{view.clock.hours(bar.start, bar.end)} {bar.name}" for bar in shift.bars],
                )
                event.add(
                    "summary",
                    f"{name}: {', '.join(dict.fromkeys(bar.name for bar in shift.bars if bar.kind != 'break'))}",
                )
                event.add("dtstart", _moment(view, shift.start))
                event.add("dtend", _moment(view, shift.end))
                calendar.add_component(event)
    for name, day in view.changes:
        if not any(shift.day == day for shift in view.shifts.get(name, ())):
            event = _event(view, name, day, 0, [])
            event.add("summary", f"{name}: no shift")
            event.add("dtstart", view.clock.time(0).date() + timedelta(day))
            event.add("status", "CANCELLED")
            calendar.add_component(event)
    if view.instance.timezone:
        first = view.clock.time(0).date()
        calendar.add_missing_timezones(first - timedelta(1), first + timedelta(view.calendar.days + 1))
    return calendar.to_ical()


def _event(view: View, name: str, day: int, number: int, lines: list[str]) -> Event:
    """Its id depends only on the person and the day, so a calendar replaces the event after a re-plan."""
    event, replan, change = Event(), view.solution.replan, view.changes.get((name, day))
    key = f"{name}\n{view.clock.time(0).date() + timedelta(day)}\n{number}"
    event.add("uid", f"{hashlib.sha256(key.encode()).hexdigest()[:32]}@sspjax")
    event.add("dtstamp", datetime.now(UTC).replace(microsecond=0))
    event.add("sequence", 1 + replan.frozen_before if replan else 0)
    event.add("description", "\n".join(lines + ([f"Changed: {change_in_words(change)}"] if change else [])))
    return event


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
