"""Each rule, mixtures, history and conflicts, against enumeration."""

import re
from dataclasses import replace
from itertools import combinations
from math import inf

import numpy as np
import pytest
from helpers import EXAMPLES, ROOT, assert_solved, proofs_from_poor_starts, python, reference
from hypothesis import assume, given, settings
from rule_oracle import KINDS, Person, optimum, ward
from strategies import seeds

import sspjax
from sspjax.problem.split import split
from sspjax.tours.tour import tours_of
from sspjax.tuning.tours import STATES

each_kind = pytest.mark.parametrize("kinds", [*([kind] for kind in KINDS), KINDS], ids="+".join)


@each_kind
@settings(max_examples=40 * EXAMPLES)
@given(seeds)
def test_the_check_finds_the_misses_of_any_tour(kinds, seed):
    data = ward(seed, kinds)
    data["activities"][0] |= {"under_cost": 0, "over_cost": 0}
    person, instance = Person(data, 0), sspjax.Instance(**data)
    costs = person.costs()
    for tour in [costs.argmin(), *np.random.default_rng(seed).integers(len(costs), size=8)]:
        verdict = sspjax.check(instance, person.solution(tour))
        is_illegal = any(not own.startswith("cost:") for own in verdict.violations)
        assert (inf if is_illegal else verdict.cost) == costs[tour], verdict.violations


@each_kind
@pytest.mark.parametrize("people", [1, 2])
@settings(max_examples=9 * EXAMPLES)
@given(seeds)
def test_bounds_and_proofs_hold_for_any_multipliers(kinds, people, seed):
    assume((best := optimum(data := ward(seed, kinds, people))) < inf)
    proven = proofs_from_poor_starts(sspjax.Instance(**data), seed)
    assert (proven.is_proven, float(proven.cost)) == (True, best)


@settings(max_examples=24 * EXAMPLES)
@given(seeds)
def test_they_hold_where_every_resource_is_only_priced(seed):
    assume((best := optimum(data := ward(seed, ["count", "count", "run"], 1 + seed % 2))) < inf)
    with pytest.MonkeyPatch.context() as patch:
        for module in ("paths", "legal", "counts"):
            patch.setattr(f"sspjax.tours.{module}.STATES", replace(STATES, fold_budget=1, bound_work=1, word_work=1))
        proven = proofs_from_poor_starts(sspjax.Instance(**data), seed)
    assert proven.bound <= best <= proven.cost < inf


@pytest.mark.slow
@settings(max_examples=8 * EXAMPLES)
@given(seeds)
def test_whole_solves_of_any_mixture(seed):
    assume((best := optimum(data := ward(seed, people=2))) < inf)
    instance = sspjax.Instance(**data)
    assert_solved(instance, sspjax.solve(instance, rounds=3), best)


@settings(max_examples=30 * EXAMPLES)
@given(seeds)
def test_a_conflict_names_the_person_and_a_smallest_set_of_rules(seed):
    data = ward(seed, most_rules=7)
    for number, rule in enumerate(data["rules"]):
        rule["name"] = f"R{number}"
        rule.pop("cost", None)
    person = Person(data, 0)
    assume(person.costs().min() == inf)
    with pytest.raises(sspjax.InputError, match="employee 'P0'") as refusal:
        sspjax.solve(sspjax.Instance(**data), time_limit=0)
    named = [rule for rule in data["rules"] if re.search(rf"\b{rule['name']}\b", str(refusal.value))]
    assert person.costs(named).min() == inf
    assert all(person.costs(fewer).min() < inf for fewer in combinations(named, len(named) - 1))


def test_rules_too_large_to_compile_are_refused_quickly_with_the_dearest():
    types = [{"name": f"S{hour}", "start": hour, "length": 8} for hour in range(8)]
    patterns = [[{"types": [own["name"]]}, *[{}] * 5, {"types": ["S0"]}] for own in types]
    instance = sspjax.Instance(
        periods=28 * 24,
        period_minutes=60,
        activities=[{"name": "work", "demand": [1] * 28 * 24, "under_cost": 9, "over_cost": 1}],
        shift_types=types,
        employees=[{"name": "Ana", "contract": {}}],
        rules=[{"rule": "sequence", "name": f"R{k}", "pattern": own, "cost": 1 + k} for k, own in enumerate(patterns)],
    )
    with pytest.raises(sspjax.InputError, match=r"'Ana'.*R\d"):
        sspjax.solve(instance, time_limit=0)


@pytest.mark.slow
def test_the_rule_in_the_guide_works_with_its_own_test():
    """In a process of its own, so that other tests do not meet the new kind."""
    rule, test = re.findall(r"(?ms)^```python\n(.*?)^```", (ROOT / "docs" / "add-a-rule.md").read_text())[2:4]
    python(f"{rule}\n{test}\ntest_spacing()")


@pytest.mark.slow
@pytest.mark.parametrize(("number", "best"), [(1, 607), (2, 828)])
def test_a_nurse_file_is_read_as_it_is(number, best):
    instance = sspjax.read(reference(f"nurses/Instance{number}.txt"))
    solution = sspjax.solve(instance, rounds=1)
    assert sspjax.check(instance, solution).ok
    assert 0.9 * best < solution.lower_bound <= best <= solution.cost


@settings(max_examples=25 * EXAMPLES)
@given(seeds)
def test_limits_on_one_sum_share_a_resource_and_keep_the_optimum(seed):
    data, rng = ward(seed, ["run"], history=False, most_rules=1), np.random.default_rng(seed)
    hours = {"rule": "count", "match": {}, "of": "periods", "rolling": False, "already": 0, "min": 0}
    data["rules"] = [
        hours | {"min": int(rng.integers(1, 4))},
        hours | {"target": int(rng.integers(12)), "target_cost": 2},
        hours | {"max": int(rng.integers(5, 9))},
    ]
    (block,) = split(instance := sspjax.Instance(**data)).blocks
    proven = proofs_from_poor_starts(instance, seed)
    assert (len(tours_of(block.units)[0].resources) <= 1, proven.is_proven, float(proven.cost)) == (
        True,
        True,
        optimum(data),
    )
