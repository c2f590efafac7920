"""Small random instances. Hypothesis draws the seed, which gives fuller instances than drawing each field would."""

import random

from hypothesis import strategies as st

import sspjax

seeds = st.integers(0, 2**32)


def _shift(rng, start, length, flexible):
    shift = {"start": start, "length": length, "breaks": []}
    if length >= 4 and rng.random() < 0.5:
        offset = rng.randint(1, length - 3)
        shift["breaks"].append({"offset": [offset, offset + rng.randint(0, 2)] if flexible else offset, "length": 1})
        if length >= 5 and offset < length - 2 and rng.random() < 0.4:
            shift["breaks"].append({"offset": [offset + 1, length] if flexible else offset + 1, "length": 1})
    if flexible:
        shift.update(start=[start, start + rng.randint(0, 2)], length=[length - rng.randint(0, 1), length])
    return shift


def small_instance(seed, employees=(0, 3), longest=5, tasks=0, flexible=0.0, whole=False, pins=False):
    rng, periods = random.Random(seed), longest + 5
    whole = whole or rng.random() < 0.5

    def row(values):
        return [rng.choice(values) for _ in range(periods)]

    def rate(usual):
        return usual if whole else rng.choice([usual, 0, usual * 0.37, row([0, 0.2, usual, 7.5])])

    activities = []
    for index in range(rng.randint(2 if whole else 1, 3)):
        shortest = rng.choice([1, 1, 2])
        limits = {"min_run": shortest, "max_run": rng.choice([None, shortest + 1, shortest + 2])}
        demand = row([0, 1, 1, 2] if whole else rng.choice([[0], [0, 1, 2], [0, 0.5, 1, 1.25]]))
        activities.append(
            {"name": f"A{index}", **limits, "under_cost": rate(100), "over_cost": rate(10), "demand": demand}
        )
    names, people = [a["name"] for a in activities], []
    for index in range(rng.randint(*employees)):
        length, moves = rng.randint(2, longest), rng.random() < flexible
        person = {"name": f"E{index}", "shifts": [_shift(rng, start := rng.randint(0, 3), length, moves)]}
        if not moves and rng.random() < 0.2:
            person["shifts"].append({"start": start + length, "length": 1 + (length < longest)})
        if rng.random() < 0.4:
            person["skills"] = rng.sample(names, rng.randint(1, len(names)))
        if not whole and rng.random() < 0.4:
            person["activity_costs"] = {rng.choice(names): rng.choice([1, 2.5])}
        if pins and rng.random() < 0.5:
            person["pins"] = [{"activity": rng.choice(person.get("skills", names)), "start": start, "length": 1}]
        people.append({**people[-1], "name": f"E{index}"} if people and rng.random() < 0.25 else person)
    jobs = [
        {
            "name": f"T{index}",
            "length": rng.choice([1, 2, {1: 3, 2: 2}, {2: 1}, {1: 3, 2: 2, 3: 1}, {3: 1}]),
            "window": [rng.randint(0, 3), rng.randint(6, periods)],
            "skip_cost": rng.choice([0, 50, 300, 800]),
            "after": [f"T{k}" for k in range(index) if rng.random() < (0.6 if k == index - 1 else 0.2)],
            "employees": rng.choice([None, None, [p["name"] for p in people if rng.random() < 0.7]]),
        }
        for index in range(rng.randint(1, tasks) if tasks else 0)
    ]
    change = 15 if whole else rng.choice([0, 15, 0.3])
    return sspjax.Instance(periods=periods, transition_cost=change, activities=activities, employees=people, tasks=jobs)


def small_grammar(seed):
    """As rules for the oracle, and as text. The letters are 0, 1 and -1 for rest."""
    rng, symbols, rules = random.Random(seed), ["S", "X", "Y"], []
    for rank, symbol in enumerate(symbols):
        for count in [1, 2, *(rng.randint(1, 3) for _ in range(rng.randint(0, 3)))]:
            pool = [0, 1, -1, *(symbols if count > 1 else symbols[rank + 1 :]) * 2]
            limits = (rng.randint(1, 2), rng.randint(2, 5)) if rng.random() < 0.25 else (0, 99)
            rules.append((symbol, tuple(rng.choice(pool) for _ in range(count)), *limits, rng.choice([0, 0, 1, 4])))
    spelling = {0: '"A0"', 1: '"A1"', -1: "rest"}
    lines = [
        f"{s} ->[{lo},{hi}] {' '.join(spelling.get(p, p) for p in parts)} @{cost}" for s, parts, lo, hi, cost in rules
    ]
    return rules, "\n".join(lines)


def crowded_instance(seed):
    """Long minimum runs against jagged demand, where the LP bound is often below the optimum."""
    rng = random.Random(seed)
    activities = [
        {
            "name": f"A{a}",
            "min_run": rng.randint(2, 3),
            "max_run": rng.randint(5, 6),
            "under_cost": 100,
            "over_cost": 10,
        }
        for a in range(4)
    ]
    for activity in activities:
        activity["demand"] = [rng.randint(0, 2) for _ in range(12)]
    people = [
        {
            "name": f"E{e}",
            "skills": rng.sample(["A0", "A1", "A2", "A3"], rng.randint(2, 3)),
            "shifts": [{"start": rng.randint(0, 3), "length": rng.randint(7, 9)}],
        }
        for e in range(6)
    ]
    return sspjax.Instance(periods=12, transition_cost=15, activities=activities, employees=people)


def grammar_instance(seed):
    rng, base = random.Random(seed), small_instance(seed, (0, 1), longest=3, whole=True).model_dump()
    for index in range(rng.randint(1, 3)):
        shift = {"start": rng.randint(0, 3), "length": rng.randint(2, 4), "grammar": "g"}
        base["employees"] += ({"name": f"G{index}", "shifts": [shift], "activity_costs": {"A0": rng.choice([0, 2])}},)
    return sspjax.Instance(**{**base, "grammars": {"g": small_grammar(seed)[1]}})


def several_days(seed, days=3):
    """Tasks whose windows and precedences reach across days."""
    rng, day = random.Random(seed), 5
    activities = [
        {"name": name, "under_cost": 100, "over_cost": 10, "demand": [rng.randint(0, 1) for _ in range(day * days)]}
        for name in ("A0", "A1")
    ]
    people = [
        {"name": name, "shifts": [{"start": day * k + rng.randint(0, 1), "length": 3} for k in range(days)]}
        for name in ("E0", "E1")
    ]
    tasks = [
        {
            "name": f"T{index}",
            "length": rng.choice([1, 2, {1: 2, 2: 1}]),
            "window": [first := day * rng.randrange(days), min(first + day * rng.randint(1, 2), day * days)],
            "skip_cost": rng.choice([50, 300]),
            "after": [f"T{index - 1}"] * (index > 0 and rng.random() < 0.6),
        }
        for index in range(3)
    ]
    return sspjax.Instance(periods=day * days, transition_cost=15, activities=activities, employees=people, tasks=tasks)


def lopsided_instance(seed):
    """Costs from 1e-3 to 1e12 side by side."""
    rng = random.Random(seed)
    features = rng.choice([{}, {"tasks": 2}, {"flexible": 0.5}, {"tasks": 2, "flexible": 0.3, "pins": True}])
    data = small_instance(seed, (1, 3), longest=4, **features).model_dump()

    def cost():
        digits, power = rng.choice(["1", "1", "0.37", "0.125"]), rng.choice([-3, -2, 0, 0, 1, 2, 6, 8, 9, 10, 12, 12])
        return rng.choice([0, *[max(1e-3, float(f"{digits}e{power}"))] * 6])

    data["transition_cost"] = rng.choice([0, cost()])
    for activity in data["activities"]:
        for rate in ("under_cost", "over_cost"):
            activity[rate] = rng.choice([cost(), cost(), [cost() for _ in range(data["periods"])]])
        activity["demand"] = (
            [rng.choice([need, need, need, need + 0.1]) for need in activity["demand"]]
            if seed % 3 == 0
            else activity["demand"]
        )
    for person in data["employees"]:
        person["activity_costs"] = {name: cost() for name in person["activity_costs"]}
    for task in data["tasks"]:
        task["skip_cost"] = cost()
    return sspjax.Instance(**data)


def curved(data, rng):
    for activity in data["activities"]:
        if rng.random() < 0.5:
            activity["max_demand"] = [need + rng.choice([0, 0, 0.5, 1, 2]) for need in activity["demand"]]
        activity.update(under_squared_cost=rng.choice([0, 0, 7]), over_squared_cost=rng.choice([0, 1, 2.5]))
    return data


RULES = (
    "rest",
    "in a row",
    "days off",
    "hours",
    "target",
    "shifts",
    "before",
    "time off",
    "pins",
    "given",
    "breaks",
    "tasks",
    "curved",
)


def contract_instance(seed, rules=None, people=(1, 2)):
    """Days of six periods. Without `rules`, a random mixture of them."""
    rng, day = random.Random(seed), 6
    rules = {rule for rule in RULES if rng.random() < 0.3} if rules is None else rules
    days = 2 if {"tasks", "breaks"} & rules else rng.randint(3, 4)
    periods, names = day * days, ["A0", "A1"][: 1 if days > 3 else 2]

    def maybe(rule, **fields):
        return fields if rule in rules and rng.random() < 0.85 else {}

    types = [{"name": "X", "start": [1, 3], "step": 2, "length": rng.choice([2, [1, 3]]), "cost": rng.choice([0, 4])}]
    if "breaks" in rules:
        pauses = [{"offset": [1, 2], "length": 1}, {"offset": [2, 3], "length": 1}][: rng.randint(1, 2)]
        types.append({"name": "Y", "start": [0, 1], "length": [4, 5], "breaks": pauses})
    elif rng.random() < 0.5:
        types.append({"name": "Y", "start": 5, "length": 2, "days": rng.choice([None, [0, 2]])})
    employees = []
    for index in range(rng.randint(*people)):
        cut = rng.randint(0, days - 1)
        loads = [
            {"days": own}
            | maybe("hours", min=(least := rng.randint(0, 4)), max=rng.choice([None, least + rng.randint(0, 3)]))
            | maybe("target", target=rng.randint(0, 6), target_cost=rng.choice([0.5, 30]))
            | maybe("shifts", max_shifts=rng.randint(0, 2))
            for own in rng.choice([[[0, days - 1]], [[0, cut], [cut + 1, days + 2]][: 1 + (cut < days - 1)], [[1, 1]]])
        ]
        contract = {"workload": loads, "shift_types": rng.choice([None, None, ["X"]])}
        contract |= maybe("rest", min_rest=rng.randint(2, 11)) | maybe("days off", min_days_off=rng.randint(2, 3))
        contract |= maybe("in a row", max_consecutive_days=rng.randint(1, 2))
        contract |= maybe("before", before={"end": rng.randint(-14, 2), "days": rng.randint(0, 2)})
        person = {"name": f"E{index}", "contract": contract}
        if rng.random() < 0.5:
            person |= maybe("given", shifts=[{"start": rng.choice([7, [6, 8]]), "length": 2}])
            person |= maybe("pins", pins=[{"activity": "A0", "start": rng.choice([1, 3, 6, 7, 9]), "length": 1}])
        is_free = not {"shifts", "pins"} & person.keys()
        off = {
            "start": rng.randrange(periods),
            "length": rng.randint(1, 5),
            "cost": rng.choice([None if is_free else 1, 40]),
        }
        employees.append(person | maybe("time off", time_off=[off]))
    if "given" in rules and rng.random() < 0.5:
        wish = maybe("time off", time_off=[{"start": 3, "length": 2, "cost": 30}])
        employees.append({"name": "G", "shifts": [{"start": rng.choice([2, [1, 3]]), "length": 2}], **wish})
    activities = [
        {
            "name": name,
            "min_run": rng.choice([1, 2] if index else [1]),
            "max_run": rng.choice([None, 2]),
            "under_cost": 100,
            "over_cost": 10,
            "demand": [rng.choice([0, 0, 1, 1, 2]) for _ in range(periods)],
        }
        for index, name in enumerate(names)
    ]
    jobs = [
        {
            "name": f"T{k}",
            "length": rng.choice([1, {1: 2, 2: 1}]),
            "window": [0, periods],
            "skip_cost": 300,
            "after": ["T0"] * k,
        }
        for k in range(rng.randint(1, 2) * ("tasks" in rules))
    ]
    data = {"periods": periods, "period_minutes": 240, "transition_cost": rng.choice([0, 15]), "activities": activities}
    data |= {"employees": employees, "tasks": jobs, "shift_types": types}
    return sspjax.Instance(**(curved(data, rng) if "curved" in rules else data))


def clashing_tasks(seed):
    """More task work than the spare hours hold, where the relaxation often spreads a task over several starts."""
    rng, periods = random.Random(seed), 9
    demand = [rng.choice([1, 1, 1, 0, 2]) for _ in range(periods)]
    activity = {"name": "A0", "under_cost": 100, "over_cost": 10, "demand": demand}
    people = [{"name": f"E{e}", "shifts": [{"start": 0, "length": periods}]} for e in range(2)]
    tasks = [
        {
            "name": f"T{index}",
            "length": rng.choice([2, 3, 3, {1: 3, 2: 1}]),
            "window": [rng.randint(0, 2), rng.randint(7, periods)],
            "skip_cost": rng.choice([150, 800, 800]),
            "after": [f"T{index - 1}"] * (index > 0 and rng.random() < 0.4),
        }
        for index in range(3)
    ]
    return sspjax.Instance(periods=periods, transition_cost=15, activities=[activity], employees=people, tasks=tasks)
