"""What every table is read with: the settings, the way numbers and dates are spelt, the clock, and known names."""

import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from functools import partial
from itertools import pairwise
from math import floor, gcd
from typing import Any

from sspjax import _limits
from sspjax._errors import InputError, suggestion
from sspjax.formats.tables.cells import (
    date_of,
    date_orders_in,
    date_range_of,
    decimal_marks_in,
    is_among,
    key_of,
    lacks_year,
    number_of,
    text_of,
    time_of,
    weekdays_of,
)
from sspjax.formats.tables.synonyms import ALL, NO, SIZING
from sspjax.formats.tables.table import Row, Table
from sspjax.model.clock import Clock

NOBODY = "-"  # an empty list, where a blank cell would mean all
_SETTINGS = ["name", "period_minutes", "transition_cost", "timezone", "date_order", "decimal"]
_SETTINGS += ["start_date", "end_date", "demand_minutes", "round_times", "target_cost", "language", "workplace"]
_SETTINGS += [*SIZING, "weekly_wage_budget"]
_DATED = ("demand", "volumes", "cover", "shifts", "pins", "tasks")
_NUMBERS = ["under_cost", "over_cost", "cost", "skip_cost", "value", "demand", "min_hours", "max_hours", "target_hours"]
_NUMBERS += ["wage", "pay"]
_TARGET_COST_PER_HOUR_SQUARED = 4
_DAYS_AHEAD = 120  # from today: the middle of the year in which dates without one are taken to lie
_FAR_DAYS = 21  # between two dates with none in between


class Names:
    """The names in one column, to be referred to in any letter case."""

    def __init__(self, kind: str, table: Iterable[Row]) -> None:
        self.kind = kind
        self.rows: dict[str, Row] = {}
        self._by_key: dict[str, str] = {}
        for row in table:
            with row:
                name = row.read(kind, text_of)
                if len(name) > _limits.NAME_LENGTH:
                    raise row.fault(kind, f"a name has at most {_limits.NAME_LENGTH} characters")
                if (twin := self._by_key.setdefault(name.casefold(), name)) in self.rows:
                    raise row.fault(kind, f"{name!r} is in row {self.rows[twin].number} already")
                self.rows[name] = row

    def knows(self, cell: Any) -> bool:
        return text_of(cell).casefold() in self._by_key

    def one(self, cell: Any) -> str:
        if (name := self._by_key.get(text_of(cell).casefold())) is None:
            raise InputError(f"unknown {self.kind} {text_of(cell)!r:.80}{suggestion(text_of(cell), self.rows)}")
        return name

    def many(self, cell: Any) -> list[str]:
        if text_of(cell).casefold() in self._by_key:
            return [self.one(cell)]
        if is_among(cell, ALL):
            return list(self.rows)
        parts = [] if text_of(cell) == NOBODY else re.split(";" if ";" in str(cell) else r"[,|\n]", str(cell))
        parts = [own for part in parts for own in ([part] if self.knows(part) else re.split(r"[/&+]|\band\b", part))]
        if not any(map(text_of, parts)) and text_of(cell) != NOBODY:
            raise InputError(f"expected names, or {NOBODY} for none, got {text_of(cell)!r:.40}")
        return list(dict.fromkeys(self.one(part) for part in parts if text_of(part)))


def _choice(options: dict[str, str]) -> Any:
    def parse(cell: Any) -> str:
        if key_of(cell) not in options:
            raise InputError(f"expected {' or '.join(options)}, got {text_of(cell)!r:.40}")
        return options[key_of(cell)]

    return parse


def timezone_of(cell: Any) -> str:
    from zoneinfo import available_timezones

    name = {zone.casefold(): zone for zone in available_timezones()}.get(text_of(cell).casefold(), text_of(cell))
    Clock.of(None, 15, name)
    return name


def _only(found: Iterable[str]) -> str | None:
    return next(iter(found)) if len(set(found)) == 1 else None


class Context:
    def __init__(self, tables: dict[str, Table]) -> None:
        self._settings: dict[str, Row] = {}
        for row in tables["settings"]:
            name = next((name for name in _SETTINGS if key_of(name) == key_of(row["setting"])), None)
            if name is None:
                row.fault(
                    "setting",
                    f"unknown setting {text_of(row['setting'])!r:.60}{suggestion(text_of(row['setting']), _SETTINGS)}",
                )
            elif self._settings.setdefault(name, row) is not row:
                row.fault("setting", f"{name!r} is set twice")
        self.notes, self._tables = tables["settings"].notes, tables
        self._marks = self._decimal_marks()
        number = partial(self.number, table=tables["settings"])
        self.name = self.setting("name", text_of)
        self.workplace = self.setting("workplace", text_of)
        self.minutes = self.setting("period_minutes", self._period_minutes) or 15
        self.transition_cost = self.setting("transition_cost", number)
        self.timezone = self.setting("timezone", timezone_of)
        self.target_cost = self.setting("target_cost", number)
        if self.target_cost is None:
            self.target_cost = _TARGET_COST_PER_HOUR_SQUARED * self.minutes**2 / 60**2
        self._rounds = self.setting("round_times", lambda cell: not is_among(cell, NO))
        self._off_grid: set[int] = set()  # minutes
        self.demand_step = self.setting("demand_minutes", partial(self.periods, table=tables["settings"]))

        dates = [cell for table in tables.values() for cell in table.cells("date", "end_date")]
        dates += [end for cell in set(dates) for end in date_range_of(cell) or ()]
        self._order = self.setting("date_order", _choice({"dmy": "dmy", "mdy": "mdy"})) or _only(date_orders_in(dates))
        self._dates: dict[Any, date] = {}
        self._periods: dict[tuple, int] = {}
        self._near = self._known_date(dates)
        self.first_day, self.last_day, self.is_whole_weeks = self._plan()
        self.start = self._midnight(self.first_day)
        self.clock = Clock.of(self.start, self.minutes, self.timezone)

    def _decimal_marks(self) -> dict[str, str | None]:
        """By table: the setting, or what its own cells show, or what all tables' do."""
        setting = self.setting("decimal", _choice({"point": ".", "comma": ","}))
        shown = {table.label: decimal_marks_in(table.cells(*_NUMBERS)) for table in self._tables.values()}
        overall = set().union(*shown.values())
        if len(overall) > 1 and not setting:
            commas, points = (next(label for label, own in shown.items() if mark in own) for mark in ",.")
            cause = f"{commas} has decimal commas and {points} points, so 1.200 or 1,200 is read by the cells around it"
            self.notes.tell(f"{cause}; keep to one, or add the setting `decimal`")
        return {label: setting or _only(own) or _only(overall) for label, own in shown.items()}

    def _known_date(self, cells: list[Any]) -> date:
        """The date that those without a year lie nearest to: `start_date`, or the middle one that has a year."""
        for candidates in ([self._settings["start_date"]["value"]] if "start_date" in self._settings else [], cells):
            known = []
            for cell in set(candidates):
                with suppress(InputError):
                    known.append(date_of(cell, self._order))
            if known:
                return sorted(known)[len(known) // 2]
        if first := next(filter(lacks_year, cells), None):
            self.notes.tell(
                f"dates such as {text_of(first)!r} have no year, so the coming ones are taken; set `start_date`"
            )
        return date.today() + timedelta(_DAYS_AHEAD)

    def _plan(self) -> tuple[date, date, bool]:
        """The first and last day, and whether the plan is to reach that last day even where no row does."""
        rows: dict[date, list[Row]] = defaultdict(list)
        for row in (row for name in _DATED for row in self._tables[name] if "date" in row.cells):
            with suppress(InputError):  # weekdays, or told when its row is read
                for day in self._listed(row["date"]):
                    rows[day].append(row)
                if row.table is self._tables["shifts"] and "end_date" in row.cells and self._repeats(row):
                    rows[self.day(row["end_date"])].append(row)
        days = sorted(rows) or self._days_of_requests()
        for earlier, later in pairwise(sorted(rows)):
            if (later - earlier).days > _FAR_DAYS:
                is_first = sum(len(rows[day]) for day in days if day <= earlier) * 2 < sum(map(len, rows.values()))
                lone, other = (earlier, later) if is_first else (later, earlier)
                rows[lone][0].warn(
                    "date",
                    f"{lone} is {(later - earlier).days} days from the next date, {other}; check its year and month",
                )
        first, last = self.setting("start_date", self.day), self.setting("end_date", self.day)
        if not (first or days) and any(
            weekdays_of(cell) for name in _DATED for cell in self._tables[name].cells("date")
        ):
            first = date.today() + timedelta(7 - date.today().weekday())
            self.notes.guesses.append(
                f"the week starts on the coming Monday, {first}; the setting `start_date` chooses another"
            )
        first = first or min(days, default=date(2001, 1, 1))
        recurs = any(
            weekdays_of(cell) for cell in {cell for name in _DATED[:3] for cell in self._tables[name].cells("date")}
        )
        is_open = not days or (
            recurs and not any(row.table.label == self._tables["shifts"].label for own in rows.values() for row in own)
        )
        is_open |= bool(self._tables["cover"].rows) and recurs
        reaches = bool(last or self._tables["cover"].rows) or (is_open and bool(self._tables["shift_types"].rows))
        return first, last or max([*days, first + timedelta(6 * is_open)]), reaches

    def _days_of_requests(self) -> list[date]:
        """Where nothing else has dates, the headers of that grid are the plan's."""
        days = set()
        for row in (row for row in self._tables["requests"] if "is_in_grid" in row.cells):
            with suppress(InputError):
                days.add(self.day(row["date"]))
        return sorted(days) if self.notes.is_workplace else []

    def _repeats(self, row: Row) -> bool:
        """Whether a shift's `end_date` is too far away to be just that of its end."""
        overnight = time_of(row["end"]).since_midnight <= time_of(row["start"]).since_midnight
        return (
            "is_one_stretch" not in row.cells and (self.day(row["end_date"]) - self.day(row["date"])).days > overnight
        )

    def setting(self, name: str, parse: Any) -> Any:
        if name in self._settings:
            with self._settings[name] as row:
                return row.optional("value", parse)
        return None

    def setting_row(self, name: str) -> Row | None:
        row = self._settings.get(name)
        return row if row and "value" in row.cells else None

    def _period_minutes(self, cell: Any) -> int:
        if (minutes := self.number(cell, self._tables["settings"])) not in range(1, 1441):
            raise InputError(f"expected whole minutes from 1 to 1440, got {minutes:g}")
        return int(minutes)

    def _midnight(self, day: date) -> datetime:
        """With its offset, where the clocks change at midnight."""
        midnight = datetime.combine(day, time())
        try:
            Clock.of(midnight, self.minutes, self.timezone)
        except InputError:
            aware = midnight.replace(tzinfo=Clock.of(None, self.minutes, self.timezone).zone)
            return datetime.fromisoformat(aware.isoformat())
        return midnight

    def number(self, cell: Any, table: Table, lowest: float = 0) -> float:
        # In a comma-separated file 1.234 is a fraction, but "1,234" may still be either.
        by_commas = "," in (table.delimiter, self._tables["demand"].delimiter) and "," not in str(cell)
        return number_of(cell, self._marks.get(table.label) or ("." if by_commas else None), lowest)

    def whole(self, cell: Any, table: Table) -> int:
        if (number := self.number(cell, table)) % 1 or number > _limits.PERIODS:
            raise InputError(f"expected a whole number up to {_limits.PERIODS}, got {number:g}")
        return int(number)

    def hours(self, cell: Any, table: Table, unit: int = 60) -> float:
        """A duration in periods: a number of hours, or of another unit in minutes; or a cell such as 37:30."""
        if isinstance(cell, time | timedelta):
            since = cell if isinstance(cell, timedelta) else time_of(cell).since_midnight
            return since / timedelta(minutes=self.minutes)
        if match := re.fullmatch(r"(\d{1,4}):([0-5]\d)(:00)?", text_of(cell)):
            return (60 * int(match[1]) + int(match[2])) / self.minutes
        if match := re.fullmatch(r"(?i)([\d.,]+) ?(h|hrs?|hours?|(m|mins?|minutes?))", text_of(cell)):
            cell, unit = match[1], 1 if match[3] else 60
        return min(round(self.number(cell, table) * unit / self.minutes, 6), _limits.PERIODS)

    def periods(self, cell: Any, table: Table, unit: int = 1) -> int:
        """Of a cell in minutes, or in another unit."""
        periods = self.hours(cell, table, unit)
        if periods % 1 and not self._rounds:
            self._off_grid.add(round(periods * self.minutes))
            raise InputError(
                f"{round(periods * self.minutes, 2):g} minutes is not a whole number of {self.minutes}-minute periods"
            )
        return max(round(periods), periods > 0)

    def days(self, cell: Any) -> list[date]:
        """One date, a range or a list of them, or those of the plan that fall on the cell's weekdays."""
        if cell in self._dates or (weekdays := weekdays_of(cell)) is None:
            return self._listed(cell)
        days = (self.first_day + timedelta(number) for number in range((self.last_day - self.first_day).days + 1))
        return [day for day in days if day.weekday() in weekdays]

    def _listed(self, cell: Any) -> list[date]:
        if cell in self._dates or not isinstance(cell, str):
            return [self.day(cell)]
        if len(parts := [part for part in cell.split(";") if part.strip()]) > 1:
            return sorted({day for part in parts for day in self._listed(part)})
        if (ends := date_range_of(cell)) is None:
            return [self.day(cell)]
        last = self.day(ends[1])
        return self.between(date_of(ends[0], self._order, last), last)

    @staticmethod
    def between(first: date, last: date) -> list[date]:
        """Both ends count."""
        if last < first:
            raise InputError(f"{last} is before the first day, {first}")
        _limits.require((last - first).days, _limits.PERIODS, "days in a range")
        return [first + timedelta(number) for number in range((last - first).days + 1)]

    def day(self, cell: Any) -> date:
        if cell not in self._dates:
            if not 1900 < (day := date_of(cell, self._order, self._near)).year < 9000:
                raise InputError(f"the year of {text_of(cell)!r:.40} is outside 1901 to 8999")
            self._dates[cell] = day
        return self._dates[cell]

    def period(self, cell: Any, day: date, not_before: int | None = None, fold: int | None = None) -> int:
        """The time on that day; or, with `not_before`, its first occurrence from that period on.

        `fold` settles a time that occurs twice: 0 for the first.
        """
        if (key := (type(cell), cell, day, not_before, fold)) not in self._periods:
            period = self.period_of(self._moment(cell, day, not_before), fold)
            if period < (not_before or 0) - bool(self._rounds and not_before):
                raise InputError(f"{text_of(cell)} is before {self.clock.label(not_before or 0)}")
            _limits.require(period, _limits.PERIODS, f"periods since the first date, {self.first_day}")
            self._periods[key] = max(period, not_before or 0)
        return self._periods[key]

    def _moment(self, cell: Any, day: date, not_before: int | None) -> datetime:
        typed = time_of(cell)
        if typed.day and not 1900 < typed.day.year < 9000:
            raise InputError(f"the year of {text_of(cell)!r:.40} is outside 1901 to 8999")
        if typed.offset and not self.timezone:
            cause = "are read as the clock times written, and shifts are taken to be in the same zone"
            self.notes.tell(
                f"times with an offset, such as {text_of(cell)}, {cause}; the setting `timezone` converts them",
                cause=cause,
            )
            typed = typed._replace(offset=None)
        if timedelta(hours=23, minutes=59) <= typed.since_midnight < timedelta(1) and self.minutes > 1:
            typed = typed._replace(since_midnight=timedelta(1))
        moment = typed.on(day)
        if not_before is not None and typed.day is None and typed.since_midnight <= timedelta(1):
            earlier = self.clock.time(not_before - 1)
            moment = typed.on(earlier.date())
            leeway = timedelta(minutes=self.minutes / 2 * bool(self._rounds))
            if moment + leeway <= (earlier if moment.tzinfo else earlier.replace(tzinfo=None)):
                moment += timedelta(1)
        return moment

    def period_of(self, moment: datetime, fold: int | None = None) -> int:
        if fold is not None and self.occurs_twice(moment):
            moment = moment.replace(tzinfo=self.clock.zone, fold=fold)
        periods = self.clock.periods_until(moment)
        if periods % 1 and self._rounds:
            self.notes.guesses[:] = dict.fromkeys([*self.notes.guesses, "times are rounded to the nearest period"])
            return floor(periods + 0.5)
        if periods % 1:
            self._off_grid.add(round(periods * self.minutes))
        return self.clock.period(moment)

    def occurs_twice(self, moment: datetime) -> bool:
        first, second = (moment.replace(tzinfo=self.clock.zone, fold=fold).astimezone(UTC) for fold in (0, 1))
        return moment.tzinfo is None and first < second

    def tell_of_grid(self) -> None:
        if self._off_grid:
            fitting = gcd(self.minutes, *self._off_grid)
            remedy = (
                f"period_minutes {fitting} would fit them; or the setting `round_times`, yes, rounds them to the grid"
            )
            self.notes.tell(f"some times are off the grid: {remedy}", bool(self.notes.problems))

    def end_of_day(self, period: int) -> int:
        """The first period that is not on the same day."""
        day = self.clock.time(period).date()
        return next(later for later in range(period, period + 3000) if self.clock.time(later).date() > day)
