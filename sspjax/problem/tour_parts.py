"""Parts of a block with tours: some days, or all shifts with their times held. Each is used like a `Part`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf
from typing import Annotated, NamedTuple, cast

import numpy as np

from sspjax._typing import BREAK, REST, Bools, Floats, Ints, Words
from sspjax.problem.block import Block, Roster
from sspjax.problem.part import block_of
from sspjax.tours.held import shifts_of
from sspjax.tours.one_day import fees_on, tour_on
from sspjax.tours.pieces import Pieces
from sspjax.tours.some_days import tour_within
from sspjax.tours.tour import Tour, tours_of


class SomeDays(NamedTuple):
    """Some tours on some days, with all else held."""

    block: Block
    periods: Annotated[Ints, "period"]
    members: Annotated[Ints, "unit"]
    tours: list[Tour]  # of the members, whole
    days: range
    layers: slice
    origin: Roster  # the part's own, as it was

    def within(self, whole: Roster, own: Roster) -> Roster:
        """`whole` may have changed meanwhile. A member whose new shifts no longer fit their others keeps their word."""
        roster = whole.copy()
        for member, tour, new in zip(self.members, self.tours, own):
            word = np.full_like(whole[member], REST)
            word[self.layers] = new
            roster[member] = _with_shifts(tour, whole[member], [self.days], word)
        return roster

    def put_prices(
        self, own: Annotated[Floats, "period activity"], whole: Annotated[Floats, "_period activity"]
    ) -> None:
        """Write the part's multipliers on demand into those of the whole block."""
        by_period = self.block.activities - self.block.tallies
        whole[self.periods, :by_period] = own[:, :by_period]
        whole[self.days.start : self.days.stop, by_period:] = own[: len(self.days), by_period:]


def with_days_of(other: Roster, days: Sequence[int], block: Block, whole: Roster) -> Roster:
    """`whole`, with the other roster's shifts on these days where they fit. All units are tours."""
    singly, roster = [range(day, day + 1) for day in days], whole.copy()
    for unit, tour in enumerate(tours_of(block.units)):
        new = np.where(np.any([_on_days(tour, other[unit], day) for day in singly], 0), other[unit], REST)
        roster[unit] = _with_shifts(tour, whole[unit], singly, new)
    return roster


def _with_shifts(tour: Tour, word: Annotated[Words, "layer"], stretches: list[range], new: Words) -> Words:
    """The word with the new one's shifts in place of those on some days; or as it was, if that is not legal."""
    held = np.where(np.any([_on_days(tour, word, days) for days in stretches], 0), REST, word)
    joined = np.where(new != REST, new, held)
    return word if ((held != REST) & (new != REST)).any() or tour.fee_of(joined) == inf else joined


def _on_days(tour: Tour, word: Annotated[Words, "layer"], days: range) -> Annotated[Bools, "layer"]:
    """The layers from the word's first shift on those days to the mark of the last."""
    found = np.zeros(len(word), bool)
    options = tour.menu.option_of_choice[tour.choices_in(word)[days.start : days.stop]]
    if len(options := options[options >= 0]):
        found[tour.menu.start[options[0]] : tour.menu.end[options[-1]] + 1] = True
    return found


def one_day(block: Block, roster: Roster, among: Annotated[Ints, "_unit"], day: int) -> SomeDays | None:
    """Of those tours `among` some that could work on the day; None if there are none. They must start together."""
    tours = tours_of(block.units[among])
    fees = {unit: fees_on(tour, tour.choices_in(roster[unit]), day) for unit, tour in zip(among.tolist(), tours)}
    members = np.array([unit for unit, own in fees.items() if own[:-1].min(initial=inf) < inf], int)

    def form_of(unit: int, tour: Tour, first_layer: int) -> Tour:
        return tour_on(tour, day, first_layer, fees[unit], block.grid.step)

    return _part(block, roster, members, range(day, day + 1), form_of)


def some_days(block: Block, roster: Roster, days: range) -> SomeDays | None:
    """Of a block whose units are all tours that start together. None if nobody could work on these days."""

    def form_of(unit: int, tour: Tour, first_layer: int) -> Tour:
        return tour_within(tour, tour.choices_in(roster[unit]), days, first_layer)

    return _part(block, roster, np.arange(len(roster)), days, form_of)


def _part(
    block: Block, roster: Roster, members: Ints, days: range, form_of: Callable[[int, Tour, int], Tour]
) -> SomeDays | None:
    tours = [cast(Tour, block.units.forms[form]) for form in block.units.form[members]]
    options = [(menu, menu.options_on(days)) for menu in {tour.menu for tour in tours}]
    if not len(starts := np.concatenate([np.zeros(0, int), *(menu.start[own] for menu, own in options)])):
        return None
    first = int(starts.min())
    span = max(int(menu.end[own].max(initial=0)) for menu, own in options) - first

    held, layers = roster.copy(), slice(first, first + span + 1)
    for member, tour in zip(members, tours):
        held[member, _on_days(tour, roster[member], days)] = REST
    forms = [form_of(member, tour, first) for member, tour in zip(members.tolist(), tours)]
    places = Pieces(members, np.full(len(members), first), np.full(len(members), span + 1))
    units = places.as_units(block.units, forms)
    units.must_work[held[members, layers] != REST] = False
    units.cost[:, span], units.must_work[:, span] = inf, False  # that layer only holds marks
    usage = block.usage(held)
    for form in forms:  # the held words have those days off, which the part may choose again
        days_off = form.tallies[form.menu.first_choice[1:] - 1]
        usage[days.start : days.stop, form.first_tally :][:, : days_off.shape[1]] -= days_off
    part = block_of(block, replace(units, span=units.span - 1), usage, days.start)
    origin = np.where(held[members, layers] == REST, roster[members, layers], REST)
    return SomeDays(*part, members, tours, days, layers, origin)


class HeldShifts(NamedTuple):
    """Every shift of the roster as a unit of its own, which is far quicker to price than a tour."""

    block: Block
    periods: Annotated[Ints, "period"]
    places: Pieces  # in the whole block
    origin: Roster
    has_contract: Annotated[Bools, "_unit"]

    def own(self, whole: Roster) -> Roster:
        return np.maximum(self.places.cut(self.origin, REST), REST)

    def within(self, whole: Roster, own: Roster) -> Roster:
        """It replaces all of `whole`, whose shifts may have changed meanwhile."""
        roster = self.origin.copy()
        for unit, start, length, word in zip(*self.places, own):
            roster[unit, start : start + length] = np.where(
                (word[:length] == REST) & self.has_contract[unit], BREAK, word[:length]
            )
        return roster


def held_shifts(block: Block, roster: Roster) -> HeldShifts:
    """The block with the roster's chosen shifts as given ones."""
    units, has_contract = block.units, block.units.days > 0
    shifts, places = shifts_of(units[has_contract], roster[has_contract])
    given = np.flatnonzero(~has_contract)
    places = Pieces(
        *map(np.append, (np.flatnonzero(has_contract)[places.unit], *places[1:]), (given, 0 * given, units.span[given]))
    )
    forms = [own.forms[index] for own in (shifts, units[given]) for index in own.form]
    return HeldShifts(
        *block_of(block, places.as_units(units, forms), np.zeros(block.cells, int)), places, roster, has_contract
    )
