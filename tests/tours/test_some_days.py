"""Some days as a part of their own price every change of those days as the whole plan does."""

from math import inf

import numpy as np
import pytest
from helpers import EXAMPLES, violations_of
from hypothesis import assume, given, settings
from rule_oracle import ward
from strategies import contract_instance, seeds

import sspjax
from sspjax._typing import REST
from sspjax.pricing.exact import best_words
from sspjax.problem.split import split
from sspjax.problem.tour_parts import one_day, some_days, with_days_of
from sspjax.tours.sketch import sketched


def with_rules(seed):
    data = ward(seed, people=2)
    data["activities"][0] |= {"under_cost": 9, "over_cost": 4}
    return sspjax.Instance(**data | {"rules": [rule for rule in data["rules"] if rule["rule"] != "staffing"]})


def with_staffing(seed):
    return sspjax.Instance(**ward(seed, people=2))


def with_contracts(seed):
    return contract_instance(seed, {"rest", "in a row", "days off", "hours", "target", "pins", "given", "before"})


@pytest.mark.parametrize("instance_of", [with_rules, with_contracts])
@settings(max_examples=40 * EXAMPLES)
@given(seeds)
def test_a_day_holds_just_the_tours_that_agree_on_the_other_days(instance_of, seed):
    (block,), random = split(instance_of(seed)).blocks, np.random.default_rng(seed)
    values, roster = best_words(block.units, block.units.weights(random.normal(0, 50, block.cells)))
    assume((values < inf).all())
    days = block.units.days
    part = one_day(block, roster, np.flatnonzero(days == days.max()), int(random.integers(days.max())))
    assume(part)
    assert (part.within(roster, part.origin) == roster).all()
    other = best_words(part.block.units, part.block.units.weights(random.normal(0, 50, part.block.cells)))[1]
    change = part.block.cost(other) - part.block.cost(part.origin)
    assert block.cost(part.within(roster, other)) - block.cost(roster) == change


@pytest.mark.parametrize("instance_of", [with_rules, with_contracts, with_staffing])
@settings(max_examples=40 * EXAMPLES)
@given(seeds)
def test_several_days_hold_only_legal_tours_at_their_true_costs(instance_of, seed):
    (block,), random = split(instance_of(seed)).blocks, np.random.default_rng(seed)
    values, roster = best_words(block.units, block.units.weights(random.normal(0, 50, block.cells)))
    assume((values < inf).all() and np.ptp(block.units.days) == 0)
    first, last = np.sort(random.integers(block.units.days.max(), size=2))
    part = some_days(block, roster, range(first, last + 1))
    assume(part)
    assert (part.within(roster, part.origin) == roster).all()
    other = best_words(part.block.units, part.block.units.weights(random.normal(0, 50, part.block.cells)))[1]
    changed = part.within(roster, other)
    assert (changed[:, part.layers] == other)[other != REST].all()
    change = part.block.cost(other) - part.block.cost(part.origin)
    if any(tour.counts.spreads for tour in part.tours):  # a band that is held may no longer be the best
        assert block.cost(changed) - block.cost(roster) <= change
    else:
        assert block.cost(changed) - block.cost(roster) == change


@settings(max_examples=30 * EXAMPLES)
@given(seeds)
def test_days_from_another_roster_are_taken_only_where_they_are_legal(seed):
    (block,), random = split(with_rules(seed)).blocks, np.random.default_rng(seed)
    (values, first), (_, second) = (
        best_words(block.units, block.units.weights(random.normal(0, 50, block.cells))) for _ in range(2)
    )
    assume((values < inf).all() and np.ptp(block.units.days) == 0)
    days = random.permutation(block.units.days[0])
    assert block.cost(with_days_of(second, days[:2].tolist(), block, first)) < inf
    assert (with_days_of(second, days.tolist(), block, first) == second).all()


@pytest.mark.parametrize("instance_of", [with_rules, with_contracts])
@settings(max_examples=40 * EXAMPLES)
@given(seeds)
def test_a_sketched_tour_passes_the_check(instance_of, seed):
    (block,) = split(instance := instance_of(seed)).blocks
    values, roster = best_words(block.units, block.units.cost)
    is_done, words = sketched(block.units)
    assert (values[is_done] < inf).all()
    assume(is_done.any() and (values < inf).all())
    assert not violations_of(instance, block, np.where(is_done[:, None], words, roster))
