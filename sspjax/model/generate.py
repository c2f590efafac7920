"""Seeded random instances."""

from collections.abc import Iterator
from typing import Annotated

import numpy as np
from pydantic import Field

from sspjax import _limits
from sspjax._errors import InputError
from sspjax._record import Count, Numeric, Record, validated
from sspjax.model.instance import Instance
from sspjax.model.random_contract import SHOP_SHIFT_TYPES, random_contract

_DAY = 96
_SKILL_SHARE = 0.4
_DISTURBED_SHARE, _DISTURBED_PERIODS = 0.02, 4
_TASK_MARGIN = 16


class _Size(Record):
    days: Annotated[int, Field(ge=1, le=_limits.PERIODS // _DAY), Numeric]
    employees: Annotated[int, Field(ge=0, le=_limits.EMPLOYEES), Numeric]
    activities: Annotated[int, Field(ge=1, le=_limits.ACTIVITIES), Numeric]
    seed: Annotated[int, Field(ge=0), Numeric]
    tasks: Annotated[int, Field(ge=0, le=_limits.TASKS), Numeric]
    team_tasks: Count
    flexible: Annotated[float, Field(ge=0, le=1), Numeric]


def generate(
    days: int,
    employees: int,
    activities: int,
    seed: int = 0,
    *,
    tasks: int = 0,
    team_tasks: int = 0,
    flexible: float = 0.0,
    contracts: bool = False,
) -> Instance:
    """An instance whose demand is the cover of a random legal roster, disturbed by one person here and there.

    `tasks` and `team_tasks` add so many of each. `flexible` is the share of shifts whose start and break may move.
    With `contracts`, people have those and time off in place of shifts, and the solver chooses when they work.
    """
    _Size(
        days=days,
        employees=employees,
        activities=activities,
        seed=seed,
        tasks=tasks,
        team_tasks=team_tasks,
        flexible=flexible,
    )
    _limits.require(tasks + team_tasks, _limits.TASKS, "tasks")
    _limits.require(days * _DAY * activities, _limits.DEMAND_CELLS, "periods × activities")
    _limits.require(days * _DAY * employees, _limits.ROSTER_CELLS, "periods × employees")
    if contracts and flexible:
        raise InputError("with contracts the solver chooses all shifts, so `flexible` has nothing to apply to")
    random = np.random.default_rng(seed)
    shortest = random.integers(2, 7, activities)
    longest = np.maximum(random.integers(8, 21, activities), 2 * shortest) if activities > 1 else np.array([36])
    demand = np.zeros((activities, days * _DAY), int)
    people, runs = [], []
    for number in range(employees):
        skills = np.flatnonzero(random.random(activities) < _SKILL_SHARE)
        skills = skills if len(skills) >= 2 else np.sort(random.choice(activities, min(2, activities), replace=False))
        person, pieces = random_contract(random, days) if contracts else _given_shifts(random, days, flexible)
        for start, length in pieces:
            for activity, size in _filling(random, length, skills, shortest, longest):
                demand[activity, start : start + size] += 1
                runs.append((number, activity, start, size))
                start += size
        people.append({"name": f"E{number}", "skills": [f"A{skill}" for skill in skills], **person})

    jobs = _tasks(random, runs, demand, employees, tasks, team_tasks)
    staffed = demand.sum(0) > 0
    spans = random.choice(
        [-1, 0, 1],
        demand[:, ::_DISTURBED_PERIODS].shape,
        p=[_DISTURBED_SHARE / 2, 1 - _DISTURBED_SHARE, _DISTURBED_SHARE / 2],
    )
    demand = np.maximum(demand + spans.repeat(_DISTURBED_PERIODS, 1) * staffed, 0)
    costs = {"under_cost": 100, "over_cost": 10}
    return validated(
        Instance,
        {
            "name": f"{days}_{employees}_{activities}_{seed}",
            "periods": days * _DAY,
            "transition_cost": 15,
            "activities": [
                {"name": f"A{a}", "min_run": shortest[a], "max_run": longest[a], **costs, "demand": demand[a]}
                for a in range(activities)
            ],
            "employees": people,
            "tasks": jobs,
            "shift_types": SHOP_SHIFT_TYPES if contracts else (),
        },
    )


def _given_shifts(random: np.random.Generator, days: int, flexible: float) -> tuple[dict, Iterator[tuple[int, int]]]:
    """A person's fields, which are complete once all their pieces have been drawn."""
    shifts: list[dict] = []

    def pieces() -> Iterator[tuple[int, int]]:
        for day in np.sort(random.choice(days, max(min(days, 5), days * 5 // 7), replace=False)).tolist():
            shift, own = _shift(random, day * _DAY, flexible)
            shifts.append(shift)
            yield from own

    return {"shifts": shifts}, pieces()


def _shift(random: np.random.Generator, midnight: int, flexible: float) -> tuple[dict, list[tuple[int, int]]]:
    """The shift, and the pieces of one way to work it."""
    start, length = midnight + int(random.integers(24, 56)), int(random.integers(24, 37))
    if not flexible or random.random() >= flexible:
        return {"start": start, "length": length}, [(start, length)]
    half = length // 2
    shift = {
        "start": [start - 2, start + 2],
        "length": length,
        "breaks": [{"offset": [half - 2, half + 2], "length": 2}],
    }
    return shift, [(start, half), (start + half + 2, length - half - 2)]


def _filling(
    random: np.random.Generator, length: int, skills: np.ndarray, shortest: np.ndarray, longest: np.ndarray
) -> list[tuple[int, int]]:
    """Random runs, drawn again until the last one fits."""
    while True:
        runs: list[tuple[int, int]] = []
        left, last = length, -1
        while left and len(others := skills[skills != last]):
            last = int(random.choice(others))
            size = min(left, int(random.integers(shortest[last], longest[last] + 1)))
            if size < shortest[last]:
                break
            runs.append((last, size))
            left -= size
        if not left:
            return runs


def _tasks(
    random: np.random.Generator, runs: list[tuple], demand: np.ndarray, employees: int, singles: int, teams: int
) -> list[dict]:
    """Some runs of the hidden roster become tasks, so that there is room for them."""
    chosen = sorted(random.permutation(len(runs))[: singles + teams].tolist(), key=lambda run: runs[run][2])
    in_teams = set(random.permutation(len(chosen))[:teams].tolist())
    jobs: list[dict] = []
    for number, (employee, activity, start, length) in enumerate(runs[run] for run in chosen):
        demand[activity, start : start + length] -= 1
        ended = [index for index, run in enumerate(chosen[:number]) if sum(runs[run][2:]) <= start]
        eligible = sorted({employee, *np.flatnonzero(random.random(employees) < 0.3).tolist()})
        jobs.append(
            {
                "name": f"T{number}",
                "length": {1: length, 2: -(-length // 2)} if number in in_teams else length,
                "window": [max(0, start - _TASK_MARGIN), min(start + length + _TASK_MARGIN, demand.shape[1])],
                "skip_cost": 100 * length,
                "after": [f"T{ended[-1]}"] if ended and random.random() < 0.5 else [],
                "employees": [f"E{person}" for person in eligible],
            }
        )
    return jobs
