"""The default loop. One step serves ascent and rounding, so that there is one program; a `Schedule` tells them apart."""

from typing import Annotated, Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from sspjax._bound import Multipliers
from sspjax.dag._hints import native
from sspjax.lagrange._pool import Pool
from sspjax.lagrange._pricing import Priced, flattened, miss_cost, one_hot, price, usage, weights_of
from sspjax.lagrange._tensors import Tensors


class Schedule(NamedTuple):
    """Rates and lures are in grains."""

    steps: Any
    first_rate: Any  # the step size falls geometrically between these two
    last_rate: Any
    inertia: Any  # of the averaged subgradient
    normalised: Any  # 1 divides each step by the recent size of its subgradient, as Adam does
    first_pull: Any = 0.0  # the discount on a shift's own recent words grows between these two
    last_pull: Any = 0.0
    forgetting: Any = 0.0
    collect_from: Any = 0.5  # the share of the steps after which words enter the pool
    power: Any = 2.0
    direct: Any = 0.0
    task_rate: Any = 1.0


class Best(NamedTuple):
    bound: Annotated[Array, ""]  # meaningful only without noise and pull
    multipliers: Multipliers
    cost: Annotated[Array, ""]
    words: tuple[Annotated[Array, "layer shift"], ...]


class Ascent(NamedTuple):
    multipliers: Multipliers
    mean: Multipliers
    square: Multipliers


class State(NamedTuple):
    step: Annotated[Array, ""]
    ascent: Ascent
    habit: tuple[Annotated[Array, "layer slot shift"], ...]
    pools: tuple[Pool, ...]
    best: Best


class Given(NamedTuple):
    tensors: Tensors
    schedule: Schedule
    noise: tuple[Annotated[Array, "layer slot shift"], ...]


def step(given: Given, state: State) -> State:
    tensors, schedule = given.tensors, given.schedule
    progress = state.step / schedule.steps
    multipliers = state.ascent.multipliers
    multipliers = multipliers._replace(cover=jnp.rint(multipliers.cover + schedule.direct*tensors.grain*state.ascent.mean.cover))
    prices = multipliers.cover
    if tensors.tasks:
        prices = jnp.hstack([prices, tensors.tasks.prices(multipliers.once, multipliers.order)])
    keys = tuple(pool._replace(words=None) for pool in state.pools)  # type: ignore[arg-type]
    pull = tensors.grain * (schedule.first_pull + (schedule.last_pull - schedule.first_pull) * progress**schedule.power)
    flat = flattened(tensors, prices)
    weights = [
        weights_of(family, flat, (noise, pull, habit), tensors.heaviest)
        for family, noise, habit in zip(tensors.families, given.noise, state.habit)
    ]
    priced, habit, admitted = _price_all(given._replace(noise=()), weights, state.habit, keys, progress)
    pools = tuple(
        new._replace(words=old.words).store(part.words, place)
        for old, part, (new, place) in zip(state.pools, priced, admitted)
    )
    cover, starters = jnp.hsplit(usage([part.cells for part in priced], prices), [tensors.demand.shape[1]])
    broken = tensors.tasks.excess(starters) if tensors.tasks else multipliers[1:]
    ascent, best = _learn(given, state._replace(habit=(), pools=()), multipliers, priced, cover, starters, broken)
    return State(state.step + 1, ascent, habit, pools, best)


@native
def _price_all(given: Given, weights: list[Array], habits: tuple[Array, ...], pools: tuple[Pool, ...], progress: Array) -> tuple:
    tensors, schedule = given.tensors, given.schedule
    priced = [price(family, own, tensors.cell_count) for family, own in zip(tensors.families, weights)]
    habits = tuple(
        habit + schedule.forgetting * (one_hot(part.paid, family) - habit)
        for family, habit, part in zip(tensors.families, habits, priced)
    )
    return priced, habits, [pool.admit(part.words, progress >= schedule.collect_from) for pool, part in zip(pools, priced)]


@native
def _learn(
    given: Given,
    state: State,
    used: Multipliers,
    priced: list[Priced],
    cover: Annotated[Array, "period activity"],
    starters: Annotated[Array, "period mode"],
    broken: tuple[Array, Array],
) -> tuple[Ascent, Best]:
    tensors, best = given.tensors, state.best
    target = jnp.floor(tensors.demand)
    target += (tensors.demand > target) & (used.cover > tensors.kink)
    bound = sum(part.value.sum() for part in priced) + (miss_cost(tensors, target, tensors.demand) - used.cover * target).sum()
    cost = sum(part.own_cost.sum() for part in priced) + miss_cost(tensors, cover, tensors.demand).sum()
    if tensors.tasks:
        bound += (tensors.tasks.skip_cost - used.once).sum()
        cost += tensors.tasks.penalty(starters, *broken)
    words = tuple(part.words.astype(jnp.int16) for part in priced)
    best = Best(
        *_either(bound > best.bound, (bound, used), best[:2]),
        *_either(cost < best.cost, (cost, words), best[2:]),
    )
    return _ascend(given, state, Multipliers(cover - target, *broken)), best  # type: ignore[arg-type]


def _either(condition: Array, first: Any, second: Any) -> Any:
    return jax.tree.map(lambda a, b: jnp.where(condition, a, b), first, second)


def _ascend(given: Given, state: State, excess: Multipliers) -> Ascent:
    tensors, schedule, ascent = given.tensors, given.schedule, state.ascent
    progress = state.step / schedule.steps
    rate = tensors.grain * schedule.first_rate * (schedule.last_rate / schedule.first_rate) ** progress
    # A cell with a far wider box than most starts with longer steps, so that it can cross it.
    boxes = jnp.maximum((tensors.under + tensors.over) / (55 * tensors.grain), 1)
    far = jnp.exp(jnp.log(boxes) * schedule.normalised * jnp.maximum(1 - 2 * progress, 0))
    scales = (far, tensors.tasks.effort*schedule.task_rate, tensors.tasks.order_step*schedule.task_rate) if tensors.tasks else (far, 0, 0)

    mean = jax.tree.map(lambda old, new: old + (1 - schedule.inertia) * (new - old), ascent.mean, excess)
    square = jax.tree.map(lambda old, new: old + 0.01 * (new**2 - old), ascent.square, excess)
    warmed = 1 - 0.99 ** (state.step + 1)
    cover, once, order = (
        value + rate * scale * direction / jnp.where(schedule.normalised > 0, jnp.sqrt(size / warmed) + 0.3, 1)
        for value, scale, direction, size in zip(ascent.multipliers, scales, mean, square)
    )
    return Ascent(Multipliers(_project(tensors, cover), jnp.maximum(once, 0), jnp.maximum(order, 0)), mean, square)  # type: ignore[arg-type]


def _project(tensors: Tensors, cover: Annotated[Array, "period activity"]) -> Annotated[Array, "period activity"]:
    """Clip to the box. Where the head count is fixed, moving a period's prices together changes no word: slide them."""
    inside = jnp.clip(cover, -tensors.under, tensors.over)
    room = jnp.where(tensors.surplus[:, None] > 0, tensors.over - inside, inside + tensors.under)
    slide = tensors.surplus * jnp.where(tensors.usable, room, tensors.heaviest).min(1)
    return jnp.where(tensors.usable, inside + slide[:, None], 0)
