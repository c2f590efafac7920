"""Random contracts for a shop that opens from 07:00 to 22:30, in periods of a quarter of an hour."""

from collections.abc import Iterator
from typing import Any

import numpy as np

SHOP_SHIFT_TYPES: tuple[dict[str, Any], ...] = (
    {"name": "short", "start": [28, 68], "length": [16, 22], "step": 2},
    {"name": "long", "start": [28, 52], "length": [30, 36], "step": 2, "breaks": [{"offset": [12, 18], "length": 2}]},
)
_DAY, _WEEK = 96, 7
_REST, _IN_A_ROW, _SHIFTS, _TARGET_COST = 44, 6, 5, 0.25
_FULL_TIME_SHARE, _TIME_OFF_CHANCE, _WISH_COST = 0.6, 0.6, 5
# The shift types, and the least, target and most periods in a week.
_FULL_TIME, _PART_TIME = (["long"], (140, 152, 160)), (["short", "long"], (80, 96, 112))


def random_contract(random: np.random.Generator, days: int) -> tuple[dict, Iterator[tuple[int, int]]]:
    """A person's contract and time off, and the pieces of one legal way to work them."""
    types, hours = _FULL_TIME if random.random() < _FULL_TIME_SHARE else _PART_TIME
    workload, time_off, pieces = [], [], list[tuple[int, int]]()
    day_off = int(random.integers(_WEEK))  # the same each week, which keeps the days in a row legal
    for first in range(0, days, _WEEK):
        week = range(first, min(first + _WEEK, days))
        free = [day for day in week if day % _WEEK != day_off] or list(week)
        worked = np.sort(random.permutation(free)[: max(1, _SHIFTS * len(week) // _WEEK)]).tolist()
        least, target, most = (periods * len(worked) // _SHIFTS for periods in hours)
        own = _week(random, worked, types, pieces)
        while not least <= sum(length for _, length in own) <= most:
            own = _week(random, worked, types, pieces)
        pieces += own
        limits = {"min": least, "max": most, "target": target, "target_cost": _TARGET_COST, "max_shifts": _SHIFTS}
        workload.append({"days": [first, week[-1]], **limits})
        if (off := sorted({*week} - {*worked})) and random.random() < _TIME_OFF_CHANCE:
            wish = {"cost": _WISH_COST} if random.random() < 0.5 else {}
            time_off.append({"start": int(random.choice(off)) * _DAY, "length": _DAY, **wish})
    contract = {"shift_types": types, "min_rest": _REST, "max_consecutive_days": _IN_A_ROW, "workload": workload}
    return {"contract": contract, "time_off": time_off}, iter(pieces)


def _week(
    random: np.random.Generator, days: list[int], types: list[str], earlier: list[tuple[int, int]]
) -> list[tuple[int, int]]:
    pieces: list[tuple[int, int]] = []
    for day in days:
        kind = random.choice(np.array([own for own in SHOP_SHIFT_TYPES if own["name"] in types]))
        ready = max((sum(piece) + _REST - day * _DAY for piece in (earlier + pieces)[-1:]), default=0)
        starts, lengths = (np.arange(kind[field][0], kind[field][1] + 1, kind["step"]) for field in ("start", "length"))
        start, length = day * _DAY + int(random.choice(starts[starts >= ready])), int(random.choice(lengths))
        for pause in kind.get("breaks", ()):
            offset = int(random.integers(pause["offset"][0], pause["offset"][1] + 1))
            pieces.append((start, offset))
            start, length = start + offset + pause["length"], length - offset - pause["length"]
        pieces.append((start, length))
    return pieces
