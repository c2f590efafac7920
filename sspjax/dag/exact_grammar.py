"""Float64 inside and outside passes over a grammar's DAG, on the host."""

from itertools import pairwise
from typing import Annotated

import numpy as np

from sspjax._typing import REST, Floats, Words
from sspjax.dag.network import NONE, Arcs
from sspjax.dag.unfold import DEAD, FIRST_LEAF, NOTHING, GrammarDag
from sspjax.dag.units import Units


class GrammarPaths:
    """Exact values, words and arcs of shifts that share one grammar."""

    def __init__(self, dag: GrammarDag, units: Units, weights: Annotated[Floats, "unit layer slot"]) -> None:
        self.dag, self.units = dag, units
        self.root = np.array([dag.roots[span] for span in units.span])
        length = min(dag.length, units.layers)
        leaves = np.full((dag.length, len(dag.letters) + 1, len(units)), np.inf, weights.dtype)
        leaves[:length, :-1] = weights[:, :length, : len(dag.letters)].transpose(1, 2, 0)
        leaves[:length, -1] = np.where(units.must_work[:, :length].T, np.inf, np.zeros((), weights.dtype))
        self.inside: Annotated[Floats, "node unit"] = np.empty((dag.nodes, len(units)), weights.dtype)
        self.inside[NOTHING], self.inside[DEAD] = 0, np.inf
        self.inside[FIRST_LEAF : dag.layer_ends[0]] = leaves.reshape(-1, len(units))
        for first, last in pairwise(dag.layer_ends):
            firsts = dag.first_child[first:last]
            sums = self._sums(slice(firsts[0], dag.first_child[last]))
            self.inside[first:last] = np.minimum.reduceat(sums, firsts - firsts[0])
        self.values = self.inside[self.root, np.arange(len(units))]

    def _sums(self, ands: slice, unit: int | slice = slice(None)) -> Floats:
        inside = self.inside[:, unit]
        return ((inside[self.dag.left[ands]] + inside[self.dag.right[ands]]).T + self.dag.cost[ands]).T

    def words(self) -> Annotated[Words, "unit layer"]:
        dag = self.dag
        words = np.full((len(self.units), self.units.layers), REST, np.int16)
        for unit in np.flatnonzero(np.isfinite(self.values)).tolist():
            pending = [self.root[unit]]
            while pending:
                node = pending.pop()
                if node >= dag.layer_ends[0]:
                    first = dag.first_child[node]
                    best = first + self._sums(slice(first, dag.first_child[node + 1]), unit).argmin()
                    pending += [dag.left[best], dag.right[best]]
                elif node != NOTHING and (slot := (node - FIRST_LEAF) % (len(dag.letters) + 1)) < len(dag.letters):
                    words[unit, dag.position[node]] = slot
        return words

    def arcs(self, slack: float, most: int) -> tuple[Arcs, float]:
        """The arcs of all derivations that are at most `slack` dearer than their unit's best."""
        dag, everyone = self.dag, np.arange(len(self.units))
        given, slack = slack, min(slack, np.finfo(float).max)
        # A node's reduced cost is that of the best derivation through it.
        node_reduced_cost = np.full_like(self.inside, np.inf)
        node_reduced_cost[self.root, everyone] = 0.0
        parts = [Arcs.of(everyone, tail=0, head=self.root, reduced_cost=0.0)]
        for first, last in reversed(list(pairwise(dag.layer_ends))):
            ands = slice(dag.first_child[first], dag.first_child[last])
            parent = dag.parent[ands]
            with np.errstate(invalid="ignore"):
                reduced_cost = node_reduced_cost[parent] + (self._sums(ands) - self.inside[parent])
            index, unit = np.nonzero(reduced_cost <= slack)
            reduced_cost, index = reduced_cost[index, unit], index + ands.start
            left, right = dag.left[index], dag.right[index]
            np.minimum.at(node_reduced_cost, (left, unit), reduced_cost)
            np.minimum.at(node_reduced_cost, (right, unit), reduced_cost)
            heads = {"head": left, "second_head": np.where(right == NOTHING, NONE, right)}
            parts.append(Arcs.of(unit, tail=dag.parent[index], **heads, fee=dag.cost[index], reduced_cost=reduced_cost))
        leaf, unit = np.nonzero(node_reduced_cost[FIRST_LEAF : dag.layer_ends[0]] <= slack)
        offset, slot = np.divmod(leaf, len(dag.letters) + 1)
        slot = np.where(slot < len(dag.letters), slot, REST)
        node = leaf + FIRST_LEAF
        run = {"slot": slot, "offset": offset, "length": (slot != REST).astype(int)}
        return Arcs.joined([*parts, Arcs.of(unit, tail=node, **run, reduced_cost=node_reduced_cost[node, unit])]), given
