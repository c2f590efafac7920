"""Flexible units: the run kernel once per piece, each entered wherever the one before it may end.

Break offsets and lengths are chosen inside that chain, so their ranges add to the work and do not multiply it.
Start times are tried a few at once, which keeps memory flat; or, where that is less work, by the start kernel.
"""

from typing import Annotated, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from sspjax._typing import REST
from sspjax.dag.fixed_point import infinity
from sspjax.dag.run_kernel import RunRules, Table, Tag, backward, forward
from sspjax.dag.start_kernel import StartTables


class Stages(NamedTuple):
    """Where each piece of a flexible shift may begin and end."""

    begin: Annotated[Array, "stage unit"]
    handover: Annotated[Array, "stage unit"]  # the stage's earliest end, which is the next one's boundary 0
    may_be_empty: Annotated[Array, "stage unit"]
    in_range: Annotated[Array, "stage boundary unit"]


class _Stretch(NamedTuple):
    weights: Annotated[Array, "stage layer slot unit"]
    longest: Annotated[Array, "stage layer slot unit"]
    gate: Annotated[Array, "stage boundary unit"]


class _Trace(NamedTuple):
    table: Table
    entry: Annotated[Array, "boundary unit"]
    empty: Annotated[Array, "boundary unit"]


def _rows(array: Array, index: Annotated[Array, "row unit"]) -> Array:
    return jnp.take_along_axis(array, index if array.ndim == 2 else index[:, None], 0, mode="clip")


class FlexibleLayers(NamedTuple):
    """Flexible shifts as device tensors."""

    rules: RunRules
    longest: Annotated[Array, "layer slot unit"]
    stages: Stages
    gate: Annotated[Array, "stage boundary unit"]  # whether a stage may end at a boundary of the span
    starts: Annotated[Array, "group start"]
    may_start: Annotated[Array, "all_starts unit"]
    tables: StartTables | None

    def cheapest(self, weights: Annotated[Array, "layer slot unit"]) -> tuple[Array, Annotated[Array, "layer unit"]]:
        size = self.stages.in_range.shape[1] - 1
        start = self._best_starts(weights)
        leave, traces = _chain(self.rules, self.stages, self._stretch(weights, start, size + 1))

        def spell(carry: tuple[Array, Array], inputs: tuple[Stages, _Trace]) -> tuple[tuple[Array, Array], None]:
            (words, entered), (stage, trace) = carry, inputs
            end = entered + stage.handover
            empty = _rows(trace.empty, end[None])[0]
            piece = backward(self.rules, trace.table, jnp.where(empty, 0, end), trace.entry[:-1])
            at = jnp.arange(len(words))[:, None] - start - stage.begin
            placed = jnp.where((at >= 0) & (at < size), _rows(piece, at), REST)
            return (jnp.maximum(words, placed), end - (piece != REST).sum(0, end.dtype)), None

        carry = jnp.full_like(weights[:, 0], REST), leave.argmin(0).astype(jnp.int32)
        (words, _), _ = lax.scan(spell, carry, (self.stages, traces), reverse=True)
        return leave.min(0) >> Tag(size, weights.shape[1]).bits, words

    def _stretch(self, weights: Array, start: Annotated[Array, "unit"], rows: int) -> _Stretch:
        """So many rows of the span for each stage, from where it may begin."""
        at = (start + self.stages.begin)[:, None] + jnp.arange(rows)[:, None]
        by_stage = jax.vmap(_rows, (None, 0))
        return _Stretch(by_stage(weights, at), by_stage(self.longest, at), jax.vmap(_rows)(self.gate, at))

    def _best_starts(self, weights: Annotated[Array, "layer slot unit"]) -> Annotated[Array, "unit"]:
        earliest = jnp.zeros(weights.shape[2], jnp.int32)
        if self.starts.size == 1:
            return earliest
        if self.tables:
            return self.tables.best(weights, self.rules.change)
        stretch = self._stretch(weights, earliest, self.stages.in_range.shape[1] - 1 + self.starts.size)
        values = lax.map(lambda starts: self._values(stretch, starts), self.starts).reshape(self.may_start.shape)
        return jnp.where(self.may_start, values, infinity(weights)).argmin(0).astype(jnp.int32)

    def _values(self, stretch: _Stretch, starts: Annotated[Array, "start"]) -> Annotated[Array, "start unit"]:
        """Lay consecutive start times side by side on the unit axis, and price them as so many more units."""
        rows, count = self.stages.in_range.shape[1], len(starts)

        def side_by_side(array: Array) -> Array:
            part = lax.dynamic_slice_in_dim(array, starts[0], rows + count - 1, 1, allow_negative_indices=False)
            return jnp.concatenate([part[:, first : first + rows] for first in range(count)], -1)

        per_shift = (self.rules.shortest, self.rules.is_task, self.stages)
        shortest, is_task, stages = jax.tree.map(lambda array: jnp.tile(array, count), per_shift)
        rules = self.rules._replace(shortest=shortest, is_task=is_task)
        return _chain(rules, stages, jax.tree.map(side_by_side, stretch))[0].min(0).reshape(count, -1)


def _chain(rules: RunRules, stages: Stages, stretch: _Stretch) -> tuple[Annotated[Array, "boundary unit"], _Trace]:
    _, rows, slots, units = stretch.weights.shape
    far, boundary = infinity(stretch.weights), jnp.arange(rows)[:, None]

    def piece(entry: Array, inputs: tuple[Stages, _Stretch]) -> tuple[Array, _Trace]:
        stage, (weights, longest, gate) = inputs
        table = forward(rules, weights[:-1], longest[:-1], entry[:-1])
        ended = jnp.pad(Tag(rows - 1, slots).cleared(table.best), ((1, 0), (0, 0)), constant_values=far)
        empty = stage.may_be_empty & (entry <= ended)
        leave = jnp.where(stage.in_range & gate, jnp.where(empty, entry, ended), far)
        onward = boundary + stage.handover
        return jnp.where(onward < rows, _rows(leave, onward), far), _Trace(table, entry, empty)

    entry = jnp.broadcast_to(jnp.where(boundary == 0, 0, far), (rows, units)).astype(stretch.weights.dtype)
    return lax.scan(piece, entry, (stages, stretch))
