"""General MIP solvers on the compact flow model: one arc per possible run, one model per block, twins merged.

usage: python -m benchmarks.peers highs|scip|cpsat FILE SECONDS [--ignore-tasks] [--to-proof]

Each runs with its default settings, on all cores by taking blocks in parallel. Prints cost, bound and status as JSON.
"""

import json
import multiprocessing
import os
import sys
import time
from math import inf

import numpy as np

import sspjax
from sspjax.lagrange.bound import Multipliers, relax
from sspjax.mip.flow import reduced, search_below
from sspjax.mip.request import Effort, Outcome, Request
from sspjax.mip.scip import load_into
from sspjax.model.stop import Stop
from sspjax.problem.block import Block
from sspjax.problem.split import split

BEGAN = time.monotonic()
CORES = len(os.sched_getaffinity(0))
PEERS = ("highs", "scip", "cpsat")
threads = 1
blocks: list[Block] = []


def highs(request: Request, stop: Stop) -> Outcome:
    import highspy

    model, solver = request.matrices, highspy.Highs()
    options = {
        "output_flag": False,
        "threads": threads,
        "mip_rel_gap": 0.0,
        "mip_abs_gap": 0.999 * request.whole_objective,
    }
    for name, value in {**options, "time_limit": stop.seconds_left}.items():
        solver.setOptionValue(name, value)
    columns = np.arange(len(model.cost), dtype=np.int32)
    solver.addVars(len(columns), np.zeros(len(columns)), model.upper)
    solver.changeColsCost(len(columns), columns, model.cost)
    solver.changeColsIntegrality(len(columns), columns, model.integer.astype(np.uint8))
    starts = np.searchsorted(model.row, np.arange(len(model.side)))
    lower = np.where(model.equal, model.side, -inf)
    solver.addRows(len(lower), lower, model.side, len(model.value), starts, model.column, model.value)
    solver.run()
    solution = solver.getSolution()
    found = solver.getInfo().objective_function_value < inf and solution.value_valid
    return Outcome(np.array(solution.col_value) if found else None, solver.getInfo().mip_dual_bound)


def scip(request: Request, stop: Stop) -> Outcome:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    variables = load_into(solver, request.matrices, Stop())
    if request.whole_objective:
        solver.setParam("limits/absgap", 0.999)
    solver.setParam("limits/time", stop.seconds_left)
    solver.optimize()
    values = np.array([solver.getVal(variable) for variable in variables]) if solver.getNSols() else None
    return Outcome(values, solver.getDualbound())


def cpsat(request: Request, stop: Stop) -> Outcome:
    from ortools.sat.python import cp_model

    matrices, model, solver = request.matrices, cp_model.CpModel(), cp_model.CpSolver()
    x = [model.new_int_var(0, int(min(upper, 2000)), "") for upper in matrices.upper]
    ends = np.searchsorted(matrices.row, np.arange(len(matrices.side) + 1))
    for row, (side, equal) in enumerate(zip(matrices.side.astype(int).tolist(), matrices.equal)):
        terms = slice(ends[row], ends[row + 1])
        total = cp_model.LinearExpr.weighted_sum(
            [x[c] for c in matrices.column[terms]], matrices.value[terms].astype(int).tolist()
        )
        model.add(total == side if equal else total <= side)
    costs = matrices.cost.astype(int) if request.whole_objective else matrices.cost
    model.minimize(cp_model.LinearExpr.weighted_sum(x, costs.tolist()))
    solver.parameters.num_workers, solver.parameters.max_time_in_seconds = threads, stop.seconds_left
    solver.parameters.linearization_level = 2  # with few workers it would otherwise go without the full LP
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    return Outcome(
        np.array([solver.value(v) for v in x]) if found else None, solver.best_objective_bound if found else -inf
    )


def solve_block(peer: str, number: int, deadline: float, to_proof: bool) -> tuple[float, float]:
    """Unless a proof is the aim, a block takes only its share of the time that is left."""
    block, now = blocks[number], time.monotonic()
    if now >= deadline:
        return inf, 0.0
    waves = 1 if to_proof else -(-(len(blocks) - number) // CORES)
    relaxation = relax(block, Multipliers.neutral(block))
    everything = reduced(block, relaxation, inf, 10**9)
    roster, bound = search_below(
        block, relaxation, everything, globals()[peer], Effort(), Stop(now + (deadline - now) / waves)
    )
    cost = inf if roster is None else block.cost(roster)
    return float(cost), float(max(bound, 0))


def main(peer: str, path: str, seconds: str, *flags: str) -> None:
    global threads
    problem = split(sspjax.read(path, ignore_tasks="--ignore-tasks" in flags))
    blocks.extend(sorted(problem.blocks, key=lambda block: -len(block.units)))
    threads = max(1, CORES // len(blocks))
    jobs = [(peer, number, BEGAN + float(seconds), "--to-proof" in flags) for number in range(len(blocks))]
    with multiprocessing.get_context("fork").Pool(min(CORES, len(blocks))) as pool:
        cost, bound = (float(problem.constant) + sum(column) for column in zip(*pool.starmap(solve_block, jobs, 1)))
    status = "none" if cost == inf else "optimal" if cost == bound else "feasible"
    print(json.dumps({"cost": cost, "lower_bound": bound, "status": status}))


if __name__ == "__main__":
    main(*sys.argv[1:])
