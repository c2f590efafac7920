"""Unfold a grammar into its and/or DAG: binarised, trimmed to useful nodes, and sorted into layers.

An or-node is (symbol, length, position). An and-node has two children; a unit rule's second is NOTHING.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import TYPE_CHECKING, Annotated, NamedTuple

import numpy as np

from sspjax import _limits
from sspjax._typing import REST, Bools, Floats, Ints, Words
from sspjax.dag.form import Times

if TYPE_CHECKING:
    from sspjax.model.grammar import Rule

NOTHING, DEAD = 0, 1  # the nodes of value 0 and of infinite value
FIRST_LEAF = 2
UNUSED = -2  # a letter that no rule spells

_Symbol = str | int | tuple  # a name, a letter, or the tail of a long rule
Item = tuple[_Symbol, int]  # a symbol and a length, at all its positions


class Split(NamedTuple):
    left: Item
    right: Item | None
    cost: float


class Band(NamedTuple):
    """The or-nodes of one item. Neighbours in a band have neighbours as children, so a band is a few vectors."""

    first: int  # position
    last: int
    splits: list[Split]


@dataclass(frozen=True, eq=False)
class GrammarDag:
    """Leaves come first, by position and then letter with REST last. And-nodes are sorted by parent."""

    length: int
    letters: tuple[int, ...]  # a unit's slots, in order
    roots: dict[int, int]  # by unit length; DEAD where there is no word
    symbol: str  # the start symbol
    bands: dict[Item, Band]  # children first
    position: Annotated[Ints, "node"]
    layer_ends: Annotated[Ints, "layer"]  # layer i holds the nodes from layer_ends[i] to layer_ends[i + 1]
    first_child: Annotated[Ints, "node+1"]
    parent: Annotated[Ints, "and"]
    left: Annotated[Ints, "and"]
    right: Annotated[Ints, "and"]
    cost: Annotated[Floats, "and"]

    @property
    def nodes(self) -> int:
        return len(self.position)

    @property
    def may_rest(self) -> bool:
        return True

    @property
    def noun(self) -> str:
        return "grammar shift"

    @property
    def days(self) -> int:
        return 0

    @property
    def shift_fees(self) -> set[Fraction]:
        return set()

    @property
    def has_run_limits(self) -> bool:
        return False

    def fees(self, change: float) -> Floats:
        return self.cost

    def counted(self, count: Callable[[Floats], np.ndarray]) -> "GrammarDag":
        return replace(self, cost=count(self.cost))

    def task_starts(self, span: int, length: int) -> Annotated[Bools, "layer"]:
        return np.zeros(span, bool)

    def chosen(self, word: Annotated[Words, "layer"]) -> list[Times]:
        return []


class _Binary(NamedTuple):
    left: _Symbol
    right: _Symbol | None
    shortest: int
    longest: float
    cost: float


@lru_cache(maxsize=16)
def unfold(rules: "tuple[Rule, ...]", lengths: tuple[int, ...]) -> GrammarDag:
    """One DAG for all units of a grammar, with a root for each of their lengths."""
    chart = _Chart(rules, max(lengths))
    roots = {length: (rules[0].symbol, length) for length in lengths}
    positions = chart.useful_positions(list(roots.values()))
    letters = sorted({part for rule in rules for part in rule.parts if isinstance(part, int)} - {REST})
    letters = letters or [UNUSED]  # the tensors need one slot
    return _numbered(chart, positions, roots, (*letters, REST))


class _Chart:
    """Which symbol derives which lengths. That does not depend on the position, so it is cheap."""

    def __init__(self, rules: "tuple[Rule, ...]", length: int) -> None:
        from sspjax.model.grammar import symbols_by_unit_rules

        self.length = length
        self.rules: dict[_Symbol, list[_Binary]] = {symbol: [] for symbol in symbols_by_unit_rules(rules)}
        for rule in rules:
            if len(rule.parts) <= length:
                self._binarise(rule)
        _limits.require(sum(map(len, self.rules.values())) * length, _limits.DAG_NODES / 10, "rules × periods")
        self.derives: dict[_Symbol, Bools] = defaultdict(lambda: np.arange(length + 1) == 1)  # a letter
        self.derives.update({symbol: np.zeros(length + 1, bool) for symbol in self.rules})
        for span in range(1, length + 1):
            for symbol, binaries in self.rules.items():
                self.derives[symbol][span] = any(len(self._cuts(binary, span)) for binary in binaries)

    def _binarise(self, rule: "Rule") -> None:
        tail: _Symbol | None = rule.parts[-1] if len(rule.parts) > 1 else None
        for first in range(len(rule.parts) - 2, 0, -1):
            self.rules[rule.parts[first:]] = [_Binary(rule.parts[first], tail, 0, self.length, 0.0)]
            tail = rule.parts[first:]
        self.rules[rule.symbol].append(_Binary(rule.parts[0], tail, rule.shortest, rule.longest, rule.cost))

    def _cuts(self, binary: _Binary, span: int) -> list[int]:
        """The lengths that the left child can take."""
        if not binary.shortest <= span <= binary.longest:
            return []
        left = self.derives[binary.left]
        if binary.right is None:
            return [span] if left[span] else []
        return (np.flatnonzero(left[1:span] & self.derives[binary.right][span - 1 : 0 : -1]) + 1).tolist()

    def splits(self, item: Item) -> Iterator[Split]:
        symbol, span = item
        for binary in self.rules[symbol]:
            for cut in self._cuts(binary, span):
                right = None if binary.right is None else (binary.right, span - cut)
                yield Split((binary.left, cut), right, binary.cost)

    def useful_positions(self, roots: list[Item]) -> dict[Item, int]:
        """For each item under a root, children first, the positions at which it is used, as the bits of a number."""
        reached: dict[Item, int] = defaultdict(int, {root: 1 for root in roots if self.derives[root[0]][root[1]]})
        useful, size = {}, 0
        for item in ((symbol, span) for span in range(self.length, 0, -1) for symbol in reversed(self.rules)):
            if bits := reached.get(item):
                useful[item] = bits
                for left, right, _ in self.splits(item):
                    size += bits.bit_count()
                    reached[left] |= bits
                    if right:
                        reached[right] |= bits << left[1]
                _limits.require(size, _limits.DAG_NODES, "the DAG's size in and-nodes, counted so far")
        return dict(reversed(useful.items()))


def _numbered(
    chart: _Chart, positions: dict[Item, int], roots: dict[int, tuple[str, int]], letters: tuple[int, ...]
) -> GrammarDag:
    splits = {item: list(chart.splits(item)) for item in positions}
    depth: dict[Item | None, int] = defaultdict(int)
    for item, ways in splits.items():
        depth[item] = 1 + max(max(depth[left], depth[right]) for left, right, _ in ways)

    everywhere = np.arange(chart.length)
    node: dict[Item | None, Ints] = {None: np.full(2 * chart.length, NOTHING)}
    node.update({(letter, 1): FIRST_LEAF + everywhere * len(letters) + slot for slot, letter in enumerate(letters)})
    position = [np.zeros(FIRST_LEAF, int), everywhere.repeat(len(letters))]
    ends = {0: (count := FIRST_LEAF + chart.length * len(letters))}
    parts = [np.zeros((3, 0), np.int32)]
    costs, bands = [np.zeros(0)], {}
    for item in sorted(positions, key=depth.__getitem__):
        bits = np.frombuffer(positions[item].to_bytes(chart.length // 8 + 1, "little"), np.uint8)
        at = np.flatnonzero(np.unpackbits(bits, bitorder="little"))
        node[item] = np.full(chart.length, DEAD)
        node[item][at] = count + np.arange(len(at))
        position.append(at)
        bands[item] = Band(int(at[0]), int(at[-1]), splits[item])
        ends[depth[item]] = count = count + len(at)
        triples = [(node[item][at], node[left][at], node[right][at + left[1]]) for left, right, _ in splits[item]]
        parts.append(np.array(triples, np.int32).transpose(1, 2, 0).reshape(3, -1))
        costs.append(np.tile([way.cost for way in splits[item]], len(at)))
    parent, left, right = np.concatenate(parts, 1)
    return GrammarDag(
        length=chart.length,
        letters=letters[:-1],
        roots={length: int(node[root][0]) if root in node else DEAD for length, root in roots.items()},
        symbol=roots[chart.length][0],
        bands=bands,
        position=np.concatenate(position),
        layer_ends=np.array(list(ends.values())),
        first_child=np.searchsorted(parent, np.arange(count + 1)),
        parent=parent,
        left=left,
        right=right,
        cost=np.concatenate(costs),
    )
