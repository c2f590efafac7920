"""The stretches of days that a rule counts in: weeks, months, so many days, or any so many days."""

import re
from collections.abc import Iterator
from datetime import date, timedelta
from itertools import groupby
from typing import Literal, NamedTuple

from sspjax._errors import InputError
from sspjax.model.clock import WEEK
from sspjax.plan.timeline import Timeline
from sspjax.spelling.cells import is_among, text_of, word_of
from sspjax.spelling.vocabulary import WEEKDAYS

_SHORT_FORMS = {"daily": "day", "weekly": "week", "fortnight": "2 weeks", "monthly": "month"}
_PER = re.compile(r"(?:(?:per|in|a|each|every) )?(any |rolling )?([1-9]\d{0,2})? ?(?:calendar )?(day|week|month)s?")


class Per(NamedTuple):
    """The default is the whole plan."""

    count: int = 1  # type: ignore[assignment]
    unit: Literal["plan", "day", "week", "month"] = "plan"
    rolling: bool = False

    @classmethod
    def of(cls, text: str | None) -> "Per":
        if not text or is_among(text, "plan, the plan, whole plan, roster, total, in all"):
            return cls()
        match = _PER.fullmatch(_SHORT_FORMS.get(word_of(text), text_of(text).lower()))
        if not match or (match[1] and match[3] == "month"):
            raise InputError(f"expected week, 4 weeks, month, any 7 days, or a blank for the plan, got {text!r:.40}")
        count = int(match[2] or 1)
        if match[1]:
            return cls(count * (WEEK if match[3] == "week" else 1), "day", rolling=True)
        if match[3] == "day" and count % WEEK == 0:
            return cls(count // WEEK, "week")
        return cls(count, match[3])  # type: ignore[arg-type]

    @property
    def days(self) -> int | None:
        """The length of each window, where all have the same."""
        return {"day": self.count, "week": self.count * WEEK}.get(self.unit)

    @property
    def in_words(self) -> str:
        """Such as " per week"; nothing for the plan."""
        length = self.unit if self.count == 1 else f"{self.count} {self.unit}s"
        return "" if self.unit == "plan" else f" in any {length}" if self.rolling else f" per {length}"

    def meaning(self, time: Timeline) -> list[str]:
        if self.unit == "week":
            first, last = (WEEKDAYS[(time.week_starts + day) % WEEK].title() for day in (0, -1))
            counted_from = time.first_day + timedelta(self.windows(time, 1)[0].start)
            return [f"Weeks run from {first} to {last}" + f", counted from {counted_from}" * (self.count > 1)]
        return {"month": ["Months are those of the calendar"], "plan": []}.get(self.unit, [])

    def windows(self, time: Timeline, days: int) -> list[range]:
        """Every window that has one of so many first days. It may begin before the plan, or end after it.

        A rolling one ends on each of those days.
        """
        if self.unit == "plan":
            return [range(days)]
        if self.rolling:
            return [range(day + 1 - self.count, day + 1) for day in range(days)]
        if length := self.days:
            first = -((time.first_day.weekday() - time.week_starts) % WEEK) if self.unit == "week" else 0
            return [range(day, day + length) for day in range(first, days, length)]
        month, windows = 12 * time.first_day.year + time.first_day.month - 1, list[range]()
        while not windows or windows[-1].stop < days:
            first, end = (time.number(date(own // 12, own % 12 + 1, 1)) for own in (month, month + self.count))
            windows.append(range(first, end))
            month += self.count
        return windows


def runs_of_windows(windows: list[range], days: int) -> Iterator[tuple[tuple[int, int] | None, int]]:
    """Windows that do not overlap, as the instance's `days` and `per`. A run of one length is one entry."""
    from_day_0 = (range(max(own.start, 0), own.stop) for own in windows)
    for length, alike in groupby(from_day_0, len):
        run = list(alike)
        first, last = run[0].start, min(run[-1].stop, days) - 1
        yield None if (first, last) == (0, days - 1) else (first, last), length
