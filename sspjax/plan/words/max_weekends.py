"""`max weekends`: at most so many weekends with a shift, in each window."""

from collections.abc import Iterator

from sspjax.plan.counting import LOOKS_BACK, counts
from sspjax.plan.shift_types import Record
from sspjax.plan.stretches import WEEKEND
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    return counts(said, place, "weekends", max=said.value)


WORD = Word(
    "max weekends",
    "at most {value} weekends with {shifts}{per}",
    "number",
    meaning=f"{WEEKEND}. {LOOKS_BACK}",
    rules=_rules,
)
