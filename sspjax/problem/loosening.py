"""Loosen a contract, or the minimums of a re-plan, just enough for a legal tour."""

from collections.abc import Callable
from functools import partial
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax._typing import Bools
from sspjax.model.clock import Clock
from sspjax.model.parts import Contract, Workload
from sspjax.tours.binding import excusing
from sspjax.tours.counts import Count
from sspjax.tours.reach import Reach, nearest_allowed, with_counts
from sspjax.tours.tour import Tour


class Loosening(NamedTuple):
    """A rule of a contract that cannot be met beside those before it, and the nearest value that can."""

    rule: str
    given: int
    possible: int
    workload: Workload | None = None

    def in_words(self, clock: Clock) -> str:
        days = f" {clock.days_name(*self.workload.days)}" if self.workload else ""
        shown = clock.duration if self.rule in ("min", "max", "min_rest", "target") else str
        side = "at most" if self.possible < self.given else "at least"
        rule = {
            "min": "the minimum of",
            "max": "the maximum of",
            "min_rest": "the rest of",
            "target": "the target of",
        }.get(self.rule, f"{self.rule} of")
        return f"{rule} {shown(self.given)} cannot be met: {side} {shown(self.possible)}{days} is possible"


def _with(record: Any, **changes: Any) -> Any:
    return record.model_copy(update=changes)


def loosened(
    allows: Callable[[Contract], bool], contract: Contract, days: int, periods: int
) -> tuple[Contract, list[Loosening]] | None:
    """The nearest contract that can be met in a plan of this size. None where even one without rules cannot."""
    free = tuple(Workload(days=own.days) for own in contract.workload)
    kept = _with(contract, min_rest=1, max_consecutive_days=None, min_days_off=1, workload=free)
    if not allows(kept):
        return None
    changes = []

    def changed(index: int | None, rule: str, value: int) -> Contract:
        if index is None:
            return _with(kept, **{rule: value})
        loads = (_with(own, **{rule: value}) if at == index else own for at, own in enumerate(kept.workload))
        return _with(kept, workload=tuple(loads))

    history = contract.before.days + len(contract.before.shifts) if contract.before else 0
    steps: list[tuple[int | None, str, int]] = [(None, "min_rest", 1), (None, "min_days_off", 1)]
    steps += [(None, "max_consecutive_days", days + history)]
    steps += [(index, "max_shifts", days) for index in range(len(free))]
    steps += [(index, *limit) for index in range(len(free)) for limit in (("max", periods), ("min", 0))]
    for index, rule, loosest in steps:
        load = None if index is None else contract.workload[index]
        if (given := getattr(load or contract, rule)) is not None:
            apply = partial(changed, index, rule)
            value = nearest_allowed(given, loosest, lambda value: allows(apply(value)))  # noqa: B023
            changes += [Loosening(rule, given, value, load)] * (value != given)
            kept = apply(value)
    loads = (
        _with(own, target=old.target, target_cost=old.target_cost) for own, old in zip(kept.workload, contract.workload)
    )
    return _with(kept, workload=tuple(loads)), changes


def with_lacks_excused(
    tour: Tour, reach: Reach, may_fall_short: Callable[[tuple[int, int]], bool], is_away: Annotated[Bools, "day"]
) -> Tour | None:
    """For a re-plan that leaves no legal tour: one that asks for no more work than is possible. Otherwise None.

    Minimums that `may_fall_short` are lowered. Failing that, no rule objects to a day off that time off forces.
    """
    counts = list(tour.counts.counts)
    minimums = [
        (number, place, window.least)
        for number, count in enumerate(counts)
        for place, window in enumerate(count.windows)
        if window.is_hard and window.least > 0 and may_fall_short((window.first, window.last))
    ]
    if not (minimums or is_away.any()) or reach.allows(tour):
        return None

    def with_least(number: int, place: int, least: int) -> list[Count]:
        windows = [own._replace(least=least) if at == place else own for at, own in enumerate(counts[number].windows)]
        return [*counts[:number], counts[number]._replace(windows=tuple(windows)), *counts[number + 1 :]]

    for number, place, _ in minimums:
        counts = with_least(number, place, 0)
    if not reach.allows(with_counts(tour, counts)):
        forced = (tour.menu.option_of_choice < 0) & np.asarray(is_away)[tour.menu.choice_day]
        counts = [excusing(own, forced) if own.rule and own.is_hard and not own.windows else own for own in counts]
        if not reach.allows(with_counts(tour, counts)):
            return None
    for number, place, least in minimums:
        lowered = partial(with_least, number, place)
        counts = lowered(nearest_allowed(least, 0, lambda value: reach.allows(with_counts(tour, lowered(value)))))  # noqa: B023
    return with_counts(tour, counts)
