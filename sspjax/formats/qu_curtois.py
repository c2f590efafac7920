"""The benchmark of Qu and Curtois: its instances as text, and its solutions as XML."""

import re
from datetime import datetime, timedelta
from math import ceil
from typing import Any

import numpy as np

from sspjax import _limits
from sspjax._errors import InputError, refuse
from sspjax.formats.sections import Line, has_section, sections_of, whole

_MINUTES, _DAY, _FIRST = 15, 96, 24  # the plan begins at 06:00
_START = datetime(2001, 1, 1, 6)  # the files have no dates
_SHORTAGE_COST = 1000  # the benchmark forbids a shortage
_STARTS = {"midnight": [0, 0], "early": [24, 40], "late": [56, 72], "night": [80, 95]}
_LENGTHS, _SHORTEST_RUN, _REST, _IN_A_ROW = [24, 40], 4, 56, 5
_COLUMNS = {"HORIZON": 1, "TASKS": 1, "STAFF": 3, "COVER": 5}


def is_qu_curtois(text: str) -> bool:
    return has_section(text, "HORIZON")


def _sections(text: str) -> dict[str, list[Line]]:
    sections = sections_of(text, _COLUMNS)
    refuse([f"SECTION_{name} is missing or empty" for name in _COLUMNS if not sections.get(name)])
    refuse(
        [
            f"line {sections[name][1][0]}: SECTION_{name} holds one number"
            for name in ("HORIZON", "TASKS")
            if sections[name][1:]
        ]
    )
    return sections


def parse_qu_curtois(text: str) -> dict[str, Any]:
    sections = _sections(text)
    (line, (cell,)), (other, (activities,)) = sections["HORIZON"][0], sections["TASKS"][0]
    days, count = (
        whole(line, cell, "days", 1, _limits.CONTRACT_DAYS - 1),
        whole(other, activities, "tasks", 1, _limits.ACTIVITIES),
    )
    least, most = np.full((2, count, days * _DAY), -1)
    for line, (day, times, activity, *people) in sections["COVER"]:
        clock = re.fullmatch(r"([01]?\d|2[0-3]):(00|15|30|45) ?- ?(\d\d?):(\d\d)", times)
        if not clock or (60 * (int(clock[3]) - int(clock[1])) + int(clock[4]) - int(clock[2])) % (24 * 60) != _MINUTES:
            raise InputError(f"line {line}: expected a quarter of an hour such as 06:00-06:15, got {times!r:.20}")
        period = (
            (whole(line, day, "a day", 1, days + 1) - 1) * _DAY + int(clock[1]) * 4 + int(clock[2]) // _MINUTES - _FIRST
        )
        at = whole(line, activity, "a task", 1, count) - 1, period
        if not 0 <= period < days * _DAY or least[at] >= 0:
            raise InputError(
                f"line {line}: day {day}, {times} is outside the plan, or listed twice for task {activity}"
            )
        least[at] = whole(line, people[0], "people")
        most[at] = whole(line, people[1], "people", least[at])
    if (least < 0).any():
        activity, period = np.argwhere(least < 0)[0]
        when = _START + timedelta(minutes=_MINUTES * int(period))
        raise InputError(
            f"SECTION_COVER has no line for task {activity + 1} on day {(period + _FIRST) // _DAY + 1}, {when:%H:%M}"
        )

    def employee(line: int, name: str, low: str, high: str) -> dict[str, Any]:
        hours = {"min": ceil(whole(line, low, "minutes") / _MINUTES), "max": whole(line, high, "minutes") // _MINUTES}
        return {
            "name": name,
            "contract": {
                "min_rest": _REST,
                "max_consecutive_days": _IN_A_ROW,
                "workload": [{"days": [0, days], **hours}],
            },
        }

    costs = {"min_run": _SHORTEST_RUN, "under_cost": _SHORTAGE_COST, "over_cost": 0, "over_squared_cost": 1}
    return {
        "periods": days * _DAY,
        "start": _START,
        "activities": [{"name": str(k + 1), **costs, "demand": least[k], "max_demand": most[k]} for k in range(count)],
        "employees": [employee(line, *cells) for line, cells in sections["STAFF"]],
        "shift_types": [{"name": name, "start": starts, "length": _LENGTHS} for name, starts in _STARTS.items()],
    }
