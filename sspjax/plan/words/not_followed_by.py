"""`not followed by`: after these shifts, those never come on the next day, or in that order on the next days."""

from collections.abc import Iterator

from sspjax.plan.shift_types import Record
from sspjax.plan.stretches import never
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    yield never(said, said.match, *(own.match for own in said.value))


WORD = Word(
    "not followed by", "{shifts} are not followed by {value}", "shifts", others="never followed by", rules=_rules
)
