"""A day as a part of its own prices every change of that day as the whole plan does."""

from math import inf

import numpy as np
import pytest
from helpers import EXAMPLES
from hypothesis import assume, given, settings
from rule_oracle import ward
from strategies import contract_instance, seeds

import sspjax
from sspjax.pricing.exact import best_words
from sspjax.problem.split import split
from sspjax.problem.tour_parts import one_day


def with_rules(seed):
    data = ward(seed, people=2)
    data["activities"][0] |= {"under_cost": 9, "over_cost": 4}
    return sspjax.Instance(**data | {"rules": [rule for rule in data["rules"] if rule["rule"] != "staffing"]})


def with_contracts(seed):
    return contract_instance(seed, {"rest", "in a row", "days off", "hours", "target", "pins", "given", "before"})


@pytest.mark.parametrize("instance_of", [with_rules, with_contracts])
@settings(max_examples=60 * EXAMPLES)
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
