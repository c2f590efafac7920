"""Read the rules, the requests and the history."""

import re
from collections.abc import Callable
from datetime import date, timedelta
from functools import partial
from typing import Any

from sspjax._errors import InputError, Problem, suggestion
from sspjax.importing.absences import add_absence
from sspjax.importing.context import Context, is_cancelled
from sspjax.importing.day_cells import half_of, kind_of_day, meaning_of, shift_codes
from sspjax.importing.headers import resembles
from sspjax.importing.shifts import type_or_dash
from sspjax.importing.spelling import clock_time, label_of
from sspjax.importing.table import Row, Table
from sspjax.plan.word import word_in
from sspjax.spelling.cells import is_among, is_time, range_of, stamp_of, text_of
from sspjax.spelling.vocabulary import BLANK, PRIORITY_WORDS

_MARKS = "!*✓✗ "  # which our own grids put after a shift
_FOR = "prefer, preferred, preference, want, wants, wish, request, like, yes, for, work, on"
_AGAINST = "avoid, not, no, against, dislike, exclude, block, blocked, cannot, can't, unavailable, do not want, off"


def priority_in(context: Context, table: Table, cell: Any) -> str | float:
    """One of the words for a priority, or a cost."""
    for priority in (own for own, others in PRIORITY_WORDS.items() if is_among(cell, f"{own},{others}")):
        return priority
    if re.search(r"\d", text_of(cell)):
        return context.number(cell, table)
    hint = suggestion(text_of(cell), PRIORITY_WORDS)
    raise InputError(f"expected must, high, normal, low, off or a cost, got {text_of(cell)!r:.40}{hint}")


def read_rules(context: Context) -> None:
    """A dash is a blank, but under `who`, where it is nobody. The setting `weekly_wage_budget` is one more rule."""
    budget = context.settings.get("weekly_wage_budget")
    weekly = {"value": budget["value"], "per": "week"} if budget and "value" in budget.cells else {}
    rows, is_budget_used = [], False
    for row in context.tables["rules"]:
        with row:
            own = row.but(**{column: None for column in ("value", "per", "priority") if is_among(row[column], BLANK)})
            if weekly and row.read("rule", word_in).name == "wage budget" and "value" not in own.cells:
                own, is_budget_used = own.but(**weekly), True
            rows.append(own)
    values: dict[str | None, Callable[..., float]] = {
        "number": context.whole,
        "amount": context.number,
        "hours": context.duration,
    }
    for row in rows + ([budget.but(rule="wage budget", **weekly)] if budget and weekly and not is_budget_used else []):
        with row:
            word = row.read("rule", word_in)
            value = partial(values[word.value], table=row.table) if word.value in values else text_of
            fields = row.optionals(who=text_of, shifts=text_of, value=value, per=label_of, name=label_of)
            fields |= row.optionals(priority=partial(priority_in, context, row.table))
            if None not in fields.values():
                context.add("rules", row, rule=word.name, **fields)


def read_requests(context: Context) -> None:
    """One for leave is time off, and no wish."""
    codes = shift_codes(context.tables)
    for row in context.tables["requests"]:
        with row:
            cell = _in_plain_words(row["start"], codes, context) if "start" in row.cells else row["kind"]
            is_no = is_among(cell, "no") and not context.types.knows(cell)
            if cell is None or (is_among(cell, BLANK) and not is_no) or is_cancelled(row):
                if "is_in_grid" not in row.cells and not is_cancelled(row):
                    row.ignore(None, "it asks for nothing")
                continue
            name = row.read("employee", context.staff.one)
            is_type = context.types.knows(cell)
            if not is_type and ((half := half_of(cell)) or "leave" in (kind_of_day(cell), kind_of_day(row["kind"]))):
                if "priority" in row.cells:
                    row.ignore("priority", "leave is always a must")
                add_absence(row.but(start=half and half[0], end=half and half[1], kind=None), name, "leave", context)
                continue
            fields = row.optionals(priority=partial(priority_in, context, row.table), label=label_of)
            last = row.read("end_date", context.day) if "end_date" in row.cells else None
            request = "OFF" if is_no else _with_its_side(row, text_of(cell))
            if days := context.days_of(row, last):
                context.add("requests", row, employee=name, date=days, request=request, **fields)


def _in_plain_words(cell: Any, codes: dict[str, Row], context: Context) -> Any:
    """A code of the key as the shift type that has its times or its name, or as the word that it stands for."""
    if context.types.knows(cell) or (key := codes.get(text_of(cell).casefold())) is None:
        return cell
    if not is_time(key["start"]):
        return meaning_of(cell, codes)
    key.cells["is_used"] = True
    times = [clock_time(key[side]) for side in ("start", "end") if is_time(key[side])]
    alike = [own["type"] for _, own in context.rows["shift_types"] if [own["start"], own.get("end")] == times]
    return key["meaning"] if context.types.knows(key["meaning"]) else alike[0] if alike else "-".join(times)


def _with_its_side(row: Row, request: str) -> str:
    """A column such as `type` may say whether it is wished for or against."""
    if "kind" not in row.cells or "start" not in row.cells or is_among(row["kind"], _FOR):
        return request
    if kind_of_day(request) and kind_of_day(row["kind"]):
        return request
    if not is_among(row["kind"], _AGAINST):
        raise row.fault("kind", f"expected prefer or avoid, got {text_of(row['kind'])!r:.40}")
    return request if re.match(r"(?i)(not|no) ", request) else f"not {request}"


def _week(context: Context, cell: Any) -> int:
    return context.whole(re.sub(r"(?i)^(week|wk|w) ?", "", text_of(cell)), context.tables["rotation"])


def read_rotation(context: Context) -> None:
    """A dash is a day off, and a blank leaves the day free."""
    codes = shift_codes(context.tables)
    for row in (own for own in context.tables["rotation"] if "start" in own.cells):
        with row:
            week = row.read("week", partial(_week, context))
            cell = _in_plain_words(row["start"], codes, context)
            is_off = not context.types.knows(cell) and (is_among(cell, BLANK) or kind_of_day(cell))
            context.add(
                "rotation",
                row,
                week=week,
                date=row.read("date", context.days),
                works="OFF" if is_off else text_of(cell),
            )


def read_history(context: Context) -> None:
    """Rows of strangers, such as those who have left, are told and left out."""
    table, codes, last = context.tables["history"], shift_codes(context.tables), date.min
    listed = {context.staff.one(cell) for cell in set(table.cells("employee")) if context.staff.knows(cell)}
    for row in table:
        with row:
            if not context.staff.knows(stranger := row.read("employee", text_of)):
                _tell_of_stranger(row, stranger, [name for name in context.staff.all if name not in listed])
                continue
            day = row.read("date", context.day)
            last = max(last, day if "is_in_grid" in row.cells else date.max)
            for own in _each_shift(row, context):
                context.add(
                    "history", row, employee=context.staff.one(stranger), date=day, **_past_day(own, codes, context)
                )
    if date.min < last < context.first_day - timedelta(1):
        cause = f"it ends on {last}, so the days from then to the plan count as off"
        table.notes.tell(Problem(f"{table.label}: {cause}", sheet=table.name))


def _tell_of_stranger(row: Row, name: str, absent: list[str]) -> None:
    if slips := [own for own in absent if resembles(name.casefold(), own.casefold())]:
        raise row.fault("employee", f"unknown employee {name!r:.80}{suggestion(name, slips)}")
    row.ignore(None, f"{name!r:.80} is not in `staff`")
    if not re.fullmatch(r"[\d./ ]*", text_of(row["start"])):  # numbers are a line of totals
        row.warn("employee", "is not in `staff`, so the row is left out")


def _each_shift(row: Row, context: Context) -> list[Row]:
    """A cell such as `Lunch Floor, Dinner Bar` has two, each with its post."""
    posts = "|".join(map(re.escape, context.activities.all))
    parts = [re.sub(rf" ({posts})$", "", own.strip()) for own in re.split("[,+]", text_of(row["start"]).rstrip(_MARKS))]
    is_listed = not context.types.knows(row["start"]) and all(map(context.types.knows, parts))
    return [row.but(start=own) for own in parts] if is_listed else [row]


def _past_day(row: Row, codes: dict[str, Row], context: Context) -> dict[str, Any]:
    fields = row.optionals(shift_type=partial(type_or_dash, context))
    fields |= context.limits(row, partial(context.duration, unit=1), "break_minutes")
    if (is_time(row["start"]) or stamp_of(row["start"])) and "end" in row.cells:
        return fields | row.read_all(start=clock_time, end=clock_time)
    text = text_of(_in_plain_words(text_of(row["start"]).rstrip(_MARKS), codes, context))
    is_off = not text or kind_of_day(text) or half_of(text) or is_among(text, f"{BLANK}, time off")
    shortened = [
        own for own in context.types.all if own.casefold().startswith(text.casefold())
    ]  # as a month's grid has it
    if context.types.knows(text) or (len(shortened) == 1 and not is_off):
        return fields | {"shift_type": context.types.one(text if context.types.knows(text) else shortened[0])}
    if is_off:
        return {"is_leave": True} if kind_of_day(text) == "leave" else fields
    ranges = [range_of(part) for part in re.split("[,;/]", text)]
    if not all(ranges):
        hint = suggestion(text, context.types.all)
        raise row.fault("start", f"expected a shift type, times such as 9:00-17:00, or OFF, got {text!r:.40}{hint}")
    return fields | {"start": clock_time(ranges[0][0]), "end": clock_time(ranges[-1][1])}  # type: ignore[index]
