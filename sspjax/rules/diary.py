"""What one person did, day by day. The check's view of a rule."""

from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

from sspjax.rules.match import WEEKDAYS, Match, Weekday


class Entry(NamedTuple):
    """A shift as it was worked. Times are periods from midnight of its own day."""

    type: str | None
    start: int
    end: int
    worked: int  # without breaks
    at: int = 0  # the start, in the plan's periods
    post: str | None = None

    @property
    def until(self) -> int:
        """The end, in the plan's periods."""
        return self.at + self.end - self.start

    def within(self, spans: tuple[tuple[int, int], ...]) -> int:
        """How many of its periods lie in the spans."""
        stop = self.until
        near = spans[max(bisect_left(spans, (self.at,)) - 1, 0) : bisect_left(spans, (stop,))]
        return sum(max(min(stop, end) - max(self.at, first), 0) for first, end in near)


class Miss(NamedTuple):
    """Something that a rule finds wrong, between two days inclusive."""

    first: int
    last: int
    size: int  # so many misses
    cause: str
    is_lack: bool  # whether a day without a shift has a part in it, so that sickness could have caused it
    extra_cost: tuple[float, float] = (0, 0)  # a rate, and the distance whose square it is paid on


class Diary(NamedTuple):
    """The days that are known, which begin before day 0 where there is a history."""

    days: range
    first_weekday: int  # of day 0; Monday is 0
    shifts: dict[int, list[Entry]]  # by day; a day off has no key
    period_minutes: int
    midnight: Callable[[int], int] = int  # the period in which a day begins

    def weekday(self, day: int) -> int:
        return (self.first_weekday + day) % 7

    def matching_shifts(self, match: Match, day: int) -> list[Entry]:
        """Those of the day's shifts that meet every condition."""
        shifts = self.shifts.get(day, [])
        if len(shifts) <= match.split or match.off or not self._is_among(match, day):
            return []
        if match.either:
            return [own for own in shifts if any(own in self.matching_shifts(one, day) for one in match.either)]
        if match.spans is not None:
            shifts = [shift for shift in shifts if shift.within(match.spans)]
        if match.post:
            shifts = [shift for shift in shifts if shift.post == match.post]
        if match.types:
            shifts = [shift for shift in shifts if shift.type in match.types]
        today = match.during_on.get(WEEKDAYS[self.weekday(day)], (0, 0)) if match.during_on else None
        for first, end in filter(None, (match.during, today)):
            shifts = [shift for shift in shifts if max(shift.start, first) < min(shift.end, end)]
        return shifts

    def matches(self, match: Match, day: int) -> bool:
        if not match.off:
            return bool(self.matching_shifts(match, day))
        return day not in self.shifts and self._is_among(match, day)

    def _is_among(self, match: Match, day: int) -> bool:
        is_weekday = not match.weekdays or WEEKDAYS[self.weekday(day)] in match.weekdays
        return is_weekday and (match.days is None or day in match.days)

    def periods_matching(self, match: Match, day: int) -> int:
        """Worked on the day's matching shifts; under `spans`, no more than lie within those."""
        total = 0
        for shift in self.shifts.get(day, ()):
            matched = (own for own in match.alternatives if shift in self.matching_shifts(own, day))
            total += max(
                (min(shift.worked, shift.worked if own.spans is None else shift.within(own.spans)) for own in matched),
                default=0,
            )
        return total

    def weekends(self, days: range, weekend: tuple[Weekday, ...]) -> list[list[int]]:
        """The days of each, as far as they lie in these days."""
        weekends: list[list[int]] = []
        for day in days:
            name = WEEKDAYS[self.weekday(day)]
            if name in weekend[1:] and day - 1 in days:
                weekends[-1].append(day)
            elif name in weekend:
                weekends.append([day])
        return weekends

    def has_day_off(self, first: int, last: int) -> bool:
        return any(day not in self.shifts for day in range(first, last + 1))
