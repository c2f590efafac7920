"""The shifts to be priced, as padded host arrays.

A *letter* is an activity, or a task done by a team of one size. Each shift has *slots* for its own letters only.
Here a "shift" is whatever picks one word: a fixed piece, a flexible shift or a grammar shift.
"""

from collections.abc import Iterator
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import REST, Bools, Floats, Ints, Words
from sspjax.dag._unfold import GrammarDag


class Stage(NamedTuple):
    """One piece of a shift. Times count from the shift's chosen start, and the ends are inclusive."""

    begin: int  # at the earliest
    first_end: int
    last_end: int
    pause: int  # the length of the break that follows
    may_be_empty: bool  # two breaks may touch


class Outline(NamedTuple):
    """The times of a shift under the standard run rules."""

    starts: int
    stages: tuple[Stage, ...]

    @classmethod
    def fixed(cls, length: int) -> "Outline":
        return cls(1, (Stage(0, length, length, 0, False),))

    @property
    def is_fixed(self) -> bool:
        return self == Outline.fixed(self.stages[0].last_end)

    @property
    def longest_stage(self) -> int:
        return max(stage.last_end - stage.begin for stage in self.stages)

    def padded(self, stages: int) -> tuple[Stage, ...]:
        return (Stage(0, 0, 0, 0, True),) * (stages - len(self.stages)) + self.stages


Form = Outline | GrammarDag


class Runs(NamedTuple):
    """The runs of some words, in order of word and time."""

    word: Annotated[Ints, "run"]
    slot: Annotated[Ints, "run"]
    offset: Annotated[Ints, "run"]
    length: Annotated[Ints, "run"]


def runs_of(words: Annotated[Words, "shift layer"]) -> Runs:
    edged = np.pad(words, ((0, 0), (1, 1)), constant_values=REST)
    word, first = np.nonzero((words != edged[:, :-2]) & (words != REST))
    last = np.nonzero((words != edged[:, 2:]) & (words != REST))[1]
    return Runs(word, words[word, first].astype(int), first, last - first + 1)


@dataclass(frozen=True, eq=False)
class Shifts:
    change: float  # the cost of a boundary between two runs
    forms: tuple[Form, ...]
    form: Annotated[Ints, "shift"]  # index into `forms`
    employee: Annotated[Ints, "shift"]
    start: Annotated[Ints, "shift"]
    span: Annotated[Ints, "shift"]
    letter: Annotated[Ints, "shift slot"]  # REST in an unused slot
    shortest: Annotated[Ints, "shift slot"]
    longest: Annotated[Ints, "shift slot"]
    is_task: Annotated[Bools, "shift slot"]
    # An activity pays for each period, a task once in its first. Infinite where that is forbidden.
    cost: Annotated[Floats, "shift layer slot"]
    must_work: Annotated[Bools, "shift layer"]

    def __len__(self) -> int:
        return len(self.form)

    def __getitem__(self, chosen: Ints | Bools) -> "Shifts":
        return replace(self, **{field.name: getattr(self, field.name)[chosen] for field in fields(self)[2:]})

    def working(self, periods: Annotated[Bools, "shift layer"]) -> "Shifts":
        return replace(self, must_work=periods)

    def slots_of(self, words: Annotated[Words, "shift layer"]) -> Annotated[Bools, "shift layer slot"]:
        return words[:, :, None] == np.arange(self.letter.shape[1])

    def with_tasks(self, words: Annotated[Words, "shift layer"]) -> "Shifts":
        """These shifts, bound to do exactly the tasks that the words hold."""
        doing = self.slots_of(words) & self.is_task[:, None]
        busy = np.asarray(doing.any(2))
        allowed = np.where(self.is_task[:, None], doing & self.charged(words)[:, :, None], ~busy[:, :, None])
        return replace(self, cost=np.where(allowed, self.cost, np.inf), must_work=self.must_work | busy)

    @property
    def layers(self) -> int:
        return self.cost.shape[1]

    @cached_property
    def slots(self) -> Annotated[Ints, "shift"]:
        return (self.letter != REST).sum(1)

    @cached_property
    def is_grammar(self) -> Annotated[Bools, "shift"]:
        return np.array([isinstance(form, GrammarDag) for form in self.forms], bool)[self.form]

    @cached_property
    def is_fixed(self) -> Annotated[Bools, "shift"]:
        return np.array([isinstance(form, Outline) and form.is_fixed for form in self.forms], bool)[self.form]

    @cached_property
    def outlines(self) -> list[Outline]:
        """Of the shifts that have no grammar."""
        return [form for index in self.form if isinstance(form := self.forms[index], Outline)]

    @cached_property
    def twin(self) -> Annotated[Ints, "shift"]:
        """The first shift that is identical to each."""
        columns = (self.form, self.start, self.span, self.letter, self.cost, self.must_work)
        first: dict[bytes, int] = {}
        keys = (b"".join(column[index].tobytes() for column in columns) for index in range(len(self)))
        return np.array([first.setdefault(key, index) for index, key in enumerate(keys)], int)

    def by_grammar(self) -> Iterator[tuple[GrammarDag, Ints]]:
        for index, form in enumerate(self.forms):
            if isinstance(form, GrammarDag) and (members := np.flatnonzero(self.form == index)).size:
                yield form, members

    def weights(self, prices: Annotated[Floats, "period letter"]) -> Annotated[Floats, "shift layer slot"]:
        return self.cost + self.priced(prices)

    def priced(self, prices: Annotated[Floats, "period letter"]) -> Annotated[Floats, "shift layer slot"]:
        period = np.minimum(self.start[:, None] + np.arange(self.layers), len(prices) - 1)
        return prices[period[:, :, None], self.letter[:, None, :]]

    def charged(self, words: Annotated[Words, "shift layer"]) -> Annotated[Bools, "shift layer"]:
        """Where a word pays: each period of an activity, and the first period of a task."""
        opens = words != np.pad(words, ((0, 0), (1, 0)), constant_values=REST)[:, :-1]
        return (words != REST) & (opens | ~np.take_along_axis(self.is_task, np.maximum(words, 0), 1))

    def usage(self, words: Annotated[Words, "shift layer"], shape: tuple[int, ...]) -> Annotated[Ints, "period letter"]:
        """How many words pay in each cell: the cover of an activity, the starters of a task."""
        shift, layer = np.nonzero(self.charged(words))
        cell = (self.start[shift] + layer) * shape[1] + self.letter[shift, words[shift, layer]]
        return np.bincount(cell, minlength=shape[0] * shape[1]).reshape(shape)

    def gates(self, stages: Annotated[Ints, "shift stage field"]) -> Annotated[Bools, "shift stage boundary"]:
        """Whether a stage may end at a boundary of the span: no period that must be worked falls in the rest after."""
        due = np.pad(self.must_work.cumsum(1), ((0, 0), (1, 0)))[:, None, :]
        pause = stages[:, :, Stage._fields.index("pause")].copy()
        pause[:, -1] = self.layers
        resumes = np.minimum(np.arange(self.layers + 1) + pause[:, :, None], self.layers)
        return np.take_along_axis(due, resumes, 2) == due

    def legal_starts(self, count: int) -> Annotated[Bools, "shift start"]:
        first_due = np.where(self.must_work.any(1), self.must_work.argmax(1), self.layers)
        latest = np.minimum(first_due, [outline.starts - 1 for outline in self.outlines])
        return np.arange(count) <= latest[:, None]
