"""Any other MIP solver, through cvxpy."""

import threading
from math import inf
from typing import Any

import numpy as np

from sspjax._errors import InputError, suggestion
from sspjax._mip.request import Effort, Outcome, Request
from sspjax._model.stop import Stop

_ONE_AT_A_TIME = threading.Lock()  # cvxpy numbers its expressions with an unguarded counter
_USUAL_GAP = 1e-3  # what "optimal" may mean for a solver whose gap we neither set nor read


def installed_name(name: str) -> str:
    try:
        from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS
    except ImportError:
        raise InputError(f"the MIP solver {name!r} needs cvxpy: install sspjax with its `cvxpy` extra") from None
    known = sorted({solver.lower() for solver in INSTALLED_MI_SOLVERS} | {"scip"})
    if name.lower() not in known:
        raise InputError(
            f"the MIP solver {name!r} is not installed (found: {', '.join(known)}){suggestion(name, known)}"
        )
    return name.upper()


def _options(solver: str, effort: Effort, seconds: float) -> dict[str, Any]:
    nodes = effort.nodes or 2**31 - 1
    options: dict[str, dict[str, Any]] = {
        "HIGHS": {"time_limit": seconds, "mip_rel_gap": effort.gap, "mip_max_nodes": nodes},
        "SCIPY": {"scipy_options": {"time_limit": seconds, "node_limit": nodes}},
        "GUROBI": {"TimeLimit": seconds, "NodeLimit": nodes},
        "CPLEX": {"cplex_params": {"timelimit": seconds, "mip.limits.nodes": nodes}},
        "MOSEK": {"mosek_params": {"MSK_DPAR_OPTIMIZER_MAX_TIME": seconds}},
        "CBC": {"maximumSeconds": seconds},
    }
    return options.get(solver, {})


def solve_with_cvxpy(solver: str, request: Request, stop: Stop) -> Outcome:
    with _ONE_AT_A_TIME:
        import cvxpy as cp
        from scipy.sparse import csr_array

        stop.check()
        model = request.matrices
        x = cp.Variable(len(model.cost), integer=(np.flatnonzero(model.integer),), bounds=[0, model.upper])
        matrix = csr_array((model.value, (model.row, model.column)), (len(model.side), len(model.cost)))
        # cvxpy drops a row without terms, even one that cannot hold.
        empty = np.diff(matrix.indptr) == 0
        if (empty & np.where(model.equal, model.side != 0, model.side < 0)).any():
            return Outcome(None, request.cutoff)
        rules = [matrix[model.equal] @ x == model.side[model.equal]]
        rules += [matrix[~model.equal] @ x <= model.side[~model.equal]] * bool((~model.equal).any())
        rules += [model.cost @ x <= request.cutoff] if request.cutoff < inf else []
        problem = cp.Problem(cp.Minimize(model.cost @ x), rules)
        # In three steps, because `problem.solve` warns or raises when a limit is reached.
        options = _options(solver, request.effort, min(request.effort.seconds, stop.seconds_left, 1e9))
        data, chain, inverse = problem.get_problem_data(solver)
        result = chain.invert(chain.solve_via_data(problem, data, solver_opts=options), inverse)

    if result.status == cp.INFEASIBLE:
        return Outcome(None, request.cutoff)
    bound = -inf
    if solver == "HIGHS" and result.status in (cp.OPTIMAL, cp.USER_LIMIT):
        bound = result.attr["solver_specific_stats"].mip_dual_bound
    elif result.status == cp.OPTIMAL:
        bound = result.opt_val - _USUAL_GAP * abs(result.opt_val)
    values = (result.primal_vars or {}).get(x.id)
    if values is not None:
        values = np.round(np.asarray(values, float).ravel())
        slack = model.side - matrix @ values
        values = values if np.where(model.equal, slack == 0, slack >= 0).all() else None
    return Outcome(values, min(bound, request.cutoff))
