"""Spreads on the device. Each turn draws a band for each window, which makes the spread a fee on the moves."""

from typing import Annotated

import jax.numpy as jnp
from jax import Array

from sspjax.tours.tensors import Spreads


def _outside(spreads: Spreads, values: Array, band: Array) -> Array:
    within = spreads.within.reshape(-1, *[1] * (values.ndim - 1))
    return jnp.where(values > 0, jnp.maximum(band - values, 0) + jnp.maximum(values - band - within, 0), 0)


def _bands_near(
    spreads: Spreads, moves: Annotated[Array, "day"]
) -> tuple[Annotated[Array, "spread spread_window band"], Annotated[Array, "spread spread_window band"]]:
    """The bands that begin or end at one of a tour's values, and the misses of each. One of them is best."""
    by_day = jnp.pad(spreads.values[:, jnp.arange(len(moves)), moves], ((0, 0), (0, 1)))
    values = jnp.take_along_axis(by_day[:, None], spreads.days, 2, mode="promise_in_bounds")
    bands = jnp.concatenate([values, values - spreads.within[:, None, None]], 2)
    return bands, _outside(spreads, values[:, :, None], bands[..., None]).sum(3)


def cost_of_spreads(spreads: Spreads, moves: Annotated[Array, "day"]) -> Annotated[Array, ""]:
    """Of a tour, under its best bands."""
    return (spreads.miss_cost[:, None] * _bands_near(spreads, moves)[1].min(2)).sum()


def uniform(turn: Array, salt: int, shape: tuple[int, ...]) -> Array:
    """From 0 to 1, by a hash of the turn. The shape has three axes, and salts up to 2 give other numbers."""
    count = jnp.arange(shape[0] * shape[1] * shape[2], dtype=jnp.uint32).reshape(shape)
    key = (turn.astype(jnp.uint32) * 3 + salt) * jnp.uint32(0x9E3779B1) + count * jnp.uint32(0x85EBCA6B)
    key = (key ^ (key >> 15)) * jnp.uint32(0x2C1B3C6D)
    return ((key ^ (key >> 12)) * jnp.uint32(0x297A2D39) >> 8) / 2**24


def drawn_fees(spreads: Spreads, moves: Annotated[Array, "day"], turn: Array) -> Annotated[Array, "day move"]:
    """Each window gets one of the best bands of the present tour; but in about every other turn, one gets any band."""
    bands, misses = _bands_near(spreads, moves)
    best = (misses + uniform(turn, 0, misses.shape)).argmin(2, keepdims=True)
    near = jnp.take_along_axis(bands, best, 2, mode="promise_in_bounds")
    lowest, highest = (spreads.extent[:, end, None, None] for end in (0, 1))
    anywhere = jnp.floor(lowest + uniform(turn, 1, near.shape) * (highest - lowest + 1))
    is_empty = (bands <= 0).all(2, keepdims=True)
    chosen = jnp.where(is_empty | (uniform(turn, 2, near.shape) * 2 * near.size < 1), anywhere, near)[:, :, 0]
    by_day = jnp.take_along_axis(chosen, spreads.window, 1, mode="promise_in_bounds")
    fees = spreads.miss_cost[:, None, None] * _outside(spreads, spreads.values, by_day[:, :, None])
    return fees.sum(0).astype(spreads.values.dtype)
