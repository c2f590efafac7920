"""Random plans as plain data, with history, leave, nights and clock changes; and random rosters for them."""

import random
from datetime import date

from plan_oracle import DAY, HOUR, WEEKDAYS, Oracle, dates

import sspjax

NAMES = ["Ana", "Ben", "Cy"]
SHIFTS = [None, None, "N", "E", "E; L", "weekends", "holiday", "sun", "N on weekends", "N or weekends", "L or holiday"]
TIMES = ["before 06:00", "after 22:00", "22:00-06:00", "00:00-05:00", "12:00-15:00", "after 20:00 on weekends"]
PER = [None, "week", "week", "2 weeks", "month", "any 7 days", "any 3 days"]
WEEKENDS = [None, None, "fri-sun", "N"]
#: By word: what each of its cells may hold.
WORDS = {
    "max shifts": {"shifts": SHIFTS + TIMES, "value": range(5), "per": PER},
    "min shifts": {"shifts": SHIFTS, "value": range(1, 6), "per": PER},
    "max hours": {"shifts": [None, None, "N", "weekends", *TIMES], "value": [0, 7, 16, 30, 48], "per": PER},
    "min hours": {"shifts": [None, None, "N", *TIMES], "value": [8, 20, 37], "per": PER},
    "max weekends": {"shifts": WEEKENDS, "value": range(3), "per": PER[:5]},
    "min days off": {"value": range(1, 5), "per": PER[1:]},
    "max in a row": {"shifts": [*SHIFTS, *TIMES, "OFF"], "value": range(1, 5)},
    "min in a row": {"shifts": [None, "N", "E; L"], "value": [2, 3]},
    "min days off in a row": {"value": [2, 3]},
    "max weekends in a row": {"shifts": WEEKENDS, "value": [1, 2]},
    "not followed by": {"shifts": ["N", "L", "after 22:00"], "value": ["E", "E; L", "OFF", "before 09:00"]},
    "days off after": {"shifts": ["N", "L; N"], "value": [1, 2, 3]},
    "whole weekends": {"shifts": WEEKENDS[:3]},
    "steady starts": {"shifts": [None, "E; L"], "value": [0, 2, 8], "per": ["week", "month"]},
    "min rest": {"shifts": [None, "N", "L; N"], "value": [8, 11, 16, 48]},
    "max days": {"shifts": SHIFTS, "value": range(5), "per": PER},
    "min days": {"shifts": SHIFTS, "value": range(1, 4), "per": PER},
    "max split shifts": {"value": range(3), "per": PER},
    "weekly rest": {"value": [24, 35, 60]},
    "max average hours": {"value": [20, 48], "per": PER},
    "last resort": {"who": ["Cy"], "priority": [1]},
    "always together": {"who": ["Ana; Ben", "Ana; Ben; Cy"]},
    "share fairly": {"who": [None], "shifts": [None, "N", "weekends", "N on weekends", "holiday"], "priority": [1]},
    "on duty": {"shifts": [None, "N", "E; L", "N on weekends"], "value": [1, 2]},
    "never together": {"who": ["Ana; Ben", "Ana; Ben; Cy"]},
    "supervised by": {"who": ["Cy", "Ana; Cy"], "value": ["Senior", "Ben"]},
    "wage budget": {"value": [200, 700, 1500], "per": PER},
}


def random_plan(seed, most_days=35):
    rng = random.Random(seed)

    def some(**choices):
        chosen = {column: rng.choice(own) for column, own in choices.items()}
        return {column: own for column, own in chosen.items() if own is not None}

    first = rng.choice([date(2027, 3, 28), date(2027, 10, 31), date(2028, 2, 29)]) - DAY * rng.randint(
        -3, most_days // 2
    )
    days = dates(first, first + DAY * (rng.choice([7, 14, rng.randint(3, most_days)]) - 1))[:most_days]
    plan = {"start_date": first, "end_date": days[-1], "period_minutes": 60}
    plan |= some(timezone=[None, "Europe/Berlin", "Europe/London"], week_starts=[None, None, None, "sun", "wed"])
    times = {
        "E": ("06:00", "14:00"),
        "L": ("14:00", rng.choice(["22:00", "23:00"])),
        "N": ("22:00", rng.choice(["05:00", "07:00"])),
    }
    plan["shift_types"] = [
        {"type": name, "start": start, "end": end, "breaks": [{"minutes": 60, "after_hours": 3}] * rng.randint(0, 1)}
        | some(pay=[None, 1.5])
        for name, (start, end) in times.items()
    ]
    plan["holidays"] = [{"date": own} for own in rng.sample([first - 2 * DAY, *days], 2)]
    named = ["mon-fri", "weekends", "holiday", rng.choice(days)]
    plan["cover"] = [
        {"shift": name, "date": day, "demand": rng.randint(day == "mon-fri", 2), "under_cost": 1, "over_cost": 1}
        for name in times
        for day in named[: rng.randint(2, 4)]
    ]
    plan |= {"staff": [], "history": [], "time_off": [], "requests": [], "rules": []}
    for name in NAMES:
        person = {"employee": name, "wage": rng.randint(10, 14), "groups": ["Senior"] * (name != "Cy")}
        person |= some(max_hours=[24, 40, 60], min_hours=[None, None, None, 16], max_shifts=[None, None, 3, 5])
        person |= some(min_rest_hours=[None, 11], max_consecutive_days=[None, 3], shift_types=[None, None, ["E", "L"]])
        person |= some(start_date=[*[None] * 7, days[1]], leaving_date=[*[None] * 7, days[-2]])
        plan["staff"].append(person)
        for day in dates(first - DAY * rng.choice([0, 0, 1, 4, 9, 20]), first - DAY):
            past = rng.choice([{}, {}, {}, {"is_leave": True}, *({"shift_type": own} for own in times)])
            plan["history"].append({"employee": name, "date": day} | past)
        for _ in range(rng.randint(0, 2)):
            day = rng.choice(days)
            away = [
                {"kind": "leave", "date": day, "end_date": day + DAY * rng.randint(0, 8)},
                {"kind": "leave", "date": day, "start": "00:00", "end": "12:00"},
                {"kind": "leave", "date": day, "start": "12:00", "end": "24:00"},
                {"kind": "unavailable", "date": rng.choice([*WEEKDAYS, "weekends"])},
                {"kind": "off", "date": rng.choice([day, "sun"])},
            ]
            plan["time_off"].append({"employee": name} | rng.choice(away))
        wish = some(date=days, request=["OFF", "N", "not N", "not after 22:00"], priority=[1, 1, "must"])
        plan["requests"].append({"employee": name, "label": f"wish of {name}"} | wish)
    for number, word in enumerate(rng.choices(list(WORDS), k=rng.randint(1, 5))):
        cells = {"who": [None, None, "Senior", "Ana; Cy"], "priority": [1, 1, "must"]} | WORDS[word]
        plan["rules"].append({"rule": word, "name": f"R{number}"} | some(**cells))
    for row in (own for own in plan["rules"] if own["rule"] == "min rest" and "shifts" not in own):
        row["priority"] = "must"
    plan["rotation"] = []
    if rng.random() < 0.3:
        plan["rules"].append(
            {"rule": "max shifts", "name": "two", "value": 2, "per": "day", "priority": "must"}
            | some(who=[None, "Senior"])
        )
    if rng.random() < 0.3:
        for person in plan["staff"]:
            person |= some(
                skills=[["Bar", "Floor"], ["Bar", "Floor"], ["Floor"], ["Bar"], None]
                if person["employee"] != "Ana"
                else [["Bar", "Floor"]]
            )
        kinds = rng.choice([["E"], ["E", "L"], list(times)])
        posts = (
            [row | {"who": "Bar"}, row | {"who": "Floor", "demand": rng.randint(0, 1)}]
            if row["shift"] in kinds
            else [row]
            for row in plan["cover"]
        )
        plan["cover"] = [row for own in posts for row in own]
    if rng.random() < 0.5:
        plan |= some(sunday_rate=[None, 1.25, 2], holiday_rate=[None, 2]) | rng.choice(
            [{}, {"overtime_after": rng.choice([10, 30]), "overtime_rate": 1.5}]
        )
        plan["shift_types"][2] |= some(hours_counted=[None, 4, 12])
    if rng.random() < 0.15:
        plan["staff"][0]["rotation_week"] = rng.randint(1, 2)
        weekdays = ((week, day) for week in (1, 2) for day in rng.sample(WEEKDAYS, 2))
        plan["rotation"] = [
            {"week": week, "date": day, "works": rng.choice(["E", "L", "OFF"])} for week, day in weekdays
        ]
    if rng.random() < 0.2:
        plan["full_time_hours"], plan["target_cost"], plan["staff"][1]["fte"] = 40, 0, rng.choice([0.5, 1])
    return plan


def random_roster(plan, seed):
    """By person. It keeps no rule on purpose, but no two of a person's shifts overlap."""
    rng, oracle, roster = random.Random(seed), Oracle(plan), {}
    for name, person in oracle.people.items():
        shifts, busy, kind = list(oracle.shifts[name]), rng.random(), None
        for day in oracle.days:
            kinds = [own for own in person.get("shift_types", oracle.types) if oracle.posts_for(name, own)] or [None]
            kind = kind if kind and rng.random() < 0.5 else rng.choice(kinds)
            both = {kind, rng.choice(kinds)} if oracle.may_split(name) else {kind}
            for shift in sorted((oracle.shift(day, own) for own in both - {None}), key=lambda own: own.start):
                is_clear = not shifts or shifts[-1].end < shift.start + HOUR * (shifts[-1].day == day)
                if is_clear and (rng.random() < 0.1 or not oracle.is_away(name, shift)) and rng.random() < busy:
                    shifts.append(shift._replace(post=rng.choice(oracle.posts_for(name, shift.type))))
        roster[name] = [own for own in shifts if own.day >= oracle.first]
    return roster


def as_solution(plan, roster):
    origin, runs, listed = Oracle(plan).at(plan["start_date"], "00"), [], []
    for name, shift in ((name, shift) for name, own in roster.items() for shift in own):
        start, end = ((own - origin) // HOUR for own in (shift.start, shift.end))
        pauses = [(shift.pause - origin) // HOUR] if shift.pause else []
        breaks = [{"offset": own - start, "length": 1} for own in pauses]
        listed.append({"employee": name, "type": shift.type, "start": start, "length": end - start, "breaks": breaks})
        for first, last in zip([start, *(own + 1 for own in pauses)], [*pauses, end]):
            runs.append({"employee": name, "activity": shift.post or "work", "start": first, "length": last - first})
    return sspjax.Solution(cost=0, assignments=runs, shifts=listed)


def as_roster(plan, solution):
    oracle, roster = Oracle(plan), {name: [] for name in NAMES}
    for own in sorted(solution.shifts, key=lambda own: own.start):
        start = oracle.at(oracle.first, "00") + HOUR * own.start
        pause = start + HOUR * own.breaks[0].offset if own.breaks else None
        shift = oracle.shift(start.astimezone(oracle.zone).date(), own.type)
        (post,) = {
            run.activity
            for run in solution.assignments
            if run.employee == own.employee and run.start <= own.start < run.start + run.length
        }
        roster[own.employee].append(shift._replace(pause=pause, post=None if post == "work" else post))
        assert (shift.start, shift.end) == (start, start + HOUR * own.length)
    return roster
