"""What a running solve reports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """The state of a running solve. The cost is infinite until there is a legal roster."""

    cost: float
    lower_bound: float
    gap: float
    seconds: float
