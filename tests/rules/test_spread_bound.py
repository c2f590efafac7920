"""The bound that heeds steady starts, against the enumeration of all tours."""

import jax
import numpy as np
import pytest
from helpers import EXAMPLES
from hypothesis import given, settings
from strategies import seeds
from team_oracle import all_tours, optimum, own_cost, shop

import sspjax
from sspjax.lagrange.bound import Multipliers, bound_with_spreads, relax
from sspjax.problem.split import split
from sspjax.tours.paths import TourPaths, TourPrices


def steady_shop(seed):
    """Everyone has a contract, so it is one block."""
    data = shop(seed, ["steady"])
    data["employees"] = [{"name": person["name"], "contract": {}} for person in data["employees"]]
    return data


@settings(max_examples=40 * EXAMPLES)
@given(seeds)
def test_a_tours_value_is_that_of_its_cheapest_word_under_one_spread_and_no_higher_under_more(seed):
    data = steady_shop(seed)
    (block,) = split(sspjax.Instance(**data)).blocks
    of_period = np.random.default_rng(seed).normal(0, 6, data["periods"])
    prices = np.zeros(block.cells)
    prices[:, 0] = np.append(of_period, np.zeros(data["periods"]))[block.periods]
    paths = TourPaths(block.units, block.units.weights(prices), TourPrices(prices, heeds_spreads=True))
    for person, tour, value in zip(data["employees"], paths.tours, paths.values, strict=True):
        least = min(
            own_cost(data, person, own) + sum(of_period[list(worked)].sum() for *_, worked in own)
            for own in all_tours(data, person)
        )
        assert value <= least + 1e-9
        assert len(tour.counts.spreads) > 1 or value == pytest.approx(least)


@settings(max_examples=15 * EXAMPLES)
@given(seeds)
def test_it_lies_between_the_usual_bound_and_the_optimum_beside_other_rules(seed):
    data, random = shop(seed), np.random.default_rng(seed)
    data["rules"] += steady_shop(seed)["rules"]
    problem = split(sspjax.Instance(**data))
    usual = heeding = problem.constant
    for block in problem.blocks:
        multipliers = jax.tree.map(lambda part: part + random.normal(-3, 4, part.shape), Multipliers.neutral(block))
        usual += relax(block, multipliers).bound
        heeding += bound_with_spreads(block, multipliers)
    assert usual - 1e-6 <= heeding <= optimum(data) + 1e-6


def test_tracked_sums_pass_through_the_windows_of_a_spread():
    """Hours are limited over all four days, and starts in each two. The need asks for early, late, early, late."""
    early, late = [1, 1, 0, 0], [0, 0, 1, 1]
    data = {
        "periods": 16,
        "period_minutes": 360,
        "activities": [{"name": "work", "demand": (early + late) * 2, "under_cost": 10, "over_cost": 0}],
        "shift_types": [{"name": "half", "start": [0, 2], "step": 2, "length": 2}],
        "employees": [{"name": "Ana", "contract": {}}],
        "rules": [
            {"rule": "steady", "within": 0, "per": 2, "cost": 3},
            {"rule": "count", "of": "periods", "max": 6},
        ],
    }
    (block,) = split(sspjax.Instance(**data)).blocks
    multipliers = Multipliers.neutral(block)._replace(cover=-10.0 * block.cover.demand)
    assert float(relax(block, multipliers).bound) == pytest.approx(20)
    assert float(bound_with_spreads(block, multipliers)) == pytest.approx(20 + 6)


@pytest.mark.slow
def test_the_call_centres_bound_rises_above_any_that_leaves_steady_starts_out(tmp_path):
    """Without them the relaxation reaches 7801."""
    sspjax.write_template(path := tmp_path / "plan.xlsx", "call-centre")
    solution = sspjax.solve(sspjax.read(path), rounds=1)
    assert 8400 < solution.lower_bound <= solution.cost
