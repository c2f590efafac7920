"""A block with every tour held to its present shifts. It is used in the same way as a `Part`."""

from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import BREAK, REST, Bools, Ints
from sspjax.problem.block import Block, Roster
from sspjax.problem.part import block_of
from sspjax.tours.held import shifts_of
from sspjax.tours.pieces import Pieces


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
