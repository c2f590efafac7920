"""`min shifts`: at least so many shifts, in each window."""

from collections.abc import Iterator

from sspjax.plan.counting import SHRINKS, counts
from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    return counts(said, place, place.unit_of(said.match), min=said.value)


WORD = Word("min shifts", "at least {value} {shifts}{per}", "number", meaning=SHRINKS, rules=_rules)
