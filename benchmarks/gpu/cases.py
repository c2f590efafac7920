"""What the parts run: full sizes on a GPU, small ones without, and the least that still runs everything."""

import warnings
from typing import NamedTuple

import sspjax
from sspjax.device.samples import with_grammar
from sspjax.formats.template import template

GIVEN, GRAMMAR, SHOP, WARD, BATCH = "given shifts", "a grammar", "a shop", "a ward", "a batch"
SEED = 211  # it played no part in tuning


class Sizes(NamedTuple):
    people: int  # in the week of given shifts and in the shop
    activities: int  # in that week; the shop has about half as many
    days: int
    cases: tuple[str, ...]  # that are checked, timed and profiled
    solved: tuple[str, ...]
    batch: int  # instances
    rows: tuple[int, ...]
    plain_rows: tuple[int, ...]
    timing_seconds: float
    solve_seconds: float


_ALL, _SOLVED = (GIVEN, GRAMMAR, SHOP, WARD), (GIVEN, SHOP, WARD, BATCH)
SIZES = {
    "full": Sizes(100, 15, 7, _ALL, _SOLVED, 200, (1, 16, 64, 256, 1024), (1, 256), 0.3, 15),
    "small": Sizes(10, 4, 3, _ALL, _SOLVED, 8, (1, 4), (1, 4), 0.2, 5),
    "quick": Sizes(4, 2, 1, (GIVEN,), (GIVEN,), 2, (2,), (2,), 0.02, 1),
}


def instance_of(case: str, sizes: Sizes, seed: int = SEED) -> sspjax.Instance:
    if case == GIVEN:
        return sspjax.generate(sizes.days, sizes.people, sizes.activities, seed)
    if case == SHOP:
        return sspjax.generate(sizes.days, sizes.people, (sizes.activities + 1) // 2, seed, contracts=True)
    if case == GRAMMAR:
        return with_grammar(min(sizes.people, 30), seed)
    with warnings.catch_warnings(action="ignore", category=sspjax.SolverWarning):
        return template("ward")


def batch_of(sizes: Sizes, seed: int = SEED) -> list[sspjax.Instance]:
    """Single days, with half as many people as the week and two thirds of its activities."""
    people, activities = sizes.people // 2, max(2, 2 * sizes.activities // 3)
    return [sspjax.generate(1, people, activities, 1000 * seed + number) for number in range(sizes.batch)]
