"""A tour beside the shifts that its person had in an earlier roster."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from math import ceil
from typing import Annotated

import numpy as np

from sspjax._typing import Bools, Ints
from sspjax.model.derived import reach
from sspjax.model.parts import Shift
from sspjax.tours.binding import sums_along
from sspjax.tours.counts import Count
from sspjax.tours.offers import as_spans
from sspjax.tours.reach import with_counts
from sspjax.tours.tour import Tour


def options_like(tour: Tour, shifts: Sequence[Shift]) -> Annotated[Bools, "option"]:
    """Those with the times and types of a day's chosen shifts, at any post; and every way to work a given one."""
    menu = tour.menu
    found = np.array([template.is_given for template in menu.templates], bool)[menu.template]
    spans, last_day = as_spans(sorted(shifts, key=reach)), -1
    for place in range(len(spans)):
        for count in reversed(range(1, len(menu.shifts) + 1)):  # a day with both shifts comes before one with either
            options, misfit = menu.misfits(spans[place : place + count])
            if len(alike := options[(misfit == 0) & (menu.day[options] > last_day)]):
                found[alike], last_day = True, menu.day[alike[0]]
    return found


def _choices(tour: Tour, options: Annotated[Bools, "option"]) -> Annotated[Ints, "day"]:
    return tour.menu.choices_with(np.flatnonzero(options))


def less_what_is_lost(
    tour: Tour, earlier: Sequence[Shift], possible: Sequence[Shift], may_fall_short: Callable[[tuple[int, int]], bool]
) -> Tour:
    """With each hard minimum lowered by what the earlier shifts have lost. Nobody has to make up for being ill."""
    before, now = (
        _choices(tour, options_like(tour, earlier)),
        _choices(tour, options_like(tour, possible) & tour.allowed),
    )
    if (before == now).all():
        return tour
    counts = []
    for count in tour.counts.counts:
        had, has = (sums_along(count, choices) for choices in (before, now)) if count.windows else (None, None)
        windows = list(count.windows)
        for place, window in enumerate(windows):
            if window.is_hard and had is not None and has is not None and may_fall_short((window.first, window.last)):
                days = slice(window.first, window.last + 1)
                lowest = max(int(has[days].sum()), window.least - int((had - has)[days].sum()))
                windows[place] = window._replace(least=min(window.least, lowest))
        counts.append(count._replace(windows=tuple(windows)))
    return (
        with_counts(tour, counts) if any(a.windows != b.windows for a, b in zip(counts, tour.counts.counts)) else tour
    )


def loyal(tour: Tour, possible: Sequence[Shift], moved: Annotated[Bools, "option"], worth: float) -> Tour:
    """With its hard rules alone, and a fee of about `worth` on each day that differs from these shifts.

    `moved` are the options at another post than before.
    """
    menu, kept = tour.menu, options_like(tour, possible) & tour.allowed
    differs = menu.by_choice(~kept | moved, False)
    differs[menu.first_choice[1:][menu.day[kept]] - 1] = True
    hard = (count.without_target() for count in tour.counts.counts if count.is_hard)
    return with_counts(tour, [*hard, Count(None, differs, Fraction(ceil(worth)))])
