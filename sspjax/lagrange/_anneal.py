"""The default loop. One step serves ascent and rounding, so they share a program; a `Schedule` tells them apart."""

from typing import Annotated, Any, NamedTuple

import jax
import jax.numpy as jnp
from jax import Array

from sspjax._bound import Multipliers
from sspjax.dag._hints import folded, native
from sspjax.lagrange._pool import Pool, collect
from sspjax.lagrange._pricing import Priced, flattened, miss_cost, one_hot, price, usage, weights_of
from sspjax.lagrange._record import Best
from sspjax.lagrange._tensors import Tensors

_DRIFT_INERTIA, _SIZE_INERTIA = 0.988, 0.99


class Schedule(NamedTuple):
    """Rates and pulls are in grains."""

    steps: Any
    first_rate: Any
    last_rate: Any
    bend: Any = 2.0  # the rate moves between those two with this power of the share of steps that is left
    inertia: Any = 0.9  # of the averaged subgradient
    drift: Any = 0.0  # the weight of a far longer average, which finds the gentle slopes under the zigzag
    optimism: Any = 0.0  # the weight of the latest subgradient, which damps the swings that the averages cause
    leaping: Any = 0.0  # 1 lets a cell with a far wider box than most start with longer steps, so that it can cross it
    calm: Any = 1.5  # added to the size that each step is divided by
    pull: Any = 0.0  # the discount on a shift's own recent words grows to about this
    forgetting: Any = 0.0  # how fast "recent" fades at first
    slide_rate: Any = 1.0  # a factor on the common step of a period's multipliers
    task_rate: Any = 1.0  # a factor on the steps of the task rules' multipliers


class Ascent(NamedTuple):
    """The multipliers, and moving averages of their subgradients."""

    multipliers: Multipliers
    mean: Multipliers
    drift: Multipliers
    square: Multipliers
    period_square: Annotated[Array, "period"]  # of the excess summed over activities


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


def finished(given: Given, state: State) -> Array:
    return state.step >= given.schedule.steps


def step(given: Given, state: State) -> State:
    tensors, schedule, progress = given.tensors, given.schedule, state.step / given.schedule.steps
    used = state.ascent.multipliers._replace(cover=jnp.rint(state.ascent.multipliers.cover))
    prices = jnp.vstack([used.cover, tensors.tasks.prices(used.once, used.order).T]) if tensors.tasks else used.cover
    flat, pull = flattened(tensors, prices), tensors.grain * schedule.pull * (0.03 + progress**1.4)
    weights = [
        weights_of(family, flat, (noise, pull, habit), tensors.heaviest)
        for family, noise, habit in zip(tensors.families, given.noise, state.habit)
    ]
    priced, habit = _price_all(tensors, weights, state.habit, schedule.forgetting * (1 - 0.4 * progress))
    pools = tuple(collect(pool, part.words, progress >= 0.3) for pool, part in zip(state.pools, priced))
    cover, starters = jnp.split(usage([part.cells for part in priced], prices), [len(tensors.demand)])
    starters = starters.T
    broken = tensors.tasks.excess(starters) if tensors.tasks else used[1:]
    ascent, best = _learn(
        given._replace(noise=()), state._replace(habit=(), pools=()), used, priced, cover, starters, broken
    )
    return State(state.step + 1, ascent, habit, pools, best)


@native
def _price_all(tensors: Tensors, weights: list[Array], habits: tuple[Array, ...], forgetting: Array) -> tuple:
    priced = [price(family, own, tensors.cell_count) for family, own in zip(tensors.families, weights)]
    return priced, tuple(
        habit + forgetting * (one_hot(part.paid, family) - habit)
        for family, habit, part in zip(tensors.families, habits, priced)
    )


@native
def _learn(
    given: Given,
    state: State,
    used: Multipliers,
    priced: list[Priced],
    cover: Annotated[Array, "activity period"],
    starters: Annotated[Array, "period mode"],
    broken: tuple[Array, Array],
) -> tuple[Ascent, Best]:
    tensors = given.tensors
    target = jnp.floor(tensors.demand)
    target += (tensors.demand > target) & (used.cover > tensors.kink)
    bound = (
        sum(part.value.sum() for part in priced)
        + folded("sum", miss_cost(tensors, target, tensors.demand) - used.cover * target).sum()
    )
    cost = sum(part.own_cost.sum() for part in priced) + folded("sum", miss_cost(tensors, cover, tensors.demand)).sum()
    if tensors.tasks:
        bound += (tensors.tasks.skip_cost - used.once).sum()
        cost += tensors.tasks.penalty(starters, *broken)
    ascent = _ascend(given, state, Multipliers(cover - target, *broken))
    return ascent, state.best.updated(bound, cost, used, priced)


def _ascend(given: Given, state: State, excess: Multipliers) -> Ascent:
    tensors, schedule, ascent = given.tensors, given.schedule, state.ascent
    progress = state.step / schedule.steps
    left = jnp.maximum(1 - progress, 0) ** schedule.bend
    rate = tensors.grain * (schedule.last_rate + left * (schedule.first_rate - schedule.last_rate))
    boxes = jnp.maximum((tensors.under + tensors.over) / (55 * tensors.grain), 1)
    far = jnp.minimum(boxes, (-folded("min", -boxes).min()) ** (schedule.leaping * jnp.maximum(1 - 2 * progress, 0)))
    rules = (tensors.tasks.effort, tensors.tasks.order_step) if tensors.tasks else (0, 0)
    scales = far, *(schedule.task_rate * scale for scale in rules)

    mean = _averaged(ascent.mean, excess, schedule.inertia)
    drift = _averaged(ascent.drift, excess, _DRIFT_INERTIA)
    square = _averaged(ascent.square, jax.tree.map(jnp.square, excess), _SIZE_INERTIA)
    period_square = _averaged(ascent.period_square, folded("sum", excess.cover) ** 2, _SIZE_INERTIA)
    way = jax.tree.map(
        lambda fast, slow, now: fast + schedule.drift * slow + schedule.optimism * now, mean, drift, excess
    )

    def move(direction: Array, square: Array) -> Array:
        """Divided by the subgradient's recent size, as in Adam. That also keeps a large crew from herding."""
        return rate * direction / (jnp.sqrt(square / (1 - _SIZE_INERTIA ** (state.step + 1))) + schedule.calm)

    cover, once, order = (
        old + scale * move(*moments) for old, scale, *moments in zip(ascent.multipliers, scales, way, square)
    )
    cover = _project(tensors, cover, schedule.slide_rate * move(folded("sum", way.cover), period_square))
    return Ascent(Multipliers(cover, jnp.maximum(once, 0), jnp.maximum(order, 0)), mean, drift, square, period_square)


def _averaged(average: Any, latest: Any, inertia: Any) -> Any:
    return jax.tree.map(lambda old, new: old + (1 - inertia) * (new - old), average, latest)


def _project(
    tensors: Tensors, cover: Annotated[Array, "activity period"], slide: Annotated[Array, "period"]
) -> Annotated[Array, "activity period"]:
    """Clip to the box, then move each period's multipliers together as far as the box allows.

    Shifts that swap activities drown that direction in each single subgradient, so it gets a step of its own.
    Where the head count is fixed the move changes no word, and goes all the way.
    """
    inside = jnp.clip(cover, -tensors.under, tensors.over)
    slide = jnp.where(tensors.surplus == 0, slide, tensors.surplus * tensors.heaviest * 2)
    room = jnp.where(slide > 0, tensors.over - inside, inside + tensors.under)
    slide = jnp.sign(slide) * jnp.minimum(jnp.abs(slide), folded("min", jnp.where(tensors.usable, room, jnp.inf)))
    return jnp.where(tensors.usable, inside + slide, 0)
