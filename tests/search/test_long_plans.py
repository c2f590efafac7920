"""Plans of many weeks."""

import time

import numpy as np
import pytest
from helpers import reference

import sspjax
from sspjax.lagrange.bound import Multipliers, relax
from sspjax.lagrange.level import scarcity_multipliers
from sspjax.lagrange.shape import shape_for
from sspjax.model.stop import STOP, Stop, Stopped
from sspjax.problem.split import split
from sspjax.search.weeks import Weeks, stretches_of


def block_of(instance):
    (block,) = split(instance).blocks
    return block


@pytest.mark.parametrize("days", [36, 45, 91])
def test_stretches_hold_each_day_once(days):
    stretches = stretches_of(block_of(sspjax.generate(days, 32, 2, 1, contracts=True)))
    assert len(stretches) > 1
    assert sorted(day for own in stretches for day in own) == list(range(days))


@pytest.mark.parametrize("days", range(8, 36, 3))
def test_no_piece_of_a_shape_begins_past_its_layers(days):
    (family,) = shape_for([block_of(sspjax.generate(days, 6, 2, 1, contracts=True))]).families
    assert family.layers - 2 * family.shift_layers < family.starts <= family.layers


def test_a_stretch_waits_until_its_neighbours_are_finished():
    (block,) = split(sspjax.generate(91, 20, 2, 1, contracts=True)).blocks
    weeks = Weeks(block)
    first, third, second = (weeks.next_turn(0) for _ in range(3))
    assert [weeks.may_begin(own) for own in (first, third, second)] == [True, True, False]
    weeks.finish(first)
    assert not weeks.may_begin(second)
    weeks.finish(third)
    assert weeks.may_begin(second)


def test_a_month_or_a_few_people_are_taken_whole():
    assert stretches_of(block_of(sspjax.generate(35, 40, 2, 1, contracts=True))) == []
    assert stretches_of(block_of(sspjax.generate(91, 2, 2, 1, contracts=True))) == []


@pytest.mark.slow
def test_sweeps_through_the_weeks_give_a_roster_near_its_bound():
    instance = sspjax.generate(45, 26, 2, 1, contracts=True)
    solution = sspjax.solve(instance, rounds=1)
    assert not sspjax.check(instance, solution).violations
    assert 0.7 * solution.cost < solution.lower_bound <= solution.cost


def test_a_year_gets_work_on_every_day_without_any_time():
    instance = sspjax.generate(364, 16, 4, 1, contracts=True)
    solution = sspjax.solve(instance, time_limit=0)
    assert {shift.start // 96 for shift in solution.shifts} == set(range(364))


def test_scarce_annual_hours_are_bounded_by_the_demand_that_they_cannot_meet():
    block = block_of(sspjax.read(reference("faults/annual-hours.json")))
    unmet = block.cover.demand.sum() - 3 * 8320
    assert relax(block, scarcity_multipliers(block)).bound == pytest.approx(100 * unmet)


def test_a_bound_is_given_up_when_its_search_has_ended():
    block = block_of(sspjax.generate(7, 2, 2, 1, contracts=True))
    assert np.isfinite(relax(block, Multipliers.neutral(block)).least).all()
    token = STOP.set(Stop(time.monotonic()))
    try:
        with pytest.raises(Stopped):
            relax(block, Multipliers.neutral(block))
    finally:
        STOP.reset(token)
