"""The kinds of value in a plan: days, clock times, hours and priorities."""

from datetime import date, datetime, time
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from sspjax import _limits
from sspjax._record import Amount, Many, Name, Numeric
from sspjax.rules.match import WEEKDAYS, Weekday
from sspjax.spelling.cells import is_among, text_of, time_of, weekdays_of
from sspjax.spelling.vocabulary import HOLIDAY

#: A date, every such weekday, or every public holiday.
Day = date | Weekday | Literal["holiday"]
_RECURRING: tuple[Day, ...] = (*WEEKDAYS, "holiday")


def recurring_days(cell: Any) -> list[Day] | None:
    """Those that a cell such as `Mon-Fri` or `holidays` names. None for any other cell."""
    if isinstance(cell, str) and is_among(cell, HOLIDAY):
        return ["holiday"]
    weekdays = weekdays_of(cell)
    return None if weekdays is None else [WEEKDAYS[own] for own in weekdays]


def _as_list(value: Any) -> Any:
    return [value] if isinstance(value, str | date) else value


def spelt_out(value: Any) -> Any:
    if not isinstance(days := _as_list(value), list | tuple):
        return value
    return [day for own in days for day in (isinstance(own, str) and recurring_days(own)) or [own]]


def _in_order(days: tuple[Day, ...]) -> tuple[Day, ...]:
    if len(days) < 2:
        return days
    return *sorted({own for own in days if isinstance(own, date)}), *(own for own in _RECURRING if own in days)


def _clock_time(value: Any) -> str:
    if not isinstance(value, str | time | datetime):
        raise ValueError(f"expected a time such as '08:00', got {value!r:.40}")
    return str(time_of(value.isoformat() if isinstance(value, time | datetime) else value))


def _tidy(value: Any) -> Any:
    return text_of(value) if isinstance(value, str) else value


def _one_cell(value: Any) -> Any:
    return "; ".join(value) if isinstance(value, list | tuple) and all(isinstance(own, str) for own in value) else value


Date = Annotated[date, Field(ge=date(1901, 1, 1), le=date(8999, 12, 31))]
AnyDays = Annotated[Many[Date | Weekday | Literal["holiday"]], BeforeValidator(spelt_out), AfterValidator(_in_order)]
Days = Annotated[AnyDays, Field(min_length=1)]
#: "08:00"; "25:00" for 01:00 of the next day; with its own date, "2027-03-01 08:00"; with its offset, "02:30+01:00".
Time = Annotated[str, BeforeValidator(_clock_time)]
Label = Annotated[Name, BeforeValidator(_tidy)]
Labels = Annotated[Many[Label], BeforeValidator(_as_list)]
#: Names, groups or shifts as a planner lists them, such as "Senior; not Ana".
Words = Annotated[str, Field(min_length=1, max_length=100_000), BeforeValidator(_tidy), BeforeValidator(_one_cell)]
Whole = Annotated[int, Field(ge=0, le=_limits.PERIODS), Numeric]
Share = Annotated[float, Field(ge=0, le=1), Numeric]
Priority = Literal["must", "high", "normal", "low", "off"] | Amount
