"""A plan as tables, in the layout that the manual lists. Reading them gives the same plan."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import chain, count
from typing import Any

import numpy as np

from sspjax._errors import refuse
from sspjax._exact import exact
from sspjax.importing.doubts import is_long, is_odd_pay
from sspjax.importing.synonyms import MOST_BREAKS
from sspjax.importing.synonyms import TABLES as COLUMNS
from sspjax.plan import rows
from sspjax.plan.document import SETTINGS, TABLES, Plan, usual_id
from sspjax.plan.shift_types import break_prefix
from sspjax.spelling.vocabulary import NOBODY

Rows = list[Sequence[Any]]
_TIMES = ("time", "start", "end")


def tables_of_plan(plan: Plan) -> dict[str, Rows]:
    """Each with its header row. Only the columns that some row fills are there."""
    refuse([f"tables cannot hold {what}" for what in _unfit(plan)])
    settings = [("workplace" if name == "id" else name, _cell(name, getattr(plan, name))) for name in SETTINGS]
    tables: dict[str, Rows] = {
        "settings": [("setting", "value"), *(own for own in settings if own[1] is not None), ("decimal", "point")]
    }
    needed = {
        "staff",
        "cover" if plan.cover else "volumes" if plan.volumes else "demand",
        "shift_types" if plan.shift_types else "shifts",
    }
    for name in (own for own in TABLES if getattr(plan, own) or own in needed):
        records = [_record(row, name, place) for place, row in enumerate(getattr(plan, name), 1)]
        required = [own for own in COLUMNS[name].required if not records or own in ("start", "request")]
        required += ["activity", "demand"] * (name == "demand") + ["end"] * (name == "shift_types")
        tables["public holidays" if name == "holidays" else name] = as_rows(records, *required)
    if confirmed := _confirmed(plan):
        tables["columns"] = [("header", "column", "table"), *((column, column, table) for column, table in confirmed)]
    return tables


def as_rows(records: list[dict[str, Any]], *always: str) -> Rows:
    """With the columns that some record fills, and those that are named."""
    filled = (key for own in records for key in own if own[key] is not None)
    columns = list(dict.fromkeys(chain(filled, always)))
    return [columns, *([own.get(column) for column in columns] for own in records)]


def _unfit(plan: Plan) -> Iterable[str]:
    names = chain(
        (own.employee for own in plan.staff),
        (own.activity for own in plan.activities),
        (own.type for own in plan.shift_types),
    )
    yield from (
        f"the name {name!r}: it has a semicolon, or is a dash" for name in names if ";" in name or name == NOBODY
    )
    breaks = [len(own.breaks) for own in plan.shifts] + [len(own.breaks) for own in plan.shift_types]
    if max(breaks, default=0) > MOST_BREAKS:
        yield f"a shift with more than {MOST_BREAKS} breaks"


def _confirmed(plan: Plan) -> list[tuple[str, str]]:
    """The columns whose cells would be doubted on reading, with their tables."""
    is_doubted = {
        ("end", "shift_types"): any(own.end and is_long(own.start, own.end) for own in plan.shift_types),
        ("pay", "shift_types"): any(own.pay is not None and is_odd_pay(own.pay) for own in plan.shift_types),
    }
    return [place for place, own in is_doubted.items() if own]


def _record(row: rows.Row, table: str, place: int) -> dict[str, Any]:
    fields = {name: own for name, own in row if name not in ("id", "breaks", "groups", "is_leave")}
    leading = {name: fields[name] for name in (*COLUMNS[table].required, "employee") if name in fields}
    record = {name: _cell(name, own) for name, own in (leading | fields).items()}
    for prefix, pause in zip(map(break_prefix, count(1)), getattr(row, "breaks", ())):
        record |= {f"{prefix}_{name}": own for name, own in pause}
    record |= {f"{title} (group)": own for title, own in getattr(row, "groups", {}).items()}
    if isinstance(row, rows.Cover) and record.pop("max_demand") is not None:
        record["demand"] = f"{_number(row.demand)} to {_number(row.max_demand)}"
    if isinstance(row, rows.PastDay) and not row.start:
        record["start"] = "leave" if row.is_leave else record.pop("shift_type") or "OFF"
    return record | {"row id": None if row.id == usual_id(table, place) else row.id}


def _number(value: Any) -> str:
    """With every digit, and no exponent."""
    return np.format_float_positional(value, trim="-")


def _cell(column: str, value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else None
    if column == "service_level" and value:
        return f"{_number(float(exact(value[0]) * 100))}/{_number(value[1])}"
    if isinstance(value, dict):
        return "; ".join(f"{size}={_number(minutes)}" for size, minutes in value.items())
    if isinstance(value, tuple):
        return value[0] if len(value) == 1 and isinstance(value[0], date) else "; ".join(map(str, value)) or NOBODY
    if column in _TIMES and isinstance(value, str) and len(value) == len("10:00") and value[:2] in ("10", "11"):
        return f"{value} am"  # or it could be taken for the evening
    return value
