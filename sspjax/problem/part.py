"""Part of a block as a block of its own, with all other units held at a roster's words."""

from dataclasses import replace
from fractions import Fraction
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import Bools, Ints
from sspjax.dag.units import Units
from sspjax.problem.block import Block, Roster
from sspjax.problem.cover import CoverCosts


class Part(NamedTuple):
    """Its costs only guide a search. A roster is always costed again on the whole block."""

    block: Block
    members: Annotated[Ints, "unit"]
    periods: Annotated[Ints, "period"]

    def own(self, whole: Roster) -> Roster:
        return whole[self.members]

    def within(self, whole: Roster, own: Roster) -> Roster:
        roster = whole.copy()
        roster[self.members] = own
        return roster


def part_of(block: Block, roster: Roster | None, free: Annotated[Bools, "unit"]) -> Part:
    """Without a roster nothing is held, which gives the largest shape that such a part can have."""
    held = None
    if roster is not None:
        for rule in block.rules:
            free = rule.kept_together(block, roster, free)
        held = block.units[~free].usage(roster[~free], block.cells)
    part, periods = block_of(block, block.units[free], held)
    return Part(part, np.flatnonzero(free), periods)


def block_of(
    block: Block, units: Units, held: Annotated[Ints, "period letter"] | None, first_day: int = 0
) -> tuple[Block, Ints]:
    """A block for these units, beside others of this usage; and which of the whole block's periods it has."""
    cover = block.cover if held is None else block.cover.less(held[:, : block.activities])
    periods = np.unique((units.start[:, None] + np.arange(units.layers))[units.inside])
    units = replace(units, start=np.searchsorted(periods, units.start))
    part = replace(block, periods=block.periods[periods], units=units, constant=Fraction(), first_day=first_day)
    part = replace(part, cover=CoverCosts(*(part.cut_from_whole(table, periods) for table in cover)))
    for rule in block.rules:
        part = rule.in_part(part, periods, held)
    return part, periods


def near_in_time(block: Block, among: Bools, count: int, random: np.random.Generator) -> Bools:
    """Some units that start close to a random one, and so can trade work with one another."""
    members = np.flatnonzero(among)
    start = block.units.start[members]
    distance = np.abs(start - random.choice(start)) + random.random(len(members)) * block.units.layers / 2
    return np.isin(np.arange(len(among)), members[np.argsort(distance)[:count]])
