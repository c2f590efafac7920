"""`breaks`: the minutes of each break in these shifts, in place of their own."""

import re

from sspjax._errors import InputError
from sspjax.model.derived import ends_of
from sspjax.plan.shift_types import Record
from sspjax.plan.word import Said, Terms, Word
from sspjax.spelling.cells import number_of


def _change(said: Said, terms: Terms) -> None:
    parts = (re.sub(r"(?i) ?m(in(ute)?s?)?$", "", own.strip()) for own in re.split("[;,+]", said.value))
    lengths = [terms.time.whole_periods(number_of(own, ".")) for own in parts if own]
    for kind in said.types_in(terms):
        kind["breaks"] = _spread_breaks(kind, [own for own in lengths if own], terms.time.minutes)


def _spread_breaks(kind: Record, lengths: list[int], minutes: int) -> list[Record]:
    """Each may lie wherever the stretches around it allow; and without limits on those, an hour from its even place."""
    shortest, longest = ends_of(kind["length"])
    work, stretches = shortest - sum(lengths), len(lengths) + 1
    least, most = kind.get("min_stretch") or 1, kind.get("max_stretch") or longest
    has_limits, breaks = bool(kind.get("min_stretch") or kind.get("max_stretch")), list[Record]()
    for place, length in enumerate(lengths, 1):
        first = max(place * least, work - (stretches - place) * most)
        last = min(place * most, work + longest - shortest - (stretches - place) * least)
        even, leeway = work * place // stretches, 60 // minutes
        if not has_limits:
            first, last = max(first, even - leeway), min(last, even + leeway)
        # Halfway to its neighbours at most, which keeps the breaks in their order.
        first = max(first, (2 * place - 1) * work // (2 * stretches) * (place > 1))
        last = last if place == len(lengths) else min(last, (2 * place + 1) * work // (2 * stretches))
        if first > last:
            raise InputError(f"the breaks do not fit into {kind['name']!r} with the hours between them")
        breaks.append({"offset": [own + sum(lengths[: place - 1]) for own in (first, last)], "length": length})
    return breaks


WORD = Word("breaks", "breaks of {value} minutes in {shifts}", "text", takes_who=False, comes_last=True, change=_change)
