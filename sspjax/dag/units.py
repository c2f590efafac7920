"""Priced units, as padded host arrays.

A *unit* is whatever picks one word under given weights: a fixed piece, a flexible or grammar shift, or a tour.
A *letter* is an activity, or a task done by a team of one size. Each unit has *slots* for its own letters only.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, fields, replace
from fractions import Fraction
from functools import cached_property
from typing import Annotated, Any, NamedTuple, cast

import numpy as np

from sspjax._typing import REST, Bools, Floats, Ints, Words
from sspjax.dag.form import DayForm, Form
from sspjax.dag.outline import Outline, Stage
from sspjax.dag.unfold import GrammarDag


class Runs(NamedTuple):
    """The runs of some words, in order of word and time."""

    word: Annotated[Ints, "run"]
    slot: Annotated[Ints, "run"]
    offset: Annotated[Ints, "run"]
    length: Annotated[Ints, "run"]


def runs_of(words: Annotated[Words, "unit layer"]) -> Runs:
    """Each longest stretch of one slot in the words."""
    edged = np.pad(words, ((0, 0), (1, 1)), constant_values=REST)
    word, first = np.nonzero((words != edged[:, :-2]) & (words >= 0))
    last = np.nonzero((words != edged[:, 2:]) & (words >= 0))[1]
    return Runs(word, words[word, first].astype(int), first, last - first + 1)


@dataclass(frozen=True, eq=False)
class Units:
    """Priced units of any kind as padded arrays, with the unit as the first axis. Indexing picks some of them."""

    change: float  # the cost of a boundary between two runs
    forms: tuple[Form, ...]
    form: Annotated[Ints, "unit"]  # index into `forms`
    employee: Annotated[Ints, "unit"]
    start: Annotated[Ints, "unit"]
    span: Annotated[Ints, "unit"]
    letter: Annotated[Ints, "unit slot"]  # REST in an unused slot
    shortest: Annotated[Ints, "unit slot"]
    longest: Annotated[Ints, "unit slot"]
    is_task: Annotated[Bools, "unit slot"]
    # An activity pays for each period, a task once in its first. Infinite where that is forbidden.
    cost: Annotated[Floats, "unit layer slot"]
    must_work: Annotated[Bools, "unit layer"]

    def __len__(self) -> int:
        return len(self.form)

    def __getitem__(self, chosen: Ints | Bools) -> "Units":
        if len(chosen) == len(self) and np.array_equal(np.arange(len(self))[chosen], np.arange(len(self))):
            return self  # a year of a large crew is too large to copy
        return replace(self, **{field.name: getattr(self, field.name)[chosen] for field in fields(self)[2:]})

    def counted(self, count: Callable[[Floats], np.ndarray]) -> "Units":
        """With all costs as whole numbers of steps, under which `word_costs` is exact."""
        used = set(self.form.tolist())
        forms = tuple(form.counted(count) if index in used else form for index, form in enumerate(self.forms))
        steps = count(self.period_costs)
        is_same = steps.dtype == self.cost.dtype and np.array_equal(steps, self.period_costs)
        cost = self.cost if is_same else count(self.cost)
        return replace(self, change=count(np.array([self.change]))[0], forms=forms, cost=cost)

    def working(self, periods: Annotated[Bools, "unit layer"]) -> "Units":
        return replace(self, must_work=periods)

    def slots_of(self, words: Annotated[Words, "unit layer"]) -> Annotated[Bools, "unit layer slot"]:
        return words[:, :, None] == np.arange(self.letter.shape[1])

    def with_tasks(self, words: Annotated[Words, "unit layer"]) -> "Units":
        """These units, bound to do exactly the tasks that the words hold."""
        if not self.is_task.any():
            return self
        doing = self.slots_of(words) & self.is_task[:, None]
        busy = np.asarray(doing.any(2))
        allowed = np.where(self.is_task[:, None], doing & self.charged(words)[:, :, None], ~busy[:, :, None])
        return replace(self, cost=np.where(allowed, self.cost, np.inf), must_work=self.must_work | busy)

    @property
    def layers(self) -> int:
        return self.cost.shape[1]

    @cached_property
    def slots(self) -> Annotated[Ints, "unit"]:
        return (self.letter != REST).sum(1)

    def are_bounded(self, longest_piece: Annotated[Ints, "unit 1"] | int) -> Annotated[Bools, "unit"]:
        """Whether a task or a longest run keeps two runs of one slot from merging, in pieces up to so long."""
        return ((self.letter != REST) & (self.is_task | (self.longest < longest_piece))).any(1)

    def by_form(self, fact: Callable[[Form], Any]) -> Annotated[np.ndarray, "unit"]:
        """A fact about each unit's form."""
        return np.array([fact(form) for form in self.forms])[self.form]

    @cached_property
    def may_rest(self) -> Annotated[Bools, "unit"]:
        return self.by_form(lambda form: form.may_rest)

    @cached_property
    def period_costs(self) -> Floats:
        """The distinct ones that are finite. They seldom change from layer to layer, so only changes are sorted."""
        costs = np.unique(np.append(self.cost[:, 0], self.cost[:, 1:][self.cost[:, 1:] != self.cost[:, :-1]]))
        return costs[np.isfinite(costs)]

    @cached_property
    def own_costs(self) -> Floats:
        """The distinct costs that a word can incur."""
        fees = [self.forms[index].fees(self.change) for index in np.unique(self.form)]
        return np.unique(np.concatenate([self.period_costs, *fees]))

    @cached_property
    def is_grammar(self) -> Annotated[Bools, "unit"]:
        return self.by_form(lambda form: isinstance(form, GrammarDag))

    @cached_property
    def is_fixed(self) -> Annotated[Bools, "unit"]:
        return self.by_form(lambda form: isinstance(form, Outline) and form.is_fixed)

    @cached_property
    def is_flexible(self) -> Annotated[Bools, "unit"]:
        return self.by_form(lambda form: isinstance(form, Outline) and not form.is_fixed)

    @cached_property
    def is_tour(self) -> Annotated[Bools, "unit"]:
        return self.days > 0

    @cached_property
    def days(self) -> Annotated[Ints, "unit"]:
        """On which each chooses whether and when to work."""
        return self.by_form(lambda form: form.days)

    @cached_property
    def shift_fees(self) -> set[Fraction]:
        return set().union(*(self.forms[index].shift_fees for index in np.unique(self.form)))

    @cached_property
    def most_pieces(self) -> int:
        """At least as many as any word has."""
        return max([len(own.stages) for own in self.outlines] + [1 + self.layers // 2 * bool(self.is_tour.any())])

    @cached_property
    def inside(self) -> Annotated[Bools, "unit layer"]:
        """The layers that are not padding."""
        return np.arange(self.layers) < self.span[:, None]

    @cached_property
    def outlines(self) -> list[Outline]:
        """Of the fixed pieces and flexible shifts."""
        return [form for index in self.form if isinstance(form := self.forms[index], Outline)]

    @cached_property
    def representative(self) -> Annotated[Ints, "unit"]:
        """The first unit that is identical to each."""
        columns = (self.form, self.start, self.span, self.letter, self.cost, self.must_work)
        first: dict[bytes, int] = {}
        keys = (b"".join(column[index].tobytes() for column in columns) for index in range(len(self)))
        return np.array([first.setdefault(key, index) for index, key in enumerate(keys)], int)

    def by_grammar(self) -> Iterator[tuple[GrammarDag, Ints]]:
        for index, form in enumerate(self.forms):
            if isinstance(form, GrammarDag) and (members := np.flatnonzero(self.form == index)).size:
                yield form, members

    def weights(self, prices: Annotated[Floats, "period letter"]) -> Annotated[Floats, "unit layer slot"]:
        return self.cost + self.priced(prices)

    def priced(self, prices: Annotated[Floats, "period letter"]) -> Annotated[Floats, "unit layer slot"]:
        period = np.minimum(self.start[:, None] + np.arange(self.layers), len(prices) - 1)
        return prices[period[:, :, None], self.letter[:, None, :]]

    def charged(self, words: Annotated[Words, "unit layer"]) -> Annotated[Bools, "unit layer"]:
        """Where a word pays: each period of an activity, and the first period of a task."""
        if not self.is_task.any():
            return words >= 0
        opens = words != np.pad(words, ((0, 0), (1, 0)), constant_values=REST)[:, :-1]
        return (words >= 0) & (opens | ~np.take_along_axis(self.is_task, np.maximum(words, 0), 1))

    def usage(self, words: Annotated[Words, "unit layer"], shape: tuple[int, ...]) -> Annotated[Ints, "period letter"]:
        """How many words pay in each cell: the cover of an activity, the starters of a task, a team's count."""
        unit, layer = np.nonzero(self.charged(words))
        cell = (self.start[unit] + layer) * shape[1] + self.letter[unit, words[unit, layer]]
        usage = np.bincount(cell, minlength=shape[0] * shape[1]).reshape(shape)
        for tour in np.flatnonzero(self.is_tour):
            cast(DayForm, self.forms[self.form[tour]]).add_tallies(words[tour], usage)
        return usage

    def gates(self, stages: Annotated[Ints, "unit stage field"]) -> Annotated[Bools, "unit stage boundary"]:
        """Whether a stage may end at a boundary of the span: no period that must be worked falls in the rest after."""
        due = np.pad(self.must_work.cumsum(1), ((0, 0), (1, 0)))[:, None, :]
        pause = stages[:, :, Stage._fields.index("pause")].copy()
        pause[:, -1] = self.layers
        resumes = np.minimum(np.arange(self.layers + 1) + pause[:, :, None], self.layers)
        return np.take_along_axis(due, resumes, 2) == due

    def legal_starts(self, count: int) -> Annotated[Bools, "unit start"]:
        first_due = np.where(self.must_work.any(1), self.must_work.argmax(1), self.layers)
        latest = np.minimum(first_due, [outline.starts - 1 for outline in self.outlines])
        return np.arange(count) <= latest[:, None]
