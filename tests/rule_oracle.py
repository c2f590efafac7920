"""Small wards with random rules, and their costs by enumeration. It shares no code with the solver or the check.

A day has six periods. A tour lists each day's shift as (type, start within the day, length), or None.
"""

import random
from itertools import groupby, product
from math import inf

import numpy as np

import sspjax

DAY = 6
WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
KINDS = ("count", "run", "sequence", "request")


def _match(rng, types, may_be_off=True):
    match = {"weekdays": rng.sample(WEEKDAYS, rng.randint(2, 6))} if rng.random() < 0.2 else {}
    choices = [{}, {"types": [rng.choice(types)]}, {"during": [(at := rng.randint(1, 4)), at + 1]}]
    return match | rng.choice(choices + [{"off": True}] * may_be_off)


def _count(rng, types, days):
    of = rng.choice(["days", "days", "periods", "weekends"])
    per, top = rng.choice([None, None, rng.randint(2, 7)]), {"days": 3, "periods": 7, "weekends": 1}[of]
    least = rng.choice([0, 0, rng.randint(0, top)])
    return {
        "match": _match(rng, types, of != "periods"),
        "of": of,
        "per": per,
        "rolling": bool(per) and rng.random() < 0.3,
        "days": rng.choice([None, None, [(first := rng.randrange(days)), first + rng.randint(1, days)]]),
        "min": least,
        "max": rng.choice([least + rng.randint(0, top), None if least else top]),
        "already": rng.choice([0, 0, 1]),
    } | rng.choice([{}, {}, {"target": rng.choice([1, 2.5]), "target_cost": rng.choice([2, 8])}])


def _rule(rng, kind, types, days):
    if kind == "count":
        fields = _count(rng, types, days)
    elif kind == "run":
        least = rng.choice([0, 2, 3])
        most = rng.choice([least + rng.randint(1, 2), None if least else 1])
        fields = {"match": _match(rng, types), "of": rng.choice(["days", "days", "weekends"]), "max": most}
        fields |= {"min": least} if least else {}
    elif kind == "sequence":
        fields = {"pattern": [_match(rng, types) for _ in range(rng.randint(2, 4))]}
    else:
        fields = {"day": rng.randrange(days), "match": _match(rng, types), "want": rng.random() < 0.5}
    return {"rule": kind, "cost": rng.choice([None, None, 3, 25]), **fields}


def ward(seed, kinds=KINDS, people=1, history=None, most_rules=4):
    """The JSON of an instance. One person has up to 15 days. The fewer the shifts to choose from, the more days."""
    rng = random.Random(seed)
    early, late = {"name": "E", "start": 1, "length": 2}, {"name": "L", "start": 3, "length": 3, "cost": 2}
    types, longest = rng.choice([([early], 15), ([early, late], 9), ([early, late | {"length": [1, 2]}], 6)])
    days = rng.randint(longest - 4, longest) if people == 1 else longest * 3 // 5 + 1
    names, has_demand = [own["name"] for own in types], rng.random() < 0.5
    employees = [{"name": f"P{number}", "contract": {}} for number in range(people)]
    for person in employees if (rng.random() < 0.4 if history is None else history) else ():
        since = -rng.randint(1, 10)
        past = ((day, rng.choice(types)) for day in range(since, 0) if rng.random() < 0.6)
        shifts = [{"type": own["name"], "start": day * DAY + own["start"], "length": 2} for day, own in past]
        person["contract"]["before"] = {"since": since, "shifts": shifts}
    rules = [_rule(rng, rng.choice(kinds), names, days) for _ in range(rng.randint(1, most_rules))]
    for rule in rules:
        rule["employees"] = rng.choice([None, [rng.choice(employees)["name"]]])
    for _ in range(rng.randint(not has_demand, 2) if people > 1 else 0):
        need = [rng.randint(0, 2) for _ in range(days)]
        staffing = {"match": _match(rng, names), "min": need, "max": rng.choice([None, 2, need]), "under_cost": 40}
        rules.append({"rule": "staffing", **staffing, "over_cost": 7, "employees": rng.choice([None, None, ["P0"]])})
    demand = [rng.randint(0, 1) * has_demand for _ in range(days * DAY)]
    work = {"name": "work", "demand": demand, "under_cost": 9 * has_demand, "over_cost": 4 * has_demand}
    times = {"periods": days * DAY, "period_minutes": 240, "start": f"2027-03-0{rng.randint(1, 7)}T00:00"}
    rules = [{key: value for key, value in rule.items() if value is not None} for rule in rules]
    return times | {"activities": [work], "shift_types": types, "employees": employees, "rules": rules}


class Person:
    """All tours of one employee at once, as an array of each day's choice."""

    def __init__(self, data, number):
        employee, days = data["employees"][number], data["periods"] // DAY
        self.name, self.days, self.monday = employee["name"], days, 1 - int(data["start"][9])  # 1 March is one
        lengths = lambda own: range(own[0], own[1] + 1) if isinstance(own, list) else [own]  # noqa: E731
        kinds = [(own, length) for own in data["shift_types"] for length in lengths(own["length"])]
        self.shifts = [None, *((own["name"], own["start"], length) for own, length in kinds)]
        self.tours = np.array(list(product(range(len(self.shifts)), repeat=days)))
        self.fees = np.array([0, *(own.get("cost", 0) for own, _ in kinds)])[self.tours].sum(1)
        before = employee["contract"].get("before", {"since": 0, "shifts": []})
        self.known = range(before["since"], days)
        self.past = {own["start"] // DAY: (own["type"], own["start"] % DAY, own["length"]) for own in before["shifts"]}
        self.rules = [rule for rule in data["rules"] if self.name in rule.get("employees", [self.name])]
        at_work = [[bool(own and own[1] <= at < own[1] + own[2]) for at in range(DAY)] for own in self.shifts]
        self.cover = np.array(at_work, int)[self.tours].reshape(len(self.tours), -1)

    def weekday(self, day):
        return (day - self.monday) % 7

    def _fits(self, match, day, shift):
        if WEEKDAYS[self.weekday(day)] not in match.get("weekdays", WEEKDAYS):
            return False
        if shift is None or match.get("off"):
            return shift is None and bool(match.get("off"))
        first, end = match.get("during", (0, DAY))
        return shift[0] in match.get("types", [shift[0]]) and shift[1] < end and first < shift[1] + shift[2]

    def matches(self, match, day):
        """For each tour."""
        if day < 0:
            return np.full(len(self.tours), self._fits(match, day, self.past.get(day)))
        return np.array([self._fits(match, day, own) for own in self.shifts])[self.tours[:, day]]

    def _items(self, rule, days):
        if rule.get("of") != "weekends":
            return [[day] for day in days]
        weekend_days = [day for day in days if self.weekday(day) > 4]
        return [list(own) for _, own in groupby(weekend_days, lambda day: (day - self.monday) // 7)]

    def _count(self, rule):
        first, last = rule.get("days", (0, self.days - 1))
        per, end = rule.get("per", last - first + 1), min(last + 1, self.days)
        starts = (range(first, end - per + 1) or [first]) if rule["rolling"] else range(first, end, per)
        lengths, misses, paid = np.array([own[2] if own else 0 for own in self.shifts]), 0, 0
        for start in starts:
            total = np.full(len(self.tours), rule["already"] * (start == first))
            for item in self._items(rule, range(start, min(start + per, end))):
                size = lengths[self.tours[:, item[0]]] if rule["of"] == "periods" else 1
                total += size * np.any([self.matches(rule["match"], day) for day in item], 0)
            misses += np.maximum(total - rule.get("max", inf), 0)
            if start + per <= end:
                misses += np.maximum(rule["min"] - total, 0)
                paid += rule.get("target_cost", 0) * (total - rule.get("target", 0)) ** 2
        return misses, paid

    def _run(self, rule):
        length, misses = np.zeros((2, len(self.tours)), int)
        began_in_sight = np.zeros(len(self.tours), bool)
        for item in self._items(rule, self.known):
            by_day = [self.matches(rule["match"], day) for day in item]
            matches = np.any(by_day, 0)
            matched_in_the_past = np.any([own for day, own in zip(item, by_day) if day < 0], 0)
            misses += matches & ~matched_in_the_past & (length >= rule.get("max", inf))
            if item[-1] >= 0:
                misses += (~matches & began_in_sight & (length > 0)) * np.maximum(rule.get("min", 0) - length, 0)
            length, began_in_sight = (length + 1) * matches, began_in_sight | ~matches
        return misses, 0

    def _sequence(self, rule):
        pattern = rule["pattern"]
        starts = range(max(self.known.start, 1 - len(pattern)), self.days - len(pattern) + 1)
        return sum(np.all([self.matches(own, day) for day, own in enumerate(pattern, at)], 0) for at in starts), 0

    def _request(self, rule):
        return self.matches(rule["match"], rule["day"]) != rule["want"], 0

    def costs(self, rules=None):
        """Of each tour, and infinite where it breaks a hard rule."""
        total = self.fees * 1.0
        for rule in (own for own in (self.rules if rules is None else rules) if own["rule"] != "staffing"):
            misses, paid = getattr(self, "_" + rule["rule"])(rule)
            total += paid + np.where(misses, rule.get("cost", inf), 0) * np.maximum(misses, 1)
        return total

    def solution(self, tour):
        """A solution of this person alone."""
        worked = [(day, self.shifts[own]) for day, own in enumerate(self.tours[tour]) if own]
        times = [
            ({"employee": self.name, "start": day * DAY + own[1], "length": own[2]}, own[0]) for day, own in worked
        ]
        return sspjax.Solution(
            cost=0,
            assignments=[own | {"activity": "work"} for own, _ in times],
            shifts=[own | {"type": kind} for own, kind in times],
        )


def optimum(data):
    """Of one person or two."""
    people = [Person(data, number) for number in range(len(data["employees"]))]
    along = lambda number, own: own.reshape(-1, *[1] * number)  # noqa: E731
    total, (work,) = sum(along(number, own.costs()) for number, own in enumerate(people)), data["activities"]
    for period, need in enumerate(work["demand"] if work["under_cost"] else ()):
        cover = sum(along(number, own.cover[:, period]) for number, own in enumerate(people))
        total = total + np.maximum(work["under_cost"] * (need - cover), work["over_cost"] * (cover - need))
    for rule, day in product((own for own in data["rules"] if own["rule"] == "staffing"), range(people[0].days)):
        team = ((number, own) for number, own in enumerate(people) if rule in own.rules)
        count = sum(along(number, own.matches(rule["match"], day) * 1) for number, own in team)
        most = np.broadcast_to(rule.get("max", inf), people[0].days)[day]
        total = total + rule["under_cost"] * np.maximum(rule["min"][day] - count, 0)
        total = total + rule["over_cost"] * np.maximum(count - most, 0)
    return total.min()
