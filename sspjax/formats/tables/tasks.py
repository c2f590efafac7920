"""The table of tasks. A name that occurs on several days is one task for each."""

import re
from collections import Counter, defaultdict
from datetime import date
from functools import partial
from itertools import chain
from typing import Any

from sspjax._errors import InputError
from sspjax.formats.tables.cells import is_among, text_of
from sspjax.formats.tables.context import Context, Names
from sspjax.formats.tables.shifts import stretches
from sspjax.formats.tables.synonyms import BLANK, NO, WEEKDAYS
from sspjax.formats.tables.table import Row, Table


def read_tasks(
    table: Table, staff: Names, skills: dict[str, Any], activities: Names, context: Context
) -> list[dict[str, Any]]:
    """`skills` are each person's; None for all."""
    found: dict[str, list[tuple[Row, date, dict[str, Any]]]] = defaultdict(list)
    for row in table:
        with row:
            name, length, skip_cost = row.read_all(
                task=text_of, minutes=partial(_length, table, context), skip_cost=partial(context.number, table=table)
            )
            if (people := row.optional("people", partial(context.whole, table=table)) or 1) > 1 and isinstance(
                length, int
            ):
                length = {people: length}
            employees = row.optional("employees", staff.many)
            if needed := row.optional("skill", activities.many):
                employees = [
                    own
                    for own in (staff.rows if employees is None else employees)
                    if skills[own] is None or {*needed} <= {*skills[own]}
                ]
            for day, start, end in _windows(row, context):
                if end - start < (shortest := min(length.values()) if isinstance(length, dict) else length):
                    raise row.fault(
                        "end",
                        (
                            f"from start to end there are {(end - start) * context.minutes} minutes, but the task "
                            f"takes {shortest * context.minutes}"
                        ),
                    )
                record = {
                    "name": name,
                    "length": length,
                    "window": (start, end),
                    "skip_cost": skip_cost,
                    "employees": employees,
                }
                found[name.casefold()].append((row, day, record))
    names = Names("task", [own[0][0] for own in found.values()])
    for own in (own for own in found.values() if len(own) > 1):
        days = Counter(day for _, day, _ in own)
        for row, day, record in own:
            record["name"] += f" {day}" if days[day] == 1 else f" {context.clock.label(record['window'][0])}"
            if sum(other["name"] == record["name"] for *_, other in own) > 1:
                row.fault("task", f"{record['name']!r} is in another row already")
    for row, day, record in chain(*found.values()):
        # A recurring task follows the latest of its predecessors that is not on a later day.
        before = (found[name.casefold()] for name in row.optional("after", names.many) or ())
        record["after"] = [max(own, key=lambda other: (other[1] <= day, other[1]))[2]["name"] for own in before]
    return [record for _, _, record in sorted(chain(*found.values()), key=lambda entry: entry[0].number)]


def _windows(row: Row, context: Context) -> list[tuple[date, int, int]]:
    if "repeat" not in row.cells or is_among(row["repeat"], f"{NO},{BLANK},once"):
        return stretches(row, context)
    first = row.read("date", context.days)[:1]
    weekly = is_among(row["repeat"], "weekly") and first
    days = row.optional("repeat", lambda cell: context.days(WEEKDAYS[first[0].weekday()] if weekly else cell)) or first
    return [own for day in days if [day] >= first for own in stretches(row.but(date=day), context)]


def _length(table: Table, context: Context, cell: Any) -> int | dict[int, int]:
    if "=" not in text_of(cell):
        return context.periods(cell, table)
    pairs = [
        re.fullmatch(r"(\d{1,6}) ?= ?(.+)", part.strip()) for part in re.split("[;,]", text_of(cell)) if part.strip()
    ]
    lengths = {int(pair[1]): context.periods(pair[2], table) for pair in pairs if pair}
    if len(lengths) < len(pairs):
        raise InputError(f"expected minutes by team size, such as 1=120; 2=60, got {text_of(cell)!r:.40}")
    return lengths
