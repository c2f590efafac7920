"""Which days a rule speaks of."""

from typing import Annotated, Literal, NamedTuple, Self, get_args

import numpy as np
from pydantic import Field, StrictBool, model_validator

from sspjax._record import Many, Name, Pair, Record
from sspjax._typing import Bools, Ints

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
SATURDAY, SUNDAY = 5, 6


class Match(Record):
    """A day matches if a shift starts on it that meets every condition; or with `off`, if none starts on it.

    `during` is a stretch that the shift overlaps, in periods from midnight of its own day. `during_on` gives one for
    each weekday, as where closing times differ; other weekdays do not match.
    """

    types: Annotated[Many[Name], Field(min_length=1)] | None = None
    weekdays: Annotated[Many[Weekday], Field(min_length=1)] | None = None
    during: Pair | None = None
    off: StrictBool = False
    during_on: Annotated[dict[Weekday, Pair], Field(min_length=1)] | None = None

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.off and (self.types or self.during or self.during_on):
            raise ValueError("only `weekdays` may stand beside `off`")
        for during in filter(None, (self.during, *(self.during_on or {}).values())):
            if during[0] == during[1]:
                raise ValueError(f"`during` {list(during)} is empty; its end does not count")
        return self


def in_words(match: Match) -> str:
    """Such as "night shifts on sat, sun"."""
    words = "days off" if match.off else f"{' or '.join(match.types)} shifts" if match.types else "shifts"
    if match.during:
        words += f" during periods {match.during[0]} to {match.during[1]}"
    if match.during_on:
        words += " during periods " + ", ".join(f"{at} to {end} on {day}" for day, (at, end) in match.during_on.items())
    return f"{words} on {', '.join(match.weekdays)}" if match.weekdays else words


class Choices(NamedTuple):
    """What one person might do: shifts and days off, in order of their days. The solver's view of a rule."""

    day: Annotated[Ints, "choice"]
    weekday: Annotated[Ints, "choice"]  # Monday is 0
    is_off: Annotated[Bools, "choice"]
    type: Annotated[Ints, "choice"]  # in `type_names`
    start: Annotated[Ints, "choice"]  # in periods from midnight of its day
    end: Annotated[Ints, "choice"]
    worked: Annotated[Ints, "choice"]  # periods, without breaks
    type_names: tuple[str | None, ...]

    def matching(self, match: Match) -> Annotated[Bools, "choice"]:
        """Which choices would make their day match."""
        found = self.is_off == match.off
        if match.types:
            found &= np.array([name in match.types for name in self.type_names])[self.type]
        if match.weekdays:
            found &= np.array([name in match.weekdays for name in WEEKDAYS])[self.weekday]
        if match.during:
            found &= (self.start < match.during[1]) & (self.end > match.during[0])
        if match.during_on:
            first, end = np.array([match.during_on.get(name, (0, 0)) for name in WEEKDAYS])[self.weekday].T
            found &= (self.start < end) & (self.end > first)
        return found

    def on_days(self, days: range) -> tuple[slice, "Choices"]:
        """The place of these days' choices, and those choices."""
        place = slice(*self.day.searchsorted([days.start, days.stop]))
        return place, Choices._make([*(column[place] for column in self[:-1]), self.type_names])
