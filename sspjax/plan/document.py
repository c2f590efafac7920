"""The plan: a workplace's people, need and rules for some days, in the planner's terms."""

from collections import Counter
from typing import Annotated, Any, Literal, NamedTuple, Self, get_args

from pydantic import Field, StrictBool, model_validator

from sspjax._record import Amount, KnownVersion, Many, Numeric, Record
from sspjax.plan import rows
from sspjax.plan.fields import Date, Label
from sspjax.rules.match import Weekday


class Layout(Record):
    """One sheet or file, as far as messages need it."""

    name: str
    label: str  # such as "sheet 'Leave'"
    titles: dict[str, str] = Field(default_factory=dict)  # each column's header, as the planner wrote it
    places: dict[str, int] = Field(default_factory=dict)  # of the columns, by their headers


class Origin(NamedTuple):
    """Where a row of the plan stood. One from a grid has the `title` of its column."""

    layout: int  # among the plan's
    row: int
    title: str | None = None


class Plan(rows.Sizing):
    """What a planner has said, in dates, clock times, hours and words. Each list is a table, whose rows may be dicts.

    `sspjax.read(plan)` compiles it. Two plans are equal if they say the same, wherever their rows stood.
    """

    version: Annotated[Literal[1], KnownVersion] = 1
    id: Label | None = None  # of the workplace. It outlives edits and periods
    name: Label = "plan"
    start_date: Date
    end_date: Date | None = None  # by default the last date of need or shifts, or the end of one week
    period_minutes: Annotated[int, Field(ge=1, le=1440), Numeric] = 15
    timezone: Label | None = None
    week_starts: Weekday | None = None
    round_times: StrictBool = False
    transition_cost: Amount | None = None
    target_cost: Amount | None = None
    blank_wage: Amount | None = None
    country: Label | None = None  # whose public holidays count, such as "NL" or "DE-BY"
    full_time_hours: Amount | None = None
    sunday_rate: Amount | None = None
    holiday_rate: Amount | None = None
    overtime_after: Amount | None = None  # hours in a week
    overtime_rate: Annotated[Amount, Field(ge=1)] | None = None

    activities: Many[rows.Activity] = ()  # by default those that demand and volumes name, or else the skills
    staff: Many[rows.Person]
    shift_types: Many[rows.ShiftType] = ()
    demand: Many[rows.Demand] = ()
    volumes: Many[rows.Volume] = ()
    cover: Many[rows.Cover] = ()
    holidays: Many[rows.Holiday] = ()
    rules: Many[rows.Rule] = ()
    shifts: Many[rows.Shift] = ()
    time_off: Many[rows.TimeOff] = ()
    requests: Many[rows.Request] = ()
    rotation: Many[rows.RotationDay] = ()
    history: Many[rows.PastDay] = ()
    balances: Many[rows.Balance] = ()
    workloads: Many[rows.Workload] = ()
    preferences: Many[rows.Preference] = ()
    pins: Many[rows.Pin] = ()
    tasks: Many[rows.Task] = ()
    answers: Many[rows.Answer] = ()

    layouts: Many[Layout] = ()
    origins: dict[str, Origin] = Field(default_factory=dict)  # by the row's id, or the setting's name

    @model_validator(mode="before")
    @classmethod
    def _with_ids(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        tables = {name: data[name] for name in TABLES if isinstance(data.get(name), list | tuple)}
        return data | {name: _numbered(name, table) for name, table in tables.items()}

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        ids = Counter(row.id for name in TABLES for row in getattr(self, name))
        if ids and (most := ids.most_common(1)[0])[1] > 1:
            raise ValueError(f"{most[1]} rows have the id {most[0]!r}")
        if any(not 0 <= own.layout < len(self.layouts) for own in self.origins.values()):
            raise ValueError("an origin names a layout that is not listed")
        return self

    def __eq__(self, other: object) -> bool:
        said = type(self).model_fields.keys() - {"layouts", "origins"}
        return isinstance(other, Plan) and all(getattr(self, name) == getattr(other, name) for name in said)

    def changed(self, **fields: Any) -> "Plan":
        """A copy with these settings or tables in place of its own. It is validated again."""
        return Plan(**dict(self) | fields)


_FIELDS = list(Plan.model_fields)
TABLES = tuple(_FIELDS[_FIELDS.index("activities") : _FIELDS.index("layouts")])
SETTINGS = tuple(name for name in _FIELDS[: _FIELDS.index("activities")] if name != "version")


def kind_of_row(table: str) -> type[rows.Row]:
    """The class of a table's rows."""
    return get_args(Plan.model_fields[table].annotation)[0]


def usual_id(table: str, place: int) -> str:
    """That of a row which is given none. `place` counts from 1."""
    return f"{table}-{place}"


def _numbered(name: str, table: Any) -> list[Any]:
    taken = {str(row.get("id")) if isinstance(row, dict) else getattr(row, "id", "") for row in table}
    numbered = list(table)
    for place, row in enumerate(table, 1):
        if isinstance(row, dict | rows.Row) and not (row.get("id") if isinstance(row, dict) else row.id):
            number = place
            while usual_id(name, number) in taken:
                number += len(table)
            numbered[place - 1] = dict(row) | {"id": usual_id(name, number)}
    return numbered
