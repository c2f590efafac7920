"""How this workbook spells its numbers and dates, by its settings or by what its cells show."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from datetime import date, time, timedelta
from typing import Any

from sspjax import _limits
from sspjax._errors import InputError, suggestion
from sspjax._exact import exact
from sspjax.importing.synonyms import SIZING
from sspjax.importing.table import Row, Table
from sspjax.model.clock import Clock
from sspjax.plan.fields import Day, recurring_days
from sspjax.plan.timeline import days_between
from sspjax.spelling.cells import (
    date_of,
    date_orders_in,
    date_range_of,
    decimal_marks_in,
    key_of,
    lacks_year,
    number_of,
    text_of,
    time_of,
)

SETTINGS = ["name", "period_minutes", "transition_cost", "timezone", "date_order", "decimal", "start_date", "end_date"]
SETTINGS += ["demand_minutes", "round_times", "target_cost", "language", "workplace", "week_starts", "blank_wage"]
SETTINGS += [*SIZING, "weekly_wage_budget", "country", "full_time_hours"]
SETTINGS += ["sunday_rate", "holiday_rate", "overtime_after", "overtime_rate"]
_OTHER_NAMES = {
    "weekstart": "week_starts",
    "weekstartson": "week_starts",
    "firstdayofweek": "week_starts",
    "aht": "handle_seconds",
    "bankholidayrate": "holiday_rate",
    "publicholidayrate": "holiday_rate",
    "overtimethreshold": "overtime_after",
    "fulltime": "full_time_hours",
    "fulltimehoursperweek": "full_time_hours",
}
_UNIT_OF_HOURS = r"(?i) ?\((h|hrs?|hours)?( ?(per|a|/) ?week)?\)$"  # as in "Overtime after (h per week)"
_NUMBERS = ["under_cost", "over_cost", "cost", "skip_cost", "value", "demand", "min_hours", "max_hours", "target_hours"]
_NUMBERS += ["wage", "pay", "premium", "amount"]
_DATES = ("date", "end_date", "start_date", "leaving_date")
_DAYS_AHEAD = 120  # from today: the middle of the year in which dates without one are taken to lie


def one_of(options: dict[str, str]) -> Callable[[Any], str]:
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


def label_of(cell: Any) -> str:
    """Text that names something."""
    if len(text := text_of(cell)) > _limits.NAME_LENGTH:
        raise InputError(f"a name has at most {_limits.NAME_LENGTH} characters")
    if not text or re.search("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", text):
        raise InputError(f"{text!r:.40} is blank, or holds a control character")
    return text


def clock_time(cell: Any) -> str:
    """As a plan has it."""
    return str(time_of(cell))


def _only(found: Iterable[str]) -> str | None:
    return next(iter(found)) if len(set(found)) == 1 else None


class Spelling:
    """Reads the settings, and then any cell's number or date."""

    def __init__(self, tables: dict[str, Table]) -> None:
        self.settings: dict[str, Row] = {}
        names = {key_of(own): own for own in SETTINGS} | _OTHER_NAMES
        for row in tables["settings"]:
            if (name := names.get(key_of(re.sub(_UNIT_OF_HOURS, "", text_of(row["setting"]))))) is None:
                typed = text_of(row["setting"])
                row.fault("setting", f"unknown setting {typed!r:.60}{suggestion(typed, SETTINGS)}")
            elif self.settings.setdefault(name, row) is not row:
                row.fault("setting", f"{name!r} is set twice")
        self.notes, self._tables = tables["settings"].notes, tables
        self._marks = self._decimal_marks()
        dates = list({cell for table in tables.values() for cell in table.cells(*_DATES)})
        dates += [end for cell in dates for end in date_range_of(cell) or ()]
        ends = [self.settings[own]["value"] for own in ("start_date", "end_date") if own in self.settings]
        self._order = self.setting("date_order", one_of({"dmy": "dmy", "mdy": "mdy"})) or _only(
            date_orders_in(dates + ends)
        )
        self._dates: dict[Any, date] = {}
        self._near = self._known_date(dates)

    def setting(self, name: str, parse: Callable[[Any], Any]) -> Any:
        return self.settings[name].optional("value", parse) if name in self.settings else None

    def _decimal_marks(self) -> dict[str, str | None]:
        """By table: the setting, or what its own cells show, or what all tables' do."""
        setting = self.setting("decimal", one_of({"point": ".", "comma": ","}))
        shown = {table.label: decimal_marks_in(table.cells(*_NUMBERS)) for table in self._tables.values()}
        overall = set().union(*shown.values())
        if len(overall) > 1 and not setting:
            commas, points = (next(label for label, own in shown.items() if mark in own) for mark in ",.")
            cause = f"{commas} has decimal commas and {points} points, so 1.200 or 1,200 is read by the cells around it"
            self.notes.tell(f"{cause}; keep to one, or add the setting `decimal`")
        return {label: setting or _only(own) or _only(overall) for label, own in shown.items()}

    def _known_date(self, cells: list[Any]) -> date:
        """The date that those without a year lie nearest to: `start_date`, or the middle one that has a year."""
        for candidates in ([self.settings["start_date"]["value"]] if "start_date" in self.settings else [], cells):
            known = []
            for cell in candidates:
                with suppress(InputError):
                    known.append(date_of(cell, self._order))
            if known:
                return sorted(known)[len(known) // 2]
        if first := min(filter(lacks_year, cells), default=None):
            self.notes.tell(
                f"dates such as {text_of(first)!r} have no year, so the coming ones are taken; set `start_date`"
            )
        return date.today() + timedelta(_DAYS_AHEAD)

    def number(self, cell: Any, table: Table, lowest: float = 0) -> float:
        # In a comma-separated file 1.234 is a fraction, but "1,234" may still be either.
        by_commas = "," in (table.delimiter, self._tables["demand"].delimiter) and "," not in str(cell)
        return number_of(cell, self._marks.get(table.label) or ("." if by_commas else None), lowest)

    def whole(self, cell: Any, table: Table) -> int:
        if (number := self.number(cell, table)) % 1 or number > _limits.PERIODS:
            raise InputError(f"expected a whole number up to {_limits.PERIODS}, got {number:g}")
        return int(number)

    def share(self, cell: Any, table: Table) -> float:
        """0.3, 30 and 30% are the same."""
        is_percent = text_of(cell).endswith("%")
        number = self.number(text_of(cell).rstrip("% ") if is_percent else cell, table)
        return float(exact(number) / 100) if is_percent or number > 1 else number

    def factor(self, cell: Any, table: Table) -> float:
        """1.5, x1.5 and 150% are the same."""
        text = text_of(cell).strip("x× ")
        if text.endswith("%"):
            return float(exact(self.number(text.rstrip("% "), table)) / 100)
        return self.number(text if isinstance(cell, str) else cell, table)

    def duration(self, cell: Any, table: Table, unit: int = 60, wanted: int | None = None) -> float:
        """A number of the `unit`, or a cell such as 37:30 or 45 min, in the `wanted` unit. Units are in minutes."""
        wanted = wanted or unit
        if isinstance(cell, time | timedelta):
            return (cell if isinstance(cell, timedelta) else time_of(cell).since_midnight) / timedelta(minutes=wanted)
        if match := re.fullmatch(r"(\d{1,4}):([0-5]\d)(:00)?", text_of(cell)):
            return (60 * int(match[1]) + int(match[2])) / wanted
        if match := re.fullmatch(r"(?i)([\d.,]+) ?(h|hrs?|hours?|(m|mins?|minutes?))", text_of(cell)):
            cell, unit = match[1], 1 if match[3] else 60
        return min(float(exact(self.number(cell, table)) * unit / wanted), _limits.NUMBER)

    def days(self, cell: Any) -> list[Day]:
        """One date, a range or a list of them, weekdays, or holidays."""
        if cell in self._dates or not isinstance(cell, str):
            return [self.day(cell)]
        if recurring := recurring_days(cell):
            return recurring
        if len(parts := [part for part in cell.split(";") if part.strip()]) > 1:
            return [day for part in parts for day in self.days(part.strip())]
        if (ends := date_range_of(cell)) is None:
            return [self.day(cell)]
        last = self.day(ends[1])
        return list(days_between(date_of(ends[0], self._order, last), last))

    def day(self, cell: Any) -> date:
        if cell not in self._dates:
            if not 1900 < (day := date_of(cell, self._order, self._near)).year < 9000:
                raise InputError(f"the year of {text_of(cell)!r:.40} is outside 1901 to 8999")
            self._dates[cell] = day
        return self._dates[cell]
