"""A legal word for each of many long tours, quickly. It looks at no demand, so the weeks repeat, and their work too."""

from collections.abc import Hashable
from functools import lru_cache
from math import inf
from typing import Annotated, Any

import numpy as np

from sspjax._typing import BREAK, FIRST_MARK, REST, Bools, Floats, Words
from sspjax.dag.units import Units
from sspjax.model.clock import WEEK
from sspjax.tours.exact import Axis, CostsToGo, Lane, Values, work_of
from sspjax.tours.family import has_gaps
from sspjax.tours.menu import Menu, Template
from sspjax.tours.table import Table, table_of
from sspjax.tours.tour import Tour, tours_of
from sspjax.tuning.tours import STATES

_HABITS = 2 * WEEK  # people have one of so many, which sets them apart
_LIKINGS = 64  # a habit costs each option a whole number below this
_MOST_KNOWN = 20_000  # days and moves


def sketched(units: Units) -> tuple[Annotated[Bools, "unit"], Annotated[Words, "unit layer"]]:
    """Which units got a word, and the words. Pins, tasks, spreads and dear resources are left to the exact pass."""
    is_done, words = np.zeros(len(units), bool), np.full((len(units), units.layers), REST, np.int16)
    known: dict[Hashable, Any] = {}
    for unit, tour in zip(np.flatnonzero(units.is_tour).tolist(), tours_of(units)):
        menu, table = tour.menu, table_of(tour, units.must_work[unit])
        axes = [Axis.whole([tour], own) for own in range(len(tour.resources))]
        is_plain = not (units.must_work[unit].any() or has_gaps(units, unit) or tour.counts.spreads)
        if not is_plain or work_of(table, axes) > STATES.day_work * tour.days:
            continue
        limits = tuple(zip(units.shortest[unit].tolist(), units.longest[unit].tolist()))
        shifts = [_word_of(own, _fillings(limits, menu.longest_piece), unit) for own in menu.templates]
        is_open = menu.by_choice(np.array([own is not None for own in shifts], bool)[menu.template], True)
        cost = np.where(is_open & (tour.counts.float_fees < inf), _habit(menu, unit % _HABITS), inf)
        if len(known) > _MOST_KNOWN:
            known.clear()
        if (costs := _RepeatingPass(tour, table, cost[table.choice], axes, known)).value(tour) == inf:
            continue
        options = menu.option_of_choice[table.choice[costs.moves(tour)]]
        options, is_done[unit] = options[options >= 0], True
        for start, template in zip(menu.start[options].tolist(), menu.template[options].tolist()):
            words[unit, start : start + menu.templates[template].length] = shifts[template]
        words[unit, menu.end[options]] = FIRST_MARK - menu.template[options]
    return is_done, words


@lru_cache(maxsize=4 * _HABITS)
def _habit(menu: Menu, number: int) -> Annotated[Floats, "choice"]:
    """Costs that repeat each week, and favour two days off in it."""
    weekday, place = (menu.choice_day + number) % WEEK, np.arange(len(menu.choice_day))
    place -= menu.first_choice[menu.choice_day]
    likings = np.random.default_rng(number).integers(1, _LIKINGS, (place.max() + 1, WEEK))[place, weekday]
    return np.where(menu.option_of_choice < 0, _LIKINGS * (weekday > 1), likings).astype(float)


@lru_cache(maxsize=1024)
def _fillings(limits: tuple[tuple[int, int], ...], longest_piece: int) -> list[list[tuple[int, ...]]]:
    """By length: one word for each slot that it can end in. `limits` are each slot's shortest and longest run."""
    ending: list[dict[int, tuple[int, ...]]] = [{REST: ()}]
    for length in range(1, longest_piece + 1):
        ending.append({})
        for slot, (shortest, longest) in enumerate(limits):
            runs = range(min(longest, length), shortest - 1, -1)
            ways = (word + (slot,) * run for run in runs for last, word in ending[length - run].items() if last != slot)
            if word := next(ways, None):
                ending[length][slot] = word
    return [list(own.values()) for own in ending]


def _word_of(template: Template, fillings: list[list[tuple[int, ...]]], variety: int) -> Words | None:
    """With the first places of its breaks that leave pieces which can be filled."""
    for pieces in np.roll(template.pieces, variety, 0).tolist():
        if all(length < len(fillings) and fillings[length] for _, length in pieces):
            word = np.full(template.length, BREAK, np.int16)
            for stage, (offset, length) in enumerate(pieces):
                word[offset : offset + length] = fillings[length][(variety + stage) % len(fillings[length])]
            return word
    return None


class _RepeatingPass(CostsToGo):
    """It looks up each day that it, or an earlier pass, has seen. Its values lack a constant, so they are no bound.

    Equal values are one object, which `known` keeps alive, so their `id` stands for them.
    """

    def __init__(self, tour: Tour, table: Table, cost: Floats, axes: list[Axis], known: dict[Hashable, Any]) -> None:
        self._known, self._first_move = known, table.first_move.tolist()
        super().__init__(tour, table, cost, axes)

    def _day(self, number: int, following: Values) -> tuple[Values, Values]:
        moves = slice(self._first_move[number], self._first_move[number + 1])
        limits = (self.tour.resources[axis].windows[place][2:] for axis, place in self._opening[number])
        key = (
            self.table.days[number],
            id(following) if number + 1 < self.tour.days else None,
            self.cost[moves].tobytes(),
            *(shift[moves].tobytes() for shift in self._shift),
            *self._size[number],
            *((axis, self.tour.resources[axis].step, own) for (axis, _), own in zip(self._opening[number], limits)),
        )
        if (found := self._known.get(key)) is None:
            values, entered = super()._day(number, following)
            if self._opening[number] or not self.axes:
                entered = entered - entered.min(initial=np.finfo(float).max)
                entered = self._known.setdefault((entered.shape, entered.tobytes()), entered)
            found = self._known[key] = values, entered
        return found

    def _best_move(self, tour: Tour, number: int, state: int, lane: Lane) -> tuple[int, int, Lane]:
        if (found := self._known.get(key := (id(self.values[number]), state, lane))) is None:
            found = self._known[key] = super()._best_move(tour, number, state, lane)
        return found
