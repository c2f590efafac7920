"""Flatten a family's units into layer tensors.

Every kind offers `cheapest`: for all units at once; or, where they take turns, for one.
"""

from typing import Annotated, Any, cast

import numpy as np
from jax import Array

from sspjax._typing import Ints
from sspjax.dag.family import Family
from sspjax.dag.fixed_point import bits_for
from sspjax.dag.flexible_family import FlexibleFamily
from sspjax.dag.flexible_kernel import FlexibleLayers, Stages
from sspjax.dag.grammar_kernel import TAG_BITS, GrammarLayers
from sspjax.dag.hints import FUSED
from sspjax.dag.listed_kernel import ListedLayers
from sspjax.dag.outline import Outline
from sspjax.dag.padding import LANES, fitted, rounded_up
from sspjax.dag.piece_table import Lengths
from sspjax.dag.run_kernel import RunLayers, RunRules
from sspjax.dag.slices import NOTHING, slices_of
from sspjax.dag.start_kernel import StartTables, Timing
from sspjax.dag.units import Units
from sspjax.pricing.families import GrammarFamily
from sspjax.tours.family import TourFamily
from sspjax.tours.layers import tour_layers
from sspjax.tours.pricing import TourLayers

Layers = RunLayers | FlexibleLayers | GrammarLayers | TourLayers | ListedLayers


def cheapest_words(
    layers: Layers, weights: Annotated[Array, "layer slot unit"]
) -> tuple[Annotated[Array, "unit"], Annotated[Array, "layer unit"]]:
    """Of a family that does not take turns: by its plain kernel, or by its fused one where that is switched on."""
    if not FUSED.get() or isinstance(layers, ListedLayers):
        return cast(Any, layers).cheapest(weights)
    from sspjax.dag.fused.grammar import cheapest_derivations
    from sspjax.dag.fused.runs import cheapest_flexible, cheapest_pieces

    fused: Any = {RunLayers: cheapest_pieces, FlexibleLayers: cheapest_flexible, GrammarLayers: cheapest_derivations}
    return fused[type(layers)](layers, weights)


def magnitude(family: Family, weight: float, change: float) -> float:
    """What the kernel's integers must hold, in costs, when no weight per period exceeds `weight`."""
    if isinstance(family, GrammarFamily):
        rules = slices_of(family.dag).largest_derivation * float(family.dag.cost.max(initial=0))
        return (family.layers * weight + rules) * 2 ** (TAG_BITS + 3)
    if isinstance(family, TourFamily):  # only its pieces are spelt in integers
        family = Family(1, family.piece_layers, family.slots, family.reach)
    longest_piece = family.stage_layers if isinstance(family, FlexibleFamily) else family.layers
    tag = bits_for(longest_piece) + bits_for(family.slots)
    return (family.layers + 1) * (weight + change) * 2 ** (tag + 2)


def layers_of(family: Family, units: Units, quantum: float, integer: type, tasks: bool, heaviest: float) -> Layers:
    """`quantum` is the cost of one integer unit, and `heaviest` the largest weight per period, in quanta."""
    if isinstance(family, GrammarFamily):
        return _grammar_layers(family, units, quantum, integer)
    slots = (family.slots, family.units)
    ring = family.reach + (family.reach % 16 == 0)  # LLVM vectorises a multiple of 16 along the wrong axis
    rules = RunRules(
        ring=np.arange(ring, 0, -1, dtype=np.int32),  # type: ignore[arg-type]
        shortest=fitted(units.shortest.T, slots, 1, np.int32),
        is_task=fitted(units.is_task.T, slots) if tasks else None,
        change=integer(round(units.change / quantum)),
    )
    if isinstance(family, TourFamily):
        return tour_layers(family, units, rules, lambda: _longest(units), quantum, heaviest)
    longest = fitted(_longest(units).transpose(1, 2, 0), (family.layers, *slots), 0, np.int32)
    if not isinstance(family, FlexibleFamily):
        return RunLayers(rules, longest, fitted(units.span, (family.units,), 0, np.int32))
    groups = -(-family.starts // max(1, 4 * LANES // family.units))
    starts: Any = np.arange(groups * -(-family.starts // groups), dtype=np.int32).reshape(groups, -1)
    may_start = fitted(units.legal_starts(starts.size).T, (starts.size, family.units), True)
    layers = FlexibleLayers(rules, longest, *_stages(family, units), starts, may_start, None)
    return layers._replace(tables=_start_tables(family, layers, len(units))) if family.has_tables else layers


def _longest(units: Units) -> Annotated[Ints, "unit layer slot"]:
    """The longest run that may end in each layer."""
    layer, allowed = np.arange(units.layers, dtype=np.int32)[:, None], np.isfinite(units.cost)
    streak = layer - np.maximum.accumulate(np.where(allowed, -1, layer), 1)
    longest = units.longest[:, None, :].astype(np.int32)
    if not units.is_task.any():
        return np.minimum(streak, longest, out=streak)
    began = layer + 1 - longest
    task_fits = (began >= 0) & np.take_along_axis(allowed, np.clip(began, 0, units.layers - 1), 1)
    return np.where(units.is_task[:, None, :], longest * task_fits, np.minimum(streak, longest))


def _stages(family: FlexibleFamily, units: Units) -> tuple[Stages, Any]:
    outlines = units.outlines + [Outline(1, ())] * (family.units - len(units))
    table = np.array([outline.padded(family.stages) for outline in outlines], np.int32)
    begin, first_end, last_end, _, may_be_empty = table.T
    end = begin[:, None] + np.arange(family.stage_layers + 1)[:, None]
    gate = units.gates(table[: len(units)]).transpose(1, 2, 0)
    stages = Stages(
        begin=begin,
        handover=first_end - begin,
        may_be_empty=may_be_empty > 0,
        in_range=(end >= first_end[:, None]) & (end <= last_end[:, None]),
    )
    return stages, fitted(gate, (family.stages, family.layers + 1, family.units), True)


def _start_tables(family: FlexibleFamily, layers: Any, count: int) -> StartTables:
    """The same rules as in `layers`, with the unit first."""
    stages, rules, ends = layers.stages, layers.rules, np.arange(family.stage_ends)[:, None]
    starts, width = (rounded_up(size, LANES // 2) for size in (family.starts, family.layers))
    begin, handover = stages.begin.T, stages.handover.T
    unit, stage = (index[..., None, None] for index in np.indices(begin.shape))
    end = handover[..., None, None] + ends
    in_range = np.pad(stages.in_range, ((0, 0), (0, len(ends)), (0, 0)))[stage, end, unit]
    is_open = layers.gate[stage, np.minimum(begin[..., None, None] + end + np.arange(starts), family.layers), unit]
    may_start = fitted(layers.may_start[: family.starts].T, (family.units, starts))[:, None, None]
    arrays: tuple[Any, ...] = (
        np.int32(count),
        fitted(layers.longest.T, (family.units, family.slots, width)),
        rules.shortest.T,
        layers.longest.max(0).T,
        None if rules.is_task is None else rules.is_task.T,
        Timing(begin, handover, stages.may_be_empty.T, in_range & is_open & may_start),
    )
    return StartTables(Lengths(family.stage_layers, family.shortest_run, family.reach, family.is_bounded), *arrays)


def _grammar_layers(family: GrammarFamily, units: Units, quantum: float, integer: type) -> GrammarLayers:
    slices, size = slices_of(family.dag), (family.layers, family.slots, family.units)
    worked = fitted(np.isfinite(units.cost).transpose(1, 2, 0), size)
    rest = fitted(~units.must_work.T[:, None], (family.layers, 1, family.units))
    root = np.array([slices.roots[span] for span in units.span], int)
    arrays: tuple[Any, ...] = (
        *(array.astype(np.int32) for array in (slices.target, slices.left, slices.right)),
        np.round(slices.cost / quantum).astype(integer),
        *(array.astype(np.int32) for array in (slices.owner, slices.position, np.arange(slices.largest_derivation))),
        np.argsort(slices.level, kind="stable").astype(np.int32),
        np.bincount(slices.level, minlength=1).cumsum().astype(np.int32),
        fitted(root, (family.units,), NOTHING, np.int32),
        np.concatenate([worked, rest], 1),
    )
    return GrammarLayers(*arrays)
