"""What a MIP solver is asked, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import Annotated, NamedTuple

from sspjax._typing import Floats
from sspjax.model.stop import Stop
from sspjax.problem.linear import Matrices


@dataclass(frozen=True)
class Effort:
    """When a MIP solver may give up. Only `seconds` reads the clock."""

    nodes: int | None = None
    seconds: float = inf
    gap: float = 0.0
    needs_cuts: bool = False  # however large the model, as where sums in whole shifts have targets


class Request(NamedTuple):
    matrices: Matrices
    effort: Effort
    cutoff: float  # only solutions below it are of interest
    whole_objective: bool
    start: Annotated[Floats, "variable"] | None


class SolverFailure(Exception):
    """The MIP solver itself failed. A fault in building its model is ours, and is raised as it is."""


class Outcome(NamedTuple):
    values: Annotated[Floats, "variable"] | None
    bound: float  # no solution is cheaper


Solver = Callable[[Request, Stop], Outcome]
