"""`min days off in a row`: days off come in stretches of at least so many."""

from collections.abc import Iterator

from sspjax.plan.shift_types import Record
from sspjax.plan.stretches import at_least_in_a_row
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace
from sspjax.rules.match import Match


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    return at_least_in_a_row(said, place, Match(off=True))


WORD = Word(
    "min days off in a row",
    "at least {value} days off in a row",
    "number",
    meaning="It asks for no days off; it only keeps those that there are together",
    rules=_rules,
)
