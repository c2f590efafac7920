"""Demand from volumes of calls or of work. Each activity and interval is sized on its own."""

import re
from collections.abc import Callable
from datetime import time, timedelta
from fractions import Fraction
from functools import partial
from math import ceil
from typing import Any, NamedTuple

from sspjax import _limits
from sspjax._errors import InputError
from sspjax._exact import exact
from sspjax.formats.tables.cells import is_among, text_of, time_of
from sspjax.formats.tables.context import Context, Names
from sspjax.formats.tables.demand import Stated, stated_in
from sspjax.formats.tables.synonyms import BLANK
from sspjax.formats.tables.table import Row, Table
from sspjax.model.queues import Traffic, fewest_people

_HOUR = 3600  # seconds


class Sizing(NamedTuple):
    """An activity's columns, or else the settings of the same names."""

    service_level: tuple[float, float] | None  # the share, and the seconds
    per_hour: float | None
    handle_seconds: float | None
    patience_seconds: float | None
    max_occupancy: float | None
    min_people: float | None
    shrinkage: float | None

    def people(self, per_second: Fraction, handle_seconds: float | None) -> int:
        if self.service_level:
            traffic = Traffic(float(per_second), handle_seconds or 0, self.patience_seconds)
            _limits.require(traffic.load, _limits.OFFERED_LOAD, "people that the calls keep busy")
            busy = per_second * exact(traffic.handle_seconds)
            need = Fraction(
                max(
                    fewest_people(traffic, *self.service_level),
                    ceil(busy / exact(self.max_occupancy or 1)) * bool(self.max_occupancy),
                )
            )
        else:
            need = per_second * _HOUR / exact(self.per_hour or 1)
        return ceil(max(need, exact(self.min_people or 0)) / (1 - exact(self.shrinkage or 0)))


class Sized(NamedTuple):
    """One activity, by period."""

    sizing: Sizing
    people: dict[int, float]
    volume: dict[int, float]
    handle_seconds: dict[int, float]

    def queue(self, periods: int) -> dict[str, Any] | None:
        if not self.sizing.service_level:
            return None
        handle = set(self.handle_seconds.values())
        return {
            "volume": [self.volume.get(period, 0) for period in range(periods)],
            "handle_seconds": [self.handle_seconds.get(period, 0) for period in range(periods)]
            if len(handle) > 1
            else max(handle, default=0),
            "service_level": self.sizing.service_level[0],
            "answer_seconds": self.sizing.service_level[1],
            "patience_seconds": self.sizing.patience_seconds,
            "shrinkage": self.sizing.shrinkage or 0,
        }


def read_volumes(table: Table, activities: Names, context: Context) -> dict[str, Sized]:
    """By activity."""
    found = {}
    for (name, _), rows in stated_in(table, activities, context).items() if table.rows else ():
        sized = found[name] = Sized(_sizing(activities.rows[name], context), {}, {}, {})
        if not (sized.sizing.service_level or sized.sizing.per_hour):
            remedy = "give it a `service_level` such as 80/20, or `per_hour`, in `activities` or as a setting"
            context.notes.tell(f"{table.label}: nothing tells how many people {name!r} needs; {remedy}", True)
            continue
        for period, stated in rows.items():
            with stated.row:
                _enter(sized, period, stated, context)
    return found


def _enter(sized: Sized, period: int, stated: Stated, context: Context) -> None:
    row, sizing = stated.row, sized.sizing
    handle = _unless_blank(row, "handle_seconds", partial(_seconds, context, row.table)) or sizing.handle_seconds
    if sizing.service_level and stated.value and not handle:
        raise row.fault("handle_seconds", "is empty; a service level needs the seconds that one call takes")
    volume = exact(stated.value) / stated.periods
    sized.people[period] = row.but(demand=stated.value).read(
        "demand", lambda _: sizing.people(volume / (60 * context.minutes), handle)
    )
    sized.volume[period] = float(volume)
    if stated.value and handle:
        sized.handle_seconds[period] = handle


def _unless_blank(row: Row, column: str, parse: Callable[[Any], Any]) -> Any:
    return None if is_among(row[column], BLANK) else row.optional(column, parse)


def _sizing(row: Row, context: Context) -> Sizing:
    number, share = partial(context.number, table=row.table), partial(_share, context, row.table)
    parsers: dict[str, Callable[[Any], Any]] = {
        "service_level": _service_level,
        "per_hour": partial(_within, number, _limits.NUMBER),
        "handle_seconds": partial(_seconds, context, row.table),
        "patience_seconds": partial(_within, number, _limits.PATIENCE_SECONDS),
        "max_occupancy": partial(_within, share, 1),
        "min_people": number,
        "shrinkage": partial(_below_all, share),
    }
    own = {
        name: _unless_blank(row, name, parse) if name in row.cells else context.setting(name, parse)
        for name, parse in parsers.items()
    }
    if own["service_level"] and own["per_hour"]:  # its own column outranks a setting
        if ("service_level" in row.cells) == ("per_hour" in row.cells):
            row.fault("per_hour", "stands beside a service level; give one of the two")
        own["per_hour" if "service_level" in row.cells else "service_level"] = None
    return Sizing(**own)


def _within(parse: Callable[[Any], float], most: float, cell: Any) -> float:
    if not 0 < (value := parse(cell)) <= most:
        raise InputError(f"expected a number above 0 and up to {most:g}, got {text_of(cell)!r:.40}")
    return value


def _below_all(parse: Callable[[Any], float], cell: Any) -> float:
    if (value := parse(cell)) >= 1:
        raise InputError(f"expected a share below 100 %, such as 0.3 or 30%, got {text_of(cell)!r:.40}")
    return value


def _share(context: Context, table: Table, cell: Any) -> float:
    """0.3, 30 and 30% are the same."""
    is_percent = text_of(cell).endswith("%")
    number = context.number(text_of(cell).rstrip("% ") if is_percent else cell, table)
    return float(exact(number) / 100) if is_percent or number > 1 else number


def _service_level(cell: Any) -> tuple[float, float]:
    match = re.fullmatch(
        r"(?i)(\d\d?(?:[.,]\d+)?) ?%? ?(?:/|-|in|within) ?(\d{1,5}(?:[.,]\d+)?) ?(?:s|secs?|seconds)?", text_of(cell)
    )
    if not match or not (percent := float(match[1].replace(",", "."))):
        raise InputError(f"expected a percentage below 100 and seconds, such as 80/20, got {text_of(cell)!r:.40}")
    return float(exact(percent) / 100), float(match[2].replace(",", "."))


def _seconds(context: Context, table: Table, cell: Any) -> float:
    """A number of them, or a duration such as 5:30 or 0:05:30."""
    if match := isinstance(cell, str) and re.fullmatch(r"(\d{1,3}):([0-5]\d)", text_of(cell)):
        return 60.0 * int(match[1]) + int(match[2])
    if not (isinstance(cell, time | timedelta) or ":" in text_of(cell)):
        return context.number(cell, table)
    if (seconds := time_of(cell).since_midnight.total_seconds()) >= _HOUR:
        raise InputError(f"{text_of(cell)} would be {seconds / _HOUR:g} hours; write the number of seconds")
    return seconds
