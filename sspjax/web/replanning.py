"""What Solve does after a sickness: it keeps the days before, and mends the rest with few changes."""

from bisect import bisect_left
from statistics import median

import numpy as np

import sspjax
from sspjax import Instance

#: A change costs this share of what the same time without a person does. So filling one gap may move up to four shifts.
_CHANGE_SHARE = 1 / 5


def _day_of(instance: Instance, period: int) -> int:
    return (sspjax.time_at(instance, period).date() - sspjax.time_at(instance, 0).date()).days


def first_period(instance: Instance, day: int) -> int:
    return bisect_left(range(instance.periods), day, key=lambda period: _day_of(instance, period))


def change_cost(instance: Instance) -> float:
    """For each period that differs from the present roster. It has two digits, which keeps costs' steps coarse."""
    shift = max((np.max(own.length) for own in instance.shift_types), default=1)
    of_cover = [
        np.max(own.under_cost) + np.max(own.under_squared_cost) for own in instance.activities if any(own.demand)
    ]
    for rule in instance.rules:
        if isinstance(rule, sspjax.StaffingRule) and rule.under_cost and not rule.must:
            of_cover.append(np.max(rule.under_cost) / shift)
    if not any(of_cover):  # the need is all in other rules
        limits = (own for own in instance.rules if isinstance(own, sspjax.StaffingRule | sspjax.PresenceRule))
        of_cover = [np.max(own.under_cost or 0) / shift for own in limits]
    return float(f"{_CHANGE_SHARE * median([cost for cost in of_cover if cost] or [1]):.2g}")
