"""`min in a row`: shifts come in stretches of at least so many days."""

from collections.abc import Iterator

from sspjax.plan.shift_types import Record
from sspjax.plan.stretches import at_least_in_a_row
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    return at_least_in_a_row(said, place, said.match)


WORD = Word(
    "min in a row",
    "at least {value} {shifts} in a row",
    "number",
    others="min days in a row, min shifts in a row",
    meaning="A stretch that leave or the end of the plan cuts short is excused",
    rules=_rules,
)
