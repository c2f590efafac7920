"""A plan's dates and clock times as periods."""

from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta
from math import ceil, floor, gcd

from sspjax import _limits
from sspjax._errors import InputError
from sspjax.model.clock import WEEK, Clock
from sspjax.plan.document import Plan
from sspjax.plan.fields import Day
from sspjax.plan.notes import Notes
from sspjax.rules.match import SATURDAY, WEEKDAYS
from sspjax.spelling.cells import time_of

_DAY = timedelta(1)


def last_day_of(plan: Plan) -> date:
    """`end_date`; or the last date of need and shifts, and a week at least where the need goes by weekdays."""
    if plan.end_date:
        return plan.end_date
    need = [day for table in (plan.demand, plan.volumes, plan.cover) for row in table for day in row.date]
    given = [day for row in plan.shifts for day in row.date if isinstance(day, date)]
    others = [day for table in (plan.pins, plan.tasks) for row in table for day in row.date]
    dates = [day for day in (*need, *given, *others) if isinstance(day, date)]
    recurs = any(isinstance(day, str) for day in need) and (bool(plan.cover) or not given)
    return max([*dates, plan.start_date + timedelta((WEEK - 1) * (recurs or not dates))])


def days_between(first: date, last: date) -> list[date]:
    """Both ends count."""
    if last < first:
        raise InputError(f"{last} is before the first day, {first}")
    _limits.require((last - first).days, _limits.PERIODS, "days in a range")
    return [first + timedelta(number) for number in range((last - first).days + 1)]


class Timeline:
    """Period 0 is midnight of the plan's first day, which is day 0."""

    def __init__(self, plan: Plan, notes: Notes) -> None:
        self._notes, self._plan = notes, plan
        self.minutes, self.day_length = plan.period_minutes, 24 * 60 // plan.period_minutes
        self.first_day, self.last_day = plan.start_date, last_day_of(plan)
        self.dates = days_between(self.first_day, self.last_day)
        self.holidays = {own.date for own in plan.holidays}
        self.start = self._midnight(self.first_day)
        self.clock = Clock.of(self.start, self.minutes, plan.timezone)
        self._periods: dict[tuple, int] = {}
        self._off_grid: set[int] = set()  # minutes

    @property
    def week_starts(self) -> int:
        """The weekday, with Monday as 0. A plan of whole weeks that begins on a weekend keeps its own."""
        if self._plan.week_starts:
            return WEEKDAYS.index(self._plan.week_starts)
        keeps_its_own = self.first_day.weekday() >= SATURDAY and len(self.dates) % WEEK == 0
        return self.first_day.weekday() * keeps_its_own

    def _midnight(self, day: date) -> datetime:
        """With its offset, where the clocks change at midnight."""
        midnight = datetime.combine(day, time())
        try:
            Clock.of(midnight, self.minutes, self._plan.timezone)
        except InputError:
            aware = midnight.replace(tzinfo=Clock.of(None, self.minutes, self._plan.timezone).zone)
            return datetime.fromisoformat(aware.isoformat())
        return midnight

    def number(self, day: date) -> int:
        return (day - self.first_day).days

    def days(self, named: Iterable[Day]) -> list[date]:
        """Dates stand as they are. Weekdays and holidays are those of the plan."""
        found = [own for own in named if isinstance(own, date)]
        if recurring := {own for own in named if isinstance(own, str)}:
            holidays = self.holidays if "holiday" in recurring else ()
            found += [day for day in self.dates if WEEKDAYS[day.weekday()] in recurring or day in holidays]
        return sorted(set(found))

    def ranked_days(self, named: Iterable[Day]) -> dict[date, int]:
        """Each with how closely it is named. A date's need replaces a holiday's, and that a weekday's."""
        ranks = ((own, 3 if isinstance(own, date) else 2 if own == "holiday" else 1) for own in named)
        return {day: rank for own, rank in sorted(ranks, key=lambda pair: pair[1]) for day in self.days([own])}

    def in_periods(self, hours: float) -> float:
        return min(round(hours * 60 / self.minutes, 6), _limits.PERIODS)

    def whole_periods(self, minutes: float) -> int:
        """Raises unless that is a whole number, or times are rounded."""
        periods = self.in_periods(minutes / 60)
        if periods % 1 and not self._plan.round_times:
            self._off_grid.add(round(minutes))
            raise InputError(f"{round(minutes, 2):g} minutes is not a whole number of {self.minutes}-minute periods")
        return max(round(periods), periods > 0)

    def time_of_day(self, text: str) -> int:
        return self.whole_periods(time_of(text).since_midnight % _DAY / timedelta(minutes=1)) % self.day_length

    def period(self, text: str, day: date, not_before: int | None = None, fold: int | None = None) -> int:
        """The time on that day; or, with `not_before`, its first occurrence from that period on.

        `fold` settles a time that occurs twice: 0 for the first.
        """
        if (key := (text, day, not_before, fold)) not in self._periods:
            period = self.period_of(self._moment(text, day, not_before), fold)
            if period < (not_before or 0) - bool(self._plan.round_times and not_before):
                raise InputError(f"{text} is before {self.clock.label(not_before or 0)}")
            _limits.require(period, _limits.PERIODS, f"periods since the first date, {self.first_day}")
            self._periods[key] = max(period, not_before or 0)
        return self._periods[key]

    def _moment(self, text: str, day: date, not_before: int | None) -> datetime:
        typed = time_of(text)
        if typed.day and not 1900 < typed.day.year < 9000:
            raise InputError(f"the year of {text!r} is outside 1901 to 8999")
        if typed.offset and not self._plan.timezone:
            cause = "are read as the clock times written, and shifts are taken to be in the same zone"
            message = f"times with an offset, such as {text}, {cause}; the setting `timezone` converts them"
            self._notes.tell(message, cause=cause)
            typed = typed._replace(offset=None)
        if timedelta(hours=23, minutes=59) <= typed.since_midnight < _DAY and self.minutes > 1:
            typed = typed._replace(since_midnight=_DAY)
        moment = typed.on(day)
        if not_before is not None and typed.day is None and typed.since_midnight <= _DAY:
            earlier = self.clock.time(not_before - 1)
            moment = typed.on(earlier.date())
            leeway = timedelta(minutes=self.minutes / 2 * self._plan.round_times)
            if moment + leeway <= (earlier if moment.tzinfo else earlier.replace(tzinfo=None)):
                moment += _DAY
        return moment

    def period_of(self, moment: datetime, fold: int | None = None) -> int:
        if fold is not None and self.occurs_twice(moment):
            moment = moment.replace(tzinfo=self.clock.zone, fold=fold)
        periods = self.clock.periods_until(moment)
        if periods % 1 and self._plan.round_times:
            self._notes.guesses[:] = dict.fromkeys([*self._notes.guesses, "times are rounded to the nearest period"])
            return floor(periods + 0.5)
        if periods % 1:
            self._off_grid.add(round(periods * self.minutes))
        return self.clock.period(moment)

    def around(self, first: datetime, end: datetime) -> range:
        """The fewest periods that hold this stretch, on whichever side of the plan's start it lies."""
        return range(floor(self._until(first, is_earlier=True)), ceil(self._until(end, is_earlier=False)))

    def inside(self, first: datetime, end: datetime) -> range:
        """The periods that lie wholly in this stretch."""
        return range(ceil(self._until(first, is_earlier=False)), floor(self._until(end, is_earlier=True)))

    def _until(self, moment: datetime, is_earlier: bool) -> float:
        """A time that occurs twice or not at all is taken at its earlier reading, or else at its later one."""
        moment += timedelta(minutes=(moment.hour, moment.minute) == (23, 59) and self.minutes > 1)
        if moment.tzinfo is None:
            readings = [moment.replace(tzinfo=self.clock.zone, fold=fold).astimezone(UTC) for fold in (0, 1)]
            moment = min(readings) if is_earlier else max(readings)
        return self.clock.periods_until(moment)

    def whole_days(self, first: date, last: date) -> range:
        return self.around(datetime.combine(first, time()), datetime.combine(last + _DAY, time()))

    def occurs_twice(self, moment: datetime) -> bool:
        first, second = (moment.replace(tzinfo=self.clock.zone, fold=fold).astimezone(UTC) for fold in (0, 1))
        return moment.tzinfo is None and first < second

    def tell_of_grid(self) -> None:
        if self._off_grid:
            fitting = gcd(self.minutes, *self._off_grid)
            remedy = "would fit them; or the setting `round_times`, yes, rounds them to the grid"
            self._notes.tell(
                f"some times are off the grid: period_minutes {fitting} {remedy}", bool(self._notes.problems)
            )

    def end_of_day(self, period: int) -> int:
        """The first period that is not on the same day."""
        day = self.clock.time(period).date()
        return next(later for later in range(period, period + 3000) if self.clock.time(later).date() > day)
