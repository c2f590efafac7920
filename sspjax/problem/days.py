"""Group units into *days*: stretches of time in which shifts overlap, whatever the calendar says."""

from typing import Annotated

import numpy as np

from sspjax._typing import Bools, Ints
from sspjax.dag.units import Units


def day_numbers(start: Annotated[Ints, "unit"], span: Annotated[Ints, "unit"]) -> Annotated[Ints, "unit"]:
    """Each unit's day, counted from 0 in order of time. A day ends at a boundary that no unit reaches across."""
    crossing = np.zeros(int((start + span).max(initial=0)) + 1, int)
    np.add.at(crossing, start + 1, 1)
    np.add.at(crossing, start + span, -1)
    free_boundaries = (crossing.cumsum() == 0).cumsum()
    return np.unique(free_boundaries[start], return_inverse=True)[1]


def days_of(units: Units) -> list[Annotated[Bools, "unit"]]:
    """The units of each day. Only side rules link the days of one block."""
    day = day_numbers(units.start, units.span)
    return [day == number for number in range(day.max() + 1)]
