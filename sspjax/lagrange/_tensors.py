"""A block as padded device tensors. All costs are in the block's integer quanta."""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np
from jax import Array

from sspjax._block import Block, Roster
from sspjax._bound import Multipliers
from sspjax._typing import REST, Bools, Ints
from sspjax.dag._families import Family, members_of
from sspjax.dag._layers import Layers, fitted, layers_of
from sspjax.dag._shifts import Shifts
from sspjax.lagrange._shape import Shape, heaviest_weight, quantum
from sspjax.lagrange._task_rules import TaskRules


class FamilyTensors(NamedTuple):
    layers: Layers
    cell: Annotated[Array, "slot shift"]  # of layer 0, in the prices flattened letter by letter
    cost: Annotated[Array, "layer slot shift"]
    task_length: Annotated[Array, "slot shift"] | None  # 0 for an activity


class Tensors(NamedTuple):
    families: tuple[FamilyTensors, ...]
    demand: Annotated[Array, "activity period"]
    under: Annotated[Array, "activity period"]
    over: Annotated[Array, "activity period"]
    kink: Annotated[Array, "activity period"]
    usable: Annotated[Array, "activity period"]
    surplus: Annotated[Array, "period"]  # the sign of head count less demand, or 0 where that is not fixed
    tasks: TaskRules | None
    grain: Annotated[Array, ""]
    heaviest: Annotated[Array, ""]

    @property
    def cell_count(self) -> int:
        return self.demand.size + self.demand.shape[1] * (len(self.tasks.size) if self.tasks else 0)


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
        self.members = members_of(shape.families, block.shifts) or []
        usable = block.usable[:, : block.activities]
        cells = [block.demand, *(rate / self.quantum for rate in (block.under, block.over, block.kink))]
        demand, under, over, kink = (self.cells(table * usable) for table in cells)
        whole = ((block.demand == block.whole_demand) | ~usable).all(1)
        surplus = np.nan_to_num(np.sign(block.head_count - (block.demand * usable).sum(1))) * whole
        self.tensors = Tensors(
            tuple(self._family(family, block.shifts[own]) for family, own in zip(shape.families, self.members)),
            *(demand, under, over, kink, self.cells(usable) > 0),
            surplus=fitted(surplus, (shape.periods,), 0, self.real),
            tasks=self._task_rules() if shape.tasks else None,
            grain=self.scaled(block.grain),
            heaviest=self.scaled(heaviest_weight(block)),
        )

    def scaled(self, cost: Any) -> Any:
        return np.asarray(cost / self.quantum, self.real)

    def cells(self, table: Annotated[np.ndarray, "period activity"]) -> Annotated[Any, "activity period"]:
        """On the device time is innermost, since that axis is long enough to vectorise."""
        return fitted(table.T, (self.shape.activities, self.shape.periods), 0, self.real)

    def by_family(self, table: Annotated[np.ndarray, "shift layer slot"]) -> list[Any]:
        sizes = [(family.layers, family.slots, family.shifts) for family in self.shape.families]
        return [fitted(table[own].transpose(1, 2, 0), size, 0, self.real) for own, size in zip(self.members, sizes)]

    def to_device(self, multipliers: Multipliers) -> Multipliers:
        shape = self.shape
        cover, once, order = map(self.scaled, multipliers)
        return Multipliers(
            self.cells(cover), fitted(once, (shape.tasks,)), fitted(order, (shape.periods, shape.precedences))
        )

    def to_host(self, multipliers: Multipliers) -> Multipliers:
        sizes = (part.shape for part in Multipliers.neutral(self.block))
        parts = multipliers._replace(cover=multipliers.cover.T)
        return Multipliers(*(fitted(part, size, 0, float) * self.quantum for part, size in zip(parts, sizes)))

    def roster(self, words: tuple[Annotated[Any, "layer shift"], ...]) -> Roster:
        roster = np.empty((len(self.block.shifts), self.block.shifts.layers), np.int16)
        for own, part in zip(self.members, words):
            roster[own] = fitted(part.T, (len(own), roster.shape[1]), REST)
        return roster

    def _family(self, family: Family, shifts: Shifts) -> FamilyTensors:
        shape, slots = self.shape, (family.slots, family.shifts)
        layers = layers_of(family, shifts, self.quantum, self.integer, tasks=shape.tasks > 0)
        letter = np.maximum(shifts.letter, 0) + shifts.is_task * (shape.activities - self.block.activities)
        cell = letter * shape.periods + shifts.start[:, None]
        cost = np.nan_to_num(shifts.cost, posinf=0.0).transpose(1, 2, 0)
        return FamilyTensors(
            layers,
            cell=fitted(cell.T, slots, 0, np.int32),
            cost=fitted(self.scaled(cost), (family.layers, *slots)),
            task_length=fitted((shifts.longest * shifts.is_task).T, slots, 0, self.real) if shape.tasks else None,
        )

    def _task_rules(self) -> TaskRules:
        tasks, shape = self.block.tasks, self.shape
        member = tasks.task[:, None] == np.arange(len(tasks))
        people = np.array([(tasks.length * tasks.size)[own].min() for own in member.T])
        binding = _binding(self.block, member)
        return TaskRules(
            skip_cost=fitted(self.scaled(tasks.skip_cost), (shape.tasks,)),
            effort=fitted(people, (shape.tasks,), 0, self.real),
            size=fitted(tasks.size, (shape.modes,), 1, self.real),
            length=fitted(tasks.length, (shape.modes,), 0, np.int32),
            member=fitted(member, (shape.modes, shape.tasks), 0, self.real),
            before=fitted(member[:, tasks.before], (shape.modes, shape.precedences), 0, self.real),
            after=fitted(member[:, tasks.after], (shape.modes, shape.precedences), 0, self.real),
            order_step=fitted(
                binding * people[tasks.after] / np.sqrt(np.maximum(binding.sum(0), 1)),
                (shape.periods, shape.precedences),
                0,
                self.real,
            ),
        )


def _binding(block: Block, member: Annotated[Bools, "mode task"]) -> Annotated[Ints, "period precedence"]:
    """The periods at which a precedence needs a multiplier: the last start before each new end of its predecessor."""
    tasks, starts = block.tasks, block.usable[:, block.activities :]
    binding = np.zeros((len(starts), len(tasks.after)), int)
    for edge, (before, after) in enumerate(zip(tasks.before, tasks.after)):
        period, mode = np.nonzero(starts & member[:, before])
        begins = np.flatnonzero((starts & member[:, after]).any(1))
        ended = np.searchsorted(np.sort(period + tasks.length[mode]), begins, "right")
        binding[begins[np.diff(ended, append=np.inf) > 0], edge] = 1
    return binding
