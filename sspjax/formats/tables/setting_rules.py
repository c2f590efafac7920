"""Rows of the `rules` table that change contracts and shift types: rest, and the breaks."""

import re
from functools import partial
from math import ceil, floor
from typing import Any

from sspjax._errors import InputError
from sspjax.formats.tables.cells import is_among, text_of
from sspjax.formats.tables.context import Context, Names
from sspjax.formats.tables.groups import Groups
from sspjax.formats.tables.synonyms import PRIORITY_WORDS
from sspjax.formats.tables.table import Row

Record = dict[str, Any]
_STRETCHES = {"min hours between breaks": ("min_stretch", ceil), "max hours between breaks": ("max_stretch", floor)}


def apply_setting_rules(
    rows: list[tuple[str, Row]],
    employees: list[Record],
    kinds: list[Record],
    types: Names,
    groups: Groups,
    context: Context,
) -> None:
    """Changes the records in place. Breaks come last, since they are spread within the limits on stretches."""
    for word, row in sorted(rows, key=lambda pair: pair[0] == "breaks"):
        with row:
            for column in {"per", "shifts" if word == "min rest" else "who"} & row.cells.keys():
                raise row.fault(column, f"`{word}` takes no {column}; leave it blank")
            if "priority" in row.cells and not is_among(row["priority"], f"must,{PRIORITY_WORDS['must']}"):
                raise row.fault("priority", f"`{word}` is always a must")
            hours = partial(context.hours, table=row.table)
            if word == "min rest":
                _set_rest(row, ceil(row.read("value", hours)), employees, groups)
                continue
            names = row.read("shifts", types.many) if "shifts" in row.cells else types.rows
            for kind in (own for own in kinds if own["name"] in names):
                if word == "breaks":
                    kind["breaks"] = row.read("value", partial(_spread_breaks, kind, row, context))
                else:
                    field, rounded = _STRETCHES[word]
                    kind[field] = max(1, rounded(row.read("value", hours)))


def _set_rest(row: Row, periods: int, employees: list[Record], groups: Groups) -> None:
    who = row.read("who", groups.people) if "who" in row.cells else None
    for employee in (own for own in employees if who is None or own["name"] in who):
        contract = employee["contract"] = employee["contract"] or {"shift_types": [], "min_rest": 1}
        contract["min_rest"] = max(contract["min_rest"], periods)


def _spread_breaks(kind: Record, row: Row, context: Context, cell: Any) -> list[Record]:
    """Each may lie wherever the stretches around it allow; and without limits on those, an hour from its even place."""
    lengths = [context.periods(part, row.table) for part in re.split("[;,+]", text_of(cell)) if part.strip()]
    lengths = [length for length in lengths if length]
    shortest, longest = kind["length"] if isinstance(kind["length"], list) else [kind["length"]] * 2
    work, stretches = shortest - sum(lengths), len(lengths) + 1
    least, most = kind.get("min_stretch") or 1, kind.get("max_stretch") or longest
    has_limits, breaks = bool(kind.get("min_stretch") or kind.get("max_stretch")), list[Record]()
    for place, length in enumerate(lengths, 1):
        first = max(place * least, work - (stretches - place) * most)
        last = min(place * most, work + longest - shortest - (stretches - place) * least)
        even, leeway = work * place // stretches, 60 // context.minutes
        if not has_limits:
            first, last = max(first, even - leeway), min(last, even + leeway)
        # Halfway to its neighbours at most, which keeps the breaks in their order.
        first = max(first, (2 * place - 1) * work // (2 * stretches) * (place > 1))
        last = last if place == len(lengths) else min(last, (2 * place + 1) * work // (2 * stretches))
        if first > last:
            raise InputError(f"the breaks do not fit into {kind['name']!r} with the hours between them")
        breaks.append({"offset": [own + sum(lengths[: place - 1]) for own in (first, last)], "length": length})
    return breaks
