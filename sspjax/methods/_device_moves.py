"""The default method's steps on the device."""

import numpy as np

from sspjax._block import Block, Columns, Roster
from sspjax._bound import Multipliers
from sspjax._typing import Bools
from sspjax.lagrange._anneal import Schedule
from sspjax.lagrange._jobs import Found, Job, anneal
from sspjax.lagrange._shape import Shape, shape_for
from sspjax.lagrange._tensors import Packed
from sspjax.methods import _schedules
from sspjax.methods._part import part_of, stretches
from sspjax.methods._polish import polish
from sspjax.methods._repair import repair
from sspjax.methods._search import Search, Steps

_KEPT_ROUNDS = 6  # whose columns go into the set cover
_GROUP = 64  # shifts of a large crew that are rounded again together


class DeviceMoves:
    def __init__(self, search: Search, random: np.random.Generator) -> None:
        assert search.shape
        self.search, self.block, self.random = search, search.block, random
        self.packed = Packed(self.block, search.shape)
        self.columns: list[list[Columns]] = []
        self._stretches = stretches(self.block)
        self._part_shape: Shape | None = None
        self._turn = int(random.integers(len(self._stretches)))

    @property
    def multipliers(self) -> Multipliers:
        return self.search.relaxation.multipliers if self.search.relaxation else Multipliers.neutral(self.block)

    @property
    def has_parts(self) -> bool:
        return len(self._stretches) > 1 or len(self.block.shifts) > 3 * _GROUP

    def affordable(self, steps: float, share: float) -> float:
        """Fewer steps, where so many would take more than a share of the block's remaining time."""
        setting = self.search.setting
        pace = setting.pace(self._job(_schedules.tilt(1))) if setting.timed else 0
        return min(steps, share * setting.share() / pace) if pace else steps

    def _job(self, schedule: Schedule, lure: _schedules.Lure | None = None) -> Job:
        return anneal(self.packed, self.multipliers, schedule, lure)

    def ascend(self, schedule: Schedule) -> Steps[None]:
        found: Found = yield self._job(schedule)
        self.search.certify(found.multipliers)
        self.search.offer(found.roster)

    def tilt(self, steps: float) -> Steps[None]:
        """Bound the rosters with more shortage than the relaxation has, and those with less."""
        for tilt in self.search.ladder.tilts:
            packed = Packed(self.search.ladder.tilted(tilt), self.packed.shape)
            found: Found = yield anneal(packed, self.multipliers, _schedules.tilt(steps))
            self.search.certify(found.multipliers, tilt)

    def round(self, steps: float, heat: float = 1.0, guided: bool = False) -> Steps[bool]:
        lure = _schedules.noise(self.block, self.random, heat)
        if guided and self.search.roster is not None:
            lure += _schedules.guide(self.block, self.search.roster, self.random)
        found: Found = yield self._job(_schedules.rounding(self.block, steps, heat), lure)
        self.columns = [*self.columns[1 - _KEPT_ROUNDS :], found.columns]
        return self.search.offer(self._finished(self.block, found.roster))

    def round_part(self, steps: float, heat: float, guided: bool) -> Steps[bool]:
        """Round one day of a block that tasks link, or one group of a large crew, against everyone else's cover."""
        roster = self.search.roster
        assert roster is not None
        self._turn += 1
        part = part_of(self.block, roster, self._group(self._stretches[self._turn % len(self._stretches)]))
        if self._part_shape is None:
            self._part_shape = self._shape_for_parts()
        packed = Packed(part.block, self._part_shape if self._part_shape.holds(part.block) else self.packed.shape)
        found: Found = yield anneal(packed, part.multipliers(self.multipliers), _schedules.part_ascent(part.block))
        lure = _schedules.noise(part.block, self.random, heat)
        if guided:
            lure += _schedules.guide(part.block, roster[part.members], self.random)
        found = yield anneal(packed, found.multipliers, _schedules.rounding(part.block, steps, heat), lure)
        own = self._finished(part.block, found.roster)
        assert self.search.roster is not None
        return own is not None and self.search.offer(part.within(self.search.roster, own))

    def _shape_for_parts(self) -> Shape:
        """One shape for the parts of all blocks like this one, so that they need one more program."""
        if all(free.sum() <= 3 * _GROUP for free in self._stretches):
            return shape_for([part_of(self.block, None, free).block for free in self._stretches])
        whole = self.packed.shape
        fixed = [family for family in whole.families if not family.dag and not family.stages][-1:]  # the roomiest
        families = fixed + [family for family in whole.families if family.dag or family.stages]
        return whole._replace(families=tuple(family._replace(shifts=_GROUP) for family in families))

    def _group(self, free: Bools) -> Bools:
        members = np.flatnonzero(free)
        if len(members) <= 3 * _GROUP:
            return free
        # Neighbours in time can trade work with one another.
        start = self.block.shifts.start[members]
        distance = np.abs(start - self.random.choice(start)) + self.random.random(len(members)) * self.block.shifts.layers / 2
        return np.isin(np.arange(len(free)), members[np.argsort(distance)[:_GROUP]])

    def _finished(self, block: Block, roster: Roster) -> Roster | None:
        stop = self.search.setting.stop
        legal = repair(block, roster, stop) if len(block.tasks) else roster
        if legal is None or (block is self.block and block.cost(legal) <= self.search.bound):
            return legal
        return polish(block, legal, stop)
