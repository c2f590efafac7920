"""A contract's weekly hours and shifts, as limits on ranges of days."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby
from math import ceil, floor

from sspjax.model.clock import WEEK
from sspjax.model.parts import Workload
from sspjax.plan import rows
from sspjax.plan.attendance import Attendance
from sspjax.plan.excuses import EXCUSED
from sspjax.plan.places import Spot
from sspjax.plan.prices import HOUR_OFF_TARGET
from sspjax.plan.scope import Scope
from sspjax.plan.shift_types import Record
from sspjax.plan.windows import Per


def _limits(
    row: rows.Hours, spot: Spot, scope: Scope, share: float = 1, most_share: float = 1, credit: float = 0
) -> Record:
    """In periods. The minimum and the target fall to `share`, the maximum to `most_share`, and all by the `credit`."""

    def periods(hours: float | None, part: float) -> float:
        return round(max(0.0, scope.time.in_periods(hours or 0) * part - credit), 6)

    if row.max_hours is not None and floor(scope.time.in_periods(row.max_hours)) < ceil(
        scope.time.in_periods(row.min_hours or 0)
    ):
        raise spot.fault("max_hours", "is below min_hours")
    costs = getattr(row, "target_cost", None), scope.plan.target_cost, HOUR_OFF_TARGET * scope.time.minutes**2 / 60**2
    return {
        "min": (ceil if share == 1 else floor)(periods(row.min_hours, share)),
        "max": None if row.max_hours is None else floor(periods(row.max_hours, most_share)),
        "target": None if row.target_hours is None else round(periods(row.target_hours, share)),
        "target_cost": 0 if row.target_hours is None else next(own for own in costs if own is not None),
        "max_shifts": row.max_shifts,
    }


def stated_workloads(scope: Scope) -> dict[str, list[tuple[Spot, Record]]]:
    """Each person's rows of `workloads`, but for those that lie before the plan."""
    loads, first_day = defaultdict(list), scope.time.first_day
    for row in scope.plan.workloads:
        with scope.at(row) as spot:
            name = spot.of("employee", scope.staff.one, row.employee)
            if row.end_date < row.date:
                raise spot.fault("end_date", f"{row.end_date} is before the first day, {row.date}")
            if row.date < first_day <= row.end_date:
                raise spot.fault("date", f"{row.date} is before the plan; give what is left from {first_day} on")
            if first_day <= row.date:
                days = scope.time.number(row.date), scope.time.number(row.end_date)
                loads[name].append((spot, {"days": days, **_limits(row, spot, scope)}))
    return loads


def workloads(who: Attendance, stated: list[tuple[Spot, Record]], scope: Scope) -> tuple[Workload, ...]:
    """Their rows of `workloads`, and their weekly limits on all other days."""
    person, loads = who.person, list(stated)
    if any(getattr(person, name) is not None for name in rows.Hours.model_fields):
        taken = {day for _, own in stated for day in range(own["days"][0], min(own["days"][1] + 1, who.days))}
        with scope.at(person) as spot:
            loads += [(spot, own) for own in _weekly(who, taken, spot, scope)]
        loads.sort(key=lambda pair: pair[1]["days"])
    return tuple(Workload.model_construct(**_beside_given(own, who, spot, scope)) for spot, own in loads)


def _weekly(who: Attendance, taken: set[int], spot: Spot, scope: Scope) -> Iterator[Record]:
    """A week that the plan's start cuts looks back. What is unknown of it, or on leave, lowers what is asked."""
    person, whole = who.person, _limits(who.person, spot, scope)
    for week in Per(unit="week").windows(scope.time, who.days):
        inside = range(max(week.start, 0), min(week.stop, who.days))
        parts = [list(own) for is_taken, own in groupby(inside, taken.__contains__) if not is_taken]
        for part in parts:
            days = range(week.start if part[0] == 0 else part[0], part[-1] + 1)
            leave, known = who.leave_share(days, WEEK, without_credited=True), who.known_share(days, WEEK)
            credit = sum(own for day, own in who.credits.items() if day in days)
            is_usual = known == 1 and not (leave or credit)
            load = dict(whole) if is_usual else _limits(person, spot, scope, known - leave, 1 - leave, credit)
            for cap in (own for own in ("max", "max_shifts") if load[own] and len(parts) > 1):
                load[cap] = load[cap] * len(part) // sum(map(len, parts))  # together they keep the week's cap
            past = [shift for day in range(days.start, 0) for shift in who.diary.shifts.get(day, ())]
            for field in (own for own in ("min", "max", "target", "max_shifts") if past and load[own]):
                load[field] = max(
                    0, load[field] - (len(past) if field == "max_shifts" else sum(own.worked for own in past))
                )
            load["min"] = load["min"] if load["max"] is None else min(load["min"], load["max"])
            if load != whole:
                cause = (
                    "leave" if leave or credit else "what was worked before the plan" if past else "its being cut short"
                )
                _tell_of_week(person, week, load, whole, cause, spot, scope)
            yield load | {"days": (part[0], part[-1])}


def _tell_of_week(
    person: rows.Person, week: range, load: Record, whole: Record, cause: str, spot: Spot, scope: Scope
) -> None:
    clock, names = scope.time.clock, {"min": "a minimum", "target": "a target", "max": "a maximum"}
    left = [f"{name} of {clock.duration(load[own])}" for own, name in names.items() if load[own] != whole[own]]
    left += [f"{load['max_shifts']} shifts at most"] * (load["max_shifts"] != whole["max_shifts"])
    week_of = f"{person.employee}, in the week of {clock.day_name(week.start)}"
    scope.notes.adjusted.append(spot.problem(None, f"{week_of}: {cause} leaves {' and '.join(left)}"))


def _beside_given(load: Record, who: Attendance, spot: Spot, scope: Scope) -> Record:
    """Limits that the given shifts alone break are excused on these days, and no further than that."""
    first, last = load["days"]
    given = [shift for day in who.given_days if first <= day <= last for shift in who.diary.shifts[day]]
    if not given:
        return load
    worked, clock, load = sum(own.worked for own in given), scope.time.clock, dict(load)
    when = f"{clock.days_name(first, min(last, who.days - 1))}, the given shifts"
    if load["max"] is not None and worked > load["max"]:
        spot.warn(
            "max_hours",
            f"{when} come to {clock.duration(worked)}, above the maximum of {clock.duration(load['max'])}; {EXCUSED}",
        )
        load["max"] = worked
    if load["max_shifts"] is not None and len(given) > load["max_shifts"]:
        spot.warn("max_shifts", f"{when} are {len(given)}, above the maximum of {load['max_shifts']}; {EXCUSED}")
        load["max_shifts"] = len(given)
    return load
