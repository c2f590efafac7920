"""Which method works on a block."""

from collections.abc import Callable

from sspjax.model.options import Method
from sspjax.search import loop, maee, mate, mh, mip_moves, mrl
from sspjax.search.host_turns import round_on_host
from sspjax.search.steps import Search, Steps
from sspjax.tuning.tours import HOST_TURNS

_PUBLISHED: dict[Method, Callable[[Search], Steps[None]]] = {
    "mrl": mrl.run,
    "maee": maee.run,
    "mate": mate.run,
    "mh": mh.run,
}


def main_steps(search: Search) -> Steps[None]:
    """Of the method that the options name."""
    if search.options.method in _PUBLISHED:
        return _PUBLISHED[search.options.method](search)
    return loop.run(search)


def assisting(search: Search, seed: int) -> Steps[None]:
    """Of one more seed, for a block that `takes_help`."""
    return loop.run(search, seed)


def bounding(search: Search) -> Steps[None]:
    """For a block whose bound alone is wanted."""
    return loop.bound_only(search)


def takes_help(search: Search) -> bool:
    """Whether more seeds may work on the block. With a fixed number of rounds they would make the result vary."""
    return search.options.timed and search.options.method == "hybrid"


def racing(search: Search, cells: int) -> Steps[None] | None:
    """A block of a small instance may be proven by its flow model while its program is still being compiled."""
    return mip_moves.race(search) if takes_help(search) and mip_moves.is_worth_a_race(search, cells) else None


def rounding_meanwhile(search: Search) -> Steps[None]:
    """For a block that `gains_on_host`, so that it has a useful roster while its program is still being compiled.

    It gets twice its time, since it shares the interpreter with JAX's tracing.
    """
    yield from ()
    round_on_host(search.state, search.random(0), 2 * HOST_TURNS.seconds, search.stop)
