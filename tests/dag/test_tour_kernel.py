"""The tour kernel and its float64 twin, against enumeration."""

from dataclasses import replace
from functools import cache
from math import inf

import jax
import numpy as np
import oracle
import pytest
from helpers import EXAMPLES
from hypothesis import assume, given, settings
from strategies import contract_instance, seeds

from sspjax.dag.exact import best_words, word_costs
from sspjax.dag.layers import layers_of
from sspjax.dag.padding import fitted
from sspjax.lagrange.shape import shape_for
from sspjax.problem.split import split
from sspjax.problem.tour_parts import days_part


@cache
def compiled():
    return jax.jit(lambda layers, weights, hours: layers.near(0, weights, hours))


def on_device(block, weights, **changes):
    family = replace(shape_for([block]).families[0], **changes)
    layers = layers_of(family, block.units, 1.0, np.int32, tasks=True, heaviest=100)
    table = fitted(np.nan_to_num(weights[0], posinf=0).T, (family.slots, family.layers), 0, np.float32)
    found = compiled()(layers, table, np.zeros(family.days, np.int32))
    return float(found.value), np.array(found.word[: block.units.layers], np.int16)[None]


@pytest.mark.filterwarnings("ignore:task")
@settings(max_examples=120 * EXAMPLES)
@given(seeds)
def test_both_equal_enumeration(seed):
    instance = contract_instance(seed, people=(1, 1))
    assume(len(instance.employees) == 1 and not instance.tasks)
    prices, (block,) = (
        np.random.default_rng(seed).integers(-20, 20, (instance.periods, 2)) * 1.0,
        split(instance).blocks,
    )
    (options,), weights = oracle.all_options(instance), block.units.weights(prices[block.periods])
    expected = min(
        (cost + sum(prices[at : at + n, int(a[1])].sum() for a, at, n, _ in runs) for cost, runs in options),
        default=inf,
    )
    value, word = best_words(block.units, weights)
    assert value[0] == expected
    if expected < inf:
        found, spelt = on_device(block, weights)
        assert (
            found == word_costs(block.units, spelt, weights)[0] == word_costs(block.units, word, weights)[0] == expected
        )
        # The quicker table may choose other shifts, but its word is legal and its value true.
        found, spelt = on_device(block, weights, by_slot=False)
        assert expected <= found == word_costs(block.units, spelt, weights)[0] < inf


@settings(max_examples=40 * EXAMPLES)
@given(seeds)
def test_a_window_holds_just_the_tours_that_agree_on_the_other_days(seed):
    instance = contract_instance(seed, {"rest", "in a row", "days off", "hours", "target", "shifts"}, people=(1, 1))
    (block,), random = split(instance).blocks, np.random.default_rng(seed)
    value, roster = best_words(block.units, block.units.weights(random.normal(0, 50, block.cells)))
    assume(value[0] < inf)
    part = days_part(block, roster, np.arange(1), range(day := int(random.integers(2)), day + 2))
    assert (part.within(roster, part.own(roster)) == roster).all()
    other = best_words(part.block.units, part.block.units.weights(random.normal(0, 50, part.block.cells)))[1]
    assert block.cost(part.within(roster, other)) - block.cost(roster) == part.block.cost(other) - part.block.cost(
        part.own(roster)
    )
