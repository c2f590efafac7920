"""The proof: drop every arc that cannot be in a roster below a ceiling, and solve the flow model on the rest."""

from typing import NamedTuple

import numpy as np

from sspjax._exact import Cost
from sspjax._typing import Ints
from sspjax.dag.network import NONE, Arcs, words_of_flow
from sspjax.lagrange.bound import Relaxation
from sspjax.mip.request import Effort, Solver
from sspjax.mip.rows import SharedRows
from sspjax.mip.solvers import minimise_exactly
from sspjax.mip.tour_rows import flow_leaders, tour_rows
from sspjax.model.stop import Stop
from sspjax.pricing.exact import arcs_within
from sspjax.problem.block import Block, Roster
from sspjax.problem.linear import Model, Work


class Reduced(NamedTuple):
    """Every roster that costs less than `ceiling` uses these arcs only."""

    arcs: Arcs  # of the first of each group of identical units
    ceiling: Cost


def reduced(block: Block, relaxation: Relaxation, ceiling: Cost, most_arcs: int) -> Reduced:
    """The ceiling comes down where it would leave too many arcs."""
    leaders = np.unique(flow_leaders(block.units))
    units, slack = block.units[leaders], relaxation.slack(ceiling)
    arcs, granted = arcs_within(
        units, units.weights(relaxation.prices), slack, most_arcs, relaxation.tour_prices.of(leaders)
    )
    ceiling = ceiling if granted >= slack else relaxation.ceiling(granted)
    return Reduced(arcs._replace(unit=leaders[arcs.unit]), ceiling)


def search_below(
    block: Block, relaxation: Relaxation, left: Reduced, solver: Solver, effort: Effort, stop: Stop
) -> tuple[Roster | None, Cost]:
    """The best roster found below the ceiling, and a lower bound on every roster of the block."""
    arcs, units, model = left.arcs, block.units, Model()
    leader_of = flow_leaders(units)
    copies = np.bincount(leader_of)
    flow = model.variables(arcs.run_costs(block.counted_units) + block.grid.count(arcs.fee), copies[arcs.unit])
    _conserve(model, arcs, flow, copies)
    runs = arcs.where(arcs.slot >= 0)
    work = Work(
        flow[arcs.slot >= 0],
        runs.unit,
        units.letter[runs.unit, runs.slot],
        units.start[runs.unit] + runs.offset,
        runs.length,
        np.ones_like(runs.length),
    )
    work = Work.joined([work, *tour_rows(model, block, arcs, flow)])
    SharedRows(model, block, work, relaxation.multipliers.cover, relaxation.slack(left.ceiling))

    values, bound = minimise_exactly(model, block, solver, effort, stop, left.ceiling)
    if values is None:
        return None, bound
    roster = np.empty((len(units), units.layers), np.int16)
    used, amount = arcs.where(values[flow] > 0), values[flow][values[flow] > 0].astype(int)
    for leader in np.flatnonzero(copies):
        own = used.unit == leader
        roster[leader_of == leader] = words_of_flow(used.where(own), amount[own], copies[leader], units.layers)
    return roster, bound


def _conserve(model: Model, arcs: Arcs, flow: Ints, copies: Ints) -> None:
    """As much leaves each node as enters it, and what enters with a label leaves with another."""
    leaders = np.flatnonzero(copies)
    ends = np.stack([arcs.tail, arcs.head, arcs.second_head])
    side, arc = np.nonzero(ends != NONE)
    keys = np.concatenate([leaders, ends[side, arc] * len(copies) + arcs.unit[arc]])
    nodes, node = np.unique(keys, return_inverse=True)
    node, leaves = node[len(leaders) :], side == 0
    rows = model.rows(np.pad(copies[leaders], (0, len(nodes) - len(leaders))), equal=True)  # the roots sort first
    model.add(rows[node], flow[arc], np.where(leaves, 1, -1))

    label = np.stack([arcs.tail_label, arcs.head_label, np.full(len(flow), NONE)])[side, arc]
    labels = label.max(initial=0) + 1
    key = np.where(label == NONE, NONE, node * labels + label)
    clashes = np.intersect1d(key[leaves & (key != NONE)], key[~leaves])
    rows = model.rows(np.zeros(len(clashes)), equal=False)
    entering = ~leaves & np.isin(key, clashes)
    model.add(rows[np.searchsorted(clashes, key[entering])], flow[arc[entering]], 1)
    by_node = np.flatnonzero(leaves)[np.argsort(node[leaves], kind="stable")]
    first, last = (np.searchsorted(node[by_node], clashes // labels, end) for end in ("left", "right"))
    clash = np.arange(len(clashes)).repeat(last - first)
    leaving = by_node[first[clash] + np.arange(len(clash)) - np.searchsorted(clash, clash)]
    other = key[leaving] != clashes[clash]
    model.add(rows[clash[other]], flow[arc[leaving[other]]], -1)
