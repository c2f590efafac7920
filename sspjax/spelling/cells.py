"""Text, numbers, dates and times as people type them and as spreadsheets store them."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from typing import Any, NamedTuple

from sspjax import _limits
from sspjax._errors import InputError
from sspjax.spelling.vocabulary import DAY_SETS, WEEKDAYS

_EXCEL_EPOCH = datetime(1899, 12, 30)
_DAY_ZERO, _MAC_EPOCH = datetime(1899, 12, 31), datetime(1904, 1, 1)  # of small day numbers, in the two date systems
_MONTHS = ("january february march april may june july august september october november december").split()  # noqa: SIM905
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_MIDNIGHT = re.compile(r"[ t](0?0:00(:00(\.0+)?)?|12:00(:00)? ?am)z?$")
_NUMERIC_DATE = re.compile(r"(\d{1,4}) ?([-/.]) ?(\d{1,2}) ?\2 ?(\d{1,4})\.?")
_TIME = re.compile(
    r"(?:(?P<date>\d{4}-\d\d-\d\d)[ t])?(?P<hour>\d{1,2})(?:[:.h]?(?P<minute>\d\d)(?::(?P<second>\d\d)(?:\.0+)?)?|h)?"
    r" ?(?:(?P<half>[ap])\.? ?m?\.?)? ?(?P<offset>z|[+-]\d\d:\d\d)?"
)
_NO_YEAR = re.compile(r"(\d\d?)(?:/(\d\d?)|\.(\d\d?)\.)")
# In any language: #N/A, #REF!, #DIV/0!, #NAME?, #NV, #¡VALOR!; and LibreOffice's Err:502.
_ERROR = re.compile(r"#(N/?[AVDB]|I/T|Н/Д|SAKNAS|PUUTTUU|[¡¿]?[^\W\d][\w/ ]{1,14}[!?]|#{2,})|Err:\d{3}")
_GROUPED = {
    mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}([{re.escape(other)} ']\d{{3}})+({re.escape(mark)}\d*)?")
    for mark, other in (".,", ",.")
}
_PLAIN = {mark: re.compile(rf"[+-]?(\d+{re.escape(mark)}?\d*|{re.escape(mark)}\d+)([eE][+-]?\d+)?") for mark in ".,"}


def text_of(cell: Any) -> str:
    """Without stray spaces and invisible characters."""
    if type(cell) is str and cell.isascii():
        return " ".join(cell.split())
    if cell is None:
        return ""
    if type(cell) is int or (isinstance(cell, float) and cell.is_integer()):
        return str(int(cell))
    text = re.sub("[\u200b\ufeff\u00ad\u200e\u200f]", "", str(cell))
    return " ".join(unicodedata.normalize("NFC", text).split())


def key_of(cell: Any) -> str:
    """For comparing names and headers: letter case, spaces, hyphens and underscores do not count."""
    return re.sub(r"[ _\-]+", "", text_of(cell).casefold()) or text_of(cell)


@lru_cache(maxsize=4096, typed=True)
def word_of(cell: Any) -> str:
    """For comparing with synonyms: punctuation does not count either."""
    return re.sub(r"[\W_]+", "", text_of(cell).casefold()) or text_of(cell)


@cache
def words(synonyms: str) -> tuple[str, ...]:
    """Those between commas, as `word_of` has them."""
    return tuple(word_of(word) for word in synonyms.split(",") if word.strip())


def is_among(cell: Any, synonyms: str) -> bool:
    """Whether it is one of these words between commas."""
    return word_of(cell) in words(synonyms)


def is_error(cell: Any) -> bool:
    """Whether a spreadsheet put an error value there."""
    return isinstance(cell, str) and cell.lstrip()[:1] in "#E" and _ERROR.fullmatch(cell.strip()) is not None


def _readings(text: str) -> dict[str, float]:
    """The number under each decimal mark that makes sense of it."""
    readings, text = {}, text.strip("$€£ ").replace("−", "-").replace("’", "'")
    for mark in ".," if len(text) < 100 else "":
        if _PLAIN[mark].fullmatch(text) or _GROUPED[mark].fullmatch(text):
            readings[mark] = float(re.sub(rf"[^\deE+\-{mark}]", "", text).replace(",", "."))
    return readings


def is_number(cell: Any) -> bool:
    """In any spelling that `number_of` reads."""
    return bool(_readings(text_of(cell)))


def decimal_marks_in(cells: Iterable[Any]) -> set[str]:
    """The marks that some cell can only be read with."""
    readings = (_readings(text_of(cell)) for cell in {c for c in cells if isinstance(c, str)})
    return {mark for reading in readings if len(reading) == 1 for mark in reading}


def number_of(cell: Any, mark: str | None, lowest: float = 0) -> float:
    """`mark` is the decimal mark, where it is known."""
    if isinstance(cell, str) and cell.startswith("="):
        raise InputError(f"the formula {cell:.40} has no stored value; open the workbook, and save it again")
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
    if not values:
        raise InputError(f"expected a number, got {text_of(cell)!r:.40}")
    if not lowest <= min(values) <= _limits.NUMBER:
        raise InputError(f"expected a number from {lowest:g} to {_limits.NUMBER:g}, got {text_of(cell)!r:.40}")
    return values.pop()


def _date_text(cell: Any) -> str:
    return _MIDNIGHT.sub("", _WEEKDAY.sub("", text_of(cell).lower()))


def date_orders_in(cells: Iterable[Any]) -> set[str]:
    """The orders, `dmy` or `mdy`, that some cell can only be read in."""
    texts = {cell for cell in cells if isinstance(cell, str)}
    matches = (_NUMERIC_DATE.fullmatch(_date_text(cell)) for cell in texts)
    pairs = [(int(match[1]), int(match[3])) for match in matches if match and int(match[1]) <= 31]
    short = (re.fullmatch(r"(\d\d?)/(\d\d?)", _date_text(cell)) for cell in texts)
    pairs += [(int(match[1]), int(match[2])) for match in short if match]
    return {"dmy" if first > 12 else "mdy" for first, second in pairs if (first > 12) != (second > 12)}


def date_of(cell: Any, order: str | None, near: date | None = None) -> date:
    """Without a year, it is the one nearest to `near`."""
    if isinstance(cell, datetime) and cell.time() != time():
        raise InputError(f"expected a date alone, got {cell:%Y-%m-%d %H:%M}")
    if isinstance(cell, date):
        return date(cell.year, cell.month, cell.day)
    text = _date_text(cell)
    try:
        if re.fullmatch(r"[2-7]\d{4}", text):  # a spreadsheet's day number
            return (_EXCEL_EPOCH + timedelta(int(text))).date()
        if near and lacks_year(cell):
            return _in_nearest_year(cell, order, near)
        year, month, day = _date_parts(text, order)
        return date(year if year > 99 else year + (1900 if year > 68 else 2000), month, day)
    except InputError:
        raise
    except (ValueError, OverflowError):
        raise InputError(f"expected a date such as 2027-01-04, got {text_of(cell)!r:.40}") from None


def lacks_year(cell: Any) -> bool:
    """As in `Mon 1 Mar`, `March 1st`, `1/3` and `1.3.`."""
    text = _date_text(cell) if isinstance(cell, str) else ""
    named = re.fullmatch(r"\d\d?(?:st|nd|rd|th|\.)?[ -]?([a-z]{3,})\.?|([a-z]{3,})\.?[ -]?\d\d?(?:st|nd|rd|th)?", text)
    return bool(_NO_YEAR.fullmatch(text) or (named and any(own.startswith(named[1] or named[2]) for own in _MONTHS)))


def _in_nearest_year(cell: Any, order: str | None, near: date) -> date:
    text, dates = _date_text(cell), []
    mark = "/" if "/" in text else "" if _NO_YEAR.fullmatch(text) else " "
    for year in (near.year - 1, near.year, near.year + 1):
        parts = _date_parts(f"{text}{mark}{year}", order)
        with suppress(ValueError):  # 29 February
            dates.append(date(*parts))
    day = min(dates, key=lambda own: abs(own - near))
    if _weekday_before(cell) not in (None, day.weekday()):
        raise InputError(f"{text_of(cell)!r} has no year, and {day} is a {day:%A}; write the year, or set `start_date`")
    return day


def _weekday_before(cell: Any) -> int | None:
    """The one that a date begins with, as in `Mon 1 Mar`."""
    match = _WEEKDAY.match(text_of(cell).lower())
    return [name[:3] for name in WEEKDAYS].index(match[1]) if match else None


def date_range_of(cell: Any) -> tuple[str, str] | None:
    """The two dates in a cell such as `1 Mar - 3 Mar`, `1-3 March 2027` or `01/03/2027 to 03/03/2027`."""
    if not isinstance(cell, str) or _is_date(cell):
        return None
    text = text_of(cell).lower()
    for dash in re.finditer(r" ?(?:[-–—]|\bto\b|\buntil\b) ?", text):
        first, last = text[: dash.start()], text[dash.end() :]
        if re.fullmatch(r"\d\d?(st|nd|rd|th|\.)?", first) and (
            rest := re.fullmatch(r"\d\d?(?:st|nd|rd|th|\.)?( ?[a-z]{3}.*)", last)
        ):
            first += rest[1]
        elif re.fullmatch(r"\d\d?,?( \d{4})?", last) and (month := re.match(r"[a-z]{3,}\.? (?=\d)", first)):
            last = month[0] + last
        if _is_date(first) and _is_date(last):
            return first, last
    return None


def _is_date(cell: Any) -> bool:
    try:
        return lacks_year(cell) or date_of(cell, "dmy").year > 1904
    except InputError:
        return bool(_NUMERIC_DATE.fullmatch(_date_text(cell)))


def is_date_alone(cell: Any) -> bool:
    """Whether it names a date, and no time of day."""
    return (
        cell is not None
        and not re.search(r"\d:\d", cell if isinstance(cell, str) else "")
        and _is_date(cell)
        and not is_time(cell)
    )


def _date_parts(text: str, order: str | None) -> tuple[int, int, int]:
    if re.fullmatch(r"\d{7,8}", text):
        if len(text) == 8 and text[:4] > "1900" and "01" <= text[4:6] <= "12":
            return int(text[:4]), int(text[4:6]), int(text[6:])
        text = f"{text[:-6]}/{text[-6:-4]}/{text[-4:]}"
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
    if re.search(r"\d\D+\d.*[a-z]{3}|[a-z]{3}\.? \d+(st|nd|rd|th)? ?([-–—]|to) ?\d", text):
        raise ValueError  # a range such as `2-4 Mar` or `March 2-14`, whose end is no year
    day, year = map(int, re.findall(r"\d+", text))
    return (day, month, year) if day > 31 else (year, month, day)


class TimeOfDay(NamedTuple):
    """A time as it was written."""

    since_midnight: timedelta  # up to 48 hours, as 25:00 is on the next day
    offset: tzinfo | None = None
    day: date | None = None  # where the cell names its own date

    def on(self, day: date) -> datetime:
        return datetime.combine(self.day or day, time(), self.offset) + self.since_midnight

    def __str__(self) -> str:
        """As `time_of` reads it again."""
        minutes, seconds = divmod(int(self.since_midnight.total_seconds()), 60)
        offset = time(tzinfo=self.offset).isoformat()[8:]
        return (
            f"{self.day} " * bool(self.day)
            + f"{minutes // 60:02}:{minutes % 60:02}"
            + f":{seconds:02}" * bool(seconds)
            + offset
        )


@lru_cache(maxsize=4096, typed=True)
def time_of(cell: Any) -> TimeOfDay:
    """Raises unless the cell holds a time of day, with or without a date and an offset."""
    day, since = None, None
    if isinstance(cell, str) and re.fullmatch(r"0[.,](\d|\d{3,20})", text_of(cell)):
        cell = float(text_of(cell).replace(",", "."))
    if isinstance(cell, float) and 1 <= cell < 24 and re.fullmatch(r"\d+\.[1-4]", text_of(cell)):
        cell = f"{cell:.2f}"  # 9.30 has lost its zero; 9.5 stays in doubt
    if isinstance(cell, str) and re.fullmatch(r"\d\d?[.,]3", text_of(cell)):
        cell = text_of(cell).replace(",", ".") + "0"
    if isinstance(cell, date) and cell.year <= 1904:
        cell = cell if isinstance(cell, datetime) else datetime.combine(cell, time())
        cell -= (_MAC_EPOCH - _DAY_ZERO) * (cell.year == 1904)
    if isinstance(cell, datetime) and datetime(1900, 1, 2) <= cell <= datetime(1900, 1, 24) and cell.time() == time():
        cell = cell.day  # a bare hour, typed into a cell that is formatted as a time
    if isinstance(cell, datetime):  # a spreadsheet shows 24:00 as a day after its epoch
        day = cell.date() if cell.year > 1904 else None
        since = cell - datetime.combine(cell, time()) or timedelta(days=day is None and cell > _DAY_ZERO)
    elif isinstance(cell, time):
        since = datetime.combine(date.min, cell) - datetime.min
    elif isinstance(cell, timedelta) or (isinstance(cell, float) and 0 <= cell < 1):
        since = cell if isinstance(cell, timedelta) else timedelta(cell)
    elif typed := _typed_time({"noon": "12:00", "midnight": "0:00"}.get(text := text_of(cell).lower(), text)):
        return typed
    if since is None or not timedelta() <= since < timedelta(2):
        raise InputError(f"expected a time such as 08:00, got {text_of(cell)!r:.40}")
    return TimeOfDay(timedelta(seconds=round(since.total_seconds())), day=day)


def _typed_time(text: str) -> TimeOfDay | None:
    if not (match := _TIME.fullmatch(text)):
        return None
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    latest = (47, 59, 59) if ":" in text and not match["date"] else (24, 0, 0)
    if minute > 59 or second > 59 or (hour, minute, second) > latest or (match["half"] and not 1 <= hour <= 12):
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


@lru_cache(maxsize=4096, typed=True)
def range_of(cell: Any) -> tuple[str, str] | None:
    """The two times in a cell such as `9-17` or `9:00 am to 5:00 pm`."""
    if (
        not isinstance(cell, str)
        or len(parts := re.split(r" ?(?:[-–—]|\bto\b|\buntil\b) ?", text_of(cell).lower())) != 2
    ):
        return None
    try:
        return _with_halves(*parts) if all(time_of(part).day is None for part in parts) else None
    except InputError:
        return None


def _with_halves(first: str, last: str) -> tuple[str, str]:
    """Where only one end says am or pm, the other takes whichever makes the range shorter."""

    def length(pair: tuple[str, str]) -> timedelta:
        return (time_of(pair[1]).since_midnight - time_of(pair[0]).since_midnight) % timedelta(1) or timedelta(1)

    bare = [bool(re.fullmatch(r"(1[0-2]|[1-9])([:.]\d\d)?", part)) for part in (first, last)]
    if bare[0] and re.search(r"[ap]", last):
        return min(((first + half, last) for half in ("am", "pm")), key=length)
    if bare[1] and re.search(r"[ap]", first):
        return min(((first, last + half) for half in ("am", "pm")), key=length)
    return first, last


def is_stamp(cell: str) -> bool:
    return _typed_time(text_of(cell).lower()) is not None


@lru_cache(maxsize=4096, typed=True)
def stamp_of(cell: Any) -> tuple[Any, Any] | None:
    """The date and the time in a cell that holds both."""
    if isinstance(cell, datetime):
        return (cell.date(), cell.time()) if cell.year > 1904 else None
    if isinstance(cell, str) and re.match(r"\d{4}-\d\d-\d\d[ T]\d", text_of(cell)) and is_stamp(cell):
        return text_of(cell)[:10], cell  # whole, so that an offset is not taken for a range
    match = isinstance(cell, str) and re.fullmatch(
        r"(.*\d{4}.*?|\d\d?[./]\d\d?[./]\d\d),?[ T](\d\d?:\d\d.*)", text_of(cell)
    )
    return (match[1], match[2]) if match else None


def weekdays_of(cell: Any) -> list[int] | None:
    """Monday is 0. A cell may hold a list and ranges, as in `Mon-Wed; Sat`."""
    if not isinstance(cell, str) or re.search(r"\d", cell):
        return None
    if named := [days for names, days in DAY_SETS.items() if is_among(cell, names)]:
        return list(named[0])
    days: list[int] = []
    for part in re.split(r"[;,/&+]|\band\b", text_of(cell).lower()):
        ends = [
            [k for k, name in enumerate(WEEKDAYS) if len(end) > 1 and name.startswith(end)]
            for end in map(word_of, re.split(r"[-–—]|\bto\b", part))
        ]
        if len(ends) > 2 or any(len(end) != 1 for end in ends):
            return None
        days += [(ends[0][0] + step) % 7 for step in range((ends[-1][0] - ends[0][0]) % 7 + 1)]
    return sorted(set(days))


@lru_cache(maxsize=4096, typed=True)
def is_day(cell: Any) -> bool:
    """Whether a header names a date or weekdays."""
    return cell is not None and (weekdays_of(cell) is not None or _is_date(cell))


@lru_cache(maxsize=4096, typed=True)
def is_time(cell: Any) -> bool:
    """Whether it is a time of day, or a range of two."""
    try:
        return cell is not None and (range_of(cell) is not None or time_of(cell).day is None)
    except InputError:
        return False
