"""A family of tours as device tensors."""

from collections.abc import Callable
from math import inf
from typing import Annotated, Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from jax import Array

from sspjax.dag.hints import FUSED
from sspjax.dag.kernel import Cheapest, OwnPrices
from sspjax.dag.padding import fitted
from sspjax.dag.run_kernel import RunRules
from sspjax.dag.tours.chain import OPTIONS_PER_SLICE, Chain, chain_of
from sspjax.dag.tours.day_rules import DEAD
from sspjax.dag.tours.family import TourFamily
from sspjax.dag.tours.kernel import ChainTensors, Person, PricedTour, by_load, cheapest_tour
from sspjax.dag.tours.menu import Menu
from sspjax.dag.tours.pieces import piece_table
from sspjax.dag.tours.tour import NO_LOAD, Tour
from sspjax.dag.units import Units
from sspjax.tuning.device import PADDING
from sspjax._typing import Floats, Ints


class TourLayers(NamedTuple):
    family: TourFamily
    rules: RunRules
    chains: ChainTensors  # with one more axis, first: the distinct chains
    people: Person  # likewise: the units

    def _one(self, unit: Array, weights: Annotated[Array, "slot layer"], prices: Array, present: Array) -> PricedTour:
        if FUSED.get():
            from sspjax.dag.fused.tours import cheapest_tour as fused

            return fused(self.family, self.chains, self.people, self.rules.change, unit, weights, prices, present)
        person = jax.tree.map(lambda table: table[unit], self.people)
        chain = jax.tree.map(lambda table: table[person.menu], self.chains)
        return cheapest_tour(self.family, chain, person, self.rules, weights, prices, present)

    def near(
        self, unit: Annotated[Array, ""], weights: Annotated[Array, "slot layer"], hours: Annotated[Array, "day"]
    ) -> PricedTour:
        """One unit's cheapest word among those whose hours stay near these."""
        return self._one(unit, weights, jnp.zeros(self.family.loads, weights.dtype), hours)

    def cheapest(self, unit: Annotated[Array, ""], weights: Annotated[Array, "slot layer"], own: OwnPrices) -> Cheapest:
        """Of one unit. Where hours are not tracked, each load has a multiplier, and the word may miss their limits."""
        family, prices = self.family, own.prices[:, unit]
        person = jax.tree.map(lambda table: table[unit], self.people)
        found = self._one(unit, weights, prices, jnp.zeros(family.days, jnp.int32))
        if family.band > 1:
            return Cheapest(found.value, found.word, found.value, 0 * prices)
        step, worked = self.chains.hour_step[person.menu], by_load(person, found.hours)
        periods = step * jnp.arange(person.hour_cost.shape[1])
        # Within a step of a kink, any hours between its two sides are right.
        fewest, most = (
            (person.hour_cost - (prices + side)[:, None] * periods).argmin(1) for side in (-own.step, own.step)
        )
        paid = person.hour_cost.at[jnp.arange(family.loads), worked].get(mode="clip")
        relaxed = prices * step * worked + (person.hour_cost - prices[:, None] * periods).min(1)
        excess = (worked - jnp.clip(worked, fewest, most)) * step
        return Cheapest(found.value, found.word, found.value + (relaxed - paid).sum(), excess.astype(prices.dtype))


def tour_layers(
    family: TourFamily, units: Units, rules: RunRules, longest: Ints, quantum: float, heaviest: float
) -> TourLayers:
    """`longest` is by unit, layer and slot. `heaviest` is the largest weight per period, in quanta."""
    real = np.float64 if rules.change.dtype == np.int64 else np.float32
    chains = [chain_of(tour, due) for tour, due in zip(units.tours, units.must_work)]
    distinct = dict(zip(chains, units.tours))
    tables = [_chain_tensors(family, tour.menu, chain, quantum, real) for chain, tour in distinct.items()]
    number, unfillable = {chain: index for index, chain in enumerate(distinct)}, _unfillable(family, units, real)

    def person(unit: int) -> Person:
        tour = units.tours[unit]
        days = family.days, family.patterns
        on, off = (np.where(own == DEAD, family.patterns, own) for own in tour.patterns)
        off = fitted(fitted(off, (tour.days, family.patterns), family.patterns), days, 0, np.int32)
        fields: tuple[Any, ...] = (
            np.int32(number[chains[unit]]),
            fitted(units.shortest[unit], (family.slots,), 1, np.int32),
            None if rules.is_task is None else fitted(units.is_task[unit], (family.slots,)),
            fitted(longest[unit].T, (family.slots, family.layers), 0, np.int32),
            unfillable(unit),
            fitted(on, days, family.patterns, np.int32),
            off,
            fitted(tour.load_of_day, (family.days,), NO_LOAD, np.int32),
            np.isin(np.arange(family.days), [load.first for load in tour.loads]),
            _hour_costs(family, tour, quantum, heaviest).astype(real),
        )
        return Person(*fields)

    people = [person(unit) for unit in range(len(units))]
    idle = _chain_tensors(family, None, Chain([], np.zeros((0, 0), bool)), quantum, real)
    people += [_nobody(family, rules, real)] * (family.units - len(people))
    tables += [idle] * (family.menus + 1 - len(tables))
    stacked = (jax.tree.map(lambda *parts: np.stack(parts), *own) for own in (tables, people))
    return TourLayers(family, rules._replace(shortest=rules.shortest[:, :0], is_task=None), *stacked)


def _nobody(family: TourFamily, rules: RunRules, real: Any) -> Person:
    """Padding. It has the last chain, which offers no shift."""
    days = np.zeros((family.days, family.patterns), np.int32)
    fields: tuple[Any, ...] = (
        np.int32(family.menus),
        np.ones(family.slots, np.int32),
        None if rules.is_task is None else np.zeros(family.slots, bool),
        np.zeros((family.slots, family.layers), np.int32),
        np.zeros((family.piece_layers + 1, family.width), real) if family.is_bounded and not family.by_slot else None,
        days,
        days,
        days[:, 0] + NO_LOAD,
        days[:, 0] > 0,
        np.zeros((family.loads, max(family.hours, family.band) + family.shift_hours), real),
    )
    return Person(*fields)


def _hour_costs(family: TourFamily, tour: Tour, quantum: float, heaviest: float) -> Annotated[Floats, "load hours"]:
    """Outside its limits, a load costs more than any change of shifts could gain."""
    costs = np.zeros((family.loads, max(family.hours, family.band) + family.shift_hours))
    worked = np.arange(costs.shape[1]) * tour.menu.hour_step
    for row, load in zip(costs, tour.loads):
        outside = np.maximum(load.least - worked, worked - load.most)
        row[:] = float(load.rate) * (worked - load.target) ** 2 / quantum
        steep = (
            2 * family.days * (family.shift_layers * heaviest + tour.menu.float_fee.max(initial=0) / quantum)
            + row.max()
        )
        row += np.maximum(outside, 0) * (steep if family.band > 1 else PADDING.hour_penalty * heaviest)
    costs[len(tour.loads) :, 1:] = heaviest  # padding rests on no hours
    return costs


def _unfillable(family: TourFamily, units: Units, real: Any) -> Callable[[int], Floats | None]:
    """The quicker table of pieces does not know which have no filling, so it is told."""
    known: dict[bytes, Floats] = {}

    def of(unit: int) -> Floats | None:
        if family.by_slot or not family.is_bounded:
            return None
        allowed = np.where(np.isfinite(units.cost[unit]), 0.0, inf)
        key = b"".join(
            part.tobytes() for part in (allowed, units.shortest[unit], units.longest[unit], units.is_task[unit])
        )
        if key not in known:
            table = piece_table(units, unit, allowed, family.piece_layers)
            known[key] = fitted(np.where(table < inf, 0, inf), (family.piece_layers + 1, family.width), inf, real)
        return known[key]

    return of


def _chain_tensors(family: TourFamily, menu: Menu | None, chain: Chain, quantum: float, real: Any) -> ChainTensors:
    days, choices = family.days, family.slices * OPTIONS_PER_SLICE
    fee, restarts = np.full((days, choices), inf, real), np.ones((days, family.slices), bool)
    template, start, hours, exit, gate = np.zeros((5, days, choices), np.int32)
    last_slice, segment, off = np.zeros((3, days, family.gates), np.int32)
    for number, day in enumerate(chain.days):
        assert menu
        gates, ends = slice(len(day.off)), day.slices[::-1].cumsum()[::-1]
        first = ends - day.slices
        last_slice[number, gates], segment[number, gates] = ends - 1, day.segment
        off[number, gates] = np.where(day.off == DEAD, family.gates, day.off)
        restarts[number, : ends[0]] = np.isin(np.arange(ends[0]), first[np.diff(day.segment, append=inf) > 0])
        at = first[day.gate] * OPTIONS_PER_SLICE + np.arange(len(day.gate)) - np.searchsorted(day.gate, day.gate)
        fee[number, at], hours[number, at] = (
            menu.float_fee[day.option] / quantum,
            menu.worked[day.option] // menu.hour_step,
        )
        exit[number, at], gate[number, at] = day.exit, day.gate
        template[number, at], start[number, at] = menu.geometry[1][day.option], menu.start[day.option]
    pieces = np.zeros((family.templates, family.placements, family.stages, 2), np.int32)
    blocked = np.zeros((*pieces.shape[:2], family.layers), bool) if family.has_due else None
    if menu and len(menu.day):
        own, of_option = menu.geometry
        placement = np.minimum(np.arange(family.placements), own.shape[1] - 1)  # padding repeats the last
        pieces[: len(own), :, : own.shape[2]] = own[:, placement]
        if blocked is not None:
            blocked[of_option, :, menu.start] = ~chain.placed[:, placement]
    hour_step = np.int32(menu.hour_step if menu else 1)
    arrays: tuple[Any, ...] = (
        pieces,
        blocked,
        template,
        start,
        fee,
        hours,
        exit,
        gate,
        restarts,
        last_slice,
        segment,
        off,
        hour_step,
    )
    return ChainTensors(*arrays)
