"""Steady starts, presence, supervision and budgets, against an independent MIP."""

import numpy as np
import pytest
from helpers import EXAMPLES, assert_solved, proofs_from_poor_starts, result_of
from hypothesis import given, settings
from strategies import seeds
from team_oracle import KINDS, optimum, shop

import sspjax
from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.jobs import Outset, ascent_job
from sspjax.lagrange.shape import shape_for
from sspjax.lagrange.tensors import Packed
from sspjax.problem.assemble import assignments_of, chosen_shifts
from sspjax.problem.split import split
from sspjax.problem.tour_parts import one_day
from sspjax.search import step_rules
from sspjax.search.first_roster import first_roster


@pytest.mark.parametrize("kinds", [*([kind] for kind in KINDS), KINDS], ids="+".join)
@settings(max_examples=7 * EXAMPLES)
@given(seeds)
def test_bounds_and_proofs_hold_for_any_multipliers(kinds, seed):
    proven = proofs_from_poor_starts(sspjax.Instance(**(data := shop(seed, kinds))), seed)
    assert (proven.is_proven, float(proven.cost)) == (True, pytest.approx(optimum(data), abs=1e-4))


@pytest.mark.slow
@settings(max_examples=3 * EXAMPLES)
@given(seeds)
def test_whole_solves(seed):
    instance = sspjax.Instance(**(data := shop(seed)))
    assert_solved(instance, sspjax.solve(instance, rounds=3), round(optimum(data), 4))


@settings(max_examples=40 * EXAMPLES)
@given(seeds)
def test_the_check_and_the_solver_agree_on_the_cost(seed):
    instance = sspjax.Instance(**shop(seed))
    problem, solution = split(instance), sspjax.solve(instance, time_limit=0)
    rosters = [(block, first_roster(block)[0]) for block in problem.blocks]
    first = sspjax.Solution(
        cost=0, assignments=assignments_of(instance, rosters), shifts=chosen_shifts(instance, rosters)
    )
    cost = problem.constant + sum(block.cost(roster) for block, roster in rosters)
    assert (sspjax.check(instance, first).cost, sspjax.check(instance, solution).ok) == (
        pytest.approx(float(cost)),
        True,
    )


@settings(max_examples=30 * EXAMPLES)
@given(seeds)
def test_one_day_of_a_roster_changes_by_as_much_as_the_whole(seed):
    data = shop(seed)
    data["rules"].append({"rule": "staffing", "match": {"off": seed % 2 == 0}, "min": 2, "under_cost": 11})
    (block,), random = split(sspjax.Instance(**data)).blocks, np.random.default_rng(seed)
    roster, tours = first_roster(block)[0], np.flatnonzero(block.units.is_tour)
    part = one_day(block, roster, tours, int(random.integers(block.units.days.max())))
    other = first_roster(part.block)[0]
    whole = block.cost(part.within(roster, other)) - block.cost(roster)
    assert part.block.cost(other) - part.block.cost(part.origin) == whole


def two_at_a_till(**fields):
    people = [{"name": name, "contract": {}, "wage": 2} for name in ("Ana", "Ben", "Cy")]
    return {
        "periods": 48,
        "period_minutes": 60,
        "activities": [{"name": "till", "demand": ([0] * 8 + [1] * 8 + [0] * 8) * 2, "under_cost": 50, "over_cost": 1}],
        "shift_types": [{"name": "day", "start": [6, 12], "length": 4}],
        "employees": people,
    } | fields


@pytest.mark.slow
def test_the_device_sees_the_rules_on_teams_and_counts_a_task_as_work():
    rules = [
        {
            "rule": "presence",
            "employees": ["Cy"],
            "min": [int(at in range(6, 10)) for at in range(48)],
            "under_cost": 90,
        },
        {"rule": "supervision", "employees": ["Ana", "Ben"], "by": ["Cy"], "cost": 5},
        {"rule": "budget", "max": 24, "per": 1, "cost": 40},
        {"rule": "steady", "within": 0, "cost": 3},
    ]
    task = {"name": "bins", "length": 2, "window": [6, 8], "skip_cost": 30}
    instance = sspjax.Instance(**two_at_a_till(rules=rules, tasks=[task]))
    (block,), random = split(instance).blocks, np.random.default_rng(0)
    job = ascent_job(
        Packed(block, shape_for([block])),
        Multipliers.neutral(block),
        step_rules.rounding(block, 1000, 1),
        outset=Outset(first_roster(block)[0], 0, random),
    )
    best = sspjax.solve(instance, rounds=3)
    assert best.status == "optimal"
    assert ("Cy", "bins") in {(run.employee, run.task) for run in best.assignments}
    assert block.cost(result_of(job).roster) <= best.cost + 20


def test_wages_too_odd_to_count_exactly_give_a_true_bound_and_no_proof():
    data = two_at_a_till(rules=[{"rule": "budget", "max": 20, "cost": 1}])
    data["employees"][0]["wage"] = np.pi / 2
    proven = proofs_from_poor_starts(instance := sspjax.Instance(**data), 0)
    assert proven.bound == pytest.approx(8 * np.pi / 2 + 16 - 20, abs=1e-3)
    assert proven.bound <= 8 * np.pi / 2 + 16 - 20
    assert not split(instance).is_exact


def test_no_rule_looks_past_the_last_day():
    night = {"name": "N", "start": 22, "length": 8}
    rules = [
        {"rule": "run", "min": 2},
        {"rule": "request", "day": 0, "match": {"off": True}},
        {"rule": "request", "day": 1},
    ]
    data = two_at_a_till(
        shift_types=[night],
        rules=rules,
        periods=72,
        activities=[{"name": "work", "demand": [0] * 72, "under_cost": 0, "over_cost": 0}],
    )
    with pytest.raises(sspjax.InputError, match="cannot all be met"):
        sspjax.solve(sspjax.Instance(**data), time_limit=0)
    assert {shift.start for shift in sspjax.solve(sspjax.Instance(**data, last_day=1), time_limit=0).shifts} == {46}


def test_fair_shares_carry_over_several_plans():
    rules = [{"rule": "count", "name": "share", "target_cost": 1}, {"rule": "staffing", "min": 1, "under_cost": 99}]
    nothing = [{"name": "work", "demand": [0] * 24, "under_cost": 0, "over_cost": 0}]
    earlier, workers = None, []
    for day in (1, 2, 3):
        data = two_at_a_till(rules=rules, periods=24, activities=nothing, start=f"2027-03-0{day}T00:00")
        instance = sspjax.read(sspjax.Instance(**data).model_dump_json(exclude_none=True).encode(), after=earlier)
        assert {name for rule in instance.rules if getattr(rule, "already", 0) for name in rule.employees} == set(
            workers
        )
        earlier = sspjax.solve(instance, rounds=2)
        workers += [shift.employee for shift in earlier.shifts]
    assert sorted(workers) == ["Ana", "Ben", "Cy"]
