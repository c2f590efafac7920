"""Flatten a family's shifts into layer tensors. Every kind of layers offers `cheapest(weights) -> values, words`."""

from typing import Annotated, Any

import numpy as np

from sspjax._typing import Ints
from sspjax.dag._families import Family
from sspjax.dag._fixed_point import bits_for
from sspjax.dag._flexible_kernel import FlexibleLayers, Stages
from sspjax.dag._grammar_kernel import TAG_BITS, GrammarLayers
from sspjax.dag._run_kernel import RunLayers, RunRules
from sspjax.dag._shifts import Outline, Shifts
from sspjax.dag._slices import NOTHING, slices_of

Layers = RunLayers | FlexibleLayers | GrammarLayers

_LANES_AT_ONCE = 64  # shifts × start times; copying them side by side pays only for small families


def fitted(array: np.ndarray, shape: tuple[int, ...], fill: float = 0, dtype: Any = None) -> Any:
    """The array cut or padded to a shape."""
    result = np.full(shape, fill, dtype or array.dtype)
    common = tuple(slice(min(sizes)) for sizes in zip(shape, array.shape))
    result[common] = array[common]
    return result


def magnitude(family: Family, weight: float, change: float) -> float:
    """What the kernel's integers must hold, in costs, when no weight per period exceeds `weight`."""
    if family.dag:
        rules = slices_of(family.dag).largest_derivation * float(family.dag.cost.max(initial=0))
        return (family.layers * weight + rules) * 2 ** (TAG_BITS + 3)
    tag = bits_for(family.stage_layers or family.layers) + bits_for(family.slots)
    return (family.layers + 1) * (weight + change) * 2 ** (tag + 2)


def layers_of(family: Family, shifts: Shifts, quantum: float, integer: type, tasks: bool) -> Layers:
    """`quantum` is the cost of one integer unit."""
    if family.dag:
        return _grammar_layers(family, shifts, quantum, integer)
    slots = (family.slots, family.shifts)
    ring = family.reach + (family.reach % 16 == 0)  # LLVM vectorises a multiple of 16 along the wrong axis
    rules = RunRules(
        ring=np.arange(ring, 0, -1, dtype=np.int32),  # type: ignore[arg-type]
        shortest=fitted(shifts.shortest.T, slots, 1, np.int32),
        is_task=fitted(shifts.is_task.T, slots) if tasks else None,
        change=integer(round(shifts.change / quantum)),
    )
    longest = fitted(_longest(shifts).transpose(1, 2, 0), (family.layers, *slots), 0, np.int32)
    if not family.stages:
        return RunLayers(rules, longest, fitted(shifts.span, (family.shifts,), 0, np.int32))
    groups = -(-family.starts // max(1, _LANES_AT_ONCE // family.shifts))
    starts: Any = np.arange(groups * -(-family.starts // groups), dtype=np.int32).reshape(groups, -1)
    may_start = fitted(shifts.legal_starts(starts.size).T, (starts.size, family.shifts), True)
    return FlexibleLayers(rules, longest, *_stages(family, shifts), starts, may_start)


def _longest(shifts: Shifts) -> Annotated[Ints, "shift layer slot"]:
    """The longest run that may end in each layer."""
    layer, allowed = np.arange(shifts.layers)[:, None], np.isfinite(shifts.cost)
    streak = layer - np.maximum.accumulate(np.where(allowed, -1, layer), 1)
    longest = shifts.longest[:, None, :]
    began = layer + 1 - longest
    task_fits = (began >= 0) & np.take_along_axis(allowed, np.clip(began, 0, shifts.layers - 1), 1)
    return np.where(shifts.is_task[:, None, :], longest * task_fits, np.minimum(streak, longest))


def _stages(family: Family, shifts: Shifts) -> tuple[Stages, Any]:
    outlines = shifts.outlines + [Outline(1, ())] * (family.shifts - len(shifts))
    table = np.array([outline.padded(family.stages) for outline in outlines], np.int32)
    begin, first_end, last_end, _, may_be_empty = table.T
    end = begin[:, None] + np.arange(family.stage_layers + 1)[:, None]
    gate = shifts.gates(table[: len(shifts)]).transpose(1, 2, 0)
    stages = Stages(
        begin=begin,
        handover=first_end - begin,
        may_be_empty=may_be_empty > 0,
        in_range=(end >= first_end[:, None]) & (end <= last_end[:, None]),
    )
    return stages, fitted(gate, (family.stages, family.layers + 1, family.shifts), True)


def _grammar_layers(family: Family, shifts: Shifts, quantum: float, integer: type) -> GrammarLayers:
    assert family.dag
    slices, size = slices_of(family.dag), (family.layers, family.slots, family.shifts)
    worked = fitted(np.isfinite(shifts.cost).transpose(1, 2, 0), size)
    rest = fitted(~shifts.must_work.T[:, None], (family.layers, 1, family.shifts))
    root = np.array([slices.roots[span] for span in shifts.span], int)
    arrays: tuple[Any, ...] = (
        *(array.astype(np.int32) for array in (slices.target, slices.left, slices.right)),
        np.round(slices.cost / quantum).astype(integer),
        *(array.astype(np.int32) for array in (slices.owner, slices.position, np.arange(slices.largest_derivation))),
        fitted(root, (family.shifts,), NOTHING, np.int32),
        np.concatenate([worked, rest], 1),
    )
    return GrammarLayers(*arrays)
