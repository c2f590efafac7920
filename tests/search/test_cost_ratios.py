"""No cost is so large that it hides a small one. All comparisons here are exact."""

import math
from math import inf

import numpy as np
import oracle
import pytest
from helpers import EXAMPLES, proofs_from_poor_starts, reference, scaled, shop
from hypothesis import assume, event, example, given, settings
from hypothesis import strategies as st
from strategies import crowded_instance, lopsided_instance, seeds, several_days

import sspjax
from sspjax.problem.split import split

pytestmark = pytest.mark.slow


def one_period(activities, people):
    return sspjax.Instance(
        periods=1,
        activities=[{"name": n, "under_cost": u, "over_cost": o, "demand": [d]} for n, u, o, d in activities],
        employees=[{"name": name, "skills": skills, "shifts": [{"start": 0, "length": 1}]} for name, skills in people],
    )


def assert_exactly(instance, optimum, **options):
    solution = sspjax.solve(instance, **{"rounds": 4, **options})
    assert (solution.status, solution.cost, solution.lower_bound) == ("optimal", float(optimum), float(optimum))


def test_a_huge_under_cost_does_not_hide_the_over_cost():
    assert_exactly(one_period([("x", 1e12, 7, 1), ("y", 1e12, 0, 0)], [("P", None), ("Q", None)]), 0)


def test_cost_that_nobody_can_avoid_widens_nothing():
    activities = [("x", 50, 3, 1), ("y", 50, 0, 0), ("z", 1e10, 0, 4)]
    assert_exactly(one_period(activities, [("P", ["x", "y"]), ("Q", ["x", "y"])]), 4 * 10**10)
    assert_exactly(one_period(activities, [("P", ["x", "y"]), ("Q", ["x", "y"]), ("R", ["z"])]), 3 * 10**10)


@pytest.mark.parametrize(("under", "unit"), [(1e10, 1), (1e8, 0.01), (1e12, 0.001)])
@pytest.mark.parametrize("seed", range(3))
def test_must_be_covered(under, unit, seed):
    """Demand that some roster covers. The optimum is then that of a modest under cost, which a float MIP gets right."""
    data, rng = crowded_instance(seed).model_dump() | {"transition_cost": 0}, np.random.default_rng(seed)
    runs = sspjax.solve(sspjax.Instance(**data), time_limit=0).assignments
    for activity in data["activities"]:
        cover = [sum(r.activity == activity["name"] and 0 <= t - r.start < r.length for r in runs) for t in range(12)]
        activity.update(demand=rng.binomial(cover, 0.5), under_cost=10**5, over_cost=int(rng.integers(1, 99)))
    optimum = round(oracle.mip(sspjax.Instance(**data)))
    for activity in data["activities"]:
        activity.update(under_cost=under, over_cost=activity["over_cost"] * unit)
    assert 0 < optimum < 10**5
    assert_exactly(sspjax.Instance(**data), optimum * oracle.number(unit))


@pytest.mark.parametrize("mip_solver", ["scip", "highs", "scipy"])
def test_a_task_that_must_be_done(mip_solver):
    data = several_days(1, days=1).model_dump() | {"transition_cost": 0.001}
    data["tasks"][0]["skip_cost"] = 1e12
    assert_exactly(instance := sspjax.Instance(**data), oracle.brute_force(instance), mip_solver=mip_solver)


@pytest.mark.parametrize(
    ("name", "optimum"), [("two-people", 0), ("under-1e10", 39), ("under-1e8", 10.1), ("unavoidable", 6e9)]
)
def test_the_reference_files(name, optimum):
    assert_exactly(sspjax.read(reference(f"hard/{name}.json")), optimum)


@pytest.mark.parametrize("factor", [math.pi, 1 / 3, 1e-7])
def test_an_odd_unit_of_cost_keeps_the_step(factor):
    assert float(split(scaled(crowded_instance(1), factor)).blocks[0].grid.step) == pytest.approx(5 * factor, rel=1e-14)


@pytest.mark.filterwarnings("ignore:task")
@settings(max_examples=60 * EXAMPLES)
@given(seeds, st.sampled_from(["scip", "scip", "highs", "scipy"]))
@example(52036, "highs")  # with its presolve, HiGHS finds this one infeasible
def test_bounds_from_poor_rosters_are_true(seed, solver):
    assume(oracle.roster_count(instance := lopsided_instance(seed)) < 2_000)
    assume((optimum := oracle.brute_force(instance)) < inf)
    proven = proofs_from_poor_starts(instance, seed, solver)
    event(f"proven: {proven.is_proven}")
    assert proven.bound <= optimum <= proven.cost


@pytest.mark.filterwarnings("ignore:task")
@settings(max_examples=16 * EXAMPLES)
@given(seeds)
def test_whole_solves_state_nothing_false(seed):
    assume(oracle.roster_count(instance := lopsided_instance(seed)) < 2_000)
    assume((optimum := oracle.brute_force(instance)) < inf)
    solution = sspjax.solve(instance, rounds=2)
    event(f"status: {solution.status}")
    assert solution.lower_bound <= float(optimum)
    assert optimum <= (cost := oracle.cost_of(instance, solution))
    assert solution.status == "feasible" or cost == optimum


@pytest.mark.internal_error
def test_a_bound_above_a_roster_is_dropped_and_told(monkeypatch):
    monkeypatch.setattr("sspjax.lagrange.bound.Relaxation.bound", property(lambda own: own.value + 10**6))
    with pytest.warns(sspjax.SolverWarning, match="was above a roster.*dropped"):
        solution = sspjax.solve(shop(), rounds=1)
    assert solution.lower_bound <= 30
