"""A small filled week to edit, which uses every common table."""

import re
from collections.abc import Sequence
from datetime import date, time
from functools import partial
from pathlib import Path
from typing import Any

from sspjax._record import validated
from sspjax.formats.notes import Notes
from sspjax.formats.tables.grids import Grid, Sheet
from sspjax.formats.tables.reader import instance_of_tables
from sspjax.formats.writing import INSTANCE_FORMATS, check_writable, write, write_tables, writing
from sspjax.model.instance import Instance

_TABLES = {
    "settings": """
        setting,value,note
        name,my-shop,
        start_date,2027-01-04,The first day. Weekdays in the other tables count from here.
        period_minutes,30,All times are multiples of this.
        transition_cost,15,What one change of activity costs.
        timezone,,Such as Europe/Berlin. It gives calendars and clock changes their true times.""",
    "activities": """
        activity,min_minutes,max_minutes,under_cost,over_cost,note
        Till,60,240,100,10,One stint lasts from min_minutes to max_minutes.
        Floor,30,,60,10,Costs are per person too few or too many in each period.
        Stock,60,,40,10,""",
    "demand": """
        date,time,end,Till,Floor,Stock,note
        Mon-Fri,09:00,11:00,1,0,1,A date or weekdays. Each row holds from time to end.
        Mon-Fri,11:00,14:00,1,1,0,
        Mon-Fri,14:00,17:00,1,1,0,
        Sat,10:00,16:00,1,1,0,""",
    "staff": """
        employee,skills,shift_types,min_hours,max_hours,target_hours,max_shifts,min_rest_hours,max_consecutive_days,note
        Ana,,,,,,,,,Blank skills mean all. Without hours a person works the rows in shifts.
        Ben,Floor; Stock,,,,,,,,
        Chloe,Till; Floor,,12,24,18,4,11,5,With hours per week sspjax chooses the shifts.
        Dev,Till; Floor,short,0,12,,3,11,5,""",
    "shift_types": """
        type,start,latest_start,min_hours,max_hours,step_minutes,break_minutes,break_after_hours,break_latest_hours,weekdays,note
        short,10:00,14:00,3,4,60,,,,Mon-Sat,The shifts that may be chosen for people with hours.
        long,10:00,11:00,6,6,60,30,2.5,3,Mon-Sat,""",
    "shifts": """
        employee,date,start,end,break_start,break_end,note
        Ana,Mon-Fri,09:00,17:00,12:30,13:00,Shifts that are fixed already.
        Ben,Mon-Fri,09:00,14:00,,,""",
    "time_off": """
        employee,date,end_date,start,end,cost,note
        Chloe,2027-01-06,,,,,Without times it lasts all day.
        Dev,2027-01-08,,,,5,With a cost per period it is only a wish.""",
    "preferences": """
        employee,activity,cost,note
        Chloe,Till,1,Per period. A negative cost is a liking.""",
    "pins": """
        employee,activity,date,start,end,note
        Ana,Till,Mon,09:00,10:00,Work that someone must do.""",
    "tasks": """
        task,minutes,date,start,end,skip_cost,people,skill,after,employees,note
        Unload lorry,60,Tue; Thu,09:00,12:00,800,1,Stock,,,Done once on each day between start and end.""",
}
_LIST_ROWS = 500  # that get a drop-down


def _cell(text: str) -> Any:
    if re.fullmatch(r"[\d.]+", text):
        return float(text)
    if re.fullmatch(r"\d\d:\d\d", text):
        return time.fromisoformat(text)
    return date.fromisoformat(text) if re.fullmatch(r"[\d-]{10}", text) else text or None


def template_tables() -> dict[str, list[Sequence[Any]]]:
    return {
        name: [[*map(_cell, line.strip().split(","))] for line in text.strip().splitlines()]
        for name, text in _TABLES.items()
    }


def template() -> Instance:
    sheets = [Sheet(name, name, partial(_grid, rows)) for name, rows in template_tables().items()]
    return instance_of_tables(sheets, Notes(), partial(validated, Instance))


def _grid(rows: list[Sequence[Any]], _: object) -> Grid:
    return Grid([list(row) for row in rows])


def add_drop_downs(sheet: Any, header: Sequence[Any]) -> None:
    """They offer the names of the other sheets, and still take a list or a new name."""
    sources = {"employee": "staff", "shift_types": "shift_types"}
    sources |= dict.fromkeys(("activity", "skill", "skills"), "activities")
    for column, title in enumerate(header):
        if (source := sources.get(title, sheet.name)) != sheet.name:
            choices = {"validate": "list", "source": f"={source}!$A$2:$A${_LIST_ROWS}", "show_error": False}
            sheet.data_validation(1, column, _LIST_ROWS, column, choices)


def write_template(path: Path) -> None:
    check_writable(path, INSTANCE_FORMATS)
    if path.suffix.lower() == ".json":
        return write(template(), path)
    with writing(path):
        write_tables(template_tables(), path, add_drop_downs)
