"""The first layer on the host: the cheapest filling of every piece, and chosen pieces as units of their own."""

from collections.abc import Sequence
from dataclasses import replace
from math import inf
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax._typing import Floats, Ints
from sspjax.dag.exact_runs import least_of_others
from sspjax.dag.form import Form
from sspjax.dag.outline import Outline
from sspjax.dag.units import Units


def piece_table(units: Units, unit: int, weights: Annotated[Floats, "layer slot"], longest: int) -> Floats:
    """By length from 0 to `longest`, and by start. Infinite where there is no filling."""
    slots, span = max(1, units.slots[unit]), units.span[unit]
    shortest, most, is_task = (column[unit, :slots, None] for column in (units.shortest, units.longest, units.is_task))
    reach = int(np.clip(most.max(), 1, longest))
    paid = np.pad(weights[:span, :slots].T, ((0, 0), (0, longest + reach)), constant_values=inf)
    running, total = np.where(is_task, 0.0, paid), paid[:, : span + longest]
    run: Annotated[Floats, "length slot start"] = np.empty((reach, *total.shape))
    for length in range(1, reach + 1):
        run[length - 1] = np.where((shortest <= length) & (length <= most), total, inf)
        total = total + running[:, length : length + span + longest]
    if slots == 1:  # a piece is then one run
        return np.concatenate([np.zeros((1, span)), run[:, 0, :span], np.full((longest - reach, span), inf)])
    closed: Annotated[Floats, "length slot start"] = np.full((longest + 1, slots, span), inf)
    for first in range(longest):
        before = least_of_others(closed[first]) + units.change if first else 0.0
        ends = closed[first + 1 : first + 1 + reach]
        np.minimum(ends, before + run[: len(ends), :, first : first + span], out=ends)
    table = closed.min(1)
    table[0] = 0.0
    return table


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
