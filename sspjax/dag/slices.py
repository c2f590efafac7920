"""Cut a grammar's DAG into slices of one shape: WIDTH neighbouring or-nodes, each with FAN_IN and-nodes.

The nodes' values lie in the rows of one table. A slice reads and writes whole stretches of rows, with no gather.
"""

from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import REST, Floats, Ints
from sspjax.dag.unfold import GrammarDag, Item

FAN_IN = 4
WIDTH = 16
NOTHING, DEAD, FIRST_LEAF = 0, WIDTH, 2 * WIDTH  # a stretch of zeros, one of infinities, then the leaves by letter


class Slices(NamedTuple):
    """A band's last slice runs over into rows that later slices overwrite."""

    target: Annotated[Ints, "slice"]  # this and the next two: the first row of a stretch
    left: Annotated[Ints, "slice choice"]
    right: Annotated[Ints, "slice choice"]
    cost: Annotated[Floats, "slice choice"]
    level: Annotated[Ints, "slice"]  # from 1; a slice reads only those of lower levels
    owner: Annotated[Ints, "row"]  # the slice that fills the row
    position: Annotated[Ints, "row"]
    roots: dict[int, int]  # by unit length
    largest_derivation: int  # in nodes


class _Choice(NamedTuple):
    left: int
    right: int
    cost: float
    nodes: int
    level: int


@lru_cache(maxsize=16)
def slices_of(dag: GrammarDag) -> Slices:
    """A band with too many splits becomes a tree of bands."""
    letters = (*dag.letters, REST)
    origin: dict[Item, int] = {(k, 1): FIRST_LEAF + slot * dag.length for slot, k in enumerate(letters)}  # position 0
    nodes, level, levels = dict.fromkeys(origin, 1), dict.fromkeys(origin, 0), list[int]()
    rows = FIRST_LEAF + len(letters) * dag.length
    owners, positions = [np.zeros(rows, int)], [np.zeros(FIRST_LEAF, int), np.tile(np.arange(dag.length), len(letters))]
    slices: list[tuple[int, ...]] = []
    costs: list[tuple[float, ...]] = []
    for item, (first, last, splits) in dag.bands.items():
        choices = [
            _Choice(
                origin[left] + first,
                origin[right] + first + left[1] if right else NOTHING,
                cost,
                nodes[left] + (nodes[right] if right else 0),
                max(level[left], level[right or left]),
            )
            for left, right, cost in splits
        ]
        count = last - first + 1
        while True:
            group, choices = choices[:FAN_IN], choices[FAN_IN:]
            lefts, rights, cost, sizes, below = zip(
                *group, *[_Choice(DEAD, NOTHING, 0.0, 0, 0)] * (FAN_IN - len(group))
            )
            owners.append(len(slices) + np.arange(count) // WIDTH)
            positions.append(np.arange(first, last + 1))
            for at in range(0, count, WIDTH):
                slices.append((rows + at, *(row + at * (row >= FIRST_LEAF) for row in (*lefts, *rights))))
                costs.append(cost)
                levels.append(1 + max(below))
            origin[item], nodes[item], level[item] = rows - first, 1 + max(sizes), levels[-1]
            rows += count
            if not choices:
                break
            choices.append(_Choice(rows - count, NOTHING, 0.0, nodes[item], level[item]))
    table, spare = np.array(slices, int).reshape(-1, 1 + 2 * FAN_IN), np.zeros(WIDTH, int)
    return Slices(
        table[:, 0],
        table[:, 1 : 1 + FAN_IN],
        table[:, 1 + FAN_IN :],
        cost=np.array(costs).reshape(-1, FAN_IN),
        level=np.array(levels, int),
        owner=np.concatenate([*owners, spare]),
        position=np.concatenate([*positions, spare]),
        roots={length: origin.get((dag.symbol, length), DEAD) for length in dag.roots},
        largest_derivation=max(nodes.values()),
    )
