"""What is not understood is asked about, if it could bear on the roster. Each answer is a row of `columns`."""

import re
from collections.abc import Collection, Iterable
from datetime import date, time, timedelta
from typing import Any

from sspjax.spelling.cells import date_range_of, is_day, is_number, is_time, key_of, stamp_of, text_of

IGNORE, GROUP = "ignore", "group"  # beside the names of columns and tables, what `columns` may say of a header


def answer(says: str, header: Any, meaning: str, table: str | None = None) -> dict[str, Any]:
    """That a header, or without a `table` a sheet's name, has this meaning."""
    return {
        "says": says,
        "columns": {"header": text_of(header), "column": meaning} | ({"table": table} if table else {}),
    }


def ignoring(header: Any, table: str | None = None) -> dict[str, Any]:
    return answer("Ignore it", header, IGNORE, table)


def could_matter(cells: Iterable[Any], names: Collection[str]) -> bool:
    """Whether some are dates, times, numbers, or names of staff, skills or shifts. `names` are those, as keys."""
    return any(_is_a_value(cell) or _is_naming(cell, names) for cell in cells if text_of(cell))


def _is_a_value(cell: Any) -> bool:
    if isinstance(cell, int | float | date | time | timedelta):
        return True
    amount = re.sub(r"(%|h|hours)$", "", text_of(cell))
    return bool(is_number(amount) or is_day(cell) or is_time(cell) or stamp_of(cell) or date_range_of(cell))


def _is_naming(cell: Any, names: Collection[str]) -> bool:
    return all(key_of(own) in names for own in re.split(r"[;,/|&+\n]| and ", str(cell)) if text_of(own))
