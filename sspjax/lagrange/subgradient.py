"""The published subgradient loop, with free multipliers and Polyak steps."""

from typing import Annotated, Any, NamedTuple, cast

import jax.numpy as jnp
from jax import Array

from sspjax.dag.hints import native
from sspjax.lagrange.best import Best
from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.pool import Pool, collect
from sspjax.lagrange.pricing import Priced, flattened, price, usage, weights_of
from sspjax.lagrange.tensors import Tensors

# As published.
FIRST_EPSILON, LAST_EPSILON = 2, 1e-5
_PATIENCE = 75


class Ending(NamedTuple):
    """The published loop ends after so many steps, or when ε falls below the last."""

    steps: Any  # at most
    last_epsilon: Any


class Given(NamedTuple):
    tensors: Tensors
    params: Ending
    active: tuple[Annotated[Array, "unit"], ...]
    employees: Annotated[Array, "activity period"]


class State(NamedTuple):
    step: Annotated[Array, ""]
    multipliers: Multipliers
    epsilon: Annotated[Array, ""]
    stalled: Annotated[Array, ""]
    pools: tuple[Pool, ...]
    best: Best


def finished(given: Given, state: State) -> Array:
    return (state.step >= given.params.steps) | (state.epsilon < given.params.last_epsilon)


def step(given: Given, state: State) -> State:
    """λ += ε × (best cost - best bound) / |g|² × g, for the subgradient g. ε halves whenever the bound stalls."""
    tensors, prices = given.tensors, jnp.rint(state.multipliers.cover)
    flat = flattened(tensors, prices)
    priced = _price_active(given, [weights_of(family, flat, None, tensors.heaviest) for family in tensors.families])
    pools = tuple(collect(pool, part.words, jnp.bool_(True)) for pool, part in zip(state.pools, priced))
    cover = usage(priced, prices)
    return _learn(given, state._replace(pools=()), prices, priced, cover)._replace(pools=pools)


@native
def _price_active(given: Given, weights: list[Array]) -> list[Priced]:
    nowhere = given.tensors.cell_count
    priced = [price(*of_family, nowhere) for of_family in zip(given.tensors.families, weights)]
    return [
        part._replace(
            value=part.value * on, own_cost=part.own_cost * on, cells=jnp.where(on, cast(Array, part.cells), nowhere)
        )
        for part, on in zip(priced, given.active)
    ]


@native
def _learn(given: Given, state: State, prices: Array, priced: list[Priced], cover: Array) -> State:
    cells, demand, heaviest = given.tensors.cells, given.tensors.cells.demand, given.tensors.heaviest
    under = jnp.where(cells.under + prices < 0, jnp.maximum(demand, 0), 0)
    over = jnp.where(cells.over - prices < 0, jnp.maximum(given.employees - demand, 0), 0)
    slack = ((cells.under + prices) * under + (cells.over - prices) * over).sum()
    bound = slack + sum(part.value.sum() for part in priced) - (prices * demand).sum()
    cost = sum(part.own_cost.sum() for part in priced) + cells.cost(cover).sum()
    best = state.best.updated(bound, cost, state.multipliers._replace(cover=prices), priced)

    stalled = jnp.where(bound > state.best.bound, 0, state.stalled + 1)
    epsilon = jnp.where(stalled >= _PATIENCE, state.epsilon / 2, state.epsilon)
    gradient = cover + under - over - demand
    length = epsilon * (best.cost - best.bound) / jnp.maximum((gradient**2).sum(), 1e-9)
    moved = jnp.clip(state.multipliers.cover + length * gradient, -heaviest, heaviest)
    return State(state.step + 1, state.multipliers._replace(cover=moved), epsilon, stalled % _PATIENCE, (), best)
