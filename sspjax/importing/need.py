"""Read the need: activities, demand, volumes, cover and holidays."""

import re
from collections import defaultdict
from collections.abc import Callable
from datetime import time, timedelta
from functools import partial
from math import gcd
from typing import Any, NamedTuple

from sspjax import _limits
from sspjax._errors import InputError, Problem
from sspjax._exact import exact
from sspjax.importing.context import Context
from sspjax.importing.doubts import NOON, are_minutes, is_bare, is_confirmed
from sspjax.importing.spelling import clock_time, label_of
from sspjax.importing.synonyms import HANDLE_PARTS
from sspjax.importing.table import Row, Table
from sspjax.importing.wishes import priority_in
from sspjax.plan.fields import Day
from sspjax.spelling.cells import TimeOfDay, is_among, is_time, text_of, time_of
from sspjax.spelling.vocabulary import BLANK

_HOUR, _DAY = timedelta(hours=1), timedelta(1)
_MORNING = 6 * _HOUR
_NIGHT_JUMP = timedelta(hours=16)  # back from one row to the next: from an evening to the small hours


def read_activities(context: Context) -> None:
    table = context.tables["activities"]
    handle_seconds = _handle_times(table.rows, context)
    for row, seconds in zip(() if table.is_implied else table, handle_seconds):
        with row:
            fields = row.read_all(activity=label_of) | context.numbers(row, "under_cost", "over_cost")
            for side in ("min", "max"):
                column, unit = (f"{side}_minutes", 1) if f"{side}_minutes" in row.cells else (f"{side}_hours", 60)
                fields[f"{side}_minutes"] = row.optional(
                    column, partial(context.duration, table=table, unit=unit, wanted=1)
                )
                if unit == 1 and f"{side}_hours" in row.cells:
                    row.fault(f"{side}_hours", f"stands beside {side}_minutes; give one of the two")
            fields |= context.numbers(row, "under_squared_cost", "over_squared_cost")
            context.add("activities", row, **fields, **sizing_in(row, context), handle_seconds=seconds)
    for side in (own for own in ("min", "max") if f"{own}_hours" in table.titles):
        table.titles.setdefault(f"{side}_minutes", table.titles[f"{side}_hours"])


def sizing_in(row: Row, context: Context) -> dict[str, Any]:
    """All but the handle time."""
    number, share = partial(context.number, table=row.table), partial(context.share, table=row.table)
    parsers: dict[str, Callable[[Any], Any]] = {
        "service_level": _service_level,
        "per_hour": partial(_within, number, _limits.NUMBER),
        "patience_seconds": partial(_within, number, _limits.PATIENCE_SECONDS),
        "max_occupancy": partial(_within, share, 1),
        "min_people": number,
        "shrinkage": partial(_below_all, share),
    }
    return row.optionals(**{name: parse for name, parse in parsers.items() if not is_among(row[name], BLANK)})


def _within(parse: Callable[[Any], float], most: float, cell: Any) -> float:
    if not 0 < (value := parse(cell)) <= most:
        raise InputError(f"expected a number above 0 and up to {most:g}, got {text_of(cell)!r:.40}")
    return value


def _below_all(parse: Callable[[Any], float], cell: Any) -> float:
    if (value := parse(cell)) >= 1:
        raise InputError(f"expected a share below 100 %, such as 0.3 or 30%, got {text_of(cell)!r:.40}")
    return value


def _service_level(cell: Any) -> tuple[float, float]:
    pattern = r"(?i)(\d\d?(?:[.,]\d+)?) ?%? ?(?:/|-|in|within) ?(\d{1,5}(?:[.,]\d+)?) ?(?:s|secs?|seconds)?"
    if not (match := re.fullmatch(pattern, text_of(cell))) or not (percent := float(match[1].replace(",", "."))):
        raise InputError(f"expected a percentage below 100 and seconds, such as 80/20, got {text_of(cell)!r:.40}")
    return float(exact(percent) / 100), float(match[2].replace(",", "."))


def _seconds(cell: Any, table: Table, context: Context) -> float:
    """A number of them, or a duration such as 5:30 or 0:05:30."""
    if match := isinstance(cell, str) and re.fullmatch(r"(\d{1,3}):([0-5]\d)", text_of(cell)):
        return 60.0 * int(match[1]) + int(match[2])
    if not (isinstance(cell, time | timedelta) or ":" in text_of(cell)):
        return context.number(cell, table)
    if (since := time_of(cell).since_midnight) >= _HOUR:
        raise InputError(f"{text_of(cell)} would be {since / _HOUR:g} hours; write the number of seconds")
    return since.total_seconds()


def _handle_times(rows: list[Row], context: Context) -> list[float | None]:
    """In seconds, for each row: its handle time, or else the sum of its parts."""
    seconds, by_title = list[float | None](), defaultdict[tuple[str, str], list[int]](list)
    for place, row in enumerate(rows):
        found = context.limits(
            row, partial(_seconds, context=context), "handle_seconds", "handle_minutes", *HANDLE_PARTS
        )
        column = next((own for own in found if found[own] is not None), None)
        parts = [own for own in found if column in HANDLE_PARTS or own == column]
        for own in found.keys() - parts:
            row.ignore(own, "the handle time beside it is taken")
        is_in_minutes = column == "handle_minutes" and ":" not in text_of(row[column])
        seconds.append(column and float(sum(exact(found[own] or 0) for own in parts) * (60 if is_in_minutes else 1)))  # type: ignore[arg-type]
        if column and column != "handle_minutes" and not is_confirmed(row, column) and ":" not in text_of(row[column]):
            by_title[column, row.table.titles.get(column, "")].append(place)
    for (column, title), places in by_title.items():
        if are_minutes(title, [seconds[place] or 0 for place in places]):
            context.notes.guesses.append(
                rows[places[0]].problem(column, "calls would last a few seconds, so it is in minutes")
            )
            for place in places:
                seconds[place] = float(exact(seconds[place] or 0) * 60)
    return seconds


def sizing_of_settings(context: Context) -> dict[str, Any]:
    """Each setting is read as the column of that name."""
    fields: dict[str, Any] = {}
    for name, row in context.settings.items():
        own = row.but(row.table.titles.get("value"), **{name: row["value"]})
        fields |= sizing_in(own, context)
        if name.startswith("handle_"):
            table = Table(
                row.table.name,
                row.table.label,
                {name: text_of(row["setting"])},
                {},
                context.notes,
                [],
                row.table.delimiter,
            )
            (fields["handle_seconds"],) = _handle_times([Row(table, row.number, own.cells)], context)
    return fields


class _Interval(NamedTuple):
    row: Row
    activity: str
    days: tuple[Day, ...]
    start: TimeOfDay

    @property
    def key(self) -> tuple:
        return self.activity, self.days

    @property
    def at(self) -> timedelta:
        return self.start.since_midnight

    @property
    def has_length(self) -> bool:
        return "end" in self.row.cells or "minutes" in self.row.cells


def read_intervals(name: str, minutes: int, context: Context) -> None:
    """`demand` or `volumes`. A row without an end holds for the step of all rows. `minutes` are a period's."""
    table, intervals = context.tables[name], []
    for row in table:
        with row:
            cells = row.read_all(date=context.days, time=time_of, activity=context.activities.one)
            intervals += [
                _Interval(row, cells["activity"], days, cells["time"]) for days in [tuple(context.days_of(row))] if days
            ]
    intervals = _past_noon(intervals)
    step = context.setting("demand_minutes", partial(context.duration, table=context.tables["settings"], unit=1))
    step = step or _step(table, [own for own in intervals if not own.has_length], minutes)
    intervals = _past_midnight(intervals, timedelta(minutes=step))
    for own, seconds in zip(intervals, _handle_times([own.row for own in intervals], context)):
        with own.row as row:
            fields = {"activity": own.activity, "date": own.days, "time": str(own.start)}
            length = row.optionals(end=clock_time, minutes=partial(context.duration, table=table, unit=1))
            if len(length) > 1 or length.get("minutes") == 0:
                raise row.fault("minutes", "is 0, or stands beside an end")
            values = context.limits(row, context.number, "demand", "max_demand")
            if None in (*values.values(), *length.values()):
                continue
            values = values if own.has_length else {"demand": 0} | values
            if name == "volumes" and "demand" in values:
                context.add(
                    name, row, **fields, **length or {"minutes": step}, volume=values["demand"], handle_seconds=seconds
                )
            elif values:
                context.add(name, row, **fields, **length or {"minutes": step}, **values)


def _step(table: Table, intervals: list[_Interval], minutes: int) -> int:
    """In minutes: the longest that all of each day's rows keep to."""
    first: dict[tuple, timedelta] = {}
    seconds = gcd(*{int((own.at - first.setdefault(own.days, own.at)).total_seconds()) for own in intervals})
    if seconds % (60 * minutes) or seconds <= 60 * minutes or _DAY.total_seconds() % seconds:
        return minutes
    message = f"{table.label}: each row holds for {seconds // 60} minutes, the step that all rows keep to"
    table.notes.guesses.append(message)
    if seconds > _HOUR.total_seconds():
        table.notes.tell(
            Problem(f"{message}; give rows an `end`, or add the setting `demand_minutes`", sheet=table.name)
        )
    return seconds // 60


def _past_noon(intervals: list[_Interval]) -> list[_Interval]:
    """Rows that go on from about noon to one o'clock and later are in the afternoon. So is an end such as in 9 to 5."""
    above: dict[tuple, timedelta] = {}
    result = []
    for own in intervals:
        row, last, end = own.row, above.get(own.key), own.row["end"]
        goes_on = last and last >= NOON - 3 * _HOUR and own.at < last and timedelta() < own.at + NOON - last <= NOON / 2
        if goes_on and is_bare(row["time"]):
            own = own._replace(row=row.but(), start=own.start._replace(since_midnight=own.at + NOON))
        if own.at >= _MORNING and is_time(end) and is_bare(end):
            until = time_of(end).since_midnight
            if until < own.at < until + NOON and (own.at <= NOON or own.row is not row):
                own = own._replace(row=own.row.but(end=until + NOON))
        if own.row is not row:
            row.warn("time", "hours without am or pm are taken to go on into the afternoon; write 13:00 for 1 pm")
        above[own.key] = own.at
        result.append(own)
    return result


def _past_midnight(intervals: list[_Interval], step: timedelta) -> list[_Interval]:
    """Rows that go on through midnight under one date, as a night's business day does, reach into the next."""
    above: dict[tuple, timedelta] = {}
    moved: set[tuple] = set()
    result = []
    for own in intervals:
        last, above[own.key] = above.get(own.key), own.at
        if last is not None and not own.at and not own.has_length and last + step == _DAY:
            own.row.warn(
                "time", "the rows go on past midnight, and are taken to be on the next day; give them that date"
            )
            moved.add(own.key)
        elif last is not None and own.at < last - _HOUR:
            moved.discard(own.key)
            if last - own.at > _NIGHT_JUMP and not own.has_length:
                own.row.warn(
                    "time", "is taken as the morning of that date; if the night after is meant, write its date"
                )
        result.append(own._replace(start=own.start._replace(since_midnight=own.at + _DAY)) if own.key in moved else own)
    return result


def read_cover(context: Context) -> None:
    for row in context.tables["cover"]:
        with row:
            if row["demand"] is None or is_among(row["demand"], BLANK):
                continue
            cells = row.read_all(shift=text_of, demand=partial(_people, context, row.table))
            fields = row.optionals(who=text_of, name=label_of, priority=partial(priority_in, context, row.table))
            fields |= context.numbers(row, "under_cost", "over_cost") | dict(
                zip(("demand", "max_demand"), cells["demand"])
            )
            context.add("cover", row, shift=cells["shift"], date=context.days_of(row), **fields)


def _people(context: Context, table: Table, cell: Any) -> list[float]:
    """A number, or the least and the most as in `2 to 4`."""
    if is_among(cell, "closed, shut, nobody"):
        return [0]
    ends = re.split(r" ?(?:[-–]|to) ?", text_of(cell)) if isinstance(cell, str) and cell.strip()[0] != "-" else [cell]
    numbers = [context.number(own, table) for own in ends]
    if len(numbers) > 2 or numbers[-1] < numbers[0]:
        raise InputError(f"expected a number, or a range such as 2 to 4, got {text_of(cell)!r:.40}")
    return numbers


def read_holidays(context: Context) -> None:
    for row in context.tables["holidays"]:
        with row:
            if context.staff.knows(row["name"]):
                raise row.fault("name", "is one of the staff; for leave, call the sheet `time_off`")
            for day in row.read("date", context.days):
                context.add("holidays", row, date=row.of("date", context.day, day), **context.labels(row, "name"))
