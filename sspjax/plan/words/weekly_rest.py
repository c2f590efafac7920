"""`weekly rest`: each whole week holds so many hours in a row without work."""

from collections.abc import Iterator
from math import ceil

from sspjax._errors import InputError
from sspjax.plan.shift_types import Record
from sspjax.plan.windows import Per
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    if said.per != Per(unit="week"):
        raise InputError("`weekly rest` is per week")
    length, first = ceil(place.time.in_periods(said.value)), said.per.windows(place.time, 1)[0].start
    yield from [{"rule": "weekly_rest", "employees": said.who, "length": length, "week_starts": first}] * bool(length)


WORD = Word(
    "weekly rest",
    "{value} in a row without work{per}",
    "hours",
    others="min weekly rest",
    meaning="They lie within the week. A week that is not known whole is left out",
    usual_per=Per(unit="week"),
    rules=_rules,
)
