"""What rules on a team share. They count people together, and always have a cost."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import groupby
from math import inf
from typing import Annotated, NamedTuple, Self

import numpy as np
from pydantic import StrictBool

from sspjax._exact import exact
from sspjax._record import OneOrMany
from sspjax._typing import Bools, Floats, Ints
from sspjax.rules.diary import Diary
from sspjax.rules.match import Choices, Match
from sspjax.rules.rule import Plan, Rule

_LIMITS = ("min", "max", "under_cost", "over_cost")


@dataclass(frozen=True, eq=False)
class Member:
    """What one person did. An edit of a roster leaves most members as they are, so they remember what they count."""

    diary: Diary
    at_work: Annotated[Bools, "period"]
    wages: list[Fraction]  # by day
    _days: dict[Match, Annotated[Bools, "day"]] = field(default_factory=dict)

    def days_matching(self, match: Match) -> Annotated[Bools, "day"]:
        """From day 0 on."""
        if (days := self._days.get(match)) is None:
            days = self._days[match] = np.array([self.diary.matches(match, day) for day in range(self.diary.days.stop)])
        return days


class Staff(NamedTuple):
    """Some people whose work is known: in a finished roster, everyone; for the solver, those without a choice."""

    plan: Plan
    members: dict[str, Member]

    def among(self, names: Collection[str] | None) -> Self:
        """None is everyone."""
        if names is None:
            return self
        return self._replace(members={name: self.members[name] for name in names if name in self.members})

    @property
    def at_work(self) -> Annotated[Ints, "period"]:
        people = np.zeros(self.plan.periods, int)
        for member in self.members.values():
            people += member.at_work
        return people

    def wages_in(self, days: range) -> Fraction:
        amounts = Counter(
            wage.as_integer_ratio() for own in self.members.values() for wage in own.wages[days.start : days.stop]
        )
        return sum((times * Fraction(*amount) for amount, times in amounts.items()), Fraction())


class TeamMiss(NamedTuple):
    """Something that a rule on a team pays for, on some days or in some periods."""

    cost: Fraction
    cause: str
    days: range | None = None
    periods: range | None = None
    is_side_cost: bool = False  # such as that of a surplus, under a rule that is there to prevent a lack


class Headcount(NamedTuple):
    """For the solver: a weighted count of the people at work, which pays in each period as the cover of demand does."""

    weights: dict[str, int]
    need: Annotated[Floats, "period"]
    under_cost: Annotated[Floats, "period"]
    over_cost: Annotated[Floats, "period"]
    lump: int = 1  # an excess is rounded up to a multiple of this


class Tally(NamedTuple):
    """For the solver: a count of people on each day, which pays as the cover of demand does."""

    counts: Callable[[str, Choices], Annotated[Bools, "choice"] | bool]  # whether a person's choice adds one
    least: Annotated[Floats, "day"]
    most: Annotated[Floats, "day"]
    under_cost: Annotated[Floats, "day"]
    over_cost: Annotated[Floats, "day"]


class TeamRule(Rule):
    """It counts its `employees` together. Like demand, it never rules a roster out.

    With `must`, a miss is a broken rule as well as a cost.
    """

    must: StrictBool = False

    def misses(self, staff: Staff) -> Iterator[TeamMiss]:
        """The rule for the check."""
        raise NotImplementedError

    def headcounts(self, free: Collection[str], settled: Staff) -> Iterator[Headcount]:
        """The rule for the solver, if it counts people at work. It chooses the work of those who are `free`."""
        yield from ()

    def tallies(self, free: Collection[str], settled: Staff) -> Iterator[Tally]:
        """The rule for the solver, if it counts people by their days."""
        yield from ()

    def free_members(self, free: Collection[str]) -> list[str]:
        return [name for name in free if self.employees is None or name in self.employees]


class LimitRule(TeamRule):
    """A number of people that should lie between two limits, on each day or in each period.

    `must` is about `min`; or where the rule has no `under_cost`, about `max`.
    """

    min: OneOrMany = 0.0
    max: OneOrMany | None = None
    under_cost: OneOrMany | None = None
    over_cost: OneOrMany = 0.0

    def limits(self, size: int) -> Annotated[Floats, "field place"]:
        """`min`, `max`, `under_cost` and `over_cost`. Without a `max` it is infinite."""
        values = self.min, inf if self.max is None else self.max, self.under_cost or 0, self.over_cost
        return np.array([np.broadcast_to(value, size) for value in values], float)

    def limit_problems(self, size: int, unit: str) -> Iterator[str]:
        rows = {field: row for field in _LIMITS if isinstance(row := getattr(self, field), tuple)}
        if wrong := [field for field, row in rows.items() if len(row) != size]:
            yield f"{wrong[0]} has {len(rows[wrong[0]])} numbers, but there are {size} {unit}s"
            return
        least, most, *_ = self.limits(size)
        if (most < least).any():
            yield f"max is below min in {unit} {(most < least).argmax()}"
        if least.any() and self.under_cost is None:
            yield "`min` needs an `under_cost`"

    def outside_limits(self, people: Annotated[Ints, "place"]) -> Iterator[tuple[range, TeamMiss]]:
        """Each stretch of equal misses, with the miss in one of its places."""
        rows = zip(people.tolist(), *self.limits(len(people)).tolist())
        for (count, least, most, under, over), group in groupby(enumerate(rows), lambda pair: pair[1]):
            stretch = [place for place, _ in group]
            places = range(stretch[0], stretch[-1] + 1)
            if count < least:
                short = exact(least) - count
                yield places, TeamMiss(short * exact(under), f"{float(short):g} short")
            elif count > most:
                excess = count - exact(most)
                cause = f"{float(excess):g} too many"
                yield places, TeamMiss(excess * exact(over), cause, is_side_cost=bool(self.under_cost))


def less(need: Annotated[Floats, "place"], present: Annotated[Ints, "place"]) -> Annotated[Floats, "place"]:
    """Through fractions, since in floats 1.1 less 1 is no tenth."""
    return np.array([float(exact(own) - them) if them else own for own, them in zip(need.tolist(), present.tolist())])
