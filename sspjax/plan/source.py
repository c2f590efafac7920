"""What compiling keeps of a plan: the rows behind each rule of the instance, and each rule's read-back."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from sspjax import _limits
from sspjax._errors import Problem
from sspjax.plan import rows
from sspjax.plan.document import Plan
from sspjax.plan.scope import Scope
from sspjax.rules.rule import Rule

#: By how the check and the solver begin to name each part of a contract: its columns in `staff`.
_CONTRACT_COLUMNS = {
    "min_rest": ("min_rest_hours",),
    "the rest between": ("min_rest_hours",),
    "max_consecutive_days": ("max_consecutive_days",),
    "min_days_off": ("min_days_off",),
    "max_shifts": ("max_shifts",),
    "workload": ("max_hours", "min_hours"),
    "the contract's hours": ("min_hours", "max_hours"),
}
_MAIN_COLUMN = {rows.Rule: "rule", rows.Request: "start", rows.Cover: "demand", rows.TimeOff: "date"}


class Told(NamedTuple):
    """One rule, as the planner said it."""

    label: str
    rows: Sequence[rows.Row]
    people: Sequence[str]
    priority: str | float | None
    example: Rule | None  # of the instance
    meaning: Sequence[str]
    is_fixed: bool  # whether it follows from other rows, and so has no priority of its own


class Source:
    """It is remembered beside the instance."""

    def __init__(self, scope: Scope) -> None:
        self.plan: Plan = scope.plan
        self.scope = scope
        self.told: list[Told] = []
        self._rows: dict[str, list[rows.Row]] = {}  # by label
        self.rows_by_day: dict[tuple[str | None, str | None, int | None], rows.Row] = {}  # by label, person and day
        self.conflicts: list[Problem] = []  # hard rules that one person cannot keep together
        self.renamed: set[str] = set()  # the labels that were made up, since another row had the plain one
        self._people = {own.employee: own for own in scope.plan.staff}

    def own_label(self, label: str, row: rows.Row) -> str:
        """One that no other row has."""
        wanted = label = label[: _limits.NAME_LENGTH - 50]
        number = 1
        if label in self._rows and (who := getattr(row, "who", None)):
            label = f"{label}, for {who:.30}"
        unique = label
        while unique in self._rows:
            unique = f"{label} ({(number := number + 1)})"
        self._rows[unique] = []
        self.renamed |= {unique} - {wanted}
        return unique

    def tell_of(
        self,
        label: str,
        own_rows: Sequence[rows.Row],
        who: Sequence[str] | None,
        priority: str | float | None,
        rules: Sequence[Rule],
        meaning: Sequence[str],
        is_fixed: bool = False,
    ) -> None:
        self._rows.setdefault(label, []).extend(own_rows)
        people = self.scope.staff.all if who is None else who
        self.told.append(Told(label, own_rows, people, priority, rules[0] if rules else None, meaning, is_fixed))

    def tell_of_excuse(self, employee: str, rule: str, day: int, words: str) -> None:
        problem = self.at_place(words, rule, employee, day)
        self.scope.notes.tell(problem, cause=f"excused {rule} {employee}", instead=self.scope.time.clock.day_title(day))

    def at_place(self, words: str, rule: str | None, employee: str | None, day: int | None) -> Problem:
        """A message that begins with the place of a rule."""
        problem = Problem(words, rule=rule, employee=employee, **self.place_of(rule, employee, day))
        return problem.reworded(f"{problem.source}: {words}") if problem.source else problem

    def place_of(self, rule: str | None, employee: str | None, day: int | None) -> dict[str, Any]:
        """The sheet, row and cell behind a rule, for that person and that day."""
        if row := self.rows_by_day.get((rule, employee, day)):
            return self.scope.at(row).place("start")
        candidates: Sequence[Any] = self._rows.get(rule or "", self.plan.time_off if rule == "time_off" else ())
        if fitting := [own for own in candidates if len(candidates) == 1 or self._fits(own, employee, day)]:
            return self.scope.at(fitting[-1]).place(_MAIN_COLUMN.get(type(fitting[-1])))
        if not (person := self._people.get(employee or "")):
            return {}
        columns = next((own for name, own in _CONTRACT_COLUMNS.items() if (rule or "").startswith(name)), ())
        if column := next((own for own in columns if getattr(person, own) is not None), None):
            return self.scope.at(person).place(column)
        for told in self.told if "min_rest_hours" in columns else ():
            if told.label.endswith("of rest between shifts") and employee in told.people:
                return self.scope.at(told.rows[0]).place("rule")
        return self.scope.at(person).place("employee")

    def _fits(self, row: Any, employee: str | None, day: int | None) -> bool:
        if employee and getattr(row, "employee", employee).casefold() != employee.casefold():
            return False
        if day is None or not hasattr(row, "date"):
            return True
        days, when = self.scope.time.days(row.date), self.scope.time.first_day + timedelta(day)
        return when in days or bool(days and days[0] <= when <= (getattr(row, "end_date", None) or days[0]))
