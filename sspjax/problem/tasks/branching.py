"""Cut a task's possible starts in two, where the relaxation spreads it over several."""

from typing import Annotated

import numpy as np

from sspjax._typing import Bools, Floats, Ints
from sspjax.problem.tasks.table import Tasks

_LEAST_BALANCE = 0.02  # the product of a task's shares on two sides of a cut; less is the noise of the average

Starts = Annotated[Bools, "period mode"]


def branches(tasks: Tasks, possible: Starts, starters: Annotated[Floats, "period mode"]) -> list[Starts]:
    """The starts that stay possible before and after a cut through the most widely spread task; or none.

    A task has at most one start, so every legal roster is on one side. One that skips the task is on both.
    """
    teams, widest, sides = starters / tasks.size, 0.0, []
    for task in range(len(tasks)):
        period, mode = np.nonzero(possible & (tasks.task == task))
        share = teams[period, mode]
        before_cut = share.cumsum()[:-1]
        balance = before_cut * (share.sum() - before_cut)  # its sum is half the mean distance between two starts
        if balance.sum() > widest and balance.max() >= _LEAST_BALANCE:
            widest = balance.sum()
            cut = 1 + int(np.searchsorted(balance.cumsum(), widest / 2))
            sides = [_without(possible, period[cut:], mode[cut:]), _without(possible, period[:cut], mode[:cut])]
    return [_in_order(tasks, side) for side in sides]


def _without(possible: Starts, period: Annotated[Ints, "start"], mode: Annotated[Ints, "start"]) -> Starts:
    left = possible.copy()
    left[period, mode] = False
    return left


def _in_order(tasks: Tasks, possible: Starts) -> Starts:
    """Without the starts that come before a predecessor can have ended."""
    period = np.arange(len(possible))[:, None]
    for before, after in sorted(zip(tasks.before, tasks.after)):
        ends = (period + tasks.length)[possible & (tasks.task == before)]
        possible = possible & ~((tasks.task == after) & (period < ends.min(initial=len(possible))))
    return possible
