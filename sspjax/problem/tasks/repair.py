"""Turn a roster that breaks task rules into a legal one, and fit undone tasks in where that pays."""

import sys
from dataclasses import replace

import numpy as np

from sspjax._typing import REST, Ints
from sspjax.dag.units import runs_of
from sspjax.model.stop import Stop
from sspjax.pricing.exact import arcs_within, best_words
from sspjax.problem.block import DETERRENT, Block, Roster
from sspjax.problem.marginal import marginal_prices
from sspjax.problem.tasks.table import Tasks
from sspjax.tuning.search import LENGTHS


def repair(block: Block, tasks: Tasks, roster: Roster, stop: Stop) -> Roster | None:
    """None where a unit cannot be filled without a task that had to go."""
    legal = _without_broken_tasks(block, tasks, roster)
    if legal is None:
        return None
    cost = block.cost(legal)
    start, end = tasks.times(block.usage(legal)[:, block.activities :])
    for task in np.flatnonzero(np.isinf(start)):
        ready = end[tasks.before[tasks.after == task]].max(initial=0)
        if np.isfinite(ready) and stop.seconds_left:
            modes = np.flatnonzero(tasks.task == task).tolist()
            tried = [_with_mode(block, tasks, legal, mode, int(ready)) for mode in modes]
            for candidate in (candidate for candidate in tried if candidate is not None):
                if (new := block.cost(candidate)) < cost:
                    cost, legal = new, candidate
            end = tasks.times(block.usage(legal)[:, block.activities :])[1]
    return legal


def _refilled(block: Block, roster: Roster, chosen: Ints, wanted: Roster) -> Roster | None:
    """The roster with the chosen units re-priced around the tasks in `wanted`."""
    units = block.units[chosen].with_tasks(wanted[chosen])
    values, words = best_words(units, units.cost + marginal_prices(block, roster, chosen))
    roster = roster.copy()
    roster[chosen] = words
    return roster if np.isfinite(values).all() else None


def _without_broken_tasks(block: Block, tasks: Tasks, roster: Roster) -> Roster | None:
    """Each task keeps its earliest whole team that starts after its predecessors have ended."""
    units, runs = block.units, runs_of(roster)
    mode, start = units.letter[runs.word, runs.slot] - block.activities, units.start[runs.word] + runs.offset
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


def _with_mode(block: Block, tasks: Tasks, roster: Roster, mode: int, ready: int) -> Roster | None:
    """The task done by the team, and at the time, that disturbs the roster least."""
    size, length = tasks.size[mode], tasks.length[mode]
    period = block.units.start[:, None] + np.arange(block.units.layers)
    offered = (block.units.letter == block.activities + mode)[:, None] & (period >= ready)[:, :, None]
    offered &= np.isfinite(block.units.cost)
    chosen = np.flatnonzero(offered.any((1, 2)))[: max(LENGTHS.few_units, 2 * size)]
    if not len(chosen):
        return None
    units = block.units[chosen].with_tasks(roster[chosen])
    # Dear enough that no best word holds the task, so an arc's reduced cost is this plus the cost of making room.
    usual = (block.box[1] - block.box[0]).max(initial=0) + block.units.change + block.price_scale
    dear = DETERRENT * length * usual
    busy = (units.slots_of(roster[chosen]) & units.is_task[:, None]).any(2).cumsum(1)
    busy = np.pad(np.pad(busy, ((0, 0), (1, 0))), ((0, 0), (0, length)), "edge")
    free = busy[:, length:][:, : units.layers] == busy[:, : units.layers]
    units = replace(units, cost=np.where(offered[chosen] & free[:, :, None], dear, units.cost))
    arcs, _ = arcs_within(units, units.cost + marginal_prices(block, roster, chosen), np.inf, sys.maxsize)
    arcs = arcs.where((arcs.slot >= 0) & (units.letter[arcs.unit, arcs.slot] == block.activities + mode))
    reduced_cost = np.full((len(block.periods), max(len(chosen), size)), np.inf)
    np.minimum.at(reduced_cost, (units.start[arcs.unit] + arcs.offset, arcs.unit), arcs.reduced_cost)
    totals = np.sort(reduced_cost, 1)[:, :size].sum(1)
    if np.isinf(totals[start := int(totals.argmin())]):
        return None
    team, wanted = chosen[np.argsort(reduced_cost[start], kind="stable")[:size]], roster.copy()
    for unit in team:
        slot = np.flatnonzero(block.units.letter[unit] == block.activities + mode)[0]
        wanted[unit, start - block.units.start[unit] :][:length] = slot
    return _refilled(block, roster, team, wanted)
