"""The family of flexible shifts, and which kernel finds their best starts."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from sspjax._typing import REST, Bools, Ints
from sspjax.dag.family import Family, envelope
from sspjax.dag.form import Form
from sspjax.dag.outline import Outline
from sspjax.dag.padding import USUAL_STAGES, power_of_two
from sspjax.dag.units import Units
from sspjax.tuning.device import PADDING


@dataclass(frozen=True)
class FlexibleFamily(Family):
    """The padded sizes of shifts whose start, length or breaks have ranges."""

    starts: int
    stages: int
    stage_layers: int
    # Only a table of pieces needs these three.
    stage_ends: int  # the most places at which one stage may end
    shortest_run: int = 1
    is_bounded: bool = True  # whether some run limit bears on some piece

    @property
    def _chain_work(self) -> int:
        """Of one unit at one start."""
        return self.stages * self.stage_layers * self.slots * (self.reach + PADDING.slot_work)

    @property
    def _table_work(self) -> int:
        """Of one unit at all starts, by a table of pieces."""
        lengths = range(self.shortest_run, self.stage_layers + 1)
        ways = sum(min(length, self.reach) - self.shortest_run + PADDING.slot_work // 2 for length in lengths)
        per_layer = ways * (self.slots if self.is_bounded else 1) + 2 * self.reach * self.slots
        return self.layers * per_layer + self.stages * self.stage_ends**2 * self.starts

    @property
    def has_tables(self) -> bool:
        """Whether the start kernel is less work than a chain for each start."""
        return self._table_work < self.starts * self._chain_work

    @property
    def work(self) -> int:
        return self.units * (self._chain_work + min(self._table_work, self.starts * self._chain_work))

    def holds(self, units: Units) -> Annotated[Bools, "unit"]:
        room = self.starts, self.stages, self.stage_layers, self.stage_ends

        def fits(form: Form) -> bool:
            if not isinstance(form, Outline) or form.is_fixed:
                return False
            return all(need <= have for need, have in zip(_sizes_of(form), room))

        has_limits = self.is_bounded | ~units.are_bounded(self.stage_layers)
        has_runs = has_limits & (_shortest_runs(units) >= self.shortest_run)
        return units.by_form(fits) & self._has_room(units, self.stage_layers) & has_runs

    def roomy(self, fewest_slots: int) -> Family:
        plain = super().roomy(fewest_slots)
        starts, stages = power_of_two(self.starts, PADDING.multiple), max(self.stages, USUAL_STAGES)
        size = plain.layers
        return FlexibleFamily(self.units, size, plain.slots, plain.reach, starts, stages, size, stage_ends=size + 1)


def flexible_family(groups: Sequence[Units]) -> FlexibleFamily:
    """One that holds any of the groups."""
    outlines = {outline for group in groups for outline in group.outlines}
    starts, stages, size, ends = np.max([_sizes_of(outline) for outline in outlines], 0).tolist()
    whole = envelope(groups)
    reach = min(whole.reach, size)
    general = FlexibleFamily(whole.units, whole.layers, whole.slots, reach, starts, stages, size, stage_ends=size + 1)
    for_tables = replace(
        general,
        stage_ends=ends,
        shortest_run=min(reach, *(int(_shortest_runs(group).min()) for group in groups)),
        is_bounded=any(group.are_bounded(size).any() for group in groups),
    )
    return for_tables if for_tables.has_tables else general  # which more blocks can share


def _sizes_of(outline: Outline) -> tuple[int, int, int, int]:
    ends = max(stage.last_end - stage.first_end + 1 for stage in outline.stages)
    return outline.starts, len(outline.stages), outline.longest_stage, ends


def _shortest_runs(units: Units) -> Annotated[Ints, "unit"]:
    return units.shortest.min(1, where=units.letter != REST, initial=units.layers)
