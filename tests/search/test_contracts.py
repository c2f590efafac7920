"""Chosen shifts against enumeration and an independent MIP."""

import random
from math import inf

import oracle
import pytest
from helpers import EXAMPLES, assert_solved, proofs_from_poor_starts, watch_jobs
from hypothesis import assume, given, settings
from strategies import RULES, contract_instance, curved, seeds, small_instance

import sspjax
from sspjax.model.derived import clock_of
from sspjax.problem.split import split

pytestmark = [pytest.mark.filterwarnings("error::sspjax.SolverWarning"), pytest.mark.filterwarnings("ignore:task")]


def optimum_of(instance):
    assume(sum(map(len, oracle.all_options(instance))) < 4_000)
    return oracle.brute_force(instance) if oracle.roster_count(instance) < 3_000 else oracle.mip(instance)


def assert_refused(instance):
    with pytest.raises(
        sspjax.InputError, match=r"employee '\w+': .*(is possible|no shift|no legal|touch)|no legal roster"
    ):
        sspjax.solve(instance, rounds=2)


@pytest.mark.parametrize(
    "rules",
    [*({rule} for rule in RULES), {"before", "rest", "in a row", "days off"}, None],
    ids=lambda rules: "+".join(sorted(rules or ["mixed"])),
)
@settings(max_examples=12 * EXAMPLES)
@given(seeds)
def test_bounds_and_proofs_hold_for_any_multipliers(rules, seed):
    if (optimum := optimum_of(instance := contract_instance(seed, rules))) == inf:
        return assert_refused(instance)
    proven = proofs_from_poor_starts(instance, seed)
    assert (proven.is_proven, float(proven.cost)) == (True, pytest.approx(float(optimum)))
    assert sspjax.check(instance, sspjax.solve(instance, time_limit=0)).ok or instance.tasks


@settings(max_examples=6 * EXAMPLES)
@given(seeds)
@pytest.mark.slow
def test_whole_solves_of_any_mixture(seed):
    if (optimum := optimum_of(instance := contract_instance(seed, people=(1, 3)))) == inf:
        return assert_refused(instance)
    assert_solved(instance, sspjax.solve(instance, rounds=3), optimum)


@settings(max_examples=15 * EXAMPLES)
@given(seeds)
def test_people_who_differ_only_in_their_contracts_are_not_merged(seed):
    instance = contract_instance(seed, {"rest", "in a row", "shifts"}, people=(3, 3))
    optimum, (block,) = optimum_of(instance), split(instance).blocks
    assert len(set(block.units.representative)) >= len({own.contract.min_rest for own in instance.employees})
    assert float(proofs_from_poor_starts(instance, seed).cost) == pytest.approx(float(optimum))


@settings(max_examples=12 * EXAMPLES)
@given(seeds)
@pytest.mark.slow
def test_squared_costs_with_given_shifts(seed):
    instance = sspjax.Instance(
        **curved(small_instance(seed, (1, 3), longest=4, flexible=0.3).model_dump(), random.Random(seed))
    )
    assume((optimum := optimum_of(instance)) < inf)
    assert float(proofs_from_poor_starts(instance, seed).bound) == pytest.approx(float(optimum))
    assert_solved(instance, sspjax.solve(instance, rounds=3), optimum)


def week(**contract):
    return sspjax.Instance(
        periods=168,
        period_minutes=60,
        start="2027-01-04T00:00",
        activities=[{"name": "A", "under_cost": 9, "over_cost": 1, "demand": [1] * 168}],
        shift_types=[{"name": "day", "start": 8, "length": 8}],
        employees=[{"name": "Ana", "contract": contract, "time_off": [{"start": 72, "length": 96}]}],
    )


def test_a_contract_out_of_reach_names_person_rule_and_what_is_possible():
    with pytest.raises(
        sspjax.InputError, match="'Ana': the minimum of 35 h cannot be met: at most 24 h in the week of 4 January"
    ):
        sspjax.solve(week(workload=[{"days": [0, 6], "min": 35}]))


def test_a_published_method_refuses_contracts_by_name():
    with pytest.raises(sspjax.InputError, match="'mh' cannot handle contracts"):
        sspjax.solve(week(), method="mh")


@pytest.mark.parametrize(("day", "periods"), [("2027-03-27", 71), ("2027-10-30", 73)])
def test_starts_follow_the_local_clock(day, periods):
    data = week().model_dump() | {"periods": periods, "start": f"{day}T00:00", "timezone": "Europe/Berlin"}
    data["activities"][0]["demand"], data["employees"][0]["time_off"] = [1] * periods, []
    solution = sspjax.solve(instance := sspjax.Instance(**data), time_limit=0)
    assert [clock_of(instance).hour(shift.start) for shift in solution.shifts] == ["08:00"] * 3


def test_one_week_carries_into_the_next(in_tmp):
    data = week(max_consecutive_days=8).model_dump()
    data["employees"][0]["time_off"] = []
    first = sspjax.solve(sspjax.Instance(**data), time_limit=0)
    sspjax.write(sspjax.Instance(**data | {"start": "2027-01-11T00:00"}), "next.json")
    second = sspjax.read("next.json", after=first)
    assert second.employees[0].contract.before == sspjax.History(end=-8, days=7)
    assert len(sspjax.solve(second, time_limit=0).shifts) == 6


@pytest.mark.slow
def test_a_generated_shop_is_improved_day_by_day_and_with_held_shifts(monkeypatch):
    instance, seen = sspjax.generate(3, 14, 3, 1, tasks=2, contracts=True), []
    watch_jobs(monkeypatch, seen)
    solution = sspjax.solve(instance, rounds=3)
    assert {job.packed.block.units.days.max() for job in seen} == {3, 1, 0}
    assert (sspjax.check(instance, solution).ok, solution.gap < 0.3) == (True, True)
    assert {shift.type for shift in solution.shifts} <= {"short", "long"}
