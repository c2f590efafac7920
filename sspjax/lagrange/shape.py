"""The padded shape of a block on the device. Blocks of one shape share a program and can share a batch."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from sspjax.dag.family import Family
from sspjax.dag.padding import LANES, power_of_two, rounded_up
from sspjax.pricing.families import families_for, members_of
from sspjax.pricing.layers import magnitude
from sspjax.problem.block import TEAM, Block, RuleSizes
from sspjax.tours.family import TourFamily
from sspjax.tuning.device import BATCH, PADDING

CHUNK_LENGTHS = (250, 125, 50, 25, 10, 5, 1)  # each divides the first, and so does the length of every job
# The device counts costs in integer *quanta*. Float32 prices resolve no more of them to a price scale than the first
# number, and below the second int64 takes over.
_FINEST, _COARSEST = 4096, 24
_BIAS_ROOM = 4  # price scales, on top of the heaviest true weight
_OVERFLOW_MARGIN = 0.02  # the share of the integer range that is kept free for rounding
_WHOLE_IN_FLOAT64 = 2.0**50  # with room for a few additions


class Shape(NamedTuple):
    """All padded sizes of a block. Blocks of one shape share a compiled program."""

    families: tuple[Family, ...]
    periods: int
    activities: int
    modes: int
    rules: tuple[RuleSizes, ...]
    curved: bool  # whether a cell may have more than one kink
    wide: bool  # int64 and float64, in place of int32 and float32

    @property
    def work(self) -> int:
        """Roughly the number of candidates that pricing every unit once compares."""
        return self._with_cells(sum(family.work for family in self.families))

    def _with_cells(self, work: int) -> int:
        cells = self.periods * (self.activities + self.modes + sum(2 * rule.timed for rule in self.rules))
        return (work + PADDING.cell_work * cells) * (2 if self.wide else 1)

    @property
    def has_tours(self) -> bool:
        return self.families[-1].takes_turns

    @property
    def step_work(self) -> int:
        """That of one step, which prices only some of the tours."""
        return self._with_cells(sum(family.step_work for family in self.families))

    @property
    def chunk_length(self) -> int:
        """The steps in one call of a program."""
        most = BATCH.tour_chunk_work if self.has_tours else BATCH.chunk_work
        return next(steps for steps in CHUNK_LENGTHS if steps == 1 or steps * self.step_work <= most)

    @property
    def kind(self) -> Hashable:
        """Blocks share a shape only within one kind."""
        return (
            self.wide,
            self.curved,
            tuple(map(any, self.rules)),
            *dict.fromkeys(family.kind for family in self.families),
        )

    def side_by_side(self) -> "Shape":
        """For an accelerator, which prices several tours at once."""
        *others, last = self.families
        return self._replace(families=(*others, last.side_by_side())) if isinstance(last, TourFamily) else self

    def holds(self, block: Block) -> bool:
        sizes = self.periods, self.activities, self.modes, *chain(*self.rules)
        return (
            all(need <= have for need, have in zip(_sizes(block), sizes))
            and (self.curved or block.cover.is_linear)
            and (not block.has_period_prices or getattr(self.families[-1], "filling", "") != "fixed")
            and members_of(self.families, block.units) is not None
            and (self.wide or quantum(block, self) * _COARSEST <= block.price_scale)
        )


def _sizes(block: Block) -> tuple[int, ...]:
    return len(block.periods), block.activities, block.modes, *chain(*(rule.sizes for rule in block.rules))


def heaviest_weight(block: Block) -> float:
    """The device clips each weight per period to this. Only the search feels a clip; bounds come from the host."""
    usable = block.usable[:, : block.activities]
    widest = np.maximum(-block.box[0], block.box[1]).max(0, where=usable, initial=0) * block.lumps
    is_team = block.letter_ids[: block.activities] == TEAM
    rate = widest[~is_team].max(initial=0) + widest[is_team].sum()
    of_rules = sum(rule.heaviest_price for rule in block.rules)
    bias = _BIAS_ROOM * block.price_scale
    return float(rate + of_rules + np.abs(block.units.period_costs).max(initial=0) + bias)


def _integer_range(shape: Shape) -> float:
    return 2.0 ** (63 if shape.wide else 31)


def quantum(block: Block, shape: Shape) -> float:
    """The cost of one integer unit: as fine as fits without overflow."""
    weight = heaviest_weight(block)
    largest = max(magnitude(family, weight, block.units.change) for family in shape.families)
    largest *= 1 + _OVERFLOW_MARGIN
    per_scale = min(block.price_scale * _integer_range(shape) / largest, _FINEST)
    if per_scale >= 2:
        per_scale = per_scale // 2 * 2  # even, so that a transition cost of 7.5 price scales is whole
    return block.price_scale / per_scale


def weight_capacity(block: Block, shape: Shape) -> float:
    """The heaviest weight per period that cannot overflow, in quanta."""
    unit, room = quantum(block, shape), _integer_range(shape) / (1 + _OVERFLOW_MARGIN / 2)
    capacity = _WHOLE_IN_FLOAT64
    for family in shape.families:
        weightless = magnitude(family, 0, block.units.change) / unit
        per_quantum = magnitude(family, unit, block.units.change) / unit - weightless
        capacity = min(capacity, (room - weightless) / max(per_quantum, 1))
    return capacity


def _roomy(shape: Shape) -> Shape:
    """In powers of two. A tiny block's time goes on compiling, so sharing gains more than padding loses."""
    slots = PADDING.multiple * (2 if shape.modes else 1)
    return shape._replace(
        families=tuple(family.roomy(slots) for family in shape.families),
        periods=power_of_two(shape.periods, 2 * LANES),
        activities=power_of_two(shape.activities, PADDING.multiple),
        modes=power_of_two(shape.modes, slots),
        rules=tuple(RuleSizes(*(power_of_two(size, slots) for size in own)) for own in shape.rules),
    )


def _with_spare_periods(shape: Shape) -> Shape:
    """Half as many again, where they add next to no work. A later block with a longer day then needs no new program."""
    longer = shape._replace(periods=rounded_up(shape.periods * 3 // 2, LANES))
    return longer if longer.work - shape.work < PADDING.trivial_work / LANES else shape


def _padded(overall: int, timed: int, modes: int) -> RuleSizes:
    """A rule on tasks always gets some timed rows, so that blocks with and without precedences share a shape."""
    multiple = PADDING.multiple
    return RuleSizes(
        rounded_up(overall, multiple) if overall else 0,
        rounded_up(timed, multiple) if timed or (overall and modes) else 0,
    )


def shape_for(blocks: Sequence[Block]) -> Shape:
    """One shape that holds each of the blocks."""
    periods, activities, modes, *sizes = np.max([_sizes(block) for block in blocks], 0).tolist()
    rules = tuple(_padded(overall, timed, modes) for overall, timed in zip(sizes[::2], sizes[1::2]))
    families = families_for([block.units for block in blocks])
    if isinstance(tours := families[-1], TourFamily) and not any(block.has_period_prices for block in blocks):
        families = (*families[:-1], tours.without_prices())
    curved = not all(block.cover.is_linear for block in blocks)
    modes = rounded_up(modes, PADDING.multiple) if modes else 0
    narrow = Shape(families, rounded_up(periods, LANES), max(activities, 1), modes, rules, curved, wide=False)
    if all(family.units <= LANES for family in families) and _roomy(narrow).work <= PADDING.tiny_work:
        narrow = _roomy(narrow)
    return narrow if all(map(narrow.holds, blocks)) else narrow._replace(wide=True)


class Shapes:
    """Hands out as few shapes as it can without much padding, and keeps them for later blocks."""

    def __init__(self) -> None:
        self._known: dict[Hashable, list[Shape]] = defaultdict(list)

    def assign(self, blocks: Sequence[Block], more_may_come: bool = False) -> list[Shape]:
        own = [shape_for([block]) for block in blocks]
        kinds = [shape.kind for shape in own]
        padding = PADDING.most_padding if len(blocks) < PADDING.many_blocks else PADDING.most_padding_of_many
        budget = [padding * max(shape.work, PADDING.trivial_work) for shape in own]
        found: dict[int, Shape] = {}

        def fitting(index: int) -> Shape | None:
            shapes = (s for s in self._known[kinds[index]] if s.work <= budget[index] and s.holds(blocks[index]))
            return min(shapes, key=lambda shape: shape.work, default=None)

        for largest in sorted(range(len(blocks)), key=lambda index: -own[index].work):
            if not (shape := fitting(largest)):
                alike = [i for i in range(len(blocks)) if i not in found and kinds[i] == kinds[largest]]
                shape = shape_for([blocks[i] for i in alike if own[largest].work <= budget[i]])
                shape = shape if shape.work <= budget[largest] else own[largest]
                shape = _with_spare_periods(shape) if more_may_come else shape
                self._known[kinds[largest]].append(shape)
            found[largest] = shape
        return [found[index] for index in range(len(blocks))]
