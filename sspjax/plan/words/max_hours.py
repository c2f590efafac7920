"""`max hours`: at most so many hours of work, in each window."""

from collections.abc import Iterator
from math import floor

from sspjax.plan.counting import LOOKS_BACK, ONLY_INSIDE, counts
from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    return counts(said, place, "periods", max=floor(place.time.in_periods(said.value)))


WORD = Word(
    "max hours",
    "at most {value} on {shifts}{per}",
    "hours",
    meaning=f"{ONLY_INSIDE}. {LOOKS_BACK}",
    bars=True,
    rules=_rules,
)
