"""One rule's automaton as a small table, over the letters that a person's choices show it."""

from collections.abc import Callable, Hashable
from fractions import Fraction
from functools import lru_cache
from math import inf
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax._exact import Cost
from sspjax._typing import Ints
from sspjax.rules.terms import Automaton, Window

DEAD = -1  # no legal tour goes on from here

Output = tuple[Cost, int]  # a fee, and what is added to a resource


class Charged(NamedTuple):
    """Each count costs so much. A symbol is a letter, and whether the day's misses are excused."""

    automaton: Automaton
    cost: Cost

    def step(self, state: Any, symbol: tuple[int, ...]) -> tuple[Hashable, Output]:
        letter, is_excused = symbol
        state, count = self.automaton.step(state, letter)
        return state, (self.cost * count if count and not is_excused else Fraction(), 0)


class Summed(NamedTuple):
    """Each count goes to a resource. A symbol is a letter."""

    automaton: Automaton

    def step(self, state: Any, symbol: tuple[int, ...]) -> tuple[Hashable, Output]:
        state, count = self.automaton.step(state, symbol[0])
        return state, (Fraction(), count)


class Folded(NamedTuple):
    """Keeps a window's sum in the state. A symbol is a letter, the day's limits, and whether its window ends there."""

    automaton: Automaton | None
    limits: tuple[tuple[Window, int], ...]  # without their days, each with the highest sum that a legal tour can have

    def step(self, state: Any, symbol: tuple[int, ...]) -> tuple[Hashable, Output]:
        (inner, total), (letter, place, closes) = state, symbol
        inner, count = self.automaton.step(inner, letter) if self.automaton else (None, letter)
        if place == len(self.limits):  # between two windows
            return (inner, 0), (Fraction(), 0)
        (window, ceiling), total = self.limits[place], total + count
        if total > ceiling:
            return (inner, 0), (inf, 0)
        return ((inner, 0), (window.cost(total), 0)) if closes else ((inner, total), (Fraction(), 0))


class Machine(NamedTuple):
    """It starts in state 0. Equal machines do the same, and can be compared by `key`."""

    next: Annotated[Ints, "state symbol"]  # or DEAD
    output: Annotated[Ints, "state symbol"]  # in `outputs`
    outputs: tuple[Output, ...]
    symbol: Annotated[Ints, "choice"]

    @property
    def key(self) -> Hashable:
        return self.next.shape, self.next.tobytes(), self.output.tobytes(), self.outputs, self.symbol.tobytes()


def machine_of(kind: Charged | Summed | Folded, start: Hashable, days: int, *columns: np.ndarray) -> Machine:
    """`columns` are the parts of each choice's symbol."""
    sizes = [int(column.max(initial=0)) + 1 for column in columns]
    of_choices = np.ravel_multi_index(columns, sizes)
    keys = np.unique(of_choices[np.diff(of_choices, prepend=-1) != 0])  # long stretches are alike
    symbol = keys.searchsorted(of_choices)
    alphabet = tuple(zip(*(part.tolist() for part in np.unravel_index(keys, sizes))))
    tables = _tabulated(type(kind).step, kind, start, days, alphabet)  # type: ignore[arg-type]
    return Machine(*tables, symbol.astype(np.min_scalar_type(len(keys))))


@lru_cache(maxsize=4096)
def _tabulated(step: Callable, kind: Any, start: Hashable, days: int, alphabet: tuple) -> tuple[Ints, Ints, tuple]:
    """Of the states that so many days can reach."""
    number, outputs = {start: 0}, {(Fraction(), 0): 0}
    rows: list[list[tuple[int, int]]] = []
    for _ in range(days):
        for state in list(number)[len(rows) :]:
            rows.append([])
            for following, output in (step(kind, state, symbol) for symbol in alphabet):
                if output[0] == inf:
                    rows[-1].append((DEAD, 0))
                else:
                    rows[-1].append(
                        (number.setdefault(following, len(number)), outputs.setdefault(output, len(outputs)))
                    )
        if len(rows) == len(number):
            break
    table = np.array(rows + [[(DEAD, 0)] * len(alphabet)] * (len(number) - len(rows)), np.int32)
    return table[:, :, 0], table[:, :, 1], tuple(outputs)
