"""`max in a row`: at most so many days in a row with a shift."""

from collections.abc import Iterator

from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    yield {"rule": "run", "employees": said.who, "match": said.match, "max": said.value}


WORD = Word(
    "max in a row",
    "at most {value} {shifts} in a row",
    "number",
    others="max days in a row, max shifts in a row, max consecutive days",
    bars=True,
    rules=_rules,
)
