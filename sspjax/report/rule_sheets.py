"""The roster workbook's sheets for a workplace with rules: the month, shares, wishes, wages and service."""

from collections.abc import Sequence
from typing import Any

from sspjax.formats.edited import MONTH_SHEET, fingerprint
from sspjax.formats.sheets import Book
from sspjax.report.fairness import missed_wishes, shares, spending, when_and_why
from sspjax.report.month import GRANTED, REFUSED, Month, codes_of, months
from sspjax.report.obstacles import explained
from sspjax.report.printing import SHORT_COLOUR, set_up_printing
from sspjax.report.service import service_levels
from sspjax.report.view import View

_WEEKEND_COLOUR, _AWAY_COLOUR = "#e8e8e8", "#c8c8c8"
_NAME_WIDTH, _CODE_WIDTH, _TIMES_WIDTH = 18, 5.5, 6

Rows = list[Sequence[Any]]


def add_rule_sheets(book: Book, view: View) -> dict[str, str]:
    """Those that have something to show. Returns the fingerprint of each month's."""
    stamps = {}
    for number, month in enumerate(months(view), 1):
        name = MONTH_SHEET + f" {number}" * (number > 1)
        stamps[name] = fingerprint(_month(book, name, view, month))
    if not view.for_planner:
        return stamps
    tables = {"shares": _shares(view), "wishes": _wishes(view), "wages": _wages(view), "why": _why(view)}
    for name, rows in tables.items():
        if len(rows) > 1:
            sheet = book.add_table(name, rows)
            for number, row in enumerate(rows[1:], 1) if name == "why" else ():
                for column, value in enumerate(row):
                    book.put(sheet, number, column, value, text_wrap=True, valign="top")
            set_up_printing(sheet, rows)
    _service(book, view)
    return stamps


def _month(book: Book, name: str, view: View, month: Month) -> Rows:
    """Its header has whole dates, so that it can be pasted into the next plan's `history`."""
    sheet, rows = book.book.add_worksheet(name), list[list[Any]]()

    def add(title: str, cells: Sequence[tuple[Any, str | None]], **style: Any) -> None:
        book.put(sheet, len(rows), 0, title, valign="vcenter", shrink=True, **style)
        for column, ((value, colour), is_weekend) in enumerate(zip(cells, month.is_weekend), 1):
            fill = colour or _WEEKEND_COLOUR * is_weekend
            own = {"bg_color": fill} if fill else {}
            book.put(
                sheet,
                len(rows),
                column,
                value or None,
                align="center",
                valign="vcenter",
                text_wrap=True,
                font_size=9,
                border=1,
                border_color="#aaaaaa",
                **own,
                **style,
            )
        rows.append([title, *(value for value, _ in cells)])

    add("employee", [(view.clock.day_title(day), None) for day in month.days], bold=True)
    sheet.set_row(0, 38)
    has_times = month.has_times
    for person, cells in month.rows.items():
        sheet.set_row(len(rows), 26 if has_times else 18)
        add(
            person,
            [
                (cell.text + cell.mark, f"#{cell.colour}" if cell.colour else _AWAY_COLOUR * cell.is_away)
                for cell in cells
            ],
        )
    for row in month.cover:
        counts = zip(row.have, row.need)
        add(
            row.title,
            [(f"{have}/{need:g}" if need else str(have), SHORT_COLOUR * (have < need)) for have, need in counts],
            italic=True,
        )
    sheet.set_column(0, 0, _NAME_WIDTH)
    sheet.set_column(1, len(month.days), _TIMES_WIDTH if has_times else _CODE_WIDTH)
    sheet.freeze_panes(1, 1)
    key = [f"{own.text} {own.meaning}" for own in codes_of(view).values() if own.text]
    if view.for_planner:
        key += [f"{GRANTED} request granted", f"{REFUSED} not granted", "dark grey: away"]
    set_up_printing(sheet, rows, footer=",  ".join(key))
    return list(rows)


def _shares(view: View) -> Rows:
    found = shares(view)
    header = [
        "employee",
        *(title for own in found for title in (own.title, "contract" if own is found[0] else "fair share")),
    ]
    people = (own.name for own in view.people if found and own.name in found[0].got)
    return [
        header,
        *([name, *(cell for own in found for cell in (own.got[name], own.fair.get(name)))] for name in people),
    ]


def _wishes(view: View) -> Rows:
    misses = (miss for own in missed_wishes(view).values() for miss in own)
    return [
        ["rule", "employee", "when", "what", "cost"],
        *([own.rule, own.employee, *when_and_why(view, own), own.cost] for own in misses),
    ]


def _wages(view: View) -> Rows:
    rows = (
        [own.rule, own.when, round(own.wages, 2), own.budget, own.budget and round(own.budget - own.wages, 2)]
        for own in spending(view)
    )
    return [["budget", "when", "wages", "limit", "left"], *rows]


def _why(view: View) -> Rows:
    rows: Rows = [["what", "when", "short", "smallest exception", "what keeps people away"]]
    for own in explained(view):
        obstacles = "\n".join(f"{obstacle}: {', '.join(names)}" for obstacle, names in own.obstacles.items())
        rows.append([own.gap.what, own.when, own.gap.people, own.exception, obstacles[:32_000]])
    return rows


def _service(book: Book, view: View) -> None:
    if not (queues := service_levels(view)):
        return
    times = sorted({time for own in queues for time in own.times})
    rows: Rows = [["queue", "day", "target, %", "day, %", *times]]
    for own in queues:
        for day, levels in own.by_interval.items():
            shown = (levels.get(time) for time in times)
            percent = (
                None if level is None else round(100 * level)
                for level in (own.queue.service_level, own.by_day[day], *shown)
            )
            rows.append([own.activity, view.clock.day_title(day), *percent])
    sheet = book.add_table("service", rows)
    for number, row in enumerate(rows[1:], 1):
        for column in (place for place in range(3, len(row)) if row[place] is not None and row[place] < row[2]):
            book.put(sheet, number, column, row[column], bg_color=SHORT_COLOUR)
    sheet.set_column(4, len(rows[0]), _CODE_WIDTH)
    set_up_printing(sheet, rows)
