"""What all rules share."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from pydantic import model_validator

from sspjax._exact import exact
from sspjax._record import Amount, Count, Many, Name, Record
from sspjax.rules.diary import Diary, Miss
from sspjax.rules.match import Match
from sspjax.rules.terms import HARD, Term


class Plan(NamedTuple):
    """As much of an instance as a rule needs to know."""

    days: int
    first_weekday: int  # Monday is 0
    periods: int
    midnight: Callable[[int], int]  # the period in which a day begins


class Rule(Record):
    """It holds for its `employees`, by default everyone. Only the fields of a rule are public, not its methods."""

    rule: str
    name: Name | None = None
    employees: Many[Name] | None = None

    @model_validator(mode="before")
    @classmethod
    def _own_kind(cls, data: Any) -> Any:
        """A default would be left out of a file, so the kind is filled in here."""
        return {"rule": cls.kind(), **data} if isinstance(data, dict) else data

    @classmethod
    def kind(cls) -> str:
        """The one value of the field `rule`."""
        return getattr(cls.model_fields["rule"].annotation, "__args__", [""])[0]

    def in_words(self) -> str:
        """What it asks for, such as "at most 6 night shifts per 28 days"."""
        raise NotImplementedError

    def problems(self, plan: Plan) -> Iterator[str]:
        """Why it does not fit the plan. Names of people and shift types are checked elsewhere."""
        yield from ()

    @property
    def label(self) -> str:
        """For messages."""
        return self.name or self.in_words()

    @property
    def named(self) -> tuple[str, ...]:
        """The people that its fields name."""
        return self.employees or ()

    @property
    def matches(self) -> list[Match]:
        """All that its fields hold."""
        values = (getattr(self, field) for field in type(self).model_fields if field != "employees")
        parts = (part for value in values for part in (value if isinstance(value, tuple) else [value]))
        return [own for part in parts if isinstance(part, Match) for own in part.alternatives]

    @property
    def reads_times(self) -> bool:
        """Whether moving a shift within its day, or its breaks, could change what the rule finds."""
        return any(match.during or match.during_on or match.spans for match in self.matches)


class PersonalRule(Rule):
    """It holds for each person alone. Without a `cost` it is hard; with one, each miss costs that much.

    A stretch or a pattern that is missed on one of the `excused` days is no miss.
    """

    cost: Amount | None = None
    excused: Many[Count] = ()

    def terms(self, plan: Plan) -> list[Term]:
        """The rule for the solver. Along any tour, these cost just what its `misses` do."""
        raise NotImplementedError

    def misses(self, diary: Diary) -> Iterator[Miss]:
        """The rule for the check. A miss that lies wholly before day 0 is left out."""
        raise NotImplementedError

    @property
    def miss_cost(self) -> Fraction | float:
        return HARD if self.cost is None else exact(self.cost)


def limits_in_words(least: int, most: int | None) -> str:
    """Such as "at most 5"."""
    if most is None:
        return f"at least {least}"
    return f"at most {most}" if not least else f"{least}" if least == most else f"{least} to {most}"
