"""Read shift types, given shifts, pins and tasks."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from functools import partial
from typing import Any

from sspjax import _limits
from sspjax._errors import InputError
from sspjax.importing.context import Context, is_cancelled
from sspjax.importing.doubts import ask_of_pay, believable_end, factors_of_premiums, within_shift
from sspjax.importing.spelling import clock_time, label_of
from sspjax.importing.synonyms import BREAK_PARTS
from sspjax.importing.table import Row, break_prefixes
from sspjax.plan.fields import Day, recurring_days
from sspjax.plan.timeline import days_between
from sspjax.rules.match import WEEKDAYS
from sspjax.spelling.cells import is_among, is_time, range_of, text_of, time_of
from sspjax.spelling.names import Names
from sspjax.spelling.vocabulary import BLANK, NO, NOBODY

_DAY, _HOUR, _MINUTE = timedelta(1), timedelta(hours=1), timedelta(minutes=1)
_LONGEST_UNNAMED_BREAK = 60  # minutes; a longer one under "Break" could as well be its time


def read_shift_types(context: Context) -> None:
    table = context.tables["shift_types"]
    hours, pay = partial(context.duration, table=table), _pay(context)
    for row in table:
        with row:
            if "end" in row.cells and not {"min_hours", "max_hours"} <= row.cells.keys():
                fields = row.read_all(type=label_of, start=clock_time, end=clock_time)
                fields["end"], unused = believable_end(row, "shift_types", may_ask=True), ["min_hours", "max_hours"]
            else:
                fields, unused = (
                    row.read_all(type=label_of, start=clock_time, min_hours=hours, max_hours=hours),
                    ["end"],
                )
            for column in (own for own in unused if own in row.cells):
                row.ignore(column, "the shift's length is given beside it")
            fields |= row.optionals(latest_start=clock_time, min_stretch_hours=hours, max_stretch_hours=hours)
            fields |= row.optionals(
                step_minutes=partial(hours, unit=1),
                weekdays=lambda cell: [] if text_of(cell) == NOBODY else context.days(cell),
            )
            fields |= context.limits(row, context.duration, "hours_counted") | row.optionals(description=_description)
            breaks = [own for prefix in break_prefixes(table) if (own := _break_of_type(row, prefix, context))]
            context.add("shift_types", row, **fields, **context.numbers(row, "cost"), breaks=breaks, pay=pay.get(row))


def _description(cell: Any) -> str:
    return label_of(text_of(cell)[: _limits.NAME_LENGTH])


def _pay(context: Context) -> dict[Row, float]:
    """The factor on the wage, from the column `pay` or `premium`."""

    def amount(cell: Any) -> float:
        return context.factor(cell.lstrip("+ ") if isinstance(cell, str) else cell, table)

    table = context.tables["shift_types"]
    pay, premiums = (
        {
            row: own
            for row in table
            if not is_among(row[column], BLANK) and (own := row.optional(column, amount)) is not None
        }
        for column in ("pay", "premium")
    )
    for row, factor in pay.items():
        ask_of_pay(row, factor)
        if row in premiums:
            row.fault("premium", "stands beside `pay`; give one of the two")
    return pay | dict(zip(premiums, factors_of_premiums(list(premiums.values()))))


def _minutes_of_break(row: Row, prefix: str, context: Context) -> float:
    units = {prefix: 1, f"{prefix}_minutes": 1, f"{prefix}_hours": 60}
    lengths = {
        column: context.limits(row, partial(context.duration, unit=unit, wanted=1), column).get(column)
        for column, unit in units.items()
    }
    filled = {column: own for column, own in lengths.items() if own}
    if len({*filled.values()}) > 1:
        raise row.fault(list(filled)[-1], "does not fit the break's length beside it")
    for column in filled:
        row.table.titles.setdefault(f"{prefix}_minutes", row.table.titles.get(column, column))
    return max(filled.values(), default=0)


def _break_of_type(row: Row, prefix: str, context: Context) -> dict[str, Any] | None:
    def since_start(cell: Any, table: object) -> timedelta:
        return (time_of(cell).since_midnight - time_of(row["start"]).since_midnight) % _DAY

    if ends := range_of(row[prefix]):
        row = row.but(**{prefix: None, f"{prefix}_start": ends[0], f"{prefix}_end": ends[1]})
    begins, end = (
        context.limits(row, since_start, f"{prefix}_{side}").get(f"{prefix}_{side}") for side in ("start", "end")
    )
    timed = (end - begins) / _MINUTE if begins and end else 0
    minutes = _minutes_of_break(row, prefix, context) or timed
    after, latest = (
        context.limits(row, context.duration, own).get(own)
        for own in (f"{prefix}_after_hours", f"{prefix}_latest_hours")
    )
    if minutes < 0 or (timed and timed != minutes) or (not minutes and (begins or end or after or latest)):
        column = next(own for own in row.cells if own.startswith(prefix))
        raise row.fault(column, "the break needs one length: its minutes, or an end after its start")
    return (
        {"minutes": minutes, "after_hours": after or (begins and begins / _HOUR) or None, "latest_hours": latest}
        if minutes
        else None
    )


def stretch_in(row: Row, context: Context) -> dict[str, Any]:
    """Its days, its start and its end.

    An `end_date` is that of the end, if a shift can reach it or the row has timestamps. Otherwise the row repeats.
    """
    cells = row.read_all(date=context.days, start=time_of, end=time_of)
    first, last, start, end = cells["date"][0], row.optional("end_date", context.day), cells["start"], cells["end"]
    fields = {"start": str(start), "end": str(end)}
    if last and isinstance(first, date):
        is_overnight = end.since_midnight <= start.since_midnight or end.since_midnight >= _DAY
        if last < first:
            raise row.fault("end_date", f"{last} is before the first day, {first}")
        if last <= first + _DAY * is_overnight:
            return fields | {"date": context.days_of(row)}
        if "is_one_stretch" in row.cells or "task" in row.cells:
            return fields | {"date": cells["date"], "end": str(end._replace(day=end.day or last))}
    if last:
        context.notes.guesses.append(row.problem(None, f"the times hold on each day up to {last}"))
    return fields | {"date": context.days_of(row, last)}


def read_shifts(context: Context) -> None:
    prefixes = break_prefixes(context.tables["shifts"])
    for row in (row for row in context.tables["shifts"] if "away" not in row.cells):
        with row:
            if is_cancelled(row):
                continue
            name = None
            with row:
                name = row.read("employee", context.staff.one)
            fields = stretch_in(row, context) | row.optionals(latest_start=clock_time, latest_end=clock_time)
            if not time_of(fields["end"]).day:
                fields["end"] = believable_end(row, "shifts", may_ask=False)
            fields |= row.optionals(shift_type=partial(type_or_dash, context))
            breaks = [own for prefix in prefixes for own in _break_of_shift(row, prefix, fields, context)]
            if name and fields["date"]:
                context.add("shifts", row, employee=name, **fields, breaks=breaks)


def type_or_dash(context: Context, cell: Any) -> str:
    return NOBODY if is_among(cell, BLANK) and not context.types.knows(cell) else context.types.one(cell)


def _break_of_shift(whole: Row, prefix: str, shift: dict[str, Any], context: Context) -> Iterator[dict[str, Any]]:
    cells = {
        column: cell
        for column, cell in whole.cells.items()
        if column.removeprefix(prefix) in BREAK_PARTS and not is_among(cell, BLANK)
    }
    if ends := range_of(cells.get(prefix)):
        cells |= {f"{prefix}_start": ends[0], f"{prefix}_end": ends[1]}
        del cells[prefix]
    with Row(whole.table, whole.number, cells, whole.title) as row:
        _settle_clock_time(row, prefix, shift, context)
        minutes, first, last = _minutes_of_break(row, prefix, context), f"{prefix}_start", f"{prefix}_end"
        if not {first, last, f"{prefix}_latest_start"} & cells.keys():
            yield from [{"minutes": minutes}] * bool(minutes)
            return
        in_shift = partial(within_shift, start=shift["start"], end=shift.get("latest_end") or shift["end"])
        fields: dict[str, Any] = {
            "start": row.read(first, in_shift),
            "latest_start": row.optional(f"{prefix}_latest_start", in_shift),
        }
        if minutes and last not in cells:
            yield fields | {"minutes": minutes}
            return
        fields["end"] = row.read(last, in_shift)
        if (
            minutes
            and minutes
            != (time_of(fields["end"]).since_midnight - time_of(fields["start"]).since_midnight) % _DAY / _MINUTE
        ):
            row.ignore(f"{prefix}_minutes", "the break's start and end beside it are taken")
        yield fields


def _settle_clock_time(row: Row, prefix: str, shift: dict[str, Any], context: Context) -> None:
    """A column such as "Break time" may hold a break's length, or the time at which it begins."""
    cell, text = row[prefix], text_of(row[prefix])
    if f"{prefix}_start" in row.cells or not is_time(cell) or re.fullmatch(r"[\d.,]+ ?h?", text):
        return
    as_length = context.duration(cell, row.table, 1) if ":" in text and not re.search("[ap]", text) else None
    start, end = (time_of(shift[side]).since_midnight for side in ("start", "end"))
    lengths = {
        context.duration(row[prefix + part], row.table, unit, 1)
        for part, unit in (("_minutes", 1), ("_hours", 60))
        if prefix + part in row.cells and not re.search(r"[^\d.,:]", text_of(row[prefix + part]))
    }
    if (
        not timedelta() < (time_of(cell).since_midnight - start) % _DAY < ((end - start) % _DAY or _DAY)
        or as_length in lengths
    ):
        return
    if {f"{prefix}_minutes", f"{prefix}_hours", f"{prefix}_end"} & row.cells.keys():
        row.cells[f"{prefix}_start"] = row.cells.pop(prefix)
    elif as_length is None or as_length > _LONGEST_UNNAMED_BREAK:
        raise row.fault(
            prefix, f"{text} could be the break's length or its time; give `break_start` and `break_minutes`"
        )


def read_pins(context: Context) -> None:
    for row in context.tables["pins"]:
        with row:
            fields = row.read_all(employee=context.staff.one, activity=context.activities.one)
            context.add("pins", row, **fields, **stretch_in(row, context))


def read_tasks(context: Context) -> None:
    table = context.tables["tasks"]
    names = Names("task", map(text_of, table.cells("task")))
    for row in table:
        with row:
            fields = row.read_all(
                task=label_of, minutes=partial(_length, context), skip_cost=partial(context.number, table=table)
            )
            people = row.optional("people", partial(context.whole, table=table)) or 1
            if people > 1 and isinstance(fields["minutes"], dict):
                raise row.fault("people", "stands beside minutes by team size; give one of the two")
            fields["minutes"] = {people: fields["minutes"]} if people > 1 else fields["minutes"]
            fields |= row.optionals(employees=context.staff.many, skill=context.activities.many, after=names.many)
            fields |= stretch_in(row, context)
            if "repeat" in row.cells and not is_among(row["repeat"], f"{NO},{BLANK},once"):
                fields["date"] = row.read("repeat", partial(_repeats, fields["date"][0], context))
            context.add("tasks", row, **fields)


def _repeats(first: Day, context: Context, cell: Any) -> list[Day]:
    """From the task's own day on."""
    usual = WEEKDAYS[first.weekday()] if isinstance(first, date) else first
    named: list[Day] = [usual] if is_among(cell, "weekly") else recurring_days(cell) or context.days(cell)
    if not isinstance(first, date) or first == context.first_day:
        return named
    return [
        day
        for day in days_between(first, max(first, context.last_day))
        if day in named or WEEKDAYS[day.weekday()] in named
    ] or [first]


def _length(context: Context, cell: Any) -> float | dict[int, float]:
    minutes = partial(context.duration, table=context.tables["tasks"], unit=1)
    if "=" not in text_of(cell):
        return minutes(cell)
    pairs = [
        re.fullmatch(r"([1-9]\d{0,5}) ?= ?(.+)", part.strip())
        for part in re.split("[;,]", text_of(cell))
        if part.strip()
    ]
    lengths = {int(pair[1]): minutes(pair[2]) for pair in pairs if pair}
    if len(lengths) < len(pairs):
        raise InputError(f"expected minutes by team size, such as 1=120; 2=60, got {text_of(cell)!r:.40}")
    return lengths
