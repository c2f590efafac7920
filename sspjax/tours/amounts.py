"""What each move of a table adds to a person's resources, and to the team's counts."""

from functools import lru_cache
from itertools import pairwise
from typing import Annotated

import numpy as np

from sspjax._typing import Ints
from sspjax.tours.counts import Resource
from sspjax.tours.table import Table
from sspjax.tours.tour import Tour


def move_amounts(tour: Tour, table: Table, resource: Resource) -> Annotated[Ints, "move"]:
    """0 between the resource's windows."""
    is_inside = resource.window_of_day[table.day] < len(resource.windows)
    return tour.amounts(resource, table.choice, table.outcome) * is_inside


@lru_cache(maxsize=2048)
def amounts_of(tour: Tour, table: Table) -> tuple[list[tuple[int, bytes]], Annotated[Ints, "day"]]:
    """The distinct days, and which each day is. A day is its number of resources, and its amounts by move as bytes.

    Tallies are counted in their units.
    """
    columns = [move_amounts(tour, table, resource) for resource in tour.resources]
    amounts = np.column_stack([*columns, tour.tallies[table.choice] / np.array(tour.tally_units, np.float32)]).astype(
        np.float32
    )
    number: dict[bytes, int] = {}
    days = [number.setdefault(amounts[a:b].tobytes(), len(number)) for a, b in pairwise(table.first_move.tolist())]
    return [(len(columns), own) for own in number], np.array(days)
