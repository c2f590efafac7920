"""One pricing of a long family. Its units are priced one after another, and those that have settled less often."""

from functools import partial
from typing import Annotated, Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from sspjax.dag.family import Family
from sspjax.dag.hints import FUSED, folded, native
from sspjax.dag.kernel import OwnPrices
from sspjax.lagrange.pricing import Bias, Priced
from sspjax.lagrange.tensors import FamilyTensors
from sspjax.tuning.steps import StepParams
from sspjax._typing import REST


class Latest(NamedTuple):
    """Each unit's last pricing, with the fields of `Priced`. The unit is the first axis."""

    value: Any
    excess: Any
    own_cost: Any
    word: Any
    priced_at: Any  # a step
    changed_at: Any

    @classmethod
    def none(cls, family: Family, real: Any) -> "Latest":
        zeros, words = np.zeros(family.units, real), np.full((family.units, family.layers), REST, np.int16)
        return cls(zeros, np.zeros((family.units, family.own_limits), real), zeros, words, zeros, zeros)


class Memory(NamedTuple):
    """What a long family keeps from step to step, since a step prices only some of its units."""

    latest: Latest
    counts: Annotated[Any, "_cell"]  # the usage of the latest words


class Pull(NamedTuple):
    """A price rises with its cell's usage as it stands, as in an augmented Lagrangian, which curbs herding."""

    strength: Annotated[Array, ""]  # per person
    neutral_usage: Annotated[Array, "letter*period"]  # by the family's other units
    least: Annotated[Array, "letter*period"]  # rise, so that the price stays in its box
    most: Annotated[Array, "letter*period"]


class Moment(NamedTuple):
    """What all pricings of one step share."""

    step: Annotated[Array, ""]
    params: StepParams
    prices: Annotated[Array, "letter*period"]
    heaviest: Annotated[Array, ""]
    forgetting: Annotated[Array, ""]
    pull: Pull | None


class _Unit(NamedTuple):
    number: Annotated[Array, ""]
    cell: Annotated[Array, "slot"]
    cost: Annotated[Array, "slot layer"]
    task_length: Annotated[Array, "slot"] | None
    noise: Annotated[Array, "slot layer"]
    recent: Annotated[Array, "slot layer"]  # as of its last pricing
    latest: Latest

    def pays(self, word: Annotated[Array, "layer"]) -> Annotated[Array, "slot layer"]:
        word = word.astype(jnp.int32)  # as wide as the tables that it selects from, which vectorises better
        pays = lax.optimization_barrier(word) == jnp.arange(len(self.cell), dtype=word.dtype)[:, None]
        if self.task_length is None:
            return pays
        return pays & ((self.task_length[:, None] == 0) | (word != jnp.pad(word[:-1], (1, 0), constant_values=REST)))


def _are_due(now: Moment, latest: Latest) -> Annotated[Array, "unit"]:
    """A unit waits for its turn, and longer the longer its word has stood. Step 0 prices all."""
    wait = now.params.turns + now.params.patience * (now.step - latest.changed_at)
    wait = jnp.minimum(wait, now.params.longest_wait).astype(jnp.int32)
    is_turn = (jnp.arange(len(wait)) + now.step.astype(jnp.int32)) % wait == 0
    return (now.step == 0) | is_turn | (now.step - latest.priced_at > wait)


def _prices_of(
    unit: _Unit, now: Moment, paid: Annotated[Array, "slot layer"], counts: Annotated[Array, "_cell"]
) -> Annotated[Array, "slot layer"]:
    """The prices of the unit's cells, pulled by everyone else's usage."""
    span = unit.cost.shape[1]
    if FUSED.get():
        return now.prices[unit.cell[:, None] + jnp.arange(span)]

    # Slot by slot, since XLA does not vectorise a stack of slices.
    def of_slot(slot: tuple[Array, Array]) -> Array:
        first_cell, own = slot
        row = partial(lax.dynamic_slice_in_dim, start_index=first_cell, slice_size=span, allow_negative_indices=False)
        if (pull := now.pull) is None:
            return row(now.prices)
        rise = pull.strength * (row(counts) - own - row(pull.neutral_usage))
        return row(now.prices) + jnp.clip(rise, row(pull.least), row(pull.most))

    return lax.map(of_slot, (unit.cell, paid.astype(counts.dtype)))


def _priced(
    layers: Any, unit: _Unit, now: Moment, attraction: Array, own: OwnPrices, counts: Annotated[Array, "_cell"]
) -> tuple[Annotated[Array, "slot layer"], Annotated[Array, "slot layer"], Latest]:
    """The change in the unit's usage, its new average of recent words, and its new pricing."""
    old = unit.latest
    periods = 1 if unit.task_length is None else jnp.maximum(unit.task_length, 1)[:, None]
    # The old word has stood for all the steps since it was priced.
    paid, kept = unit.pays(old.word), lax.optimization_barrier((1 - now.forgetting) ** (now.step - old.priced_at))
    recent = paid + kept * (unit.recent - paid)
    weights = _prices_of(unit, now, paid, counts) + (unit.cost + (unit.noise - attraction * recent) * periods)
    weights = lax.optimization_barrier(jnp.rint(jnp.clip(weights, -now.heaviest * periods, now.heaviest * periods)))
    value, word, relaxed, excess = layers.cheapest(unit.number, weights, own)
    pays, word = unit.pays(word), word.astype(jnp.int16)
    own_cost = value + folded("sum", jnp.where(pays, unit.cost - weights, 0)).sum()
    changed_at = jnp.where((word != old.word).any(), now.step, old.changed_at)
    return pays.astype(jnp.int32) - paid, recent, Latest(relaxed, excess, own_cost, word, now.step, changed_at)


def price_long(
    family: FamilyTensors, now: Moment, bias: Bias, own: OwnPrices, memory: Memory
) -> tuple[Priced, Annotated[Array, "unit slot layer"], Memory]:
    """Also returns the new average of recent words. Fused kernels take all units at once, so none waits there."""
    task_length = None if family.task_length is None else family.task_length.T
    numbers: Any = jnp.arange(len(family.cost), dtype=jnp.int32)
    units = _Unit(numbers, family.cell.T, family.cost, task_length, bias.noise, bias.recent, memory.latest)
    if FUSED.get():
        price_all = jax.vmap(lambda unit: _priced(family.layers, unit, now, bias.attraction, own, memory.counts))
        change, recent, latest = price_all(units)
        counts = memory.counts.at[units.cell[:, :, None] + jnp.arange(family.span)].add(change)
    else:
        is_due = _are_due(now, memory.latest)
        due = jnp.argsort(~is_due, stable=True).astype(jnp.int32), is_due.sum(dtype=jnp.int32)
        recent, latest, counts = _in_turn(family.layers, units, *due, now, bias.attraction, own, memory.counts)
    priced = Priced(latest.value, latest.excess.T, latest.own_cost, latest.word.T, None, None, counts)
    return priced, recent, Memory(latest, counts)


@native
def _in_turn(
    layers: Any,
    units: _Unit,
    order: Annotated[Array, "unit"],
    due: Annotated[Array, ""],
    now: Moment,
    attraction: Array,
    own: OwnPrices,
    counts: Annotated[Array, "_cell"],
) -> tuple[Array, Latest, Array]:
    """Price the first so many units of the order."""

    def count(counts: Array, slot: tuple[Array, Array]) -> tuple[Array, None]:
        added = lax.dynamic_slice_in_dim(counts, slot[0], len(slot[1])) + slot[1]
        return lax.dynamic_update_slice_in_dim(counts, added, slot[0], 0), None

    def rows(tables: Any, place: Any) -> Any:
        return jax.tree.map(lambda table: table[order.at[place].get(mode="clip")], tables)

    # A unit's old rows are read one turn early. Reading and writing them in one turn would copy the whole tables.
    def price(place: Array, carry: Any) -> Any:
        tables, (recent, latest), counts = carry
        fixed = rows((units.number, units.cell, units.cost, units.task_length, units.noise), place)
        unit = _Unit._make((*fixed, recent, latest))
        change, *new = _priced(layers, unit, now, attraction, own, counts)
        tables = jax.tree.map(
            lambda table, row: lax.dynamic_update_index_in_dim(table, row, unit.number, 0), tables, new
        )
        return tables, rows(tables, place + 1), lax.scan(count, counts, (unit.cell, change))[0]

    tables = [units.recent, units.latest]
    (recent, latest), _, counts = lax.fori_loop(0, due, price, (tables, rows(tables, 0), counts))
    return recent, latest, counts
