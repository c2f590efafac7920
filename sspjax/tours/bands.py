"""Which of a tour's resources the device tracks, and in how wide a band around the present tour's sums."""

from collections.abc import Collection
from typing import Literal

from sspjax.dag.padding import LANES, rounded_up
from sspjax.tours.counts import Resource
from sspjax.tours.tour import Tour
from sspjax.tuning.tours import STATES

_CHEAP_LANES = 8 * LANES  # up to here, the rest of a pricing takes longer than its lanes
#: The bands that a job uses. The other resources are priced.
Tracking = Literal["all", "wide", "none"]


def widest(tour: Tour) -> int | None:
    """The resource for the wide band: one of hours rather than of days, and then one that a price holds worst.

    No price holds a sum between two limits, and a price misses a target by up to a shift in each window.
    """

    def rank(resource: Resource) -> tuple:
        has_minimum = any(window.is_hard and window.least > 0 for window in resource.windows)
        is_hard = any(window.is_hard for window in resource.windows)
        targets = sum(window.target_cost > 0 for window in resource.windows) * bool(resource.largest.max() > 1)
        return has_minimum, resource.largest.max() > 1, targets, is_hard, max(resource.ceilings)

    return max(range(len(tour.resources)), key=lambda own: rank(tour.resources[own]), default=None)


def may_be_narrow(tour: Tour) -> list[bool]:
    """Which resources can take a narrow band."""
    wide = widest(tour)
    return [number != wide and resource.largest.max() <= 1 for number, resource in enumerate(tour.resources)]


def may_be_banded(tour: Tour) -> set[int]:
    """The resources that the device can track."""
    return {number for number, is_narrow in enumerate(may_be_narrow(tour)) if is_narrow or number == widest(tour)}


def has_several_targets(tour: Tour) -> bool:
    """Whether the narrow band must leave a sum with a target to a price, which makes it miss by a day or two."""
    narrow = (resource for resource, may in zip(tour.resources, may_be_narrow(tour)) if may)
    return sum(any(window.target_cost for window in resource.windows) for resource in narrow) > 1


def bands_for(tours: Collection[Tour]) -> tuple[int, int, int]:
    """A band that is too narrow traps a tour near its present sums, so both are twice as wide where that is cheap."""
    wide = [tour.resources[own] for tour in tours if (own := widest(tour)) is not None]
    if not wide:
        return 1, 1, 1

    def lanes(shifts: int, per_sum: int) -> int:
        """Where it counts days, a few shifts are only a few sums. It still gets as many as the narrow band."""
        sums = max(min(1 + max(own.ceilings), max(per_sum, shifts * own.largest.max())) for own in wide)
        return rounded_up(int(sums) * per_sum, LANES)

    per_sum = 1  # the narrow band, and its lane of margin
    if any(any(may_be_narrow(tour)) for tour in tours):
        per_sum = STATES.narrow_band + 1
        per_sum *= 2 if lanes(STATES.band_shifts, 2 * per_sum) <= _CHEAP_LANES else 1
    least = max(lanes(STATES.band_shifts, per_sum), 2 * LANES)  # fewer are no quicker
    return max(least, min(lanes(2 * STATES.band_shifts, per_sum), _CHEAP_LANES)) // per_sum, max(1, per_sum - 1), 1
