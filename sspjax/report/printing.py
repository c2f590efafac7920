"""How the sheets of a roster workbook print."""

from collections.abc import Sequence
from math import ceil
from typing import Any

SHORT_COLOUR = "#f4a6a6"
_ROWS_ON_ONE_PAGE, _COLUMNS_ON_ONE_PAGE = 48, 72
_A4, _LONGEST_FOOTER = 9, 200


def set_up_printing(sheet: Any, rows: Sequence[Sequence[Any]], is_upright: bool = False, footer: str = "") -> None:
    """One page wide, unless that would make the print too small to read. Each page repeats the header."""
    if not is_upright:
        sheet.set_landscape()
    sheet.set_paper(_A4)
    is_short = (
        sum(1 + max(str(cell).count("\n") for cell in row) for row in rows[: _ROWS_ON_ONE_PAGE + 1])
        <= _ROWS_ON_ONE_PAGE
    )
    sheet.fit_to_pages(ceil(len(rows[0]) / _COLUMNS_ON_ONE_PAGE), int(is_short))
    sheet.set_margins(left=0.4, right=0.4, top=0.6, bottom=0.6)
    sheet.repeat_rows(0)
    if footer:
        sheet.set_footer("&L&8 " + footer.replace("&", "&&")[:_LONGEST_FOOTER].rstrip("&"))
