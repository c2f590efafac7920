"""Each move on its own, driven without the scheduler."""

from math import inf

import numpy as np
import oracle
import pytest
from driving import ascended, drive, search_of
from helpers import EXAMPLES, result_of
from hypothesis import given, settings
from strategies import clashing_tasks, crowded_instance, seeds

import sspjax
from sspjax.checking.check import check_roster
from sspjax.dag.narrowing import start_counts
from sspjax.lagrange.jobs import among_words, ascent_job
from sspjax.lagrange.tensors import Packed
from sspjax.mip.set_cover import listed, merged
from sspjax.model.stop import Stop
from sspjax.pricing.exact import least_values, word_costs
from sspjax.problem.assemble import assignments_of
from sspjax.problem.days import days_of
from sspjax.problem.marginal import marginal_prices
from sspjax.problem.split import split
from sspjax.search import mip_moves, step_rules
from sspjax.search.device_moves import cross_over
from sspjax.search.neighbourhoods import neighbourhoods_of
from sspjax.search.polish import polish
from sspjax.search.seed import Seed
from sspjax.tuning.params import Allowance
from sspjax.tuning.search import BRANCHING, ROUNDS


def test_an_ascent_nears_the_lp_bound():
    _, state = ascended(instance := crowded_instance(50))
    assert (
        0.98 * (lp := oracle.mip(instance, relaxed=True))
        < state.relaxation.bound + split(instance).constant
        <= lp + 1e-6
    )


def branched(instance, ascents):
    """From the first roster, which is too poor to close any leaf."""
    moves = Seed(search_of(instance), 0).device
    for _ in range(ascents):
        drive(moves.branch())
    return moves, moves.state


@pytest.mark.slow
@settings(max_examples=6 * EXAMPLES)
@given(seeds)
def test_the_tree_never_bounds_above_the_optimum(seed):
    _, state = branched(instance := clashing_tasks(seed), 8)
    assert state.tree.bound + split(instance).constant <= oracle.mip(instance) + 1e-4
    assert state.problems == []


def test_branching_closes_the_gap_that_spread_tasks_leave():
    moves, state = branched(instance := clashing_tasks(15), 12)
    assert (round(state.relaxation.bound), state.bound, round(oracle.mip(instance))) == (170, 270, 270)
    for _ in range(3):
        drive(moves.round_leaf(Allowance(steps=500, share=1)))
    assert state.proven


def test_two_seeds_never_hold_the_same_leaf():
    tree = branched(clashing_tasks(15), 1)[1].tree
    with tree.next_leaf(inf) as first, tree.next_leaf(inf) as second, tree.next_leaf(inf) as third:
        assert ({first, second}, third) == (set(tree.leaves_below(inf)), None)
    with tree.next_leaf(inf) as again:
        assert again is first


def test_the_tree_rests_once_its_lowest_leaf_has_nothing_to_branch_on():
    data = sspjax.generate(1, 4, 2).model_dump()
    start = data["employees"][0]["shifts"][0]["start"]
    data["tasks"] = [{"name": "T", "length": 2, "window": [start, start + 2], "skip_cost": 900}]
    moves, _ = branched(sspjax.Instance(**data), 0)
    assert [len(drive(moves.branch())) for _ in range(5)] == [1] * BRANCHING.patience + [0, 0]


def test_polish_leaves_no_unit_a_better_word():
    state = search_of(sspjax.generate(1, 6, 3)).state
    block, polished = state.block, polish(state.block, state.roster, Stop())
    weights = block.units.cost + marginal_prices(block, polished, np.arange(len(polished)))
    assert block.cost(polished) < state.cost
    assert word_costs(block.units, polished, weights) == pytest.approx(least_values(block.units, weights))


def test_a_part_of_a_large_crew_is_one_group():
    moves, state = ascended(sspjax.generate(1, 200, 3))
    before, (part, _) = state.cost, drive(moves.round_part(Allowance(steps=250, share=1), 1, guided=False, days=1))
    assert (moves.is_large_crew, len(part.units)) == (True, ROUNDS.group)
    assert state.cost < before


def test_a_narrowed_round_has_three_starts_and_gives_a_legal_roster():
    data = sspjax.generate(1, 8, 3).model_dump()
    for shift in (shift for person in data["employees"] for shift in person["shifts"]):
        shift["start"] = (20, 36)
    moves, state = ascended(instance := sspjax.Instance(**data))
    before, (part,) = state.cost, drive(moves.round_narrowed(Allowance(steps=500, share=1), 1, guided=False))
    assert (set(start_counts(state.block.units)), set(start_counts(part.units))) == ({17}, {3})
    assert state.cost < before
    assignments = assignments_of(instance, [(state.block, state.roster)])
    assert check_roster(instance, sspjax.Solution(cost=0, assignments=assignments)).ok


@pytest.mark.slow
def test_a_late_round_takes_three_days():
    data = sspjax.generate(5, 4, 3, 1).model_dump()
    data["tasks"] = [{"name": "T", "length": 2, "window": [0, 480], "skip_cost": 90}]
    seed = Seed(search_of(sspjax.Instance(**data)), 0)
    drive(seed.device.ascend())
    one, several = neighbourhoods_of(seed)[:2]
    assert (len(seed.device.days), several.frequency()) == (5, 0)
    seed.round, before = 7, seed.state.cost
    assert several.frequency() == 1 / 2
    assert [len(days_of(drive(own.turn())[0].units)) for own in (several, one)] == [3, 1]
    assert seed.state.cost < before


def test_crossover_takes_the_better_day():
    data = sspjax.generate(2, 4, 3).model_dump()
    data["tasks"] = [{"name": "T", "length": 2, "window": [0, 192], "skip_cost": 1}]
    state = search_of(sspjax.Instance(**data)).state
    poor, good, days = state.roster, polish(state.block, state.roster, Stop()), days_of(state.block.units)
    state.offer(np.where(days[0][:, None], good, poor))
    cross_over(state, np.where(days[1][:, None], good, poor), days)
    assert (state.roster == good).all()


def test_the_set_cover_combines_columns():
    moves, state = ascended(sspjax.generate(1, 8, 3, 2))
    before = state.cost
    mip_moves.cover(moves.search, moves.columns, inf)
    assert state.bound <= state.cost < before


def test_the_proof_finds_the_optimum_and_closes_the_gap():
    moves, state = ascended(instance := crowded_instance(50))
    mip_moves.prove(moves.search, 10**5, inf)
    assert (state.proven, float(state.cost + split(instance).constant)) == (True, pytest.approx(oracle.mip(instance)))


def test_a_sub_mip_improves_the_roster_and_claims_no_bound():
    moves, state = ascended(sspjax.generate(1, 14, 3, 2))
    cost, bound = state.cost, state.bound
    mip_moves.sub_mip(moves.search, moves.random, inf)
    assert (state.cost < cost, state.bound) == (True, bound)


def test_rounding_among_listed_words_picks_only_those_and_costs_them_rightly():
    moves, state = ascended(sspjax.generate(1, 14, 4, 2))
    block, packed = state.block, Packed(state.block, moves.search.shape)
    words, fees = listed(block, state.relaxation.prices, merged(block, moves.columns)[0], 8)
    job = among_words(ascent_job(packed, moves.state.multipliers, step_rules.rounding(block, 250, 1)), words, fees)
    roster = result_of(job).roster
    assert (words == roster[:, None]).all(2).any(1).all()
    assert fees[:, 3].tolist() == word_costs(block.units, words[:, 3]).tolist()  # nobody has costs of their own
    assert block.cost(roster) < block.cost(words[:, 0])
