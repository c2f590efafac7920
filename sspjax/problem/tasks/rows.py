"""The task rules, exactly, as rows of a MIP."""

from typing import Annotated

import numpy as np

from sspjax._typing import Floats, Ints
from sspjax.problem.block import Block
from sspjax.problem.linear import Model, Work
from sspjax.problem.tasks.table import Tasks


class TaskRows:
    """One binary for each *offer*: a mode at a start that some variable stands for."""

    def __init__(self, model: Model, block: Block, tasks: Tasks, work: Work) -> None:
        self._model, self._tasks, self._activities = model, tasks, block.activities
        work = work.where(work.letter >= block.activities)
        keys = (work.letter - block.activities) * len(block.periods) + work.start
        keys, offer_of_run = np.unique(keys, return_inverse=True)
        self._mode, self._start = np.divmod(keys, len(block.periods))
        self._task = tasks.task[self._mode]
        skip_cost = block.grid.count(tasks.skip_cost)
        self._done = model.variables(-skip_cost[self._task], 1)
        model.offset += int(skip_cost.sum())
        self._whole_teams(work, offer_of_run, copies=np.bincount(block.units.representative))
        model.add(model.rows(np.ones(len(tasks)), equal=False)[self._task], self._done, 1)
        self._tokens = [self._precedence(before, after) for before, after in zip(tasks.before, tasks.after)]

    def _whole_teams(self, work: Work, offer_of_run: Annotated[Ints, "run"], copies: Ints) -> None:
        model, size = self._model, self._tasks.size[self._mode]
        teams = model.rows(np.zeros(len(self._done)), equal=True)
        model.add(teams[offer_of_run], work.variable, 1)
        model.add(teams, self._done, -size)
        # Implied, but without it the LP lets one person be a whole team at a fraction.
        in_team = size[offer_of_run] > 1
        keys, pair = np.unique(offer_of_run[in_team] * len(copies) + work.unit[in_team], return_inverse=True)
        offer, unit = np.divmod(keys, len(copies))
        members = model.rows(np.zeros(len(keys)), equal=False)
        model.add(members[pair], work.variable[in_team], 1)
        model.add(members, self._done[offer], -copies[unit])

    def _precedence(self, before: int, after: int) -> tuple[Ints, Ints, int, int]:
        """A token appears when the predecessor ends, may wait, and is used up when the successor starts."""
        model, start, end = self._model, self._start, self._start + self._tasks.length[self._mode]
        successor = self._task == after
        times = np.unique(start[successor])
        rows = model.rows(np.zeros(len(times)), equal=True)
        waiting = model.variables(np.zeros(len(times)), 1, integer=False)
        model.add(rows, waiting, 1)
        model.add(rows[1:], waiting[:-1], -1)
        model.add(rows[np.searchsorted(times, start[successor])], self._done[successor], 1)
        in_time = (self._task == before) & (end <= times.max(initial=-1))
        model.add(rows[np.searchsorted(times, end[in_time])], self._done[in_time], -1)
        return waiting, times, before, after

    def fill(self, values: Annotated[Floats, "variable"], usage: Annotated[Ints, "period letter"]) -> None:
        starters = usage[:, self._activities :]
        values[self._done] = starters[self._start, self._mode] > 0
        start, end = self._tasks.times(starters)
        for waiting, times, before, after in self._tokens:
            values[waiting] = (end[before] <= times) & (times < start[after])
