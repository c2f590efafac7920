"""`min days off`: at least so many days without a shift, in each window."""

from collections.abc import Iterator
from dataclasses import replace

from sspjax.plan.counting import counts
from sspjax.plan.shift_types import Record
from sspjax.plan.windows import Per
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace
from sspjax.rules.match import Match


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    return counts(said._replace(shifts=replace(said.shifts, match=Match(off=True))), place, "days", min=said.value)


WORD = Word(
    "min days off",
    "at least {value} days off{per}",
    "number",
    others="days off",
    meaning="They need not be in a row, and leave counts as off",
    usual_per=Per(unit="week"),
    rules=_rules,
)
