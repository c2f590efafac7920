"""`last resort`: these people work only where cover or a `must` would otherwise be missed."""

from collections.abc import Iterator

import numpy as np

from sspjax._errors import InputError
from sspjax._exact import exact
from sspjax.plan.prices import LAST_RESORT, SHIFT_SHORT, Prices
from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace
from sspjax.rules.kinds.staffing import StaffingRule
from sspjax.rules.match import Match


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    if said.who is None:
        raise InputError("`last resort` needs some people under `who`")
    cover = (own.under_cost for own in place.instance.rules if isinstance(own, StaffingRule) and own.under_cost)
    shortage = min((exact(np.max(own)) for own in cover), default=SHIFT_SHORT * Prices(place.instance).hour_short)
    yield {
        "rule": "count",
        "employees": said.who,
        "of": place.unit_of(Match()),
        "max": 0,
        "cost": float(LAST_RESORT * shortage),
    }


WORD = Word(
    "last resort",
    "shifts only as a last resort",
    others="agency, bank staff",
    priority="high",
    meaning="Each costs a little less than a missing person. They have no fair share, and 0 hours is no target",
    rules=_rules,
)
