"""The first seam: what the rest of the solver may ask of a priced unit's kind."""

from collections.abc import Callable
from fractions import Fraction
from typing import Annotated, NamedTuple, Protocol

import numpy as np

from sspjax._typing import Bools, Floats, Words


class Times(NamedTuple):
    """A shift whose times the solver chose."""

    start: int  # a layer of the word
    length: int
    breaks: tuple[tuple[int, int], ...]  # offset and length
    type: str | None = None


class Form(Protocol):
    """What makes a word legal for a unit, beyond its slots. Units of equal forms share their tables."""

    @property
    def may_rest(self) -> bool:
        """Whether some word leaves a period of the span unworked."""

    @property
    def noun(self) -> str:
        """For messages."""

    @property
    def days(self) -> int:
        """The days on which it chooses whether and when to work; 0 for one given shift."""

    @property
    def shift_fees(self) -> set[Fraction]:
        """What choosing shifts adds to a word's cost is a sum of whole multiples of these."""

    @property
    def has_run_limits(self) -> bool:
        """Whether its slots' shortest and longest runs apply."""

    def fees(self, change: float) -> Floats:
        """The costs that a word can incur beside those of its slots. `change` is the transition cost."""

    def counted(self, count: Callable[[Floats], np.ndarray]) -> "Form":
        """With its fees as whole numbers of steps."""

    def task_starts(self, span: int, length: int) -> Annotated[Bools, "layer"]:
        """Where a task of this length could begin."""

    def chosen(self, word: Annotated[Words, "layer"]) -> list[Times]:
        """The shifts that a solution must list for this word."""


class DayForm(Form, Protocol):
    """A form that chooses whether and when to work, on one day or more."""

    def add_tallies(
        self, word: Annotated[Words, "layer"] | None, usage: Annotated[np.ndarray, "period letter"]
    ) -> None:
        """Add the word to the counts of the rules on teams. Without a word, mark the cells that any could add to."""
