"""Edits in a roster workbook's grid of people by days, whose cells hold the times or types of shifts, and posts."""

import re
from collections import defaultdict
from collections.abc import Callable
from datetime import date, timedelta
from typing import Any, NamedTuple

import numpy as np

from sspjax._errors import InputError, prefixed
from sspjax.formats.roster_cells import Work, named
from sspjax.model.changes import Worked
from sspjax.model.derived import clock_of, elapsed, length_range, reach, skills_of, start_range
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee, Shift, ShiftType
from sspjax.spelling.cells import is_among, range_of, text_of, time_of
from sspjax.spelling.vocabulary import BLANK, DAY_OFF, LEAVE

#: Gives a shift its work by period, from its times, the person's earlier work, and everyone else's cover.
Fill = Callable[[Instance, Employee, range, dict[int, Worked], np.ndarray], dict[int, Worked]]
_TIME = r"\d\d:\d\d(?:[+-]\d\d:\d\d)?"  # as the grid is written, with an offset where a time occurs twice


class _Written(NamedTuple):
    """One shift of a cell, with its type and post where the cell names them."""

    times: range
    type: str | None
    post: str | None


def apply_week_grid(
    instance: Instance, rows: list[list[Any]], work: Work, shifts: dict[str, list[Shift]], fill: Fill
) -> dict[tuple[str, int], tuple[str, str | None]]:
    """Change the work where a cell differs from the `shifts`. Returns a label and a type for each new period."""
    clock, people = clock_of(instance), {employee.name: employee for employee in instance.employees}
    titles = {
        text_of(clock.day_title(day)).casefold(): day for day in range(clock.day_number(instance.periods - 1) + 1)
    }
    days: dict[int, int] = {}
    edits = []
    for number, row in enumerate(rows, 1):
        if sum(text_of(cell).casefold() in titles for cell in row[1:]) and text_of(row[0]) == "employee":
            days = {place: titles[key] for place, cell in enumerate(row) if (key := text_of(cell).casefold()) in titles}
        elif any(map(text_of, row)) and (text_of(row[0]) != "total" or "total" in people):
            with prefixed(f"row {number}"):
                employee = people[named("employee", row[0], instance.employees)]
                for place, day in days.items():
                    old = _joined(
                        [range(*reach(own)) for own in shifts[employee.name] if clock.day_number(reach(own)[0]) == day]
                    )
                    new = _shifts_in(instance, row[place] if place < len(row) else None, day)
                    moves_post = any(
                        own.post and work.get((employee.name, own.times.start)) != (own.post, None) for own in new
                    )
                    if moves_post or old != _joined([own.times for own in new]):
                        edits.append((employee, day, old, new))

    before = defaultdict[tuple[str, int], dict[int, Worked]](dict)
    for employee, day, old, _ in edits:
        for period in (period for times in old for period in times if (employee.name, period) in work):
            before[employee.name, day][period] = work.pop((employee.name, period))
    letters, labels = {activity.name: letter for letter, activity in enumerate(instance.activities)}, {}
    for employee, day, _, new in edits:
        for times, kind, post in new:
            cover = np.zeros((instance.periods, len(letters)), int)
            for (_, period), (activity, _) in work.items():
                cover[period : period + 1, letters[activity] if activity else slice(0)] += 1
            if any((employee.name, period) in work for period in times):
                raise InputError(
                    f"the shift of {employee.name!r}, {clock.stretch(times.start, times.stop)}, overlaps another"
                )
            post = post or _usual_post(instance, employee, kind, before[employee.name, day])
            for period, own in fill(instance, employee, times, before[employee.name, day], cover).items():
                work[employee.name, period] = (post, None) if post else own
                labels[employee.name, period] = f"new {times.start}", kind
    return labels


def _usual_post(instance: Instance, employee: Employee, kind: str | None, before: dict[int, Worked]) -> str | None:
    """For a shift that names none: the one that they had on that day, or else the first that they can fill."""
    posts = [post for own in instance.shift_types if kind in (None, own.name) for post in own.posts]
    wanted = (*(activity for activity, _ in before.values()), *skills_of(instance, employee))
    return next((activity for activity in wanted if activity in posts), None)


def _joined(shifts: list[range]) -> list[range]:
    """The grid shows shifts that touch as one."""
    joined: list[range] = []
    for shift in shifts:
        first = joined.pop().start if joined and joined[-1].stop == shift.start else shift.start
        joined.append(range(first, shift.stop))
    return joined


def _shifts_in(instance: Instance, cell: Any, day: int) -> list[_Written]:
    text = text_of(cell).rstrip("!*✓✗ ")
    posts = sorted({post for kind in instance.shift_types for post in kind.posts}, key=len, reverse=True)

    def without_post(part: str) -> tuple[str, str | None]:
        post = next((own for own in posts if part.casefold().endswith(f" {own.casefold()}")), None)
        return part[: -len(post)].strip() if post else part, post

    is_one_type = _type_named(instance, without_post(text)[0])  # whose name may hold a separator
    if not is_one_type and (not text or is_among(text, f"time off,{DAY_OFF},{LEAVE},{BLANK}")):
        return []
    shifts = []
    for part in [text] if is_one_type else re.split("[,;/]", text):
        name, post = without_post(part.strip())
        kind = _type_named(instance, name)
        times = _times_of_type(instance, kind, day) if kind else _times_in(instance, name, day)
        shifts.append(_Written(_within_plan(instance, times), kind.name if kind else None, post))
    return shifts


def _type_named(instance: Instance, text: str) -> ShiftType | None:
    """In full, or shortened as in a month's grid."""
    kinds = [kind for kind in instance.shift_types if kind.name.casefold() == text.casefold()]
    shortened = [kind for kind in instance.shift_types if len(text) > 4 and kind.name.startswith(text)]
    return next(iter(kinds or shortened * (len(shortened) == 1)), None)


def _date_of(instance: Instance, day: int) -> date:
    return clock_of(instance).time(0).date() + timedelta(day)


def _times_of_type(instance: Instance, kind: ShiftType, day: int) -> range:
    if len({*start_range(kind)}) + len({*length_range(kind)}) > 2:
        raise InputError(f"the shift type {kind.name!r} has no fixed times; write them, as in 9:00-17:00")
    clock = clock_of(instance)
    start = clock.period(time_of(timedelta(minutes=start_range(kind)[0] * clock.minutes)).on(_date_of(instance, day)))
    return range(start, start + elapsed(instance, kind, max(start, 0), length_range(kind)[0]))


def _times_in(instance: Instance, text: str, day: int) -> range:
    written, clock = re.fullmatch(f"({_TIME})–({_TIME})", text), clock_of(instance)
    if not (ends := written.groups() if written else range_of(text)):
        raise InputError(f"expected times such as 9:00-17:00, a shift type or OFF, got {text!r:.40}")
    first, last = (time_of(end).on(_date_of(instance, day)) for end in ends)
    is_earlier = (
        last <= first if last.tzinfo and first.tzinfo else last.replace(tzinfo=None) <= first.replace(tzinfo=None)
    )
    if is_earlier and not re.search(r"[ap]|^0", ends[1]) and first.hour <= 12 and last + timedelta(hours=12) > first:
        last, is_earlier = last + timedelta(hours=12), False  # as in 9-5
    return range(clock.period(first), clock.period(last + timedelta(days=is_earlier)))


def _within_plan(instance: Instance, times: range) -> range:
    if times.start < 0 or times.stop > instance.periods:
        raise InputError(
            f"the shift {clock_of(instance).stretch(times.start, times.stop)} does not lie within the plan"
        )
    return times
