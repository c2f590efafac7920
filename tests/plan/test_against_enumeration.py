"""Posts, two shifts a day, pay and every word: the solver's view of them, against the check and against enumeration."""

import random
from itertools import combinations, product
from math import inf

import numpy as np
import pytest
from helpers import EXAMPLES, proofs_from_poor_starts
from plan_oracle import Oracle
from random_plans import NAMES, as_solution, random_plan, random_roster

import sspjax
from sspjax._typing import FIRST_MARK
from sspjax.checking.check import Checker
from sspjax.checking.verdict import Breach
from sspjax.problem.split import split
from sspjax.tours.offers import as_spans, by_day
from sspjax.tours.tour import tours_of


def read(plan):
    return sspjax.read(sspjax.Plan(**plan), on_warning=len, with_conflicts=True)


def cost_by_check(checker, solution):
    verdict = checker.verdict(solution.assignments, solution.shifts)
    return inf if any(isinstance(own, Breach) for own in verdict.violations) else verdict.cost


def cost_by_solver(instance, solution, roster):
    """Of the words that spell the roster."""
    problem = split(instance)
    (block,) = problem.blocks
    words, layer_of = np.full((len(block.units), block.units.layers), -1, np.int16), block.periods.searchsorted
    for unit, tour in enumerate(tours_of(block.units)):
        name, menu = NAMES[block.units.employee[unit]], tour.menu
        posts = iter(own.post for own in roster[name])
        for shifts in by_day(instance, (own for own in solution.shifts if own.employee == name)):
            (options, misfit), wanted = menu.misfits(as_spans(shifts)), [next(posts) for _ in shifts]
            (option,) = (
                own
                for own in options[misfit == 0]
                if [part.post for _, part in menu.templates[menu.template[own]].shifts] == wanted
            )
            words[unit, menu.end[option]] = FIRST_MARK - menu.template[option]
        for run in (own for own in solution.assignments if own.employee == name):
            words[unit, layer_of(run.start) : layer_of(run.start) + run.length] = 0
    return float(problem.constant + block.cost(words))


@pytest.mark.parametrize("first", range(0, 150 * EXAMPLES, 50))
def test_a_roster_costs_the_solver_what_it_costs_the_check(first):
    legal = 0
    for seed in range(first, first + 50):
        plan = random_plan(seed, most_days=16)
        if seed % 3:  # so that most rosters are legal, and every miss shows in the cost
            plan["staff"] = [
                {key: own[key] for key in own if not key.startswith(("max_", "min_"))} for own in plan["staff"]
            ]
            plan["rules"] = [
                own | {"priority": 1} for own in plan["rules"] if own["rule"] != "min rest" or "shifts" in own
            ]
            plan["rules"] = [own | {"priority": "must"} if own["name"] == "two" else own for own in plan["rules"]]
            plan["time_off"] = plan["requests"] = []
        instance, roster = read(plan), random_roster(plan, seed)
        solution = as_solution(plan, roster)
        cost = cost_by_check(Checker(instance, None), solution)
        assert cost_by_solver(instance, solution, roster) == pytest.approx(cost), seed
        legal += cost < inf
    assert legal > 15


def tiny_restaurant(seed):
    """Two people and a weekend, with posts, two shifts a day, and a budget with overtime."""
    plan, rng = random_plan(seed, most_days=3), random.Random(seed)
    plan |= {
        "end_date": plan["start_date"] + (plan["end_date"] - plan["start_date"]) / 2,
        "rotation": [],
        "time_off": [],
        "requests": [],
    }
    plan["staff"] = [
        {"employee": name, "wage": wage, "skills": skills, "groups": ["Senior"], "target_hours": rng.choice([28, 56])}
        for name, wage, skills in (("Ana", 10, ["Bar", "Floor"]), ("Ben", 12, ["Floor"]))
    ]
    plan["history"] = [own for own in plan["history"] if own["employee"] != "Cy" and own.get("shift_type") != "N"]
    plan["shift_types"] = [own | {"breaks": []} for own in plan["shift_types"][:2]]
    needs = (("E", "Bar"), ("E", "Floor"), ("L", "Floor"))
    plan["cover"] = [
        {"shift": kind, "who": post, "date": "daily", "demand": 1, "under_cost": rng.randint(1, 300)}
        for kind, post in needs
    ]
    others = [
        {"rule": "always together", "who": "Senior"},
        {"rule": "max split shifts", "value": 1},
        {"rule": "last resort", "who": "Ben"},
        {"rule": "min rest", "shifts": "L", "value": 12},
    ]
    plan["rules"] = [own | {"priority": rng.randint(1, 90)} for own in rng.sample(others, 2)]
    plan["rules"] += [
        {"rule": "max shifts", "value": 2, "per": "day"},
        {"rule": "wage budget", "value": 400, "priority": 0.5},
    ]
    return plan | {"overtime_after": 12, "overtime_rate": rng.choice([1, 2]), "sunday_rate": 1.5}


def every_roster(plan):
    oracle = Oracle(plan)

    def days_of(name, day):
        shifts = [
            oracle.shift(day, kind)._replace(post=post)
            for kind in oracle.types
            for post in oracle.posts_for(name, kind)
        ]
        return [
            own for count in range(3) for own in combinations(shifts, count) if len({one.type for one in own}) == count
        ]

    tours = (
        [[shift for day in own for shift in day] for own in product(*(days_of(name, day) for day in oracle.days))]
        for name in oracle.people
    )
    return (dict(zip(oracle.people, own)) for own in product(*tours))


@pytest.mark.parametrize("seed", range(6 * EXAMPLES))
def test_bounds_and_rosters_against_enumeration(seed):
    instance = read(plan := tiny_restaurant(seed))
    checker = Checker(instance, None)
    optimum = min(cost_by_check(checker, as_solution(plan, own)) for own in every_roster(plan))
    proven = proofs_from_poor_starts(instance, seed)
    assert float(proven.bound) - 1e-6 <= optimum <= float(proven.cost) + 1e-6
    assert proven.is_proven or plan["overtime_rate"] > 1  # the bound leaves overtime out
