"""`min rest`: so many hours from the end of a person's shift to the start of their next."""

from math import ceil

from sspjax.plan.word import Said, Terms, Word


def _change(said: Said, terms: Terms) -> None:
    periods = ceil(terms.time.in_periods(said.value))
    for name in (None,) if said.who is None else said.who:
        terms.rest[name] = max(terms.rest.get(name, 1), periods)


WORD = Word("min rest", "at least {value} of rest between shifts", "hours", change=_change)
