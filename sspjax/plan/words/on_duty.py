"""`on duty`: so many of these people on each of some shifts, or at work whenever the place is open."""

from collections.abc import Iterator

import numpy as np

from sspjax._errors import InputError
from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said, Word
from sspjax.plan.workplace import Workplace
from sspjax.rules.match import Match
from sspjax.spelling.cells import key_of


def _rules(said: Said, place: Workplace) -> Iterator[Record]:
    """With shift types it counts the people on each of those, and so asks for nobody to cover their breaks."""
    people, opening = 1 if said.value is None else said.value, place.opening
    if said.match.off:
        raise InputError("nobody is on duty on a day off")
    if not any(own.types for own in said.match.alternatives):
        need = people * opening.is_open
        if duty := next((own for name, own in place.duties.items() if key_of(name) == key_of(said.row.who)), None):
            need = np.maximum(duty, 0 if said.value is None else need)
        yield {"rule": "presence", "employees": said.who, "min": (need * opening.periods_of(said.match)).tolist()}
        return
    for name in dict.fromkeys(own for match in said.match.alternatives for own in match.types or place.scope.types.all):
        of_type = opening.options.matching(Match(types=(name,)))
        is_needed = opening.days_of(of_type & opening.options.matching(said.match)) & (opening.cover.get(name, 1) > 0)
        yield {
            "rule": "staffing",
            "employees": said.who,
            "match": Match(types=(name,)),
            "min": (people * is_needed).tolist(),
        }


def _label(said: Said) -> str:
    when = f" on {said.shifts.in_words}" if said.shifts.text else ""
    return f"{1 if said.value is None else said.value} of {said.row.who or 'the staff'} on duty{when}"


WORD = Word(
    "on duty",
    "at least {value} of them on duty on {shifts}",
    "number",
    needs_value=False,
    own_label=_label,
    meaning="With shift types, it counts the people on each, breaks or not. "
    "Otherwise it holds whenever there is need, and a break is not work",
    rules=_rules,
)
