"""Choose a MIP solver, and run a block's model on it."""

from functools import partial
from math import ceil, inf

import numpy as np

from sspjax._exact import Cost
from sspjax._typing import Floats, Ints
from sspjax.mip.request import Effort, Request, Solver
from sspjax.mip.scip import solve_with_scip
from sspjax.mip.stages import LARGEST_COST, LARGEST_SUM, minimise_in_stages
from sspjax.mip.via_cvxpy import installed_name, solve_with_cvxpy
from sspjax.model.stop import Stop
from sspjax.problem.block import Block
from sspjax.problem.linear import Model


def solver_named(name: str) -> Solver:
    """SCIP itself, or any other solver through cvxpy."""
    return solve_with_scip if name.lower() == "scip" else partial(solve_with_cvxpy, installed_name(name))


def improve(model: Model, block: Block, solver: Solver, effort: Effort, stop: Stop, start: Floats) -> Ints | None:
    """A solution, from a known one. It proves nothing, so one model in floats will do whatever the costs."""
    matrices = model.matrices()
    cost = matrices.cost.astype(float)
    is_whole = np.abs(cost).max(initial=0) <= LARGEST_COST
    if not is_whole:
        cost = np.clip(cost * float(block.grid.step) / block.price_scale, -LARGEST_SUM, LARGEST_SUM)
    values = solver(Request(matrices._replace(cost=cost), effort, inf, is_whole, start), stop).values
    return None if values is None else np.round(values).astype(int)


def minimise_exactly(
    model: Model, block: Block, solver: Solver, effort: Effort, stop: Stop, cutoff: Cost
) -> tuple[Ints | None, Cost]:
    """The best solution found below the cutoff, and a bound on all solutions, which is at most the cutoff."""
    step, origin = block.grid.step, block.base + model.offset * block.grid.step
    if cutoff == -inf:
        return None, cutoff
    most = inf if cutoff == inf else ceil((cutoff - origin) / step) - 1
    values, bound = minimise_in_stages(model.matrices(), most, solver, effort, stop)
    return values, cutoff if bound > most else origin + step * bound
