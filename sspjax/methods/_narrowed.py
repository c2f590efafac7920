"""A block whose flexible shifts may start only near a roster's starts, which makes it quicker to price."""

from dataclasses import replace
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._block import Block, Roster
from sspjax._bound import Multipliers
from sspjax._typing import REST, Ints
from sspjax.dag._shifts import Outline

_STARTS = 3


class Narrowed(NamedTuple):
    """It is used in the same way as a `Part`."""

    block: Block
    delay: Annotated[Ints, "shift"]  # of each shift's earliest start

    def multipliers(self, whole: Multipliers) -> Multipliers:
        return whole

    def own(self, whole: Roster) -> Roster:
        return _moved(whole, self.delay, REST)

    def within(self, whole: Roster, own: Roster) -> Roster:
        return _moved(own, -self.delay, REST)


def _start_counts(block: Block) -> Annotated[Ints, "shift"]:
    return np.array([form.starts if isinstance(form, Outline) else 1 for form in block.shifts.forms])[block.shifts.form]


def is_worth_narrowing(block: Block) -> bool:
    return bool(_start_counts(block).mean() > 2 * _STARTS)


def narrowed(block: Block, roster: Roster, random: np.random.Generator) -> Narrowed:
    shifts, spare = block.shifts, np.maximum(_start_counts(block) - _STARTS, 0)
    delay = np.clip((roster != REST).argmax(1) - random.choice(_STARTS, len(roster), p=[0.2, 0.6, 0.2]), 0, spare)
    inside = np.arange(shifts.layers) < (shifts.span - spare)[:, None]
    forms = (
        form._replace(starts=min(form.starts, _STARTS)) if isinstance(form, Outline) else form for form in shifts.forms
    )
    shifts = replace(
        shifts,
        forms=tuple(forms),
        start=shifts.start + delay,
        span=shifts.span - spare,
        cost=np.where(inside[:, :, None], _moved(shifts.cost, delay, np.inf), np.inf),
        must_work=_moved(shifts.must_work, delay, False),
    )
    return Narrowed(replace(block, shifts=shifts), delay)


def _moved(table: np.ndarray, by: Annotated[Ints, "shift"], fill: float) -> np.ndarray:
    """Layer t of each shift takes the value of layer t + by."""
    layer = np.arange(table.shape[1]) + by[:, None]
    inside = (layer >= 0) & (layer < table.shape[1])
    moved = table[np.arange(len(table))[:, None], layer * inside]
    moved[~inside] = fill
    return moved
