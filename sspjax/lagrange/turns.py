"""Tours take turns: each step prices a few people, against everyone else's cover as it stands.

A crew that all reacts to the same prices herds into the same cells. So a cell weighs the slope of its augmented
Lagrangian: its multiplier, pulled towards its true cost by the cover that the others give it.

Pull and attraction also act on *edges*, the changes from one period to the next. A run that is missing has two edges
however long it is, so the pull on them lets whole runs pass from person to person, and still ties each end to a start.
"""

from functools import partial
from typing import Annotated, Any, NamedTuple, cast

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array, lax

from sspjax._typing import REST
from sspjax.dag.hints import HINTS, computed_once, cut, folded, mapped, native, put, running_sum
from sspjax.lagrange.cells import Cells
from sspjax.lagrange.tensors import FamilyTensors
from sspjax.tours.drawn_bands import drawn_fees
from sspjax.tours.pricing import PricedTour, Terms, cost_of_sums
from sspjax.tours.tensors import Person
from sspjax.tuning.steps import LOOP

NOISE_SHIFTS = 4093  # each turn reads the table of noise from another place; a prime, so that all are used
_STRIDE = 1621


class Crew(NamedTuple):
    """Each person's present tour, and what they have learnt. The unit is the first axis."""

    word: Annotated[Any, "unit word_length"]
    amounts: Annotated[Any, "unit measure day"]
    own_cost: Annotated[Any, "unit"]
    recent: tuple[Any, Any]  # moving averages of where they paid: by slot and layer, and by tally and day
    own_prices: Annotated[Any, "unit resource window"]
    own_square: Annotated[Any, "unit resource window"]  # a moving average of the squared excess, in shifts
    missed_at: Annotated[Any, "unit resource"]  # the last turn in which pricing let it miss a limit


class Turns(NamedTuple):
    """What one job's turns share."""

    order: Annotated[Any, "_turn"]  # of the people; it repeats
    length: Annotated[Any, ""]  # of the order, without padding
    noise: Annotated[Any, "_row _"]
    heeds_spreads: Annotated[Any, ""]  # even in an ascent
    first_batch: Annotated[Any, ""] = np.int32(0)  # the turns are counted from there


class Pull(NamedTuple):
    """The slope of each cell's augmented Lagrangian, as a function of the tours' usage. Cells are flattened."""

    prices: Annotated[Array, "_cell"]  # the multipliers
    strength: Annotated[Array, "_cell"]  # per person
    base: Annotated[Array, "_cell"]  # the slope without any tour, were there no limits to it
    under: Annotated[Array, "_cell"]
    over: Annotated[Array, "_cell"]
    bend: (
        tuple[Array, Array, Array] | None
    )  # the rise across the flat part; the share of the strength beyond each limit

    @classmethod
    def of(cls, cells: Cells, prices: Array, strength: Array, others: Annotated[Array, "activity period"]) -> "Pull":
        """Half a person higher, so that filling the last place pays as much as overfilling it costs."""
        base, bend = prices + strength * (others + 0.5 - cells.demand), None
        if curve := cells.curvature:
            shares = (
                jnp.where(own > 0, 2 * own / (2 * own + strength), 0)
                for own in (curve.under_squared, curve.over_squared)
            )
            bend = strength * (curve.most - cells.demand), *shares
        return cls(prices, strength, base, cells.under, cells.over, bend)  # type: ignore[arg-type]

    def slope(self, usage: Array) -> Array:
        free = self.base + self.strength * usage
        if self.bend is None:
            return jnp.clip(free, -self.under, self.over)
        flat, under_share, over_share = self.bend
        short, excess = jnp.maximum(-free, 0), jnp.maximum(free - flat, 0)
        saved = short - (1 - under_share) * jnp.maximum(short - self.under, 0)
        return excess - (1 - over_share) * jnp.maximum(excess - self.over, 0) - saved


class Setting(NamedTuple):
    """What the turns of one step are under. Sizes are in quanta."""

    turn: Annotated[Array, ""]  # the number of the first
    pull: Pull
    rule_prices: Annotated[Array, "_cell"] | None  # of the side rules
    noise: Annotated[Array, ""]  # its width
    attraction: Annotated[Array, ""]  # the discount on a person's recent cells
    tally_scale: Annotated[Array, ""]  # the factor on those two for the team's counts
    edge_pull: Annotated[Array, ""]  # beside that on cells
    edge_attraction: Annotated[Array, ""]  # likewise
    forgetting: Annotated[Array, ""]
    own_step: Annotated[Array, ""]  # the most by which one turn moves a resource's price, per shift
    is_choosy: Annotated[Array, ""]  # whether a person keeps their tour unless the new one is truly better
    heaviest: Annotated[Array, ""]


def _paid(family: FamilyTensors, unit: Array, word: Array, amounts: Array) -> tuple[Array | None, Array, Array | None]:
    """Where a tour pays: by slot and layer, by tally and day, and by team and layer."""
    sizes = family.layers.family  # type: ignore[union-attr]
    tallies = amounts[sizes.resources + 1 :]
    if not sizes.spelt_layers:
        return None, tallies, None
    slots = computed_once(word[: sizes.layers].astype(jnp.int32))  # as wide as the tables, which vectorises
    pays = slots == jnp.arange(sizes.slots, dtype=slots.dtype)[:, None]
    if family.task_length is not None:
        pays &= (family.task_length[:, unit, None] == 0) | (slots != jnp.pad(slots[:-1], (1, 0), constant_values=REST))
    teams = None if family.team_weight is None else family.team_weight[unit, :, None] * (slots >= 0)
    return pays.astype(amounts.dtype), tallies, teams


def _cells_of(family: FamilyTensors, unit: Array) -> tuple[Any, Any, Any]:
    """The first cell of each row of `_paid`."""
    return family.cell[:, unit] if family.span else None, family.tally_cell, family.team_cell


def along_edges(table: Annotated[Array, "_row _period"]) -> Annotated[Array, "_row _period"]:
    """The weights under which a run pays the table's rise at its start, and its fall at its end."""
    padded = computed_once(jnp.pad(table, ((0, 0), (1, 1))))
    return 2 * padded[:, 1:-1] - padded[:, :-2] - padded[:, 2:]


def _edge_weights(setting: Setting, usage: Array, first_cell: Array, paid: Array, recent: Array) -> Array:
    """By slot and layer. A miss whose full cost is already in its price pulls no further, so it makes no edge."""

    def of_row(row: tuple[Array, Array]) -> Array:
        pull, used = jax.tree.map(lambda table: cut(table, row[:1], row[1].shape), (setting.pull, usage))
        return pull.slope(used - row[1]) - pull.prices

    pulled = mapped(of_row, (first_cell, paid))
    return along_edges(setting.edge_pull * pulled - setting.edge_attraction * setting.attraction * recent)


def _prices(setting: Setting, usage: Annotated[Array, "_cell"], first_cell: Array, paid: Array) -> Array:
    """Of some rows of cells, pulled by everyone else's usage. By rows, as XLA does not vectorise stacked slices."""

    def of_row(row: tuple[Array, Array]) -> Array:
        pull, used, of_rules = jax.tree.map(
            lambda table: cut(table, row[:1], row[1].shape), (setting.pull, usage, setting.rule_prices)
        )
        return pull.slope(used - row[1]) + (0 if of_rules is None else of_rules)

    return mapped(of_row, (first_cell, paid)) if paid.size else paid


def _team_prices(family: FamilyTensors, setting: Setting, usage: Array, unit: Array, paid: Array) -> Array:
    """What being at work pays, by slot and layer. A task pays at its start, for all of its length."""
    weight: Any = family.team_weight[unit, :, None]  # type: ignore[index]
    slopes = _prices(setting, usage, cast(Array, family.team_cell), paid + (weight < 0))  # on the side that it moves to
    at_work = folded("sum", weight * slopes)
    if family.task_length is None:
        return at_work
    before = jnp.pad(running_sum(at_work), (1, 0))
    end = jnp.arange(len(at_work)) + family.task_length[:, unit, None].astype(jnp.int32)
    return jnp.where(family.task_length[:, unit, None] > 0, before.at[end].get(mode="clip") - before[:-1], at_work)


def _own_cost(family: FamilyTensors, unit: Array, word: Array, pays: Array | None, fee: Array) -> Array:
    if pays is None:
        return fee
    slots = word[: pays.shape[1]]
    changes = ((slots[1:] != slots[:-1]) & (slots[1:] >= 0) & (slots[:-1] >= 0)).sum(dtype=fee.dtype)
    return fee + folded("sum", pays * family.cost[unit]).sum() + changes * family.layers.rules.change.astype(fee.dtype)  # type: ignore[union-attr]


def _moved_prices(setting: Setting, person: Person, old: Crew, totals: Array) -> tuple[Array, Array]:
    """One step of the method of multipliers, divided as in Adam. Also returns the new average of its square."""
    limits, prices, largest = person.limits, old.own_prices, person.largest[:, None]
    step = setting.own_step / largest
    strength = step / largest / (1 + jnp.sqrt(old.own_square))
    free = limits.target + (prices + strength * (totals - limits.target)) / (
        strength + 2 * limits.target_cost
    )  # the best sum, were there no limits
    give = limits.miss_cost / (strength + 2 * limits.target_cost)
    best = jnp.clip(jnp.clip(free, limits.least, limits.most), free - give, free + give)
    square = old.own_square + (1 - LOOP.long_momentum) * (((totals - best) / largest) ** 2 - old.own_square)
    return prices + strength * (totals - best), square


def _turn(
    family: FamilyTensors,
    turns: Turns,
    setting: Setting,
    usage: Array,
    turn: Array,
    unit: Array,
    old: Crew,
    scratch: Any,
) -> tuple[Crew, Any, Any]:
    """One person's new row of the crew, and the change in where they pay."""
    layers: Any = family.layers
    paid, shift = _paid(family, unit, old.word, old.amounts), turn % NOISE_SHIFTS * _STRIDE % NOISE_SHIFTS
    periods = 1 if family.task_length is None else jnp.maximum(family.task_length[:, unit, None], 1)

    def weighed(part: int, scale: Any, own: Any, is_biased: Any = 1) -> Array:
        pays: Any = paid[part]
        noise = cut(turns.noise, (0, shift), pays.shape)
        bias = is_biased * scale * (setting.noise * noise - setting.attraction * old.recent[part])
        weights = own + _prices(setting, usage, _cells_of(family, unit)[part], pays) + bias  # type: ignore[arg-type]
        return computed_once(jnp.rint(jnp.clip(weights, -setting.heaviest * scale, setting.heaviest * scale)))

    person = layers.person(unit)
    of_teams = 0 if paid[2] is None else _team_prices(family, setting, usage, unit, paid[2])
    weights = None
    if paid[0] is not None:
        of_edges = _edge_weights(setting, usage, family.cell[:, unit], paid[0], old.recent[0])
        weights = weighed(0, periods, family.cost[unit] + of_teams + of_edges)
    tally_weights = weighed(1, setting.tally_scale, 0, family.counts_people)
    terms = Terms(weights, tally_weights, old.own_prices, old.missed_at, old.amounts)
    if person.spreads:  # a drawn band may be a poor one, so only those who are choosy can heed them
        moves = old.word[layers.family.spelt_layers :]
        terms = terms._replace(fees=setting.is_choosy * drawn_fees(person.spreads, moves, turn))
    found: PricedTour
    found, scratch = layers.cheapest(unit, terms, scratch)
    pays = _paid(family, unit, found.word, found.amounts)
    own_cost = _own_cost(family, unit, found.word, pays[0], found.fee)

    rise = own_cost - old.own_cost + ((pays[1] - paid[1]) * terms.tally_weights).sum()
    if weights is not None:
        rise += folded("sum", (pays[0] - paid[0]) * (weights - family.cost[unit])).sum()  # type: ignore[operator]
    is_taken = found.exists & ((rise <= 0) | ~setting.is_choosy)
    new, kept = (found.word, found.amounts, own_cost, pays), (old.word, old.amounts, old.own_cost, paid)
    word, amounts, own_cost, pays = jax.tree.map(partial(jnp.where, is_taken), new, kept)
    recent = jax.tree.map(lambda mean, now: mean + setting.forgetting * (now - mean), old.recent, pays[:2])

    is_priced = found.exists & ~found.is_tracked
    moved = _moved_prices(setting, person, old, found.totals)
    is_missed = (cost_of_sums(person.limits._replace(target_cost=0), found.totals) > 0).any(1)
    own_prices, square = (jnp.where(is_priced[:, None], *pair) for pair in zip(moved, (old.own_prices, old.own_square)))
    missed_at = jnp.where(is_priced & is_missed, turn.astype(old.missed_at.dtype), old.missed_at)
    return (
        Crew(word, amounts, own_cost, recent, own_prices, square, missed_at),
        jax.tree.map(jnp.subtract, pays, paid),
        scratch,
    )


def take_turns(
    family: FamilyTensors, turns: Turns, setting: Setting, crew: Crew, usage: Annotated[Array, "_cell"]
) -> tuple[Crew, Annotated[Array, "_cell"]]:
    """The crew and its usage after one step. Both ways of running it give the same."""
    return (_one_by_one if HINTS.get() else _side_by_side)(family, turns, setting, crew, usage)


def _side_by_side(
    family: FamilyTensors, turns: Turns, setting: Setting, crew: Crew, usage: Array
) -> tuple[Crew, Array]:
    layers: Any = family.layers
    at_once, batches = layers.family.at_once, layers.family.batches

    def batch(number: Any, carry: tuple[Crew, Array]) -> tuple[Crew, Array]:
        (crew, usage), turn = carry, setting.turn + number * at_once + jnp.arange(at_once, dtype=jnp.int32)
        units = turns.order[turn % turns.length]
        old = jax.tree.map(lambda table: table[units], crew)
        new, changes = jax.vmap(partial(_turn, family, turns, setting, usage, scratch=layers.scratch()))(
            turn, units, old
        )[:2]
        # A GPU adds in any order. So what may be fractional, the team's counts, is summed over the people first.
        firsts: Any = jax.vmap(partial(_cells_of, family))(units)[0], family.tally_cell, family.team_cell
        for first, change in zip(firsts, (changes[0], *jax.tree.map(lambda own: own.sum(0), changes[1:]))):
            if change is not None and change.size:
                usage = usage.at[first[..., None] + jnp.arange(change.shape[-1])].add(change, mode="promise_in_bounds")
        write = lambda table, rows: table.at[units].set(rows, unique_indices=True, mode="promise_in_bounds")  # noqa: E731
        return jax.tree.map(write, crew, new), usage

    return (
        batch(0, (crew, usage))
        if batches == 1
        else lax.fori_loop(jnp.int32(0), jnp.int32(batches), batch, (crew, usage))
    )


@native
def _one_by_one(family: FamilyTensors, turns: Turns, setting: Setting, crew: Crew, usage: Array) -> tuple[Crew, Array]:
    """For a CPU, where slices vectorise and gathers do not."""
    layers: Any = family.layers
    at_once = layers.family.at_once

    def add_row(usage: Array, row: tuple[Array, Array]) -> tuple[Array, None]:
        return put(usage, cut(usage, row[:1], row[1].shape) + row[1], row[:1]), None

    def rows(crew: Crew, turn: Array) -> Crew:
        return jax.tree.map(lambda table: table[turns.order[turn % turns.length]], crew)

    # A person's old rows are read one turn early. Reading and writing them in one turn would copy the whole tables.
    def one(number: Array, carry: Any) -> Any:
        crew, old, usage, seen, scratch = carry
        turn = setting.turn + number
        unit, seen = (
            turns.order[turn % turns.length],
            None if seen is None else jnp.where(number % at_once, seen, usage),
        )
        new, changes, scratch = _turn(family, turns, setting, usage if seen is None else seen, turn, unit, old, scratch)
        for first, change in zip(_cells_of(family, unit), changes):
            if change is not None and change.size:
                usage = lax.scan(add_row, usage, (first, change))[0]
        crew = jax.tree.map(lambda table, row: lax.dynamic_update_index_in_dim(table, row, unit, 0), crew, new)
        return crew, rows(crew, turn + 1), usage, seen, scratch

    start = crew, rows(crew, setting.turn), usage, usage if at_once > 1 else None, layers.scratch()
    crew, _, usage, *_ = lax.fori_loop(jnp.int32(0), jnp.int32(at_once * layers.family.batches), one, start)
    return crew, usage
