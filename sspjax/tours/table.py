"""The one table of transitions that every walk reads.

A *state* is a gate and a pattern. A *move* is a choice with its outcome in the automaton, and a tour makes one a day.
An *arc* makes a move and leads to a state of the next day. Many states have the same arcs, or the same and a few more,
so arcs are gathered in *links*: a link offers its own arcs, and those of the link that it continues. A state takes the
best of a few links.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Annotated, NamedTuple

import numpy as np

from sspjax import _limits
from sspjax._typing import Bools, Ints
from sspjax.tours.automaton import Product, Transitions
from sspjax.tours.chain import Chain, Gates, chain_of
from sspjax.tours.machines import DEAD
from sspjax.tours.menu import Menu
from sspjax.tours.rows import distinct_rows
from sspjax.tours.tour import Tour


class Slices(NamedTuple):
    """A day's links, cut into slices of equally many arcs. A slice that is short repeats its last arc."""

    arc: Annotated[Ints, "slice place"]
    first: Annotated[Ints, "slice"]  # the first of those that it continues; or itself
    sources: Annotated[Ints, "state source"]  # or DEAD


@dataclass(frozen=True, eq=False)
class Day:
    """Days that are alike share one object."""

    sources: Annotated[Ints, "state source"]  # links, or DEAD
    link_end: Annotated[Ints, "link"]  # after its last arc
    continues: Annotated[Bools, "link"]  # the link before it
    head: Annotated[Ints, "arc"]
    move: Annotated[Ints, "arc"]
    choice: Annotated[Ints, "move"]  # counted from the day's first
    outcome: Annotated[Ints, "move"]
    _slices: dict[int, Slices] = field(default_factory=dict)

    @cached_property
    def link_begin(self) -> Annotated[Ints, "link"]:
        return np.append(0, self.link_end)[:-1]

    @cached_property
    def link(self) -> Annotated[Ints, "arc"]:
        return np.arange(len(self.link_end)).repeat(self.link_end - self.link_begin)

    @cached_property
    def first_link(self) -> Annotated[Ints, "link"]:
        """The first of those that each continues; or itself."""
        return np.maximum.accumulate(np.where(self.continues, 0, np.arange(len(self.continues))))

    def arcs_of(self, state: int) -> Annotated[Ints, "_arc"]:
        """All that a state may take."""
        links = [link for link in self.sources[state].tolist() if link != DEAD]
        spans = (np.arange(self.link_begin[self.first_link[link]], self.link_end[link]) for link in links)
        return np.concatenate([np.zeros(0, int), *spans])

    def sliced(self, width: int) -> Slices:
        if width not in self._slices:
            counts = -((self.link_begin - self.link_end) // width)
            link, end = np.arange(len(counts)).repeat(counts), counts.cumsum()
            begin = self.link_begin[link] + width * (np.arange(len(link)) - (end - counts)[link])
            arc = np.minimum(begin[:, None] + np.arange(width), self.link_end[link, None] - 1)
            first = (end - counts)[self.first_link[link]]
            self._slices[width] = Slices(arc, first, np.append(end - 1, DEAD)[self.sources])
        return self._slices[width]


@dataclass(frozen=True, eq=False)
class Table:
    """Day 0 has only state 0, as has the end. Moves are numbered through all days, unless a `Day` lists them."""

    days: list[Day]
    placed: Annotated[Bools, "option placement"]  # where no break takes a period that must be worked
    first_move: Annotated[Ints, "day+1"]
    day: Annotated[Ints, "move"]
    choice: Annotated[Ints, "move"]
    outcome: Annotated[Ints, "move"]

    @cached_property
    def arcs(self) -> Annotated[Ints, "day"]:
        return np.array([len(day.head) for day in self.days])

    def moves_with(self, choices: Annotated[Ints, "day"], outcomes: Annotated[Ints, "day"]) -> Annotated[Ints, "day"]:
        """Of a tour that the table allows."""
        count = self.outcome.max(initial=0) + 1
        return (self.choice * count + self.outcome).searchsorted(choices * count + outcomes)


def table_of(tour: Tour, must_work: Annotated[Bools, "layer"]) -> Table:
    """Tours that differ only in fees and resources get the same object."""
    chain = chain_of(tour.menu, tour.rest, tour.settled, tour.earliest, np.flatnonzero(must_work).tobytes())
    return _table(tour.menu, chain, tour.counts.automaton)


@lru_cache(maxsize=2048)
def _table(menu: Menu, chain: Chain, automaton: Product) -> Table:
    states, days = np.zeros((1, 2), int), []
    known: dict[Hashable, tuple[Day, Ints]] = {}
    for gates, transitions in zip(chain.days, automaton.days):
        if (key := (gates, transitions, states.tobytes())) not in known:
            known[key] = _day(gates, transitions, states)
        day, states = known[key]
        days.append(day)
    counts = [len(day.choice) for day in days]
    of_move = np.arange(menu.days).repeat(counts)
    choice = np.concatenate([day.choice for day in days]) + menu.first_choice[of_move]
    outcome = np.concatenate([day.outcome for day in days])
    return Table(days, chain.placed, np.cumsum([0, *counts]), of_move, choice, outcome)


class _Ways(NamedTuple):
    """A day's options by letter and segment, the latest gates first; then one day off for each gate it can lead to.

    So what is open under one letter from one gate is a range of them, and an earlier gate only extends that range.
    """

    choice: Annotated[Ints, "way"]
    exit: Annotated[Ints, "way"]
    begin: Annotated[Ints, "gate source"]  # the sources are the letters, and then the day off
    end: Annotated[Ints, "gate source"]
    letter: Annotated[Ints, "source"]

    @classmethod
    def of(cls, gates: Gates, transitions: Transitions) -> "_Ways":
        count, letters = len(gates.off), np.arange(transitions.next.shape[1])
        keys = transitions.letter[gates.option] * count + (count - 1 - gates.gate)
        order = keys.argsort(kind="stable")
        last_of_segment = gates.segment.searchsorted(gates.segment, "right") - 1
        begin = keys[order].searchsorted(letters * count + (count - 1 - last_of_segment)[:, None], "left")
        end = keys[order].searchsorted(letters * count + (count - 1 - np.arange(count))[:, None], "right")
        exits, off = np.unique(gates.off, return_inverse=True)
        off += len(order)
        return cls(
            choice=np.append(gates.option[order], np.full(len(exits), len(transitions.letter) - 1)),
            exit=np.append(gates.exit[order], exits),
            begin=np.column_stack([begin, off]),
            end=np.column_stack([end, off + (gates.off != DEAD)]),
            letter=np.append(letters, transitions.letter[-1]),
        )


def _day(gates: Gates, transitions: Transitions, states: Annotated[Ints, "state 2"]) -> tuple[Day, Ints]:
    """The day from these pairs of gate and pattern, and the pairs that it leads to."""
    if not len(gates.off) or not len(states):
        none = np.zeros(0, int)
        return Day(np.full((1, 1), DEAD), none, none > 0, none, none, none, none), states[:0]
    ways, (gate, pattern) = _Ways.of(gates, transitions), states.T
    following, outcome = (table[pattern][:, ways.letter] for table in (transitions.next, transitions.outcome))
    begin, end = ways.begin[gate], ways.end[gate]
    is_open = (following != DEAD) & (end > begin)
    begin, end, following, outcome = (table[is_open] for table in (begin, end, following, outcome))

    group = distinct_rows(np.column_stack([begin, following, outcome]))[1]
    _, first, link = np.unique(group * (len(ways.choice) + 1) + end, return_index=True, return_inverse=True)
    continues = np.diff(group[first], prepend=DEAD) == 0
    own_begin = np.where(continues, np.roll(end[first], 1), begin[first])
    sizes = end[first] - own_begin
    _limits.require(sizes.sum(), _limits.DAY_ARCS, "one day's shifts × the pasts that their rules tell apart")
    way = np.arange(sizes.sum()) + (own_begin - (sizes.cumsum() - sizes)).repeat(sizes)
    following, outcome = following[first].repeat(sizes), outcome[first].repeat(sizes)

    patterns, outcomes = following.max(initial=0) + 1, outcome.max(initial=0) + 1
    heads, head = np.unique(ways.exit[way] * patterns + following, return_inverse=True)
    moves, move = np.unique(ways.choice[way] * outcomes + outcome, return_inverse=True)
    sources = np.full((len(states), max(1, is_open.sum(1).max())), DEAD)
    sources[np.nonzero(is_open)[0], (is_open.cumsum(1) - 1)[is_open]] = link
    day = Day(sources, sizes.cumsum(), continues, head, move, *np.divmod(moves, outcomes))
    return day, np.column_stack(np.divmod(heads, patterns))
