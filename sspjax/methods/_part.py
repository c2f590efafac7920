"""Part of a block as a block of its own, with all other shifts held at a roster's words."""

from dataclasses import replace
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._block import Block, Roster, Tasks
from sspjax._bound import Multipliers
from sspjax._typing import REST, Bools, Floats, Ints


class Part(NamedTuple):
    """Its costs only guide a search. A roster is always costed again on the whole block."""

    block: Block
    members: Annotated[Ints, "shift"]
    periods: Annotated[Ints, "period"]

    def multipliers(self, whole: Multipliers) -> Multipliers:
        return Multipliers.neutral(self.block)._replace(cover=whole.cover[self.periods])

    def own(self, whole: Roster) -> Roster:
        return whole[self.members]

    def within(self, whole: Roster, own: Roster) -> Roster:
        roster = whole.copy()
        roster[self.members] = own
        return roster


def stretches(block: Block) -> list[Annotated[Bools, "shift"]]:
    """The groups of shifts that only task rules link, usually days."""
    spanned = np.zeros(len(block.periods) + 1, int)
    np.add.at(spanned, block.shifts.start + 1, 1)
    np.add.at(spanned, block.shifts.start + block.shifts.span, -1)
    stretch = (spanned.cumsum() == 0).cumsum()[block.shifts.start]
    return [stretch == index for index in np.unique(stretch)]


def part_of(block: Block, roster: Roster | None, free: Annotated[Bools, "shift"]) -> Part:
    """Without a roster nothing is held, which gives the largest shape that such a part can have."""
    tasks, letters = block.tasks, block.activities
    usage = np.zeros(block.cells, int)
    first, last = np.zeros(len(tasks)), np.full(len(tasks), np.inf)
    if roster is not None:
        spelt = block.letters(roster)
        for mode in np.flatnonzero(tasks.size > 1):  # a team is free or held as one
            team = (spelt == letters + mode).any(1)
            free = free | team if (team & free).any() else free
        usage = block.shifts[~free].usage(roster[~free], block.cells)
        first, last = _windows(block, usage[:, letters:])

    shifts = block.shifts[free]
    period = shifts.start[:, None] + np.arange(shifts.layers)
    task = np.append(np.full(letters, -1), np.append(tasks.task, -1))[shifts.letter][:, None]
    begins = period[:, :, None]
    timely = (begins >= np.append(first, 0)[task]) & (begins + shifts.longest[:, None] <= np.append(last, np.inf)[task])
    cost = np.where(timely, shifts.cost, np.inf)
    kept = np.isin(np.arange(len(tasks)), task[:, 0][np.isfinite(cost).any(1)])
    if roster is not None:
        held = np.isfinite(tasks.times(usage[:, letters:])[0])
        for index in range(len(tasks)):
            kept[index] &= (kept | held)[tasks.before[tasks.after == index]].all()
    modes, edges, number = kept[tasks.task], kept[tasks.before] & kept[tasks.after], kept.cumsum() - 1
    letter = np.concatenate([np.arange(letters), np.where(modes, letters + modes.cumsum() - 1, 0), [REST]])
    gone = shifts.is_task & ~np.append(kept, True)[task[:, 0]]

    periods = np.unique(period[np.arange(shifts.layers) < shifts.span[:, None]])
    shifts = replace(
        shifts,
        start=np.searchsorted(periods, shifts.start),
        letter=letter[shifts.letter],
        is_task=shifts.is_task & ~gone,
        cost=np.where(gone[:, None], np.inf, cost),
    )
    # A task that held tasks wait for may not be skipped.
    skip_cost = tasks.skip_cost + np.isfinite(last) * tasks.skip_cost.max(initial=0)
    own = Tasks(
        *(tasks.index[kept], skip_cost[kept]),
        *(number[tasks.task[modes]], tasks.size[modes], tasks.length[modes]),
        *(number[tasks.before[edges]], number[tasks.after[edges]]),
    )
    demand = (block.demand - usage[:, :letters])[periods]
    part = Block(block.periods[periods], demand, block.under[periods], block.over[periods], shifts, own)
    return Part(part, np.flatnonzero(free), periods)


def _windows(block: Block, held_starters: Annotated[Ints, "period mode"]) -> tuple[Floats, Floats]:
    """Each task's earliest start and latest end, given the held tasks. A held task has no room itself."""
    tasks = block.tasks
    start, end = tasks.times(held_starters)
    first, last = np.where(np.isfinite(start), np.inf, 0), np.full(len(tasks), np.inf)
    np.maximum.at(first, tasks.after, np.nan_to_num(end, posinf=0)[tasks.before])
    np.minimum.at(last, tasks.before, start[tasks.after])
    return first, last


def near_in_time(block: Block, among: Bools, count: int, random: np.random.Generator) -> Bools:
    """Some shifts that start close to a random one, and so can trade work with one another."""
    members = np.flatnonzero(among)
    start = block.shifts.start[members]
    distance = np.abs(start - random.choice(start)) + random.random(len(members)) * block.shifts.layers / 2
    return np.isin(np.arange(len(among)), members[np.argsort(distance)[:count]])
