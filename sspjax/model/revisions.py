"""What a calendar must know of the rosters that a new one replaces."""

import time
from collections import Counter
from collections.abc import Iterable, Mapping

from sspjax.model.derived import calendar_of, reach
from sspjax.model.parts import InstanceFields
from sspjax.model.shifts_worked import periods_by_employee, shifts_in
from sspjax.model.solution import Revision, Solution

_EPOCH = 1_577_836_800  # 2020 began; seconds from then on fit a calendar's 32-bit numbers until 2088

DayCounts = Mapping[tuple[str, int], int]  # shifts, by employee and day


def shift_counts(instance: InstanceFields, solution: Solution) -> DayCounts:
    """How many shifts each day has, or had in an earlier revision.

    A gap that the instance no longer knows as a break counts as one between two shifts. That may cancel an event that
    never was, but leaves none behind.
    """
    day_of, counts, shifts = calendar_of(instance).day, Counter[tuple[str, int]](), shifts_in(instance, solution)
    for name, periods in periods_by_employee(solution.assignments).items():
        inside = {period for shift in shifts.get(name, ()) for period in range(reach(shift)[0] + 1, reach(shift)[1])}
        worked = set(periods)
        starts = (period for period in periods if period - 1 not in worked and period not in inside)
        counts.update((name, day_of[period]) for period in starts if period < len(day_of))
    return counts | Counter(
        {(name, day): most for name, day, most in solution.revision.dropped} if solution.revision else {}
    )


def next_revision(number: int, before: DayCounts, instance: InstanceFields, solution: Solution) -> Revision:
    """Of a solution that replaces the revision with this number and these shifts.

    Its number also rises with the clock, so that of two changes to one roster the later wins.
    """
    return _revision(number, before, shift_counts(instance, solution.model_copy(update={"revision": None})))


def revision_after(earlier: Solution, before: DayCounts, now: DayCounts) -> Revision:
    """Likewise, for a caller that has counted the shifts of both rosters."""
    dropped = {(name, day): most for name, day, most in earlier.revision.dropped} if earlier.revision else {}
    return _revision(number_of(earlier), Counter(before) | Counter(dropped), now)


def _revision(number: int, before: DayCounts, now: DayCounts) -> Revision:
    dropped: Iterable[tuple[str, int, int]] = ((*key, most) for key, most in before.items() if most > now.get(key, 0))
    return Revision(number=max(number + 1, int(time.time()) - _EPOCH), dropped=tuple(sorted(dropped)))


def number_of(solution: Solution) -> int:
    """Release 1.1 stored none, and numbered a re-plan by its freeze."""
    if solution.revision:
        return solution.revision.number
    return 1 + solution.replan.frozen_before if solution.replan else 0
