"""When people cannot work: leave, unavailability, days off, and the days outside their employment."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from typing import Literal, NamedTuple

from sspjax.plan import rows
from sspjax.plan.places import Spot
from sspjax.plan.scope import Scope
from sspjax.plan.timeline import Timeline, days_between
from sspjax.spelling.cells import time_of


class Absence(NamedTuple):
    """One stretch, and the row that says so."""

    periods: range
    kind: Literal["leave", "unavailable", "off", "not employed"]
    row: rows.TimeOff | rows.Person
    cost: float | None = None  # of a wish


def absences(scope: Scope, periods: int) -> dict[str, list[Absence]]:
    """By person. Whoever is listed as available is away at all other times."""
    away, present = defaultdict[str, list[Absence]](list), dict[str, list[tuple[range, rows.TimeOff]]]()
    for row in scope.plan.time_off:
        with scope.at(row) as spot:
            name, spans = spot.of("employee", scope.staff.one, row.employee), list(_spans(row, spot, scope.time))
            if row.kind == "available":
                present.setdefault(name, []).extend((span, row) for span in [range(0), *spans])
            else:
                is_whole_day = row.start is None and row.end is None and row.cost is None
                kind = "unavailable" if row.kind == "off" and not is_whole_day else row.kind
                away[name] += [Absence(span, kind, row, row.cost) for span in spans]
    for name, own in present.items():
        free_from = 0
        for span, row in (*sorted(own, key=lambda pair: pair[0].start), (range(periods, periods), own[0][1])):
            if free_from < min(span.start, periods):
                away[name].append(Absence(range(free_from, min(span.start, periods)), "unavailable", row))
            free_from = max(free_from, span.stop)
    return away


def days_of_leave(scope: Scope, periods: int) -> dict[str, list[date]]:
    """By person: the plan's days of which leave takes more than half."""
    days = {day: scope.time.whole_days(day, day) for day in scope.time.dates}

    def takes(leave: range, day: range) -> bool:
        return 2 * (min(leave.stop, day.stop) - max(leave.start, day.start)) > len(day)

    found = {}
    for name, away in absences(scope, periods).items():
        leaves = [absence.periods for absence in away if absence.kind == "leave" and absence.cost is None]
        found[name] = [day for day, span in days.items() if any(takes(leave, span) for leave in leaves)]
    return found


def employed_days(person: rows.Person, time: Timeline, days: int) -> range:
    """From their start date to their leaving date. It may reach back before the plan."""
    first = time.number(person.start_date) if person.start_date else -(10**6)
    last = time.number(person.leaving_date) if person.leaving_date else days + 10**6
    return range(first, last + 1)


def outside_employment(person: rows.Person, scope: Scope, periods: int) -> Iterator[Absence]:
    """The leaving date is their last day, and their last shift ends on it."""
    time = scope.time
    if person.start_date and person.leaving_date and person.leaving_date < person.start_date:
        scope.at(person).fault("leaving_date", f"is before the start date, {person.start_date}")
    begins = time.whole_days(person.start_date, person.start_date).start if person.start_date else 0
    ends = time.whole_days(person.leaving_date, person.leaving_date).stop if person.leaving_date else periods
    for span in filter(None, (range(min(begins, periods)), range(max(ends, 0), periods))):
        yield Absence(span, "not employed", person)


def _spans(row: rows.TimeOff, spot: Spot, time: Timeline) -> Iterator[range]:
    """Without times a row lasts whole days. Times off the grid move outwards, but those of availability inwards.

    With an `end_date`, time off is one stretch. Availability, days off, and a row with weekdays hold on each day.
    """
    days, last = time.days(row.date), row.end_date
    if last and any(isinstance(own, str) for own in row.date):
        days, last = [day for day in days if day <= last], None
    elif last and row.kind in ("available", "off"):
        days, last = spot.of("end_date", days_between, days[0], last), None
    begins, ends = time_of(row.start or "00:00"), time_of(row.end or "24:00")
    for day in days:
        until: date = spot.of("end_date", days_between, day, last)[-1] if last else day
        first, end = begins.on(day), ends.on(until)
        end += timedelta(days=end.replace(tzinfo=None) <= first.replace(tzinfo=None))
        outer, inner = spot.of("start", time.around, first, end), time.inside(first, end)
        if (outer.start, outer.stop) != (inner.start, inner.stop) and not (
            time.occurs_twice(first) or time.occurs_twice(end)
        ):
            spot.notes.tell("some time off begins or ends off the grid of periods, and is widened to it")
        span = inner if row.kind == "available" else outer
        if span.stop > max(span.start, 0):
            yield range(max(span.start, 0), span.stop)
