"""Small filled workbooks to edit. Their tables lie in `templates/`, one folder for each kind."""

import csv
import re
from collections.abc import Sequence
from datetime import date, time
from functools import partial
from pathlib import Path
from typing import Any

from sspjax._errors import InputError, suggestion
from sspjax.formats.writing import INSTANCE_FORMATS, Target, format_of, put, workbook_of, write, write_folder
from sspjax.importing.grids import Grid, Sheet
from sspjax.importing.reader import plan_of_sheets
from sspjax.model.instance import Instance
from sspjax.model.origins import remember
from sspjax.plan.compile import compiled
from sspjax.plan.notes import Notes
from sspjax.plan.prices import PRIORITIES
from sspjax.plan.word import words

KINDS = ("basic", "shop", "call-centre", "ward", "restaurant", "on-call")
_ORDER = ("settings", "activities", "demand", "volumes", "staff", "shift_types", "cover", "rules", "shifts")
_ORDER += ("time_off", "requests", "rotation", "holidays", "history", "preferences", "pins", "tasks")  # type: ignore[assignment]
_LIST_ROWS = 500  # that get a drop-down
_LISTS = "lists"  # a hidden sheet, since a drop-down's own list may only be short

Tables = dict[str, list[Sequence[Any]]]


def _cell(text: str) -> Any:
    if re.fullmatch(r"[\d.]+", text):
        return float(text)
    if re.fullmatch(r"\d\d:\d\d", text):
        return time.fromisoformat(text)
    return date.fromisoformat(text) if re.fullmatch(r"[\d-]{10}", text) else text or None


def template_tables(kind: str = "basic") -> Tables:
    if kind not in KINDS:
        raise InputError(
            f"unknown kind of template {kind!r:.40}{suggestion(kind, KINDS) or '; there are ' + ', '.join(KINDS)}"
        )
    files = sorted((Path(__file__).parent / "templates" / kind).glob("*.csv"), key=lambda path: _ORDER.index(path.stem))
    return {path.stem: [[*map(_cell, row)] for row in csv.reader(path.read_text().splitlines())] for path in files}


def template(kind: str = "basic") -> Instance:
    sheets = [Sheet(name, name, partial(_grid, rows)) for name, rows in template_tables(kind).items()]
    instance, source = compiled(plan_of_sheets(sheets, notes := Notes(), kind), notes)
    remember(instance, source)
    return instance


def _grid(rows: list[Sequence[Any]], _: object) -> Grid:
    return Grid([list(row) for row in rows])


def _lists(tables: Tables) -> dict[str, list[str]]:
    """What the columns of `rules` offer."""
    header, *staff = tables["staff"]
    groups = [title for title in header[1:] if title[0].isupper()]
    values = {title: {row[header.index(title)] for row in staff} - {None, "x"} for title in groups}
    return {
        "rule": list(words()),
        "who": [*(own for title in groups for own in sorted(values[title]) or [title]), *(row[0] for row in staff)],
        "shifts": [*(row[0] for row in tables["shift_types"][1:]), "Sat; Sun", "opening", "closing", "after 22:00"],
        "per": ["week", "4 weeks", "month", "any 2 days", "any 7 days"],
        "priority": [*PRIORITIES, "off"],
    }


def _add_drop_downs(tables: Tables, sheet: Any, header: Sequence[Any]) -> None:
    """They offer names from the other sheets, and still take a list or a new name."""
    sources = {"employee": "staff", "shift_types": "shift_types", "shift": "shift_types"}
    sources |= dict.fromkeys(("activity", "skill", "skills"), "activities")
    ranges = {
        title: f"={name}!$A$2:$A${_LIST_ROWS}"
        for title, name in sources.items()
        if name in tables and name != sheet.name
    }
    if sheet.name == "rules":
        ranges = {
            title: f"={_LISTS}!${letter}$2:${letter}${len(own) + 1}"
            for letter, (title, own) in zip("ABCDE", _lists(tables).items())
        }
    for column, title in enumerate(header):
        if title in ranges:
            choices = {"validate": "list", "source": ranges[title], "show_error": False}
            sheet.data_validation(1, column, _LIST_ROWS, column, choices)
    if sheet.name == _LISTS:
        sheet.hide()


def write_template(target: Target, kind: str = "basic", *, format: str | None = None) -> None:
    """Write a small filled example to edit: `basic`, `shop`, `call-centre`, `ward`, `restaurant` or `on-call`.

    The target is as for `write`.
    """
    tables, suffix = template_tables(kind), format_of(target, format, INSTANCE_FORMATS)
    if suffix == ".json":
        return write(template(kind), target, format=format)
    if not suffix:
        return write_folder(tables, target)
    lists = _lists(tables)
    rows = [
        [own[row] if row < len(own) else None for own in lists.values()] for row in range(max(map(len, lists.values())))
    ]
    put(target, workbook_of(tables | {_LISTS: [list(lists), *rows]}, partial(_add_drop_downs, tables)))
