"""A table as a plain graph over all its days, in which a tour is a path."""

from functools import lru_cache
from itertools import pairwise
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import Bools, Ints
from sspjax.tours.table import Day, Table


class Unrolled(NamedTuple):
    """A *step* takes an arc of the table from one state. Steps are in the order of their days.

    States are numbered through all days, from the start at 0 to the one end.
    """

    tail: Annotated[Ints, "step"]
    head: Annotated[Ints, "step"]
    move: Annotated[Ints, "step"]
    first_step: Annotated[Ints, "day+1"]

    def on_paths(self, is_open: Annotated[Bools, "step"]) -> Annotated[Ints, "_step"]:
        """Those of the open steps that lie on a path of open steps, from the start to the end."""
        (steps,) = np.nonzero(is_open)
        tails, heads = self.tail[steps], self.head[steps]
        days = [slice(*own) for own in pairwise(steps.searchsorted(self.first_step).tolist())]
        is_reached, leads_on = np.zeros((2, self.head[-1] + 1), bool)
        is_reached[0] = leads_on[-1] = True
        for day in days:
            is_reached[heads[day][is_reached[tails[day]]]] = True
        for day in reversed(days):
            leads_on[tails[day][leads_on[heads[day]]]] = True
        return steps[is_reached[tails] & leads_on[heads]]


@lru_cache(maxsize=256)
def unrolled(table: Table) -> Unrolled:
    """Of a table that allows some tour."""
    first_state = np.cumsum([0, *(len(day.sources) for day in table.days)])
    parts = []
    for number, day in enumerate(table.days):
        state, arc = _steps_of(day)
        head = first_state[number + 1] + day.head[arc]
        move = table.first_move[number] + day.move[arc]
        parts.append(np.stack([first_state[number] + state, head, move]).astype(np.int32))
    first_step = np.cumsum([0, *(own.shape[1] for own in parts)])
    return Unrolled(*np.hstack(parts), first_step)  # type: ignore[call-arg]


@lru_cache(maxsize=4096)
def _steps_of(day: Day) -> tuple[Annotated[Ints, "step"], Annotated[Ints, "step"]]:
    """Each one's state and arc."""
    arcs = [day.arcs_of(state) for state in range(len(day.sources))]
    return np.arange(len(arcs)).repeat([len(own) for own in arcs]), np.concatenate(arcs)
