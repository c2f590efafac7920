"""Minimise whole costs of any size with a solver that works in floats.

Its tolerances are safe only while costs are modest. Larger ones are taken a few digits at a time. With
c = unit × h + r, the first stage finds the least h·x, say H. Then h·x = H + t for a whole t ≥ 0, and
c·x = unit × (H + t) + r·x. So the next stage has the row h·x - t ≤ H and the smaller costs (r, unit).
No solution is lost, so the bound is true.
"""

import time
from dataclasses import replace
from math import ceil, gcd, inf
from typing import Annotated

import numpy as np

from sspjax._typing import Floats, Ints
from sspjax.mip.request import Effort, Request, Solver
from sspjax.model.stop import Stop
from sspjax.problem.linear import Matrices

Whole = int | float  # a float only where it is infinite

# What a solver's floats can tell apart with room to spare, in steps: one cost, and a sum of costs.
LARGEST_COST, LARGEST_SUM = 10**7, 10**9
_STAGE_COST = 10**4  # the largest in a model that is solved in stages
_TOLERANCE = 0.01  # of a step: a solver's bound that lies just past a whole number does not rule that number out


def minimise_in_stages(
    model: Matrices, most: Whole, solver: Solver, effort: Effort, stop: Stop
) -> tuple[Ints | None, Whole]:
    """The best solution found that costs at most `most`, and a bound that holds for all such solutions."""
    model, least = _tightened(model, most)
    if least > most:
        return None, inf
    largest = max(map(abs, model.cost), default=0)
    reach = abs(least) + (abs(most) if most < inf else largest * len(model.side))
    if largest <= _STAGE_COST or (largest <= LARGEST_COST and reach <= LARGEST_SUM):
        values, bound = _solved(model, most, solver, effort, stop)
        return values, max(bound, least)

    unit = 1
    while largest > unit * _STAGE_COST:
        unit *= 10
    high = np.sign(model.cost) * (np.abs(model.cost) // unit)
    low = model.cost - unit * high
    least_low, began = _least(low, model.upper), time.monotonic()
    most_high = (most - least_low) // unit if most < inf else inf
    values, bound = _solved(model._replace(cost=high), most_high, solver, effort, stop)
    if values is None or bound < np.dot(high, values.astype(object)):
        return values, max(unit * bound + least_low, least)

    # Only solutions below this one are still of interest.
    found = np.dot(model.cost, values.astype(object))
    most_rest = min(most, found - 1) - unit * bound
    rest = _with_stage(model._replace(cost=low), high, int(bound), unit, max(0, (most_rest - least_low) // unit))
    effort = replace(effort, seconds=max(0.0, effort.seconds - (time.monotonic() - began)))
    better, bound_of_rest = minimise_in_stages(rest, most_rest, solver, effort, stop)
    if better is not None and np.dot(model.cost, better[:-1].astype(object)) < found:
        values = better[:-1]
    return values, min(found, unit * bound + bound_of_rest)


def _least(cost: Annotated[np.ndarray, "variable"], upper: Annotated[Floats, "variable"]) -> int:
    """Every variable with a negative cost has an upper bound."""
    return sum(own * int(most) for own, most in zip(cost[cost < 0], upper[cost < 0]))


def _tightened(model: Matrices, most: Whole) -> tuple[Matrices, int]:
    """Without the variables that are too dear to be used at all, whose costs then need no digits."""
    least = _least(model.cost, model.upper)
    is_out = (model.upper == 0) | ((model.cost > 0) & (model.cost > most - least))
    return model._replace(cost=np.where(is_out, 0, model.cost), upper=np.where(is_out, 0, model.upper)), least


def _with_stage(model: Matrices, high: np.ndarray, side: int, unit: int, most_excess: Whole) -> Matrices:
    (used,) = np.nonzero(high)
    return Matrices(
        cost=np.append(model.cost, np.array([unit], object)),
        upper=np.append(model.upper, float(most_excess)),
        integer=np.append(model.integer | (high != 0), True),
        side=np.append(model.side, side),
        equal=np.append(model.equal, False),
        row=np.append(model.row, np.full(len(used) + 1, len(model.side))),
        column=np.concatenate([model.column, used, [len(high)]]),
        value=np.concatenate([model.value, high[used].astype(float), [-1]]),
    )


def _solved(model: Matrices, most: Whole, solver: Solver, effort: Effort, stop: Stop) -> tuple[Ints | None, Whole]:
    divisor = gcd(*model.cost) or 1
    cutoff = most // divisor + 0.5 if most < inf else inf  # midway between two costs, clear of any tolerance
    request = Request(model._replace(cost=(model.cost // divisor).astype(float)), effort, cutoff, True, None)
    values, bound = solver(request, stop)
    steps = inf if bound >= cutoff else divisor * ceil(bound - _TOLERANCE) if bound > -(LARGEST_SUM**2) else -inf
    whole = None if values is None else np.round(values).astype(int)
    if whole is None or (found := np.dot(model.cost, whole.astype(object))) > most:  # SCIP keeps dearer ones too
        return None, steps
    return whole, min(steps, found)
