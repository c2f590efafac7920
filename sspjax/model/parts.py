"""The records that an instance is made of. Each field is validated on its own here."""

from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, StrictBool, Tag, model_validator

from sspjax import _limits
from sspjax._record import (
    Amount,
    Amounts,
    Count,
    Either,
    KnownVersion,
    Length,
    Many,
    Name,
    Numeric,
    OneOrMany,
    OrDatetime,
    OrTimedelta,
    Pair,
    Record,
    Signed,
)
from sspjax.rules.registry import AnyRule


def _team_size(key: Any) -> Any:
    return int(key) if isinstance(key, str) and key.isdecimal() and key == str(int(key)) else key


def _clock_time(value: Any) -> Any:
    if value is not None and not isinstance(value, datetime):
        try:
            return datetime.fromisoformat(value)
        except (TypeError, ValueError):
            raise ValueError(f"expected a time such as 2027-01-04T08:00, got {value!r:.40}") from None
    return value


_Choice = Annotated[Annotated[Count, Tag("<one>")] | Annotated[Pair, Tag("<many>")], Either, Numeric]
_Teams = Annotated[dict[Annotated[Length, BeforeValidator(_team_size)], Length], Field(min_length=1)]
ClockTime = Annotated[datetime | None, BeforeValidator(_clock_time)]


class Queue(Record):
    """The calls that an activity's demand was sized for. The report tells from it what service a roster should give.

    `service_level` is the share to answer within `answer_seconds`. With `patience_seconds`, callers hang up.
    """

    volume: Amounts  # in each period
    handle_seconds: OneOrMany
    service_level: Annotated[float, Field(gt=0, lt=1), Numeric]
    answer_seconds: Amount
    patience_seconds: Annotated[float, Field(gt=0, le=_limits.PATIENCE_SECONDS), Numeric] | None = None
    shrinkage: Annotated[float, Field(ge=0, lt=1), Numeric] = 0.0


class Activity(Record):
    """Continuous work, with the number of people that it needs in each period."""

    name: Name
    min_run: Length = 1
    max_run: Count | None = None
    under_cost: OneOrMany
    over_cost: OneOrMany
    demand: Amounts
    max_demand: Amounts | None = None
    under_squared_cost: OneOrMany = 0.0
    over_squared_cost: OneOrMany = 0.0
    queue: Queue | None = None


class Break(Record):
    """Periods off inside a shift. `offset` counts from the shift's start, and may be an inclusive range."""

    offset: _Choice
    length: Length


class Shift(Record):
    """A stretch at work. `start` and `length` may be inclusive ranges; or a `grammar` says how it is filled.

    Its `type` only tells rules what kind of shift it is.
    """

    start: Annotated[_Choice, OrDatetime]
    length: Annotated[_Choice, OrTimedelta]
    breaks: Many[Break] = ()
    grammar: Name | None = None
    type: Name | None = None


class Pin(Record):
    """Periods in which an employee must work one activity."""

    activity: Name
    start: Annotated[Count, OrDatetime]
    length: Annotated[Length, OrTimedelta]


class ShiftType(Record):
    """Shifts that the solver may choose. `start` counts periods from midnight, by the local clock.

    Each stretch of work before, between and after its breaks lasts `min_stretch` to `max_stretch` periods. `pay` is a
    factor on wages. With `by_clock`, its length is counted on the clock, so it ends as usual when the clocks change.
    `counted` is what it adds to hours and wages, in place of the periods worked. With `posts`, it is worked at one of
    those activities from start to end.
    """

    name: Name
    start: _Choice
    length: _Choice
    step: Length = 1
    breaks: Many[Break] = ()
    cost: Amount = 0.0
    days: Many[Count] | None = None
    pay: Amount = 1.0
    min_stretch: Count = 0
    max_stretch: Length | None = None
    by_clock: StrictBool = False
    counted: Count | None = None
    posts: Many[Name] = ()


class Workload(Record):
    """Limits on the periods worked, and on the shifts, in an inclusive range of days."""

    days: Pair
    min: Count = 0
    max: Count | None = None
    target: Count | None = None
    target_cost: Amount = 0.0
    max_shifts: Count | None = None


class PastShift(Record):
    """A shift before the plan, so its `start` is negative."""

    start: Annotated[int, Field(ge=-_limits.PERIODS, lt=0), Numeric]
    length: Annotated[int, Field(ge=1, le=_limits.SHIFT_PERIODS), Numeric]
    breaks: Many[Break] = ()
    type: Name | None = None


class History(Record):
    """What was worked before the plan.

    `end` is the period at which the last shift ended, and `days` counts the days in a row up to day -1. `shifts` lists
    all shifts from the day `since` on, which by default is that of the first. Rules look back that far.
    """

    end: Signed | None = None
    days: Count = 0
    shifts: Many[PastShift] = ()
    since: Annotated[int, Field(ge=-_limits.CONTRACT_DAYS, le=0), Numeric] | None = None

    @model_validator(mode="after")
    def _says_something(self) -> Self:
        if self.end is None and self.since is None and not (self.days or self.shifts):
            raise ValueError("needs `end`, `days`, `shifts` or `since`")
        return self


class Contract(Record):
    """The rules under which the solver chooses a person's shifts. `shift_types=None` means all.

    `excused` are pairs of a rule and a day on which a given shift may break it. With two `shifts_per_day`,
    `min_rest` holds between days.
    """

    shift_types: Many[Name] | None = None
    min_rest: Count = 1
    max_consecutive_days: Count | None = None
    min_days_off: Count = 1
    workload: Many[Workload] = ()
    before: History | None = None
    excused: Many[tuple[Literal["min_rest", "max_consecutive_days", "min_days_off"], Count]] = ()
    shifts_per_day: Literal[1, 2] = 1


class TimeOff(Record):
    """Periods that no shift may overlap; or, with a `cost` per period of overlap, a wish."""

    start: Annotated[Count, OrDatetime]
    length: Annotated[Length, OrTimedelta]
    cost: Amount | None = None


class Employee(Record):
    """A person. `skills=None` means all activities; `activity_costs` are per period worked.

    So is the `wage`, which only a budget counts.
    """

    name: Name
    skills: Many[Name] | None = None
    activity_costs: dict[Name, Amount] = Field(default_factory=dict, max_length=_limits.ACTIVITIES)
    shifts: Many[Shift] = ()
    pins: Many[Pin] = ()
    contract: Contract | None = None
    time_off: Many[TimeOff] = ()
    wage: Amount = 0.0


class Task(Record):
    """A one-off job. A team task gives its `length` by team size. `employees=None` means everyone."""

    name: Name
    length: Annotated[Annotated[Length, Tag("<one>")] | Annotated[_Teams, Tag("<many>")], Either]
    window: Annotated[Pair, OrDatetime]
    skip_cost: Amount
    after: Many[Name] = ()
    employees: Many[Name] | None = None


class Pay(Record):
    """What wages depend on, beside a shift's type.

    A shift is paid at the higher of its type's `pay` and its day's rate in `day_rates`. In each week, counted from the
    day `week_starts`, each period above `overtime_after` earns the wage times (`overtime_rate` − 1) on top.
    """

    day_rates: Many[tuple[Signed, Amount]] = ()
    overtime_after: Count | None = None
    overtime_rate: Annotated[Amount, Field(ge=1)] = 1.0
    week_starts: Signed = 0


class InstanceFields(Record):
    """An instance before the rules between its fields have been checked."""

    version: Annotated[Literal[1], KnownVersion] = 1
    name: Name = "instance"
    periods: Annotated[int, Field(ge=1, le=_limits.PERIODS), Numeric]
    period_minutes: Annotated[int, Field(ge=1, le=1440), Numeric] = 15
    start: ClockTime = None
    timezone: Name | None = None
    transition_cost: Amount = 0.0
    activities: Annotated[tuple[Activity, ...], Field(max_length=_limits.ACTIVITIES)]
    employees: Annotated[tuple[Employee, ...], Field(max_length=_limits.EMPLOYEES)]
    tasks: Annotated[tuple[Task, ...], Field(max_length=_limits.TASKS)] = ()
    grammars: dict[Name, Annotated[str, Field(max_length=_limits.GRAMMAR_LENGTH)]] = Field(default_factory=dict)
    shift_types: Annotated[tuple[ShiftType, ...], Field(max_length=_limits.SHIFT_TYPES)] = ()
    workplace: Name | None = None  # keeps its calendars' events apart from another workplace's
    rules: Annotated[tuple[AnyRule, ...], Field(max_length=_limits.RULES)] = ()
    last_day: Count | None = None  # no shift starts after it, and no rule looks further. Later periods end its nights
    pay: Pay | None = None
