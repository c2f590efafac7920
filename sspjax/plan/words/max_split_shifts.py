"""`max split shifts`: at most so many days with two shifts, in each window."""

from collections.abc import Iterator
from dataclasses import replace

from sspjax.plan.counting import counts
from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace
from sspjax.rules.match import Match


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    if not place.has_split_days:
        said.spot.warn("rule", "nobody has two shifts a day; `max shifts` 2 per `day` allows that")
    return counts(said._replace(shifts=replace(said.shifts, match=Match(split=True))), place, "days", max=said.value)


WORD = Word(
    "max split shifts",
    "at most {value} days with two shifts{per}",
    "number",
    others="max splits, max split days, max doubles",
    rules=_rules,
)
