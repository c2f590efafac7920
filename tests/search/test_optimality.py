"""Bounds, costs and statuses against brute force and an independent MIP."""

from math import inf

import jax
import numpy as np
import oracle
import pytest
from helpers import EXAMPLES, assert_solved
from hypothesis import assume, given, settings
from strategies import crowded_instance, grammar_instance, seeds, several_days, small_instance

import sspjax
from sspjax._lagrange.bound import Multipliers, relax
from sspjax._lagrange.cost_levels import CostLevels
from sspjax._mip.flow import reduced, search_below
from sspjax._mip.request import Effort
from sspjax._mip.solvers import solver_named
from sspjax._model.stop import Stop
from sspjax._problem.split import split

pytestmark = [pytest.mark.filterwarnings("error::sspjax.SolverWarning"), pytest.mark.filterwarnings("ignore:task")]
FEATURES = {
    "plain": {},
    "pins": {"pins": True},
    "tasks": {"tasks": 3},
    "flexible": {"flexible": 0.7},
    "mixed": {"tasks": 3, "flexible": 0.5, "pins": True},
}
each_feature = pytest.mark.parametrize("features", FEATURES.values(), ids=FEATURES)


def assert_optimum(instance, optimum, **options):
    if optimum == inf:
        with pytest.raises(sspjax.InputError, match="no legal"):
            sspjax.solve(instance, rounds=8, **options)
    else:
        assert_solved(instance, sspjax.solve(instance, rounds=8, **options), optimum)


@each_feature
@settings(max_examples=30 * EXAMPLES)
@given(seeds)
def test_against_brute_force(features, seed):
    instance = small_instance(seed, longest=4, **features)
    assume(oracle.roster_count(instance) < 5_000)
    assert_optimum(instance, oracle.brute_force(instance))


@each_feature
@settings(max_examples=8 * EXAMPLES)
@given(seeds)
def test_against_an_independent_mip(features, seed):
    instance = small_instance(
        seed, (3, 4 if "tasks" in features else 6), longest=4 if "tasks" in features else 5, **features
    )
    assert_optimum(instance, oracle.mip(instance))


@settings(max_examples=8 * EXAMPLES)
@given(seeds)
def test_grammar_shifts_against_the_mip(seed):
    if (optimum := oracle.mip(instance := grammar_instance(seed))) == inf:
        with pytest.raises(sspjax.InputError, match=r"no word|no legal"):
            sspjax.solve(instance, rounds=8)
    else:
        assert_optimum(instance, optimum)


@settings(max_examples=25 * EXAMPLES)
@given(seeds)
def test_grammar_proofs_hold_for_any_multipliers(seed):
    assert_proofs_hold(grammar_instance(seed), seed)


@settings(max_examples=8 * EXAMPLES)
@given(seeds)
def test_several_days_against_the_mip(seed):
    assert_optimum(instance := several_days(seed), oracle.mip(instance))


@pytest.mark.parametrize("mip_solver", ["scip", "highs"])
@pytest.mark.parametrize("seed", [13, 45, 50, 68, 92, 128])
def test_the_proof_closes_gaps_that_the_lp_leaves(mip_solver, seed):
    instance = crowded_instance(seed)
    optimum = oracle.mip(instance)
    assert oracle.mip(instance, relaxed=True) + 5 < optimum
    assert_optimum(instance, optimum, mip_solver=mip_solver)


@settings(max_examples=20 * EXAMPLES)
@given(seeds)
def test_tilted_bounds_against_the_mip(seed):
    assert_optimum(instance := crowded_instance(seed), oracle.mip(instance))


@each_feature
@settings(max_examples=25 * EXAMPLES)
@given(seeds)
def test_bounds_and_proofs_hold_for_any_multipliers(features, seed):
    assert_proofs_hold(small_instance(seed, (2, 4), longest=4, **features), seed)


def test_a_cell_that_nobody_can_cover_may_have_a_rate_off_the_cost_step():
    assert_proofs_hold(small_instance(20, (2, 4)), 20)


def test_an_objective_that_presolving_makes_fractional():
    assert_proofs_hold(small_instance(88466561, (2, 4)), 88466561)


def assert_proofs_hold(instance, seed):
    """No device here: random multipliers and ceilings go straight into the bound, the levels and the flow model."""
    random = np.random.default_rng(seed)
    optimum = oracle.mip(instance)
    if optimum == inf:
        return
    problem = split(instance)
    total = problem.constant
    for block in problem.blocks:
        multipliers = jax.tree.map(lambda part: part + random.normal(0, 20, part.shape), Multipliers.neutral(block))
        relaxation = relax(block, multipliers)

        def below(ceiling, most=10**6, block=block, relaxation=relaxation):
            return search_below(
                block,
                relaxation,
                reduced(block, relaxation, ceiling, most),
                solver_named("scip"),
                Effort(seconds=20),
                Stop(),
            )

        best = block.cost(below(inf)[0])
        total += best
        assert block.cost(below(best + 0.01)[0]) == pytest.approx(best)
        assert best - 0.011 - block.cost_step <= below(best - 0.01)[1] <= best
        assert below(best + 50, most=int(random.integers(5, 60)))[1] <= best + 1e-6
        levels = CostLevels(block)
        for tilt in (0, *levels.tilts):
            levels.add(relax(levels.tilted(tilt), multipliers).value, tilt)
        assert levels.bound <= best + 1e-6
        assert levels.ceiling_below(best + (block.cost_step or 1)) > best
    assert total == pytest.approx(optimum)


@settings(max_examples=25 * EXAMPLES)
@given(seeds)
def test_a_search_cut_short_is_still_honest(seed):
    instance = small_instance(seed, (2, 5), flexible=0.3)
    assume((optimum := oracle.mip(instance)) < inf)
    solution = sspjax.solve(instance, time_limit=0)
    assert sspjax.check(instance, solution).ok
    assert solution.lower_bound - 1e-6 <= optimum <= solution.cost + 1e-6
    assert solution.status == "feasible" or solution.cost == pytest.approx(optimum)


@settings(max_examples=25 * EXAMPLES)
@given(seeds)
def test_a_replan_is_the_best_that_keeps_the_past(seed):
    instance = small_instance(seed, (1, 2), longest=4, tasks=seed % 2 * 2, flexible=0.3)
    assume(oracle.roster_count(instance) < 3_000 and oracle.brute_force(instance) < inf)
    earlier = sspjax.solve(instance, rounds=8)
    data = instance.model_dump()
    for activity in data["activities"]:
        activity["demand"] = activity["demand"][::-1]
    changed, frozen, price = sspjax.Instance(**data), seed % 6, 7
    solution = sspjax.solve(changed, rounds=8, previous=earlier, freeze_before=frozen, change_cost=price)

    def grid(runs):
        return {(who, start + k): name for who, name, start, length in runs for k in range(length)}

    before, best = grid((r.employee, r.activity or r.task, r.start, r.length) for r in earlier.assignments), inf
    parts = [[(e.name, *option) for option in part] for e in changed.employees for part in oracle.options(changed, e)]
    for roster in oracle.product(*parts):
        after = grid((who, *run[:3]) for who, _, runs in roster for run in runs)
        differing = [
            period
            for who, period in before.keys() | after.keys()
            if before.get((who, period)) != after.get((who, period))
        ]
        under_way = {
            (r.employee, r.task, r.start, r.length) for r in earlier.assignments if r.task and r.start < frozen
        }
        if min(differing, default=inf) >= frozen and under_way <= {
            (who, *run[:3]) for who, _, runs in roster for run in runs
        }:
            cost = sum(own for _, own, _ in roster) + oracle.shared_cost(
                changed, [run for *_, runs in roster for run in runs]
            )
            best = min(best, cost + price * len(differing))
    assert sspjax.check(changed, solution).ok
    assert (solution.replan.objective, solution.replan.status) == (pytest.approx(float(best)), "optimal")
    assert solution.lower_bound <= oracle.brute_force(changed) + 1e-6
