"""`supervised by`: these people work only while one of those does. Nobody supervises themselves."""

from collections.abc import Iterator

from sspjax._errors import InputError
from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    if not said.value:
        raise InputError("it needs some people who supervise")
    names = [own.employee.name for own in place.under(said)]
    if plain := tuple(name for name in names if name not in said.value):
        yield {"rule": "supervision", "employees": plain, "by": said.value}
    for name in (own for own in names if own in said.value and said.who is not None):
        if others := tuple(own for own in said.value if own != name):
            yield {"rule": "supervision", "employees": (name,), "by": others}
        else:
            yield {"rule": "presence", "employees": (name,), "max": 0}


WORD = Word(
    "supervised by",
    "only at work beside {value}",
    "who",
    meaning="Nobody supervises themselves, and a break is not work",
    rules=_rules,
)
