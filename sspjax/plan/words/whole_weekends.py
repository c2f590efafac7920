"""`whole weekends`: a shift on every day of a weekend, or on none."""

from collections.abc import Iterator

from sspjax._errors import InputError
from sspjax.plan.shift_types import Record
from sspjax.plan.stretches import never
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace
from sspjax.rules.match import Match


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    if any(own.kinds - {"days"} for own in said.shifts.parts):
        raise InputError("`whole weekends` takes only the weekend's days under `shifts`")
    for day in said.shifts.weekend[:-1]:
        for is_off in (False, True):
            yield never(said, Match(weekdays=(day,), off=is_off), Match(off=not is_off))


def _label(said: Said) -> str:
    days = said.shifts.weekend
    return "both days of a weekend, or neither" if days == ("sat", "sun") else f"all of {said.shifts.text}, or none"


WORD = Word(
    "whole weekends", "whole weekends or none, of {shifts}", others="complete weekends", own_label=_label, rules=_rules
)
