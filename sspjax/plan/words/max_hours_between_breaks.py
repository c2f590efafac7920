"""`max hours between breaks`: each stretch of work in these shifts lasts at most so long."""

from math import floor

from sspjax.plan.word import Said, Terms, Word


def _change(said: Said, terms: Terms) -> None:
    for kind in said.types_in(terms):
        kind["max_stretch"] = max(1, floor(terms.time.in_periods(said.value)))


WORD = Word(
    "max hours between breaks", "at most {value} between breaks in {shifts}", "hours", takes_who=False, change=_change
)
