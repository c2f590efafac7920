"""`steady starts`: a person's shifts start at about the same time, within each window."""

from collections.abc import Iterator
from math import floor

from sspjax.plan.shift_types import Record
from sspjax.plan.windows import Per, runs_of_windows
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    rule: Record = {"rule": "steady", "employees": said.who, "match": said.match}
    rule["within"] = floor(place.time.in_periods(said.value))
    if said.per.rolling:
        yield rule | {"per": said.per.count, "rolling": True}
        return
    for days, length in runs_of_windows(said.per.windows(place.time, place.days), place.days):
        yield rule | {"days": days, "per": length}


WORD = Word(
    "steady starts",
    "{shifts} start within {value} of each other{per}",
    "hours",
    usual_per=Per(unit="week"),
    meaning="Only shifts in the plan are compared",
    rules=_rules,
)
