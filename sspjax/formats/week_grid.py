"""Edits in a roster workbook's grid of people by days, whose cells hold only the times of shifts."""

import re
from collections import defaultdict
from collections.abc import Callable
from datetime import timedelta
from typing import Any

import numpy as np

from sspjax._errors import InputError, prefixed
from sspjax.formats.roster_cells import Work, named
from sspjax.model.changes import Worked
from sspjax.model.derived import clock_of, elapsed, length_range, reach, start_range
from sspjax.model.instance import Instance
from sspjax.model.parts import Employee, Shift
from sspjax.spelling.cells import is_among, range_of, text_of, time_of
from sspjax.spelling.vocabulary import BLANK, DAY_OFF, LEAVE

#: Gives a shift its work by period, from its times, the person's earlier work, and everyone else's cover.
Fill = Callable[[Instance, Employee, range, dict[int, Worked], np.ndarray], dict[int, Worked]]
_TIME = r"\d\d:\d\d(?:[+-]\d\d:\d\d)?"  # as the grid is written, with an offset where a time occurs twice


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
                    new = _times_in(instance, row[place] if place < len(row) else None, day)
                    edits += [(employee, day, old, new)] * (old != [times for times, _ in new])

    before = defaultdict[tuple[str, int], dict[int, Worked]](dict)
    for employee, day, old, _ in edits:
        for period in (period for times in old for period in times if (employee.name, period) in work):
            before[employee.name, day][period] = work.pop((employee.name, period))
    letters, labels = {activity.name: letter for letter, activity in enumerate(instance.activities)}, {}
    for employee, day, _, new in edits:
        for times, kind in new:
            cover = np.zeros((instance.periods, len(letters)), int)
            for (_, period), (activity, _) in work.items():
                cover[period : period + 1, letters[activity] if activity else slice(0)] += 1
            if any((employee.name, period) in work for period in times):
                raise InputError(
                    f"the shift of {employee.name!r}, {clock.stretch(times.start, times.stop)}, overlaps another"
                )
            for period, own in fill(instance, employee, times, before[employee.name, day], cover).items():
                work[employee.name, period], labels[employee.name, period] = own, (f"new {times.start}", kind)
    return labels


def _joined(shifts: list[range]) -> list[range]:
    """The grid shows shifts that touch as one."""
    joined: list[range] = []
    for shift in shifts:
        first = joined.pop().start if joined and joined[-1].stop == shift.start else shift.start
        joined.append(range(first, shift.stop))
    return joined


def _times_in(instance: Instance, cell: Any, day: int) -> list[tuple[range, str | None]]:
    """Each shift's periods, with its type where the cell names one."""
    text, clock = text_of(cell).rstrip("!*✓✗ "), clock_of(instance)
    date = clock.time(0).date() + timedelta(day)
    kinds = [kind for kind in instance.shift_types if kind.name.casefold() == text.casefold()]
    shortened = [kind for kind in instance.shift_types if len(text) > 4 and kind.name.startswith(text)]  # as in a month
    for kind in kinds or shortened * (len(shortened) == 1):
        if len({*start_range(kind)}) + len({*length_range(kind)}) > 2:
            raise InputError(f"the shift type {kind.name!r} has no fixed times; write them, as in 9:00-17:00")
        start = clock.period(time_of(timedelta(minutes=start_range(kind)[0] * clock.minutes)).on(date))
        length = elapsed(instance, kind, max(start, 0), length_range(kind)[0])
        return [(_within_plan(instance, range(start, start + length)), kind.name)]
    if not text or is_among(text, f"time off,{DAY_OFF},{LEAVE},{BLANK}"):
        return []
    shifts: list[tuple[range, str | None]] = []
    for part in (part.strip() for part in re.split("[,;/]", text)):
        written = re.fullmatch(f"({_TIME})–({_TIME})", part)
        if not (ends := written.groups() if written else range_of(part)):
            raise InputError(f"expected times such as 9:00-17:00, a shift type or OFF, got {text!r:.40}")
        first, last = (time_of(end).on(date) for end in ends)
        is_earlier = (
            last <= first if last.tzinfo and first.tzinfo else last.replace(tzinfo=None) <= first.replace(tzinfo=None)
        )
        if (
            is_earlier
            and not re.search(r"[ap]|^0", ends[1])
            and first.hour <= 12
            and last + timedelta(hours=12) > first
        ):
            last, is_earlier = last + timedelta(hours=12), False  # as in 9-5
        times = range(clock.period(first), clock.period(last + timedelta(days=is_earlier)))
        shifts.append((_within_plan(instance, times), None))
    return shifts


def _within_plan(instance: Instance, times: range) -> range:
    if times.start < 0 or times.stop > instance.periods:
        raise InputError(
            f"the shift {clock_of(instance).stretch(times.start, times.stop)} does not lie within the plan"
        )
    return times
