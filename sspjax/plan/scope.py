"""What every step of compiling needs: the plan, its clock, its names, and a way to tell of a row."""

from collections.abc import Sequence
from datetime import timedelta

from sspjax import _limits
from sspjax._errors import refuse
from sspjax.plan.document import Plan
from sspjax.plan.notes import Notes
from sspjax.plan.places import Places
from sspjax.plan.public_holidays import holidays_of
from sspjax.plan.rows import Activity, Row
from sspjax.plan.timeline import Timeline
from sspjax.spelling.names import Names

ANY_WORK = "work"  # the one activity of a workplace that names none


class Scope:
    """`at(row)` is a row's spot."""

    def __init__(self, plan: Plan, notes: Notes) -> None:
        self.plan, self.notes, self.at = plan, notes, Places(plan, notes)
        with self.at.of_setting("end_date" if plan.end_date else "timezone") as spot:
            self.time = spot.of("value", Timeline, plan, notes)
        if not hasattr(self, "time"):
            refuse(notes.problems)
        with self.at.of_setting("country") as spot:
            around = self.time.first_day - timedelta(_limits.CONTRACT_DAYS), self.time.last_day + timedelta(2)
            self.time.holidays |= spot.of("value", holidays_of, plan.country, *around) if plan.country else set()
        needed = [row.activity for row in (*plan.demand, *plan.volumes)]
        skills = [skill for person in plan.staff for skill in person.skills or ()]
        named = Names("activity", needed or skills).all or [ANY_WORK]
        self.activity_rows = plan.activities or tuple(Activity(activity=name) for name in named)
        self.activities = self._names("activity", self.activity_rows)
        self.staff = self._names("employee", plan.staff)
        self.types = self._names("type", plan.shift_types)

    def _names(self, column: str, table: Sequence[Row]) -> Names:
        first_rows: dict[str, Row] = {}
        for row in table:
            name = getattr(row, column)
            if (first := first_rows.setdefault(name.casefold(), row)) is not row:
                self.at(row).fault(column, f"{name!r} is in row {self.at(first).number} already")
        return Names(column, (getattr(row, column) for row in first_rows.values()))
