"""Hold flexible shifts to a few start times, which makes them quicker to price."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from sspjax._typing import Ints
from sspjax.dag.outline import Outline
from sspjax.dag.units import Units


def start_counts(units: Units) -> Annotated[Ints, "unit"]:
    """How many start times each unit has to choose from."""
    return units.by_form(lambda form: form.starts if isinstance(form, Outline) else 1)


def with_few_starts(units: Units, first: Annotated[Ints, "unit"], starts: int) -> tuple[Units, Annotated[Ints, "unit"]]:
    """The units with so many starts from about the layer `first` on, and the delay of each one's span."""
    spare = np.maximum(start_counts(units) - starts, 0)
    delay = np.clip(first, 0, spare)
    inside = np.arange(units.layers) < (units.span - spare)[:, None]
    forms = (
        form._replace(starts=min(form.starts, starts)) if isinstance(form, Outline) else form for form in units.forms
    )
    narrow = replace(
        units,
        forms=tuple(forms),
        start=units.start + delay,
        span=units.span - spare,
        cost=np.where(inside[:, :, None], moved(units.cost, delay, np.inf), np.inf),
        must_work=moved(units.must_work, delay, False),
    )
    return narrow, delay


def moved(table: np.ndarray, by: Annotated[Ints, "unit"], fill: float) -> np.ndarray:
    """Layer t of each unit takes the value of layer t + by."""
    layer = np.arange(table.shape[1]) + by[:, None]
    inside = (layer >= 0) & (layer < table.shape[1])
    moved = table[np.arange(len(table))[:, None], layer * inside]
    moved[~inside] = fill
    return moved
