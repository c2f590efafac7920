"""`min hours`: at least so many hours of work, in each window."""

from collections.abc import Iterator
from math import ceil

from sspjax.plan.counting import ONLY_INSIDE, SHRINKS, counts
from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    return counts(said, place, "periods", min=ceil(place.time.in_periods(said.value)))


WORD = Word(
    "min hours", "at least {value} on {shifts}{per}", "hours", meaning=f"{ONLY_INSIDE}. {SHRINKS}", rules=_rules
)
