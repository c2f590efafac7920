"""Parts of a block with tours: one day, or all shifts with their times held. Each is used like a `Part`."""

from dataclasses import replace
from math import inf
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import BREAK, REST, Bools, Ints, Words
from sspjax.dag.units import Units
from sspjax.problem.block import Block, Roster
from sspjax.problem.part import block_of
from sspjax.tours.held import shifts_of
from sspjax.tours.one_day import fees_on, options_on, tour_on
from sspjax.tours.pieces import Pieces
from sspjax.tours.tour import tours_of


class OneDay(NamedTuple):
    """Some tours on one day, with all else held."""

    block: Block
    periods: Annotated[Ints, "period"]
    members: Annotated[Ints, "unit"]
    tours: Units  # the members, whole
    day: int
    layers: slice
    origin: Roster  # the part's own, as it was

    def within(self, whole: Roster, own: Roster) -> Roster:
        """`whole` may have changed meanwhile. A member whose new shift would run into another keeps its word."""
        words, new = whole[self.members], np.full_like(whole[self.members], REST)
        held, new[:, self.layers] = np.where(_on_day(self.tours, words, self.day), REST, words), own
        clashes = ((new != REST) & (held != REST)).any(1, keepdims=True)
        roster = whole.copy()
        roster[self.members] = np.where(clashes, words, np.where(new != REST, new, held))
        return roster


def _on_day(tours: Units, words: Annotated[Words, "unit layer"], day: int) -> Annotated[Bools, "unit layer"]:
    """The layers of each word's shift on that day, with its mark."""
    found = np.zeros(words.shape, bool)
    for row, tour, word in zip(found, tours_of(tours), words):
        if (option := tour.menu.option_of_choice[tour.choices_in(word)[day]]) >= 0:
            row[tour.menu.start[option] : tour.menu.end[option] + 1] = True
    return found


def one_day(block: Block, roster: Roster, among: Annotated[Ints, "_unit"], day: int) -> OneDay | None:
    """Of those tours `among` some that could work on the day; None if there are none. They must start together."""
    all_tours = tours_of(block.units[among])
    all_fees = [fees_on(tour, tour.choices_in(word), day) for tour, word in zip(all_tours, roster[among])]
    (free,) = np.nonzero([own[:-1].min(initial=inf) < inf for own in all_fees])
    if not len(free):
        return None
    members, menus = among[free], {all_tours[own].menu for own in free}
    first = min(int(menu.start[options_on(menu, day)].min()) for menu in menus)
    span = max(int(menu.end[options_on(menu, day)].max()) for menu in menus) - first

    tours, held = block.units[members], roster.copy()
    is_today, layers = _on_day(tours, roster[members], day), slice(first, first + span + 1)
    held[members] = np.where(is_today, REST, roster[members])
    tours = replace(tours, must_work=tours.must_work & (held[members] == REST))
    forms = [tour_on(all_tours[own], day, first, all_fees[own], block.grid.step) for own in free]
    places = Pieces(np.arange(len(free)), np.full(len(free), first), np.full(len(free), span + 1))
    units = places.as_units(tours, forms)
    units.cost[:, span], units.must_work[:, span] = inf, False  # that layer only holds marks
    usage = block.usage(held)
    for form in forms:  # the held words have the day off, which the part may choose again
        usage[day, form.first_tally :][: form.tallies.shape[1]] -= form.tallies[-1]
    part = block_of(block, replace(units, span=units.span - 1), usage, day)
    return OneDay(*part, members, tours, day, layers, np.where(is_today, roster[members], REST)[:, layers])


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
