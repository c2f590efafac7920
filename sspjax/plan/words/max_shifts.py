"""`max shifts`: at most so many shifts, in each window. Two per day allows days of two shifts."""

from collections.abc import Iterator

from sspjax._errors import InputError
from sspjax.plan import rows
from sspjax.plan.counting import LOOKS_BACK, counts
from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said, Terms, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    return counts(said, place, place.unit_of(said.match), max=said.value)


def _allows_two_a_day(row: rows.Rule) -> bool:
    is_daily = (row.per or "").lower().removeprefix("per ") in ("day", "daily", "a day", "1 day")
    return is_daily and row.shifts is None and isinstance(row.value, float) and row.value > 1


def _change(said: Said, terms: Terms) -> None:
    if said.value > 2:
        raise InputError("a day can have two shifts at most")
    terms.may_split.update((None,) if said.who is None else said.who)


WORD = Word(
    "max shifts",
    "at most {value} {shifts}{per}",
    "number",
    meaning=LOOKS_BACK,
    meaning_of_change="Two that do not overlap may share a day. Rest then holds between days",
    bars=True,
    rules=_rules,
    change=_change,
    changes_if=_allows_two_a_day,
)
