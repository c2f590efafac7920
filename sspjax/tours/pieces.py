"""The first layer on the host: the cheapest filling of every piece, and chosen pieces as units of their own."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax._typing import Floats, Ints
from sspjax.dag.form import Form
from sspjax.dag.outline import Outline
from sspjax.dag.units import Units

_TILE = 768  # starts; so few stay in the cache


def piece_table(units: Units, unit: int, weights: Annotated[Floats, "layer slot"], longest: int) -> Floats:
    """By length from 0 to `longest`, and by start. Infinite where there is no filling."""
    slots, span = max(1, units.slots[unit]), units.span[unit]
    paid = np.pad(weights[:span, :slots].T, ((0, 0), (0, 2 * longest)), constant_values=inf)
    tiles = (paid[:, first : first + _TILE + 2 * longest] for first in range(0, span, _TILE))
    return np.hstack([_tile_of_table(units, unit, own, longest) for own in tiles])


def _tile_of_table(units: Units, unit: int, paid: Annotated[Floats, "slot layer"], longest: int) -> Floats:
    """The last layers only let pieces run over."""
    slots, starts = len(paid), paid.shape[1] - 2 * longest
    shortest, most, is_task = (own[unit, :slots, None] for own in (units.shortest, units.longest, units.is_task))
    reach = int(np.clip(most.max(), 1, longest))
    running, total = np.where(is_task, 0.0, paid), paid[:, : starts + longest]
    run: Annotated[Floats, "slot length end"] = np.full((slots, reach, starts + longest), inf)  # the longest first
    for length in range(1, reach + 1):
        np.copyto(run[:, -length, length:], total[:, :-length], where=(shortest <= length) & (length <= most))
        total = total + running[:, length : length + starts + longest]
    table, before = np.zeros((longest + 1, starts)), np.zeros((slots, longest + 1, starts))
    if slots == 1:  # no run can follow another, so a piece is one run. That spares a ward's long shifts much time
        table[1 : reach + 1] = [run[0, -length, length : length + starts] for length in range(1, reach + 1)]
        table[reach + 1 :] = inf
        return table
    for length in range(1, longest + 1):
        fitting = min(reach, length)
        closed = (before[:, length - fitting : length] + run[:, -fitting:, length : length + starts]).min(1)
        table[length], second = _two_least(closed)
        before[:, length] = np.where(closed == table[length], second, table[length]) + units.change
    return table


def _two_least(values: Annotated[Floats, "slot start"]) -> tuple[Floats, Floats]:
    least, second = values[0], np.full(values.shape[1], inf)
    for own in values[1:]:
        least, second = np.minimum(least, own), np.minimum(second, np.maximum(least, own))
    return least, second


class Pieces(NamedTuple):
    """Stretches of some units' layers."""

    unit: Annotated[Ints, "piece"]
    start: Annotated[Ints, "piece"]
    length: Annotated[Ints, "piece"]

    def cut(self, table: np.ndarray, fill: Any) -> np.ndarray:
        """From a table by unit and layer, one by piece and layer."""
        layer = np.arange(self.length.max(initial=1))
        inside = layer < self.length[:, None]
        cut = table[self.unit[:, None], (self.start[:, None] + layer) * inside]
        cut[~inside] = fill
        return cut

    def as_units(self, units: Units, forms: Sequence[Form] | None = None) -> Units:
        """Each under its own form, or else as a fixed piece."""
        forms = [Outline.fixed(length) for length in self.length.tolist()] if forms is None else forms
        number = {form: index for index, form in enumerate(dict.fromkeys(forms))}
        own = replace(units, cost=units.cost[:, :0], must_work=units.must_work[:, :0])[self.unit]
        return replace(
            own,
            forms=tuple(number),
            form=np.array([number[form] for form in forms], int),
            start=own.start + self.start,
            span=self.length,
            longest=np.where(own.is_task, own.longest, np.minimum(own.longest, self.length[:, None])),
            cost=self.cut(units.cost, inf),
            must_work=self.cut(units.must_work, False),
        )
