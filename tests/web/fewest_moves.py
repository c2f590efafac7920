"""The restaurant after its four changes, as a MIP that shares nothing with sspjax: how few shifts must move?"""

from datetime import date, timedelta
from itertools import product

from pyscipopt import Model, quicksum

FIRST = date(2027, 3, 22)
HOURS = {"Lunch": (11, 15), "Dinner": (17, 23)}
WEEKS = (range(7), range(7, 14))


def _on(day, named):
    when = FIRST + timedelta(day)
    return when in named or f"{when:%a}".lower() in named


def _need(plan, shift, post, day):
    rows = [row for row in plan.cover if (row.shift, row.who) == (shift, post)]
    when = FIRST + timedelta(day)
    holiday = when in {own.date for own in plan.holidays}
    for named in (when, *["holiday"] * holiday, f"{when:%a}".lower()):
        for row in (row for row in rows if named in row.date):
            return row.demand
    return 0


def _is_free(plan, person, shift, day):
    when, rows = FIRST + timedelta(day), [row for row in plan.time_off if row.employee == person.employee]
    is_away = any(row.kind == "leave" and row.date[0] <= when <= (row.end_date or row.date[0]) for row in rows)
    hours = [row for row in rows if row.kind == "available"]
    fits = (_on(day, row.date) and int(row.start[:2]) <= HOURS[shift][0] for row in hours)
    is_employed = (person.start_date or when) <= when <= (person.leaving_date or when)
    return is_employed and not is_away and (any(fits) or not hours)


def fewest_moves(plan, published, first_free_day):
    """`published` has each shift as person, day, shift and post. Each that a person loses or gains is one move.

    All need is covered, every must holds, nobody from the agency works, and nobody has more than two splits a week.
    """
    model, posts = Model(), sorted({row.who for row in plan.cover})
    model.hideOutput()
    people = {person.employee: person for person in plan.staff if "Agency" not in person.groups}
    works = {
        (name, day, shift, post): model.addVar(vtype="B")
        for (name, person), day, shift in product(people.items(), range(first_free_day, 14), HOURS)
        for post in person.skills
        if _is_free(plan, person, shift, day) and _need(plan, shift, post, day)
    }

    def on(names, day, shifts=HOURS, at=posts):
        return quicksum(works.get(key, 0) for key in product(names, [day], shifts, at))

    chefs = [name for name, person in people.items() if person.groups["Role"] in ("Head chef", "Sous chef")]
    for day, shift in product(range(first_free_day, 14), HOURS):
        for post in (post for post in posts if _need(plan, shift, post, day)):
            model.addCons(on(people, day, [shift], [post]) >= _need(plan, shift, post, day))
        if _need(plan, shift, "Kitchen", day):
            model.addCons(on(chefs, day, [shift]) >= 1)
            model.addCons(on(["Ana Ruiz", "Ben Okafor"], day, [shift]) <= 1)
    assert first_free_day == WEEKS[1].start
    for name, person in people.items():
        days, splits = ([model.addVar(vtype="B") for _ in WEEKS[1]] for _ in range(2))
        for day, is_at_work, is_split in zip(WEEKS[1], days, splits):
            model.addCons(on([name], day) <= is_at_work + is_split)
            for shift in HOURS:
                model.addCons(on([name], day, [shift]) <= is_at_work)
        hours = quicksum(
            (end - start) * on([name], day, [shift]) for day in WEEKS[1] for shift, (start, end) in HOURS.items()
        )
        model.addCons(hours <= (20 if "Student" in person.groups else 48))
        model.addCons(quicksum(days) <= 5)
        model.addCons(quicksum(splits) <= 2)
    ahead = {key for key in published if key[1] >= first_free_day}
    model.setObjective(quicksum(-chosen if key in ahead else chosen for key, chosen in works.items()))
    model.optimize()
    assert model.getStatus() == "optimal"
    return round(len(ahead) + model.getObjVal())
