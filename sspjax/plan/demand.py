"""Demand and volumes by the hour. A date's rows replace its weekday's for the whole day."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from sspjax._exact import exact
from sspjax.plan import rows
from sspjax.plan.prices import HOUR_OVER, HOUR_SHORT
from sspjax.plan.scope import Scope
from sspjax.spelling.cells import time_of


class Stated(NamedTuple):
    """What a row says of each of its periods."""

    row: Any
    value: float
    periods: int  # that it spans


class _Entry(NamedTuple):
    row: rows.Interval
    activity: str
    day: date
    rank: int


def stated_in(table: Sequence[rows.Interval], column: str, scope: Scope) -> dict[str, dict[int, Stated]]:
    """The values of one column, by activity and period."""
    time, entries = scope.time, _entries(table, column, scope)
    doubled = (own for own in entries if scope.plan.timezone and time.occurs_twice(time_of(own.row.time).on(own.day)))
    twice, seen = Counter((own.activity, own.day, own.row.time) for own in doubled), Counter[tuple]()
    found: dict[str, dict[int, Stated]] = defaultdict(dict)
    ranks: dict[tuple[str, int], int] = {}
    for row, activity, day, rank in sorted(entries, key=lambda own: own.rank):
        # The hour that occurs twice is read in row order; given once, it holds for both.
        folds: Sequence[int | None] = [None]
        if times := twice[key := (activity, day, row.time)]:
            folds = [0, 1] if times == 1 and row.end is None else [min(seen[key], 1)]
            seen[key] += 1
        with scope.at(row) as spot:
            for fold in folds:
                start = spot.of("time", time.period, row.time, day, fold=fold)
                if row.end:
                    end = spot.of("end", time.period, row.end, day, start + 1, fold)
                else:
                    end = start + spot.of("minutes", time.whole_periods, row.minutes)
                for first in [at for at in range(start, end) if ranks.get((activity, at)) == rank][:1]:
                    cause = f"{time.clock.label(first)} is in row {scope.at(found[activity][first].row).number} already"
                    if row.end is None and end == start + 1:
                        raise spot.fault("time", cause)
                    spot.warn("time", f"{cause}, or a part of its range is; this row replaces it there")
                found[activity] |= dict.fromkeys(range(start, end), Stated(row, getattr(row, column), end - start))
                ranks |= {(activity, period): rank for period in range(start, end)}
    return found


def _entries(table: Sequence[rows.Interval], column: str, scope: Scope) -> list[_Entry]:
    """One for each row and day, but for those that a row which names the day more closely replaces."""
    entries, closest = [], dict[tuple[str, date], int]()
    for row in (own for own in table if getattr(own, column) is not None):
        with scope.at(row) as spot:
            activity = spot.of("activity", scope.activities.one, row.activity)
            for day, rank in scope.time.ranked_days(row.date).items():
                entries.append(_Entry(row, activity, day, rank))
                closest[activity, day] = max(rank, closest.get((activity, day), 0))
    return [own for own in entries if own.rank == closest[own.activity, own.day]]


def activity_record(
    row: rows.Activity, least: dict[int, float], most: dict[int, float], periods: int, scope: Scope
) -> dict[str, Any]:
    """Of the instance. `least` and `most` are its people, by period."""
    record: dict[str, Any] = {"name": row.activity, "demand": [least.get(period, 0) for period in range(periods)]}
    if most:
        record["max_demand"] = [max(need, most.get(period, 0)) for period, need in enumerate(record["demand"])]
    for column, per_hour in (("under_cost", HOUR_SHORT), ("over_cost", HOUR_OVER)):
        usual = round(per_hour * scope.time.minutes / 60, 1) * any(least.values())
        record[column] = usual if getattr(row, column) is None else getattr(row, column)
    record |= {"under_squared_cost": row.under_squared_cost or 0, "over_squared_cost": row.over_squared_cost or 0}
    with scope.at(row) as spot:
        record["min_run"] = spot.of("min_minutes", scope.time.whole_periods, row.min_minutes or 0) or 1
        if row.max_minutes is not None:
            longest = spot.of("max_minutes", scope.time.whole_periods, row.max_minutes)
            if 0 < longest < record["min_run"]:
                raise spot.fault("max_minutes", "is below the minimum")
            record["max_run"] = longest
    return record


def activity_costs(scope: Scope) -> dict[str, dict[str, float]]:
    """By person. Costs cannot be negative, so a liking makes the person's other activities dearer by as much."""
    costs = defaultdict[str, dict[str, float]](dict)
    for row in scope.plan.preferences:
        with scope.at(row) as spot:
            name = spot.of("employee", scope.staff.one, row.employee)
            activity = spot.of("activity", scope.activities.one, row.activity)
            if activity in costs[name]:
                raise spot.fault("activity", f"{name!r} has a cost for {activity!r} already")
            costs[name][activity] = row.cost
    for name, own in costs.items():
        if (liking := -min(own.values(), default=0)) > 0:
            scope.notes.guesses.append(f"for a liking, {name!r} pays {liking:g} more on every activity")
            costs[name] = {work: float(exact(own.get(work, 0)) + exact(liking)) for work in scope.activities.all}
    return costs
