"""`max weekends in a row`: at most so many weekends in a row with a shift."""

from collections.abc import Iterator

from sspjax.plan.shift_types import Record
from sspjax.plan.stretches import WEEKEND
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    weekends = {"of": "weekends", "weekend": said.shifts.weekend}
    yield {"rule": "run", "employees": said.who, "match": said.match, "max": said.value, **weekends}


WORD = Word(
    "max weekends in a row", "at most {value} weekends with {shifts} in a row", "number", meaning=WEEKEND, rules=_rules
)
