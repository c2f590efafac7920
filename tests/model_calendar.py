"""A calendar program, as far as importing goes."""

from icalendar import Calendar

import sspjax


class ModelCalendar:
    """It takes an event whose id is new or whose sequence has risen, and objects to one whose sequence has fallen."""

    def __init__(self):
        self._events = {}

    def take(self, content):
        for event in Calendar.from_ical(content).walk("VEVENT"):
            known = self._events.get(str(event["uid"]))
            assert known is None or event["sequence"] >= known["sequence"]
            if known is None or event["sequence"] > known["sequence"]:
                self._events[str(event["uid"])] = event

    def shifts(self):
        events = (own for own in self._events.values() if own.get("status") != "CANCELLED")
        return sorted((str(own["summary"]), own["dtstart"].dt, own["dtend"].dt) for own in events)


def shifts_of(instance, solution, employee=None):
    """As a calendar should show them, in a workplace with one activity."""
    return sorted(
        (f"{own.employee}: {own.type}", *(sspjax.time_at(instance, at) for at in (own.start, own.start + own.length)))
        for own in solution.shifts
        if employee in (None, own.employee)
    )
