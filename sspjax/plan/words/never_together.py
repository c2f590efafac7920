"""`never together`: no two of these people are at work at once."""

from collections.abc import Iterator

from sspjax._errors import InputError
from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    if said.who is None or len(said.who) < 2:
        raise InputError("`never together` needs two people or more under `who`")
    yield {"rule": "presence", "employees": said.who, "max": 1}


WORD = Word(
    "never together", "never at work together", others="not together", meaning="A break is not work", rules=_rules
)
