"""What the routes take and answer, as OpenAPI describes it."""

from datetime import date, time
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from sspjax.web.search_state import Search

Name = Annotated[str, Field(min_length=1, max_length=1000)]
Day = Annotated[int, Field(ge=0, le=1000, description="Counted from the plan's first day, which is 0.")]
Revision = Annotated[int, Field(description="The plan's revision that the change is made to. A stale one gets 409.")]


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Change(Body):
    revision: Revision


class SolveOptions(Body):
    revision: Revision | None = None
    time_limit: Annotated[float, Field(ge=0, le=86_400)] = 60
    gap: Annotated[float, Field(ge=0, le=1)] = 0
    seed: Annotated[int, Field(ge=0, lt=2**32)] = 0
    rounds: Annotated[int, Field(ge=1, le=10**6)] | None = None
    threads: Annotated[int, Field(ge=1, le=1024)] | None = None
    change_cost: Annotated[float, Field(ge=0, le=1e9)] = 0
    mend: bool = False
    freeze_before: Annotated[int, Field(ge=0, le=10**6)] | Annotated[str, Field(max_length=40)] = 0
    afresh: Annotated[
        bool, Field(description="After a sickness or publishing: let every day change, the past too.")
    ] = False


class Cell(Body):
    employee: Name
    day: Day


class SetShift(Change, Cell):
    """Without a type or times, the day is off."""

    type: Name | None = None
    start: time | None = None
    end: time | None = None
    post: Name | None = None
    beside: Annotated[bool, Field(description="Keep the day's other shifts.")] = False
    replaces: Annotated[int | None, Field(description="The start of the one shift to change or remove.")] = None


class Swap(Change):
    first: Cell
    second: Cell


class Locks(Change):
    cells: Annotated[list[Cell], Field(max_length=20_000)]
    locked: bool = True


class Sickness(Change):
    employee: Name
    first_day: Day
    last_day: Day


class StandIn(Change):
    open_shift: Annotated[int, Field(ge=0)]
    employee: Name | None = Field(description="None leaves the shift unfilled.")


class Priority(Change):
    rule: Name
    priority: Literal["must", "high", "normal", "low", "off"] | None = Field(description="None is as in the workbook.")


class GoTo(Change):
    version: int | None = Field(None, description="By default the one before, which undoes a step.")


class AnyRevision(Body):
    revision: Revision | None = None


class NewPlan(Body):
    name: Annotated[str, Field(min_length=1, max_length=200)]
    first_day: date
    last_day: date


class TypedCell(Body):
    row: Annotated[int, Field(ge=0, le=10**6, description="From 0, without the header. The table grows to hold it.")]
    column: Name
    text: Annotated[str, Field(max_length=100_000)]


class TableEdit(Change):
    """It types into `cells`, or it is to `remove` a row, or it gives an `answer` that a question has offered."""

    table: Name = "settings"
    cells: list[TypedCell] = []
    remove: Annotated[int, Field(ge=0)] | None = None
    answer: dict[str, Any] | None = None


class Status(BaseModel):
    id: str
    name: str
    created: float
    state: Literal["ready", "solving", "done", "failed"]
    is_waiting: bool = Field(description="Whether its solve waits for another plan's.")
    revision: int
    version: int
    label: str
    has_roster: bool
    can_undo: bool
    redo: int | None = Field(description="The version that was last made from this one.")
    workplace: str = Field(description="Plans that follow one another have the same.")
    published: list[int] = Field(description="The versions that were published, the latest last.")
    is_faulty: bool = Field(description="Whether its tables are unfinished, or have a mistake.")
    search: Search | None = Field(description="After a solve. More time is likely to help one that is unfinished.")
    cost: float | None
    lower_bound: float | None
    status: Literal["optimal", "feasible"] | None
    problems: list[dict[str, Any]] = Field(description="Why the last solve failed, or its warnings.")
    trace: list[list[float]] = Field(description="Seconds, cost and bound during the last solve.")
    days_kept: int | None = Field(description="After a sickness or publishing: the first days, which a solve keeps.")
    priorities: dict[str, str]
    locks: list[tuple[str, int]]
    open_shifts: list[dict[str, Any]]


class Errors(BaseModel):
    errors: list[dict[str, Any]] = Field(
        description="Each has a `message`; and its `sheet`, `cell`, `rule` or `employee`."
    )
