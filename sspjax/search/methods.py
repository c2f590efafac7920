"""The methods by name."""

from collections.abc import Callable

from sspjax.model.options import Method
from sspjax.search import hybrid, maee, mate, mh, mip_moves, mrl
from sspjax.search.steps import Search, Steps

METHODS: dict[Method, Callable[[Search], Steps[None]]] = {
    "hybrid": hybrid.run,
    "mrl": mrl.run,
    "maee": maee.run,
    "mate": mate.run,
    "mh": mh.run,
}


def takes_help(search: Search) -> bool:
    """Whether more seeds may work on the block. With a fixed number of rounds they would make the result vary."""
    return search.options.timed and search.options.method == "hybrid"


def racing(search: Search, cells: int) -> Steps[None] | None:
    """A block of a small instance may be proven by its flow model while its program is still being compiled."""
    return mip_moves.race(search) if takes_help(search) and mip_moves.is_worth_a_race(search, cells) else None
