"""The default loop. One step serves ascent and rounding, so they share a program; `StepParams` tell them apart."""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple, cast

import jax
import jax.numpy as jnp
from jax import Array

from sspjax.dag.hints import FUSED, folded, native
from sspjax.dag.kernel import OwnPrices
from sspjax.lagrange.best import Best
from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.long_pricing import Memory, Moment, Pull, price_long
from sspjax.lagrange.pool import Pool, collect
from sspjax.lagrange.pricing import Bias, Priced, flattened, one_hot, price, usage, weights_of
from sspjax.lagrange.tensors import FamilyTensors, Tensors
from sspjax.problem.block import RuleMultipliers
from sspjax.tuning.device import PRICE_SCALE
from sspjax.tuning.steps import LOOP, StepParams


class Ascent(NamedTuple):
    """The multipliers, and moving averages of their subgradients."""

    multipliers: Multipliers
    short_mean: Multipliers
    long_mean: Multipliers
    square: Multipliers
    period_square: Annotated[Array, "period"]  # of the excess summed over activities


class State(NamedTuple):
    step: Annotated[Array, ""]
    ascent: Ascent
    recent: tuple[Array, ...]  # with the axes of each family's costs
    pools: tuple[Pool, ...]
    best: Best
    memories: tuple[Memory | None, ...]  # of each long family
    cover: Annotated[Array, "activity period"] | None  # of the last step, where there is a long family
    mode_usage: Annotated[Array, "mode period"]  # a long average


class Given(NamedTuple):
    tensors: Tensors
    params: StepParams
    noise: tuple[Array, ...]  # with the axes of each family's costs


def finished(given: Given, state: State) -> Array:
    return state.step >= given.params.steps


def step(given: Given, state: State) -> State:
    """Price all units under the multipliers, note the bound and the roster, and move the multipliers."""
    tensors, params, progress = given.tensors, given.params, state.step / given.params.steps
    used = state.ascent.multipliers._replace(cover=jnp.rint(state.ascent.multipliers.cover))
    prices = jnp.vstack([used.cover, tensors.unpriced])
    for rule, of_rule in zip(tensors.rules, used.rules):
        prices = rule.prices(of_rule, prices) if rule else prices
    flat = flattened(tensors, prices)
    attraction = tensors.price_scale * params.attraction * (params.first_attraction + progress**LOOP.attraction_power)
    forgetting = params.forgetting * (1 - LOOP.forgetting_decay * progress)
    common = tensors._replace(families=())
    results: list[tuple[Any, ...]] = []  # each family's pricing, recent words and memory
    for family, noise, recent, own, memory in zip(
        tensors.families, given.noise, state.recent, used.own, state.memories
    ):
        bias = Bias(noise, attraction, recent)
        if memory:
            pull = _pull(given, state, used.cover, memory)
            now = Moment(state.step, params, flat, tensors.heaviest, forgetting, pull)
            results.append(
                price_long(family, now, bias, OwnPrices(own, LOOP.kink_width * _rate(given, progress)), memory)
            )
        else:
            weights = weights_of(family, flat, bias, tensors.heaviest)
            results.append((*_price(common, family, weights, recent, forgetting), None))
    priced, recents, memories = zip(*results)
    pools = tuple(collect(pool, part.words, progress >= LOOP.pool_from) for pool, part in zip(state.pools, priced))
    counts = usage(priced, prices)
    broken = tuple(rule.excess(counts) if rule else own for rule, own in zip(tensors.rules, used.rules))
    lag = _lag(given, state, memories)
    learning = state._replace(recent=(), pools=(), memories=(), cover=None)
    ascent, best = _learn(given._replace(noise=()), learning, used, priced, counts, broken, lag)
    cover = state.cover if state.cover is None or FUSED.get() else counts[: len(state.cover)]
    mode_usage = _averaged(state.mode_usage, counts[len(tensors.usable) :], LOOP.long_momentum)
    return State(state.step + 1, ascent, recents, pools, best, memories, cover, mode_usage)


def _pull(given: Given, state: State, prices: Annotated[Array, "activity period"], memory: Memory) -> Pull | None:
    """None where all units are priced at once, and under curved costs, whose multipliers already follow the cover."""
    tensors, params = given.tensors, given.params
    if FUSED.get() or tensors.cells.curvature:
        return None
    strength = params.first_pull + state.step / params.steps * (params.last_pull - params.first_pull)
    other_families = cast(Array, state.cover) - memory.counts[: prices.size].reshape(prices.shape)
    # Half a person lower, so that filling the last place pays as much as overfilling it costs.
    neutral_usage = tensors.cells.best_cover(prices) - other_families - 0.5
    tables = (neutral_usage, *(side - prices for side in tensors.cells.box))
    return Pull(
        (state.step > 0) * tensors.price_scale * strength,
        *(flattened(tensors, jnp.vstack([table, tensors.unpriced])) for table in tables),
    )


def _lag(given: Given, state: State, memories: Sequence[Memory | None]) -> Annotated[Array, "activity period"] | None:
    """How far the cover may be behind, since some units wait: they would change as those just priced have."""
    changes = [new.counts - old.counts for old, new in zip(state.memories, memories) if old and new]
    if not changes or FUSED.get():
        return None
    cells = given.tensors.usable
    return given.params.foresight * (state.step > 0) * cast(Array, sum(changes))[: cells.size].reshape(cells.shape)


@native
def _price(
    tensors: Tensors, family: FamilyTensors, weights: Array, recent: Array, forgetting: Array
) -> tuple[Priced, Array]:
    priced = price(family, weights, tensors.cell_count)
    return priced, recent + forgetting * (one_hot(cast(Array, priced.paid), family) - recent)


@native
def _learn(
    given: Given,
    state: State,
    used: Multipliers,
    priced: Sequence[Priced],
    counts: Annotated[Array, "letter period"],
    broken: tuple[RuleMultipliers, ...],
    lag: Annotated[Array, "activity period"] | None,
) -> tuple[Ascent, Best]:
    tensors = given.tensors
    cells, cover = tensors.cells, counts[: len(tensors.usable)]
    best_cover = cells.best_cover(used.cover)
    of_cells = cells.cost(best_cover) - used.cover * best_cover
    bound = sum(part.value.sum() for part in priced) + folded("sum", of_cells).sum()
    cost = sum(part.own_cost.sum() for part in priced) + folded("sum", cells.cost(cover)).sum()
    for rule, own, excess in zip(tensors.rules, used.rules, broken):
        if rule:
            bound += rule.constant(own)
            cost += rule.penalty(counts, excess)
    if lag is not None:
        cover += lag
        # Values from earlier steps, or under a pull, add up to no bound, so the last multipliers count as the best.
        bound = jnp.where((given.params.longest_wait > 1) | (given.params.first_pull > 0), state.step, bound)
    of_cover = cells.excess(cover, used.cover, LOOP.kink_width * _rate(given, state.step / given.params.steps))
    ascent = _ascend(given, state, Multipliers(of_cover, broken, tuple(part.excess / LOOP.own_unit for part in priced)))
    return ascent, state.best.updated(bound, cost, used, priced)


def _rate(given: Given, progress: Array) -> Array:
    params = given.params
    left = jnp.maximum(1 - progress, 0) ** params.decay_power
    return given.tensors.price_scale * (params.last_rate + left * (params.first_rate - params.last_rate))


def _ascend(given: Given, state: State, excess: Multipliers) -> Ascent:
    """λ += rate × scale × (short mean + long_weight × long mean + optimism × excess) / (recent size + damping).

    The division, as in Adam, also keeps a large crew from herding.
    """
    params, ascent = given.params, state.ascent
    progress = state.step / params.steps
    rate = _rate(given, progress)

    short_mean = _averaged(ascent.short_mean, excess, params.momentum)
    long_mean = _averaged(ascent.long_mean, excess, LOOP.long_momentum)
    square = _averaged(ascent.square, jax.tree.map(jnp.square, excess), LOOP.size_momentum)
    period_square = _averaged(ascent.period_square, folded("sum", excess.cover) ** 2, LOOP.size_momentum)
    direction = jax.tree.map(
        lambda short, long, now: short + params.long_weight * long + params.optimism * now,
        short_mean,
        long_mean,
        excess,
    )

    def move(direction: Array, square: Array) -> Array:
        size = jnp.sqrt(square / (1 - LOOP.size_momentum ** (state.step + 1)))
        return rate * direction / (size + params.damping)

    scales = _step_scales(given, progress)
    moved = jax.tree.map(
        lambda old, scale, *own: old + scale * move(*own), ascent.multipliers, scales, direction, square
    )
    common = params.common_rate * move(folded("sum", direction.cover), period_square)
    rules = jax.tree.map(lambda own: jnp.maximum(own, 0), moved.rules)
    multipliers = Multipliers(_project(given.tensors, moved.cover, common), rules, moved.own)
    return Ascent(multipliers, short_mean, long_mean, square, period_square)


def _step_scales(given: Given, progress: Array) -> Multipliers:
    """Early on, cells whose boxes are far wider than the price scale take longer steps."""
    tensors, params = given.tensors, given.params
    boxes = jnp.maximum(
        (tensors.cells.under + tensors.cells.over) / (PRICE_SCALE.miss_divisor * tensors.price_scale), 1
    )
    widest = -folded("min", -boxes).min()
    cover = jnp.minimum(boxes, widest ** (params.wide_box_power * jnp.maximum(1 - progress / LOOP.wide_box_until, 0)))
    rules = tuple(rule.step_scales if rule else RuleMultipliers(0, 0) for rule in tensors.rules)
    return Multipliers(
        cover, jax.tree.map(lambda scale: params.rule_rate * scale, rules), (params.own_rate,) * len(tensors.families)
    )


def _averaged(average: Any, latest: Any, momentum: Any) -> Any:
    return jax.tree.map(lambda old, new: old + (1 - momentum) * (new - old), average, latest)


def _project(
    tensors: Tensors, cover: Annotated[Array, "activity period"], common: Annotated[Array, "period"]
) -> Annotated[Array, "activity period"]:
    """Clip to the box, then move each period's multipliers together as far as the box allows.

    Units that swap activities drown that direction in each single subgradient, so it gets a step of its own.
    Where the head count is fixed the move changes no word, and goes all the way.
    """
    lowest, highest = tensors.cells.box
    inside = jnp.clip(cover, lowest, highest)
    common = jnp.where(tensors.surplus == 0, common, tensors.surplus * tensors.heaviest * 2)
    room = jnp.where(common > 0, highest - inside, inside - lowest)
    common = jnp.sign(common) * jnp.minimum(jnp.abs(common), folded("min", jnp.where(tensors.usable, room, jnp.inf)))
    return jnp.where(tensors.usable, inside + common, 0)
