"""Curtois and Qu's nurse rostering benchmark. Its files have no clock times, so every shift starts at midnight."""

from collections.abc import Collection, Iterator
from math import gcd
from typing import Any

from sspjax import _limits
from sspjax._errors import InputError, refuse, suggestion
from sspjax.formats.sections import Line, has_section, sections_of, whole

_DAY_MINUTES = 24 * 60
_COLUMNS = {
    "HORIZON": 1,
    "SHIFTS": 3,
    "STAFF": 8,
    "DAYS_OFF": None,
    "SHIFT_ON_REQUESTS": 4,
    "SHIFT_OFF_REQUESTS": 4,
    "COVER": 5,
}
_Data = dict[str, Any]


def is_nurse_file(text: str) -> bool:
    return has_section(text, "SHIFTS")


def parse_nurses(text: str) -> _Data:
    """An instance's data. Periods are hours, unless a shift's length needs finer ones."""
    sections = sections_of(text, _COLUMNS)
    refuse([f"SECTION_{name} is missing or empty" for name in ("HORIZON", "SHIFTS", "STAFF") if not sections.get(name)])
    refuse([f"SECTION_{name} is missing" for name in _COLUMNS if name not in sections])  # the file may be cut off
    (line, (cell,)), *more = sections["HORIZON"]
    refuse([f"line {own.number}: SECTION_HORIZON holds one number" for own in more])
    days = whole(line, cell, "days", 1, _limits.CONTRACT_DAYS)
    lengths = [whole(line, cells[1], "minutes", 1, _DAY_MINUTES - 1) for line, cells in sections["SHIFTS"]]
    minutes = gcd(60, *lengths)
    types = [cells[0] for _, cells in sections["SHIFTS"]]
    day_length = _DAY_MINUTES // minutes

    people, rules = [], list(_sequences(sections["SHIFTS"], types))
    for line, cells in sections["STAFF"]:
        person, own_rules = _person(line, cells, types, days, minutes)
        people.append(person)
        rules += own_rules
    by_name = {person["name"]: person for person in people}
    for line, (name, *days_off) in sections["DAYS_OFF"]:
        starts = [day_length * whole(line, cell, "a day", 0, days - 1) for cell in days_off if cell]
        time_off = by_name[_known(line, name, "employee", by_name)]["time_off"]
        time_off += [{"start": start, "length": day_length} for start in starts]
    for section, want in (("SHIFT_ON_REQUESTS", True), ("SHIFT_OFF_REQUESTS", False)):
        rules += [_request(*row, want, by_name, types, days) for row in sections[section]]
    return {
        "periods": days * day_length,
        "period_minutes": minutes,
        "activities": [{"name": "work", "under_cost": 0, "over_cost": 0, "demand": [0] * (days * day_length)}],
        "shift_types": [{"name": name, "start": 0, "length": own // minutes} for name, own in zip(types, lengths)],
        "employees": people,
        "rules": rules + _staffing(sections["COVER"], types, days),
    }


def _known(line: int, name: str, kind: str, known: Collection[str]) -> str:
    if name not in known:
        raise InputError(f"line {line}: unknown {kind} {name!r:.40}{suggestion(name, known)}")
    return name


def _parts(cell: str) -> list[str]:
    return [part.strip() for part in cell.split("|") if part.strip()]


def _sequences(rows: list[Line], types: list[str]) -> Iterator[_Data]:
    for line, (name, _, barred) in rows:
        if following := [_known(line, own, "shift type", types) for own in _parts(barred)]:
            yield {"rule": "sequence", "pattern": [{"types": [name]}, {"types": following}]}


def _person(line: int, cells: list[str], types: list[str], days: int, minutes: int) -> tuple[_Data, list[_Data]]:
    """The employee, and their own rules."""
    name, caps_cell, *numbers = cells
    most, least, longest_run, shortest_run, fewest_off, weekends = (whole(line, cell, "a number") for cell in numbers)
    caps = {}
    for kind, _, cap in (part.partition("=") for part in _parts(caps_cell)):
        if _known(line, kind.strip(), "shift type", types) in caps:
            raise InputError(f"line {line}: the shift type {kind!r} is listed twice")
        caps[kind.strip()] = whole(line, cap.strip(), "a number of shifts")
    contract = {
        "shift_types": [kind for kind in types if caps.get(kind) != 0],
        "max_consecutive_days": longest_run,
        "min_days_off": fewest_off,
        "workload": [{"days": [0, days - 1], "min": -(-least // minutes), "max": most // minutes}],
    }
    rules: list[_Data] = [{"rule": "count", "of": "weekends", "max": weekends}]
    rules += [{"rule": "run", "min": shortest_run}] * (shortest_run > 1)
    rules += [{"rule": "count", "match": {"types": [kind]}, "max": cap} for kind, cap in caps.items() if 0 < cap < days]
    return {"name": name, "contract": contract, "time_off": []}, [rule | {"employees": [name]} for rule in rules]


def _request(line: int, cells: list[str], want: bool, people: Collection[str], types: list[str], days: int) -> _Data:
    name, day, kind, weight = cells
    return {
        "rule": "request",
        "employees": [_known(line, name, "employee", people)],
        "day": whole(line, day, "a day", 0, days - 1),
        "match": {"types": [_known(line, kind, "shift type", types)]},
        "want": want,
        "cost": whole(line, weight, "a weight"),
    }


def _staffing(rows: list[Line], types: list[str], days: int) -> list[_Data]:
    """A day that has no row for a type costs nothing."""
    cover: dict[str, dict[int, list[int]]] = {kind: {} for kind in types}
    for line, (cell, kind, *numbers) in rows:
        day, of_type = whole(line, cell, "a day", 0, days - 1), cover[_known(line, kind, "shift type", types)]
        if day in of_type:
            raise InputError(f"line {line}: day {day} is listed twice for the shift type {kind!r}")
        of_type[day] = [whole(line, cell, "a number") for cell in numbers]
    rules = []
    for kind, of_type in cover.items():
        people, under, over = zip(*(of_type.get(day, [0, 0, 0]) for day in range(days)))
        costs = {"under_cost": under, "over_cost": over}
        rules.append({"rule": "staffing", "match": {"types": [kind]}, "min": people, "max": people, **costs})
    return rules
