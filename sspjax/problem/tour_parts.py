"""Parts of a block with tours. Each is used in the same way as a `Part`."""

from typing import Annotated, NamedTuple

import numpy as np

from sspjax.dag.tours.pieces import Pieces
from sspjax.dag.tours.windows import layers_of_days, on_days, shifts_of, window_of
from sspjax.dag.units import Units
from sspjax.problem.block import Block, Roster
from sspjax.problem.part import block_of
from sspjax._typing import BREAK, REST, Bools, Ints


class Days(NamedTuple):
    """The chosen tours on a stretch of days, with all else held."""

    block: Block
    periods: Annotated[Ints, "period"]
    members: Annotated[Ints, "unit"]
    tours: Units  # the members, whole
    days: range

    def own(self, whole: Roster) -> Roster:
        words, layers = whole[self.members], layers_of_days(self.tours, self.days)
        return np.where(on_days(self.tours, words, self.days), words, REST)[:, layers.start : layers.stop]

    def within(self, whole: Roster, own: Roster) -> Roster:
        """`whole` may have changed meanwhile. A member whose new shifts would run into others keeps its word."""
        words, layers = whole[self.members], layers_of_days(self.tours, self.days)
        held = np.where(on_days(self.tours, words, self.days), REST, words)
        new = np.pad(own, ((0, 0), (layers.start, words.shape[1] - layers.stop)), constant_values=REST)
        taken = np.pad(held != REST, ((0, 0), (1, 1)))
        clashes = ((new != REST) & (taken[:, :-2] | taken[:, 1:-1] | taken[:, 2:])).any(1, keepdims=True)
        roster = whole.copy()
        roster[self.members] = np.where(clashes, words, np.where(new != REST, new, held))
        return roster


def days_part(block: Block, roster: Roster, members: Annotated[Ints, "unit"], days: range) -> Days:
    tours, held = block.units[members], roster.copy()
    held[members] = np.where(on_days(tours, roster[members], days), REST, roster[members])
    return Days(*block_of(block, window_of(tours, roster[members], days), block.usage(held)), members, tours, days)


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
