"""A block as padded device tensors. All costs are in the block's integer quanta."""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import jax
import numpy as np
from jax import Array

from sspjax._dag.families import Family, members_of
from sspjax._dag.layers import Layers, layers_of
from sspjax._dag.padding import fitted
from sspjax._dag.units import Units
from sspjax._lagrange.bound import Multipliers
from sspjax._lagrange.shape import Shape, heaviest_weight, quantum
from sspjax._problem.block import Block, DeviceRule, Padded, Roster, RuleMultipliers
from sspjax._typing import REST


class FamilyTensors(NamedTuple):
    layers: Layers
    cell: Annotated[Array, "slot unit"]  # of layer 0, in the prices flattened letter by letter
    cost: Annotated[Array, "layer slot unit"]
    task_length: Annotated[Array, "slot unit"] | None  # 0 for an activity


class Tensors(NamedTuple):
    families: tuple[FamilyTensors, ...]
    demand: Annotated[Array, "activity period"]
    under: Annotated[Array, "activity period"]
    over: Annotated[Array, "activity period"]
    tipping_cost: Annotated[Array, "activity period"]
    usable: Annotated[Array, "activity period"]
    surplus: Annotated[Array, "period"]  # the sign of head count less demand, or 0 where that is not fixed
    unpriced: Annotated[Array, "mode period"]  # zeros: the letters that meet no demand
    rules: tuple[DeviceRule | None, ...]
    price_scale: Annotated[Array, ""]
    heaviest: Annotated[Array, ""]

    @property
    def cell_count(self) -> int:
        return self.demand.size + self.unpriced.size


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
        self.members = members_of(shape.families, block.units) or []
        usable = block.usable[:, : block.activities]
        cells = [block.demand, *(rate / self.quantum for rate in (block.under, block.over, block.tipping_cost))]
        demand, under, over, tipping_cost = (self.cells(table * usable) for table in cells)
        whole = ((block.demand == block.whole_demand) | ~usable).all(1)
        surplus = np.nan_to_num(np.sign(block.head_count - (block.demand * usable).sum(1))) * whole
        self.tensors = Tensors(
            tuple(self._family(family, block.units[own]) for family, own in zip(shape.families, self.members)),
            *(demand, under, over, tipping_cost, self.cells(usable) > 0),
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

    def scaled(self, cost: Any) -> Any:
        return np.asarray(cost / self.quantum, self.real)

    def cells(self, table: Annotated[np.ndarray, "period activity"]) -> Annotated[Any, "activity period"]:
        """On the device time is innermost, since that axis is long enough to vectorise."""
        return fitted(table.T, (self.shape.activities, self.shape.periods), 0, self.real)

    def by_family(self, table: Annotated[np.ndarray, "unit layer slot"]) -> list[Any]:
        sizes = [(family.layers, family.slots, family.units) for family in self.shape.families]
        return [fitted(table[own].transpose(1, 2, 0), size, 0, self.real) for own, size in zip(self.members, sizes)]

    def to_device(self, multipliers: Multipliers) -> Multipliers:
        rules = (
            RuleMultipliers(
                fitted(self.scaled(own.overall), (sizes.overall,)),
                fitted(self.scaled(own.timed), (self.shape.periods, sizes.timed)),
            )
            for own, sizes in zip(multipliers.rules, self.shape.rules)
        )
        return Multipliers(self.cells(self.scaled(multipliers.cover)), tuple(rules))

    def to_host(self, multipliers: Multipliers) -> Multipliers:
        return jax.tree.map(
            lambda part, like: fitted(part, like.shape, 0, float) * self.quantum,
            multipliers._replace(cover=multipliers.cover.T),
            Multipliers.neutral(self.block),
        )

    def roster(self, words: tuple[Annotated[Any, "layer unit"], ...]) -> Roster:
        roster = np.empty((len(self.block.units), self.block.units.layers), np.int16)
        for own, part in zip(self.members, words):
            roster[own] = fitted(part.T, (len(own), roster.shape[1]), REST)
        return roster

    def _family(self, family: Family, units: Units) -> FamilyTensors:
        shape, slots = self.shape, (family.slots, family.units)
        layers = layers_of(family, units, self.quantum, self.integer, tasks=shape.modes > 0)
        letter = np.maximum(units.letter, 0) + units.is_task * (shape.activities - self.block.activities)
        cell = letter * shape.periods + units.start[:, None]
        cost = np.nan_to_num(units.cost, posinf=0.0).transpose(1, 2, 0)
        return FamilyTensors(
            layers,
            cell=fitted(cell.T, slots, 0, np.int32),
            cost=fitted(self.scaled(cost), (family.layers, *slots)),
            task_length=fitted((units.longest * units.is_task).T, slots, 0, self.real) if shape.modes else None,
        )
