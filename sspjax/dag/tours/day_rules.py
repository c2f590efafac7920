"""The rules on which days are worked, as the smallest automaton over days on and off. Its states are *patterns*."""

from functools import lru_cache
from math import inf
from typing import Annotated, NamedTuple, cast

import numpy as np

from sspjax._typing import Ints

DEAD = -1  # no legal tour goes on from here


class DayRules(NamedTuple):
    most_in_a_row: int | None
    fewest_off: int  # in a row, between two shifts
    most_shifts: tuple[tuple[int, int, int], ...]  # first day, last day, and so many
    before: tuple[bool, ...] = ()  # which days before day 0 were worked
    after: tuple[bool, ...] = ()  # and which after the last day will be
    enforced_from: int = 0  # earlier days are facts


class Patterns(NamedTuple):
    """The next day's pattern. Day 0 has only pattern 0."""

    on: Annotated[Ints, "day pattern"]
    off: Annotated[Ints, "day pattern"]


class _State(NamedTuple):
    in_a_row: int
    off: int  # in a row, counted up to `fewest_off`
    shifts: int


def _after(rules: DayRules, state: _State, day: int, works: bool) -> _State | None:
    last, most = next(((last, most) for first, last, most in rules.most_shifts if first <= day <= last), (day, inf))
    shifts = state.shifts + works
    if not works:
        return _State(0, min(state.off + 1, rules.fewest_off), shifts * (day < last))
    in_a_row = 0 if rules.most_in_a_row is None else state.in_a_row + 1
    if day >= max(rules.enforced_from, 0) and (
        0 < state.off < rules.fewest_off or in_a_row > (rules.most_in_a_row or 0) or shifts > most
    ):
        return None
    return _State(in_a_row, 0, shifts * (day < last))


@lru_cache(maxsize=1024)
def patterns_of(rules: DayRules, may_work: tuple[bool, ...], must_work: tuple[bool, ...]) -> Patterns:
    days, first = len(may_work), _State(0, rules.fewest_off, 0)
    for works in rules.before:
        first = cast(_State, _after(rules, first, -1, works))
    moves: list[dict[_State, tuple[_State | None, ...]]] = []
    states = {first}
    for day in range(days):
        choices = (True, may_work[day]), (False, not must_work[day])
        moves.append(
            {s: tuple(_after(rules, s, day, works) if may else None for works, may in choices) for s in states}
        )
        states = {state for pair in moves[-1].values() for state in pair if state}

    def fits_what_follows(state: _State | None) -> bool:
        for works in rules.after:
            state = state and _after(rules, state, days, works)
        return state is not None

    # Backwards, states with equal futures become one pattern.
    number: dict[_State | None, int] = {state: 0 for state in states if fits_what_follows(state)}
    rows: list[list[tuple[int, ...]]] = []
    for of_day in reversed(moves):
        future = {state: tuple(number.get(own, DEAD) for own in pair) for state, pair in of_day.items()}
        rows.insert(0, sorted({*future.values()} - {(DEAD, DEAD)}))
        number = {state: rows[0].index(pair) for state, pair in future.items() if pair != (DEAD, DEAD)}
    table = np.full((days, max(1, *map(len, rows)), 2), DEAD)
    for day, row in enumerate(rows):
        table[day, : len(row)] = np.array(row, int).reshape(-1, 2)
    return Patterns(table[:, :, 0], table[:, :, 1])
