"""The staff as the instance's employees, but for their weekly hours, which depend on the rules."""

from collections.abc import Iterator
from math import ceil
from typing import NamedTuple

from sspjax._exact import exact
from sspjax.model.derived import ends_of
from sspjax.plan import rows
from sspjax.plan.absences import Absence, absences, outside_employment
from sspjax.plan.demand import activity_costs
from sspjax.plan.given import Given, cut_by, given_pins, one_shift_a_day, pins_within, type_of
from sspjax.plan.history import Past, before_record
from sspjax.plan.scope import Scope
from sspjax.plan.shift_types import Record
from sspjax.plan.word import Terms

_CONTRACT = (
    "shift_types",
    *rows.Hours.model_fields,
    "min_rest_hours",
    "max_consecutive_days",
    "min_days_off",
    "days_off",
    "fte",
    "rotation_week",
)


class Staff(NamedTuple):
    records: list[Record]
    away: dict[str, list[Absence]]
    days_off: dict[str, list[Absence]]  # that need a rule, since a night may end on them


def with_target(person: rows.Person, is_last_resort: bool, scope: Scope) -> rows.Person:
    """Their `fte` gives one. For someone of last resort, 0 hours are none."""
    target = person.target_hours
    if target is None and person.fte is not None and scope.plan.full_time_hours is not None:
        target = round(person.fte * scope.plan.full_time_hours, 6)
    return person.model_copy(update={"target_hours": None if is_last_resort and not target else target})


def skills_by_person(scope: Scope) -> dict[str, list[str] | None]:
    """None for all."""
    skills = dict[str, list[str] | None].fromkeys(scope.staff.all)
    for person in (own for own in scope.plan.staff if own.skills is not None):
        with scope.at(person) as spot:
            skills[person.employee] = [spot.of("skills", scope.activities.one, own) for own in person.skills or ()]
    return skills


def staff_records(
    scope: Scope,
    terms: Terms,
    skills: dict[str, list[str] | None],
    shifts: dict[str, list[Given]],
    pasts: dict[str, Past],
    with_workloads: set[str],
    periods: int,
) -> Staff:
    """Where there are shift types, anyone without given shifts may be rostered, as may anyone with a limit."""
    plan, staff = scope.plan, Staff([], absences(scope, periods), {})
    costs, pins = activity_costs(scope), given_pins(scope)
    do_types_matter = bool(plan.rules or plan.cover or plan.requests or plan.history)
    for person in plan.staff:
        name, own = person.employee, shifts[person.employee]
        has_limits = name in with_workloads or any(getattr(person, field) is not None for field in _CONTRACT)
        is_rostered = has_limits or (bool(terms.kinds) and not own)
        contract = _contract(person, is_rostered, pasts.get(name), terms, scope)
        kinds = [
            kind for kind in terms.kinds if contract and kind["name"] in _or_all(contract["shift_types"], kind["name"])
        ]
        staff.away[name] += outside_employment(person, scope, periods)
        away = list(_after_their_nights(staff.away[name], own))
        for span in (absence.periods for absence in away if absence.cost is None):
            own = [part for shift in own for part in cut_by(shift, span, scope)]
        off = [absence.periods for absence in away if absence.cost is None]
        if any(ends_of(kind["start"])[1] + ends_of(kind["length"])[1] > scope.time.day_length for kind in kinds):
            staff.days_off.update({name: days} if (days := [one for one in away if one.kind == "off"]) else {})
        if name in staff.days_off or not kinds:
            away = [absence for absence in away if absence.kind != "off"]
        if not contract and any(kind.get("posts") for kind in terms.kinds):
            own = one_shift_a_day(own, scope.time, 2)
        if contract:
            own = one_shift_a_day(own, scope.time, contract["shifts_per_day"])
            # Time off in the middle of a shift is now its break, and so no longer a bar to it.
            away = [
                one for one in away if one.cost is not None or not any(s.start < one.periods.start < s.end for s in own)
            ]
        elif name in pasts:
            cause = "has only given shifts, so their history is not used"
            scope.notes.tell(scope.at(person).problem(None, f"{name!r} {cause}"), cause=cause, instead=name)
        per_hour = plan.blank_wage if person.wage is None else person.wage
        staff.records.append(
            {
                "name": name,
                "skills": skills[name],
                "activity_costs": costs[name],
                "shifts": [
                    shift.record()
                    | {"type": type_of(shift, terms.kinds, scope) if do_types_matter or shift.row.shift_type else None}
                    for shift in own
                ],
                "pins": pins_within(pins[name], own, off, bool(kinds)),
                "contract": contract,
                "time_off": [
                    {"start": one.periods.start, "length": len(one.periods), "cost": one.cost} for one in away
                ],
                "wage": float(exact(per_hour or 0) * scope.time.minutes / 60),
            }
        )
    return staff


def _or_all(names: list[str] | None, name: str) -> list[str]:
    return [name] if names is None else names


def _after_their_nights(away: list[Absence], shifts: list[Given]) -> Iterator[Absence]:
    """A given night is worked to its end before a day off."""
    for own in away:
        ends = [shift.reach for shift in shifts if shift.start < own.periods.start] if own.kind == "off" else []
        if periods := range(max([own.periods.start, *ends]), own.periods.stop):
            yield own._replace(periods=periods)


def _contract(person: rows.Person, is_rostered: bool, past: Past | None, terms: Terms, scope: Scope) -> Record | None:
    """Someone who is not rostered has one only to keep their rest."""
    rests = [terms.rest[name] for name in (None, person.employee) if name in terms.rest]
    if not (is_rostered or rests):
        return None
    rests += [] if person.min_rest_hours is None else [ceil(scope.time.in_periods(person.min_rest_hours))]
    types: list[str] | None = None if is_rostered else []
    if person.shift_types is not None:
        with scope.at(person) as spot:
            types = [spot.of("shift_types", scope.types.one, own) for own in person.shift_types]
    shortest_shift = min((ends_of(kind["length"])[0] for kind in terms.kinds), default=1)
    return {
        "shift_types": types,
        "min_rest": max(rests, default=1),
        "shifts_per_day": 1 if terms.may_split.isdisjoint((None, person.employee)) else 2,
        "max_consecutive_days": person.max_consecutive_days,
        "min_days_off": 1 if person.min_days_off is None else person.min_days_off,
        "before": before_record(person, past, shortest_shift, scope),
    }
