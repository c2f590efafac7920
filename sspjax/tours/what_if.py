"""What each rule would make of another choice on one day, with the person's other days held."""

from collections import defaultdict
from math import inf
from typing import Annotated, NamedTuple

import numpy as np

from sspjax._typing import Floats, Ints
from sspjax.tours.binding import sums_along
from sspjax.tours.counts import Count
from sspjax.tours.one_day import are_rested
from sspjax.tours.spreads import Spread
from sspjax.tours.tour import Tour

REST_RULE = "the rest between shifts"


class Objections(NamedTuple):
    """By the rule's label, for each of the day's choices. What is no rule, such as time off, has the label None."""

    broken: dict[str | None, Annotated[Floats, "_choice"]]  # how many more misses a hard rule has, in shifts
    dearer: dict[str | None, Annotated[Floats, "_choice"]]  # how much more a rule costs


def objections(tour: Tour, choices: Annotated[Ints, "day"], day: int) -> Objections:
    """Beside the present `choices`."""
    today = np.arange(*tour.menu.first_choice[day : day + 2])
    found = Objections(*(defaultdict(lambda: np.zeros(len(today))) for _ in range(2)))
    found.broken[REST_RULE] += np.append(~are_rested(tour, choices, range(day, day + 1)), False)
    for count in tour.counts.counts:
        if not count.first <= today[0] < count.first + len(count.letters):
            continue
        _, first, kind = np.unique(count.letters[today - count.first], return_index=True, return_inverse=True)
        changed = (np.where(np.arange(tour.days) == day, own, choices) for own in today[first])
        verdicts = np.array([_verdict(count, own, day) for own in changed])[kind]
        broken, dearer = (verdicts - verdicts[choices[day] - today[0]]).T
        found.broken[count.rule] += np.maximum(broken, 0) / max(1, count.letters.max())
        found.dearer[count.rule] += dearer
    return found


def _verdict(count: Count, choices: Annotated[Ints, "day"], day: int) -> tuple[float, float]:
    """The count's hard misses, and its cost."""
    if count.within is not None:
        misses = Spread(count.letters.astype(int), count.within, count.windows).misses(choices)
        return (misses, 0) if count.is_hard else (0, float(count.windows[0].miss_cost * misses))
    if not (count.windows or count.automaton):
        misses = int(count.letters[choices[day] - count.first])
    elif not count.windows:
        added = sums_along(count, choices)
        misses = int((added if count.excused is None else added * ~count.excused[choices]).sum())
    else:
        added, broken, cost = sums_along(count, choices), 0.0, 0.0
        for window in count.windows:
            total = int(added[window.first : window.last + 1].sum())
            broken += window.is_hard * (max(window.least - total, 0) + max(total - window.most, 0))
            cost += float((window._replace(miss_cost=0) if window.is_hard else window).cost(total))
        return broken, cost
    return (misses, 0) if count.cost == inf else (0, float(count.cost * misses))
