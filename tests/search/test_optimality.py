"""Bounds, costs and statuses against brute force and an independent MIP."""

from math import inf

import oracle
import pytest
from helpers import EXAMPLES, assert_solved, proofs_from_poor_starts, watch_jobs
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from strategies import crowded_instance, grammar_instance, seeds, several_days, small_instance

import sspjax
from sspjax.model.stop import Stop

pytestmark = [
    pytest.mark.slow,
    pytest.mark.filterwarnings("error::sspjax.SolverWarning"),
    pytest.mark.filterwarnings("ignore:task"),
]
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
@settings(max_examples=10 * EXAMPLES)
@given(seeds)
def test_against_brute_force(features, seed):
    instance = small_instance(seed, longest=4, **features)
    assume(oracle.roster_count(instance) < 5_000)
    assert_optimum(instance, oracle.brute_force(instance))


@each_feature
@settings(max_examples=3 * EXAMPLES)
@given(seeds)
def test_against_an_independent_mip(features, seed):
    instance = small_instance(
        seed, (3, 4 if "tasks" in features else 6), longest=4 if "tasks" in features else 5, **features
    )
    assert_optimum(instance, oracle.mip(instance))


@settings(max_examples=4 * EXAMPLES)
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
    if (optimum := oracle.mip(instance)) < inf:
        assert (proven := proofs_from_poor_starts(instance, seed)).is_proven
        assert float(proven.cost) == pytest.approx(float(optimum))


@settings(max_examples=25 * EXAMPLES)
@given(seeds, st.integers(1, 6))
def test_a_search_cut_short_is_still_honest(seed, jobs):
    """The time runs out after so many jobs on the device."""
    instance, done = crowded_instance(seed), []
    with pytest.MonkeyPatch.context() as patch:
        watch_jobs(patch, done)
        patch.setattr("sspjax.runtime.scheduler.racing", lambda *_: None)
        patch.setattr(Stop, "seconds_left", property(lambda stop: 60.0 * (len(done) <= jobs and not stop._requested)))
        solution = sspjax.solve(instance)
    optimum = oracle.mip(instance)
    assert sspjax.check(instance, solution).ok
    assert 0 < solution.lower_bound - 1e-6 <= optimum <= solution.cost + 1e-6
    assert solution.status == "feasible" or solution.cost == pytest.approx(optimum)


@settings(max_examples=15 * EXAMPLES)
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
