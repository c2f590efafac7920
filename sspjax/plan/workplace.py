"""What a word may ask of the workplace that it is about."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from sspjax.model.instance import Instance
from sspjax.plan.attendance import Attendance
from sspjax.plan.opening import Opening
from sspjax.plan.scope import Scope
from sspjax.plan.timeline import Timeline
from sspjax.plan.word import Said
from sspjax.rules.match import Match


@dataclass
class Workplace:
    """`instance` has its people, its need and its cover, but none of the rules in words."""

    scope: Scope
    instance: Instance
    opening: Opening
    people: dict[str, Attendance]
    duties: Mapping[str, Sequence[float]]  # by period: columns of demand that count people on duty
    days: int
    said: Sequence[Said]  # all rows of `rules`
    last_resort: Collection[str]
    label: str = ""  # of the row at hand

    @property
    def time(self) -> Timeline:
        return self.scope.time

    @property
    def has_split_days(self) -> bool:
        return any(own.contract and own.contract.shifts_per_day > 1 for own in self.instance.employees)

    def unit_of(self, match: Match) -> Literal["days", "shifts"]:
        """What counts the shifts. With one a day, days do."""
        return "shifts" if self.has_split_days and not match.off else "days"

    def under(self, said: Said) -> list[Attendance]:
        return [self.people[name] for name in (self.people if said.who is None else said.who)]

    def whom(self, names: Sequence[str]) -> tuple[str, ...] | None:
        """As a rule's `employees`."""
        return None if len(names) == len(self.people) else tuple(names)
