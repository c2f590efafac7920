"""What one person did, day by day. The check's view of a rule."""

from typing import NamedTuple

from sspjax.rules.match import SATURDAY, SUNDAY, WEEKDAYS, Match


class Entry(NamedTuple):
    """A shift as it was worked. Times are periods from midnight of its own day."""

    type: str | None
    start: int
    end: int
    worked: int  # without breaks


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

    def weekday(self, day: int) -> int:
        return (self.first_weekday + day) % 7

    def matching_shifts(self, match: Match, day: int) -> list[Entry]:
        """Those of the day's shifts that meet every condition."""
        if match.off or (match.weekdays and WEEKDAYS[self.weekday(day)] not in match.weekdays):
            return []
        shifts = self.shifts.get(day, [])
        if match.types:
            shifts = [shift for shift in shifts if shift.type in match.types]
        today = match.during_on.get(WEEKDAYS[self.weekday(day)], (0, 0)) if match.during_on else None
        for first, end in filter(None, (match.during, today)):
            shifts = [shift for shift in shifts if max(shift.start, first) < min(shift.end, end)]
        return shifts

    def matches(self, match: Match, day: int) -> bool:
        if not match.off:
            return bool(self.matching_shifts(match, day))
        return day not in self.shifts and WEEKDAYS[self.weekday(day)] in (match.weekdays or WEEKDAYS)

    def weekends(self, days: range) -> list[list[int]]:
        """Each Saturday with the next Sunday, as far as they lie in these days."""
        weekends: list[list[int]] = []
        for day in days:
            if self.weekday(day) == SUNDAY and day - 1 in days:
                weekends[-1].append(day)
            elif self.weekday(day) in (SATURDAY, SUNDAY):
                weekends.append([day])
        return weekends

    def has_day_off(self, first: int, last: int) -> bool:
        return any(day not in self.shifts for day in range(first, last + 1))
