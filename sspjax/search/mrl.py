"""MRL: run the subgradient loop, and keep the cheapest roster that any iteration's words happen to form."""

from sspjax.search.published import Remainder
from sspjax.search.steps import Search, Steps


def run(search: Search) -> Steps[None]:
    everything = Remainder(search)
    yield from everything.loop(everything.starting_multipliers, share=1)
