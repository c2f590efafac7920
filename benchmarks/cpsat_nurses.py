"""CP-SAT on a nurse file, with the integer model that the benchmark's authors give. It reads the file on its own.

usage: python -m benchmarks.cpsat_nurses FILE SECONDS     (building the model is not counted)
"""

import json
import sys
from collections import defaultdict
from itertools import pairwise
from math import inf
from pathlib import Path

from ortools.sat.python import cp_model

Sum = cp_model.LinearExpr.sum
Sections = dict[str, list[list[str]]]
WORKERS = 8  # fewer would leave out most of its portfolio


def sections_of(path: Path) -> Sections:
    sections: Sections = defaultdict(list)
    for line in (own.strip() for own in path.read_text().splitlines()):
        if line.startswith("SECTION_"):
            rows = sections[line.removeprefix("SECTION_")]
        elif line and not line.startswith("#"):
            rows.append(line.split(","))
    return sections


def forbid_short_runs(model: cp_model.CpModel, flags: list, least: int) -> None:
    """A run that touches an end of the plan may be short."""
    for length in range(1, least):
        for first in range(1, len(flags) - length):
            model.add_bool_or(
                [flags[first - 1], *(~own for own in flags[first : first + length]), flags[first + length]]
            )


def add_person(model: cp_model.CpModel, sections: Sections, row: list[str], days: int) -> list[dict]:
    """Returns each day's variables, by shift type."""
    caps = {kind: int(cap) for kind, cap in (own.split("=") for own in row[1].split("|"))}
    most_minutes, least_minutes, most_in_a_row, least_in_a_row, least_off, most_weekends = map(int, row[2:])
    off = {int(day) for own in sections["DAYS_OFF"] if own[0] == row[0] for day in own[1:]}
    shifts = [{kind: model.new_bool_var("") for kind in caps if caps[kind] and day not in off} for day in range(days)]
    works, minutes = [model.new_bool_var("") for _ in shifts], {own[0]: int(own[1]) for own in sections["SHIFTS"]}
    for today, is_worked in zip(shifts, works):
        model.add_exactly_one([*today.values(), ~is_worked])
    barring = defaultdict(list)  # types that bar the same followers share one constraint
    for kind, _, followers in (own for own in sections["SHIFTS"] if own[2]):
        barring[followers].append(kind)
    for followers, kinds in barring.items():
        for today, tomorrow in pairwise(shifts):
            later = [tomorrow[kind] for kind in followers.split("|") if kind in tomorrow]
            model.add_at_most_one([today[kind] for kind in kinds if kind in today] + later)
    for kind in (kind for kind in caps if 0 < caps[kind] < days):
        model.add(Sum([today[kind] for today in shifts if kind in today]) <= caps[kind])
    total = Sum([minutes[kind] * own for today in shifts for kind, own in today.items()])
    model.add_linear_constraint(total, least_minutes, most_minutes)
    for first in range(days - most_in_a_row):
        model.add_bool_or([~own for own in works[first : first + most_in_a_row + 1]])
    forbid_short_runs(model, works, least_in_a_row)
    forbid_short_runs(model, [~own for own in works], least_off)
    weekends = [model.new_bool_var("") for _ in range(days // 7)]
    for week, is_worked in enumerate(weekends):
        model.add_max_equality(is_worked, works[7 * week + 5 : 7 * week + 7])
    model.add(Sum(weekends) <= most_weekends)
    return shifts


def model_of(sections: Sections) -> cp_model.CpModel:
    model, days = cp_model.CpModel(), int(sections["HORIZON"][0][0])
    people = {row[0]: add_person(model, sections, row, days) for row in sections["STAFF"]}
    costs = []
    for name, day, kind, weight in sections["SHIFT_ON_REQUESTS"]:
        costs.append(int(weight) * (1 - people[name][int(day)].get(kind, 0)))
    for name, day, kind, weight in sections["SHIFT_OFF_REQUESTS"]:
        costs.append(int(weight) * people[name][int(day)].get(kind, 0))
    for day, kind, need, under_cost, over_cost in sections["COVER"]:
        cover = [shifts[int(day)][kind] for shifts in people.values() if kind in shifts[int(day)]]
        under, over = model.new_int_var(0, int(need), ""), model.new_int_var(0, len(cover), "")
        model.add(Sum(cover) + under - over == int(need))
        costs.append(int(under_cost) * under + int(over_cost) * over)
    model.minimize(Sum(costs))
    return model


def print_solved(model: cp_model.CpModel, seconds: str) -> None:
    """Its cost, bound and status, as JSON."""
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = float(seconds), WORKERS
    status = solver.solve(model)
    cost = solver.objective_value if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else inf
    bound = max(0, solver.best_objective_bound)
    print(json.dumps({"cost": cost, "lower_bound": bound, "status": solver.status_name(status).lower()}))


if __name__ == "__main__":
    print_solved(model_of(sections_of(Path(sys.argv[1]))), sys.argv[2])
