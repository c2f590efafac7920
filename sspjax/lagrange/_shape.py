"""The padded shape of a block on the device. Blocks of one shape share a program and can share a batch."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from sspjax._block import Block
from sspjax.dag._families import Family, families_for, members_of, rounded_up
from sspjax.dag._layers import magnitude

_FINEST = 4096  # integer units per grain; float32 prices resolve no more
_COARSEST = 24  # below this many, int32 would blur the prices and int64 takes over
_MOST_PADDING = 4  # a block joins a shape that is up to this many times its own work
_MANY_BLOCKS, _MOST_PADDING_OF_MANY = 40, 1.6  # many blocks repay one more compilation
_TRIVIAL_WORK = 100_000
_TINY_CREW, _TINY_WORK = 16, 500_000


class Shape(NamedTuple):
    families: tuple[Family, ...]
    periods: int
    activities: int
    tasks: int
    modes: int
    precedences: int
    wide: bool

    @property
    def work(self) -> int:
        cells = self.periods * (self.activities + self.modes + 2 * self.precedences)
        return (sum(family.work for family in self.families) + 30 * cells) * (2 if self.wide else 1)

    def holds(self, block: Block) -> bool:
        return (
            all(need <= have for need, have in zip(_sizes(block), self[1:6]))
            and members_of(self.families, block.shifts) is not None
            and (self.wide or quantum(block, self) * _COARSEST <= block.grain)
        )


def _sizes(block: Block) -> tuple[int, ...]:
    return len(block.periods), block.activities, len(block.tasks), len(block.tasks.task), len(block.tasks.after)


def heaviest_weight(block: Block) -> float:
    """The device clips each weight per period to this. Only the search feels a clip; bounds come from the host."""
    usable, own = block.usable[:, : block.activities], block.shifts.cost
    rate = max(block.under[usable].max(initial=0), block.over[usable].max(initial=0))
    reward = (block.tasks.skip_cost[block.tasks.task] / block.tasks.length / block.tasks.size).max(initial=0)
    return float(rate + reward / 2 + np.abs(own[np.isfinite(own)]).max(initial=0) + 4 * block.grain)


def quantum(block: Block, shape: Shape) -> float:
    """The cost of one integer unit: as fine as fits without overflow."""
    weight = heaviest_weight(block)
    finest = max(magnitude(family, weight, block.shifts.change) for family in shape.families) * 1.02
    per_grain = min(block.grain * 2.0 ** (63 if shape.wide else 31) / finest, _FINEST)
    return block.grain / (per_grain // 2 * 2 if per_grain >= 2 else per_grain)  # even, so a change of 7.5 is whole


def weight_capacity(block: Block, shape: Shape) -> float:
    """The heaviest weight per period that cannot overflow, in quanta."""
    unit, room = quantum(block, shape), 2.0 ** (63 if shape.wide else 31) / 1.01
    fixed = [magnitude(family, 0, block.shifts.change) / unit for family in shape.families]
    each = [(magnitude(family, unit, block.shifts.change) / unit - own) for family, own in zip(shape.families, fixed)]
    return min(2.0**50, *((room - own) / max(per_weight, 1) for own, per_weight in zip(fixed, each)))


def _roomy(shape: Shape) -> Shape:
    """In powers of two. A tiny block's time goes on compiling, so sharing gains more than padding loses."""

    def power(size: int, least: int) -> int:
        return max(least, 1 << (size - 1).bit_length()) if size else 0

    def family(own: Family) -> Family:
        layers = power(own.layers, 16)
        flexible = (power(own.starts, 4), max(own.stages, 3), layers) if own.stages else ()
        return (
            own if own.dag else Family(own.shifts, layers, power(own.slots, 8 if shape.tasks else 4), layers, *flexible)
        )

    tasks, modes, precedences = (power(count, 8) for count in (shape.tasks, shape.modes, shape.precedences))
    return Shape(
        tuple(map(family, shape.families)),
        power(shape.periods, 32),
        power(shape.activities, 4),
        tasks,
        modes,
        precedences,
        shape.wide,
    )


def shape_for(blocks: Sequence[Block]) -> Shape:
    periods, activities, *rules = np.max([_sizes(block) for block in blocks], 0).tolist()
    tasks, modes, precedences = (rounded_up(count, 4) if rules[0] else 0 for count in rules)
    families = families_for([block.shifts for block in blocks])
    narrow = Shape(families, rounded_up(periods, 16), max(activities, 1), tasks, modes, precedences, False)
    if all(family.shifts <= _TINY_CREW for family in families) and _roomy(narrow).work <= _TINY_WORK:
        narrow = _roomy(narrow)
    return narrow if all(map(narrow.holds, blocks)) else narrow._replace(wide=True)


class Shapes:
    """Hands out as few shapes as it can without much padding, and keeps them for later blocks."""

    def __init__(self) -> None:
        self._known: dict[tuple, list[Shape]] = defaultdict(list)

    def assign(self, blocks: Sequence[Block]) -> list[Shape]:
        own = [shape_for([block]) for block in blocks]
        kinds = [(s.wide, s.tasks > 0, *{(f.stages > 0, f.dag): 0 for f in s.families}) for s in own]
        padding = _MOST_PADDING if len(blocks) < _MANY_BLOCKS else _MOST_PADDING_OF_MANY
        budget = [padding * max(shape.work, _TRIVIAL_WORK) for shape in own]
        found: dict[int, Shape] = {}

        def fitting(index: int) -> Shape | None:
            shapes = (s for s in self._known[kinds[index]] if s.work <= budget[index] and s.holds(blocks[index]))
            return min(shapes, key=lambda shape: shape.work, default=None)

        for largest in sorted(range(len(blocks)), key=lambda index: -own[index].work):
            if not (shape := fitting(largest)):
                alike = [i for i in range(len(blocks)) if i not in found and kinds[i] == kinds[largest]]
                shape = shape_for([blocks[i] for i in alike if own[largest].work <= budget[i]])
                shape = shape if shape.work <= budget[largest] else own[largest]
                self._known[kinds[largest]].append(shape)
            found[largest] = shape
        return [found[index] for index in range(len(blocks))]
