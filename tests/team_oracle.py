"""Small shops with rules on teams and steady starts, and their optimum by a MIP over all tours.

It shares no code with the solver or the check. A day has eight periods. A shift is (type, start, periods worked).
"""

import random
from itertools import product
from math import inf

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

DAY = 8
KINDS = ("steady", "presence", "supervision", "budget")


def _windows(rng, days):
    per = rng.choice([None, 2, 2, 3])
    span = rng.choice([None, None, [1, rng.randint(1, days)]])
    return {"per": per, "rolling": bool(per) and rng.random() < 0.5, "days": span}


def _rule(rng, kind, names, days):
    some = rng.choice([None, rng.sample(names, rng.randint(1, len(names)))])
    if kind == "steady":
        match = rng.choice([{}, {}, {"types": ["short"]}])
        fields = {
            "within": rng.randint(0, 2),
            "match": match,
            "cost": rng.choice([None, 2, 7.5]),
            **_windows(rng, days),
        }
    elif kind == "presence":
        need = [rng.choice([0, 1, 1, 1.5, 2]) for _ in range(days * DAY)]
        least, most = rng.choice([(need, None), (0, 1), (need, 2), (1, 1)])
        fields = {"min": least, "max": most, "under_cost": rng.choice([6, 20]), "over_cost": 5}
    elif kind == "supervision":
        fields = {"by": rng.sample(names, rng.randint(1, 2)), "cost": rng.choice([4, 25])}
    else:
        fields = {"max": rng.choice([0, 10, 22.5, 40]), "cost": rng.choice([0.5, 3]), **_windows(rng, days)}
    return {key: value for key, value in {"rule": kind, "employees": some, **fields}.items() if value is not None}


def shop(seed, kinds=KINDS):
    """The JSON of an instance. Some people have given shifts, with or without a choice."""
    rng = random.Random(seed)
    days, short = (
        rng.randint(1, 3),
        {"name": "short", "start": [0, 4], "step": 2, "length": 3, "pay": rng.choice([1, 1.5])},
    )
    long = {"name": "long", "start": 1, "length": 6, "breaks": [{"offset": [1, 4], "length": 1}], "cost": 1}
    long |= rng.choice([{}, {"min_stretch": 2}, {"max_stretch": 3}])
    people = [
        {"name": f"P{number}", "wage": rng.choice([0, 1, 2.25]), "contract": {}} for number in range(rng.randint(3, 4))
    ]
    for person in (own for own in people[1:] if rng.random() < 0.3):
        del person["contract"]
        start = rng.randrange(days) * DAY + 1
        person["shifts"] = [{"start": rng.choice([start, [start, start + 2]]), "length": 4, "type": "short"}]
    names = [person["name"] for person in people]
    rules = [_rule(rng, rng.choice(kinds), names, days) for _ in range(rng.randint(1, 3))]
    rules = [rule for rule in rules if rule.get("days", [0])[0] < days] or [_rule(rng, "supervision", names, days)]
    demand = [rng.randint(0, 2) for _ in range(days * DAY)]
    work = {"name": "work", "demand": demand, "under_cost": 9, "over_cost": 2}
    times = {"periods": days * DAY, "period_minutes": 180}
    return times | {"activities": [work], "shift_types": [short, long], "employees": people, "rules": rules}


def all_tours(data, person):
    days = data["periods"] // DAY
    if "contract" not in person:
        (shift,) = person["shifts"]
        first, last = np.broadcast_to(shift["start"], 2)
        return [[("short", start, range(start, start + 4))] for start in range(first, last + 1)]
    long = data["shift_types"][1]
    least, most = long.get("min_stretch", 0), long.get("max_stretch", 9)
    pauses = [at for at in range(1, 5) if least <= min(at, 5 - at) and max(at, 5 - at) <= most]

    def options(at):
        shorts = [("short", at + start, range(at + start, at + start + 3)) for start in (0, 2, 4)]
        return [None, *shorts, *(("long", at + 1, [at + 1 + k for k in range(6) if k != pause]) for pause in pauses)]

    return [list(filter(None, tour)) for tour in product(*(options(day * DAY) for day in range(days)))]


def _spans(rule, days, per=None):
    first, last = rule.get("days", (0, days - 1))
    per, end = rule.get("per", per or last - first + 1), min(last + 1, days)
    starts = (range(first, end - per + 1) or [first]) if rule["rolling"] else range(first, end, per)
    return [range(start, min(start + per, end)) for start in starts]


def own_cost(data, person, tour):
    cost = sum(kind == "long" for kind, *_ in tour)
    for rule in (
        own
        for own in data["rules"]
        if own["rule"] == "steady" and person["name"] in own.get("employees", [person["name"]])
    ):
        for span in _spans(rule, data["periods"] // DAY, 7):
            starts = [
                at % DAY for kind, at, _ in tour if at // DAY in span and kind in rule["match"].get("types", [kind])
            ]
            misses = min(sum(max(band - at, at - band - rule["within"], 0) for at in starts) for band in range(DAY))
            cost += misses and misses * rule.get("cost", inf)
    return cost


def optimum(data):
    columns = [(person, tour) for person in data["employees"] for tour in all_tours(data, person)]
    columns = [(person, tour) for person, tour in columns if own_cost(data, person, tour) < inf]
    names = np.array([person["name"] for person, _ in columns])
    at_work = (
        np.array([np.isin(range(data["periods"]), [at for *_, own in tour for at in own]) for _, tour in columns]) * 1.0
    )
    costs, rows = [own_cost(data, *column) for column in columns], []

    def pay_above(cost, *limits):
        """For the most by which some sum over the columns is above its limit."""
        costs.append(cost)
        rows.extend((weights, limit, len(costs) - 1) for weights, limit in limits)

    for period, need in enumerate(data["activities"][0]["demand"]):
        pay_above(9, (-at_work[:, period], -need))
        pay_above(2, (at_work[:, period], need))
    pay = {own["name"]: own.get("pay", 1) for own in data["shift_types"]}
    for rule in data["rules"]:
        team = np.isin(names, rule.get("employees", names))
        for period in range(data["periods"]):
            if rule["rule"] == "presence":
                pay_above(
                    rule["under_cost"],
                    (-at_work[:, period] * team, -np.broadcast_to(rule["min"], data["periods"])[period]),
                )
                pay_above(rule["over_cost"], (at_work[:, period] * team, rule.get("max", 99)))
            elif rule["rule"] == "supervision":
                by = np.isin(names, rule["by"]) * 1
                pay_above(rule["cost"], *((at_work[:, period] * ((names == own) - by), 0) for own in set(names[team])))
        for span in _spans(rule, data["periods"] // DAY) if rule["rule"] == "budget" else ():
            wages = [
                sum(person["wage"] * pay[kind] * len(own) for kind, at, own in tour if at // DAY in span)
                for person, tour in columns
            ]
            pay_above(rule["cost"], (np.array(wages) * team, rule["max"]))
    matrix = np.zeros((len(rows), len(costs)))
    for row, (weights, _, paid) in zip(matrix, rows):
        row[: len(columns)], row[paid] = weights, -1
    one_each = np.pad([names == own for own in set(names)], ((0, 0), (0, len(costs) - len(columns))))
    constraints = [LinearConstraint(matrix, ub=[limit for _, limit, _ in rows]), LinearConstraint(one_each, 1, 1)]
    is_column = np.arange(len(costs)) < len(columns)
    return milp(costs, constraints=constraints, integrality=is_column, bounds=Bounds(0), options={"mip_rel_gap": 0}).fun
