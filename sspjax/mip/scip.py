"""SCIP, driven directly."""

from contextlib import suppress
from itertools import pairwise
from math import inf
from typing import Any

import numpy as np

from sspjax.mip.request import Outcome, Request, SolverFailure
from sspjax.model.stop import Stop
from sspjax.problem.linear import Matrices
from sspjax.tuning.search import MIP

_SETTINGS: dict[str, Any] = {
    "lp/pricing": "q",  # quick-start steepest edge: about three times as fast at the root
    "misc/catchctrlc": False,  # SCIP would swallow the signal
    "misc/usesymmetry": 0,  # identical units are merged already
    "timing/statistictiming": False,
}


def solve_with_scip(request: Request, stop: Stop) -> Outcome:
    import pyscipopt

    scip, effort = pyscipopt.Model(), request.effort
    scip.hideOutput()
    if len(request.matrices.cost) > MIP.large_model and not effort.needs_cuts:
        scip.setPresolve(pyscipopt.SCIP_PARAMSETTING.FAST)
        scip.setSeparating(pyscipopt.SCIP_PARAMSETTING.OFF)
        scip.setHeuristics(pyscipopt.SCIP_PARAMSETTING.FAST)
        scip.setParams({"branching/pscost/priority": 100_000, "presolving/maxrestarts": 0})
    scip.setParams({**_SETTINGS, "limits/nodes": effort.nodes or -1, "limits/gap": effort.gap})
    variables = load_into(scip, request.matrices, stop)
    if request.whole_objective:
        # Not setObjIntegral: presolving can make the objective fractional, and SCIP then prunes the optimum.
        scip.setParam("limits/absgap", 0.99)
    if request.cutoff < inf:
        scip.setObjlimit(request.cutoff)
    if request.start is not None:
        start = scip.createSol()
        for index in np.flatnonzero(request.start):
            scip.setSolVal(start, variables[index], request.start[index])
        if scip.checkSol(start, printreason=False, original=True):  # addSol accepts an infeasible start
            scip.addSol(start)

    def interrupt() -> None:
        with suppress(Exception):  # SCIP refuses between its stages
            scip.interruptSolve()

    with stop.calling(interrupt):
        scip.setParam("limits/time", min(effort.seconds, stop.seconds_left, 1e9))
        try:
            scip.optimizeNogil()
        except Exception as error:  # PySCIPOpt raises nothing narrower
            raise SolverFailure(error) from error
    best = scip.getBestSol() if scip.getNSols() else None
    values = None if best is None else np.array([scip.getSolVal(best, variable) for variable in variables])
    if (status := scip.getStatus()) in ("unbounded", "inforunbd"):  # none of our models is unbounded
        raise SolverFailure(f"SCIP ended with the status {status!r}")
    bound = inf if status == "infeasible" else -inf if status == "unknown" else scip.getDualbound()
    return Outcome(values, min(bound, request.cutoff))


def load_into(scip: Any, matrices: Matrices, stop: Stop) -> list[Any]:
    from pyscipopt.scip import Expr, ExprCons, Term

    variables = [
        scip.addVar("x", "C" if not integer else "B" if upper == 1 else "I", 0, upper if upper < inf else None, cost)
        for cost, upper, integer in zip(matrices.cost.tolist(), matrices.upper.tolist(), matrices.integer.tolist())
    ]
    terms = [Term(variable) for variable in variables]
    keys, values = [terms[column] for column in matrices.column.tolist()], matrices.value.tolist()
    bounds = pairwise(np.searchsorted(matrices.row, np.arange(len(matrices.side) + 1)).tolist())
    for (first, last), side, equal in zip(bounds, matrices.side.tolist(), matrices.equal.tolist()):
        stop.check()
        scip.addCons(
            ExprCons(Expr(dict(zip(keys[first:last], values[first:last]))), side if equal else None, side), "r"
        )
    return variables
