"""One person's tour as a MIP: the exact answer where pricing a resource finds no legal tour."""

from collections import defaultdict
from math import inf
from typing import Annotated, Any

import numpy as np

from sspjax._errors import InputError
from sspjax._typing import Bools, Ints
from sspjax.tours.amounts import move_amounts
from sspjax.tours.machines import DEAD
from sspjax.tours.table import Table
from sspjax.tours.tour import Tour

_MOST_NODES = 20_000  # in place of a time limit, so that runs can be repeated


def legal_moves_by_mip(tour: Tour, table: Table, allowed: Annotated[Bools, "move"]) -> Annotated[Ints, "day"] | None:
    """Any tour that keeps the hard limits, or None if there is none."""
    import pyscipopt

    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.setParams({"misc/catchctrlc": False, "limits/solutions": 1, "limits/nodes": _MOST_NODES})
    flows = _unit_flow(scip, table, allowed)
    for resource in tour.resources:
        amounts = move_amounts(tour, table, resource) * resource.step
        for window in (window for window in resource.windows if window.is_hard):
            moves = range(table.first_move[window.first], table.first_move[window.last + 1])
            total = pyscipopt.quicksum(int(amounts[own]) * flow for own in moves if amounts[own] for flow in flows[own])
            scip.addCons(total >= window.least)
            if window.most < inf:
                scip.addCons(total <= window.most)
    for spread in (own for own in tour.counts.spreads if own.miss_cost == inf):
        values, top = spread.values[table.choice], int(spread.values.max())
        for window in spread.windows:
            band = scip.addVar(ub=top)
            for day in range(window.first, window.last + 1):
                moves = range(table.first_move[day], table.first_move[day + 1])
                taken = [(int(values[own]), flow) for own in moves if values[own] for flow in flows[own]]
                scip.addCons(pyscipopt.quicksum(value * flow for value, flow in taken) - band <= spread.within)
                scip.addCons(pyscipopt.quicksum((top - value) * flow for value, flow in taken) + band <= top)
    scip.optimizeNogil()
    if scip.getNSols():
        return np.array(sorted(move for move, own in flows.items() if sum(map(scip.getVal, own)) > 0.5))
    if scip.getStatus() != "infeasible":
        raise InputError("the limits of their hard rules are so tight that no legal tour was found; loosen one")
    return None


def _unit_flow(scip: Any, table: Table, allowed: Annotated[Bools, "move"]) -> dict[int, list[Any]]:
    """One path through the table. Returns the variables of each move's arcs."""
    from pyscipopt import quicksum

    flows: dict[int, list[Any]] = defaultdict(list)
    entering: dict[int, list[Any]] = defaultdict(list, {0: [1]})  # by state
    for first, day in zip(table.first_move.tolist(), table.days):
        balance: dict[int, list[Any]] = defaultdict(list)  # by link
        for state, links in enumerate(day.sources.tolist()):
            leaving = {link: scip.addVar(ub=1) for link in links if link != DEAD}
            scip.addCons(quicksum(leaving.values()) == quicksum(entering[state]))
            for link, flow in leaving.items():
                balance[link].append(flow)
        for link in np.flatnonzero(day.continues).tolist():
            balance[link - 1].append(flow := scip.addVar(ub=1))
            balance[link].append(-flow)
        entering = defaultdict(list)
        for link, head, move in zip(day.link.tolist(), day.head.tolist(), (first + day.move).tolist()):
            if allowed[move]:
                flows[move].append(flow := scip.addVar(vtype="B"))
                balance[link].append(-flow)
                entering[head].append(flow)
        for terms in balance.values():
            scip.addCons(quicksum(terms) == 0)
    return flows
