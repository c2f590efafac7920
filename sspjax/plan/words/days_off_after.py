"""`days off after`: so many days off once a stretch of these shifts ends."""

from collections.abc import Iterator

from sspjax._errors import InputError
from sspjax.plan.shift_types import Record
from sspjax.plan.stretches import never
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace
from sspjax.rules.match import Match

_MOST_DAYS_OFF = 6  # a sequence has seven places


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    """The day after is not another kind of shift, and no shift comes after too few days off."""
    if not said.shifts.is_types_alone:
        raise InputError("`days off after` needs shift types under `shifts`")
    if said.value > _MOST_DAYS_OFF:
        raise InputError(f"it may ask for up to {_MOST_DAYS_OFF} days off")
    types = place.scope.types.all
    if said.value and (others := tuple(name for name in types if name not in (said.match.types or types))):
        yield never(said, said.match, Match(types=others))
    for days in range(1, said.value):
        yield never(said, said.match, *[Match(off=True)] * days, Match())


WORD = Word(
    "days off after",
    "{value} days off after {shifts}",
    "number",
    meaning="They count from the day after the last of those shifts starts",
    rules=_rules,
)
