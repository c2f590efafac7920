"""`min days`: at least so many days with a shift, in each window. A day of two shifts counts once."""

from collections.abc import Iterator

from sspjax.plan.counting import SHRINKS, counts
from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    return counts(said, place, "days", min=said.value)


WORD = Word("min days", "at least {value} days with {shifts}{per}", "number", meaning=SHRINKS, rules=_rules)
