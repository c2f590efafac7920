"""Which days a rule speaks of."""

from itertools import pairwise
from typing import Annotated, Literal, NamedTuple, Self, get_args

import numpy as np
from pydantic import AfterValidator, Field, StrictBool, model_validator

from sspjax._record import Many, Name, Pair, Record, Signed
from sspjax._typing import Bools, Ints

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
SATURDAY, SUNDAY = 5, 6


def _in_a_row(days: tuple[Weekday, ...]) -> tuple[Weekday, ...]:
    if any((WEEKDAYS.index(later) - WEEKDAYS.index(earlier)) % 7 != 1 for earlier, later in pairwise(days)):
        raise ValueError("a weekend's days follow one another")
    return days


Weekend = Annotated[Many[Weekday], Field(min_length=1, max_length=7), AfterValidator(_in_a_row)]
USUAL_WEEKEND: tuple[Weekday, ...] = ("sat", "sun")


class Match(Record):
    """A day matches if a shift starts on it that meets every condition; or with `off`, if none starts on it.

    `during` is a stretch that the shift overlaps, in periods from midnight of its own day. `during_on` gives one for
    each weekday, as where closing times differ; other weekdays do not match. `spans` are stretches in the plan's own
    periods, of which the shift overlaps one. With `either`, a day matches if it matches one of those.
    `split` asks for a day with two shifts.
    """

    types: Annotated[Many[Name], Field(min_length=1)] | None = None
    weekdays: Annotated[Many[Weekday], Field(min_length=1)] | None = None
    during: Pair | None = None
    off: StrictBool = False
    during_on: Annotated[dict[Weekday, Pair], Field(min_length=1)] | None = None
    days: Many[Signed] | None = None
    spans: Many[tuple[Signed, Signed]] | None = None  # in order, and not overlapping
    either: Annotated[Many["Match"], Field(min_length=1)] | None = None
    post: Name | None = None
    split: StrictBool = False

    @property
    def alternatives(self) -> tuple["Match", ...]:
        return self.either or (self,)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.off and (
            self.types or self.during or self.during_on or self.spans is not None or self.post or self.split
        ):
            raise ValueError("only `weekdays` and `days` may stand beside `off`")
        if self.either and (
            self != Match.model_construct(either=self.either) or any(m.either or m.off for m in self.either)
        ):
            raise ValueError("`either` stands alone, and holds plain matches of shifts")
        ends = [end for span in self.spans or () for end in span]
        if ends != sorted(ends) or any(first == end for first, end in self.spans or ()):
            raise ValueError("`spans` must be in order, and neither empty nor overlapping")
        for during in filter(None, (self.during, *(self.during_on or {}).values())):
            if during[0] == during[1]:
                raise ValueError(f"`during` {list(during)} is empty; its end does not count")
        return self


def in_words(match: Match) -> str:
    """Such as "night shifts on sat, sun"."""
    if match.either:
        return " or ".join(map(in_words, match.either))
    words = "days off" if match.off else f"{' or '.join(match.types)} shifts" if match.types else "shifts"
    if match.during:
        words += f" during periods {match.during[0]} to {match.during[1]}"
    if match.during_on:
        words += " during periods " + ", ".join(f"{at} to {end} on {day}" for day, (at, end) in match.during_on.items())
    words += f" as {match.post}" * bool(match.post) + " of a split day" * match.split
    words += " at certain times" * (match.spans is not None) + " on certain days" * (match.days is not None)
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
    at: Annotated[Ints, "choice"]  # the start, in the plan's periods
    type_names: tuple[str | None, ...]
    posts: tuple[str | None, ...] = ()  # beside `type_names`, where there are any
    later: tuple["Choices", ...] = ()  # each choice's second shift of the day, and so on. Without one it is off there

    @property
    def shifts(self) -> tuple["Choices", ...]:
        """The first shift of each choice, then the second."""
        return self, *self.later

    @property
    def until(self) -> Annotated[Ints, "choice"]:
        """The end of the day's last shift, in the plan's periods."""
        return (
            np.max([own.at + own.end - own.start for own in self.shifts], 0)
            if self.later
            else self.at + self.end - self.start
        )

    def matching(self, match: Match) -> Annotated[Bools, "choice"]:
        """Which choices would make their day match."""
        return self._fits(self, match) if match.off or not self.later else self.shifts_matching(match) > 0

    def shifts_matching(self, match: Match) -> Annotated[Ints, "choice"]:
        return np.sum([self._fits(own, match) for own in self.shifts], 0)

    def first_start(self, match: Match) -> Annotated[Ints, "choice"]:
        """Of the matching shifts; -1 where there is none."""
        return np.select([self._fits(own, match) for own in self.shifts], [own.start for own in self.shifts], -1)

    def _fits(self, shift: "Choices", match: Match) -> Annotated[Bools, "choice"]:
        """Of one of its `shifts`."""
        if match.either:
            return np.any([self._fits(shift, own) for own in match.either], 0)
        is_split = ~self.later[0].is_off if self.later else False
        return shift._meets(match) & is_split if match.split else shift._meets(match)

    def _meets(self, match: Match) -> Annotated[Bools, "choice"]:
        found = self.is_off == match.off
        if match.post:
            found &= np.isin(self.type, [number for number, post in enumerate(self.posts) if post == match.post])
        if match.days is not None:
            found &= np.isin(self.day, match.days)
        if match.spans is not None:
            found &= self._within(match.spans) > 0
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

    def periods_matching(self, match: Match) -> Annotated[Ints, "choice"]:
        """The periods worked on a matching shift; under `spans`, no more than lie within those."""
        total = 0 * self.day
        for shift in self.shifts:
            amounts = (
                self._fits(shift, own)
                * (shift.worked if own.spans is None else np.minimum(shift._within(own.spans), shift.worked))
                for own in match.alternatives
            )
            total = total + np.max(list(amounts), 0)
        return total

    def _within(self, spans: tuple[tuple[int, int], ...]) -> Annotated[Ints, "choice"]:
        """How many of each shift's periods lie in the spans."""
        if not spans:
            return 0 * self.day
        edges = np.array(spans)
        totals = np.cumsum(edges[:, 1] - edges[:, 0])
        so_far = np.stack([np.append(0, totals[:-1]), totals], 1).ravel()
        before_end, before_start = (
            np.interp(own, edges.ravel(), so_far) for own in (self.at + self.end - self.start, self.at)
        )
        return np.rint(before_end - before_start).astype(int)

    def on_days(self, days: range) -> tuple[slice, "Choices"]:
        """The place of these days' choices, and those choices."""
        place = slice(*self.day.searchsorted([days.start, days.stop]))
        cut = (Choices._make([*(column[place] for column in own[:-3]), *own[-3:]]) for own in self.shifts)
        return place, next(cut)._replace(later=tuple(cut))
