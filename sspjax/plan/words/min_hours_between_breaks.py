"""`min hours between breaks`: each stretch of work in these shifts lasts at least so long."""

from math import ceil

from sspjax.plan.word import Said, Terms, Word


def _change(said: Said, terms: Terms) -> None:
    for kind in said.types_in(terms):
        kind["min_stretch"] = max(1, ceil(terms.time.in_periods(said.value)))


WORD = Word(
    "min hours between breaks", "at least {value} between breaks in {shifts}", "hours", takes_who=False, change=_change
)
