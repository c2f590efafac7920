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
from sspjax.methods._narrowed import Narrowed, narrowed
from sspjax.methods._part import Part, near_in_time, part_of, stretches
from sspjax.methods._polish import polish
from sspjax.methods._repair import repair
from sspjax.methods._search import Search, Steps

_KEPT_ROUNDS = 6  # whose columns go into the set cover
_MOST_DAYS = 4  # that are taken over from one roster into another at once
_NEAR = 10  # grains above the bound, where polishing finds nothing more
_GROUP = 64  # shifts of a large crew that are rounded again together


class DeviceMoves:
    def __init__(self, search: Search, random: np.random.Generator) -> None:
        assert search.shape
        self.search, self.block, self.random = search, search.block, random
        self.packed = Packed(self.block, search.shape)
        self.columns: list[list[Columns]] = []
        self._stretches = stretches(self.block)
        self._part_shapes: dict[int, Shape] = {}
        self._turn = int(random.integers(len(self._stretches)))

    @property
    def multipliers(self) -> Multipliers:
        return self.search.relaxation.multipliers if self.search.relaxation else Multipliers.neutral(self.block)

    @property
    def has_parts(self) -> bool:
        return self.days > 1 or self.is_large_crew

    @property
    def days(self) -> int:
        return len(self._stretches)

    @property
    def is_large_crew(self) -> bool:
        return any(day.sum() > 3 * _GROUP for day in self._stretches)

    def affordable(self, steps: float, share: float) -> float:
        """Fewer steps, where so many would take more than a share of the block's remaining time."""
        setting = self.search.setting
        pace = setting.pace(self.packed.shape) if setting.timed else 0
        return min(steps, share * setting.share() / pace) if pace else steps

    def _job(self, schedule: Schedule, lure: _schedules.Lure | None = None) -> Job:
        return anneal(self.packed, self.multipliers, schedule, lure)

    def _keep(self, found: Found) -> None:
        self.columns = [*self.columns[1 - _KEPT_ROUNDS :], found.columns]

    def ascend(self, schedule: Schedule) -> Steps[None]:
        found: Found = yield self._job(schedule)
        self.search.certify(found.multipliers)
        self._keep(found)
        self.search.offer(found.roster)

    def tilt(self, steps: float) -> Steps[None]:
        """Bound the rosters with more shortage than the relaxation has, and those with less."""
        for tilt in self.search.ladder.tilts:
            packed = Packed(self.search.ladder.tilted(tilt), self.packed.shape)
            found: Found = yield anneal(packed, self.multipliers, _schedules.tilt(self.block, steps))
            self.search.certify(found.multipliers, tilt)

    def round(self, steps: float, heat: float = 1.0, guided: bool = False) -> Steps[None]:
        lure = _schedules.noise(self.block, self.random, heat)
        if guided and self.search.roster is not None:
            lure += _schedules.guide(self.block, self.search.roster, self.random)
        found: Found = yield self._job(_schedules.rounding(self.block, steps, heat), lure)
        self._keep(found)
        self._offer(self._finished(self.block, found.roster))

    def round_part(self, steps: float, heat: float, guided: bool, days: int) -> Steps[None]:
        """Round some days of a block that tasks link, or a group of a large crew, against everyone else's cover."""
        roster, choices = self.search.roster, self._neighbours(days)
        assert roster is not None
        self._turn += 1
        free = choices[self._turn % len(choices)]
        if self.is_large_crew:
            free = near_in_time(self.block, free, _GROUP, self.random)
        part = part_of(self.block, roster, free)
        if days not in self._part_shapes:
            self._part_shapes[days] = self._shape_for_parts(days)
        return self._round_within(part, self._part_shapes[days], roster, steps, heat, guided)

    def round_narrowed(self, steps: float, heat: float, guided: bool) -> Steps[None]:
        roster = self.search.roster
        assert roster is not None
        part = narrowed(self.block, roster, self.random)
        return self._round_within(part, shape_for([part.block]), roster, steps, heat, guided)

    def _round_within(
        self, part: Part | Narrowed, shape: Shape, roster: Roster, steps: float, heat: float, guided: bool
    ) -> Steps[None]:
        packed = Packed(part.block, shape if shape.holds(part.block) else self.packed.shape)
        found: Found = yield anneal(packed, part.multipliers(self.multipliers), _schedules.part_ascent(part.block))
        lure = _schedules.noise(part.block, self.random, heat)
        if guided:
            lure += _schedules.guide(part.block, part.own(roster), self.random)
        found = yield anneal(packed, found.multipliers, _schedules.rounding(part.block, steps, heat), lure)
        own = self._finished(part.block, found.roster)
        assert self.search.roster is not None
        if own is not None:
            self._offer(part.within(self.search.roster, own))

    def _offer(self, roster: Roster | None) -> None:
        """Where the block has several days, each stretch of the roster's days is also tried within the best roster."""
        self.search.offer(roster)
        best = self.search.roster
        if roster is not None and best is not None and len(self._stretches) > 1:
            changed = [day for day in self._stretches if (roster[day] != best[day]).any()]
            for width in range(1, min(len(changed), _MOST_DAYS + 1)):
                for first in range(len(changed) - width + 1):
                    taken = np.any(changed[first : first + width], 0)
                    self.search.offer(np.where(taken[:, None], roster, self.search.roster))  # type: ignore[arg-type]

    def _neighbours(self, days: int) -> list[Bools]:
        count = len(self._stretches)
        return [np.any(self._stretches[first : first + days], 0) for first in range(max(1, count - days + 1))]

    def _shape_for_parts(self, days: int) -> Shape:
        """One shape for the parts of all blocks like this one, so that they need one more program."""
        if not self.is_large_crew:
            return shape_for([part_of(self.block, None, free).block for free in self._neighbours(days)])
        whole = self.packed.shape
        fixed = [family for family in whole.families if not family.dag and not family.stages][-1:]  # the roomiest
        families = fixed + [family for family in whole.families if family.dag or family.stages]
        return whole._replace(families=tuple(family._replace(shifts=_GROUP) for family in families))

    def _finished(self, block: Block, roster: Roster) -> Roster | None:
        stop = self.search.setting.stop
        legal = repair(block, roster, stop) if len(block.tasks) else roster
        if legal is None or (block is self.block and block.cost(legal) <= self.search.bound + _NEAR * block.grain):
            return legal
        return polish(block, legal, stop)
