"""The default loop. One step serves ascent and rounding, so they share a program; `StepParams` tell them apart."""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple, cast

import jax
import jax.numpy as jnp
from jax import Array

from sspjax.dag.hints import folded, native
from sspjax.lagrange.best import Best
from sspjax.lagrange.bound import Multipliers
from sspjax.lagrange.pool import Pool, collect
from sspjax.lagrange.pricing import Bias, Priced, flattened, one_hot, price, usage, weights_of
from sspjax.lagrange.tensors import FamilyTensors, Tensors
from sspjax.lagrange.turns import Crew, Pull, Setting, Turns, along_edges, take_turns
from sspjax.problem.block import RuleMultipliers
from sspjax.tours.drawn_bands import uniform
from sspjax.tuning.device import PRICE_SCALE
from sspjax.tuning.steps import LOOP, StepParams

_BATCHES_APART = 97  # a prime, so that attempts seldom begin at the same place of the people's order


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
    recent: tuple[Array, ...]  # with the axes of each family's costs, but for the tours'
    pools: tuple[Pool, ...]
    best: Best
    crew: Crew | None  # where there are tours
    crew_usage: Annotated[Array, "_cell"] | None
    mode_usage: Annotated[Array, "mode period"]  # a long average


class Given(NamedTuple):
    tensors: Tensors
    params: StepParams
    noise: tuple[Array, ...]  # like `State.recent`
    turns: Turns | None
    pace: Annotated[Array, ""]  # the share of the tours that one step prices; rates and averages are per round
    first_prices: Annotated[Array, "activity period"]  # the multipliers on demand that the job began with


def finished(given: Given, state: State) -> Array:
    return state.step >= given.params.steps


def has_no_scatter(given: Given) -> bool:
    """Only given shifts and tasks need one."""
    return all(family.takes_turns and family.task_length is None for family in given.tensors.families)


def varied(given: Given, attempt: Annotated[Array, ""]) -> Given:
    """Given shifts get more noise, and tours begin elsewhere in their order and their noise. Attempt 0 is unchanged."""
    width = (attempt > 0) * given.params.noise * given.tensors.price_scale
    noise = tuple(
        own + width * (uniform(attempt, family, own.shape).astype(own.dtype) - 0.5)
        for family, own in enumerate(given.noise)
    )
    turns = given.turns and given.turns._replace(first_batch=attempt * _BATCHES_APART)
    return given._replace(noise=noise, turns=turns)


def step(given: Given, state: State) -> State:
    """Price the units under the multipliers, note the bound and the roster, and move the multipliers.

    Every given shift is priced in each step. Of the tours, those are priced whose turn it is.
    """
    tensors, params, progress = given.tensors, given.params, state.step / given.params.steps
    used = state.ascent.multipliers._replace(cover=jnp.rint(state.ascent.multipliers.cover))
    prices = jnp.vstack([used.cover, tensors.unpriced])
    for rule, of_rule in zip(tensors.rules, used.rules):
        prices = rule.prices(of_rule, prices) if rule else prices
    flat, common = flattened(tensors, prices), tensors._replace(families=())
    attraction = tensors.price_scale * params.attraction * (params.first_attraction + progress**params.attraction_power)
    priced, recents = [], []
    for family, noise, recent in zip(tensors.families, given.noise, state.recent):
        weights = weights_of(family, flat, Bias(noise, attraction, recent), tensors.heaviest)
        part, recent = _price(common, family, weights, recent, params.forgetting * given.pace)
        priced.append(part)
        recents.append(recent)
    counts, crew, crew_usage = usage(priced, prices), state.crew, state.crew_usage
    if given.turns and crew and crew_usage is not None:
        setting = _setting(given, state.step, used.cover, prices, counts, attraction)
        crew, crew_usage = take_turns(tensors.families[-1], given.turns, setting, crew, crew_usage)
        priced.append(Priced(0 * crew.own_cost, crew.own_cost, crew.word.T, None, None))
        counts += crew_usage[: counts.size].reshape(counts.shape)
    pools = tuple(collect(pool, part.words, progress >= LOOP.warm_up) for pool, part in zip(state.pools, priced))
    if crew:  # transposing all their words in each step would take long
        priced[-1] = priced[-1]._replace(words=crew.word)
    broken = tuple(rule.excess(counts) if rule else own for rule, own in zip(tensors.rules, used.rules))
    learning = State(state.step, state.ascent, (), (), state.best, None, None, state.mode_usage)
    for_learning = given._replace(tensors=common, noise=(), turns=None)
    ascent, best = _learn(for_learning, learning, used, priced, counts, broken)
    mode_usage = _averaged(state.mode_usage, counts[len(tensors.usable) :], LOOP.long_momentum)
    return State(state.step + 1, ascent, tuple(recents), pools, best, crew, crew_usage, mode_usage)


def _stiffness(given: Given, cover_prices: Annotated[Array, "activity period"]) -> Annotated[Array, "activity period"]:
    """With tours, a factor on each cell's step and pull. A multiplier far from 0 has far to go, and is less exact."""
    tensors = given.tensors
    return cast(Array, tensors.column_scale) + given.params.stiffness * jnp.abs(cover_prices) / tensors.price_scale


def _setting(
    given: Given,
    step: Array,
    cover_prices: Annotated[Array, "activity period"],
    prices: Annotated[Array, "letter period"],
    others: Annotated[Array, "letter period"],
    attraction: Array,
) -> Setting:
    """In the last share of a job, noise and attraction fade, and the pull grows towards the true costs."""
    tensors, params, progress = given.tensors, given.params, step / given.params.steps
    family: Any = cast(Any, tensors.families[-1].layers).family
    heat = jnp.clip((1 - progress) / params.quench, 0, 1)
    quenching = params.quench_pull ** (1 - heat)
    pull = (params.first_pull + progress * (params.last_pull - params.first_pull)) * quenching
    strength = tensors.price_scale * pull * _stiffness(given, cover_prices)
    slopes = Pull.of(tensors.cells, cover_prices, strength, others[: len(cover_prices)])

    def flat(table: Annotated[Array, "activity period"]) -> Annotated[Array, "_cell"]:
        return flattened(tensors, jnp.vstack([table, tensors.unpriced]))

    return Setting(
        turn=(cast(Turns, given.turns).first_batch + step.astype(jnp.int32) * family.batches) * family.at_once,
        pull=jax.tree.map(flat, slopes),
        rule_prices=flattened(tensors, prices) - flat(cover_prices) if any(tensors.rules) else None,
        noise=tensors.price_scale * params.noise * heat,
        attraction=attraction * heat,
        tally_scale=cast(Array, tensors.column_scale).max(),
        edge_pull=params.edge_pull * heat / quenching,
        edge_attraction=jnp.asarray(params.edge_attraction),
        forgetting=jnp.asarray(params.forgetting),
        own_step=params.own_rate * _rate(given, progress) * (family.shift_layers if family.spelt_layers else 1),
        is_choosy=jnp.greater(params.attraction, 0) | cast(Turns, given.turns).heeds_spreads,
        heaviest=tensors.heaviest,
    )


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
    best = state.best
    if tensors.column_scale is not None:
        bound = state.step  # tours that take turns add up to no bound, so the last multipliers count
        is_early = state.step < LOOP.warm_up * given.params.steps  # or the roster that they began at could win
        best = best._replace(cost=jnp.where(is_early, jnp.inf, best.cost))
    of_cover = cells.excess(cover, used.cover, _rate(given, state.step / given.params.steps) / 2)
    ascent = _ascend(given, state, Multipliers(of_cover, broken, None))
    return ascent, best.updated(bound, cost, used, priced)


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
    rate = _rate(given, progress) * given.pace

    short_mean = _averaged(ascent.short_mean, excess, params.momentum**given.pace)
    long_mean = _averaged(ascent.long_mean, excess, LOOP.long_momentum**given.pace)
    square = _averaged(ascent.square, jax.tree.map(jnp.square, excess), LOOP.long_momentum)
    period_square = _averaged(ascent.period_square, _of_work(given.tensors, excess.cover) ** 2, LOOP.long_momentum)
    direction = jax.tree.map(
        lambda short, long, now: short + params.long_weight * long + params.optimism * now,
        short_mean,
        long_mean,
        excess,
    )

    def move(direction: Array, square: Array) -> Array:
        size = jnp.sqrt(square / (1 - LOOP.long_momentum ** (state.step + 1)))
        return rate * direction / (size + params.damping)

    scales = _step_scales(given, progress)
    if given.tensors.column_scale is not None:
        strayed = jnp.abs(ascent.multipliers.cover - given.first_prices) / given.tensors.price_scale
        factor = _stiffness(given, ascent.multipliers.cover) + params.escalation * strayed
        scales = scales._replace(cover=scales.cover * factor)
    moved = jax.tree.map(
        lambda old, scale, *own: old + scale * move(*own), ascent.multipliers, scales, direction, square
    )
    if given.tensors.is_work is not None:
        of_work = move(direction.cover, square.cover) * (given.tensors.usable & given.tensors.is_work)
        moved = moved._replace(cover=moved.cover + params.edge_rate * along_edges(of_work) * given.tensors.is_work)
    common = params.common_rate * move(_of_work(given.tensors, direction.cover), period_square)
    rules = tuple(
        jax.tree.map(lambda price, most: jnp.clip(price, 0, most), own, rule.ceilings) if rule else own
        for rule, own in zip(given.tensors.rules, moved.rules)
    )
    multipliers = Multipliers(_project(given.tensors, moved.cover, common), rules, None)
    return Ascent(multipliers, short_mean, long_mean, square, period_square)


def _of_work(tensors: Tensors, table: Annotated[Array, "activity period"]) -> Annotated[Array, "period"]:
    """The sum over the true activities."""
    return folded("sum", table if tensors.is_work is None else jnp.where(tensors.is_work, table, 0))


def _step_scales(given: Given, progress: Array) -> Multipliers:
    """Early on, cells whose boxes are far wider than the price scale take longer steps."""
    tensors, params = given.tensors, given.params
    boxes = jnp.maximum(
        (tensors.cells.under + tensors.cells.over) / (PRICE_SCALE.miss_divisor * tensors.price_scale), 1
    )
    widest = -folded("min", -boxes).min()
    cover = jnp.minimum(boxes, widest ** (params.wide_box_power * jnp.maximum(1 - progress / LOOP.warm_up, 0)))
    rules = tuple(rule.step_scales if rule else RuleMultipliers(0, 0) for rule in tensors.rules)
    return Multipliers(cover, rules, None)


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
    together = tensors.usable if tensors.is_work is None else tensors.usable & tensors.is_work
    common = jnp.where(tensors.surplus == 0, common, tensors.surplus * tensors.heaviest * 2)
    room = jnp.where(common > 0, highest - inside, inside - lowest)
    common = jnp.sign(common) * jnp.minimum(jnp.abs(common), folded("min", jnp.where(together, room, jnp.inf)))
    return jnp.where(together, inside + common, inside * tensors.usable)
