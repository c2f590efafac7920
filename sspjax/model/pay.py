"""What shifts are paid: their rates, and overtime."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from sspjax._exact import exact
from sspjax.model.clock import WEEK
from sspjax.model.parts import InstanceFields, Pay
from sspjax.rules.diary import Diary


class Paid(NamedTuple):
    """One shift. `overtime` are those of its periods that also earn the premium."""

    day: int
    periods: int
    rate: Fraction
    overtime: int


class Rates:
    """The factors on wages in one instance."""

    def __init__(self, instance: InstanceFields) -> None:
        pay = instance.pay or Pay()
        self._of_type: dict[str | None, Fraction] = {kind.name: exact(kind.pay) for kind in instance.shift_types}
        self._of_day = {day: exact(rate) for day, rate in pay.day_rates}
        self._week_starts, self.overtime_after = pay.week_starts, pay.overtime_after
        self.premium = Fraction() if pay.overtime_after is None else exact(pay.overtime_rate) - 1

    @property
    def all(self) -> set[Fraction]:
        """That a shift can have."""
        return {Fraction(1), *self._of_type.values(), *self._of_day.values()}

    def of(self, kind: str | None, day: int) -> Fraction:
        return max(self._of_type.get(kind, Fraction(1)), self._of_day.get(day, Fraction()))

    def week_of(self, day: int) -> int:
        return (day - self._week_starts) // WEEK

    def paid(self, diary: Diary) -> Iterator[Paid]:
        """Each of a person's shifts in order, those of their history too."""
        so_far = Counter[int]()
        for day, shift in ((own, shift) for own in sorted(diary.shifts) for shift in diary.shifts[own]):
            so_far[week := self.week_of(day)] += shift.worked
            above = 0 if self.overtime_after is None else max(0, so_far[week] - self.overtime_after)
            yield Paid(day, shift.worked, self.of(shift.type, day), min(above, shift.worked))

    def in_wages(self, paid: Paid) -> Fraction:
        """In periods at the plain wage."""
        return paid.rate * paid.periods + self.premium * paid.overtime
