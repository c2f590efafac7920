"""The roster as a list with clock times."""

from collections.abc import Sequence
from typing import Any

from sspjax._formats.sheets import csv_bytes
from sspjax._report.view import View


def roster_rows(view: View) -> list[Sequence[Any]]:
    clock, rows = view.clock, []
    for run in view.runs:
        times = clock.day(run.start), clock.hour(run.start), clock.hour(run.start + run.length)
        rows.append([run.employee, *times, run.length * clock.minutes, run.activity, run.task])
    return [["employee", "date", "start", "end", "minutes", "activity", "task"], *rows]


def render(view: View, suffix: str) -> bytes:
    return csv_bytes(roster_rows(view))
