"""What a calendar must know of the rosters that a new one replaces."""

import hashlib
import json
import time
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

from sspjax._record import validated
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
    return Revision(number=max(number + 1, clock_number() + 1), dropped=tuple(sorted(dropped)))


def clock_number() -> int:
    """The least number of a calendar that is written now, so that it wins over those of earlier, unrelated solves."""
    return int(time.time()) - _EPOCH


def handed_out(instance: InstanceFields, solution: Solution, after: Revision | Mapping[str, Any] | None) -> Solution:
    """The solution as the next in a line of calendars, which need not have been made from one another.

    `after` is the `revision` of what this function returned the last time. The new calendar then replaces every event
    of that line, and cancels those that are gone.
    """
    earlier = Revision(number=0) if after is None else validated(Revision, after)
    counts = Counter(shift_counts(instance, solution))
    counts |= Counter({(name, day): most for name, day, most in earlier.dropped})
    revision = _revision(max(earlier.number, number_of(solution)), counts, {})
    return solution.model_copy(update={"revision": revision})


def new_workplace(instance: InstanceFields) -> str:
    """An id from the plan's name and its kinds of work, which outlast changes of staff, need and dates."""
    kinds = sorted([own.name for own in instance.activities] + [own.name for own in instance.shift_types])
    return hashlib.sha256(json.dumps([instance.name, kinds]).encode()).hexdigest()[:16]


def workplace_of(instance: InstanceFields, solution: Solution) -> str:
    """What tells the roster's events from those of another workplace.

    It is empty for a solution that was stored without one, since its events are in calendars already.
    """
    if instance.workplace:
        return instance.workplace
    if solution.workplace is not None:
        return solution.workplace
    is_unnamed = instance.name == InstanceFields.model_fields["name"].default
    return "" if solution.instance or is_unnamed else new_workplace(instance)


def number_of(solution: Solution) -> int:
    """Release 1.1 stored none, and numbered a re-plan by its freeze."""
    if solution.revision:
        return solution.revision.number
    return 1 + solution.replan.frozen_before if solution.replan else 0
