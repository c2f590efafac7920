"""Rounds of single days, and the kicks between them."""

from types import SimpleNamespace

import numpy as np
import pytest
from driving import drive, search_of
from helpers import violations_of

import sspjax
from sspjax._typing import REST
from sspjax.lagrange.turns import along_edges
from sspjax.search.day_rounds import DayRounds
from sspjax.search.kicks import kick
from sspjax.tours.tour import tours_of

SHOP = {"days": 7, "employees": 6, "activities": 2, "seed": 1, "contracts": True}


def start(**changes):
    search = search_of(sspjax.generate(**SHOP | changes))
    return search, search.state, DayRounds(search, np.random.default_rng(0))


def choices(block, roster):
    return np.array([tour.choices_in(word) for tour, word in zip(tours_of(block.units), roster)])


@pytest.mark.parametrize(("first", "end"), [(0, 9), (0, 1), (2, 6), (8, 9)])
def test_a_run_pays_only_at_its_two_edges(first, end):
    table = np.random.default_rng(0).integers(-9, 9, (1, 9))
    around = [0, *table[0], 0]
    rise, fall = around[first + 1] - around[first], around[end] - around[end + 1]
    assert along_edges(table)[0, first:end].sum() == rise + fall


def test_a_pass_over_the_days_gives_a_cheaper_legal_roster():
    search, state, day_rounds = start()
    first, instance = state.cost, sspjax.generate(**SHOP)
    assert len(drive(day_rounds.while_they_pay())) == 7
    assert not violations_of(instance, search.block, state.roster)
    assert state.cost < first / 2


def test_a_dearer_roster_is_rounded_while_it_may_win_and_never_spoils_the_best():
    search, state, day_rounds = start()
    poor = state.roster
    drive(day_rounds.while_they_pay())
    best = state.cost
    assert drive(day_rounds.catch_up(state.roster)) == []
    assert len(drive(day_rounds.catch_up(poor, [3]))) == 1  # one day cannot make up for the other six
    assert len(drive(day_rounds.catch_up(poor))) >= 7
    assert search.block.cost(state.roster) == state.cost <= best


def test_days_get_longer_roundings_while_those_end_dearer_and_shorter_ones_while_they_tie():
    _, state, day_rounds = start()
    drive(day_rounds.while_they_pay())

    def unchanged(job):
        return SimpleNamespace(roster=job.packed.roster((job.state.crew.word,)))

    def on_first_skills(job):
        roster = unchanged(job).roster
        return SimpleNamespace(roster=np.where(roster > REST, 0, roster))

    def efforts(answer):
        return [drive(day_rounds.while_they_pay(), answer) and state.day_effort for _ in range(5)]

    assert efforts(on_first_skills)[-1] == 8
    assert efforts(unchanged) == pytest.approx([4, 2, 1, 1, 1])


@pytest.mark.slow
@pytest.mark.parametrize("days", [7, 10])
def test_a_kick_changes_only_the_days_that_it_names(days):
    search, state, _ = start(days=days)
    kicked, random = [], np.random.default_rng(0)
    noting = SimpleNamespace(catch_up=lambda *found: kicked.append(found) or ())
    for _ in range(6):
        drive(kick(search, noting, random))
    assert {len(named) for _, named in kicked} == {2, 3, 7}
    for roster, named in kicked:
        is_changed = (choices(search.block, roster) != choices(search.block, state.roster)).any(0)
        assert set(np.flatnonzero(is_changed)) <= set(named)
        assert search.block.cost(roster) < state.cost
