"""Free some of the tours' choices, hold all others at the best roster's, and solve that as a MIP."""

import time
from typing import Annotated, cast

import numpy as np

from sspjax._typing import Bools
from sspjax.mip.choices import ChoiceModel, TourGraph
from sspjax.mip.request import Effort
from sspjax.mip.solvers import improve
from sspjax.problem.block import Roster
from sspjax.search.steps import Search
from sspjax.tuning.search import MIP

_GROWTH = 1.25
Open = dict[int, Annotated[Bools, "step"]]  # by unit


class ExactMoves:
    """One seed's, under a clock. A neighbourhood grows while it is solved quickly, and else shrinks."""

    def __init__(self, search: Search, random: np.random.Generator) -> None:
        self._search, self._state, self._random = search, search.state, random
        self._steps = dict.fromkeys(("days", "people"), MIP.first_arcs / 2)
        self._next_day = 0

    @property
    def _graphs(self) -> list[TourGraph]:
        return self._search.graphs

    @property
    def _all_steps(self) -> int:
        return sum(len(graph.steps.move) for graph in self._graphs)

    def some_days(self) -> None:
        """Everyone, on the next few days."""
        days = max(graph.tour.days for graph in self._graphs)
        length = int(np.clip(days * self._steps["days"] / self._all_steps, 2, days))
        first = min(self._next_day, days - length)
        self._next_day = 0 if first + length == days else first + int(self._random.integers(length // 2, length))
        graphs = enumerate(self._graphs)
        self._solve({unit: (first <= own.day) & (own.day < first + length) for unit, own in graphs}, "days")

    def some_people(self) -> None:
        """For the whole plan: one person, and a few who can do much of the same."""
        graphs = self._graphs
        count = int(np.clip(len(graphs) * self._steps["people"] / self._all_steps, 2, len(graphs)))
        can_do = np.array([own.tour.tallies[own.tour.counts.float_fees < np.inf].any(0) for own in graphs])
        shared = (can_do & can_do[self._random.integers(len(graphs))]).sum(1)
        order = np.argsort(-(1 + shared) * self._random.random(len(graphs)) ** 0.5)
        self._solve({unit: np.ones(len(graphs[unit].steps.move), bool) for unit in order[:count].tolist()}, "people")

    def crossing(self, other: Roster) -> None:
        """Each person takes each day from the best roster, or from the other one."""
        differs = np.flatnonzero((other != self._state.roster).any(1)).tolist()
        if differs:
            self._solve({unit: self._graphs[unit].agreeing_with(other[unit]) for unit in differs})

    def _solve(self, is_open: Open, kind: str | None = None) -> None:
        search, began = self._search, time.monotonic()
        origin = cast(Roster, self._state.roster)
        choices = ChoiceModel(search.block, self._graphs, origin, is_open)
        effort = Effort(seconds=min(MIP.least_seconds, search.seconds_to_come), needs_cuts=True)
        start = choices.start()
        values = search.guarded(lambda: improve(choices.model, search.block, search.solver, effort, search.stop, start))
        if values is not None:
            found = choices.roster(values)
            self._state.amend(lambda best: np.where((found != origin).any(1)[:, None], found, best))
            self._state.offer(found)
        if kind:
            share = (time.monotonic() - began) / MIP.least_seconds
            factor = _GROWTH if share < 1 / 3 else 1 / _GROWTH if share > 1 else 1
            self._steps[kind] = min(self._steps[kind] * factor, self._all_steps)
