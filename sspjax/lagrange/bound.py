"""The Lagrangian bound, recomputed on the host in float64. It is true for any multipliers that the device returns."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax._exact import Cost
from sspjax._typing import Floats, Ints
from sspjax.dag.units import Units
from sspjax.pricing.exact import in_portions, least_values, resource_sizes
from sspjax.problem.block import Block, RuleMultipliers
from sspjax.tours.paths import TourPrices

_ROUNDING_ERROR = 2 * np.finfo(float).eps  # per addition, as a share of the terms' sizes, with room to spare
_EXTRA_ADDITIONS = 16  # beside one for each period of a word
_SLACK_ERROR = 1e-10  # a reduced cost is a sum of floats too


class Multipliers(NamedTuple):
    """NumPy arrays in costs on the host; JAX arrays in quanta on the device, where `cover` is transposed."""

    cover: Annotated[Any, "period activity"]
    rules: tuple[RuleMultipliers, ...]
    own: Annotated[Any, "unit resource window"]  # on the tours' resources. On the device, the crew holds them

    @classmethod
    def neutral(cls, block: Block) -> "Multipliers":
        """Under these, no cell has a price."""
        own = np.zeros((len(block.units), *resource_sizes(block.units)))
        return cls(np.zeros_like(block.cover.demand), tuple(rule.neutral(block) for rule in block.rules), own)

    def for_part(self, part: Block, periods: Ints) -> "Multipliers":
        """A start for a subproblem on some of the block's periods."""
        return Multipliers.neutral(part)._replace(cover=part.cut_from_whole(self.cover, periods))


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Any legal roster costs at least `value` plus the reduced costs of its words and of its misses."""

    multipliers: Multipliers
    prices: Annotated[Floats, "period letter"]
    least: Annotated[Floats, "unit"]
    value: Fraction
    error: float  # rounding may have raised `value` by this much at most

    @property
    def tour_prices(self) -> TourPrices:
        return TourPrices(self.prices, self.multipliers.own)

    @property
    def bound(self) -> Fraction:
        return self.value - Fraction(self.error)

    def slack(self, ceiling: Cost) -> float:
        """In a roster that costs less than the ceiling, no computed reduced cost is above this."""
        return max(float(ceiling - self.value), 0) * (1 + _SLACK_ERROR) + 2 * self.error

    def ceiling(self, slack: float) -> Fraction:
        """The reverse of `slack`."""
        return self.value + Fraction((slack - 2 * self.error) / (1 + 2 * _SLACK_ERROR))


def relax(block: Block, multipliers: Multipliers, fines: Annotated[Floats, "period letter"] | float = 0) -> Relaxation:
    """Evaluate the Lagrangian, after moving the multipliers into their ranges.

    L(λ) = Σ_units least word under the prices + Σ_cells min_n (miss_cost(n) - λ·n) + the side rules' terms.
    `fines` are added to the prices. The result then holds only for the rosters that pay none.
    """
    return _evaluated(block, multipliers, fines, heeds_spreads=False)


def bound_with_spreads(block: Block, multipliers: Multipliers) -> Fraction:
    """`relax` leaves the tours' spreads out. With them it takes longer, and gives no reduced costs."""
    return _evaluated(block, multipliers, 0, heeds_spreads=True).bound


def _evaluated(
    block: Block, multipliers: Multipliers, fines: Annotated[Floats, "period letter"] | float, heeds_spreads: bool
) -> Relaxation:
    unusable = ~block.usable[:, : block.activities]
    cover = np.where(unusable, block.box[0], np.clip(_finite(multipliers.cover), *block.box))
    of_rules = tuple(RuleMultipliers(*(np.maximum(_finite(part), 0) for part in own)) for own in multipliers.rules)
    prices = np.pad(cover, ((0, 0), (0, block.modes))) + fines
    prices += sum(rule.prices(block, of_rule) for rule, of_rule in zip(block.rules, of_rules))
    own = _finite(multipliers.own)
    least, along_words = np.empty(len(block.units)), 0.0
    for members in in_portions(block.units, np.arange(len(least))):
        units = block.units[members]
        of_tours = TourPrices(prices, own[members], len(members) / len(least), heeds_spreads)
        least[members] = least_values(units, units.weights(prices), of_tours)
        along_words += _size_of_words(units, prices)
    best_cover = block.cover.best_cover(cover)
    terms = [least, (block.cover.cost(best_cover) - cover * best_cover)[~unusable]]
    terms += [term for rule, of_rule in zip(block.rules, of_rules) for term in rule.terms(of_rule)]
    value = math.fsum(np.concatenate([np.ravel(term) for term in terms]))
    sizes = sum(float(np.abs(term).sum()) for term in terms) + _cancelling(block, prices, best_cover, of_rules)
    sizes += 2 * along_words
    sizes += 4 * (np.abs(own).sum((1, 2)) * block.units.span).sum()  # no resource sums to more than the periods
    additions = int(block.units.span.max() + 3 * block.units.days.max()) + int((~block.is_work).sum()) + own[0].size
    error = _ROUNDING_ERROR * (additions + _EXTRA_ADDITIONS) * sizes
    return Relaxation(Multipliers(cover, of_rules, own), prices, least, block.unavoidable + Fraction(value), error)


def _size_of_words(units: Units, prices: Floats) -> float:
    """The size of all that may cancel along the units' words."""
    sizes = units.priced(np.abs(prices))
    np.subtract(sizes, units.cost, out=sizes, where=units.cost < 0)  # in place, since tours make it large
    return float(sizes.max(2, where=np.isfinite(units.cost), initial=0).sum())


def _cancelling(block: Block, prices: Floats, best_cover: Floats, of_rules: tuple[RuleMultipliers, ...]) -> float:
    """The size of all that may cancel within the other terms: in the teams, in each cell, and in the rules' prices."""
    units, usable = block.units, block.usable[:, : block.activities]
    kinks = sum(np.abs(kink) * (kink % 1 > 0) for kink in (block.cover.demand, block.cover.most))
    fractional = kinks * (block.box[1] - block.box[0])
    in_cells = (np.abs(prices[:, : block.activities]) * (np.abs(best_cover) + 1) + fractional)[usable].sum()
    in_rules = sum(np.abs(part).sum() for own in of_rules for part in own) + sum(r.costs.sum() for r in block.rules)
    of_teams = np.abs(prices * block.letter_units)[:, : block.activities]
    at_work = len(units) * of_teams.sum(where=usable & ~block.is_work)
    return float(2 * at_work + in_cells + len(units) * (units.change * units.most_pieces + in_rules))


def _finite(values: Floats) -> Floats:
    return np.nan_to_num(values, posinf=0.0, neginf=0.0)
