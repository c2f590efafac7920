"""Branch and bound on the side rules. The relaxation may spread a task over several starts, which no roster can."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from math import inf
from typing import Annotated

import numpy as np

from sspjax._exact import Cost
from sspjax._typing import Bools, Floats
from sspjax.lagrange.bound import Multipliers
from sspjax.problem.block import Block
from sspjax.tuning.search import BRANCHING


@dataclass(frozen=True, eq=False)
class Leaf:
    """The rosters that use none of the barred cells."""

    barred: Annotated[Bools, "period mode"]
    bound: Cost = -inf
    multipliers: Multipliers | None = None  # of the latest ascent, which may be its parent's
    stalls: int = 0  # its ascents that left nothing to branch on


class Tree:
    """Every legal roster is in some leaf, so the least of their bounds is true. A block's seeds share one tree."""

    def __init__(self, block: Block) -> None:
        self._block = block
        self._leaves = [Leaf(np.zeros((len(block.periods), block.modes), bool))]
        self._taken: set[Leaf] = set()
        self._lock = threading.Lock()
        self.fruitless = 0  # ascents in a row that closed little of their leaf's gap

    @property
    def bound(self) -> Cost:
        with self._lock:
            return min(leaf.bound for leaf in self._leaves)

    def leaves_below(self, ceiling: Cost) -> list[Leaf]:
        """The lowest first."""
        with self._lock:
            return sorted((leaf for leaf in self._leaves if leaf.bound < ceiling), key=lambda leaf: leaf.bound)

    @contextmanager
    def next_leaf(self, ceiling: Cost) -> Iterator[Leaf | None]:
        """Take the lowest leaf that no other seed has; None where raising any of those could not raise the bound."""
        with self._lock:
            stalled = (leaf.bound for leaf in self._leaves if leaf.stalls >= BRANCHING.patience)
            ceiling = min([ceiling, *stalled])
            free = (leaf for leaf in self._leaves if leaf not in self._taken and leaf.bound < ceiling)
            if lowest := min(free, key=lambda leaf: leaf.bound, default=None):
                self._taken.add(lowest)
        try:
            yield lowest
        finally:
            with self._lock:
                self._taken -= {lowest}

    def split(
        self, leaf: Leaf, bound: Cost, multipliers: Multipliers, usage: Annotated[Floats, "period mode"], cost: Cost
    ) -> None:
        """Put a leaf's branches in its place, after an ascent with this bound and mean usage. `cost` is the best's."""
        climbed = replace(leaf, bound=max(leaf.bound, bound), multipliers=multipliers)
        ways = next(filter(None, (rule.branches(self._block, leaf.barred, usage) for rule in self._block.rules)), [])
        branches = [replace(climbed, barred=barred, stalls=0) for barred in ways]
        is_gain = bound - leaf.bound >= BRANCHING.least_gain * (cost - leaf.bound)
        with self._lock:
            self._leaves.remove(leaf)
            self._leaves += branches or [replace(climbed, stalls=leaf.stalls + 1)]
            self.fruitless = 0 if is_gain else self.fruitless + 1
