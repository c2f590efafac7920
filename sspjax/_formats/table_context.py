"""What every table is read with: the settings, the way numbers and dates are spelt, the clock, and known names."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from sspjax import _limits
from sspjax._errors import InputError, suggestion
from sspjax._formats.cells import date_of, date_orders_in, decimal_marks_in, key_of, number_of, text_of, time_of
from sspjax._formats.table import Row, Table
from sspjax._model.clock import Clock

NOBODY = "-"  # an empty list, where a blank cell would mean all
_SETTINGS = ["name", "period_minutes", "transition_cost", "timezone", "date_order", "decimal"]
_DATED = ("demand", "shifts", "pins", "tasks")


class Names:
    """The names in one column, to be referred to in any letter case."""

    def __init__(self, kind: str, table: Table) -> None:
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

    def one(self, cell: Any) -> str:
        if (name := self._by_key.get(text_of(cell).casefold())) is None:
            raise InputError(f"unknown {self.kind} {text_of(cell)!r:.80}{suggestion(text_of(cell), self.rows)}")
        return name

    def many(self, cell: Any) -> list[str]:
        if text_of(cell).casefold() in self._by_key:
            return [self.one(cell)]
        parts = [] if text_of(cell) == NOBODY else re.split(";" if ";" in str(cell) else r"[,|\n]", str(cell))
        return list(dict.fromkeys(self.one(part) for part in parts if text_of(part)))


def _choice(options: dict[str, str]) -> Any:
    def parse(cell: Any) -> str:
        if key_of(cell) not in options:
            raise InputError(f"expected {' or '.join(options)}, got {text_of(cell)!r:.40}")
        return options[key_of(cell)]

    return parse


def _timezone(cell: Any) -> str:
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
        numeric = [*tables["activities"].cells("under_cost", "over_cost"), *tables["preferences"].cells("cost")]
        numeric += [*tables["settings"].cells("value"), *(cell for _, row in tables["demand"].body for cell in row[2:])]
        by_commas = "." if tables["demand"].delimiter == "," else None
        self._mark = self._setting("decimal", _choice({"point": ".", "comma": ","})) or _only(decimal_marks_in(numeric))
        self._fallback_mark = by_commas
        dates = [cell for name in _DATED for cell in tables[name].cells("date")]
        orders = date_orders_in(dates)
        self._order = self._setting("date_order", _choice({"dmy": "dmy", "mdy": "mdy"})) or _only(orders)
        self._dates: dict[Any, date] = {}
        self.name = self._setting("name", text_of)
        self.minutes = self._setting("period_minutes", self._period_minutes) or 15
        self.transition_cost = self._setting("transition_cost", self.number) or 0
        self.timezone = self._setting("timezone", _timezone)
        for cell in set(dates):
            with suppress(InputError):  # told when its row is read
                self.day(cell)
        self.first_day = min(self._dates.values(), default=date(2001, 1, 1))
        self.start = self._midnight(self.first_day)
        self.clock = Clock.of(self.start, self.minutes, self.timezone)

    def _setting(self, name: str, parse: Any) -> Any:
        if name in self._settings:
            with self._settings[name] as row:
                return row.optional("value", parse)
        return None

    def _period_minutes(self, cell: Any) -> int:
        if (minutes := self.number(cell)) not in range(1, 1441):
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

    def number(self, cell: Any) -> float:
        # In a comma-separated file 1.234 is a fraction, but "1,234" may still be either.
        return number_of(cell, self._mark or (self._fallback_mark if "," not in str(cell) else None))

    def periods(self, cell: Any) -> int:
        """Of a cell in minutes."""
        periods, rest = divmod(minutes := self.number(cell), self.minutes)
        if rest:
            raise InputError(f"{minutes:g} minutes is not a whole number of {self.minutes}-minute periods")
        return int(periods)

    def day(self, cell: Any) -> date:
        if cell not in self._dates:
            if not 1900 < (day := date_of(cell, self._order)).year < 9000:
                raise InputError(f"the year of {text_of(cell)!r:.40} is outside 1901 to 8999")
            self._dates[cell] = day
        return self._dates[cell]

    def period(self, cell: Any, day: date, not_before: int | None = None) -> int:
        """The time on that day; or, with `not_before`, its first occurrence from that period on."""
        typed = time_of(cell)
        if typed.day and not 1900 < typed.day.year < 9000:
            raise InputError(f"the year of {text_of(cell)!r:.40} is outside 1901 to 8999")
        moment = typed.on(day)
        if not_before is not None and typed.day is None:
            earlier = self.clock.time(not_before - 1)
            moment = typed.on(earlier.date())
            if moment <= (earlier if moment.tzinfo else earlier.replace(tzinfo=None)):
                moment += timedelta(1)
        period = self.clock.period(moment)
        if period < (not_before or 0):
            raise InputError(f"{text_of(cell)} is before {self.clock.label(not_before or 0)}")
        _limits.require(period, _limits.PERIODS, f"periods since the first date, {self.first_day}")
        return period

    def end_of_day(self, period: int) -> int:
        """The first period that is not on the same day."""
        day = self.clock.time(period).date()
        return next(later for later in range(period, period + 3000) if self.clock.time(later).date() > day)
