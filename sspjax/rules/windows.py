"""How a rule's `days`, `per` and `rolling` cut the plan into windows."""

from collections.abc import Iterator
from typing import NamedTuple


class Windows(NamedTuple):
    """`days` is an inclusive range; by default the plan. With `rolling`, every `per` days in a row are a window."""

    days: tuple[int, int] | None
    per: int | None
    rolling: bool

    def in_words(self) -> str:
        per = f" {'in any' if self.rolling else 'per'} {self.per} days" if self.per else ""
        return per + (f" on days {self.days[0]} to {self.days[1]}" if self.days else "")

    def problems(self, plan_days: int) -> Iterator[str]:
        if self.rolling and not self.per:
            yield "`rolling` needs `per`"
        if self.days and self.days[0] >= plan_days:
            yield f"it begins on day {self.days[0]}, but the last day is {plan_days - 1}"

    def length(self, plan_days: int) -> int:
        """Of a window that is not cut short."""
        return self.per or (self.days[1] - self.days[0] + 1 if self.days else plan_days)

    def dealt(self, plan_days: int) -> list[list[range]]:
        """For the solver. Rolling windows overlap, so they are dealt out into hands in which none do."""
        first, last = self.days or (0, plan_days - 1)
        length, end = self.length(plan_days), min(last + 1, plan_days)
        starts = range(first, max(first + 1, end - length + 1)) if self.rolling else range(first, end, length)
        windows = [range(start, min(start + length, end)) for start in starts]
        hands = min(length, len(windows)) if self.rolling else 1
        return [windows[hand::hands] for hand in range(hands)]

    def listed(self, plan_days: int) -> list[range]:
        """For the check."""
        asked = range(self.days[0], self.days[1] + 1) if self.days else range(plan_days)
        days, length = range(asked.start, min(asked.stop, plan_days)), self.per or len(asked)
        windows = [days[place : place + length] for place in range(0, len(days), 1 if self.rolling else length)]
        return ([window for window in windows if len(window) == length] or [days]) if self.rolling else windows
