"""Choose a MIP solver, and run a block's model on it."""

from functools import partial
from math import inf

import numpy as np

from sspjax._mip.request import Effort, Outcome, Request, Solver
from sspjax._mip.scip import solve_with_scip
from sspjax._mip.via_cvxpy import installed_name, solve_with_cvxpy
from sspjax._model.stop import Stop
from sspjax._problem.block import Block
from sspjax._problem.linear import Model
from sspjax._typing import Floats


def solver_named(name: str) -> Solver:
    return solve_with_scip if name.lower() == "scip" else partial(solve_with_cvxpy, installed_name(name))


def minimise(
    model: Model,
    block: Block,
    solver: Solver,
    effort: Effort,
    stop: Stop,
    cutoff: float = inf,
    start: Floats | None = None,
) -> Outcome:
    """The cutoff and the bound are in the block's costs."""
    unit = block.cost_step or block.price_scale
    matrices = model.matrices(unit)
    limit = (cutoff - model.offset) / unit
    if block.cost_step:
        matrices = matrices._replace(cost=np.round(matrices.cost))
        limit = float(np.floor(limit + 1e-3)) + 0.5  # midway between two costs, clear of any tolerance
    outcome = solver(Request(matrices, effort, limit, block.cost_step > 0, start), stop)
    values = None if outcome.values is None else np.round(outcome.values).astype(int)
    # A search that finds nothing under the limit has ruled out everything under the cutoff, and no more.
    return Outcome(values, cutoff if outcome.bound >= limit else min(cutoff, outcome.bound * unit + model.offset))
