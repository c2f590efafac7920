"""The device kernels and the host's float64 passes, against enumeration."""

from dataclasses import replace
from functools import cache
from itertools import product
from math import inf
from unittest.mock import patch

import jax
import numpy as np
import oracle
import pytest
from helpers import EXAMPLES
from hypothesis import assume, given, settings
from strategies import seeds, small_grammar, small_instance

import sspjax
from sspjax.checking.chart import derivation_costs
from sspjax.dag.flexible_family import FlexibleFamily, flexible_family
from sspjax.dag.hints import traced_with
from sspjax.dag.padding import fitted
from sspjax.lagrange.shape import shape_for
from sspjax.model.grammar import parse_grammar
from sspjax.pricing.exact import arcs_within, best_words, word_costs
from sspjax.pricing.families import members_of
from sspjax.pricing.layers import layers_of
from sspjax.problem.split import split


@cache
def compiled():
    return jax.jit(lambda layers, weights: layers.cheapest(weights))


def on_device(block, weights, wide=False):
    units, families, integer = block.units, shape_for([block]).families, np.int64 if wide else np.int32
    values, words = np.empty(len(units)), np.empty((len(units), units.layers), np.int16)
    for family, own in zip(families, members_of(families, units)):
        table = fitted(
            np.nan_to_num(weights[own], posinf=0).transpose(1, 2, 0),
            (family.layers, family.slots, family.units),
            0,
            integer,
        )
        with jax.enable_x64(wide):
            found, spelt = jax.device_get(compiled()(layers_of(family, units[own], 1.0, integer, True, 100), table))
        values[own], words[own] = found[: len(own)], fitted(spelt.T, (len(own), units.layers), -1)
    return values, words


def assert_prices(block, weights, expected, wide=False):
    values, words = best_words(block.units, weights)
    assert values.tolist() == expected
    if inf not in expected:
        for found, spelt in ((values, words), on_device(block, weights, wide)):
            assert found.tolist() == word_costs(block.units, spelt, weights).tolist() == expected
        return spelt
    return None


@pytest.mark.parametrize("features", [{}, {"pins": True}, {"flexible": 1.0, "pins": True}])
@settings(max_examples=60 * EXAMPLES)
@given(seeds)
def test_run_kernels_equal_enumeration(features, seed):
    instance = small_instance(seed, (1, 1), longest=7, whole=True, **features)
    prices = np.random.default_rng(seed).integers(-20, 20, (instance.periods, len(instance.activities))) * 1.0

    def priced(cost, runs):
        return cost + sum(prices[start : start + length, int(name[1])].sum() for name, start, length, _ in runs)

    parts = oracle.all_options(instance)
    expected = sum(min((priced(*option) for option in part), default=inf) for part in parts)
    blocks, total, runs = split(instance).blocks, 0, []
    for block in blocks:
        weights = block.units.weights(prices[block.periods])
        least = best_words(block.units, weights)[0].tolist()
        words = assert_prices(block, weights, least)
        total += sum(least)
        runs.append((block, words))
    assert total == expected
    if total < inf:
        from sspjax.checking.check import check_roster
        from sspjax.problem.assemble import assignments_of

        assert (
            check_roster(instance, sspjax.Solution(cost=0, assignments=assignments_of(instance, runs))).violations == []
        )


def with_many_starts(seed):
    """Two people with one to eight more starts. In half of the instances no run limit bears on a piece."""
    data = small_instance(seed, (2, 2), longest=7, tasks=2 * (seed % 4 == 0), flexible=1.0, pins=True).model_dump()
    data["periods"] += (more := 1 + seed % 8)
    for activity in data["activities"]:
        activity.update(demand=[1] * data["periods"], under_cost=100, over_cost=10, min_run=1 + seed % 3 // 2)
        activity.update(max_run=None if seed % 2 else 3)
    for shift in (person["shifts"][0] for person in data["employees"]):
        shift["start"] = shift["start"][0], shift["start"][1] + more
    return sspjax.Instance(**data)


@pytest.mark.filterwarnings("ignore:task")
@pytest.mark.parametrize("hints", [False, True])
@settings(max_examples=3 * EXAMPLES)
@given(seeds)
@pytest.mark.slow
def test_the_start_kernel_finds_the_cheapest_start(hints, seed):
    (block,) = split(with_many_starts(seed)).blocks
    units, draws = block.units, np.random.default_rng(seed).integers(-20, 20, (10, *block.cells))
    units = replace(units, change=float(round(units.change)), cost=np.rint(units.cost))
    assume(np.isfinite(best_words(units, units.cost)[0]).all())
    with patch.object(FlexibleFamily, "has_tables", True):
        layers = layers_of(family := flexible_family([units]), units, 1.0, np.int32, True, 100)
    price = jax.jit(lambda layers, weights: layers.cheapest(weights))
    for weights in map(units.weights, draws * 1.0):
        table = np.nan_to_num(weights, posinf=0).transpose(1, 2, 0)
        with traced_with(hints):
            values, _ = price(layers, fitted(table, (family.layers, family.slots, family.units), 0, np.int32))
        assert values[: len(units)].tolist() == best_words(units, weights)[0].tolist()


@settings(max_examples=30 * EXAMPLES)
@given(seeds)
def test_reduced_costs_are_those_of_the_best_word_through_each_run(seed):
    instance = small_instance(seed, (1, 1), longest=6, whole=True, flexible=1.0)
    blocks, parts = split(instance).blocks, oracle.all_options(instance)
    if len(parts) == 1 and parts[0]:
        through, units = {}, blocks[0].units
        for cost, runs in parts[0]:
            for run in runs:
                through[run[:3]] = min(through.get(run[:3], inf), cost - min(parts[0])[0])
        arcs, found = arcs_within(units, units.cost, inf, 10**6)[0], {}
        for slot, offset, length, reduced_cost in zip(
            *arcs.where(arcs.slot >= 0)[6:9], arcs.reduced_cost[arcs.slot >= 0]
        ):
            key = f"A{units.letter[0, slot]}", blocks[0].periods[0] + offset, length
            found[key] = min(found.get(key, inf), reduced_cost)
        assert found == through


def grammar_block(text, lengths, activities=2, **more):
    periods = max(lengths)
    instance = sspjax.Instance(
        periods=periods,
        grammars={"g": text},
        activities=[
            {"name": f"A{a}", "under_cost": 1, "over_cost": 1, "demand": [0] * periods} for a in range(activities)
        ],
        employees=[
            {"name": f"E{k}", "shifts": [{"start": 0, "length": n, "grammar": "g"}], **more}
            for k, n in enumerate(lengths)
        ],
    )
    return split(instance).blocks[0]


def test_worked_example():
    block = grammar_block('S -> A B\nA -> A A | "A0"\nB -> B B | "A1"', [3])
    weights = block.units.weights(np.array([[1, 0], [-2, -1], [0, 1.0]]))
    assert assert_prices(block, weights, [0]).tolist() == [[0, 0, 1]]
    assert word_costs(block.units, np.array([[0, 1, 1]], np.int16), weights) == 1


@settings(max_examples=6 * EXAMPLES)
@given(seeds)
def test_grammar_kernel_and_chart_parser_equal_enumeration(seed):
    rules, text = small_grammar(seed)
    prices, expected = np.random.default_rng(seed).integers(-5, 5, (5, 3)) * [1.0, 1, 0], {}
    for length in (2, 3, 5):
        words = np.array(list(product([0, 1, -1], repeat=length)))
        costs = [oracle.derivation_cost(rules, word) for word in words.tolist()]
        assert derivation_costs(parse_grammar(text, ("A0", "A1")), words).tolist() == costs
        expected[length] = (costs + prices[np.arange(length), words].sum(1)).min()
    for lengths in filter(None, [list(expected), [n for n in expected if expected[n] < inf]]):
        block = grammar_block(text, lengths)
        assert_prices(block, block.units.weights(prices[:, :2]), [expected[n] for n in lengths])


def test_standard_grammar_prices_as_the_run_kernel():
    limits, lengths = [(2, 7), (3, 12), (1, 4)], [24, 23, 17, 5, 1]
    text = "S -> " + " | ".join(f"A{j} N{j} | A{j}" for j in range(3))
    for j, (shortest, longest) in enumerate(limits):
        others = " | ".join(f"A{k} N{k} @15 | A{k} @15" for k in range(3) if k != j)
        text += f'\nA{j} ->[{shortest},{longest}] R{j}\nN{j} -> {others}\nR{j} -> R{j} "A{j}" | "A{j}"'
    activities = [
        {"name": f"A{j}", "min_run": lo, "max_run": hi, "under_cost": 1, "over_cost": 1, "demand": [0] * 24}
        for j, (lo, hi) in enumerate(limits)
    ]
    people = [{"name": str(n), "shifts": [{"start": 0, "length": n}]} for n in lengths]
    plain = split(sspjax.Instance(periods=24, transition_cost=15, activities=activities, employees=people)).blocks[0]
    spelt = grammar_block(text, lengths, activities=3)
    for seed in range(10):
        prices = np.random.default_rng(seed).integers(-100, 10, (24, 3)) * 1.0
        assert_prices(spelt, spelt.units.weights(prices), on_device(plain, plain.units.weights(prices))[0].tolist())


def test_forty_activities_and_long_pieces_on_the_wide_path():
    activities = [
        {"name": f"A{a}", "min_run": 1 + a % 5, "under_cost": 1, "over_cost": 1, "demand": [0] * 96} for a in range(40)
    ]
    people = [{"name": "E", "shifts": [{"start": 0, "length": 96}]}]
    block = split(sspjax.Instance(periods=96, transition_cost=10**9, activities=activities, employees=people)).blocks[0]
    weights = block.units.weights(np.random.default_rng(0).integers(-(10**10), 10**10, (96, 40)) * 1.0)
    assert len(set(assert_prices(block, weights, best_words(block.units, weights)[0].tolist(), wide=True)[0])) > 10
