"""Read time off, availability, and the words for them in a grid of shifts."""

import re
from datetime import date, timedelta
from typing import Any

from sspjax.importing.context import Context, is_cancelled
from sspjax.importing.day_cells import half_of, kind_of_day
from sspjax.importing.doubts import NOON, is_bare
from sspjax.importing.spelling import label_of
from sspjax.importing.table import Row
from sspjax.plan.fields import recurring_days
from sspjax.spelling.cells import is_among, text_of, time_of, weekdays_of
from sspjax.spelling.vocabulary import AVAILABLE, DAY_OFF, NO, YES

_EARLY_MORNING = timedelta(hours=6)
_USUAL_NAMES = "leave, unavailable, off, available"


def read_absences(context: Context) -> None:
    for table, row in ((name, row) for name in ("time_off", "availability") for row in context.tables[name]):
        with row:
            name = row.read("employee", context.staff.one)
            if is_cancelled(row):
                continue
            if "barred" in row.cells:
                days = context.days_of(row, row.read("end_date", context.day) if "end_date" in row.cells else None)
                priority = context.limits(row, context.number, "cost").get("cost", "must")
                context.add(
                    "requests", row, employee=name, date=days, request=f"not {row['barred']}", priority=priority
                )
            else:
                add_absence(row, name, _kind(row, table), context)


def add_absence(row: Row, name: str, kind: str, context: Context) -> None:
    """With an `end_date` it is one stretch, unless it also names weekdays."""
    last = row.read("end_date", context.day) if "end_date" in row.cells else None
    is_filtered = len(weekdays_of(row["weekdays"]) or ()) > 1 or (kind == "available" and "weekdays" in row.cells)
    days, last = context.days_of(row, last if is_filtered else None), None if is_filtered else last
    fields = _hours_of(row, is_daily=not last or kind == "available" or not isinstance(days[0], date))
    fields |= context.limits(row, context.number, "cost") | context.limits(row, context.duration, "hours")
    if "label" in row.cells or not (row["kind"] is None or is_among(row["kind"], _USUAL_NAMES)):
        fields["label"] = row.optional("label" if "label" in row.cells else "kind", label_of)
    if days:
        context.add("time_off", row, employee=name, date=days, end_date=last, kind=kind, **fields)


def _hours_of(row: Row, is_daily: bool) -> dict[str, Any]:
    """Its `start` and `end`, by those columns or by a word for half a day."""
    times = row.optionals(start=time_of, end=time_of)
    for column in (own for own in ("part", "kind") if own in row.cells and not times):
        if half := half_of(row[column]):
            return {"start": half[0], "end": half[1]}
        is_half = re.search(r"(?i)half|½|0[.,]5", text_of(row[column]))
        if is_half or (column == "part" and not is_among(row[column], f"{NO}, full, full day, all day, whole day, 1")):
            raise row.fault(column, "which half of the day is it? Add am or pm, or give its start and end")
    start, end = times.get("start"), times.get("end")
    is_morning = (
        start and end and _EARLY_MORNING <= start.since_midnight <= NOON and end.since_midnight < start.since_midnight
    )
    if is_morning and end and is_daily and is_bare(row["end"]):
        row.warn("end", f"{text_of(row['end'])} is taken to be in the afternoon; write it with am or pm")
        times["end"] = end._replace(since_midnight=end.since_midnight + NOON)
    return {side: str(own) for side, own in times.items() if own}


def _kind(row: Row, table: str) -> str:
    """Dated time off is leave unless it says otherwise, and that by weekdays is unavailability."""
    word = row["kind"]
    if (kind := kind_of_day(word)) == "leave":
        return kind
    if table == "time_off":
        if is_among(word, "available, availability, can work"):
            return "available"
        is_filtered = "end_date" in row.cells and len(weekdays_of(row["weekdays"]) or ()) > 1
        if kind and not is_among(word, "x, o, 0"):
            return kind
        return "unavailable" if recurring_days(row["date"]) or (is_filtered and word is None) else "leave"
    if word is None or is_among(word, f"{AVAILABLE},{YES}"):
        return "available"
    if is_among(word, f"{DAY_OFF},{NO}"):
        return "unavailable"
    raise row.fault("kind", f"expected available, unavailable or leave, got {text_of(word)!r:.40}")


def read_words_in_grid(context: Context) -> None:
    """Such as OFF or holiday, in the table of shifts. The night before one is still worked to its end."""
    nights = {
        (shift["employee"], day + timedelta(1)): shift.get("latest_end") or shift["end"]
        for _, shift in context.rows["shifts"]
        for day in shift["date"]
        if isinstance(day, date)
        and timedelta() < time_of(shift["end"]).since_midnight <= time_of(shift["start"]).since_midnight
    }
    for row in (row for row in context.tables["shifts"] if "away" in row.cells):
        with row:
            if row["away"] != "leave" and not context.staff.knows(row["employee"]):
                row.ignore(None, "a day off of someone who is not in `staff`")
            elif not is_cancelled(row):
                name, first = row.read("employee", context.staff.one), row.read("date", context.days)[0]
                start = row["start"] or (nights.get((name, first)) if row["away"] != "off" else None)  # type: ignore[arg-type]
                add_absence(row.but(start=start), name, row["away"], context)
