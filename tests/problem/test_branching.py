"""Cuts through a task's starts lose no legal roster."""

from itertools import product

import numpy as np
from hypothesis import given
from strategies import clashing_tasks, seeds

from sspjax.problem.split import split
from sspjax.problem.tasks.branching import branches


def tasks_and_starts(seed):
    (block,) = split(clashing_tasks(seed)).blocks
    return block.rules[0].tasks, block.usable[:, block.activities :]


def legal_timings(tasks, possible):
    """Each as the starters in each cell."""
    choices = [[None, *zip(*np.nonzero(possible & (tasks.task == task)))] for task in range(len(tasks))]
    for starts in product(*choices):
        starters = np.zeros(possible.shape, int)
        for period, mode in filter(None, starts):
            starters[period, mode] = tasks.size[mode]
        if tasks.obeyed_by(starters):
            yield starters


@given(seeds)
def test_every_legal_timing_is_on_one_side_of_each_cut(seed):
    (tasks, possible), random = tasks_and_starts(seed), np.random.default_rng(seed)
    timings = list(legal_timings(tasks, possible))
    while sides := branches(tasks, possible, random.random(possible.shape)):
        kept = [[not own[~side].any() for own in timings] for side in sides]
        assert np.any(kept, 0).all()
        assert all(side.sum() < possible.sum() for side in sides)
        chosen = random.integers(len(sides))
        possible, timings = sides[chosen], [own for own, is_kept in zip(timings, kept[chosen]) if is_kept]


def test_a_cut_parts_the_starts_that_share_a_task():
    tasks, possible = tasks_and_starts(0)
    first, *_, last = np.flatnonzero(possible[:, 0])
    starters = np.zeros(possible.shape)
    starters[first, 0] = tasks.size[0]
    assert branches(tasks, possible, starters) == []
    starters[[first, last], 0] = tasks.size[0] / 2
    early, late = branches(tasks, possible, starters)
    assert (early[[first, last], 0].tolist(), late[[first, last], 0].tolist()) == ([True, False], [False, True])
