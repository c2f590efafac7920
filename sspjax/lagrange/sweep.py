"""Sweeps: one unit after another takes its cheapest legal word against everyone else's cover, under noise.

A cell weighs λ + trust × (m - λ + noise), where m is the cost of one more person there. A cell that is short does not
weigh its true cost at once, which would freeze the roster: its m falls for as long as it stays short.
"""

from typing import Annotated, Any, NamedTuple

import jax.numpy as jnp
from jax import Array, lax

from sspjax.dag.hints import folded, mapped, native
from sspjax.lagrange.cells import Cells
from sspjax.tuning.steps import SweepParams
from sspjax._typing import REST

NOISE_SHIFTS = 4093  # each step reads the table of noise from another place; a prime, so that all are used
_STRIDE = 1621


class Given(NamedTuple):
    layers: Any  # of a family that can price one unit at a time
    cells: Cells
    letter: Annotated[Any, "unit slot"]  # past the last activity where a slot covers no demand
    cost: Annotated[Any, "unit slot layer"]
    is_task: Annotated[Any, "unit slot"]
    prices: Annotated[Any, "activity period"]
    order: Annotated[Any, "unit"]
    people: Annotated[Any, ""]
    noise: Annotated[Any, "slot _"]
    scale: Annotated[Any, ""]
    enough: Annotated[Any, ""]  # a cost that cannot be bettered
    heaviest: Annotated[Any, ""]
    params: SweepParams


class State(NamedTuple):
    step: Annotated[Any, ""]
    words: Annotated[Any, "unit layer"]
    hours: Annotated[Any, "unit day"]
    own_cost: Annotated[Any, "unit"]
    cover: Annotated[Any, "activity period"]
    penalty: Annotated[Any, "activity period"]  # for having been short
    best_cost: Annotated[Any, ""]
    best_words: Annotated[Any, "unit layer"]


def finished(given: Given, state: State) -> Array:
    return (state.step >= given.params.steps) | (state.best_cost <= given.enough)


def _covered(given: Given, unit: Array, word: Annotated[Array, "layer"]) -> Annotated[Array, "activity period"]:
    activities, periods = given.prices.shape
    letter = jnp.where(word >= 0, given.letter[unit][jnp.maximum(word, 0)], activities)
    return (_to_length(letter, periods, activities) == jnp.arange(activities)[:, None]).astype(given.prices.dtype)


def _to_length(table: Array, length: int, fill: int = 0) -> Array:
    padding = [(0, 0)] * (table.ndim - 1) + [(0, max(0, length - table.shape[-1]))]
    return jnp.pad(table[..., :length], padding, constant_values=fill)


def _weights(given: Given, state: State, unit: Array, others: Array) -> Annotated[Array, "slot layer"]:
    params, own = given.params, given.cost[unit]
    progress = state.step / jnp.maximum(params.steps - params.greedy_steps, 1)
    is_greedy = progress >= 1
    trust = jnp.where(is_greedy, 1, params.first_trust + progress * (params.last_trust - params.first_trust))
    width = jnp.where(is_greedy, 0, params.first_noise + progress * (params.last_noise - params.first_noise))
    true = given.cells.marginal(others)
    patient = jnp.minimum(given.prices, 0) - given.scale * (params.first_penalty + state.penalty)
    cells = given.prices + trust * (jnp.where(is_greedy, true, jnp.maximum(true, patient)) - given.prices)
    cells = lax.optimization_barrier(jnp.pad(_to_length(cells, own.shape[1]), ((0, 1), (0, 0))))
    shift = state.step.astype(jnp.int32) % NOISE_SHIFTS * _STRIDE % NOISE_SHIFTS
    noise = lax.dynamic_slice_in_dim(given.noise, shift, own.shape[1], 1) * (trust * width * given.scale)
    weights = own + mapped(lambda letter: cells[letter], given.letter[unit]) + noise
    return jnp.rint(jnp.clip(weights, -given.heaviest, given.heaviest))


@native
def _respond(given: Given, state: State, unit: Array, old: Array) -> tuple[Array, ...]:
    """The unit's new word, hours and own cost, and the new cover."""
    others = state.cover - _covered(given, unit, old)
    weights = lax.optimization_barrier(_weights(given, state, unit, others))
    found = given.layers.near(unit, weights, state.hours[unit])
    exists, slot = found.value < jnp.inf, jnp.arange(len(weights))[:, None]
    word = jnp.where(exists, found.word.astype(old.dtype), old)
    goes_on = given.is_task[unit][:, None] & (word == jnp.pad(word[:-1], (1, 0), constant_values=REST))
    own_cost = found.value + folded("sum", jnp.where((word == slot) & ~goes_on, given.cost[unit] - weights, 0)).sum()
    hours, own_cost = (
        jnp.where(exists, found.hours, state.hours[unit]),
        jnp.where(exists, own_cost, state.own_cost[unit]),
    )
    cover, params = others + _covered(given, unit, word), given.params
    is_short = given.cells.marginal(cover) < 0
    penalty = jnp.where(
        is_short,
        state.penalty + params.penalty_growth / given.people,
        state.penalty * (1 - params.penalty_decay / given.people),
    )
    return word, hours, own_cost, cover, penalty, folded("sum", given.cells.cost(cover)).sum()


def step(given: Given, state: State) -> State:
    unit = given.order[state.step.astype(jnp.int32) % jnp.maximum(given.people, 1)]
    word, hours, own, cover, penalty, misses = _respond(
        given, state._replace(words=(), best_words=()), unit, state.words[unit]
    )
    words, own_cost = state.words.at[unit].set(word), state.own_cost.at[unit].set(own)
    is_best = (cost := misses + own_cost.sum()) <= state.best_cost
    best = jnp.where(is_best, cost, state.best_cost), jnp.where(is_best, words, state.best_words)
    return State(state.step + 1, words, state.hours.at[unit].set(hours), own_cost, cover, penalty, *best)
