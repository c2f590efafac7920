"""A *family*: units of one kind, padded to one size, which one kernel call prices together."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from sspjax._typing import Bools
from sspjax.dag.padding import LANES, power_of_two, rounded_up
from sspjax.dag.units import Units
from sspjax.tuning.device import PADDING


@dataclass(frozen=True)
class Family:
    """Fixed pieces. The other kinds extend it."""

    units: int
    layers: int
    slots: int
    reach: int  # the longest run

    @property
    def kind(self) -> Hashable:
        """Only families of one kind can stand in for one another."""
        return type(self).__name__

    @property
    def work(self) -> int:
        """Roughly the number of candidates that one pricing compares."""
        return self.units * self.layers * self.slots * (self.reach + PADDING.slot_work)

    @property
    def step_work(self) -> int:
        """The same for one step of a loop, which need not price every unit."""
        return self.work

    @property
    def takes_turns(self) -> bool:
        """Whether units are priced one after another, with vectors over time in place of vectors over units."""
        return False

    @property
    def word_length(self) -> int:
        """On the device."""
        return self.layers

    @property
    def word_type(self) -> type[np.signedinteger]:
        """The smallest that holds its slots."""
        return np.int8 if self.slots <= np.iinfo(np.int8).max else np.int16

    def holds(self, units: Units) -> Annotated[Bools, "unit"]:
        return units.is_fixed & self._has_room(units, self.layers)

    def _has_room(self, units: Units, longest_piece: int) -> Annotated[Bools, "unit"]:
        reach = np.minimum(units.longest.max(1), longest_piece)
        return (units.span <= self.layers) & (units.slots <= self.slots) & (reach <= self.reach)

    def roomy(self, fewest_slots: int) -> "Family":
        """Padded far more, so that many tiny blocks share it."""
        layers = power_of_two(self.layers, LANES)
        return replace(self, layers=layers, slots=power_of_two(self.slots, fewest_slots), reach=layers)


def envelope(groups: Sequence[Units]) -> Family:
    """The padded sizes that hold any one of the groups."""
    sizes = [(len(group), group.span.max(), group.slots.max(), group.longest.max()) for group in groups]
    units, layers, slots, reach = np.max(sizes, 0).tolist()
    layers, reach = (rounded_up(size, PADDING.multiple) for size in (layers, reach))
    return Family(rounded_up(units, LANES), layers, max(slots, 1), reach)
