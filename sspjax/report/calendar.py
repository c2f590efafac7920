"""The roster as an iCalendar file, with one event for each shift."""

import hashlib
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from itertools import groupby

from icalendar import Calendar, Event, Timezone, TimezoneStandard

from sspjax.model.revisions import number_of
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
    for name, day, number in _dropped(view):
        event = _event(view, name, day, number, [])
        event.add("summary", f"{name}: no shift" if not number else f"{name}: one shift less")
        event.add("dtstart", view.clock.time(0).date() + timedelta(day))
        event.add("status", "CANCELLED")
        calendar.add_component(event)
    first = view.clock.time(0).date()
    if view.instance.timezone:
        calendar.add_missing_timezones(first - timedelta(1), first + timedelta(view.calendar.days + 1))
    if not calendar.subcomponents:  # a calendar needs one, and this one shows nothing
        calendar.add_component(_utc())
    return calendar.to_ical()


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


def _event(view: View, name: str, day: int, number: int, lines: list[str]) -> Event:
    """Its id depends only on the workplace, the person and the day, so a calendar replaces it after a re-plan."""
    event, change, workplace = Event(), view.changes.get((name, day)), view.instance.workplace
    key = f"{name}\n{view.clock.time(0).date() + timedelta(day)}\n{number}" + f"\n{workplace}" * bool(workplace)
    lines = lines + [f"Changed: {change_in_words(change)}" for change in filter(None, [change])]
    lines += [f"Agreed breach: {breach}" for breach in view.breaches_on(name, range(day, day + 1))]
    event.add("uid", f"{hashlib.sha256(key.encode()).hexdigest()[:32]}@sspjax")
    event.add("dtstamp", datetime.now(UTC).replace(microsecond=0))
    event.add("sequence", number_of(view.solution))
    event.add("description", "\n".join(lines))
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
