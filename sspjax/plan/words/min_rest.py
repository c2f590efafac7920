"""`min rest`: so many hours between a person's shifts; or once a stretch of these shifts ends."""

from collections.abc import Iterator
from math import ceil

from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said, Terms, Word
from sspjax.plan.workplace import Workplace


def _change(said: Said, terms: Terms) -> None:
    periods = ceil(terms.time.in_periods(said.value))
    for name in (None,) if said.who is None else said.who:
        terms.rest[name] = max(terms.rest.get(name, 1), periods)


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    length = ceil(place.time.in_periods(said.value))
    yield from [{"rule": "recovery", "employees": said.who, "match": said.match, "length": length}] * bool(length)


def _label(said: Said) -> str:
    when = f"after {said.shifts.in_words}" if said.shifts.text else "between shifts"
    return f"at least {round(said.value, 2):g} h of rest {when}"


WORD = Word(
    "min rest",
    "at least {value} of rest after {shifts}",
    "hours",
    others="rest after",
    meaning="It is due once a stretch of those ends, by the clock",
    own_label=_label,
    rules=_rules,
    change=_change,
    changes_if=lambda row: row.shifts is None,
)
