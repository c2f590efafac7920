"""What every table is read with: the spelling, the known names, the plan's days, and where its rows are put."""

from collections import defaultdict
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from itertools import pairwise
from typing import Any

from sspjax._errors import InputError
from sspjax.importing.spelling import Spelling, label_of
from sspjax.importing.table import Row, Table, names_in
from sspjax.plan.fields import Day, recurring_days
from sspjax.plan.timeline import days_between
from sspjax.rules.match import WEEKDAYS
from sspjax.spelling.cells import is_among, key_of, text_of, weekdays_of
from sspjax.spelling.names import Names
from sspjax.spelling.vocabulary import APPROVED, BLANK, PENDING, REJECTED, YES

_DATED = ("demand", "volumes", "cover", "shifts", "pins", "tasks")
_FAR_DAYS = 21  # between two dates with none in between


class Context(Spelling):
    """`rows` has, for each table of the plan, the fields of its rows with the row that each came from."""

    def __init__(self, tables: dict[str, Table]) -> None:
        super().__init__(tables)
        self.tables = tables
        self.staff = Names("employee", names_in(tables["staff"], "employee"))
        self.activities = Names("activity", names_in(tables["activities"], "activity"))
        self.types = Names("type", names_in(tables["shift_types"], "type"))
        self.rows = defaultdict[str, list[tuple[Row, dict[str, Any]]]](list)
        self.first_day, self.last_day = self._days_of_plan()

    def add(self, table: str, row: Row, /, **fields: Any) -> None:
        given = {name: value for name, value in fields.items() if value is not None}
        self.rows[table].append((row, given | ({"id": text_of(row["id"])} if "id" in row.cells else {})))

    def numbers(self, row: Row, *columns: str) -> dict[str, Any]:
        """Those that are filled."""
        return row.optionals(**dict.fromkeys(columns, partial(self.number, table=row.table)))

    def limits(self, row: Row, parse: Callable[..., Any], *columns: str) -> dict[str, Any]:
        """Likewise, but that a dash or a word such as "none" is a blank."""
        filled = (column for column in columns if column in row.cells and not is_among(row[column], BLANK))
        return row.optionals(**dict.fromkeys(filled, partial(parse, table=row.table)))

    def labels(self, row: Row, *columns: str) -> dict[str, Any]:
        return row.optionals(**dict.fromkeys(columns, label_of))

    def _days_of_plan(self) -> tuple[date, date]:
        """By the settings, or else by the dates of need and shifts."""
        rows: dict[date, list[Row]] = defaultdict(list)
        for row in (row for name in _DATED for row in self.tables[name] if "date" in row.cells):
            with suppress(InputError):  # told when its row is read
                for day in (own for own in self.days(row["date"]) if isinstance(own, date)):
                    rows[day].append(row)
        days = sorted(rows) or self._days_of_requests()
        for earlier, later in pairwise(sorted(rows)):
            if (later - earlier).days > _FAR_DAYS and not {"start_date", "end_date"} <= self.settings.keys():
                is_first = sum(len(rows[day]) for day in days if day <= earlier) * 2 < sum(map(len, rows.values()))
                lone, other = (earlier, later) if is_first else (later, earlier)
                cause = f"{lone} is {(later - earlier).days} days from the next date, {other}"
                rows[lone][0].warn("date", f"{cause}; check its year and month")
        first, last = self.setting("start_date", self.day), self.setting("end_date", self.day)
        if not (first or days) and any(
            recurring_days(cell) for name in _DATED for cell in self.tables[name].cells("date")
        ):
            first = date.today() + timedelta(7 - date.today().weekday())
            self.notes.guesses.append(
                f"the week starts on the coming Monday, {first}; the setting `start_date` chooses another"
            )
        first = first or min(days, default=date(2001, 1, 1))
        return first, last or max([*days, first])

    def _days_of_requests(self) -> list[date]:
        """Where nothing else has dates, the headers of that grid are the plan's."""
        days = set()
        for cell in {row["date"] for row in self.tables["requests"] if "is_in_grid" in row.cells}:
            with suppress(InputError):
                days.add(self.day(cell))
        return sorted(days)

    def days_of(self, row: Row, last: date | None = None) -> list[Day]:
        """Those of its `date`, on to `last`; and of several, only those that its `weekdays` allow."""
        days = row.read("date", self.days)
        if last and (first := days[0]) and isinstance(first, date):
            days = list(row.of("end_date", days_between, first, last))
        elif last:
            days = [own for own in days_between(min(self.first_day, last), last) if WEEKDAYS[own.weekday()] in days]
        if (weekdays := weekdays_of(row["weekdays"])) is None:
            if (
                len(days) > 1
                and row["weekdays"] is not None
                and not text_of(row["weekdays"]).replace(".", "").isdecimal()
            ):
                raise row.fault("weekdays", f"expected weekdays such as Mon-Fri, got {text_of(row['weekdays'])!r:.40}")
            if row["weekdays"] is not None:
                row.ignore("weekdays", "the date beside it is taken")
            return days
        numbers = [own.weekday() if isinstance(own, date) else [*WEEKDAYS, "holiday"].index(own) for own in days]
        if len(days) > 1 and (len(weekdays) > 1 or key_of(row.table.titles.get("weekdays")) not in ("day", "weekday")):
            return [own for own, number in zip(days, numbers) if number in weekdays]
        if days and numbers[0] not in weekdays:
            raise row.fault("weekdays", f"{days[0]} is no {text_of(row['weekdays'])}; correct one of the two")
        return days


def is_cancelled(row: Row) -> bool:
    """By its `status`. One that is not decided yet counts, which is the safer side."""
    if row["status"] is None or is_among(row["status"], f"{APPROVED},{YES}"):
        return False
    if is_among(row["status"], f"{REJECTED}, no, n, false"):
        row.ignore(None, text_of(row["status"]))
        return True
    if not is_among(row["status"], PENDING):
        raise row.fault(
            "status", f"expected approved, pending, rejected or cancelled, got {text_of(row['status'])!r:.40}"
        )
    row.warn("status", f"{text_of(row['status'])!r} counts as approved; write `rejected` to leave the row out")
    return False
