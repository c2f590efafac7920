"""`max days`: at most so many days with a shift, in each window. A day of two shifts counts once."""

from collections.abc import Iterator

from sspjax.plan.counting import LOOKS_BACK, counts
from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    return counts(said, place, "days", max=said.value)


WORD = Word(
    "max days", "at most {value} days with {shifts}{per}", "number", meaning=LOOKS_BACK, bars=True, rules=_rules
)
