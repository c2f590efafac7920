"""Carry a table of need into the next period. Need that was given by dates becomes need by weekday."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from typing import TypeVar

from sspjax.plan import rows
from sspjax.plan.timeline import Timeline
from sspjax.rules.match import WEEKDAYS

Need = TypeVar("Need", rows.Cover, rows.Demand, rows.Volume)


def need_by_weekday(table: Sequence[Need], ended: Timeline, tell: Callable[[str], None]) -> list[Need]:
    """The rows by weekday that stand in for the dated ones of the period that has `ended`.

    Dates beside a need by weekday were exceptions to it, and nothing stands in for them.
    """
    by_subject: dict[str, list[Need]] = defaultdict(list)
    for row in table:
        by_subject[_subject(row)].append(row)
    is_all_dated = not any(map(_has_weekdays, table))
    found, converted, exceptions = list[Need](), list[str](), set[date]()
    for subject, its_rows in by_subject.items():
        usual = [] if any(map(_has_weekdays, its_rows)) else list(_usual_week(its_rows, ended, is_all_dated))
        if usual:
            found += usual
            converted.append(subject)
        else:
            exceptions |= {day for row in its_rows for day in row.date if isinstance(day, date)}
    if converted:
        subjects = ", ".join(converted)
        tell(f"the need for {subjects} had dates; each weekday now has what it most often had, or else its latest")
    if past := sorted(str(day) for day in exceptions if day <= ended.last_day):
        tell(f"the need on {', '.join(past)} was an exception to that of its weekday, and is not repeated")
    return found


def _subject(row: Need) -> str:
    if isinstance(row, rows.Cover):
        return f"{row.who} on {row.shift}" if row.who else row.shift
    return row.activity


def _has_weekdays(row: Need) -> bool:
    return any(day in WEEKDAYS for day in row.date)


def _usual_week(table: Sequence[Need], ended: Timeline, is_all_dated: bool) -> Iterator[Need]:
    """Holidays count only for a weekday that has nothing else, and all days for one that the period lacks.

    In a table that also has weekdays, a tie goes to no need.
    """
    need_on: dict[date | str, list[Need]] = defaultdict(list)
    for row in table:
        undated = row.model_copy(update={"id": "", "date": ()})
        for day in row.date:
            need_on[day].append(undated)
    for number, weekday in enumerate(WEEKDAYS):
        days = [day for day in reversed(ended.dates) if day.weekday() == number] or ended.dates[::-1]
        ordinary = [day for day in days if day not in ended.holidays] or days
        counts = Counter(tuple(need_on[day]) for day in ordinary)
        usual = max(counts, key=lambda need: (counts[need], not (need or is_all_dated)), default=())
        yield from (row.model_copy(update={"date": (weekday,)}) for row in usual)
