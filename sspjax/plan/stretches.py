"""Limits on days or weekends in a row, and patterns of days. Several words share them."""

from collections.abc import Iterator

from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said
from sspjax.plan.workplace import Workplace
from sspjax.rules.match import Match

WEEKEND = "A weekend is the days that it names, or Saturday and Sunday. It counts if a shift starts on any of them"


def never(said: Said, *pattern: Match) -> Record:
    """No days in a row fit this pattern."""
    return {"rule": "sequence", "employees": said.who, "pattern": pattern}


def at_least_in_a_row(said: Said, place: Workplace, match: Match) -> Iterator[Record]:
    """Leave excuses a stretch of work that it cuts short, and so does the end of someone's employment."""
    by_excuses: dict[tuple[int, ...], list[str]] = {}
    for person in place.under(said) if said.value else ():
        days = [day for day, part in person.leave.items() if day >= 0 and part == 1]
        days += [person.employed.stop] * (0 <= person.employed.stop < place.days)
        by_excuses.setdefault(() if match.off else tuple(sorted(days)), []).append(person.employee.name)
    for days_excused, names in by_excuses.items():
        whom = said.who if len(by_excuses) == 1 else tuple(names)
        yield {"rule": "run", "employees": whom, "match": match, "min": said.value, "excused": days_excused}
