"""The typed solution."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from sspjax import _limits
from sspjax._record import Count, Finite, KnownVersion, Length, Many, Name, Numeric, Record
from sspjax.model.parts import ClockTime, Shift

Status = Literal["optimal", "feasible"]


class Assignment(Record):
    """One run of an activity, or one person's part in a task."""

    employee: Name
    activity: Name | None = None
    task: Name | None = None
    start: Count
    length: Length

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.activity is None) == (self.task is None):
            raise ValueError("needs either `activity` or `task`")
        return self


class ChosenShift(Shift):
    """The times chosen for a flexible shift; or, with its `type`, a shift chosen under a contract."""

    employee: Name


class Run(Record):
    """How a solution came about."""

    method: str = "hybrid"
    device: str = "cpu"
    seed: int = 0
    seconds: Finite = 0.0
    stopped_by: str = "unknown"
    ignored_tasks: bool = False
    transition_cost: Finite | None = None  # the one in force, where a flag replaced the file's
    fingerprint: str | None = None  # of the input and options; `batch --resume` compares it


class DayChange(Record):
    """What differs on one person's day, in words."""

    employee: Name
    day: Count
    was: str
    now: str


class Replan(Record):
    """A re-plan's own objective: the cost plus the change costs, among rosters that keep the frozen past."""

    frozen_before: Count
    change_cost: Finite
    changed_periods: dict[Name, Count]
    objective: Finite
    lower_bound: Finite
    status: Status
    changes: Many[DayChange] = ()
    mended: bool | None = None  # whether it was held to mending the damage


class Revision(Record):
    """Of a roster that replaces another. `dropped` has the most shifts that a day had before: employee, day, number."""

    number: Annotated[int, Field(ge=0, lt=2**31), Numeric]
    dropped: Many[tuple[Name, Count, Count]] = ()


class Surplus(Record):
    """How far a person ends above their fair share under one rule. The next plan begins with it."""

    rule: str
    employee: Name
    amount: Finite


class Solution(Record):
    """A legal roster, its cost, and a bound below which no roster of the instance can go."""

    version: Annotated[Literal[1], KnownVersion] = 1
    instance: str = ""
    start: ClockTime = None
    end: ClockTime = None  # where the next plan begins
    period_minutes: Length | None = None
    timezone: Name | None = None
    status: Status = "feasible"
    cost: Finite
    lower_bound: Finite = 0.0
    gap: Finite | None = None
    assignments: Many[Assignment]
    shifts: Many[ChosenShift] = ()
    replan: Replan | None = None
    run: Run = Run()
    revision: Revision | None = None
    surpluses: Many[Surplus] | None = None
    workplace: Annotated[str, Field(max_length=_limits.NAME_LENGTH)] | None = None  # a part of its events' ids


def relative_gap(cost: float, bound: float) -> float:
    """The share of the cost that a better roster could save at most."""
    return (cost - bound) / cost if cost > 0 else 0.0


def frozen(before: int) -> Replan:
    """A re-plan of which only the freeze is known."""
    return Replan(
        frozen_before=before, change_cost=0, changed_periods={}, objective=0, lower_bound=0, status="feasible"
    )
