"""A rotation: weeks of shifts that some people go through in turn."""

from collections.abc import Iterator
from datetime import timedelta

from sspjax.model.clock import WEEK
from sspjax.plan import rows
from sspjax.plan.attendance import Attendance
from sspjax.plan.selection import Selector
from sspjax.plan.source import Source
from sspjax.plan.windows import Per
from sspjax.plan.workplace import Workplace
from sspjax.rules.kinds.request import RequestRule
from sspjax.rules.match import WEEKDAYS, Match
from sspjax.rules.rule import Rule

_MEANING = ["Time off overrides it, and so does a day that needs none of its shift. A blank day is free"]
Pattern = dict[tuple[int, str], tuple[rows.RotationDay, Match]]  # by week and weekday


def rotation_rules(place: Workplace, select: Selector, source: Source) -> list[Rule]:
    """It also tells each person's `Attendance` which days are settled."""
    pattern, rules = _pattern(place, select), list[Rule]()
    people = [own for own in place.people.values() if own.person.rotation_week]
    if not people:
        for row in place.scope.plan.rotation[:1]:
            place.scope.at(row).warn("week", "nobody follows the rotation; give `staff` a column `rotation_week`")
        return []
    label = source.own_label("the rotation", people[0].person)
    for person in people:
        name = person.employee.name
        for day, row, match in _days_of(person, pattern, place):
            person.settled[day], source.rows_by_day[label, name, day] = match, row
            rules.append(RequestRule(name=label, employees=(name,), day=day, match=match))  # type: ignore[call-arg]
    names = [own.employee.name for own in people]
    source.tell_of(
        label, place.scope.plan.rotation or [people[0].person], names, "must", rules, _MEANING, is_fixed=True
    )
    return rules


def _pattern(place: Workplace, select: Selector) -> Pattern:
    pattern: Pattern = {}
    for row in place.scope.plan.rotation:
        with place.scope.at(row) as spot:
            match = spot.of("start", select, row.works).match
            for weekday in row.date:
                if pattern.setdefault((row.week, weekday), (row, match))[0] is not row:
                    raise spot.fault("week", f"week {row.week} has a shift for {weekday.title()} already")
    return pattern


def _days_of(person: Attendance, pattern: Pattern, place: Workplace) -> Iterator[tuple[int, rows.RotationDay, Match]]:
    weeks, first_week = (
        max((row.week for row in place.scope.plan.rotation), default=0),
        person.person.rotation_week or 1,
    )
    if first_week > weeks:
        place.scope.at(person.person).fault("rotation_week", f"the table `rotation` has {weeks} weeks")
        return
    before = -Per(unit="week").windows(place.time, 1)[0].start  # days of the first week
    is_possible = {}
    for day in (own for own in range(place.days) if own not in person.given_days and own in person.employed):
        week = (first_week - 1 + (day + before) // WEEK) % weeks + 1
        if found := pattern.get((week, WEEKDAYS[(place.time.first_day + timedelta(day)).weekday()])):
            row, match = found
            if row not in is_possible:
                is_possible[row] = match.off | (~person.days_away_from(match) & place.opening.needs(match))
            if is_possible[row][day]:
                yield day, row, match
