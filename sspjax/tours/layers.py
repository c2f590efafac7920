"""Flatten a family of tours into device tensors; and turn words into the device's, and back."""

from collections.abc import Callable
from math import inf
from typing import Annotated, Any

import jax
import numpy as np

from sspjax._typing import BREAK, FIRST_MARK, REST, Bools, Floats, Ints, Words
from sspjax.dag.padding import fitted
from sspjax.dag.run_kernel import RunRules
from sspjax.dag.units import Units
from sspjax.tours.amounts import amounts_of
from sspjax.tours.bands import may_be_narrow, widest
from sspjax.tours.exact import Axis
from sspjax.tours.family import TourFamily
from sspjax.tours.machines import DEAD
from sspjax.tours.menu import Menu
from sspjax.tours.paths import cheapest_fillings, spelt
from sspjax.tours.pieces import piece_table
from sspjax.tours.pricing import TourLayers
from sspjax.tours.table import Day, Table, table_of
from sspjax.tours.tensors import Graphs, Limits, Person, Shapes, Skills, Spreads
from sspjax.tours.tour import Pick, Tour, tours_of

_NOTHING = np.zeros(1, int)
#: Padding: one move, which leads from the one state to itself.
_IDLE_DAY = Day(_NOTHING[None], _NOTHING + 1, _NOTHING > 0, _NOTHING, _NOTHING, _NOTHING, _NOTHING)


def _stacked(rows: list[Any], count: int) -> Any:
    """Padded with the first."""
    return jax.tree.map(lambda *parts: np.stack(parts), *rows, *rows[:1] * (count - len(rows)))


def _by_day(family: TourFamily, table: Table, of_moves: Annotated[np.ndarray, "move"], fill: float, dtype: Any) -> Any:
    spread = np.full((family.days, family.moves), fill, dtype)
    spread[table.day, np.arange(len(table.day)) - table.first_move[table.day]] = of_moves
    return spread


def tour_layers(
    family: TourFamily, units: Units, rules: RunRules, longest: Callable[[], Ints], quantum: float, heaviest: float
) -> TourLayers:
    """`longest` gives that run by unit, layer and slot. `heaviest` is the largest weight of a cell, in quanta."""
    real = np.float64 if rules.change.dtype == np.int64 else np.float32
    tours = tours_of(units)
    tables = [table_of(tour, due) for tour, due in zip(tours, units.must_work)]
    graphs, amounts, people = {_IDLE_DAY: 0}, {(0, b""): 0}, []
    for unit, (tour, table) in enumerate(zip(tours, tables)):
        distinct, kind = amounts_of(tour, table)
        places = np.array([amounts.setdefault(own, len(amounts)) for own in distinct])[kind]
        graph = np.array([graphs.setdefault(day, len(graphs)) for day in table.days])
        fee = tour.counts.float_fees[table.choice] + tour.counts.outcome_fees[table.outcome]
        if family.filling == "fixed":
            fee += tour.menu.by_choice(_fixed_fillings(units, unit).min(1), 0)[table.choice]
        graph, places = (fitted(own, (family.days,), 0, np.int32) for own in (graph, places))
        people.append(_person(family, tour, table, graph, places, fee / quantum, quantum, heaviest, real))
    tallies = max(tour.tallies.shape[1] for tour in tours)
    layers = TourLayers(
        family,
        _stacked([_graph(family, day) for day in graphs], family.graphs),
        _stacked([_amounts(family, *own, tallies, real) for own in amounts], family.amount_tables),
        _stacked(people, family.units),
        rules._replace(shortest=rules.shortest[:, :0], is_task=None),
        None,
        None,
    )
    if family.filling == "fixed":
        return layers
    menus = {table: tour.menu for table, tour in zip(tables, tours)}
    number, unfillable = {table: place for place, table in enumerate(menus)}, _unfillable(family, units)
    runs = longest() if family.has_gaps else None
    reach = np.minimum(units.longest, family.piece_layers) * np.isfinite(units.cost).any(1)

    def skills(unit: int) -> Skills:
        fields: tuple[Any, ...] = (
            np.int32(number[tables[unit]]),
            fitted(units.shortest[unit], (family.slots,), 1, np.int32),
            fitted(reach[unit], (family.slots,), 0, np.int32),
            None if rules.is_task is None else fitted(units.is_task[unit], (family.slots,)),
            None if runs is None else fitted(runs[unit].T, (family.slots, family.layers), 0, np.int32),
            unfillable(unit),
        )
        return Skills(*fields)

    shapes = _stacked([_shapes(family, menu, table) for table, menu in menus.items()], family.tables)
    return layers._replace(shapes=shapes, skills=_stacked(list(map(skills, range(len(units)))), family.units))


def _graph(family: TourFamily, day: Day) -> Graphs:
    slices, arcs = day.sliced(family.arcs_per_slice), (family.arcs_per_slice, family.slices)
    sources = np.where(slices.sources == DEAD, family.slices - 1, slices.sources)
    source_counts = (slices.sources != DEAD).sum(1)
    order = np.argsort(-source_counts, kind="stable")
    fields: tuple[Any, ...] = (
        fitted(day.head[slices.arc.T], arcs, family.states, np.int32),
        fitted(day.move[slices.arc.T], arcs, 0, np.int32),
        np.append(slices.first, np.arange(len(slices.first), family.slices)).astype(np.int32),
        fitted(sources.T, (family.sources, family.states), family.slices - 1, np.int32),
        np.array([len(slices.arc), len(sources)], np.int32),
        fitted(slices.arc[:, -1] - slices.arc[:, 0] + 1, (family.slices,), 0, np.int8),
        fitted(np.column_stack([order, source_counts[order]]), (family.states, 2), 0, np.int32),
    )
    return Graphs(*fields)


def _amounts(
    family: TourFamily, resources: int, content: bytes, tallies: int, real: Any
) -> Annotated[Floats, "measure move"]:
    table = np.zeros((family.resources + 1 + family.tallies, family.moves), real)
    if content:
        own = np.frombuffer(content, np.float32).reshape(-1, resources + tallies).T
        table[:resources, : own.shape[1]] = own[:resources]
        table[family.resources + 1 :][:tallies, : own.shape[1]] = own[resources:]
    return table


def _person(
    family: TourFamily,
    tour: Tour,
    table: Table,
    graph: Ints,
    amounts: Ints,
    fee: Floats,
    quantum: float,
    heaviest: float,
    real: Any,
) -> Person:
    """Outside its hard limits, a resource costs more than any change of shifts could gain."""
    resources, windows = family.resources + 1, family.windows + 1
    limits, (begin, until) = np.zeros((5, resources, windows)), np.zeros((2, resources, windows), np.int32)
    window, ceiling = (
        np.full((resources, family.days), family.windows, np.int32),
        np.zeros((resources, family.days), np.int32),
    )
    largest, dearest_sums = np.ones(resources, real), 0.0
    for number, resource in enumerate(tour.resources):
        step, largest[number] = resource.step, max(1, resource.largest.max())
        ceiling[number, : tour.days] = Axis.whole([tour], number).size - 1
        for place, own in enumerate(resource.windows):
            window[number, own.first : own.last + 1] = place
            begin[number, place], until[number, place] = own.first, own.last + 1
            least, most = own.least / step, min(own.most / step, 2.0**24)
            least, most = (np.ceil(least), np.floor(most)) if own.is_hard else (least, most)
            costs = (
                float(own.miss_cost) * step / quantum,
                float(own.target) / step,
                float(own.target_cost) * step**2 / quantum,
            )
            limits[:, number, place] = least, most, *costs
            sums = resource.costs(place, np.arange(resource.ceilings[place] + 1))
            dearest_sums += sums.max(where=sums < inf, initial=0) / quantum
    cells = family.shift_layers * (family.filling != "fixed") + int((tour.tallies > 0).sum(1).max(initial=0))
    steep = 2 * tour.days * (max(cells, 1) * heaviest + fee.max(where=fee < inf, initial=0)) + dearest_sums
    limits[2, limits[2] == inf] = steep
    fees = _by_day(family, table, np.rint(fee), inf, real)
    fees[tour.days :, 0] = 0
    wide, narrow = widest(tour), fitted(np.array(may_be_narrow(tour), bool), (resources,))
    fields: tuple[Any, ...] = (
        graph,
        amounts,
        fees,
        Limits(*limits.astype(real)),
        window,
        begin,
        until,
        ceiling,
        largest,
        narrow,
    )
    spreads = _spreads(family, tour, table, quantum, steep, real) if family.spreads else None
    return Person(*fields, np.int32(family.resources if wide is None else wide), spreads)  # type: ignore[call-arg, arg-type]


def _spreads(family: TourFamily, tour: Tour, table: Table, quantum: float, steep: float, real: Any) -> Spreads:
    values = np.zeros((family.spreads, family.days, family.moves), real)
    window = np.zeros(values.shape[:2], np.int32)
    days = np.full((family.spreads, family.spread_windows, family.spread_days), family.days, np.int32)
    (within, miss_cost), extent = np.zeros((2, family.spreads), real), np.zeros((family.spreads, 2), real)
    for number, spread in enumerate(tour.counts.spreads):
        by_day = _by_day(family, table, spread.values[table.choice], 0, real)
        for place, own in enumerate(spread.windows):
            inside = np.arange(own.first, own.last + 1)
            values[number, inside], window[number, inside] = by_day[inside], place
            days[number, place, : len(inside)] = inside
        within[number] = spread.within
        miss_cost[number] = steep if spread.miss_cost == inf else round(float(spread.miss_cost) / quantum)
        extent[number] = spread.values[spread.values > 0].min() - spread.within, spread.values.max()
    fields: tuple[Any, ...] = values, window, days, within, extent, miss_cost
    return Spreads(*fields)


def _unfillable(family: TourFamily, units: Units) -> Callable[[int], Bools | None]:
    """With a single slot the table of pieces is just sums, so it is told which pieces break a run limit."""
    known: dict[bytes, Bools] = {}

    def of(unit: int) -> Bools | None:
        if family.filling == "table":
            return None
        allowed = np.where(np.isfinite(units.cost[unit]), 0.0, inf)
        key = b"".join(
            part.tobytes() for part in (allowed, units.shortest[unit], units.longest[unit], units.is_task[unit])
        )
        if key not in known:
            table = piece_table(units, unit, allowed, family.piece_layers)
            known[key] = fitted(table == inf, (family.piece_layers + 1, family.width), True)
            known[key][0] = False
        return known[key]

    return of


def _shapes(family: TourFamily, menu: Menu, table: Table) -> Shapes:
    pieces = np.zeros((family.templates, family.placements, family.stages, 2), np.int32)
    blocked = np.zeros((*pieces.shape[:2], family.layers), bool) if family.has_due else None
    own, of_option = menu.geometry
    placement = np.minimum(np.arange(family.placements), own.shape[1] - 1)  # padding repeats the last
    pieces[: len(own), :, : own.shape[2]] = own[:, placement]
    if blocked is not None:
        blocked[of_option, :, menu.start] = ~table.placed[:, placement]
    template = _by_day(family, table, menu.by_choice(of_option, 0)[table.choice], 0, np.int32)
    start = _by_day(family, table, menu.by_choice(menu.start, -1)[table.choice], -1, np.int32)
    fields: tuple[Any, ...] = pieces, blocked, template, start
    return Shapes(*fields)


def _fixed_fillings(units: Units, unit: int) -> Annotated[Floats, "option placement"]:
    (tour,) = tours_of(own := units[np.array([unit])])
    pieces = piece_table(own, 0, own.cost[0], tour.menu.longest_piece)
    return cheapest_fillings(tour.menu, table_of(tour, own.must_work[0]), pieces)


def _staggered(costs: Annotated[Floats, "option placement"], unit: int) -> Annotated[Ints, "option"]:
    """The cheapest places of the breaks. Among equals each person has their own, so that not all rest at once."""
    is_best = costs == costs.min(1, keepdims=True)
    return (is_best.cumsum(1) > (unit % is_best.sum(1))[:, None]).argmax(1)


def device_words(
    family: TourFamily, units: Units, words: Annotated[Words, "unit layer"]
) -> Annotated[Ints, "_unit word_length"]:
    """Of words that their tables allow."""
    result = np.zeros((family.units, family.word_length), family.word_type)
    result[:, : family.spelt_layers] = fitted(
        np.where(words < BREAK, REST, words), (family.units, family.spelt_layers), REST
    )
    for row, tour, due, word in zip(result, tours_of(units), units.must_work, words):
        table, choices = table_of(tour, due), tour.choices_in(word)
        outcomes = tour.outcomes_of(choices)
        assert outcomes is not None
        row[family.spelt_layers :][: tour.days] = table.moves_with(choices, outcomes) - table.first_move[:-1]
    return result


def host_words(
    family: TourFamily, units: Units, owners: Annotated[Ints, "word"], found: Annotated[Ints, "word word_length"]
) -> Annotated[Words, "word layer"]:
    """The device's words, with their marks. Each is of the unit that owns it."""
    words, tours = fitted(found[:, : family.spelt_layers], (len(found), units.layers), REST, np.int16), tours_of(units)
    picks: list[list[Pick]] = [[] for _ in found]
    for unit in np.unique(owners).tolist():
        menu, table = tours[unit].menu, table_of(tours[unit], units.must_work[unit])
        placement = _staggered(_fixed_fillings(units, unit), unit) if family.filling == "fixed" else None
        for row in np.flatnonzero(owners == unit):
            options = menu.option_of_choice[
                table.choice[table.first_move[:-1] + found[row, family.spelt_layers :][: menu.days]]
            ]
            options = options[options >= 0]
            words[row, menu.end[options]] = FIRST_MARK - menu.template[options]
            if placement is not None:
                picks[row] = list(map(Pick, options.tolist(), placement[options].tolist()))
    return spelt(units, units.cost, owners, picks) if family.filling == "fixed" else words
