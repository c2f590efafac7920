"""Text, numbers, dates and times as people type them and as spreadsheets store them."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from typing import Any, NamedTuple

from sspjax import _limits
from sspjax._errors import InputError

_EXCEL_EPOCH = datetime(1899, 12, 30)
_MONTHS = ("january february march april may june july august september october november december").split()  # noqa: SIM905
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_MIDNIGHT = re.compile(r"[ t](0?0:00(:00(\.0+)?)?|12:00(:00)? ?am)z?$")
_NUMERIC_DATE = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?")
_TIME = re.compile(
    r"(?:(?P<date>\d{4}-\d\d-\d\d)[ t])?(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.0+)?)?|h)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?)? ?(?P<offset>z|[+-]\d\d:\d\d)?"
)
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{re.escape(other)} ']\d{{3}})+({re.escape(mark)}\d*)?")
    for mark, other in (".,", ",.")
}
_PLAIN = {mark: re.compile(rf"[+-]?(\d+{re.escape(mark)}?\d*|{re.escape(mark)}\d+)([eE][+-]?\d+)?") for mark in ".,"}


def text_of(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = "" if cell is None else re.sub("[\u200b\ufeff\u00ad\u200e\u200f]", "", str(cell))
    return " ".join(unicodedata.normalize("NFC", text).split())


def key_of(cell: Any) -> str:
    """For comparing names and headers: letter case, spaces, hyphens and underscores do not count."""
    return re.sub(r"[ _\-]+", "", text_of(cell).casefold()) or text_of(cell)


def _readings(text: str) -> dict[str, float]:
    """The number under each decimal mark that makes sense of it."""
    readings, text = {}, text.strip("$€£ ").replace("−", "-").replace("’", "'")
    for mark in ".," if len(text) < 100 else "":
        if _PLAIN[mark].fullmatch(text) or _GROUPED[mark].fullmatch(text):
            readings[mark] = float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
    return readings


def decimal_marks_in(cells: Iterable[Any]) -> set[str]:
    """The marks that some cell can only be read with."""
    readings = (_readings(text_of(cell)) for cell in {c for c in cells if isinstance(c, str)})
    return {mark for reading in readings if len(reading) == 1 for mark in reading}


def number_of(cell: Any, mark: str | None) -> float:
    if type(cell) in (int, float):
        values = {float(min(cell, 1e300))}
    else:
        readings = _readings(text_of(cell))
        values = {readings[mark]} if mark in readings else set(readings.values())
    if len(values) > 1:
        raise InputError(
            f"{text_of(cell)!r} could be {min(values):g} or {max(values):g}; add the setting `decimal` with the value "
            "`point` or `comma`"
        )
    if not values or not 0 <= min(values) <= _limits.NUMBER:
        raise InputError(f"expected a number from 0 to {_limits.NUMBER:g}, got {text_of(cell)!r:.40}")
    return values.pop()


def _date_text(cell: Any) -> str:
    return _MIDNIGHT.sub("", _WEEKDAY.sub("", text_of(cell).lower()))


def date_orders_in(cells: Iterable[Any]) -> set[str]:
    """The orders, `dmy` or `mdy`, that some cell can only be read in."""
    matches = (_NUMERIC_DATE.fullmatch(_date_text(cell)) for cell in {c for c in cells if isinstance(c, str)})
    pairs = [(int(match[1]), int(match[3])) for match in matches if match and int(match[1]) <= 31]
    return {"dmy" if first > 12 else "mdy" for first, second in pairs if (first > 12) != (second > 12)}


def date_of(cell: Any, order: str | None) -> date:
    if isinstance(cell, datetime) and cell.time() != time():
        raise InputError(f"expected a date alone, got {cell:%Y-%m-%d %H:%M}")
    if isinstance(cell, date):
        return date(cell.year, cell.month, cell.day)
    text = _date_text(cell)
    try:
        if re.fullmatch(r"[2-7]\d{4}", text):  # a spreadsheet's day number
            return (_EXCEL_EPOCH + timedelta(int(text))).date()
        year, month, day = _date_parts(text, order)
        return date(year if year > 99 else year + (1900 if year > 68 else 2000), month, day)
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(f"expected a date such as 2027-01-04, got {text_of(cell)!r:.40}") from None


def _date_parts(text: str, order: str | None) -> tuple[int, int, int]:
    if re.fullmatch(r"\d{8}", text):
        return int(text[:4]), int(text[4:6]), int(text[6:])
    if match := _NUMERIC_DATE.fullmatch(text):
        first, second, last = int(match[1]), int(match[3]), int(match[4])
        if first > 31:
            return first, second, last
        order = order or ("dmy" if match[2] == "." or first == second or first > 12 else "mdy" if second > 12 else None)
        if order is None:
            raise InputError(
                f"{text!r} could have the day or the month first; add the setting `date_order`: `dmy` or `mdy`"
            )
        return (last, second, first) if order == "dmy" else (last, first, second)
    (word,) = re.findall(r"[a-z]{3,}", text)
    (month,) = (number for number, name in enumerate(_MONTHS, 1) if name.startswith(word))
    day, year = map(int, re.findall(r"\d+", text))
    return (day, month, year) if day > 31 else (year, month, day)


class TimeOfDay(NamedTuple):
    since_midnight: timedelta  # up to 24 hours
    offset: tzinfo | None = None
    day: date | None = None  # where the cell names its own date

    def on(self, day: date) -> datetime:
        return datetime.combine(self.day or day, time(), self.offset) + self.since_midnight


def time_of(cell: Any) -> TimeOfDay:
    day, since = None, None
    if isinstance(cell, str) and re.fullmatch(r"0[.,](\d|\d{3,20})", text_of(cell)):
        cell = float(text_of(cell).replace(",", "."))
    if isinstance(cell, datetime):  # a spreadsheet shows 24:00 as a day after its epoch
        day = cell.date() if cell.year > 1904 else None
        since = cell - datetime.combine(cell, time()) or timedelta(days=day is None and cell.day != 30)
    elif isinstance(cell, time):
        since = datetime.combine(date.min, cell) - datetime.min
    elif isinstance(cell, timedelta) or (isinstance(cell, float) and 0 <= cell < 1):
        since = cell if isinstance(cell, timedelta) else timedelta(cell)
    elif typed := _typed_time({"noon": "12:00", "midnight": "0:00"}.get(text := text_of(cell).lower(), text)):
        return typed
    if since is None or not timedelta() <= since <= timedelta(1):
        raise InputError(f"expected a time such as 08:00, got {text_of(cell)!r:.40}")
    return TimeOfDay(timedelta(seconds=round(since.total_seconds())), day=day)


def _typed_time(text: str) -> TimeOfDay | None:
    if not (match := _TIME.fullmatch(text)):
        return None
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0) or (match["half"] and not 1 <= hour <= 12):
        return None
    hour = hour % 12 + 12 * (match["half"] == "p") if match["half"] else hour
    try:
        offset = match["offset"] and timezone(
            datetime.strptime(match["offset"].upper(), "%z").utcoffset() or timedelta()
        )
        day = match["date"] and date.fromisoformat(match["date"])
    except ValueError:
        return None
    return TimeOfDay(timedelta(hours=hour, minutes=minute, seconds=second), offset or None, day or None)
