"""Float64 inside and outside passes over a grammar's DAG, on the host."""

from itertools import pairwise
from typing import Annotated

import numpy as np

from sspjax._typing import REST, Floats, Words
from sspjax.dag._network import NONE, Arcs
from sspjax.dag._shifts import Shifts
from sspjax.dag._unfold import DEAD, FIRST_LEAF, NOTHING, GrammarDag


class GrammarPaths:
    def __init__(self, dag: GrammarDag, shifts: Shifts, weights: Annotated[Floats, "shift layer slot"]) -> None:
        self.dag, self.shifts = dag, shifts
        self.root = np.array([dag.roots[span] for span in shifts.span])
        length = min(dag.length, shifts.layers)
        leaves = np.full((dag.length, len(dag.letters) + 1, len(shifts)), np.inf)
        leaves[:length, :-1] = weights[:, :length, : len(dag.letters)].transpose(1, 2, 0)
        leaves[:length, -1] = np.where(shifts.must_work[:, :length].T, np.inf, 0.0)
        self.inside: Annotated[Floats, "node shift"] = np.empty((dag.nodes, len(shifts)))
        self.inside[NOTHING], self.inside[DEAD] = 0.0, np.inf
        self.inside[FIRST_LEAF : dag.layer_ends[0]] = leaves.reshape(-1, len(shifts))
        for first, last in pairwise(dag.layer_ends):
            firsts = dag.first_child[first:last]
            sums = self._sums(slice(firsts[0], dag.first_child[last]))
            self.inside[first:last] = np.minimum.reduceat(sums, firsts - firsts[0])
        self.values = self.inside[self.root, np.arange(len(shifts))]

    def _sums(self, ands: slice, shift: int | slice = slice(None)) -> Floats:
        inside = self.inside[:, shift]
        return ((inside[self.dag.left[ands]] + inside[self.dag.right[ands]]).T + self.dag.cost[ands]).T

    def words(self) -> Annotated[Words, "shift layer"]:
        dag = self.dag
        words = np.full((len(self.shifts), self.shifts.layers), REST, np.int16)
        for shift in np.flatnonzero(np.isfinite(self.values)).tolist():
            pending = [self.root[shift]]
            while pending:
                node = pending.pop()
                if node >= dag.layer_ends[0]:
                    first = dag.first_child[node]
                    best = first + self._sums(slice(first, dag.first_child[node + 1]), shift).argmin()
                    pending += [dag.left[best], dag.right[best]]
                elif node != NOTHING and (slot := (node - FIRST_LEAF) % (len(dag.letters) + 1)) < len(dag.letters):
                    words[shift, dag.position[node]] = slot
        return words

    def arcs(self, slack: float) -> Arcs:
        """The arcs of all derivations that are at most `slack` dearer than their shift's best."""
        dag, everyone = self.dag, np.arange(len(self.shifts))
        slack = min(slack, np.finfo(float).max)
        # A node's regret is that of the best derivation through it.
        node_regret = np.full_like(self.inside, np.inf)
        node_regret[self.root, everyone] = 0.0
        parts = [Arcs.of(everyone, tail=0, head=self.root, regret=0.0)]
        for first, last in reversed(list(pairwise(dag.layer_ends))):
            ands = slice(dag.first_child[first], dag.first_child[last])
            parent = dag.parent[ands]
            with np.errstate(invalid="ignore"):
                regret = node_regret[parent] + (self._sums(ands) - self.inside[parent])
            index, shift = np.nonzero(regret <= slack)
            regret, index = regret[index, shift], index + ands.start
            left, right = dag.left[index], dag.right[index]
            np.minimum.at(node_regret, (left, shift), regret)
            np.minimum.at(node_regret, (right, shift), regret)
            heads = {"head": left, "second_head": np.where(right == NOTHING, NONE, right)}
            parts.append(Arcs.of(shift, tail=dag.parent[index], **heads, cost=dag.cost[index], regret=regret))
        leaf, shift = np.nonzero(node_regret[FIRST_LEAF : dag.layer_ends[0]] <= slack)
        offset, slot = np.divmod(leaf, len(dag.letters) + 1)
        slot = np.where(slot < len(dag.letters), slot, REST)
        cost = np.where(slot == REST, 0.0, self.shifts.cost[shift, offset, slot])
        node = leaf + FIRST_LEAF
        run = {"slot": slot, "offset": offset, "length": (slot != REST).astype(int)}
        return Arcs.joined([*parts, Arcs.of(shift, tail=node, **run, cost=cost, regret=node_regret[node, shift])])
