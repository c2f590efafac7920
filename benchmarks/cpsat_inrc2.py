"""CP-SAT on a case of INRC-II, with a model made for that problem. It reads the files on its own.

usage: python -m benchmarks.cpsat_inrc2 CASE SECONDS     (building the model is not counted)
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from ortools.sat.python import cp_model

from benchmarks.cpsat_nurses import Sum, print_solved

Rows = list[list[str]]
WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


class Case(NamedTuple):
    """Each file's rows of words, by the heading above them."""

    scenario: dict[str, Rows]
    history: Rows
    weeks: list[dict[str, Rows]]


def sections_of(path: Path) -> dict[str, Rows]:
    """A heading is in capitals."""
    sections: dict[str, Rows] = defaultdict(list)
    for words in filter(None, (re.findall(r"[^\s(),=]+", line) for line in path.read_text().splitlines())):
        if re.fullmatch(r"[A-Z_]{5,}", words[0]):
            rows = sections[words[0]]
        else:
            rows.append(words)
    return sections


def case_at(path: Path) -> Case:
    name, history, weeks = path.name.split("_")
    return Case(
        sections_of(path.with_name(f"Sc-{name}.txt")),
        sections_of(path.with_name(f"H0-{name}-{history}.txt"))["NURSE_HISTORY"],
        [sections_of(path.with_name(f"WD-{name}-{week}.txt")) for week in weeks.split("-")],
    )


def stretch_misses(model: cp_model.CpModel, flags: list, least: int, most: int, before: int) -> Iterator:
    """A term for each day by which a stretch is too short or too long. `before` days of one lie in the history."""
    days = [False, *[True] * before, *flags]

    def miss_unless(*excuses: object) -> cp_model.IntVar:
        miss = model.new_bool_var("")
        model.add_bool_or([miss, *excuses])
        return miss

    def opposite(flag: object) -> object:
        return not flag if isinstance(flag, bool) else ~flag

    for last in range(max(1 + before, most + 1), len(days)):
        yield miss_unless(*map(opposite, days[last - most : last + 1]))
    for length in range(1, least):
        for first in range(1, len(days) - length):
            inside = map(opposite, days[first : first + length])
            yield (least - length) * miss_unless(days[first - 1], *inside, days[first + length])


def nurse_costs(model: cp_model.CpModel, case: Case, nurse: list[str], shifts: list[dict]) -> Iterator:
    """`shifts` are each day's variables, by type."""
    (contract,) = (row for row in case.scenario["CONTRACTS"] if row[0] == nurse[1])
    fewest, most, *in_a_row, most_weekends, has_whole_weekends = map(int, contract[1:])
    (past,) = (row for row in case.history if row[0] == nurse[0])
    last_type, (of_type, worked, off) = past[3], map(int, past[4:])
    works = [model.new_bool_var("") for _ in shifts]
    for today, is_worked in zip(shifts, works):
        model.add_exactly_one([*today.values(), ~is_worked])
    for kind, _, *barred in case.scenario["FORBIDDEN_SHIFT_TYPES_SUCCESSIONS"]:
        for today, tomorrow in pairwise([{kind: kind == last_type}, *shifts]):
            model.add_at_most_one([today[kind], *(tomorrow[other] for other in barred)])
    for kind, least, longest in case.scenario["SHIFT_TYPES"]:
        flags = [today[kind] for today in shifts]
        yield 15 * Sum(list(stretch_misses(model, flags, int(least), int(longest), of_type * (kind == last_type))))
    yield 30 * Sum(list(stretch_misses(model, works, *in_a_row[:2], worked)))
    yield 30 * Sum(list(stretch_misses(model, [~flag for flag in works], *in_a_row[2:], off)))
    weekends = [model.new_bool_var("") for _ in case.weeks]
    for week, is_worked in enumerate(weekends):
        model.add_max_equality(is_worked, days := works[7 * week + 5 : 7 * week + 7])
        yield 30 * has_whole_weekends * (2 * is_worked - Sum(days))
    total = Sum(works) + int(past[1])
    yield 20 * (above(model, total - most) + above(model, fewest - total))
    yield 30 * above(model, Sum(weekends) + int(past[2]) - most_weekends)


def above(model: cp_model.CpModel, amount: object) -> cp_model.IntVar:
    """The amount, or 0 where it is negative."""
    excess = model.new_int_var(0, 1000, "")
    model.add(excess >= amount)
    return excess


def model_of(case: Case) -> cp_model.CpModel:
    model, days = cp_model.CpModel(), 7 * len(case.weeks)
    types = [row[0] for row in case.scenario["SHIFT_TYPES"]]
    costs, shifts, at_post = [], {}, defaultdict(list)
    for nurse in case.scenario["NURSES"]:
        shifts[nurse[0]] = [{kind: model.new_bool_var("") for kind in types} for _ in range(days)]
        costs += nurse_costs(model, case, nurse, shifts[nurse[0]])
        for day, today in enumerate(shifts[nurse[0]]):
            for kind, is_worked in today.items():
                posts = {skill: model.new_bool_var("") for skill in nurse[3:]}
                model.add_exactly_one([*posts.values(), ~is_worked])
                for skill, flag in posts.items():
                    at_post[day, kind, skill].append(flag)
    for week, sections in enumerate(case.weeks):
        for kind, skill, *numbers in sections["REQUIREMENTS"]:
            for day, (minimal, optimal) in enumerate(zip(numbers[::2], numbers[1::2]), 7 * week):
                cover = Sum(at_post[day, kind, skill])
                model.add(cover >= int(minimal))
                costs.append(30 * above(model, int(optimal) - cover))
        for name, kind, weekday in sections["SHIFT_OFF_REQUESTS"]:
            today = shifts[name][7 * week + WEEKDAYS.index(weekday)]
            costs.append(10 * (Sum(list(today.values())) if kind == "Any" else today[kind]))
    model.minimize(Sum(costs))
    return model


if __name__ == "__main__":
    print_solved(model_of(case_at(Path(sys.argv[1]))), sys.argv[2])
