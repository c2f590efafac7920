"""What a running solve reports."""

from collections.abc import Callable
from dataclasses import dataclass, field

from sspjax.model.solution import Solution


@dataclass(frozen=True)
class Progress:
    """The state of a running solve. The cost is infinite until there is a legal roster.

    `solution()` makes and checks the best roster so far, which takes a moment; it is None while there is none.
    """

    cost: float
    lower_bound: float
    gap: float
    seconds: float
    solution: Callable[[], Solution | None] = field(default=lambda: None, compare=False, repr=False)
