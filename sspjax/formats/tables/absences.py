"""Leave, unavailability and availability. All three become time off; only leave lowers a week's hours."""

import re
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from functools import partial
from math import ceil, floor
from typing import Any, NamedTuple

from sspjax.formats.tables.cells import is_among, text_of, time_of, weekdays_of
from sspjax.formats.tables.context import Context, Names
from sspjax.formats.tables.shifts import Given, days_of, is_cancelled
from sspjax.formats.tables.synonyms import AVAILABLE, BLANK, DAY_OFF, LEAVE, NO, UNAVAILABLE, YES
from sspjax.formats.tables.table import Row, Table

_NOON, _EARLY_MORNING = timedelta(hours=12), timedelta(hours=6)


class Absence(NamedTuple):
    periods: range
    is_leave: bool = False
    cost: float | None = None  # of a wish

    def record(self) -> dict[str, Any]:
        return {"start": self.periods.start, "length": len(self.periods), "cost": self.cost}


def read_absences(tables: dict[str, Table], staff: Names, periods: int, context: Context) -> dict[str, list[Absence]]:
    """From the tables of time off and of availability. Whoever is listed as available is away at all other times."""
    away, present = defaultdict[str, list[Absence]](list), dict[str, list[range]]()
    for table, row in ((name, row) for name in ("time_off", "availability") for row in tables[name]):
        with row:
            name = row.read("employee", staff.one)
            if is_cancelled(row):
                continue
            kind = _kind(row, table)
            cost = (
                None
                if is_among(row["cost"], BLANK) or row["cost"] is None
                else row.read("cost", partial(context.number, table=row.table))
            )
            if kind == "available":
                present.setdefault(name, []).extend(_spans(row, context, is_widened=False))
            else:
                away[name] += [Absence(span, kind == "leave", cost) for span in _spans(row, context, is_widened=True)]
    for name, spans in present.items():
        free_from = 0
        for span in (*sorted(spans, key=lambda span: span.start), range(periods, periods)):
            if free_from < min(span.start, periods):
                away[name].append(Absence(range(free_from, min(span.start, periods))))
            free_from = max(free_from, span.stop)
    return away


def words_in_grid(table: Table, staff: Names) -> dict[str, list[Row]]:
    """Each person's rows of a table of shifts that hold a word, such as OFF or holiday."""
    rows = defaultdict(list)
    for row in (row for row in table if "away" in row.cells):
        with row:
            if (row["away"] == "leave" or staff.knows(row["employee"])) and not is_cancelled(row):
                rows[row.read("employee", staff.one)].append(row)
    return rows


def absences_in_grid(rows: list[Row], shifts: list[Given], is_chosen: bool, context: Context) -> Iterator[Absence]:
    """From one person's such rows. A day off only matters where their shifts are chosen."""
    for row in (row for row in rows if is_chosen or row["away"] == "leave"):
        with row:
            for span in _spans(row, context, is_widened=True):
                # The night shift before it is still worked to its end.
                start = max([span.start, *(own.reach for own in shifts if own.start < span.start)])
                if start < span.stop:
                    yield Absence(range(start, span.stop), row["away"] == "leave")


def days_of_leave(absences: list[Absence], shifts: list[Given], day_of: Sequence[int]) -> set[int]:
    """The days that leave takes whole, or whole but for the end of the night shift before."""
    spans = [own.periods for own in absences if own.is_leave and own.cost is None]
    spans += [
        range(bisect_left(day_of, day_of[own.reach - 1]), own.reach)
        for own in shifts
        if day_of[own.start] < day_of[own.reach - 1] and any(span.start == own.reach for span in spans)
    ]
    taken = Counter(
        day_of[period] for period in {period for span in spans for period in span[: max(0, len(day_of) - span.start)]}
    )
    return {day for day, periods in taken.items() if periods == bisect_left(day_of, day + 1) - bisect_left(day_of, day)}


def _kind(row: Row, table: str) -> str:
    """Dated time off is leave unless it says otherwise, and that by weekdays is unavailability."""
    word = row["kind"]
    if is_among(word, LEAVE):
        return "leave"
    if table == "time_off" and is_among(word, "available, availability, can work"):
        return "available"
    if table == "time_off":
        recurs = weekdays_of(row["date"]) or ("end_date" in row.cells and len(weekdays_of(row["weekdays"]) or ()) > 1)
        return (
            "unavailable"
            if is_among(word, f"{UNAVAILABLE}, off, day off, rest day")
            or (recurs and word is None)
            or weekdays_of(row["date"])
            else "leave"
        )
    if word is None or is_among(word, f"{AVAILABLE},{YES}"):
        return "available"
    if is_among(word, f"{DAY_OFF},{NO}"):
        return "unavailable"
    raise row.fault("kind", f"expected available, unavailable or leave, got {text_of(word)!r:.40}")


def _spans(row: Row, context: Context, is_widened: bool) -> Iterator[range]:
    """Without times a row lasts whole days. Times off the grid move outwards, or else inwards.

    With an `end_date`, time off is one stretch. Availability, and a row with weekdays, hold on each day instead.
    """
    last = row.read("end_date", context.day) if "end_date" in row.cells else None
    recurs = not is_widened or weekdays_of(row["date"]) or len(weekdays_of(row["weekdays"]) or ()) > 1
    days = days_of(row, context, last if recurs else None)
    times = row.but(start=row.cells.get("start", "00:00"), end=row.cells.get("end", "24:00"))
    begins, ends = times.read_all(start=time_of, end=time_of)
    is_afternoon = (
        _EARLY_MORNING <= begins.since_midnight <= _NOON and timedelta() < ends.since_midnight < begins.since_midnight
    )
    if (
        is_afternoon
        and (recurs or not last)
        and not re.search(r"a|^0", row["end"] if isinstance(row["end"], str) else "")
    ):
        row.warn("end", f"{text_of(row['end'])} is taken to be in the afternoon; write it with am or pm")
        ends = ends._replace(since_midnight=ends.since_midnight + _NOON)
    for day in days:
        until: date = day if recurs or not last else row.read("end_date", lambda _: context.between(day, last)[-1])  # noqa: B023
        first, end = begins.on(day), ends.on(until)
        end += timedelta(days=end.replace(tzinfo=None) <= first.replace(tzinfo=None))
        start = times.read("start", partial(_period_at, context, first, is_widened))
        stop = times.read("end", partial(_period_at, context, end, not is_widened))
        if stop > max(start, 0):
            yield range(max(start, 0), stop)


def _period_at(context: Context, moment: datetime, is_earlier: bool, _: Any) -> int:
    """The boundary of periods at the moment, or else the one before it or after it."""
    moment += timedelta(minutes=f"{moment:%H%M}" == "2359" and context.minutes > 1)
    if context.occurs_twice(moment):
        moment = moment.replace(tzinfo=context.clock.zone, fold=not is_earlier)
    periods = context.clock.periods_until(moment)
    if periods % 1:
        context.notes.tell("some time off begins or ends off the grid of periods, and is widened to it")
    return floor(periods) if is_earlier else ceil(periods)
