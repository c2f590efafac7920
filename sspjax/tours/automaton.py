"""The product of a person's machines, day by day, and minimised. Its states are *patterns*."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from typing import Annotated, NamedTuple

import numpy as np

from sspjax import _limits
from sspjax._typing import Ints
from sspjax.tours.machines import DEAD, Machine
from sspjax.tours.rows import distinct_rows


class Outcome(NamedTuple):
    """What one transition yields."""

    fee: Fraction
    counts: tuple[int, ...]  # by machine, for the resources


@dataclass(frozen=True, eq=False)
class Transitions:
    """One day's. Days that are alike share one object."""

    next: Annotated[Ints, "pattern letter"]  # or DEAD
    outcome: Annotated[Ints, "pattern letter"]
    letter: Annotated[Ints, "_choice"]  # of each of the day's choices


@dataclass(frozen=True, eq=False)
class Product:
    """Day 0 has only pattern 0, as has the end. Where no tour is legal, every transition is DEAD."""

    days: list[Transitions]
    outcomes: list[Outcome]

    def walk(self, choices: Annotated[Ints, "day"]) -> Annotated[Ints, "day"] | None:
        """The outcome of each day, or None where a hard rule is broken. `choices` count from each day's first."""
        pattern, outcomes = 0, []
        for day, choice in zip(self.days, choices.tolist()):
            letter = day.letter[choice]
            outcomes.append(day.outcome[pattern, letter])
            if (pattern := day.next[pattern, letter]) == DEAD:
                return None
        return np.array(outcomes)

    def on(self, days: range, choices: Annotated[Ints, "day"]) -> "Product":
        """These days alone, between the other days of a legal walk. It ends only where those keep their outcomes."""
        letters, pattern = [day.letter[choice] for day, choice in zip(self.days, choices.tolist())], 0
        for number in range(days.stop):
            if number == days.start:
                first = pattern
            pattern = self.days[number].next[pattern, letters[number]]
        reached = np.arange(self.days[days.stop - 1].next.max() + 1)
        for day, letter in zip(self.days[days.stop :], letters[days.stop :]):
            if ((reached == pattern) | (reached == DEAD)).all():
                break
            agrees = (reached != DEAD) & (day.outcome[reached, letter] == day.outcome[pattern, letter])
            reached, pattern = np.where(agrees, day.next[reached, letter], DEAD), day.next[pattern, letter]
        return _part(self, tuple(self.days[days.start : days.stop]), int(first), (reached != DEAD).tobytes())


@lru_cache(maxsize=1024)
def _part(whole: Product, days: tuple[Transitions, ...], first: int, may_end: bytes) -> Product:
    own = [Transitions(days[0].next[[first]], days[0].outcome[[first]], days[0].letter), *days[1:]]
    ends = np.append(np.frombuffer(may_end, bool), False)[own[-1].next]
    own[-1] = Transitions(np.where(ends, 0, DEAD), own[-1].outcome * ends, own[-1].letter)
    return Product(own, whole.outcomes)


class TooManyStates(Exception):
    """The product passes the limit. `dearest` lists the machines by how many of its states are due to them."""

    def __init__(self, states: Annotated[Ints, "state machine"]) -> None:
        columns = range(states.shape[1])
        without = [len(distinct_rows(np.delete(states, column, 1))[0]) for column in columns]
        variety = [len(np.unique(states[:, column])) for column in columns]
        self.dearest = [
            column for column in np.lexsort(np.array([np.negative(variety), without])).tolist() if variety[column] > 1
        ]


@dataclass(frozen=True)
class _Request:
    key: Hashable
    machines: Sequence[Machine] = field(compare=False)
    first_choice: Annotated[Ints, "day+1"] = field(compare=False)


def product_of(machines: Sequence[Machine], first_choice: Annotated[Ints, "day+1"]) -> Product:
    """People with equal machines get the same object."""
    return _cached(_Request((first_choice.tobytes(), *(own.key for own in machines)), machines, first_choice))


@lru_cache(maxsize=256)
def _cached(request: _Request) -> Product:
    builder = _Builder(request.machines, request.first_choice)
    return Product(builder.minimised(builder.reachable()), list(builder.outcomes))


class _Builder:
    """Both passes remember their steps, so that a long plan takes little longer than a few weeks."""

    def __init__(self, machines: Sequence[Machine], first_choice: Annotated[Ints, "day+1"]) -> None:
        self._machines = machines
        symbols = np.array([own.symbol for own in machines], np.int32).reshape(len(machines), first_choice[-1]).T
        first, letter = distinct_rows(symbols)
        self._symbols: Annotated[Ints, "letter machine"] = symbols[first]
        self._letters = np.split(letter, first_choice[1:-1])
        # All machines' tables, end to end.
        self._next = np.concatenate([np.zeros(0, np.int32), *(own.next.ravel() for own in machines)])
        self._output = np.concatenate([np.zeros(0, np.int32), *(own.output.ravel() for own in machines)])
        self._offset = np.cumsum([0, *(own.next.size for own in machines)])[:-1]
        self._width = np.array([own.next.shape[1] for own in machines], int)
        self._speaking = [place for place, own in enumerate(machines) if len(own.outputs) > 1]
        self.outcomes = {Outcome(Fraction(), (0,) * len(machines)): 0}
        self._outcome_of: dict[tuple[int, ...], int] = {}  # by the outputs. Adding fractions is slow

    def reachable(self) -> list[Transitions]:
        states: Ints = np.zeros((1, len(self._machines)), np.int32)
        days = []
        known: dict[Hashable, tuple[Transitions, Ints]] = {}
        for letters in self._letters:
            if (key := (len(states), states.tobytes(), letters.tobytes())) not in known:
                known[key] = self._advanced(states, letters)
            transitions, states = known[key]
            days.append(transitions)
        return days

    def _advanced(self, states: Annotated[Ints, "state machine"], letters: Ints) -> tuple[Transitions, Ints]:
        """One day's transitions, and the next day's states."""
        if len(states) > _limits.RULE_STATES:
            raise TooManyStates(states)
        present, letter = np.unique(letters, return_inverse=True)
        places = (self._offset + states * self._width)[:, None] + self._symbols[present]
        following = self._next[places]
        alive = (following != DEAD).all(2)
        first, number = distinct_rows(following := following[alive])
        order = np.lexsort(following[first].T) if len(self._machines) else np.arange(len(first))
        next_state, outcome = np.full(alive.shape, DEAD), np.zeros(alive.shape, int)
        next_state[alive] = order.argsort()[number]
        outputs = self._output[places[:, :, self._speaking][alive]]
        distinct, number = distinct_rows(outputs)
        outcome[alive] = np.array([self._outcome(tuple(row)) for row in outputs[distinct].tolist()], int)[number]
        return Transitions(next_state, outcome, letter), following[first[order]]

    def _outcome(self, outputs: tuple[int, ...]) -> int:
        if outputs in self._outcome_of:
            return self._outcome_of[outputs]
        fee, counts = Fraction(), [0] * len(self._machines)
        for place, output in zip(self._speaking, outputs):
            own_fee, counts[place] = self._machines[place].outputs[output]
            fee += Fraction(own_fee)
        self._outcome_of[outputs] = self.outcomes.setdefault(Outcome(fee, tuple(counts)), len(self.outcomes))
        return self._outcome_of[outputs]

    def minimised(self, days: list[Transitions]) -> list[Transitions]:
        """Backwards, states with equal futures become one pattern, and letters with equal effects one letter."""
        pattern, result = np.zeros(days[-1].next.max(initial=DEAD) + 1, int), []
        known: dict[Hashable, tuple[Transitions, Ints]] = {}
        for day in reversed(days):
            if (key := (day, pattern.tobytes())) not in known:
                known[key] = self._merged(day, pattern)
            transitions, pattern = known[key]
            result.append(transitions)
        return result[::-1]

    def _merged(self, day: Transitions, pattern: Annotated[Ints, "following"]) -> tuple[Transitions, Ints]:
        """The day between patterns, and the pattern of each of its states."""
        following, outcomes = np.append(pattern, DEAD)[day.next], len(self.outcomes)
        effect = np.where(following == DEAD, 0, 1 + following * outcomes + day.outcome)
        alive = effect.any(1)
        first, number = distinct_rows(effect[alive])
        own = np.full(len(effect), DEAD)
        own[alive] = number
        effect = effect[alive][first] if len(first) else np.zeros((1, effect.shape[1]), int)
        columns, letter = distinct_rows(effect.T)
        following, outcome = np.divmod(effect[:, columns] - 1, outcomes)
        return Transitions(following, outcome * (following != DEAD), letter[day.letter]), own
