"""What is known about one block, shared by all the strands of work on it."""

import threading
from collections.abc import Callable, Generator
from dataclasses import dataclass, field
from math import inf
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np

from sspjax._block import Block, Roster
from sspjax._bound import Multipliers, Relaxation, relax
from sspjax._ladder import Ladder
from sspjax._options import Options
from sspjax._stop import Stop, Stopped
from sspjax.cover._model import Solver

if TYPE_CHECKING:
    from sspjax.lagrange._jobs import Job
    from sspjax.lagrange._shape import Shape

T = TypeVar("T")
# A method is a generator. It yields a job and is sent its result, or yields None to let other blocks have a turn.
Steps = Generator["Job | None", Any, T]


@dataclass
class Setting:
    """What the searches of one instance share."""

    options: Options
    stop: Stop
    solver: Solver
    share: Callable[[], float] = lambda: inf  # the seconds of work that one block can still expect
    pace: Callable[["Shape"], float] = lambda shape: 0.0  # seconds per step, where known
    problems: list[str] = field(default_factory=list)  # warnings, for the calling thread to raise

    @property
    def timed(self) -> bool:
        """Whether decisions may read the clock."""
        return self.options.rounds is None


class Search:
    def __init__(self, block: Block, setting: Setting, number: int) -> None:
        self.block, self.setting, self.number = block, setting, number
        self.shape: Shape | None = None
        self.roster: Roster | None = None
        self.cost = inf
        self.bound = 0.0
        self.relaxation: Relaxation | None = None
        self.ladder = Ladder(block)
        self.seconds = 0.0  # of work so far
        self.under_way = False  # past its first steps, so that more strands could work on it
        self.bound_only = False
        self._lock = threading.Lock()

    def random(self, strand: int) -> np.random.Generator:
        return np.random.default_rng([self.setting.options.seed, self.number, strand])

    @property
    def proven(self) -> bool:
        return self.cost < inf and self.cost - self.bound <= 1e-9 * max(abs(self.cost), self.block.grain)

    @property
    def settled(self) -> bool:
        """Without a clock each block meets `gap` on its own, since no decision may depend on another's progress."""
        close = not self.setting.timed and self.cost < inf and self.bound >= self.cost * (1 - self.setting.options.gap)
        return self.proven or close or self.bound == inf

    def offer(self, roster: Roster | None) -> None:
        """An equal roster is taken too, so that the search can cross plateaus."""
        cost = inf if roster is None else self.block.cost(roster)
        with self._lock:
            if cost <= self.cost and cost < inf:
                self.roster, self.cost = roster, cost

    def certify(self, multipliers: Multipliers, tilt: float = 0.0) -> None:
        relaxation = relax(self.ladder.tilted(tilt) if tilt else self.block, multipliers)
        if not tilt and (self.relaxation is None or relaxation.value > self.relaxation.value):
            self.relaxation = relaxation
        self.raise_bound(relaxation.value - relaxation.error, tilt)

    def raise_bound(self, bound: float, tilt: float = 0.0) -> None:
        with self._lock:
            self.ladder.add(bound, tilt)
            self.bound = max(self.bound, self.ladder.bound)

    def guarded(self, solve: Callable[[], T]) -> T | None:
        """A failure in the MIP solver costs a warning, and the search goes on without its answer."""
        try:
            return solve()
        except Stopped:
            raise
        except Exception as error:
            self.setting.problems.append(f"the MIP solver failed ({error}); going on without it")
            return None
