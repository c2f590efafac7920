"""`always together`: these people work the same shifts, on the days when all of them can."""

from collections.abc import Iterator

import numpy as np

from sspjax._errors import InputError
from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace
from sspjax.rules.match import Match


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    if said.who is None or len(said.who) < 2:
        raise InputError("`always together` needs two people or more under `who`")
    if not place.scope.types.all:
        raise InputError("it needs shift types, to tell which shifts are the same")
    all_can = np.ones(place.days, bool)
    for person in place.under(said):
        all_can &= person.free_days(Match()) | np.isin(np.arange(place.days), list(person.given_days))
    shifts = [Match(types=(name,)) for name in place.scope.types.all]
    yield {"rule": "together", "employees": said.who, "shifts": shifts, "days": np.flatnonzero(all_can).tolist()}


WORD = Word(
    "always together",
    "the same shifts",
    others="together, same shifts, work together",
    meaning="It holds on the days when all of them can work",
    rules=_rules,
)
