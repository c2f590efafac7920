"""The four walks over a table of transitions agree: the float64 twin, the flow model, and both kernels."""

from dataclasses import replace
from functools import cache
from math import inf

import jax
import numpy as np
import oracle
import pytest
import warp as wp
from helpers import EXAMPLES, result_of
from hypothesis import assume, given, settings
from rule_oracle import Person, ward
from strategies import contract_instance, seeds

import sspjax
from sspjax.dag.hints import traced_with
from sspjax.dag.padding import fitted
from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.jobs import Outset, ascent_job
from sspjax.lagrange.shape import shape_for
from sspjax.lagrange.tensors import Packed
from sspjax.pricing.exact import best_words, word_costs
from sspjax.problem.split import split
from sspjax.tours.fallback import legal_moves_by_mip
from sspjax.tours.layers import host_words
from sspjax.tours.paths import TourPaths
from sspjax.tours.pricing import Terms
from sspjax.tours.table import table_of
from sspjax.tours.tour import tours_of
from sspjax.tuning.tours import LINEAR_PERIODS

pytestmark = pytest.mark.filterwarnings("ignore:task")


@pytest.fixture(autouse=True)
def whole_teams(monkeypatch):
    """Warp then emulates a block's threads, so a missing barrier shows."""
    monkeypatch.setattr(wp.config, "enable_cpu_blocks", True)


@cache
def kernel(fused):
    def priced(layers, terms):
        with traced_with(fused=fused):
            return layers.cheapest(np.int32(0), terms, layers.scratch())[0]

    return jax.jit(priced)


def on_device(block, weights, bands):
    """The first person's word, which both kernels must agree on; and whether all resources were tracked."""
    packed = Packed(block, shape_for([block]))
    packed = packed.with_tour_family(family := replace(packed.tour_family, bands=bands))
    zeros = lambda *sizes: np.zeros(sizes, packed.real)  # noqa: E731
    table = np.rint(packed.scaled(np.nan_to_num(weights[0], posinf=0).T))
    terms = Terms(
        weights=fitted(table, (family.slots, family.layers), 0, packed.real),
        tally_weights=zeros(family.tallies, family.days),
        own_prices=zeros(family.resources + 1, family.windows + 1),
        urgency=zeros(family.resources + 1),
        present=zeros(family.resources + 1 + family.tallies, family.days),
    )
    plain, fused = (jax.device_get(kernel(own)(packed.tour_tensors.layers, terms)) for own in (False, True))
    assert plain.exists == fused.exists
    if not plain.exists:
        return None, False
    assert plain.word.tolist() == fused.word.tolist()
    is_exact = plain.is_tracked[: len(tours_of(block.units)[0].resources)].all()
    return host_words(family, block.units, np.zeros(1, int), plain.word[None]), is_exact


def assert_all_find(expected, block, weights):
    value, word = best_words(block.units, weights)
    assert value[0] == expected
    if expected == inf:
        return
    assert word_costs(block.units, word, weights)[0] == expected
    assert len(TourPaths(block.units, weights, None).arcs(0.1, 10**6)[0].unit) > 0
    word, is_exact = on_device(block, weights, (32, 7, 7))
    if is_exact:
        assert word_costs(block.units, word, weights)[0] == expected
    on_device(block, weights, (8, 3, 1))


@pytest.mark.slow
@settings(max_examples=8 * EXAMPLES)
@given(seeds)
def test_contracts_with_breaks_pins_and_activities(seed):
    instance = contract_instance(seed, people=(1, 1))
    assume(len(instance.employees) == 1 and not instance.tasks)
    prices = np.random.default_rng(seed).integers(-20, 20, (instance.periods, 2)) * 1.0
    (block,), (options,) = split(instance).blocks, oracle.all_options(instance)
    costs = (cost + sum(prices[at : at + n, int(a[1])].sum() for a, at, n, _ in runs) for cost, runs in options)
    assert_all_find(min(costs, default=inf), block, block.units.weights(prices[block.periods]))


@pytest.mark.slow
@settings(max_examples=3 * EXAMPLES)
@given(seeds)
def test_rules_over_up_to_15_days(seed):
    data = ward(seed)
    data["activities"][0] |= {"under_cost": 9, "over_cost": 9}
    person, prices = Person(data, 0), np.random.default_rng(seed).integers(-8, 8, (data["periods"], 1)) * 1.0
    assume((expected := (person.costs() + person.cover @ prices[:, 0]).min()) < inf)
    problem = split(sspjax.Instance(**data))
    (block,) = problem.blocks
    assert_all_find(expected, block, block.units.weights(prices[block.periods]))


@settings(max_examples=40 * EXAMPLES)
@given(seeds)
def test_the_fallback_finds_a_legal_tour_just_where_there_is_one(seed):
    data = ward(seed, ["count", "count", "run"], most_rules=5)
    for rule in data["rules"]:
        rule.pop("cost", None)
    (block,) = split(sspjax.Instance(**data)).blocks
    (tour,) = tours_of(block.units)
    table = table_of(tour, block.units.must_work[0])
    moves = legal_moves_by_mip(tour, table, tour.counts.float_fees[table.choice] < inf)
    assert (moves is not None) == (Person(data, 0).costs().min() < inf)


@pytest.mark.slow
def test_a_batch_gives_the_same_side_by_side_as_one_by_one(monkeypatch):
    (block,) = split(sspjax.generate(2, 6, 2, 1, contracts=True)).blocks
    shape, start = shape_for([block]), best_words(block.units, block.units.cost)[1]
    packed = Packed(block, shape._replace(families=(replace(shape.families[0], at_once=3, batches=2),)))
    params = LINEAR_PERIODS.rounding._replace(steps=100)
    job = ascent_job(packed, Multipliers.neutral(block), params, outset=Outset(start, 0, np.random.default_rng(0)))
    roster = result_of(job).roster
    assert block.cost(roster) < block.cost(start) / 2

    def stepped(hints):
        def steps(given, state):
            with traced_with(hints=hints):
                return job.loop.step(given, job.loop.step(given, state))

        return jax.device_get(jax.jit(steps)(job.given, job.state))

    assert stepped(True).crew.word.tolist() == stepped(False).crew.word.tolist()
