"""Only a real proof counts, and no solver runs without a limit."""

from contextlib import suppress
from itertools import product
from math import inf

import numpy as np
import pytest
from helpers import EXAMPLES
from hypothesis import given, settings
from strategies import seeds

import sspjax
from sspjax.mip import via_cvxpy
from sspjax.mip.request import Effort, Request, SolverFailure
from sspjax.mip.solvers import solver_named
from sspjax.mip.stages import minimise_in_stages
from sspjax.model.stop import Stop
from sspjax.problem.linear import Model


def one_variable(coefficient, side):
    model = Model()
    model.add(model.rows(np.array([side]), equal=True), model.variables(np.ones(1), 5), coefficient)
    matrices = model.matrices()
    return Request(matrices._replace(cost=np.ones(1)), Effort(), 9.5, True, None)


@pytest.mark.parametrize("name", ["scip", "highs", "scipy"])
def test_an_optimum_and_infeasibility_are_read(name):
    assert solver_named(name)(one_variable(2, 6), Stop()).bound == pytest.approx(3)
    assert solver_named(name)(one_variable(2, 7), Stop()).bound == 9.5


@pytest.mark.parametrize("name", ["highs", "scipy"])
def test_a_rejected_model_is_no_proof(name):
    bound = -inf
    with suppress(SolverFailure):
        bound = solver_named(name)(one_variable(1e16, 1e16), Stop()).bound
    assert bound <= 1


def test_every_solver_gets_the_time_limit_or_is_refused(monkeypatch):
    from cvxpy.reductions.solvers import defines

    monkeypatch.setattr(defines, "INSTALLED_MI_SOLVERS", defines.MI_SOLVERS)
    for name in set(defines.MI_SOLVERS) - {"SCIP"}:
        if name in via_cvxpy._LIMITS:
            assert via_cvxpy._LIMITS[name](7.0, 1, 0) != via_cvxpy._LIMITS[name](70.0, 1, 0)
        else:
            with pytest.raises(sspjax.InputError, match="cannot be given a time limit"):
                solver_named(name)
    assert {"GLPK_MI", "XPRESS", "COPT"} <= via_cvxpy._LIMITS.keys()


@settings(max_examples=60 * EXAMPLES)
@given(seeds)
def test_stages_equal_enumeration_on_costs_of_twenty_digits(seed):
    rng, model = np.random.default_rng(seed), Model()
    cost = np.array(
        [int(rng.integers(-2, 3)) * 10**19 + int(rng.integers(10 ** rng.integers(1, 15))) for _ in range(6)]
    )
    weights = rng.integers(1, 4, 6)
    model.add(model.rows(weights[:3].sum(keepdims=True), equal=True), model.variables(cost.astype(object), 1), weights)
    best = min(
        sum(int(c) * k for c, k in zip(cost, x)) for x in product((0, 1), repeat=6) if weights @ x == weights[:3].sum()
    )
    values, bound = minimise_in_stages(model.matrices(), inf, solver_named("scip"), Effort(), Stop())
    assert bound == best == sum(int(c) * int(k) for c, k in zip(cost, values))
