"""Requests, and the days off on which a night from the day before may still end."""

import re
from collections.abc import Iterator

from sspjax import _limits
from sspjax.plan import rows
from sspjax.plan.absences import Absence
from sspjax.plan.cover import days_within
from sspjax.plan.prices import Prices
from sspjax.plan.selection import Selector
from sspjax.plan.source import Source
from sspjax.plan.workplace import Workplace
from sspjax.rules.kinds.request import RequestRule
from sspjax.rules.match import Match
from sspjax.rules.rule import Rule

_OFF = "No shift starts on such a day, but a night before may run on into it"


def request_rules(usual: str | float, place: Workplace, select: Selector, source: Source) -> Iterator[Rule]:
    """`usual` is the priority of a request that has none of its own."""
    scope, prices, told = place.scope, Prices(place.instance), dict[tuple, tuple[list[rows.Row], list[Rule]]]()
    for row in scope.plan.requests:
        with scope.at(row) as spot:
            name = spot.of("employee", scope.staff.one, row.employee)
            against = None if scope.types.knows(row.request) else re.fullmatch(r"(?i)(?:not|no) (.+)", row.request)
            match = spot.of("start", select, against[1] if against else row.request).match
            if (priority := usual if row.priority is None else row.priority) == "off":
                continue
            label = (row.label or f"request: {row.request}")[: _limits.NAME_LENGTH]
            fields = {"rule": "request", "name": label, "employees": (name,), "match": match, "want": not against}
            fields |= prices.fields(fields, priority)
            days = days_within(scope.time.days(row.date), place.days, spot, scope)
            own_rows, rules = told.setdefault((label, priority), ([], []))
            own_rows.append(row)
            rules += (made := [RequestRule.model_construct(**fields, day=day) for day in days])  # type: ignore[arg-type]
            yield from made
    for (label, priority), (own_rows, rules) in told.items():
        people = tuple(dict.fromkeys(name for rule in rules for name in rule.employees or ()))
        source.tell_of(label, own_rows, people, priority, rules, [_OFF] * any(own.matches[0].off for own in rules))


def days_off_rules(days_off: dict[str, list[Absence]], place: Workplace, source: Source) -> Iterator[Rule]:
    """For those who work nights, whose days off cannot simply be time off."""
    clock, label, rules = place.time.clock, "a day off", list[Rule]()
    for name, own in days_off.items():
        days = sorted({clock.day_number(absence.periods.stop - 1) for absence in own})
        fields = {"name": label, "employees": (name,), "match": Match(off=True)}
        rules += [RequestRule(**fields, day=day) for day in days if day < place.days]  # type: ignore[arg-type]
    if rules:
        own_rows = [absence.row for own in days_off.values() for absence in own]
        source.tell_of(label, own_rows, tuple(days_off), "must", rules, [_OFF], is_fixed=True)
    return iter(rules)
