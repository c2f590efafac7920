"""The rows of a plan's tables. Their fields are the tables' columns; `docs/tables.md` says what each means."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, model_validator

from sspjax import _limits
from sspjax._record import Amount, Many, Numeric, Record
from sspjax.plan.fields import (
    AnyDays,
    Date,
    Days,
    Label,
    Labels,
    Priority,
    Share,
    Time,
    Whole,
    Words,
    recurring_days,
    spelt_out,
)
from sspjax.rules.match import Weekday


class Row(Record):
    """Its `id` is unique in the plan, which fills in a blank one."""

    id: str = ""


class Sizing(Record):
    """How volumes become people. `service_level` is the share to answer, and the seconds to answer it in."""

    service_level: tuple[Annotated[Share, Field(gt=0, lt=1)], Amount] | None = None
    per_hour: Annotated[Amount, Field(gt=0)] | None = None
    handle_seconds: Amount | None = None
    patience_seconds: Annotated[float, Field(gt=0, le=_limits.PATIENCE_SECONDS), Numeric] | None = None
    max_occupancy: Annotated[Share, Field(gt=0)] | None = None
    min_people: Amount | None = None
    shrinkage: Annotated[Share, Field(lt=1)] | None = None


class Activity(Sizing, Row):
    """Continuous work. Costs are per person and period."""

    activity: Label
    min_minutes: Amount | None = None
    max_minutes: Amount | None = None
    under_cost: Amount | None = None
    over_cost: Amount | None = None
    under_squared_cost: Amount | None = None
    over_squared_cost: Amount | None = None


class Hours(Record):
    """Limits on a person's work in a week, or in the days of a `Workload`."""

    min_hours: Amount | None = None
    max_hours: Amount | None = None
    target_hours: Amount | None = None
    max_shifts: Whole | None = None


def _ticked(groups: Any) -> Any:
    return dict.fromkeys(groups, "x") if isinstance(groups, list | tuple) else groups


class Person(Hours, Row):
    """`groups` has a tick or a value for each kind of group: {"Senior": "x", "Team": "A"}. A list ticks each."""

    employee: Label
    skills: Labels | None = None
    groups: Annotated[dict[Label, Words], BeforeValidator(_ticked)] = Field(default_factory=dict)
    wage: Amount | None = None
    shift_types: Labels | None = None
    min_rest_hours: Amount | None = None
    max_consecutive_days: Whole | None = None
    min_days_off: Whole | None = None  # in a row
    days_off: Whole | None = None  # per week
    start_date: Date | None = None
    leaving_date: Date | None = None  # their last day
    last_shift_end: Time | None = None
    days_in_a_row: Whole | None = None
    fte: Annotated[Amount, Field(le=2)] | None = None
    rotation_week: Annotated[Whole, Field(ge=1)] | None = None  # that they are in on the plan's first day


class TypeBreak(Record):
    """A break of a shift type, which starts so many hours into it."""

    minutes: Annotated[Amount, Field(gt=0)]
    after_hours: Amount | None = None
    latest_hours: Amount | None = None


class ShiftType(Row):
    """A shift that the solver may choose. It has an `end`, or else both its hours."""

    type: Label
    start: Time
    end: Time | None = None
    latest_start: Time | None = None
    min_hours: Amount | None = None
    max_hours: Amount | None = None
    step_minutes: Amount | None = None
    breaks: Many[TypeBreak] = ()
    weekdays: AnyDays | None = None
    cost: Amount | None = None
    pay: Amount | None = None
    min_stretch_hours: Amount | None = None
    max_stretch_hours: Amount | None = None
    hours_counted: Amount | None = None
    description: Label | None = None  # rules may name the shift by words of it

    @model_validator(mode="after")
    def _one_length(self) -> Self:
        if (self.min_hours is None, self.max_hours is None) != (self.end is not None,) * 2:
            raise ValueError("needs either `end`, or `min_hours` and `max_hours`")
        return self


class Interval(Row):
    """A stretch of an activity's day. It has an `end`, or else it lasts so many `minutes`."""

    activity: Label
    date: Days
    time: Time
    end: Time | None = None
    minutes: Annotated[Amount, Field(gt=0)] | None = None

    @model_validator(mode="after")
    def _one_length(self) -> Self:
        if (self.end is None) == (self.minutes is None):
            raise ValueError("needs either `end` or `minutes`")
        return self


class Demand(Interval):
    """The people that an activity needs, and the most that are not too many."""

    demand: Amount | None = None
    max_demand: Amount | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.demand is None and self.max_demand is None:
            raise ValueError("needs `demand` or `max_demand`")
        return self


class Volume(Interval):
    """The calls, or the units of work, that arrive."""

    volume: Amount
    handle_seconds: Amount | None = None


class Cover(Row):
    """So many people on a shift; or so many of `who`, which is a group, or a skill and then a post.

    Up to `max_demand` are not too many."""

    shift: Words
    date: Days
    demand: Amount
    max_demand: Amount | None = None
    who: Words | None = None
    under_cost: Amount | None = None
    over_cost: Amount | None = None
    priority: Priority | None = None
    name: Label | None = None


class Rule(Row):
    """A rule in words. Each `rule` has a file in `plan/words`, which says what it takes. Hours are a number."""

    rule: Label
    who: Words | None = None
    shifts: Words | None = None
    value: Amount | Words | None = None
    per: Label | None = None
    priority: Priority | None = None
    name: Label | None = None


class ShiftBreak(Record):
    """A break of a given shift: from `start` to `end`, or for so many `minutes`. Without a start, near the middle."""

    start: Time | None = None
    end: Time | None = None
    minutes: Annotated[Amount, Field(gt=0)] | None = None
    latest_start: Time | None = None

    @model_validator(mode="after")
    def _one_length(self) -> Self:
        if (self.end is None) == (self.minutes is None) or (self.start is None and (self.end or self.latest_start)):
            raise ValueError("needs `start` and `end`, or `minutes`")
        return self


class Stretch(Row):
    """Some hours on each of some days. An end at or before the start is on the next day."""

    date: Days
    start: Time
    end: Time


class Shift(Stretch):
    """A shift that is given. Its `shift_type` is by default the first with its times, and a dash is none."""

    employee: Label
    latest_start: Time | None = None
    latest_end: Time | None = None
    breaks: Many[ShiftBreak] = ()
    shift_type: Label | None = None


class Pin(Stretch):
    """Hours in which a person works one activity."""

    employee: Label
    activity: Label


class Task(Stretch):
    """A job within these hours. `minutes` may be given by team size."""

    task: Label
    minutes: Amount | Annotated[dict[Annotated[int, Field(ge=1)], Amount], Field(min_length=1)]
    skip_cost: Amount
    after: Labels | None = None
    employees: Labels | None = None
    skill: Labels | None = None


class TimeOff(Row):
    """Leave, or another reason not to work; or the only times at which a person is `available`.

    On a day `off` no shift starts; the other kinds bar any overlap. `hours` are what the leave stands for, in place of
    usual days. With a `cost` per period, it is only a wish.
    """

    employee: Label
    date: Days
    end_date: Date | None = None
    start: Time | None = None
    end: Time | None = None
    kind: Literal["leave", "unavailable", "off", "available"]
    hours: Amount | None = None
    cost: Amount | None = None
    label: Label | None = None

    @model_validator(mode="before")
    @classmethod
    def _usual_kind(cls, data: Any) -> Any:
        """Dated time off is leave, and that by weekdays is unavailability."""
        if not isinstance(data, dict):
            return data
        days = data.get("date") if isinstance(data.get("date"), list | tuple) else [data.get("date")]
        return {"kind": "unavailable" if any(map(recurring_days, days or ())) else "leave", **data}


class Request(Row):
    """A wish for a day: a shift, `OFF`, or `not` and a shift."""

    employee: Label
    date: Days
    request: Words
    priority: Priority | None = None
    label: Label | None = None


class RotationDay(Row):
    """In this `week` of the rotation and on these weekdays, one `works` this shift, or `OFF`."""

    week: Annotated[Whole, Field(ge=1)]
    date: Annotated[Many[Weekday], BeforeValidator(spelt_out), Field(min_length=1)]
    works: Words


class PastDay(Row):
    """A day before the plan. It has a shift if it has a type or times."""

    employee: Label
    date: Date
    shift_type: Label | None = None
    start: Time | None = None
    end: Time | None = None
    break_minutes: Amount | None = None
    is_leave: StrictBool = False

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if (self.start is None) != (self.end is None) or (self.is_leave and (self.start or self.shift_type)):
            raise ValueError("needs both `start` and `end` or neither, and no shift on a day of leave")
        return self


class Workload(Hours, Row):
    """In place of a person's weekly limits, on these days."""

    employee: Label
    date: Date
    end_date: Date
    target_cost: Amount | None = None


class Preference(Row):
    """What a period of this activity costs for this person. A liking is negative."""

    employee: Label
    activity: Label
    cost: Annotated[float, Field(ge=-_limits.NUMBER, le=_limits.NUMBER), Numeric]


class Holiday(Row):
    """A public holiday."""

    date: Date
    name: Label | None = None


class Balance(Row):
    """How far a person stands above their fair share under the `rule` of that name. It stands in for the history."""

    employee: Label
    rule: Label
    amount: Annotated[float, Field(ge=-_limits.PERIODS, le=_limits.PERIODS), Numeric]


class Answer(Row):
    """What a header or a sheet of the planner's own was said to mean."""

    header: Words
    column: Words
    table: Words | None = None
