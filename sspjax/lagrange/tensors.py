"""A block as padded device tensors. All costs are in the block's integer quanta."""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import jax
import numpy as np
from jax import Array

from sspjax.dag.families import members_of
from sspjax.dag.family import Family
from sspjax.dag.layers import Layers, layers_of
from sspjax.dag.padding import fitted
from sspjax.dag.units import Units
from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.cells import Cells, Curvature
from sspjax.lagrange.shape import Shape, heaviest_weight, quantum
from sspjax.problem.block import Block, DeviceRule, Padded, Roster, RuleMultipliers
from sspjax._typing import REST, Bools, Floats


class FamilyTensors(NamedTuple):
    layers: Layers
    cell: Annotated[Array, "slot unit"]  # of layer 0, in the prices flattened letter by letter
    cost: Array  # by layer, slot and unit; the other way round in a long family
    task_length: Annotated[Array, "slot unit"] | None  # 0 for an activity

    @property
    def is_long(self) -> bool:
        return hasattr(self.layers, "near")

    @property
    def span(self) -> int:
        return self.cost.shape[2 if self.is_long else 0]


class Tensors(NamedTuple):
    families: tuple[FamilyTensors, ...]
    cells: Cells
    usable: Annotated[Array, "activity period"]
    surplus: Annotated[Array, "period"]  # the sign of head count less demand, or 0 where that is not fixed
    unpriced: Annotated[Array, "mode period"]  # zeros: the letters that meet no demand
    rules: tuple[DeviceRule | None, ...]
    price_scale: Annotated[Array, ""]
    heaviest: Annotated[Array, ""]

    @property
    def cell_count(self) -> int:
        return self.usable.size + self.unpriced.size


@dataclass(eq=False)
class Packed:
    """A block's tensors, and the way to and from them."""

    block: Block
    shape: Shape

    def __post_init__(self) -> None:
        block, shape = self.block, self.shape
        self.quantum = quantum(block, shape)
        self.integer: Any = np.int64 if shape.wide else np.int32
        self.real: Any = np.float64 if shape.wide else np.float32
        if (members := members_of(shape.families, block.units)) is None:
            raise ValueError(f"a block does not fit its shape, {shape}")
        self.members = members
        usable = block.usable[:, : block.activities]
        demand = block.cover.demand
        whole = ((demand % 1 == 0) | ~usable).all(1) & block.cover.is_linear
        surplus = np.nan_to_num(np.sign(block.head_count - (demand * usable).sum(1))) * whole
        self.tensors = Tensors(
            tuple(self._family(family, block.units[own]) for family, own in zip(shape.families, self.members)),
            self.cell_costs(usable),
            self.cells(usable) > 0,
            surplus=fitted(surplus, (shape.periods,), 0, self.real),
            unpriced=fitted(np.zeros((0, 0)), (shape.modes, shape.periods), 0, self.real),
            rules=tuple(
                rule.on_device(
                    block, Padded(shape.periods, shape.activities, shape.modes, sizes, self.real, self.quantum)
                )
                if any(sizes)
                else None
                for rule, sizes in zip(block.rules, shape.rules)
            ),
            price_scale=self.scaled(block.price_scale),
            heaviest=self.scaled(heaviest_weight(block)),
        )

    def cell_costs(self, counted: Annotated[Bools, "period activity"]) -> Cells:
        cover = self.block.cover

        def rates(*tables: Floats) -> list[Any]:
            return [self.cells(table / self.quantum * counted) for table in tables]

        curvature = Curvature(
            self.cells(cover.most * counted), *rates(cover.under_squared, cover.over_squared, *self.block.box)
        )
        tipping_cost = np.clip(cover.marginal(cover.whole_demand), *self.block.box)
        under, over, tipping = rates(cover.under, cover.over, tipping_cost)
        return Cells(self.cells(cover.demand * counted), under, over, tipping, curvature if self.shape.curved else None)

    def scaled(self, cost: Any) -> Any:
        return np.asarray(cost / self.quantum, self.real)

    def cells(self, table: Annotated[np.ndarray, "period activity"]) -> Annotated[Any, "_activity _period"]:
        """On the device time is innermost, since that axis is long enough to vectorise."""
        return fitted(table.T, (self.shape.activities, self.shape.periods), 0, self.real)

    def by_family(self, table: Annotated[np.ndarray, "unit layer slot"]) -> list[Any]:
        return [self._laid_out(family, table[own]) for own, family in zip(self.members, self.shape.families)]

    def _laid_out(self, family: Family, table: Annotated[np.ndarray, "unit layer slot"]) -> Any:
        if family.is_long:
            return fitted(table.transpose(0, 2, 1), (family.units, family.slots, family.layers), 0, self.real)
        return fitted(table.transpose(1, 2, 0), (family.layers, family.slots, family.units), 0, self.real)

    def to_device(self, multipliers: Multipliers) -> Multipliers:
        rules = (
            RuleMultipliers(
                fitted(self.scaled(own.overall), (sizes.overall,)),
                fitted(self.scaled(own.timed), (self.shape.periods, sizes.timed)),
            )
            for own, sizes in zip(multipliers.rules, self.shape.rules)
        )
        own = tuple(
            fitted(self.scaled(multipliers.own[members].T), (family.own_limits, family.units))
            for members, family in zip(self.members, self.shape.families)
        )
        return Multipliers(self.cells(self.scaled(multipliers.cover)), tuple(rules), own)

    def to_host(self, multipliers: Multipliers) -> Multipliers:
        neutral = Multipliers.neutral(self.block)
        own = np.empty_like(neutral.own)
        for members, part in zip(self.members, multipliers.own):
            own[members] = fitted(part.T, own[members].shape)
        return jax.tree.map(
            lambda part, like: fitted(part, like.shape, 0, float) * self.quantum,
            multipliers._replace(cover=multipliers.cover.T, own=own),
            neutral,
        )

    def roster(self, words: tuple[Annotated[Any, "layer unit"], ...]) -> Roster:
        roster = np.empty((len(self.block.units), self.block.units.layers), np.int16)
        for own, part in zip(self.members, words):
            roster[own] = fitted(part.T, (len(own), roster.shape[1]), REST)
        return roster

    def _family(self, family: Family, units: Units) -> FamilyTensors:
        shape, slots = self.shape, (family.slots, family.units)
        layers = layers_of(
            family, units, self.quantum, self.integer, shape.modes > 0, heaviest_weight(self.block) / self.quantum
        )
        letter = np.maximum(units.letter, 0) + units.is_task * (shape.activities - self.block.activities)
        cell = letter * shape.periods + units.start[:, None]
        return FamilyTensors(
            layers,
            cell=fitted(cell.T, slots, 0, np.int32),
            cost=self._laid_out(family, np.nan_to_num(units.cost / self.quantum, copy=False, posinf=0.0)),
            task_length=fitted((units.longest * units.is_task).T, slots, 0, self.real) if shape.modes else None,
        )
