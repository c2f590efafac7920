"""The part of a unit's DAG that survives a filter, in the form that a flow model needs."""

from collections import Counter, defaultdict
from math import inf
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import REST, Floats, Ints, Words
from sspjax.dag.units import Units

NONE = -1  # no node, or no label


class Arcs(NamedTuple):
    """Hyperarcs of several units. A word is a unit flow out of its unit's node 0.

    A word may not enter and leave a node with one label. That is what keeps two runs of an activity apart.
    """

    unit: Annotated[Ints, "arc"]
    tail: Annotated[Ints, "arc"]
    head: Annotated[Ints, "arc"]
    second_head: Annotated[Ints, "arc"]
    tail_label: Annotated[Ints, "arc"]
    head_label: Annotated[Ints, "arc"]
    slot: Annotated[Ints, "arc"]  # the run that the arc stands for, or REST, a BREAK or a mark
    offset: Annotated[Ints, "arc"]
    length: Annotated[Ints, "arc"]
    move: Annotated[Ints, "arc"]  # in a tour's table, or NONE
    fee: Annotated[np.ndarray, "arc"]  # beside the run's own costs: a fraction, or a float as the user gave it
    reduced_cost: Annotated[Floats, "arc"]  # how much dearer the best word through the arc is than the best word

    @classmethod
    def of(cls, unit: Ints, **given: Ints | Floats | int | float) -> "Arcs":
        defaults = {"slot": REST, "offset": 0, "length": 0, "fee": 0.0}
        columns = (given.get(name, defaults.get(name, NONE)) for name in cls._fields[1:])
        return cls(unit, *(np.broadcast_to(column, unit.shape) for column in columns))

    @classmethod
    def joined(cls, parts: "list[Arcs]") -> "Arcs":
        return cls(*map(np.concatenate, zip(cls.of(np.zeros(0, int), reduced_cost=0.0), *parts)))

    def run_costs(self, units: Units) -> Annotated[np.ndarray, "arc"]:
        """What each arc's run costs in its slot, in the type of `units.cost`."""
        paid = np.where(units.cost < np.inf, units.cost, 0).cumsum(1)
        paid = np.concatenate([paid[:, :1] * 0, paid], 1)
        periods = np.where(units.is_task[self.unit, np.maximum(self.slot, 0)], np.minimum(self.length, 1), self.length)
        periods = periods * (self.slot >= 0)
        slot = np.maximum(self.slot, 0)
        return paid[self.unit, self.offset + periods, slot] - paid[self.unit, self.offset, slot]

    def where(self, chosen: np.ndarray) -> "Arcs":
        return Arcs(*(column[chosen] for column in self))

    def within(self, slack: float, most: int) -> tuple["Arcs", float]:
        """Those of reduced cost up to a limit, and that limit: `slack`, or less where that gives over `most` arcs."""
        slack = lowered(self.reduced_cost, slack, most)
        return self.where(self.reduced_cost <= slack), slack


def lowered(reduced_costs: Annotated[Floats, "arc"], slack: float, most: int) -> float:
    """A slack that at most so many are within. It is negative where more than that have no reduced cost at all."""
    inside = reduced_costs[reduced_costs <= slack]
    return slack if len(inside) <= most else float(np.nextafter(np.partition(inside, most)[most], -inf))


def words_of_flow(arcs: Arcs, flow: Annotated[Ints, "arc"], count: int, layers: int) -> Annotated[Words, "word layer"]:
    """Split the whole flow of `count` identical units into their words."""
    leaving: dict[int, list[int]] = defaultdict(list)
    load: Counter[tuple[int, int]] = Counter()
    for arc in np.arange(len(flow)).repeat(flow).tolist():
        leaving[arcs.tail[arc]].append(arc)
        load.update([(arcs.tail[arc], arcs.tail_label[arc]), (arcs.head[arc], arcs.head_label[arc])])
    words = np.full((count, layers), REST, np.int16)
    for word in words:
        pending = [(0, NONE)]
        while pending:
            node, came_by = pending.pop()
            # Leaving by the busiest other label keeps the remaining flow splittable.
            options = [(arc, arcs.tail_label[arc]) for arc in leaving[node]]
            _, arc, label = max(
                (0 if k == NONE else load[node, k], a, k) for a, k in options if k == NONE or k != came_by
            )
            leaving[node].remove(arc)
            load.subtract([(node, came_by), (node, label)])
            word[arcs.offset[arc] : arcs.offset[arc] + arcs.length[arc]] = arcs.slot[arc]
            heads = ((arcs.head[arc], arcs.head_label[arc]), (arcs.second_head[arc], NONE))
            pending += [head for head in heads if head[0] != NONE]
    return words
