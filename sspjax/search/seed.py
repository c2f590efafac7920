"""One of the walks through a block's neighbourhoods, which all share its best roster and bound."""

from functools import cached_property

from sspjax.mip.choices import has_graphs
from sspjax.search.device_moves import DeviceMoves
from sspjax.search.exact_moves import ExactMoves
from sspjax.search.steps import Search
from sspjax.search.week_rounds import WeekRounds
from sspjax.tuning.search import ROUNDS


class Seed:
    """Its random numbers, round and moves. Those are made when first needed, as a long plan may not fit whole."""

    def __init__(self, search: Search, number: int) -> None:
        self.search, self.state, self.block = search, search.state, search.block
        self.is_first = number == 0
        self.round = 0
        self.random = search.random(number)

    @cached_property
    def device(self) -> DeviceMoves:
        return DeviceMoves(self.search, self.random)

    @cached_property
    def exact(self) -> ExactMoves | None:
        return ExactMoves(self.search, self.random) if has_graphs(self.block) else None

    @cached_property
    def weeks(self) -> WeekRounds | None:
        """For a plan that is cut into stretches."""
        return WeekRounds(self.search, self.random) if self.state.weeks.stretches else None

    def temperature(self) -> float:
        return float(self.random.choice(ROUNDS.temperatures))

    def allowance(self, name: str, idle_share: float) -> float:
        """The seconds that a neighbourhood may still spend in vain."""
        return idle_share * self.search.seconds_spent - self.state.ledger.wasted(name)
