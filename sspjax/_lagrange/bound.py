"""The Lagrangian bound, recomputed on the host in float64. It is true for any multipliers that the device returns."""

from dataclasses import dataclass
from typing import Annotated, Any, NamedTuple

import numpy as np

from sspjax._dag.exact import least_values
from sspjax._problem.block import Block, RuleMultipliers
from sspjax._typing import Floats, Ints

_ROUNDING_ERROR = 1e-13  # of a sum, as a share of its terms' sizes


class Multipliers(NamedTuple):
    """NumPy arrays in costs on the host; JAX arrays in quanta on the device, where `cover` is transposed."""

    cover: Annotated[Any, "period activity"]
    rules: tuple[RuleMultipliers, ...]

    @classmethod
    def neutral(cls, block: Block) -> "Multipliers":
        """Under these, no cell has a price."""
        return cls(np.zeros_like(block.demand), tuple(rule.neutral(block) for rule in block.rules))

    def for_part(self, part: Block, periods: Ints) -> "Multipliers":
        """A start for a subproblem on some of the block's periods."""
        return Multipliers.neutral(part)._replace(cover=self.cover[periods])


@dataclass(frozen=True, eq=False)
class Relaxation:
    """Any legal roster costs at least `value` plus the reduced costs of its words and of its misses."""

    multipliers: Multipliers
    prices: Annotated[Floats, "period letter"]
    least: Annotated[Floats, "unit"]
    value: float
    error: float  # rounding may have raised `value` by this much at most


def relax(block: Block, multipliers: Multipliers) -> Relaxation:
    """Evaluate the Lagrangian, after moving the multipliers into their ranges.

    L(λ) = Σ_units least word under the prices + Σ_cells min_n (miss_cost(n) - λ·n) + the side rules' terms.
    """
    unusable = ~block.usable[:, : block.activities]
    cover = np.where(unusable, -block.under, np.clip(_finite(multipliers.cover), -block.under, block.over))
    of_rules = tuple(RuleMultipliers(*(np.maximum(_finite(part), 0) for part in own)) for own in multipliers.rules)
    prices = np.pad(cover, ((0, 0), (0, block.modes)))
    prices += sum(rule.prices(block, own) for rule, own in zip(block.rules, of_rules))
    least = least_values(block.units, block.units.weights(prices))
    best_cover = block.whole_demand + (cover > block.tipping_cost)
    terms = [least, block.miss_cost(best_cover), -cover * best_cover]
    terms += [term for rule, own in zip(block.rules, of_rules) for term in rule.terms(own)]
    terms.append(np.array(block.constant))
    error = _ROUNDING_ERROR * sum(float(np.abs(term).sum()) for term in (*terms, prices))
    return Relaxation(Multipliers(cover, of_rules), prices, least, sum(float(np.sum(term)) for term in terms), error)


def _finite(values: Floats) -> Floats:
    return np.nan_to_num(values, posinf=0.0, neginf=0.0)
