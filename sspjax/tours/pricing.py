"""Price one tour on the device: fill its shifts, cost its moves, and walk through its days."""

from functools import reduce
from typing import Annotated, Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array, lax

from sspjax.dag.hints import FUSED, HINTS, computed_once, cut, mapped, running_sum
from sspjax.dag.piece_table import PieceTable
from sspjax.dag.run_kernel import RunRules
from sspjax.tours.drawn_bands import cost_of_spreads
from sspjax.tours.family import TourFamily
from sspjax.tours.filling import best_pieces, blank_table, filling_costs, pieces_of, slots_of, spelt
from sspjax.tours.kernel import Scratch, cheapest_moves
from sspjax.tours.tensors import Days, Graphs, Limits, Person, Shapes, Skills


class Terms(NamedTuple):
    """What one pricing of one person is under. A *measure* is a resource, or after those a count of the team's."""

    weights: Annotated[Array, "slot layer"] | None  # None where fillings are fixed
    tally_weights: Annotated[Array, "tally day"]
    own_prices: Annotated[Array, "resource window"]  # for those that are not tracked
    urgency: Annotated[Array, "resource"]  # the narrow bands go to the highest
    present: Annotated[Array, "measure day"]  # the amounts of the tour that the bands lie around
    fees: Annotated[Array, "day move"] | None = None  # for this pricing only


class PricedTour(NamedTuple):
    """The outcome of pricing one person."""

    exists: Annotated[Array, ""]  # the rest means nothing where no path lies within the bands
    word: Annotated[Array, "word_length"]
    amounts: Annotated[Array, "measure day"]
    totals: Annotated[Array, "resource window"]
    is_tracked: Annotated[Array, "resource"]
    fee: Annotated[Array, ""]  # of its moves and of all its sums, without any weights


def cost_of_sums(limits: Limits, sums: Array) -> Array:
    """What these sums of resources pay: for lying outside their limits, and away from their targets."""
    outside = jnp.maximum(limits.least - sums, 0) + jnp.maximum(sums - limits.most, 0)
    return limits.miss_cost * outside + limits.target_cost * (sums - limits.target) ** 2


class TourLayers(NamedTuple):
    """A family of tours as device tensors."""

    family: TourFamily
    graphs: Graphs
    amounts: Annotated[Array, "amount_table measure move"]
    people: Person  # with one more axis, first: the units
    rules: RunRules
    shapes: Shapes | None  # likewise: the distinct tables
    skills: Skills | None  # likewise: the units

    def scratch(self) -> tuple[PieceTable | None, Scratch | None]:
        """The tables that the plain kernels fill in one pricing after another."""
        family, real = self.family, self.amounts.dtype
        return (None, None) if FUSED.get() else (blank_table(family, real), Scratch.of(family, real))

    def person(self, unit: Annotated[Array, ""]) -> Person:
        return jax.tree.map(lambda table: table[unit], self.people)

    def cheapest(self, unit: Annotated[Array, ""], terms: Terms, scratch: Any) -> tuple[PricedTour, Any]:
        """The unit's cheapest tour within the bands. Its priced resources may miss their limits."""
        if FUSED.get():
            from sspjax.tours.fused.chain import cheapest_moves as walk
            from sspjax.tours.fused.filling import fill
        else:
            walk, fill = cheapest_moves, _fill  # type: ignore[assignment]
        family, person, (pieces, paths) = self.family, self.person(unit), scratch
        tracked = _tracked(family, person, terms.urgency)
        is_tracked = (jnp.arange(family.resources + 1)[:, None] == tracked).any(1)
        days = _days(self, person, terms, tracked, is_tracked)
        if terms.fees is not None:
            days = days._replace(cost=days.cost + terms.fees)
        if terms.weights is not None:
            filled, spell, pieces = fill(family, self.rules, self.shapes, self.skills, unit, terms.weights, pieces)  # type: ignore[arg-type]
            days = days._replace(cost=computed_once(days.cost + filled))
        moves, exists, paths = walk(family, self.graphs, days, paths)
        word = moves if terms.weights is None else jnp.concatenate([spell(moves), moves])
        amounts = self.amounts_along(person, moves)
        totals = totals_of(person, amounts)
        fee = person.fee[jnp.arange(family.days), moves].sum() + cost_of_sums(person.limits, totals).sum()
        if person.spreads:
            fee += cost_of_spreads(person.spreads, moves)
        return PricedTour(exists, word.astype(family.word_type), amounts, totals, is_tracked, fee), (pieces, paths)

    def amounts_along(self, person: Person, moves: Annotated[Array, "day"]) -> Annotated[Array, "measure day"]:
        _, measures, width = self.amounts.shape
        places = person.amounts * (measures * width) + moves + width * jnp.arange(measures, dtype=jnp.int32)[:, None]
        return self.amounts.ravel().at[places].get(mode="promise_in_bounds")


def totals_of(person: Person, amounts: Annotated[Array, "measure day"]) -> Annotated[Array, "resource window"]:
    day = jnp.arange(amounts.shape[1])
    inside = (person.begin[:, :, None] <= day) & (day < person.until[:, :, None])
    return jnp.where(inside, amounts[: len(inside), None], 0).sum(2)


def _fill(
    family: TourFamily, rules: RunRules, shapes: Any, skills: Any, unit: Array, weights: Array, old: PieceTable
) -> tuple[Annotated[Array, "day move"], Any, PieceTable]:
    """Each move's filling cost, a function that spells the word of some moves, and the table of pieces."""
    own = jax.tree.map(lambda table: table[unit], skills)
    shapes = jax.tree.map(lambda table: table[own.shapes], shapes)
    slots = slots_of(family, own, weights)
    table = pieces_of(family, own, slots, rules.change.astype(weights.dtype), old)

    def spell(moves: Annotated[Array, "day"]) -> Annotated[Array, "layer"]:
        return spelt(family, table, slots, rules, *best_pieces(shapes, table.best, moves))

    return filling_costs(family, shapes, table.best), spell, table


def _tracked(family: TourFamily, person: Person, urgency: Annotated[Array, "resource"]) -> Annotated[Array, "axis"]:
    """The resource of each band. The one after the last is none."""
    none, narrow = jnp.int32(family.resources), []
    rank = jnp.where(person.may_be_narrow, urgency, -jnp.inf)
    for band in family.bands[1:]:
        best = rank.argmax().astype(jnp.int32)
        narrow.append(jnp.where(rank[best] > -jnp.inf, best, none) if band > 1 else none)
        rank = jnp.where(jnp.arange(len(rank)) == best, -jnp.inf, rank)
    return jnp.stack([person.wide if family.bands[0] > 1 else none, *narrow])


def _days(
    layers: TourLayers, person: Person, terms: Terms, tracked: Annotated[Array, "axis"], is_tracked: Array
) -> Days:
    """Without the cost of fillings."""
    family, day = layers.family, jnp.arange(layers.family.days, dtype=jnp.int32)
    own_prices = jnp.take_along_axis(
        jnp.rint(terms.own_prices) * ~is_tracked[:, None], person.window, 1, mode="promise_in_bounds"
    )
    prices = computed_once(jnp.concatenate([own_prices, terms.tally_weights]))

    # Each band is centred on what the present tour has still to come, as far as the possible sums allow.
    bands, window = jnp.array(family.bands, jnp.int32)[:, None], person.window[tracked]
    begin, until = (
        jnp.take_along_axis(own[tracked], window, 1, mode="promise_in_bounds") for own in (person.begin, person.until)
    )
    from_then_on = jnp.pad(running_sum(terms.present[tracked].T.astype(jnp.int32), reverse=True).T, ((0, 0), (0, 1)))
    to_come = from_then_on[:, :-1] - jnp.take_along_axis(
        from_then_on, jnp.maximum(until, day), 1, mode="promise_in_bounds"
    )
    low = jnp.clip(to_come - bands // 2, 0, jnp.maximum(person.ceiling[tracked] + 1 - bands, 0))
    opens = (begin == day) & (until > day)
    drift = low - jnp.pad(jnp.where(opens, 0, low)[:, 1:], ((0, 0), (0, 1)))
    limits = Limits(*(own[tracked[:, None], window].T[:, :, None] for own in person.limits))
    opening_cost = cost_of_sums(limits, low.T[:, :, None] + jnp.arange(max(family.strides), dtype=prices.dtype))

    def of_day(own: tuple[Array, ...]) -> Any:
        table, fee, price, drift = own
        amounts = lambda measure: cut(layers.amounts, (table, measure, 0), (1, 1, family.moves))[0, 0]  # noqa: E731
        if HINTS.get():
            cost = lax.fori_loop(0, len(price), lambda measure, cost: cost + price[measure] * amounts(measure), fee)
        else:
            cost = fee + (price[:, None] * layers.amounts[table]).sum(0)
        moved = (drift[axis] - amounts(tracked[axis]).astype(jnp.int32) for axis in range(len(drift)))
        shift = reduce(jnp.add, (own * lanes for own, lanes in zip(moved, family.lanes_per_step)))
        return cost, jnp.clip(shift, -family.margin, family.margin)  # only a barred move can pass those

    cost, shift = mapped(of_day, (person.amounts, person.fee, prices.T, drift.T))
    return Days(person.graph, cost, shift, opens.T, opening_cost)
