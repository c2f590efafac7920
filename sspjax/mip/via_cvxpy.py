"""Any other MIP solver, through cvxpy."""

import math
import threading
from collections.abc import Callable
from math import ceil, inf
from typing import Any

import numpy as np

from sspjax._errors import InputError, suggestion
from sspjax.mip.request import Outcome, Request, SolverFailure
from sspjax.model.stop import Stop

_ONE_AT_A_TIME = threading.Lock()  # cvxpy numbers its expressions with an unguarded counter
_NO_LIMIT = 10**6  # seconds; in milliseconds it still fits an int32

# The options that limit each solver's seconds, nodes and gap. A solver that is not listed could not be stopped.
# The presolve of HiGHS, which SciPy uses too, calls some feasible models infeasible.
_LIMITS: dict[str, Callable[[float, int, float], dict[str, Any]]] = {
    "HIGHS": lambda seconds, nodes, gap: {
        "time_limit": seconds,
        "mip_max_nodes": nodes,
        "mip_rel_gap": gap,
        "presolve": "off",
    },
    "SCIPY": lambda seconds, nodes, gap: {
        "scipy_options": {"time_limit": seconds, "node_limit": nodes, "mip_rel_gap": gap, "presolve": False}
    },
    "GUROBI": lambda seconds, nodes, _: {"TimeLimit": seconds, "NodeLimit": nodes},
    "CPLEX": lambda seconds, nodes, _: {"cplex_params": {"timelimit": seconds, "mip.limits.nodes": nodes}},
    "MOSEK": lambda seconds, *_: {"mosek_params": {"MSK_DPAR_OPTIMIZER_MAX_TIME": seconds}},
    "CBC": lambda seconds, *_: {"maximumSeconds": seconds},
    "COPT": lambda seconds, *_: {"TimeLimit": seconds},
    "XPRESS": lambda seconds, *_: {"maxtime": -ceil(seconds + 1e-3)},  # negative: even without a solution
    "GLPK_MI": lambda seconds, *_: {"tm_lim": ceil(1000 * seconds + 1)},
}
# Where cvxpy's "infeasible" can only stand for a proof. CBC says so after a time-out in its preprocessing too.
_PROVES_INFEASIBLE = {"HIGHS", "GUROBI", "CPLEX", "MOSEK"}


def installed_name(name: str) -> str:
    try:
        from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS
    except ImportError:
        raise InputError(f"the MIP solver {name!r} needs cvxpy: install sspjax with its `cvxpy` extra") from None
    known = sorted({solver.lower() for solver in INSTALLED_MI_SOLVERS if solver in _LIMITS} | {"scip"})
    if name.lower() not in known:
        cause = "cannot be given a time limit" if name.upper() in INSTALLED_MI_SOLVERS else "is not installed"
        raise InputError(f"the MIP solver {name!r} {cause} (usable: {', '.join(known)}){suggestion(name, known)}")
    return name.upper()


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
        effort = request.effort
        options = _LIMITS[solver](
            min(effort.seconds, stop.seconds_left, _NO_LIMIT), effort.nodes or 2**31 - 1, effort.gap
        )
        data, chain, inverse = problem.get_problem_data(solver)
        try:
            raw = chain.solve_via_data(problem, data, solver_opts=options)
            result = chain.invert(raw, inverse)
        except Exception as error:  # each solver raises its own
            raise SolverFailure(f"{solver}: {error!r}") from error

    bound = _proven_bound(solver, raw, result)
    values = (result.primal_vars or {}).get(x.id)
    if values is not None:
        values = np.round(np.asarray(values, float).ravel())
        slack = model.side - matrix @ values
        values = values if np.where(model.equal, slack == 0, slack >= 0).all() else None
    return Outcome(values, min(bound, request.cutoff))


def _proven_bound(solver: str, raw: Any, result: Any) -> float:
    """Only what the solver states as proven. "Optimal" alone is not, since it allows a gap that we cannot read."""
    if solver == "SCIPY":
        # Its status 2 stands for a rejected model too. Only the message tells them apart.
        if raw["status"] == 2 and not raw["message"].startswith("The problem is infeasible"):
            raise SolverFailure(f"SCIPY: {raw['message']}")
        stated = raw.get("mip_dual_bound") if raw["status"] in (0, 1) else None
        return inf if raw["status"] == 2 else -inf if stated is None or math.isnan(stated) else stated
    if solver == "HIGHS" and raw["model_status"] in ("kModelError", "kSolveError", "kLoadError"):
        raise SolverFailure(f"HIGHS: {raw['model_status']}")
    if solver == "HIGHS" and result.status in ("optimal", "user_limit"):
        return result.attr["solver_specific_stats"].mip_dual_bound
    return inf if result.status == "infeasible" and solver in _PROVES_INFEASIBLE else -inf
