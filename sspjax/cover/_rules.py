"""The rows that every model shares: demand, and the exact task rules."""

from math import inf
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._block import Block
from sspjax._typing import Floats, Ints
from sspjax.cover._model import Model


class Work(NamedTuple):
    """The runs that each variable stands for."""

    variable: Annotated[Ints, "run"]
    shift: Annotated[Ints, "run"]  # the first of its identical shifts
    letter: Annotated[Ints, "run"]
    start: Annotated[Ints, "run"]
    length: Annotated[Ints, "run"]


class Rules:
    """With `prices` and `slack`, a miss whose regret alone would exceed the slack is ruled out."""

    def __init__(
        self, model: Model, block: Block, work: Work, prices: Floats | None = None, slack: float = inf
    ) -> None:
        self.model, self.block = model, block
        # A cell that nobody can cover is a constant. Its rate need not be a multiple of the block's cost step.
        self.usable = block.usable[:, : block.activities]
        self.whole = block.whole_demand * self.usable
        is_task = work.letter >= block.activities
        self._demand(Work(*(column[~is_task] for column in work)), prices, slack)
        self._tasks(Work(*(column[is_task] for column in work)))
        model.offset += block.constant + block.miss_cost(self.whole).sum() + block.tasks.skip_cost.sum()

    def _demand(self, work: Work, prices: Floats | None, slack: float) -> None:
        """A row says how cover changes from one period to the next, so a run has two terms whatever its length."""
        model, block = self.model, self.block
        whole = self.whole
        rows = model.rows(np.diff(whole, axis=0, prepend=0).ravel(), equal=True).reshape(whole.shape)

        def add(variable: Ints, activity: Ints, start: Ints, end: Ints, sign: int) -> None:
            model.add(rows[start, activity], variable, sign)
            inside = end < len(rows)
            model.add(rows[end[inside], activity[inside]], variable[inside], -sign)

        add(work.variable, work.letter, work.start, work.start + work.length, 1)
        self.misses = []
        # People short, the one who tips a fractional demand over, and people beyond that.
        for cost, sign, most in (
            (block.under, 1, inf),
            (block.kink, -1, 1.0 * (block.demand > whole)),
            (block.over, -1, inf),
        ):
            if prices is not None and slack < inf:
                regret = cost + sign * prices
                most = np.minimum(most, np.floor(np.divide(slack, regret, np.full(whole.shape, inf), where=regret > 0)))
            period, activity = cells = np.nonzero(most := np.where(self.usable, most, 0))
            self.misses.append((model.variables(cost[cells], most[cells], integer=False), cells))
            add(self.misses[-1][0], activity, period, period + 1, sign)

    def _tasks(self, work: Work) -> None:
        model, tasks, copies = self.model, self.block.tasks, np.bincount(self.block.shifts.twin)
        keys, place = np.unique(
            (work.letter - self.block.activities) * len(self.block.periods) + work.start, return_inverse=True
        )
        mode, start = self.offers = np.divmod(keys, len(self.block.periods))
        task, end = tasks.task[mode], start + tasks.length[mode]
        self.done = done = model.variables(-tasks.skip_cost[task], 1)
        teams = model.rows(np.zeros(len(done)), equal=True)
        model.add(teams[place], work.variable, 1)
        model.add(teams, done, -tasks.size[mode])
        # Implied, but without it the LP lets one person be a whole team at a fraction.
        in_team = tasks.size[mode][place] > 1
        keys, pair = np.unique(place[in_team] * len(copies) + work.shift[in_team], return_inverse=True)
        offer, shift = np.divmod(keys, len(copies))
        members = model.rows(np.zeros(len(keys)), equal=False)
        model.add(members[pair], work.variable[in_team], 1)
        model.add(members, done[offer], -copies[shift])
        model.add(model.rows(np.ones(len(tasks)), equal=False)[task], done, 1)

        # A token appears when the predecessor ends, may wait, and is used up when the successor starts.
        self.tokens = []
        for before, after in zip(tasks.before, tasks.after):
            times = np.unique(start[task == after])
            rows, waiting = (
                model.rows(np.zeros(len(times)), equal=True),
                model.variables(np.zeros(len(times)), 1, False),
            )
            model.add(rows, waiting, 1)
            model.add(rows[1:], waiting[:-1], -1)
            model.add(rows[np.searchsorted(times, start[task == after])], done[task == after], 1)
            in_time = (task == before) & (end <= times.max(initial=-1))
            model.add(rows[np.searchsorted(times, end[in_time])], done[in_time], -1)
            self.tokens.append((waiting, times, before, after))

    def fill(self, values: Annotated[Floats, "variable"], usage: Annotated[Ints, "period letter"]) -> None:
        """Complete a start solution from its roster's usage."""
        block = self.block
        cover, starters = np.hsplit(usage, [block.activities])
        excess = cover - block.whole_demand
        tipped = (excess > 0) & (block.demand > block.whole_demand)
        for (variables, cells), amount in zip(self.misses, (-excess, tipped, excess - tipped)):
            values[variables] = np.maximum(amount[cells], 0)
        values[self.done] = starters[self.offers[1], self.offers[0]] > 0
        start, end = block.tasks.times(starters)
        for waiting, times, before, after in self.tokens:
            values[waiting] = (end[before] <= times) & (times < start[after])
