"""What is known about one block."""

import logging
import threading
from collections.abc import Callable
from fractions import Fraction
from itertools import count
from math import inf

from sspjax._exact import Cost
from sspjax.lagrange.bound import Multipliers, Relaxation, relax
from sspjax.lagrange.cost_levels import CostLevels
from sspjax.model.options import Options
from sspjax.problem.block import Block, Roster
from sspjax.search.ledger import Ledger
from sspjax.search.tree import Tree
from sspjax.search.weeks import Weeks
from sspjax.tuning.steps import CROWD


class BlockState:
    """The best roster and bound so far. Its methods change them under a lock, so any thread may call those."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.roster: Roster | None = None
        self.cost: Cost = inf
        self.bound: Cost = Fraction()
        self.relaxation: Relaxation | None = None  # the best one
        self.levels = CostLevels(block)
        self.tree = Tree(block)
        self.weeks = Weeks(block)
        self.ledger = Ledger()
        self.day_turns = count()  # the seeds share one walk through the days
        self.day_effort = max(1, len(block.units) / CROWD.small_crew)  # a factor on the length of a day's rounding
        self.rounding_scale = 1.0  # of the latest rounding that gained
        self.under_way = False  # past its first steps, so that more seeds could work on it
        self.has_ascended = False  # so that its multipliers are worth rounding from
        self.has_rounded = False
        self.is_assisted = False  # by another seed
        self.problems: list[str] = []  # warnings, for the caller's thread to raise
        self._lock = threading.RLock()
        self._amending = threading.Lock()

    @property
    def multipliers(self) -> Multipliers:
        """The best ones so far."""
        return self.relaxation.multipliers if self.relaxation else Multipliers.neutral(self.block)

    @property
    def gap(self) -> float:
        return float(self.cost - self.bound)

    @property
    def ceiling(self) -> Cost:
        """Only rosters that cost less than this can be better than the best."""
        return self.levels.ceiling_below(self.cost)

    @property
    def is_rounded(self) -> bool:
        """Whether any search has bettered the first roster."""
        return self.under_way and self.has_rounded

    @property
    def proven(self) -> bool:
        """Both are exact, so there is no tolerance."""
        with self._lock:
            return self.bound == self.cost < inf

    def is_settled(self, options: Options) -> bool:
        """Without a clock each block meets `gap` on its own, since no decision may depend on another's progress."""
        close = not options.timed and self.cost < inf and self.gap <= self.cost * options.gap
        return self.proven or close or self.bound == inf

    def offer(self, roster: Roster | None) -> bool:
        """Keep the roster if it is legal and no dearer, so that plateaus are crossed. Returns whether it is cheaper."""
        cost = inf if roster is None else self.block.cost(roster)
        with self._lock:
            is_cheaper = cost < self.cost
            if cost <= self.cost and cost < inf:
                self.roster, self.cost = roster, cost
                self._drop_false_bound()
        return is_cheaper

    def amend(self, change: Callable[[Roster], Roster]) -> None:
        """Offer a change to the best roster. Seeds take turns in this, so that none undoes another's."""
        with self._amending:
            if (roster := self.roster) is not None:
                self.offer(change(roster))

    def certify(self, multipliers: Multipliers, tilt: float = 0.0) -> None:
        """Compute the bound that these multipliers prove."""
        self.adopt(relax(self.levels.tilted(tilt) if tilt else self.block, multipliers), tilt)

    def adopt(self, relaxation: Relaxation, tilt: float = 0.0) -> None:
        """Take the bound of this relaxation, and keep it if it is the best."""
        with self._lock:
            if not tilt and (self.relaxation is None or relaxation.bound > self.relaxation.bound):
                self.relaxation = relaxation
            self.raise_bound(relaxation.bound, tilt)

    def raise_bound(self, bound: Cost, tilt: float = 0.0) -> None:
        with self._lock:
            self.levels.add(bound, tilt)
            self.bound = max(self.bound, self.levels.bound)
            self._drop_false_bound()

    def _drop_false_bound(self) -> None:
        if self.bound > self.cost:
            problem = f"a bound of {float(self.bound):.15g} was above a roster of {float(self.cost):.15g}"
            logging.getLogger(__name__).error(problem)
            self.report(f"{problem}, so it is dropped; please report this bug")
            self.bound, self.levels = Fraction(), CostLevels(self.block)

    def mark_under_way(self) -> None:
        self.under_way = True

    def mark_ascended(self) -> None:
        self.has_ascended = True

    def report(self, problem: str) -> None:
        with self._lock:
            self.problems.append(problem)
