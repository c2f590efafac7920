"""Part 1: the fused kernels against the plain ones and the float64 twins, and the same seed twice."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import sspjax
from benchmarks.gpu import host
from benchmarks.gpu.cases import GIVEN, SHOP, Sizes, instance_of
from sspjax.dag.padding import fitted
from sspjax.device import self_check
from sspjax.device.faults import in_one_line
from sspjax.device.samples import largest_block
from sspjax.lagrange.shape import shape_for
from sspjax.lagrange.tensors import Packed
from sspjax.pricing.exact import least_values, word_costs
from sspjax.problem.block import Block
from sspjax.tours.pricing import Terms

FLEXIBLE = "flexible shifts"
_MOST_COUNTS = 2  # of the rules that count days. Tracking all of a ward's sums in full would take minutes
_TOLERANCE = 1e-9


def _block_of(case: str, sizes: Sizes, seed: int) -> Block:
    if case == FLEXIBLE:
        return largest_block(sspjax.generate(1, min(sizes.people, 30), 3, seed, flexible=1.0))
    instance = instance_of(case, sizes._replace(people=min(sizes.people, 30)), seed)
    counts = [rule for rule in instance.rules if isinstance(rule, sspjax.CountRule)]
    rules = [rule for rule in instance.rules if rule not in counts[_MOST_COUNTS:]]
    return largest_block(sspjax.Instance(**instance.model_dump() | {"rules": rules}))


def _packed(block: Block, wide: bool) -> Packed:
    """Tours get bands that hold every sum, since only then must the device find the twin's value."""
    packed = Packed(block, shape_for([block])._replace(wide=wide))
    if not packed.shape.has_tours:
        return packed
    people = packed.tour_tensors.layers.people
    sums = people.ceiling.max(2) + 1
    widest = int(sums[np.arange(len(sums)), people.wide].max())
    narrow = [int(sums.max(where=people.may_be_narrow, initial=1))] * int(people.may_be_narrow.sum(1).max())
    return packed.with_tour_family(replace(packed.tour_family, bands=(widest, *[*narrow, 1, 1][:2])))


def _excess_over_twin(packed: Packed, family: int, weights: object, found: self_check.Found) -> np.ndarray:
    """By how much each word that the device found is dearer than the twin's cheapest, in price scales."""
    excess = []
    for place in np.ndindex(found.values.shape[:2]):
        owners = np.arange(min(len(packed.members[family]), found.values.shape[2]))
        units = packed.block.units[packed.members[family][owners]]
        if not isinstance(weights, Terms):
            drawn = weights[place].transpose(2, 0, 1)
        elif weights.weights is not None:
            drawn = weights.weights[place].transpose(0, 2, 1)
        else:  # where no period has a price, the fillings' own costs are in the device's fees
            drawn = units.cost / packed.quantum
        table = np.where(np.isfinite(units.cost), packed.quantum * fitted(drawn, units.cost.shape, 0, float), np.inf)
        words = packed.words(family, owners, found.words[place][owners])
        excess.append(word_costs(units, words, table) - least_values(units, table))
    return np.concatenate(excess) / packed.block.price_scale


def _kernels(case: str, sizes: Sizes, seed: int, wide: bool) -> host.Row:
    packed, words = _packed(_block_of(case, sizes, seed), wide), 0
    for number, family in enumerate(packed.tensors.families):
        weights = self_check.drawn_weights(packed, family, round(packed.block.price_scale / packed.quantum), seed)
        if isinstance(weights, Terms):  # the twin is given no prices on teams
            weights = weights._replace(tally_weights=0 * weights.tally_weights)
        plain = self_check.priced(packed, family, weights, host.device(), fused=False)
        if not host.why_not_fused():
            self_check.require_equal(self_check.priced(packed, family, weights, host.device(), fused=True), plain)
        excess = _excess_over_twin(packed, number, weights, plain)
        if not (np.abs(excess) <= _TOLERANCE).all():
            raise ArithmeticError(f"a word is {np.abs(excess).max():.3g} price scales from the twin's")
        words += len(excess)
    return {"Plain against the twin": f"{words:,} words agree", "Fused against plain": host.why_not_fused() or "equal"}


def _twice(case: str, sizes: Sizes, seed: int) -> host.Row:
    """Two instances, since tours that are alone stay on the CPU."""
    small = sizes._replace(people=min(sizes.people, 40), activities=min(sizes.activities, 6), days=min(sizes.days, 2))
    instances = [instance_of(case, small, seed)] * 2
    options = {"device": host.device().platform, "rounds": 1, "seed": seed, "require_device": True, "threads": 1}
    solutions = [solution for _ in range(2) for solution in sspjax.solve_many(instances, **options)]
    if len({solution.assignments for solution in solutions}) > 1:
        raise ArithmeticError(f"the rosters differ; they cost {[solution.cost for solution in solutions]}")
    return {"The same seed again": f"the same roster, on the {solutions[0].run.device.upper()}"}


def rows(sizes: Sizes, seed: int) -> Iterator[host.Row]:
    cases = [*sizes.cases, FLEXIBLE] if len(sizes.cases) > 1 else sizes.cases
    checks = {
        f"{case}, {bits} bits": partial(_kernels, case, sizes, seed, bits == 64) for bits in (32, 64) for case in cases
    }
    checks |= {f"{case}, solved": partial(_twice, case, sizes, seed) for case in (GIVEN, SHOP) if case in cases}
    for name, outcome in zip(checks, host.outcomes(checks.values())):
        yield {"Case": name} | ({"Failed": in_one_line(outcome)} if isinstance(outcome, Exception) else outcome)
