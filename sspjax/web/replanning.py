"""What Solve does after a sickness or once a roster is published: it keeps the past, and changes little else."""

from bisect import bisect_left
from datetime import datetime
from statistics import median
from typing import Any

import numpy as np

import sspjax
from sspjax import Instance

#: A change costs this share of what the same time without a person does. So filling one gap may move up to four shifts.
_CHANGE_SHARE = 1 / 5
#: A published plan's rules may have changed too. At this share, one of high priority is worth up to four moves.
_PUBLISHED_CHANGE_SHARE = 1 / 25


def _day_of(instance: Instance, period: int) -> int:
    return (sspjax.time_at(instance, period).date() - sspjax.time_at(instance, 0).date()).days


def first_period(instance: Instance, day: int) -> int:
    return bisect_left(range(instance.periods), day, key=lambda period: _day_of(instance, period))


def _now(instance: Instance) -> int:
    """The first period that has not begun. A plan without dates lies ahead; one without a zone is local."""
    if not instance.start:
        return 0
    now = datetime.now(sspjax.time_at(instance, 0).tzinfo)
    return bisect_left(range(instance.periods), now, key=lambda period: sspjax.time_at(instance, period))


def days_kept(instance: Instance, sick_from: int | None) -> int:
    """The first days of a published roster that a solve leaves alone."""
    return max(sick_from or 0, _day_of(instance, min(_now(instance), instance.periods - 1)))


def mending_options(instance: Instance, options: dict[str, Any], sick_from: int, is_published: bool) -> dict[str, Any]:
    """A solve's options, with a freeze and a change cost where they have none."""
    asked = sspjax.period_at(instance, options["freeze_before"] or first_period(instance, sick_from))
    return options | {
        "freeze_before": max(asked, _now(instance) if is_published else 0),
        "change_cost": options["change_cost"]
        or change_cost(instance, _PUBLISHED_CHANGE_SHARE if is_published else _CHANGE_SHARE),
    }


def change_cost(instance: Instance, share: float) -> float:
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
    return float(f"{share * median([cost for cost in of_cover if cost] or [1]):.2g}")
