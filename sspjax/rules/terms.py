"""What a personal rule compiles to: things to count along a tour, and what the counts cost."""

from collections.abc import Callable, Hashable
from fractions import Fraction
from math import inf
from typing import Annotated, Any, NamedTuple, Protocol

from sspjax._typing import Bools, Ints
from sspjax.rules.match import Choices

HARD = inf  # the cost of a miss that is not allowed


class Automaton(Protocol):
    """Reads one letter a day. It must be hashable, and equal to others that do the same, as a frozen dataclass is."""

    @property
    def start(self) -> Hashable:
        """The state before the first day that is known."""

    def step(self, state: Any, letter: int) -> tuple[Hashable, int]:
        """The next state, and what this day adds to the count."""


class Window(NamedTuple):
    """Limits on the sum of a count over some days, inclusive."""

    first: int
    last: int
    least: int = 0
    most: float = inf
    miss_cost: Fraction | float = HARD  # for each unit outside those two
    target: Fraction = Fraction()
    target_cost: Fraction = Fraction()

    def cost(self, total: int) -> Fraction | float:
        """Exact, and convex in the total."""
        outside = max(self.least - total, 0) + int(max(total - self.most, 0))
        return self.target_cost * (total - self.target) ** 2 + (self.miss_cost * outside if outside else 0)

    @property
    def is_hard(self) -> bool:
        return self.miss_cost == HARD


class Term(NamedTuple):
    """A count along the days. Either each unit of it has a `cost`, or its sums over `windows` have limits.

    `letters` tells what each choice of a day looks like to this term. Without an automaton, that is the count itself.
    An automaton reads the history first. What it counts there is dropped.

    With `within`, the letters are not summed. They are values, or 0 for none, that should lie in one band of that width
    in each window. Each unit by which one lies outside the best band is a miss.
    """

    letters: Callable[[Choices], Annotated[Ints | Bools, "choice"]]
    automaton: Automaton | None = None
    cost: Fraction | float = HARD
    windows: tuple[Window, ...] = ()  # in order, and not overlapping
    days: range | None = None  # where a cost without an automaton arises on a few days only, saying so saves time
    within: int | None = None
