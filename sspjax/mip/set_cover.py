"""The set cover: one known word for each unit."""

from dataclasses import replace
from typing import Annotated

import numpy as np

from sspjax._typing import Floats, Ints, Words
from sspjax.dag.units import Units, runs_of
from sspjax.lagrange.bound import Relaxation
from sspjax.mip.request import Effort, Solver
from sspjax.mip.rows import SharedRows, at_work
from sspjax.mip.solvers import improve
from sspjax.model.stop import Stop
from sspjax.pricing.exact import word_costs
from sspjax.problem.block import Block, Columns, Roster
from sspjax.problem.linear import Model, Work
from sspjax.tours.tour import tours_of
from sspjax.tuning.device import MEMORY


def merged(block: Block, parts: list[Columns]) -> tuple[Columns, Annotated[Ints, "given"]]:
    """The distinct columns, each under the first of its identical units, and the place of each given column."""
    unit, words = map(np.concatenate, zip(*parts))
    unit = block.units.representative[unit]
    rows = np.hstack([unit[:, None].astype(np.int32).view(np.int16), words])
    _, first, place = np.unique(rows.view(f"V{rows.shape[1] * 2}").ravel(), return_index=True, return_inverse=True)
    return Columns(unit[first], words[first]), place


def _costs(whole: Units, columns: Columns, prices: Floats | None = None) -> Annotated[np.ndarray, "column"]:
    costs = np.empty(len(columns.unit), whole.cost.dtype)
    at_once = max(1, MEMORY.host_cells // whole.cost[0].size)
    for first in range(0, len(costs), at_once):
        part = slice(first, first + at_once)
        units = whole[columns.unit[part]]
        costs[part] = word_costs(units, columns.words[part], None if prices is None else units.weights(prices))
    if prices is not None and any(tour.teams or tour.tally_units for tour in tours_of(whole)):
        counted = Work.joined([_tallies(whole, columns), at_work(whole, _runs(whole, columns))])
        before = np.pad(prices.cumsum(0), ((1, 0), (0, 0)))
        paid = before[counted.start + counted.length, counted.letter] - before[counted.start, counted.letter]
        costs += np.bincount(counted.variable, paid * counted.amount, len(costs))
    return costs


def _runs(units: Units, columns: Columns) -> Work:
    """With the columns' places as the variables."""
    runs = runs_of(columns.words)
    unit = columns.unit[runs.word]
    return Work(
        runs.word, unit, units.letter[unit, runs.slot], units.start[unit] + runs.offset, runs.length, 0 * unit + 1
    )


def _tallies(units: Units, columns: Columns) -> Work:
    """The columns' part in the tallies, with their places as the variables."""
    parts = [Work.nothing()]
    tours = dict(zip(np.flatnonzero(units.is_tour).tolist(), tours_of(units)))
    for place, (unit, word) in enumerate(zip(columns.unit.tolist(), columns.words) if tours else ()):
        if (tour := tours.get(unit)) and tour.tallies.size:
            amounts = tour.tallies_along(word).astype(int)
            day, tally = np.nonzero(amounts)
            parts.append(Work(*np.broadcast_arrays(place, unit, tour.first_tally + tally, day, 1, amounts[day, tally])))
    return Work.joined(parts)


def promising(block: Block, relaxation: Relaxation, columns: Columns, slack: float, most: int) -> Columns:
    """The columns of least reduced cost. One whose reduced cost exceeds the slack is in no better roster."""
    reduced_cost = _costs(block.units, columns, relaxation.prices) - relaxation.least[columns.unit]
    order = np.argsort(reduced_cost, kind="stable")[:most]
    return columns.where(order[reduced_cost[order] <= slack])


def listed(
    block: Block, prices: Floats, columns: Columns, places: int
) -> tuple[Annotated[Words, "unit place layer"], Annotated[Floats, "unit place"]]:
    """So many of each unit's columns, the cheapest under the prices; and their costs beside those of their slots.

    Too few are repeated.
    """
    order = np.lexsort((_costs(block.units, columns, prices), columns.unit))
    first, end = (np.searchsorted(columns.unit[order], block.units.representative, side) for side in ("left", "right"))
    chosen = order[first[:, None] + np.arange(places) % (end - first)[:, None]]
    free = replace(block.units, cost=np.where(np.isfinite(block.units.cost), 0.0, np.inf))
    return columns.words[chosen], _costs(free, columns)[chosen]


def set_cover(
    block: Block, columns: Columns, start: Roster, solver: Solver, effort: Effort, stop: Stop
) -> Roster | None:
    """The best roster found among the columns and the words of `start`."""
    units, model = block.units, Model()
    columns, place = merged(block, [Columns.of(start), columns])
    _, member_of, copies = np.unique(units.representative, return_inverse=True, return_counts=True)
    group = member_of[columns.unit]
    chosen = model.variables(_costs(block.counted_units, columns), copies[group])
    model.add(model.rows(copies, equal=True)[group], chosen, 1)
    work = Work.joined([_runs(units, columns), _tallies(units, columns)])
    rows = SharedRows(model, block, work._replace(variable=chosen[work.variable]))

    known = np.bincount(chosen[place[: len(start)]], minlength=model.size).astype(float)
    rows.fill(known, block.usage(start))
    values = improve(model, block, solver, effort, stop, known)
    if values is None:
        return None
    picked = chosen.repeat(values[chosen].astype(int))
    roster = np.empty_like(start)
    roster[np.argsort(member_of, kind="stable")] = columns.words[picked[np.argsort(group[picked], kind="stable")]]
    return roster
