"""The times of a shift under the standard run rules: a fixed piece, or a flexible shift."""

from collections.abc import Callable
from fractions import Fraction
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import REST, Bools, Floats, Words
from sspjax.dag.form import Times


class Stage(NamedTuple):
    """One piece of a unit. Times count from the unit's chosen start, and the ends are inclusive."""

    begin: int  # at the earliest
    first_end: int
    last_end: int
    pause: int  # the length of the break that follows
    may_be_empty: bool  # two breaks may touch


class Outline(NamedTuple):
    """The times of a unit under the standard run rules."""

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

    @property
    def may_rest(self) -> bool:
        return not self.is_fixed

    @property
    def noun(self) -> str:
        return f"piece of {self.longest_stage} periods" if self.is_fixed else "flexible shift"

    @property
    def days(self) -> int:
        return 0

    @property
    def shift_fees(self) -> set[Fraction]:
        return set()

    @property
    def has_run_limits(self) -> bool:
        return True

    def fees(self, change: float) -> Floats:
        return np.array([change])

    def counted(self, count: Callable[[Floats], np.ndarray]) -> "Outline":
        return self

    def task_starts(self, span: int, length: int) -> Annotated[Bools, "layer"]:
        fits = np.zeros(span, bool)
        for stage in self.stages:
            if stage.last_end - stage.begin >= length:
                fits[stage.begin : stage.last_end + self.starts - length] = True
        return fits

    def chosen(self, word: Annotated[Words, "layer"]) -> list[Times]:
        if self.is_fixed:
            return []
        first, last = np.flatnonzero(word != REST)[[0, -1]].tolist()
        idle, breaks = np.flatnonzero(word[first:last] == REST).tolist(), []
        for stage in self.stages[:-1]:
            breaks.append((idle[0], stage.pause))
            del idle[: stage.pause]
        return [Times(first, last - first + 1, tuple(breaks))]
