"""Turn a roster that breaks task rules into a legal one, and fit undone tasks in where that pays."""

from dataclasses import replace

import numpy as np

from sspjax._block import Block, Roster
from sspjax._stop import Stop
from sspjax._typing import REST, Ints
from sspjax.dag._exact import arcs_within, best_words
from sspjax.dag._shifts import runs_of
from sspjax.methods._polish import marginal_prices

_MOST_CANDIDATES = 24  # shifts tried for one task


def repair(block: Block, roster: Roster, stop: Stop) -> Roster | None:
    """None where a shift cannot be filled without a task that had to go."""
    legal = _without_broken_tasks(block, roster)
    if legal is None:
        return None
    cost, tasks = block.cost(legal), block.tasks
    start, end = tasks.times(block.shifts.usage(legal, block.cells)[:, block.activities :])
    for task in np.flatnonzero(np.isinf(start)):
        ready = end[tasks.before[tasks.after == task]].max(initial=0)
        if np.isfinite(ready) and stop.seconds_left:
            tried = [_with_mode(block, legal, int(mode), int(ready)) for mode in np.flatnonzero(tasks.task == task)]
            for candidate in (candidate for candidate in tried if candidate is not None):
                if (new := block.cost(candidate)) < cost:
                    cost, legal = new, candidate
            end = tasks.times(block.shifts.usage(legal, block.cells)[:, block.activities :])[1]
    return legal


def _refilled(block: Block, roster: Roster, chosen: Ints, wanted: Roster) -> Roster | None:
    """The roster with the chosen shifts re-priced around the tasks in `wanted`."""
    shifts = block.shifts[chosen].with_tasks(wanted[chosen])
    values, words = best_words(shifts, shifts.cost + marginal_prices(block, roster, chosen))
    roster = roster.copy()
    roster[chosen] = words
    return roster if np.isfinite(values).all() else None


def _without_broken_tasks(block: Block, roster: Roster) -> Roster | None:
    """Each task keeps its earliest whole team that starts after its predecessors have ended."""
    shifts, tasks, runs = block.shifts, block.tasks, runs_of(roster)
    mode, start = shifts.letter[runs.word, runs.slot] - block.activities, shifts.start[runs.word] + runs.offset
    dropped, end = mode >= 0, np.full(len(tasks), np.inf)
    for task in range(len(tasks)):
        ready = end[tasks.before[tasks.after == task]].max(initial=0)
        own = np.flatnonzero(np.isin(mode, np.flatnonzero(tasks.task == task)) & (start >= ready))
        for run in own[np.argsort(start[own] + runs.length[own], kind="stable")]:
            team, size = own[(mode[own] == mode[run]) & (start[own] == start[run])], tasks.size[mode[run]]
            if len(team) >= size:
                dropped[team[:size]], end[task] = False, start[run] + runs.length[run]
                break
    wanted = roster.copy()
    for run in np.flatnonzero(dropped):
        wanted[runs.word[run], runs.offset[run] :][: runs.length[run]] = REST
    return _refilled(block, roster, np.unique(runs.word[dropped]), wanted) if dropped.any() else roster


def _with_mode(block: Block, roster: Roster, mode: int, ready: int) -> Roster | None:
    """The task done by the team, and at the time, that disturbs the roster least."""
    size, length = block.tasks.size[mode], block.tasks.length[mode]
    period = block.shifts.start[:, None] + np.arange(block.shifts.layers)
    offered = (block.shifts.letter == block.activities + mode)[:, None] & (period >= ready)[:, :, None]
    offered &= np.isfinite(block.shifts.cost)
    chosen = np.flatnonzero(offered.any((1, 2)))[: max(_MOST_CANDIDATES, 2 * size)]
    if not len(chosen):
        return None
    shifts = block.shifts[chosen].with_tasks(roster[chosen])
    # Dear enough that no best word holds the task, so an arc's regret is this plus the cost of making room.
    dear = 4 * length * (block.under.max(initial=0) + block.over.max(initial=0) + block.shifts.change + block.grain)
    busy = (shifts.slots_of(roster[chosen]) & shifts.is_task[:, None]).any(2).cumsum(1)
    busy = np.pad(np.pad(busy, ((0, 0), (1, 0))), ((0, 0), (0, length)), "edge")
    free = busy[:, length:][:, : shifts.layers] == busy[:, : shifts.layers]
    shifts = replace(shifts, cost=np.where(offered[chosen] & free[:, :, None], dear, shifts.cost))
    arcs, _ = arcs_within(shifts, shifts.cost + marginal_prices(block, roster, chosen), np.inf, 10**7)
    arcs = arcs.where((arcs.slot != REST) & (shifts.letter[arcs.shift, arcs.slot] == block.activities + mode))
    regret = np.full((len(block.periods), max(len(chosen), size)), np.inf)
    np.minimum.at(regret, (shifts.start[arcs.shift] + arcs.offset, arcs.shift), arcs.regret)
    totals = np.sort(regret, 1)[:, :size].sum(1)
    if np.isinf(totals[start := int(totals.argmin())]):
        return None
    team, wanted = chosen[np.argsort(regret[start], kind="stable")[:size]], roster.copy()
    for shift in team:
        slot = np.flatnonzero(block.shifts.letter[shift] == block.activities + mode)[0]
        wanted[shift, start - block.shifts.start[shift] :][:length] = slot
    return _refilled(block, roster, team, wanted)
