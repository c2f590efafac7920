"""Headers whose days have no dates of their own: numbers under a month's name, or several weeks of weekdays."""

from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

from sspjax._errors import InputError
from sspjax.spelling.cells import date_of, is_date_alone, text_of, weekdays_of

_FEWEST_DAYS = 4  # in a row, for numbers to be taken as days
_ROWS = 8  # how far down such a header may stand
_NEAR_DAYS = 400

Rows = list[tuple[int, list[Any]]]  # those that hold something, each with its number


def date_the_header(rows: Rows, first_day: date | None, is_past: bool) -> str | None:
    """Puts dates into the header, and joins a row of weekdays beside it. Returns what was done, if anything."""
    for top, (_, row) in enumerate(rows[:_ROWS]):
        below = rows[top + 1][1] if top + 1 < len(rows) else []
        weekdays, numbers, dates = _weekdays_in(row), _day_numbers_in(row), _dates_in(row)
        if not (weekdays or numbers or dates):
            if any(is_date_alone(cell) or weekdays_of(cell) for cell in row[1:]) and len({*map(text_of, row)}) > 2:
                return None  # an ordinary header, or a row of a list
            continue
        other = (_day_numbers_in(below) or _dates_in(below)) if weekdays else _weekdays_in(below)
        is_double = bool(other) and other.keys() == (weekdays or numbers or dates).keys()
        if is_double:
            weekdays = weekdays or _weekdays_in(below)
            numbers, dates = numbers or _day_numbers_in(below), dates or _dates_in(below)
        elif dates or (weekdays and len({*weekdays.values()}) == len(weekdays)):
            return None
        if not dates:
            month = _month_in(cell for _, own in rows[: top + 1] for cell in own)
            dates = _dates_for(numbers, weekdays, month, first_day, is_past)
        _require_weekdays(dates, weekdays)
        width, beside = max(len(row), len(below) * is_double), below * is_double
        cells = [
            dates.get(at) or next((own[at] for own in (beside, row) if own[at:] and text_of(own[at])), None)
            for at in range(width)
        ]
        rows[top : top + 1 + is_double] = [(rows[top + is_double][0], cells)]
        return f"its days are {text_of(dates[min(dates)])[:10]} to {text_of(dates[max(dates)])[:10]}"
    return None


def _weekdays_in(row: list[Any]) -> dict[int, int]:
    """By place: a run of them, each the day after the last."""
    found = {at: own[0] for at, cell in enumerate(row) if len(own := weekdays_of(cell) or []) == 1}
    is_run = all((later - earlier) % 7 == 1 for earlier, later in pairwise(found.values()))
    return found if is_run and len(found) >= _FEWEST_DAYS else {}


def _day_numbers_in(row: list[Any]) -> dict[int, int]:
    found = {at: int(text) for at, cell in enumerate(row) if (text := text_of(cell)).isdecimal() and len(text) <= 2}
    is_run = all(later == earlier + 1 or (later == 1 and earlier >= 28) for earlier, later in pairwise(found.values()))
    return (
        found if is_run and len(found) >= _FEWEST_DAYS and 1 <= min(found.values()) <= max(found.values()) <= 31 else {}
    )


def _dates_in(row: list[Any]) -> dict[int, Any]:
    found = {at: cell for at, cell in enumerate(row) if is_date_alone(cell)}
    return found if len({*found.values()}) == len(found) >= _FEWEST_DAYS else {}


def _month_in(cells: Any) -> date | None:
    """The first day of one that is named with its year, as in "Requests, March 2027"."""
    for cell in cells:
        if isinstance(cell, date):
            return date(cell.year, cell.month, 1)
        for name, year in pairwise(text_of(cell).replace(",", " ").split()):
            with suppress(InputError):
                if name.isalpha() and year.isdecimal() and len(year) == 4:
                    return date_of(f"1 {name} {year}", None)
    return None


def _dates_for(
    numbers: dict[int, int], weekdays: dict[int, int], month: date | None, first_day: date | None, is_past: bool
) -> dict[int, date]:
    """The run of days that fits: in the month that is named, or else nearest to the plan's start, or just before it."""
    places, near = list(numbers or weekdays), month or first_day
    if near is None:
        raise InputError("its days have no dates; write those, name the month and year above them, or set `start_date`")

    def fits(first: date) -> bool:
        days = {at: first + timedelta(number) for number, at in enumerate(places)}
        return all(days[at].day == own for at, own in numbers.items()) and (
            bool(numbers) or first.weekday() == weekdays[places[0]]
        )

    if month and numbers:
        offsets = range(-6, 31) if numbers[places[0]] > 22 and 1 in numbers.values() and len(places) > 28 else range(31)
    elif is_past:
        offsets = range(-len(places), -len(places) - (_NEAR_DAYS if numbers else 1), -1)
    else:
        offsets = sorted(range(-31, 32), key=abs) if numbers else range(0, -7, -1)  # type: ignore[assignment]
    if (first := next(filter(fits, (near + timedelta(own) for own in offsets)), None)) is None:
        raise InputError(f"its days do not fit the dates around {near}; write their dates")
    return {at: first + timedelta(number) for number, at in enumerate(places)}


def _require_weekdays(dates: dict[int, Any], weekdays: dict[int, int]) -> None:
    for at, weekday in weekdays.items():
        if isinstance(day := dates[at], date) and day.weekday() != weekday:
            raise InputError(f"the weekdays in its header do not fit the dates: {day:%Y-%m-%d} is a {day:%A}")
