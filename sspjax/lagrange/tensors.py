"""A block as padded device tensors. All costs are in the block's integer quanta."""

from copy import copy
from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple, cast

import jax
import numpy as np
from jax import Array

from sspjax._typing import REST, Bools, Floats, Ints, Words
from sspjax.dag.family import Family
from sspjax.dag.padding import fitted
from sspjax.dag.units import Units
from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.cells import Cells, Curvature
from sspjax.lagrange.shape import Shape, heaviest_weight, quantum
from sspjax.pricing.families import members_of
from sspjax.pricing.layers import Layers, layers_of
from sspjax.problem.block import TEAM, Block, DeviceRule, Padded, Roster, RuleMultipliers
from sspjax.tours.family import TourFamily
from sspjax.tours.layers import host_words
from sspjax.tours.tour import tours_of


class FamilyTensors(NamedTuple):
    """One family's units on the device, with the cells that their slots pay in."""

    layers: Layers
    cell: Annotated[Array, "slot unit"]  # of layer 0, in the prices flattened letter by letter
    cost: Array  # by layer, slot and unit; the other way round for tours
    task_length: Annotated[Array, "slot unit"] | None  # 0 for an activity
    tally_cell: Annotated[Array, "tally"] | None  # of day 0, for tours
    counts_people: Annotated[Array, "tally 1"] | None = None  # 0 for wages
    team_cell: Annotated[Array, "team"] | None = None  # of period 0
    team_weight: Annotated[Array, "unit team"] | None = None

    @property
    def takes_turns(self) -> bool:
        return self.tally_cell is not None

    @property
    def span(self) -> int:
        return self.cost.shape[2 if self.takes_turns else 0]


class Tensors(NamedTuple):
    families: tuple[FamilyTensors, ...]
    cells: Cells
    usable: Annotated[Array, "activity period"]
    surplus: Annotated[Array, "period"]  # the sign of head count less demand, or 0 where that is not fixed
    unpriced: Annotated[Array, "mode period"]  # zeros: the letters that meet no demand
    rules: tuple[DeviceRule | None, ...]
    price_scale: Annotated[Array, ""]
    heaviest: Annotated[Array, ""]
    column_scale: Annotated[Array, "activity 1"] | None  # a factor on the price scale, where there are tours
    is_work: Annotated[Array, "activity 1"] | None  # likewise; false for teams and tallies

    @property
    def overhang(self) -> int:
        """How far a row of cells can run past the last."""
        return max(max(family.span for family in self.families), self.usable.shape[1])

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
            column_scale=fitted(block.column_scale[:, None], (shape.activities, 1), 1, self.real)
            if shape.has_tours
            else None,
            is_work=fitted(block.is_work[:, None], (shape.activities, 1)) if shape.has_tours else None,
        )

    @property
    def tours(self) -> Annotated[Ints, "_member"]:
        """The units that take turns. Theirs is the last family."""
        return self.members[-1]

    @property
    def tour_family(self) -> TourFamily:
        return cast(TourFamily, self.shape.families[-1])

    @property
    def tour_tensors(self) -> FamilyTensors:
        return self.tensors.families[-1]

    def with_tour_family(self, family: TourFamily) -> "Packed":
        """The same tensors under other kernels."""
        other, tours = copy(self), self.tour_tensors._replace(layers=self.tour_tensors.layers._replace(family=family))  # type: ignore[call-arg]
        other.shape = self.shape._replace(families=(*self.shape.families[:-1], family))
        other.tensors = self.tensors._replace(families=(*self.tensors.families[:-1], tours))
        return other

    def flat_cells(self, table: Annotated[np.ndarray, "period letter"]) -> Annotated[Any, "_cell"]:
        """As `flattened` lays them out on the device."""
        activities, shape = self.block.activities, self.shape
        table = table / np.where(self.block.letter_ids == REST, self.block.letter_units, 1)
        modes = fitted(table[:, activities:].T, (shape.modes, shape.periods), 0, self.real)
        return np.pad(np.vstack([self.cells(table[:, :activities]), modes]).ravel(), (0, self.tensors.overhang))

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
        return [self.laid_out(family, table[own]) for own, family in zip(self.members, self.shape.families)]

    def laid_out(self, family: Family, table: Annotated[np.ndarray, "unit layer slot"]) -> Any:
        if isinstance(family, TourFamily):
            return fitted(table.transpose(0, 2, 1), (family.units, family.slots, family.spelt_layers), 0, self.real)
        return fitted(table.transpose(1, 2, 0), (family.layers, family.slots, family.units), 0, self.real)

    def to_device(self, multipliers: Multipliers) -> Multipliers:
        rules = (
            RuleMultipliers(
                fitted(self.scaled(own.overall), (sizes.overall,)),
                fitted(self.scaled(own.timed), (self.shape.periods, sizes.timed)),
            )
            for own, sizes in zip(multipliers.rules, self.shape.rules)
        )
        return Multipliers(self.cells(self.scaled(multipliers.cover)), tuple(rules), None)

    def to_host(
        self, multipliers: Multipliers, own: Annotated[Any, "_unit _resource _window"] | None = None
    ) -> Multipliers:
        """`own` are the tours' prices on their resources."""
        neutral = Multipliers.neutral(self.block)
        prices = np.zeros_like(neutral.own)
        if own is not None:
            prices[self.tours] = fitted(own, prices[self.tours].shape)
        return jax.tree.map(
            lambda part, like: fitted(part, like.shape, 0, float) * self.quantum,
            multipliers._replace(cover=multipliers.cover.T, own=prices),
            neutral,
        )

    def words(self, family: int, owners: Annotated[Ints, "word"], found: Annotated[Any, "word _layer"]) -> Words:
        """One family's words as the host spells them. `owners` are their places in that family."""
        if isinstance(sizes := self.shape.families[family], TourFamily):
            return host_words(sizes, self.block.units[self.tours], owners, found)
        return fitted(found, (len(found), self.block.units.layers), REST, np.int16)

    def roster(self, words: tuple[Any, ...]) -> Roster:
        """From each family's words, as `Best` holds them."""
        roster = np.empty((len(self.block.units), self.block.units.layers), np.int16)
        for family, (own, part) in enumerate(zip(self.members, words)):
            by_unit = np.asarray(part) if self.shape.families[family].takes_turns else np.asarray(part).T
            roster[own] = self.words(family, np.arange(len(own)), by_unit[: len(own)])
        return roster

    def _family(self, family: Family, units: Units) -> FamilyTensors:
        shape, slots = self.shape, (family.slots, family.units)
        layers = layers_of(
            family, units, self.quantum, self.integer, shape.modes > 0, heaviest_weight(self.block) / self.quantum
        )
        letter = np.maximum(units.letter, 0) + units.is_task * (shape.activities - self.block.activities)
        cell = letter * shape.periods + units.start[:, None]
        tensors = FamilyTensors(
            layers,
            cell=fitted(cell.T, slots, 0, np.int32),
            cost=self.laid_out(family, np.nan_to_num(units.cost / self.quantum, copy=False, posinf=0.0)),
            task_length=fitted((units.longest * units.is_task).T, slots, 0, self.real) if shape.modes else None,
            tally_cell=None,
        )
        return self._with_teams(tensors, family, units) if isinstance(family, TourFamily) else tensors

    def _with_teams(self, tensors: FamilyTensors, family: TourFamily, units: Units) -> FamilyTensors:
        block, periods = self.block, self.shape.periods
        (tallies,), (teams,) = np.nonzero(block.letter_ids == REST), np.nonzero(block.letter_ids == TEAM)
        tensors = tensors._replace(
            tally_cell=fitted(tallies * periods, (family.tallies,), 0, np.int32),
            counts_people=fitted(block.letter_units[tallies, None] == 1, (family.tallies, 1), 1, self.real),
        )
        if not (family.teams and family.spelt_layers):
            return tensors
        weights = np.array([fitted(np.array(tour.teams), (family.teams,)) for tour in tours_of(units)])
        return tensors._replace(
            team_cell=fitted(teams * periods, (family.teams,), 0, np.int32),
            team_weight=fitted(weights, (family.units, family.teams), 0, self.real),
        )
