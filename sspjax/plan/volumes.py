"""Demand from volumes of calls or of work. Each activity and interval is sized on its own."""

from fractions import Fraction
from math import ceil
from typing import Any, NamedTuple

from sspjax import _limits
from sspjax._exact import exact
from sspjax.model.queues import Traffic, fewest_people
from sspjax.plan.demand import Stated, stated_in
from sspjax.plan.rows import Activity, Sizing
from sspjax.plan.scope import Scope

_HOUR = 3600  # seconds


def _people(sizing: Sizing, per_second: Fraction, handle_seconds: float | None) -> int:
    if sizing.service_level:
        traffic = Traffic(float(per_second), handle_seconds or 0, sizing.patience_seconds)
        _limits.require(traffic.load, _limits.OFFERED_LOAD, "people that the calls keep busy")
        busy = per_second * exact(traffic.handle_seconds)
        need = Fraction(
            max(
                fewest_people(traffic, *sizing.service_level),
                ceil(busy / exact(sizing.max_occupancy or 1)) * bool(sizing.max_occupancy),
            )
        )
    else:
        need = per_second * _HOUR / exact(sizing.per_hour or 1)
    return ceil(max(need, exact(sizing.min_people or 0)) / (1 - exact(sizing.shrinkage or 0)))


class Sized(NamedTuple):
    """One activity, by period."""

    sizing: Sizing
    people: dict[int, float]
    volume: dict[int, float]
    handle_seconds: dict[int, float]

    def queue(self, periods: int) -> dict[str, Any] | None:
        if not self.sizing.service_level:
            return None
        handle = set(self.handle_seconds.values())
        return {
            "volume": [self.volume.get(period, 0) for period in range(periods)],
            "handle_seconds": [self.handle_seconds.get(period, 0) for period in range(periods)]
            if len(handle) > 1
            else max(handle, default=0),
            "service_level": self.sizing.service_level[0],
            "answer_seconds": self.sizing.service_level[1],
            "patience_seconds": self.sizing.patience_seconds,
            "shrinkage": self.sizing.shrinkage or 0,
        }


def sized_volumes(scope: Scope) -> dict[str, Sized]:
    """By activity."""
    found, activities = {}, {own.activity: own for own in scope.activity_rows}
    for name, by_period in stated_in(scope.plan.volumes, "volume", scope).items():
        sized = found[name] = Sized(_sizing(activities[name], scope), {}, {}, {})
        if not (sized.sizing.service_level or sized.sizing.per_hour):
            remedy = "give it a `service_level` such as 80/20, or `per_hour`, in `activities` or as a setting"
            first = scope.at(next(iter(by_period.values())).row)
            first.fault("volume", f"nothing tells how many people {name!r} needs; {remedy}")
            continue
        for period, stated in by_period.items():
            _enter(sized, period, stated, scope)
    return found


def _enter(sized: Sized, period: int, stated: Stated, scope: Scope) -> None:
    handle, volume = stated.row.handle_seconds or sized.sizing.handle_seconds, exact(stated.value) / stated.periods
    with scope.at(stated.row) as spot:
        if sized.sizing.service_level and stated.value and not handle:
            raise spot.fault("handle_seconds", "is empty; a service level needs the seconds that one call takes")
        sized.people[period] = spot.of("demand", _people, sized.sizing, volume / (60 * scope.time.minutes), handle)
        sized.volume[period] = float(volume)
        if stated.value and handle:
            sized.handle_seconds[period] = handle


def _sizing(row: Activity, scope: Scope) -> Sizing:
    """The activity's own columns, or else the settings of the same names."""
    fields = {name: getattr(scope.plan if getattr(row, name) is None else row, name) for name in Sizing.model_fields}
    if fields["service_level"] and fields["per_hour"]:
        if (row.service_level is None) == (row.per_hour is None):
            scope.at(row).fault("per_hour", "stands beside a service level; give one of the two")
        fields["per_hour" if row.service_level else "service_level"] = None
    return Sizing(**fields)
