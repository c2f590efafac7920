"""The typed instance. It is validated here, once; all later code trusts it."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from sspjax import _limits
from sspjax._consistency import check_consistency
from sspjax._record import Amount, Count, KnownVersion, Length, Name, Numeric, Record


def _one_or_many(value: Any) -> str:
    return "<many>" if isinstance(value, list | tuple | Mapping) else "<one>"


def _ordered(pair: tuple[int, int]) -> tuple[int, int]:
    if pair[0] > pair[1]:
        raise ValueError(f"{list(pair)} ends before it begins")
    return pair


def _team_size(key: Any) -> Any:
    return int(key) if isinstance(key, str) and key.isdecimal() and key == str(int(key)) else key


def _clock_time(value: Any) -> Any:
    if value is not None and not isinstance(value, datetime):
        try:
            return datetime.fromisoformat(value)
        except (TypeError, ValueError):
            raise ValueError(f"expected a time such as 2027-01-04T08:00, got {value!r:.40}") from None
    return value


_Either = Discriminator(_one_or_many)
_Pair = Annotated[tuple[Count, Count], AfterValidator(_ordered)]
_Choice = Annotated[Annotated[Count, Tag("<one>")] | Annotated[_Pair, Tag("<many>")], _Either, Numeric]
_Row = Annotated[tuple[Amount, ...], Field(max_length=_limits.PERIODS), Numeric]
_Rate = Annotated[Annotated[Amount, Tag("<one>")] | Annotated[_Row, Tag("<many>")], _Either, Numeric]
_Teams = Annotated[dict[Annotated[Length, BeforeValidator(_team_size)], Length], Field(min_length=1)]
ClockTime = Annotated[datetime | None, BeforeValidator(_clock_time)]


def _ends(choice: int | tuple[int, int]) -> tuple[int, int]:
    return choice if isinstance(choice, tuple) else (choice, choice)


class Activity(Record):
    """Continuous work, with the number of people that it needs in each period."""

    name: Name
    min_run: Length = 1
    max_run: Count | None = None
    under_cost: _Rate
    over_cost: _Rate
    demand: _Row


class Break(Record):
    """Periods off inside a shift. `offset` counts from the shift's start, and may be an inclusive range."""

    offset: _Choice
    length: Length

    @property
    def _offsets(self) -> tuple[int, int]:
        return _ends(self.offset)


class Shift(Record):
    """A stretch at work. `start` and `length` may be inclusive ranges; or a `grammar` says how it is filled."""

    start: _Choice
    length: _Choice
    breaks: tuple[Break, ...] = ()
    grammar: Name | None = None

    @property
    def _starts(self) -> tuple[int, int]:
        return _ends(self.start)

    @property
    def _lengths(self) -> tuple[int, int]:
        return _ends(self.length)

    @property
    def _reach(self) -> tuple[int, int]:
        """The earliest start and the latest end."""
        return self._starts[0], self._starts[1] + self._lengths[1]

    @property
    def _flexible(self) -> bool:
        return any(low < high for low, high in (self._starts, self._lengths, *(b._offsets for b in self.breaks)))

    @property
    def _breaks_in_order(self) -> list[Break]:
        return sorted(self.breaks, key=lambda pause: pause._offsets)


class Pin(Record):
    """Periods in which an employee must work one activity."""

    activity: Name
    start: Count
    length: Length


class Employee(Record):
    """A person. `skills=None` means all activities; `activity_costs` are per period worked."""

    name: Name
    skills: tuple[Name, ...] | None = None
    activity_costs: dict[Name, Amount] = Field(default_factory=dict)
    shifts: tuple[Shift, ...] = ()
    pins: tuple[Pin, ...] = ()


class Task(Record):
    """A one-off job. A team task gives its `length` by team size. `employees=None` means everyone."""

    name: Name
    length: Annotated[Annotated[Length, Tag("<one>")] | Annotated[_Teams, Tag("<many>")], _Either]
    window: _Pair
    skip_cost: Amount
    after: tuple[Name, ...] = ()
    employees: tuple[Name, ...] | None = None

    @property
    def _length_by_size(self) -> dict[int, int]:
        return self.length if isinstance(self.length, dict) else {1: self.length}


class Instance(Record):
    """Who is on shift, what each person can do, and how many people each activity needs."""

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

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_consistency(self)
        return self

    def _skills_of(self, employee: Employee) -> Sequence[str]:
        return [activity.name for activity in self.activities] if employee.skills is None else employee.skills
