"""The set cover: one known word for each shift."""

from typing import Annotated

import numpy as np

from sspjax._block import Block, Columns, Roster
from sspjax._bound import Relaxation
from sspjax._stop import Stop
from sspjax._typing import Floats, Ints
from sspjax.cover._model import Effort, Model, Solver
from sspjax.cover._rules import Rules, Work
from sspjax.cover._solvers import minimise
from sspjax.dag._exact import word_costs
from sspjax.dag._shifts import runs_of

_COLUMNS_AT_ONCE = 2_000


def merged(block: Block, parts: list[Columns]) -> tuple[Columns, Annotated[Ints, "given"]]:
    """The distinct columns, each under the first of its identical shifts, and the place of each given column."""
    shift, words = map(np.concatenate, zip(*parts))
    shift = block.shifts.twin[shift]
    rows = np.hstack([shift[:, None].astype(np.int32).view(np.int16), words])
    _, first, place = np.unique(rows.view(f"V{rows.shape[1] * 2}").ravel(), return_index=True, return_inverse=True)
    return Columns(shift[first], words[first]), place


def _costs(block: Block, columns: Columns, prices: Floats | None = None) -> Annotated[Floats, "column"]:
    costs = np.empty(len(columns.shift))
    for first in range(0, len(costs), _COLUMNS_AT_ONCE):
        part = slice(first, first + _COLUMNS_AT_ONCE)
        shifts = block.shifts[columns.shift[part]]
        costs[part] = word_costs(shifts, columns.words[part], None if prices is None else shifts.weights(prices))
    return costs


def promising(block: Block, relaxation: Relaxation, columns: Columns, slack: float, most: int) -> Columns:
    """The columns of least regret. One whose regret exceeds the slack is in no better roster."""
    regret = _costs(block, columns, relaxation.prices) - relaxation.least[columns.shift]
    order = np.argsort(regret, kind="stable")[:most]
    return columns.where(order[regret[order] <= slack])


def set_cover(
    block: Block, columns: Columns, start: Roster, solver: Solver, effort: Effort, stop: Stop
) -> Roster | None:
    """The best roster found among the columns and the words of `start`."""
    shifts, model = block.shifts, Model()
    columns, place = merged(block, [Columns.of(start), columns])
    _, member_of, copies = np.unique(shifts.twin, return_inverse=True, return_counts=True)
    group = member_of[columns.shift]
    chosen = model.variables(_costs(block, columns), copies[group])
    model.add(model.rows(copies, equal=True)[group], chosen, 1)
    runs = runs_of(columns.words)
    shift = columns.shift[runs.word]
    work = Work(
        chosen[runs.word], shift, shifts.letter[shift, runs.slot], shifts.start[shift] + runs.offset, runs.length
    )
    rules = Rules(model, block, work)

    known = np.bincount(chosen[place[: len(start)]], minlength=model.size).astype(float)
    rules.fill(known, shifts.usage(start, block.cells))
    values = minimise(model, block, solver, effort, stop, start=known).values
    if values is None:
        return None
    picked = chosen.repeat(values[chosen].astype(int))
    roster = np.empty_like(start)
    roster[np.argsort(member_of, kind="stable")] = columns.words[picked[np.argsort(group[picked], kind="stable")]]
    return roster
