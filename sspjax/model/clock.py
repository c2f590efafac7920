"""Periods as clock times and back. Periods are equal in elapsed time, so a night can have more or fewer of them."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta, tzinfo
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

from sspjax._errors import InputError, suggestion

_DAY_ONE = datetime(2001, 1, 1)  # stands in where an instance has no start


def _zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        hint = suggestion(name, sorted(available_timezones())) or "; use a name such as 'Europe/Berlin'"
        raise InputError(f"unknown timezone {name!r}{hint}") from None


@dataclass(frozen=True)
class Clock:
    """Turns periods into times on the wall, and back."""

    origin: datetime  # period 0, in UTC
    minutes: int
    zone: tzinfo
    dated: bool
    _hours: dict[int, str] = field(default_factory=dict, init=False, repr=False, compare=False)  # asked for often

    @classmethod
    def of(cls, start: datetime | None, minutes: int, timezone: str | None) -> "Clock":
        zone = _zone(timezone) if timezone else (start and start.tzinfo) or UTC
        return cls(_instant(start or _DAY_ONE, zone), minutes, zone, start is not None)

    def time(self, period: int) -> datetime:
        return (self.origin + timedelta(minutes=int(period) * self.minutes)).astimezone(self.zone)

    def day(self, period: int) -> str:
        date = self.time(period).date()
        return date.isoformat() if self.dated else f"day {(date - _DAY_ONE.date()).days + 1}"

    def day_number(self, period: int) -> int:
        """Day 0 is the calendar day of period 0."""
        return (self.time(period).date() - self.time(0).date()).days

    def midnight(self, day: int) -> int:
        """The period in which a day begins, on whichever side of the plan's start."""
        moment = datetime.combine(self.time(0).date() + timedelta(day), datetime.min.time(), self.zone)
        return (moment.astimezone(UTC) - self.origin) // timedelta(minutes=self.minutes)

    def time_of_day(self, period: int) -> int:
        """In periods from midnight, by the local clock."""
        time = self.time(period)
        return (time.hour * 60 + time.minute) // self.minutes

    def day_name(self, number: int) -> str:
        """Such as "4 January"."""
        day = self.time(0).date() + timedelta(number)
        return f"{day.day} {day:%B}" if self.dated else f"day {number + 1}"

    def day_title(self, number: int) -> str:
        """Such as "Mon 4 Jan"."""
        day = self.time(0).date() + timedelta(number)
        return f"{day:%a} {day.day} {day:%b}" if self.dated else f"Day {number + 1}"

    def days_name(self, first: int, last: int) -> str:
        if last - first == 6:
            return f"in the week of {self.day_name(first)}"
        return (
            f"on {self.day_name(first)}" if first == last else f"from {self.day_name(first)} to {self.day_name(last)}"
        )

    def duration(self, periods: float) -> str:
        return f"{round(periods * self.minutes / 60, 2):g} h"

    def hour(self, period: int) -> str:
        """HH:MM, with the offset from UTC only where that time occurs twice."""
        if period not in self._hours:
            time = self.time(period)
            twice = time.replace(fold=0).utcoffset() != time.replace(fold=1).utcoffset()
            self._hours[period] = time.isoformat(timespec="minutes")[11:] if twice else f"{time:%H:%M}"
        return self._hours[period]

    def hour_of_day(self, periods: int) -> str:
        """HH:MM, so many periods after a midnight."""
        return "{:02}:{:02}".format(*divmod(periods * self.minutes % (24 * 60), 60))

    def hours(self, start: int, end: int) -> str:
        return f"{self.hour(start)}–{self.hour(end)}"

    def label(self, period: int) -> str:
        return f"{self.day(period)} {self.hour(period)}"

    def stretch(self, start: int, end: int) -> str:
        return f"{self.label(start)} to {self.hour(end) if self.day(start) == self.day(end) else self.label(end)}"

    def periods_until(self, time: datetime) -> float:
        return (_instant(time, self.zone) - self.origin) / timedelta(minutes=self.minutes)

    def period(self, time: datetime) -> int:
        period, rest = divmod(_instant(time, self.zone) - self.origin, timedelta(minutes=self.minutes))
        if rest:
            shown = f"{time:%H:%M:%S}" if time.second else f"{time:%H:%M}"
            nearest = f"{self.hour(period)} or {self.hour(period + 1)}"
            raise InputError(f"{shown} is off the grid of {self.minutes}-minute periods; use {nearest}")
        return period


WEEK = 7  # days


class Calendar(NamedTuple):
    """For each period: its day, and its time of day in periods from midnight by the local clock."""

    day: tuple[int, ...]
    time_of_day: tuple[int, ...]

    @property
    def days(self) -> int:
        return self.day[-1] + 1


@lru_cache(maxsize=8)
def calendar(clock: Clock, periods: int) -> Calendar:
    """The day of each period, and its place in that day."""
    times = [clock.time(period) for period in range(periods)]
    # Where the clocks go back over midnight, the days still never do.
    days = tuple(accumulate(((time.date() - times[0].date()).days for time in times), max))
    return Calendar(days, tuple((time.hour * 60 + time.minute) // clock.minutes for time in times))


def _instant(time: datetime, zone: tzinfo) -> datetime:
    if not 1900 <= time.year <= 9000:
        raise InputError(f"the year {time.year} is outside 1900 to 9000")
    if time.tzinfo is not None:
        return time.astimezone(UTC)
    first, second = (time.replace(tzinfo=zone, fold=fold) for fold in (0, 1))
    if first.utcoffset() == second.utcoffset():
        return first.astimezone(UTC)
    if first.astimezone(UTC) > second.astimezone(UTC):
        raise InputError(f"{time:%Y-%m-%d %H:%M} does not exist in {zone}: the clocks go forward over it")
    early, late = (moment.isoformat(timespec="minutes")[11:] for moment in (first, second))
    raise InputError(
        f"{time:%Y-%m-%d %H:%M} occurs twice in {zone}: the clocks go back; write {early} for the first or {late} for "
        "the second"
    )
